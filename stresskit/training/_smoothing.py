"""Apply a recipe's second layer to a table of windows, and choose its α and β."""

import numpy as np
import pandas as pd

from stresskit.recipe import Recipe
from stresskit.recording import Array
from stresskit.stats import f1
from stresskit.temporal import mishra_network

STEPS = np.round(np.linspace(0, 1, 11), 1)


def smooth(
    recipe: Recipe, windows: pd.DataFrame, sensed: Array, alpha: Array | float, beta: Array | float
) -> Array:
    """The network's output for each window, starting afresh with each person and after a gap.

    With `smooth_over="labelled"` it sees only labelled windows, joined end to end, as in the
    paper. That lets the protocol's timing reach the prediction.
    """
    rows = np.arange(len(windows))
    if recipe.smooth_over == "labelled":
        rows = np.flatnonzero(windows["label"].notna() & ~np.isnan(sensed))
    place = np.arange(len(rows)) + pd.factorize(windows["person"].to_numpy()[rows])[0]
    series = np.full(place.max(initial=0) + 1, np.nan)  # A NaN stands between two people.
    series[place] = sensed[rows]
    smoothed = mishra_network(series, alpha, beta)
    output = np.broadcast_to(sensed, (*smoothed.shape[:-1], len(sensed))).copy()
    output[..., rows] = smoothed[..., place]
    return output


def choose_network(
    recipe: Recipe, windows: pd.DataFrame, sensed: Array, threshold: float
) -> tuple[float, float]:
    """The α and β with the best F1 on these windows; of equals, the one that smooths least.

    The threshold stays the classifier's: the ratio of 1 − α to β already shifts the output up or
    down, so searching it again would add nothing but noise.
    """
    alphas = STEPS if recipe.alpha is None else [recipe.alpha]
    betas = STEPS[::-1] if recipe.beta is None else [recipe.beta]
    alpha, beta = (grid.ravel() for grid in np.meshgrid(alphas, betas))
    labels = windows["label"].to_numpy()
    scored = ~np.isnan(labels + sensed)
    quality = f1(
        labels[scored], smooth(recipe, windows, sensed, alpha, beta)[:, scored] > threshold
    )
    best = np.lexsort((alpha - beta, -quality))[0]
    return float(alpha[best]), float(beta[best])
