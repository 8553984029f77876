"""Heart rate along a watch's track, in TCX or GPX."""

from dataclasses import replace

import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io._export import Export, Options, damaged
from stresskit.io._text import File
from stresskit.io.formats._xml import elements, has_root, tag_of
from stresskit.io.formats.table import from_frame, read_table

# The root: the format, its points, and the tags in a point that may hold heart rate.
_TRACKS = {
    "TrainingCenterDatabase": ("TCX", "Trackpoint", ("heartratebpm",)),
    "gpx": ("GPX", "trkpt", ("hr", "heartrate")),
}


def recognises(file: File) -> bool:
    return any(has_root(file, root) for root in _TRACKS)


def read(file: File, options: Options) -> Export:
    name, tag, rates = next(_TRACKS[root] for root in _TRACKS if has_root(file, root))
    rows = []
    with damaged(f"{name} file"):
        for point in elements(file, tag):
            found = {
                tag_of(part).lower(): "".join(part.itertext()).strip() for part in point.iter()
            }
            rows += [(found["time"], found[r]) for r in rates if r in found and "time" in found][:1]
    if not rows:
        raise StresskitError("Its track has no heart rate. Export it with the sensor's data.")
    points = pd.DataFrame(rows, columns=["time", "hr"], dtype=object)
    return replace(read_table(from_frame(points), Options(timezone=options.timezone)), format=name)
