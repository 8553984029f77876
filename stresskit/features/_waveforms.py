"""The table of waveforms that beats can be found in. A new one is a line here."""

from collections.abc import Callable

from stresskit.features._ecg import ecg_beats
from stresskit.features._stream import Flaw
from stresskit.recording import Beats, Signal
from stresskit.signals import pulse_beats

Finder = Callable[[Signal, int], tuple[Beats, tuple[Flaw, ...]]]

# The recipe's `source`: its channel, and what finds its beats and its flaws in recording time,
# given the recipe's `fill_samples`.
WAVEFORMS: dict[str, tuple[str, Finder]] = {
    "ecg": ("ecg", ecg_beats),
    "pulse": ("ppg", lambda ppg, _: pulse_beats(ppg)),  # Last: any better waveform is preferred.
}
