"""Random streams, slow noise and the bell curve."""

import zlib
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from stresskit.errors import StresskitError
from stresskit.recording import Array


@dataclass(frozen=True)
class Streams:
    """One person's random streams, by purpose.

    Each purpose has its own, so adding a sensor or a person changes nothing else in a study.
    """

    seed: int
    person: int
    occasion: str = ""  # A lab visit, or one day of a field study.

    def __call__(self, purpose: str) -> np.random.Generator:
        return self.lasting(self.occasion + purpose)

    def lasting(self, purpose: str) -> np.random.Generator:
        """The same draws on every occasion: for what stays true of a person."""
        return np.random.default_rng([self.seed, self.person, zlib.crc32(purpose.encode())])


def cohort(people: int, seed: int) -> dict[str, Streams]:
    """Names and streams for a number of people."""
    if not isinstance(people, int | np.integer) or people < 1:
        raise StresskitError(f"people must be a whole number from 1; got {people!r}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise StresskitError(f"seed must be a whole number from 0; got {seed!r}.")
    return {f"P{index + 1:02d}": Streams(seed, index) for index in range(people)}


def bell(x: np.ndarray, centre: float, sd: Array | float) -> np.ndarray:
    """A Gaussian bump, whose height is 1 at its centre."""
    z = (x - centre) / sd
    return np.exp(-(z**2) / 2)


def wander(rng: np.random.Generator, size: int, memory: float) -> Array:
    """Noise of unit variance that forgets its past over `memory` samples."""
    keep = np.exp(-1 / memory)
    steps = rng.standard_normal(size) * np.sqrt(1 - keep**2)
    steps[0] = rng.standard_normal()
    return lfilter([1.0], [1.0, -keep], steps)
