"""The table of waveforms that beats can be found in. A new one is a line here."""

from collections.abc import Callable

from stresskit.features._stream import Flaw
from stresskit.recording import Beats, Signal
from stresskit.signals._pulses import pulse_beats

Finder = Callable[[Signal], tuple[Beats, tuple[Flaw, ...]]]

# The recipe's `source`: its channel, and what finds its beats and its flaws in recording time.
WAVEFORMS: dict[str, tuple[str, Finder]] = {
    "pulse": ("ppg", pulse_beats),  # Last, so that any better waveform is preferred.
}
