"""What a simulation knows and a real study never does."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from stresskit.recording import Recording, Study
from stresskit.simulate._body import Body


@dataclass(frozen=True)
class Fault:
    """A stretch in which a channel misreports the body."""

    channel: str
    kind: str
    start: float
    end: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth:
    """One person's body, and every fault of the sensors that they wore."""

    body: Body
    faults: tuple[Fault, ...]


class Simulation(NamedTuple):
    """A simulated study, and the truth about each person in it, by name."""

    study: Study
    truth: Mapping[str, Truth]


def simulation(visits: Iterable[tuple[Recording, Truth]]) -> Simulation:
    recordings, truths = zip(*visits, strict=True)
    study = Study("simulated", recordings, simulated=True)
    return Simulation(study, dict(zip(study.people, truths, strict=True)))
