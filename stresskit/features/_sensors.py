"""The table of sensors. A new one is a module that defines a `Sensor`, and a line here."""

from stresskit.features import _breathing, _heart, _instant, _perspiration, _skin

SENSORS = (
    _heart.SENSOR,  # The order is that in which a window's problems are reported.
    _breathing.SENSOR,
    _skin.SENSOR,
    _instant.PULSE,
    _instant.NOSE,
    _perspiration.SENSOR,
)
KINDS = {name: kind for sensor in SENSORS for name, kind in sensor.streams.items()}
ALIASES = {name: feature for sensor in SENSORS for name, feature in sensor.aliases.items()}
