"""The map of neighbourhood disorder, and stress by place: Figures 10 and 11. All simulated."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import cohen_kappa_score

from stresskit import simulate
from stresskit.book.rows import estimate
from stresskit.book.sarker2016.paired import mean, paired
from stresskit.cache import cached
from stresskit.papers.sarker2016.cohorts import PLACE_EFFECTS, timelines
from stresskit.recording import Array
from stresskit.results import recorded
from stresskit.simulate import City

USABLE_KAPPA = 0.4
GOOD_KAPPA = 0.7
TREES = 40


@dataclass(frozen=True, eq=False)
class CityMap:
    """Each trait's `probability` at each pixel, and two values of κ against the audit.

    `kappa` uses each block's out-of-bag vote: that of the trees which did not see it.
    `kappa_seen` asks the whole forest about the blocks that it was trained on.
    """

    probability: Array
    kappa: Array
    kappa_seen: Array

    @property
    def usable(self) -> np.ndarray:
        """The traits with κ over 0.4, which serve as features."""
        return np.flatnonzero(self.kappa > USABLE_KAPPA)

    @property
    def good(self) -> np.ndarray:
        """The traits with κ over 0.7, by which stress is compared."""
        return np.flatnonzero(self.kappa > GOOD_KAPPA)


def map_city(city: City) -> CityMap:
    """A forest for each trait, from the satellite layers, position, and distance to each block."""
    x = np.c_[city.remote, city.xy, cdist(city.xy, city.xy[city.audited])].astype(np.float32)
    probability = []
    kappa = []
    kappa_seen = []
    for noted in city.audit.T:
        forest = RandomForestClassifier(TREES, max_features=12, oob_score=True, random_state=0)
        forest.fit(x[city.audited], noted)
        everywhere = forest.predict_proba(x)[:, 1]
        out_of_bag = forest.oob_decision_function_[:, 1]
        probability.append(everywhere)
        kappa.append(cohen_kappa_score(noted, out_of_bag > 0.5))
        kappa_seen.append(cohen_kappa_score(noted, everywhere[city.audited] > 0.5))
    return CityMap(np.column_stack(probability), np.array(kappa), np.array(kappa_seen))


@functools.cache
@cached
def simulated_map() -> CityMap:
    """The map of `simulate.city()`."""
    return map_city(simulate.city())


@recorded()
def trait_kappas() -> pd.DataFrame:
    """Each trait's κ against the audit, on blocks that the trees had seen and had not."""
    found = simulated_map()
    return pd.DataFrame({"seen": found.kappa_seen, "not seen": found.kappa})


def _densities(data: str, present: np.ndarray) -> list[tuple[float, float]]:
    """Each person's density at the pixels that are `present`, and at the others."""
    city = simulate.city()
    pairs = []
    for line in timelines(data):
        there = present[city.where(line.person, line.raw.times)]
        pairs.append((mean(line.raw.values[there], 120), mean(line.raw.values[~there], 120)))
    return pairs


@recorded(data=tuple(PLACE_EFFECTS))
def by_trait(data: str) -> pd.DataFrame:
    """Figure 10: density where a well-mapped trait is present, minus where it is absent.

    `link` is the trait's true correlation with disorder.
    """
    city = simulate.city()
    found = simulated_map()
    rows = []
    for trait in found.good:
        link = np.corrcoef(city.present[:, trait], city.disorder)[0, 1]
        present = found.probability[:, trait] > 0.5
        rows.append({"trait": trait, "link": link, **paired(_densities(data, present))})
    return pd.DataFrame(rows).sort_values("difference", ignore_index=True)


@recorded(data=tuple(PLACE_EFFECTS))
def by_disorder(data: str) -> dict[str, Any]:
    """Density in the city's more disordered half, minus the other; and the traits that κ keeps."""
    found = simulated_map()
    disorder = simulate.city().disorder
    disordered, orderly = np.transpose(_densities(data, disorder > np.median(disorder)))
    row = estimate("difference", disordered - orderly)
    return row | {"usable": len(found.usable), "good": len(found.good)}
