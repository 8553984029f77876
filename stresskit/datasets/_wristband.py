"""A person's sessions with an Empatica E4, as one recording's channels."""

from collections.abc import Sequence

from stresskit.datasets._registry import Paths, by_folder
from stresskit.io import e4
from stresskit.recording import Beats, Signal


def sessions_of(paths: Paths, under: str) -> dict[str, list[Paths]]:
    """Each person's folders, which are named `<person>` or `<person>_<part>`."""
    sessions: dict[str, list[Paths]] = {}
    for folder, files in by_folder(paths, under).items():
        sessions.setdefault(folder.partition("_")[0], []).append(files)
    return sessions


def end_of(files: Paths, zero: float) -> float:
    """When a session ends, in seconds from the epoch second `zero`."""
    return e4.read_signals(files, ["hr"], zero)["hr"].end


def joined(
    sessions: Sequence[Paths], zeros: Sequence[float], channels: frozenset[str]
) -> tuple[dict[str, Signal], Beats | None]:
    """Signals and beats, with gaps between the sessions. Each is timed from its own zero."""
    timed = list(zip(sessions, zeros, strict=True))
    parts = [e4.read_signals(files, channels, zero) for files, zero in timed]
    runs = [
        e4.read_beats(files["IBI.csv"], zero)
        for files, zero in timed
        if "beats" in channels and "IBI.csv" in files
    ]
    signals = {channel: Signal.join([part[channel] for part in parts]) for channel in parts[0]}
    return signals, Beats.join(runs) if runs else None
