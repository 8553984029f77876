"""The widgets of Mishra 2020. Each takes your `Study`, or offers simulated and public data."""

from stresskit.widgets._labeling import labeling
from stresskit.widgets._network import network
from stresskit.widgets._normalization import normalization
from stresskit.widgets._study import cohort, duty_cycle, sensors

__all__ = ["cohort", "duty_cycle", "labeling", "network", "normalization", "sensors"]
