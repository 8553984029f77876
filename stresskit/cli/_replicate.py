"""`stresskit replicate`."""

import argparse
import importlib
import json
from collections.abc import Iterator
from typing import Any

from stresskit import papers
from stresskit.cli._bar import progress_bar
from stresskit.errors import check_choice

NAMES = {"f1": "F1", "auc": "AUC", "precision": "precision", "recall": "recall", "kappa": "kappa"}


def register(commands: Any) -> None:
    parser = commands.add_parser("replicate", help="run a paper's recipe on a data set")
    parser.add_argument("paper", metavar="PAPER", help=", ".join(papers.names()))
    parser.add_argument(
        "--data",
        default="simulated",
        metavar="NAME",
        help="a data set, a study folder, or `simulated` (the default)",
    )
    parser.add_argument(
        "--train", metavar="NAME", help="fit on this set, in place of leaving one person out"
    )
    parser.add_argument("--json", action="store_true", help="print everything, as JSON")
    parser.set_defaults(run=run)


def _number(value: Any) -> str:
    return "-" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)


def _lines(paper: str, summary: dict[str, Any]) -> Iterator[str]:
    people = f"{summary['people']} {'simulated ' * bool(summary.get('simulated'))}people"
    trained = f", trained on {summary['trained_on']}" if summary.get("trained_on") else ""
    yield f"{paper} on {summary['data']}{trained}: {people}, {summary['windows']:,} windows"
    if summary["metrics"] is None:
        yield f"No scores. {summary['reason']}"
    else:
        yield f"{'':10}{'score':>6}  {'95% interval':14}{'always stress':>14}{'clock':>7}"
        for key, name in NAMES.items():
            span = " to ".join(map(_number, summary["intervals"][key]))
            always, clock = (
                _number(summary["baselines"][b][key]) for b in ("always_stress", "clock")
            )
            yield f"{name:10}{_number(summary['metrics'][key]):>6}  {span:14}{always:>14}{clock:>7}"
    for key, value in summary.items():  # The shares, and what a paper adds of its own.
        if isinstance(value, float):
            yield f"{key.replace('_', ' ')}: {value:.2f}"
    if left_out := summary.get("features_left_out"):
        yield f"Features that the data cannot give: {', '.join(left_out)}"
    by_reason: dict[str, list[str]] = {}
    for person, reason in summary.get("people_skipped", {}).items():
        by_reason.setdefault(reason, []).append(person)
    for reason, skipped in by_reason.items():
        everyone = summary["metrics"] is None and len(by_reason) == 1
        yield f"Not scored ({reason}): {'everyone' if everyone else ', '.join(skipped)}"


def run(options: argparse.Namespace) -> None:
    from stresskit.io import printable
    from stresskit.papers.common import opened

    check_choice("paper", options.paper, papers.names())
    paper = importlib.import_module(f"stresskit.papers.{options.paper}")
    with progress_bar("People"):
        data, train = opened(options.data), options.train and opened(options.train)
        summary = {"paper": options.paper} | paper.replicate(data, train=train)
    if options.json:
        print(json.dumps(summary, indent=1, allow_nan=False))
    else:
        print("\n".join(map(printable, _lines(options.paper, summary))))
