"""EDF, EDF+ and BDF, through edfio."""

import contextlib
import warnings
from datetime import datetime
from typing import Any

import numpy as np

from stresskit.errors import StresskitError
from stresskit.io import _channels
from stresskit.io._export import Export, Moment, Options, damaged
from stresskit.io._names import name_of, unit_of
from stresskit.io._text import File
from stresskit.recording import Signal


def recognises(file: File) -> bool:
    return file.head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in file.head[:256]


def read(file: File, options: Options) -> Export:
    import edfio

    bdf = file.head[:1] == b"\xff"
    export = Export("BDF" if bdf else "EDF")
    with damaged("EDF file"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        content = file.source.path or file.source.head(-1)
        edf: Any = (edfio.read_bdf if bdf else edfio.read_edf)(content, header_encoding="latin-1")
        if edf.reserved.endswith("+D") and not edf.is_continuous:
            raise StresskitError("It is a discontinuous EDF+ file. Export each part on its own.")
        names = [name_of(signal.label) for signal in edf.signals]
        wanted = options.column is not None or len(names) == 1
        signals = [
            Signal(
                signal.data if name.role or wanted else np.empty(0),
                signal.sampling_frequency,
                unit_of(signal.physical_dimension),
            )
            for name, signal in zip(names, edf.signals, strict=True)
        ]
        with contextlib.suppress(ValueError):  # The date may be withheld.
            export.start = Moment(
                Moment.of(datetime.combine(datetime(1970, 1, 1), edf.starttime)).seconds, "day"
            )
            export.start = Moment.of(datetime.combine(edf.startdate, edf.starttime))
    if any("record" in str(warning.message) for warning in caught):
        export.notes.append("The file is not as long as its header says. What is there is read.")
    return _channels.from_channels(export, names, signals, options)
