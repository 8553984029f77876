"""A city whose blocks differ in disorder, an audit of some of them, and people who move about."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter

from stresskit.recording import Array, Mask

# Pixels along a side. The two counts are Sarker 2016's.
SIDE = 48
AUDITED = 528
TRAITS = 77
HAUNTS = 12  # Each person spends every hour at one of their own places.
STAY_S = 3600.0


@dataclass(frozen=True, eq=False, kw_only=True)
class City:
    """A square of pixels, numbered row by row.

    `disorder` (a z-score) and `present` (a column per trait, such as graffiti) are the truth. A
    study sees only `remote`, two layers of a satellite image, and `audit`, the traits that
    raters noted at the pixels `audited`.
    """

    seed: int
    xy: Array
    disorder: Array
    present: Mask
    remote: Array
    audited: np.ndarray
    audit: Mask

    def where(self, person: str, times: ArrayLike) -> np.ndarray:
        """The pixel that a person is at, at each time.

        Parameters
        ----------
        person : str
            Any name. Each has its own haunts.
        times : array
            In seconds of the recording.

        Returns
        -------
        array of int
            Rows of the city's arrays.
        """
        rng = np.random.default_rng([self.seed, zlib.crc32(person.encode())])
        haunts = rng.integers(len(self.xy), size=HAUNTS)
        offset = rng.uniform(0, STAY_S)
        stay = ((np.asarray(times) + offset) // STAY_S).astype(int)
        stays = stay.max(initial=0) + 1
        chosen = (HAUNTS * rng.random(stays)).astype(int)
        return haunts[chosen[stay]]


def city(*, seed: int = 0) -> City:
    """Simulate a city. Each trait follows disorder, a pattern of its own, and chance.

    Parameters
    ----------
    seed : int
        The same seed gives the same city.

    Returns
    -------
    City
        Its pixels, and the truth about each.
    """
    rng = np.random.default_rng(seed)

    def pattern(reach: float) -> Array:
        field = gaussian_filter(rng.normal(size=(SIDE, SIDE)), reach).ravel()
        return (field - field.mean()) / field.std()

    disorder = pattern(5)
    traits = []
    for link, noise, share in rng.uniform((-0.6, 0.1, 0.2), (1, 1, 0.6), (TRAITS, 3)):
        tendency = link * disorder + np.sqrt(1 - link**2) * pattern(4) + noise * pattern(0)
        traits.append(tendency > np.quantile(tendency, 1 - share))
    present = np.array(traits).T
    audited = np.sort(rng.choice(SIDE**2, AUDITED, replace=False))
    y, x = np.divmod(np.arange(SIDE**2), SIDE)
    return City(
        seed=seed,
        xy=np.column_stack([x, y]).astype(float),
        disorder=disorder,
        present=present,
        remote=np.c_[disorder + pattern(1), pattern(3) - 0.5 * disorder],
        audited=audited,
        audit=present[audited],
    )
