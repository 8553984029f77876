"""A series of measurements that need not be evenly spaced."""

from dataclasses import dataclass

from stresskit.recording import Array, Mask


@dataclass(frozen=True, eq=False)
class Stream:
    """Measurements in time order; a dropped one is NaN.

    `seconds` is how much time each stands for. `adjacent` is whether each directly follows the
    one before, with nothing missed between them.
    """

    times: Array
    values: Array
    seconds: Array
    adjacent: Mask
