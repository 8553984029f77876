"""The widgets of Mishra 2020. Each takes your `Study`, or offers simulated and public data."""

from stresskit.widgets._labeling import labeling
from stresskit.widgets._network import network
from stresskit.widgets._normalization import normalization

__all__ = ["labeling", "network", "normalization"]
