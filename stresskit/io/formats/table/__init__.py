"""Any table of beats, heart rate or waveforms. Most apps' exports are one."""

import re

from stresskit.errors import StresskitError
from stresskit.io._export import Export, Options
from stresskit.io._text import File
from stresskit.io.formats.table._frames import from_frame
from stresskit.io.formats.table._read import read_table


def recognises(file: File) -> bool:
    """Any text that is not markup."""
    markup = re.match(r"\s*(<[?!a-z]|\{|\[\s*[\[{])", "".join(file.lines[:3]), re.I)
    return not markup or any(
        row and re.fullmatch(r"[\d.,:T -]+", row[0]) for row in file.rows[1:20]
    )


def read(file: File, options: Options) -> Export:
    return read_table(file.table(), options)
