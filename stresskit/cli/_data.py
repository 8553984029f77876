"""`stresskit data`."""

import argparse
import sys
from typing import Any

from stresskit.errors import DataUnavailableError


def register(commands: Any) -> None:
    parser = commands.add_parser("data", help="list or download the public data sets")
    actions = parser.add_subparsers(required=True, metavar="ACTION")
    actions.add_parser("list", help="show each set, and whether it is here").set_defaults(run=show)
    parser = actions.add_parser("fetch", help="download what is absent")
    parser.add_argument("names", nargs="*", metavar="NAME", help="data sets; all by default")
    parser.set_defaults(run=fetch)


def show(_: argparse.Namespace) -> None:
    from stresskit import datasets

    for dataset in map(datasets.describe, datasets.names()):
        size = sum(file.size for file in dataset.files) / 1e6
        state = "here" if datasets.available(dataset.name) else "absent"
        print(f"{dataset.name:18}{size:6.1f} MB  {state:7} {dataset.title}")


def fetch(options: argparse.Namespace) -> None:
    from stresskit import datasets
    from stresskit.datasets import absent, obtain

    wanted = [datasets.describe(name) for name in options.names or datasets.names()]
    if size := sum(file.size for dataset in wanted for file in absent(dataset, None)):
        print(f"{size / 1e6:.1f} MB of public data to download.", file=sys.stderr)
    dead_hosts: set[str] = set()  # Shared, so that no host is waited for twice.
    failures = {}
    for dataset in wanted:
        try:
            obtain(dataset, None, dead_hosts)
        except DataUnavailableError as error:
            failures[dataset.name] = str(error)
    if failures:
        first, *others = failures
        also = f" Also not fetched: {', '.join(others)}." if others else ""
        raise DataUnavailableError(failures[first] + also)
    print(f"Here and checked: {', '.join(dataset.name for dataset in wanted)}.")
