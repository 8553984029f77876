"""Perspiration round the nose, as a thermal camera measures it (Zaman et al. 2019)."""

import numpy as np

from stresskit.features._stream import Kind, Reading, Sensor, Stream
from stresskit.recording import Recording


def _read(recording: Recording, _: Reading) -> dict[str, Stream]:
    if (signal := recording.signals.get("perspiration")) is None:
        return {}
    order = np.arange(len(signal.values))
    seconds = np.full(len(order), 1 / signal.fs)
    return {"perspiration": Stream(signal.times, signal.values, seconds, order > 0)}


SENSOR = Sensor(
    channels=("perspiration",), streams={"perspiration": Kind("perspiration")}, read=_read
)
