"""The table of sensors. A new one is a module that defines a `Sensor`, and a line here."""

from collections.abc import Collection

from stresskit.features import _breathing, _channels, _heart, _instant, _skin
from stresskit.features._stream import Kind, Sensor

SENSORS = (
    _heart.SENSOR,  # The order is that in which a window's problems are reported.
    _breathing.SENSOR,
    _skin.SENSOR,
    _instant.PULSE,
    _instant.NOSE,
    *map(_channels.sensor_of, _channels.KNOWN),
)
KINDS = {name: kind for sensor in SENSORS for name, kind in sensor.streams.items()}
ALIASES = {name: feature for sensor in SENSORS for name, feature in sensor.aliases.items()}


def kind_of(stream: str) -> Kind:
    return KINDS.get(stream) or _channels.kind_of(stream)


def sensors_of(streams: Collection[str]) -> list[Sensor]:
    """Those that give these streams, with one for each channel of a user's own."""
    own = map(_channels.sensor_of, sorted(set(streams) - set(KINDS)))
    return [*(sensor for sensor in SENSORS if set(streams) & set(sensor.streams)), *own]
