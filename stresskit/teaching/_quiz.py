"""A quiz in plain HTML, which needs no script and no kernel."""

import tomllib
from html import escape
from pathlib import Path
from typing import Any

from stresskit.errors import check_choice
from stresskit.plots.markup import Shown


def questions() -> dict[str, list[dict[str, Any]]]:
    """By chapter: what is asked, the options with what each teaches, and which is right."""
    return tomllib.loads((Path(__file__).parent / "quizzes.toml").read_text(encoding="utf-8"))


def quiz(chapter: str) -> None:
    """Show a chapter's quiz. Opening an option says whether it is right, and why.

    Parameters
    ----------
    chapter : str
        Such as "mishra2020".
    """
    known = questions()
    check_choice("quiz", chapter, known)
    parts = []
    for number, question in enumerate(known[chapter], start=1):
        parts.append(f'<div class="sk-question"><p><b>{number}. {escape(question["ask"])}</b></p>')
        for place, (option, why) in enumerate(question["options"], start=1):
            mark = "right" if place == question["right"] else "wrong"
            parts.append(
                f'<details><summary>{escape(option)}</summary><p class="sk-{mark}">'
                f"<b>{'Right.' if mark == 'right' else 'No.'}</b> {escape(why)}</p></details>"
            )
        parts.append("</div>")
    Shown("".join(parts)).display()
