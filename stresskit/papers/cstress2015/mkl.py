"""Multiple-kernel learning with a kernel for each feature (Rakotomamonjy et al. 2008)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sklearn.svm import SVC

from stresskit.errors import StresskitError
from stresskit.recording import Array, as_numbers

DUALITY_GAP = 0.01  # As a share of the objective: the paper's stopping rule.
MOST_FITS = 200


def _kernels(a: Array, b: Array, gamma: float) -> np.ndarray:
    """An RBF kernel between the rows of `a` and `b`, for each column."""
    a32 = a.T.astype(np.float32)
    b32 = b.T.astype(np.float32)
    kernels = np.square(a32[:, :, None] - b32[:, None, :])
    kernels *= -gamma
    return np.exp(kernels, out=kernels)


def _onto_simplex(point: Array) -> Array:
    """The nearest weights that are 0 or more and sum to 1."""
    ordered = np.sort(point)[::-1]
    # If only the k largest stay above 0, each must give up this much for their sum to be 1.
    excess = (np.cumsum(ordered) - 1) / np.arange(1, len(point) + 1)
    return np.maximum(point - excess.max(), 0)


@dataclass(frozen=True, eq=False)
class KernelMix:
    """A weight for each feature's kernel, and the SVM on their weighted sum."""

    weights: Array
    _svm: SVC
    _x: Array
    _gamma: float

    def decision_function(self, x: ArrayLike) -> Array:
        """Each row's signed distance from the boundary; above 0 is stress."""
        kernels = _kernels(as_numbers(x, "Features"), self._x[self._svm.support_], self._gamma)
        mixed = np.tensordot(self.weights, kernels, 1)
        return mixed @ self._svm.dual_coef_[0] + self._svm.intercept_


class _Solution(NamedTuple):
    """The SVM for some weights, its objective, and how fast that falls with each weight."""

    weights: Array
    svm: SVC
    objective: float
    pull: Array


def simple_mkl(x: ArrayLike, y: ArrayLike, *, c: float = 1.0, gamma: float = 4.0) -> KernelMix:
    """Learn weights, which sum to 1, for one RBF kernel per column of `x`, scaled to 0–1.

    It alternates between fitting an SVM to the weighted sum and moving the weights down the
    gradient of that SVM's objective. Departure: a step is projected back onto the weights that
    sum to 1, where simpleMKL reduces the gradient. The problem is convex, and the optimum the same.
    """
    x = as_numbers(x, "Features")
    y = as_numbers(y, "Labels")
    if x.ndim != 2 or y.shape != x.shape[:1] or np.isnan(x).any() or set(y.tolist()) != {0, 1}:
        raise StresskitError("Give a row of features without NaN for each label, and both 0 and 1.")
    kernels = _kernels(x, x, gamma)

    def solve(weights: Array) -> _Solution:
        mixed = np.tensordot(weights.astype(np.float32), kernels, 1)
        svm = SVC(C=c, kernel="precomputed").fit(mixed, y)
        dual = np.zeros(len(y), dtype=np.float32)
        dual[svm.support_] = svm.dual_coef_[0]
        pull = (kernels @ dual).astype(float) @ dual / 2
        objective = float(np.abs(dual).sum() - weights @ pull)
        return _Solution(weights, svm, objective, pull)

    best = solve(np.full(x.shape[1], 1 / x.shape[1]))
    step = 0.1 / max(np.ptp(best.pull), 1e-12)
    for _ in range(MOST_FITS):
        gap = best.pull.max() - best.weights @ best.pull
        if gap <= DUALITY_GAP * best.objective:
            break
        trial = solve(_onto_simplex(best.weights + step * best.pull))
        if trial.objective < best.objective:
            best = trial
            step *= 1.5
        else:
            step /= 3
    return KernelMix(best.weights, best.svm, x, gamma)
