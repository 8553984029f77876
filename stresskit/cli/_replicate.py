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
BASELINES = {
    "always_stress": "always stress",
    "clock": "clock",
    "missing": "missing signal",
    "movement": "movement",
}


def register(commands: Any) -> None:
    parser = commands.add_parser("replicate", help="run a paper's recipe on a data set")
    parser.add_argument("paper", metavar="PAPER", help=", ".join([*papers.names(), papers.OURS]))
    parser.add_argument(
        "--data",
        default="simulated",
        metavar="NAME",
        help="a data set, a study folder, or `simulated` (the default)",
    )
    parser.add_argument(
        "--train", metavar="NAME", help="fit on this set, in place of leaving one person out"
    )
    parser.add_argument(
        "--as-published", action="store_true", help="follow the paper's protocol, leaks included"
    )
    parser.add_argument("--json", action="store_true", help="print everything, as JSON")
    parser.set_defaults(run=run)


def _number(value: Any) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def _second_layer(layer: dict[str, Any]) -> Iterator[str]:
    if layer["reason"]:
        yield f"Second layer: not run. {layer['reason']}"
        return
    yield f"Second layer, median {layer['statistic']} with ratings:"
    yield f"{'':10}{'score':>6}{'shuffled':>10}  mean surplus (95% interval)"
    for way in ("fitted", "held_out", "shared"):
        n = {key: _number(value) for key, value in layer[way].items()}
        surplus = f"{n['surplus']} ({n['surplus_low']} to {n['surplus_high']})"
        yield f"{way.replace('_', ' '):10}{n['score']:>6}{n['null']:>10}  {surplus}"


def _lines(paper: str, summary: dict[str, Any]) -> Iterator[str]:
    kind = "simulated people" if summary.get("simulated") else "people"
    people = f"{summary['people']} {kind}"
    trained = f", trained on {summary['trained_on']}" if summary.get("trained_on") else ""
    yield f"{paper} on {summary['data']}{trained}: {people}, {summary['windows']:,} windows"
    if summary["metrics"] is None:
        yield f"No scores. {summary['reason']}"
    else:
        heads = "".join(f"{head:>{len(head) + 2}}" for head in BASELINES.values())
        yield f"{'':10}{'score':>6}  {'95% interval':14}{heads}"
        for key, name in NAMES.items():
            span = " to ".join(map(_number, summary["intervals"][key]))
            others = ""
            for baseline, head in BASELINES.items():
                scores = summary["baselines"][baseline] or {}
                others += _number(scores.get(key)).rjust(len(head) + 2)
            yield f"{name:10}{_number(summary['metrics'][key]):>6}  {span:14}{others}"
    for key, value in summary.items():  # The shares, and what a paper adds of its own.
        if isinstance(value, float):
            yield f"{key.replace('_', ' ').replace(' auc', ' AUC')}: {value:.2f}"
    reason = summary.get("time_matched_reason")
    if reason:
        yield f"time matched AUC: none. {reason}"
    if summary["second_layer"]:
        yield from _second_layer(summary["second_layer"])
    yield from (f"Warning: {warning}" for warning in summary.get("warnings", ()))
    yield from (f"As published: {leak}" for leak in summary["leaks"])
    left_out = summary.get("features_left_out")
    if left_out:
        yield f"Features that the data cannot give: {', '.join(left_out)}"
    by_reason: dict[str, list[str]] = {}
    for person, reason in summary.get("people_skipped", {}).items():
        by_reason.setdefault(reason, []).append(person)
    for reason, skipped in by_reason.items():
        everyone = summary["metrics"] is None and len(by_reason) == 1
        yield f"Not scored ({reason}): {'everyone' if everyone else ', '.join(skipped)}"


def run(options: argparse.Namespace) -> None:
    from stresskit.io import printable
    from stresskit.papers.studies import opened

    check_choice("paper", options.paper, [*papers.names(), papers.OURS])
    paper = importlib.import_module(f"stresskit.papers.{options.paper}")
    with progress_bar("People"):
        data = opened(options.data)
        train = options.train and opened(options.train)
        summary = {"paper": options.paper} | paper.replicate(
            data, train=train, as_published=options.as_published
        )
    if options.json:
        print(json.dumps(summary, indent=1, allow_nan=False))
    else:
        print("\n".join(map(printable, _lines(options.paper, summary))))
