"""`stresskit score`: a report of one recording, or of each in a folder."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stresskit.cli._files import Inputs, file_command
from stresskit.cli._options import add_out
from stresskit.errors import StresskitError

if TYPE_CHECKING:
    from stresskit.io import Export
    from stresskit.scoring import Scores

OVERVIEW = ("index.html", "summary.csv")  # Of a folder of recordings.


def hours(text: str) -> tuple[float, float]:
    first, last = map(float, text.split("-"))
    return first, last


def register(commands: Any) -> None:
    parser = file_command(commands, score, "write a report of when a heart rate was raised")
    add_out(parser, "DIR", "the folder to write in")
    parser.add_argument("--hours", type=hours, metavar="8-23", help="the waking hours to score")
    parser.add_argument(
        "--baseline",
        metavar="0-10|9:00-9:15|FILE",
        help="when the wearer was calm: minutes since the start, times, or another recording",
    )
    parser.add_argument(
        "--model",
        metavar="lab|FILE",
        help="add a probability of stress: by the model that ships, or one from `stresskit train`",
    )


def _folders(paths: list[Path]) -> dict[Path, str]:
    """A name for each recording's folder, distinct even where a disk ignores case."""
    names = {}
    taken = set(OVERVIEW)
    for path in paths:
        stem = re.sub(r"[^\w-]", "_", path.stem)[:60]
        name = stem
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        names[path] = name
        taken.add(name.casefold())
    return names


def _summary(scores: "Scores") -> dict[str, Any]:
    """A recording's row of summary.csv. Where nothing was scored, nothing is counted."""
    minutes = scores.minutes
    scored = (minutes["verdict"] != "").sum()
    high = "stress" if scores.model else "raised"
    return {
        "duration_s": scores.recording.duration,
        "minutes": len(minutes),
        "scored_minutes": scored,
        f"{high}_minutes": (minutes["verdict"] == high).sum() if scored else None,
        "usable": minutes["usable"].mean(),
        "hr_mean": minutes["hr_mean"].mean(),
        "rr_rmssd": minutes["rr_rmssd"].mean(),
        "rmssd_minutes": minutes["rr_rmssd"].count(),
        "episodes": len(scores.episodes) if scored else None,
        "episodes_s": scores.episodes["duration_s"].sum() if scored else None,
        "problem": "" if scored else scores.warnings[0],
        "warnings": " ".join(scores.warnings),
    }


def _lines(path: Path, scores: "Scores", with_notes: bool) -> list[str]:
    """What is printed about one recording."""
    row = _summary(scores)
    scored = f"{row['scored_minutes']:,} of {row['minutes']:,} minutes scored"
    notes = [*scores.recording.notes, *scores.warnings] if with_notes else [row["problem"]]
    return [
        f"{path.name}: {scored}; episodes: {len(scores.episodes)}.",
        *(f"  {note}" for note in notes if note),
    ]


def _overview(inputs: Inputs, rows: dict[Path, dict[str, Any]]) -> dict[str, str]:
    import pandas as pd

    from stresskit.io import csv_text
    from stresskit.report import index_page

    listed = []
    for path in inputs.paths:
        if path in inputs.failed:
            problem = inputs.failed[path].removeprefix(f"{path}: ")
            listed.append({"file": path.name, "folder": "", "problem": problem})
        else:
            listed.append({"file": path.name, **rows[path]})
    table = pd.DataFrame(listed, columns=["file", *next(iter(rows.values()))])
    return {"index.html": index_page(listed), "summary.csv": csv_text(table)}


def score(options: argparse.Namespace) -> None:
    from stresskit import scoring
    from stresskit.io import Outputs, printable, refuse_to_replace
    from stresskit.report import FILES, baseline_of, contents

    inputs = Inputs(options)
    out = options.out
    if inputs.path.is_dir() and out.resolve() == inputs.path.resolve():
        raise StresskitError(f"{out} is the input's folder. Choose another --out.")
    if inputs.many:
        inputs.paths = [path for path in inputs.paths if path.resolve() != out.resolve()]
    model = scoring.model_of(options.model)
    baseline, read = baseline_of(options.baseline, inputs.options)
    for path in inputs.paths:
        read += path.iterdir() if path.is_dir() else [path]
    if options.model not in (None, scoring.LAB):
        read.append(Path(options.model).expanduser())

    folders = _folders(inputs.paths) if inputs.many else {inputs.path: ""}
    overview = Outputs(out, "score", read, options.overwrite)
    reports = {path: replace(overview, folder=out / name) for path, name in folders.items()}
    in_the_way = overview.in_the_way(OVERVIEW) if inputs.many else []
    for report in reports.values():
        in_the_way += report.in_the_way(FILES)
    refuse_to_replace(in_the_way)

    if model:
        inputs.options = replace(inputs.options, channels=model.recipe.channels())
    rows = {}
    lines = []

    def write(path: Path, export: "Export") -> None:
        recording = export.recording()
        scores = scoring.score(recording, model, hours=options.hours, baseline=baseline(recording))
        reports[path].write(contents(scores, export))
        rows[path] = {"folder": folders[path], **_summary(scores)}
        lines.extend(_lines(path, scores, with_notes=not inputs.many))

    inputs.each(write)
    if rows and inputs.many:
        overview.write(_overview(inputs, rows))
    if rows:
        lines.append(f"Wrote {out / ('index.html' if inputs.many else 'report.html')}")
    for line in lines:
        print(printable(line))
    inputs.finish()
