"""Each exercise's cases, and what the usual mistakes give on them."""

from collections.abc import Mapping
from math import nan
from typing import Any

# The arguments, the answer, and hints. A hint is shown only for the wrong answer that it explains.
Case = tuple[tuple[Any, ...], Any, Mapping[str, Any]]
WHOLE_NUMBERS = (
    "f1",
    "spatial_entropy",
)  # Their lists arrive as integers, and the others' as floats.

CASES: dict[str, list[Case]] = {
    "sinus_arrhythmia": [
        (
            ([1.0, 1.8, 2.7, 3.7], 0.5, 4.0),
            0.2,
            {"Use the intervals between the beats, not their times.": 2.7, "Use seconds.": 200},
        ),
        (
            ([0.0, 2.0, 2.8, 3.7, 4.55, 7.0], 2.5, 5.0),
            0.1,
            {
                "Use only the intervals of this breath.": 1.65,
                "An interval counts if it ends inside, even if it began before.": 0.05,
                "An interval counts if it ends inside, not if it begins there.": 1.6,
            },
        ),
    ],
    "quartile_deviation": [
        (([1, 2, 3, 4, 5],), 1.0, {"It is half of the distance between the quartiles.": 2}),
        (([1, 2, 3, 4, 500],), 1.0, {}),
        (([0, 10, 20, 30],), 7.5, {}),
        (([0, 1, 2, 6, 20],), 2.5, {}),
    ],
    "perceived_stress": [
        (
            ([0, 0, 0], 0.5, 1.0, 4.0),
            [4, 2, 1],
            {
                "The first value is `initial` itself.": [2, 1, 0.5],
                "Return one value for each minute: x[0] plays no part.": [4, 2, 1, 0.5],
            },
        ),
        (([1, 1, 0], 0.5, 2.0, 0.0), [0, 2, 1], {"Minute k uses x[k], not x[k − 1].": [0, 2, 3]}),
        (
            ([0, 1, 0], 0.9, 0.3, 1.0),
            [1, 1.2, 1.08],
            {"α is the share that stays.": [1, 0.4, 0.04]},
        ),
    ],
    "criterion": [
        (([0.8, 0.82, 0.8, 0.82, 0.8],), 0.2, {"It is never under 0.2 s.": 0.13333}),
        (
            ([1.0, 1.1, 0.9, 1.2, 0.8],),
            0.29917,
            {
                "QD is of the successive differences, not of the intervals.": 0.34333,
                "Take the differences' absolute values.": 0.52,
                "QD is half of the distance between the quartiles.": 0.43167,
            },
        ),
        (([1.0, 1.1, 0.9, 1.2, 1.6],), 0.31583, {"Use the median interval.": 0.32583}),
    ],
    "platt": [
        ((0.0, -2.0, 0.0), 0.5, {}),
        ((1.0, -2.0, 0.5), 0.81757, {"The exponent has no minus sign: `a` carries it.": 0.18243}),
        ((-0.5, -3.0, 0.25), 0.14805, {}),
    ],
    "stress_score": [
        (
            (6, 6, 1, 1, 1),
            1.0,
            {
                "Reverse cheerful and happy: 6 becomes 1.": 3,
                "On a scale from 1 to 6, an answer reverses to 7 minus itself.": 0.6,
                "Take the mean, not the sum.": 5,
            },
        ),
        ((2, 3, 4, 6, 2), 4.2, {"Take the mean, not the median.": 4}),
    ],
    "recovery_wait": [
        (
            (70, 110, 2, 19.8),
            59.315,
            {"Use the natural logarithm.": 25.760, "A wait is positive: check the ratio.": -59.315},
        ),
        ((70, 73, 6, 19.8), 0.0, {"A rise within the scatter needs no wait.": -13.724}),
        ((70, 65, 6, 19.8), 0.0, {"The rate may even have fallen. Then there is no wait.": nan}),
        ((60, 90, 3, 40.0), 92.103, {}),
    ],
    "moving_average": [
        (
            ([0, 1, 1], 3),
            [0, 0.5, 0.75],
            {
                "A span of 3 gives each new value a weight of 2 / 4.": [0, 1 / 3, 5 / 9],
                "In pandas, this average needs adjust=False.": [0, 2 / 3, 6 / 7],
            },
        ),
        (
            ([5, 5, 0], 9),
            [5, 5, 4],
            {
                "Start from the first value, not from 0.": [1, 1.8, 1.44],
                "The share is the weight of the new value, not of the old average.": [5, 5, 1],
            },
        ),
    ],
    "first_trigger": [
        (
            ([0.2, 0.9, 0.5, 0.4], 0.8, 2),
            2,
            {
                "The episode need only have passed the level earlier.": -1,
                "The index must be at least `samples`.": 1,
                "An index that equals `samples` is late enough.": 3,
            },
        ),
        (([0.2, 0.3, 0.5, 0.9], 0.8, 2), 3, {"Use only the values up to the index.": 2}),
        (([0.9, 0.9], 0.8, 2), -1, {"An episode that ends too soon gives -1.": 2}),
        (([0.2, 0.3, 0.5, 0.4], 0.8, 1), -1, {}),
    ],
    "spatial_entropy": [
        (([[7, 7], [7, 7]],), 0.0, {"Leave out the values that no pixel has.": nan}),
        (
            ([[0, 9], [200, 255]],),
            2.0,
            {"Use logarithms to base 2.": 1.38629, "The sum has a minus sign before it.": -2},
        ),
        (([[3, 3], [3, 90]],), 0.81128, {"Sum over the distinct values, not the pixels.": 1.43383}),
    ],
    "pulse_rate": [
        (
            ([0.3, 1.3, 2.3],),
            60.0,
            {"Three peaks make two intervals.": 90, "Give beats a minute, not a second.": 1},
        ),
        (([0.0, 0.5, 1.5],), 80.0, {"Average the intervals first, and then divide.": 90}),
        (([0.0, 0.5, 1.0, 3.0],), 60.0, {"Use the mean interval, not the median.": 120}),
    ],
    "bonferroni": [
        (
            ([0.03, 0.06, 0.09],),
            [0.09, 0.18, 0.27],
            {"Multiply a p-value by the number of tests.": [0.01, 0.02, 0.03]},
        ),
        (([0.7, 0.1],), [1.0, 0.2], {"A probability cannot pass 1.": [1.4, 0.2]}),
    ],
    "trim": [
        (
            ([1, 2, 3, 4, 100],),
            [1, 2, 3, 4, nan],
            {"A trimmed value becomes NaN, in its place.": [1, 2, 3, 4]},
        ),
        (
            ([1, 2, 3, 4, 7.4],),
            [1, 2, 3, 4, 7.4],
            {"The limit is 3 MAD, with the MAD scaled by 1.4826.": [1, 2, 3, 4, nan]},
        ),
        (
            ([1, 2, 3, 4, 7.5],),
            [1, 2, 3, 4, nan],
            {"Your limit is too wide: it is 3 × 1.4826 × MAD.": [1, 2, 3, 4, 7.5]},
        ),
        (([-50, 2, 3, 4, 5],), [nan, 2, 3, 4, 5], {"Trim both ends.": [-50, 2, 3, 4, 5]}),
        (
            ([50, nan, 2, 3, 4, 5],),
            [nan, nan, 2, 3, 4, 5],
            {"Ignore NaN in both medians, with np.nanmedian.": [50, nan, 2, 3, 4, 5]},
        ),
    ],
    "network_step": [
        ((0.0, 1.0, 0.3, 0.6), 0.7, {"Newly sensed stress is believed with chance 1 − α.": 0.3}),
        ((1.0, 0.0, 0.3, 0.6), 0.4, {"Stress goes on unsensed with chance 1 − β.": 0.6}),
        ((0.2, 0.9, 0.3, 0.6), 0.692, {"Add the case in which both say stress.": 0.512}),
    ],
    "f1": [
        (([1, 1, 0, 0], [1, 0, 1, 0]), 0.5, {"The harmonic mean has a factor of 2.": 0.25}),
        (
            ([1, 0, 0, 0], [1, 1, 1, 1]),
            0.4,
            {"It is the harmonic mean of precision and recall, not their average.": 0.625},
        ),
        (([1, 1, 1, 0, 0], [1, 0, 0, 0, 0]), 0.5, {}),
        (([1, 0], [0, 0]), 0.0, {"With nothing found, F1 is 0. Do not divide 0 by 0.": nan}),
    ],
}
