"""Further sensors on a simulated body."""

from collections.abc import Callable, Mapping, Sequence

from stresskit.errors import StresskitError
from stresskit.recording import Signal
from stresskit.simulate._body import Body
from stresskit.simulate._truth import Fault

# Channels by name, and their faults. A sensor draws its noise from `body.streams("its name")`.
Sensor = Callable[[Body], tuple[Mapping[str, Signal], Sequence[Fault]]]


def wear(sensors: Sequence[Sensor], body: Body) -> tuple[dict[str, Signal], list[Fault]]:
    """All the sensors' channels and faults."""
    if not (isinstance(sensors, Sequence) and all(map(callable, sensors))):
        raise StresskitError(f"sensors must be a list of functions of a Body; got {sensors!r}.")
    signals: dict[str, Signal] = {}
    faults: list[Fault] = []
    for sensor in sensors:
        channels, its_faults = sensor(body)
        signals |= channels
        faults += its_faults
    return signals, faults
