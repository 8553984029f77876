"""Tell a student whether their function gives the answers that were worked out for it."""

from collections.abc import Callable
from math import nan
from typing import Any

import numpy as np

from stresskit.errors import check_choice

# Exercise: its cases, each with the arguments, the answer, and a hint for a wrong one.
CASES: dict[str, list[tuple[tuple[Any, ...], Any, str]]] = {
    "sinus_arrhythmia": [
        (([1.0, 1.8, 2.7, 3.7], 0.5, 4.0), 0.2, "Take the longest interval minus the shortest."),
        (([0.0, 2.0, 2.8, 3.7, 4.55, 7.0], 2.5, 5.0), 0.1, "An interval counts if it ends inside."),
    ],
    "quartile_deviation": [
        (([1, 2, 3, 4, 5],), 1.0, "It is half of the distance between the quartiles."),
        (([1, 2, 3, 4, 500],), 1.0, "One wild value should not move it."),
        (([0, 10, 20, 30],), 7.5, "np.percentile interpolates between values."),
    ],
    "perceived_stress": [
        (([0, 0, 0], 0.5, 1.0, 4.0), [4, 2, 1], "The first value is `initial`; then it decays."),
        (([1, 1, 0], 0.5, 2.0, 0.0), [0, 2, 1], "Minute k uses x[k]; x[0] plays no part."),
    ],
    "criterion": [
        (([0.8, 0.82, 0.8, 0.82, 0.8],), 0.2, "It is never under 0.2 s."),
        (([1.0, 1.1, 0.9, 1.2, 0.8],), 0.29917, "QD is of the absolute successive differences."),
    ],
    "platt": [
        ((0.0, -2.0, 0.0), 0.5, "On the boundary, with no offset, the odds are even."),
        ((1.0, -2.0, 0.5), 0.81757, "There is no minus sign in the exponent: `a` carries it."),
    ],
    "stress_score": [
        ((6, 6, 1, 1, 1), 1.0, "Reverse cheerful and happy: 6 becomes 1."),
        ((2, 3, 4, 6, 1), 4.0, "On a scale from 1 to 6, an answer reverses to 7 minus itself."),
    ],
    "recovery_wait": [
        ((70, 110, 2, 19.8), 59.315, "Use the natural logarithm of the rise over sigma."),
        ((70, 73, 6, 19.8), 0.0, "A rise within the noise needs no wait, not a negative one."),
        ((70, 65, 6, 19.8), 0.0, "The rate may even have fallen."),
    ],
    "moving_average": [
        (([0, 1, 1], 3), [0, 0.5, 0.75], "A span of 3 gives each new value a weight of 2 / 4."),
        (([5, 5, 0], 9), [5, 5, 4], "Start from the first value, not from 0."),
    ],
    "first_trigger": [
        (([0.2, 0.9, 0.5, 0.4], 0.8, 2), 2, "The episode need only have passed the level earlier."),
        (([0.2, 0.3, 0.5, 0.9], 0.8, 2), 3, "It must be long enough and high enough."),
        (([0.9, 0.9], 0.8, 2), -1, "An episode that ends too soon gives -1."),
    ],
    "spatial_entropy": [
        (([[7, 7], [7, 7]],), 0.0, "A frame of one value holds no surprise."),
        (([[0, 9], [200, 255]],), 2.0, "Use logarithms to base 2."),
        (([[3, 3], [3, 90]],), 0.81128, "Use each value's share of the pixels, not the value."),
    ],
    "pulse_rate": [
        (([0.3, 1.3, 2.3],), 60.0, "Three peaks make two intervals."),
        (([0.0, 0.5, 1.5],), 80.0, "Average the intervals first, and then divide."),
    ],
    "bonferroni": [
        (([0.01, 0.02, 0.03],), [0.03, 0.06, 0.09], "Multiply by the number of tests."),
        (([0.7, 0.1],), [1.0, 0.2], "A probability cannot pass 1."),
    ],
    "trim": [
        (([1, 2, 3, 4, 100],), [1, 2, 3, 4, nan], "A trimmed value becomes NaN, in its place."),
        (([1, 2, 3, 4, 7],), [1, 2, 3, 4, 7], "Scale the MAD by 1.4826."),
        (([-50, nan, 2, 3, 4, 5],), [nan, nan, 2, 3, 4, 5], "Ignore NaN, and trim both ends."),
    ],
    "network_step": [
        ((0.0, 1.0, 0.3, 0.6), 0.7, "When calm, sensed stress is believed with chance 1 − α."),
        ((1.0, 0.0, 0.3, 0.6), 0.4, "When stressed, stress lasts unsensed with chance 1 − β."),
        ((0.2, 0.9, 0.3, 0.6), 0.692, "Add the case in which both say stress."),
    ],
    "f1": [
        (([1, 1, 0, 0], [1, 0, 1, 0]), 0.5, "Find the precision and the recall first."),
        (([1, 0, 0, 0], [1, 1, 1, 1]), 0.4, "It is their harmonic mean, not their average."),
        (([1, 0], [0, 0]), 0.0, "With nothing found, it is 0."),
    ],
}


def verdict(answer: Callable[..., Any]) -> str:
    check_choice("exercise", name := getattr(answer, "__name__", answer), CASES)
    for arguments, expected, hint in CASES[str(name)]:
        call = f"{name}({', '.join(map(str, arguments))})"
        try:
            with np.errstate(all="ignore"):
                given = answer(
                    *(np.array(a, float) if isinstance(a, list) else a for a in arguments)
                )
            if given is None or given is Ellipsis:
                return "Not answered yet: your function returns nothing."
            value = np.asarray(given, dtype=float)
        except Exception as error:  # Whatever a student's code raises is feedback, not a crash.
            return f"Not yet: {call} raised {error!r}. {hint}"
        if value.shape != np.shape(expected) or not np.allclose(value, expected, 1e-4, 1e-6, True):
            return f"Not yet: {call} gave {value.round(4).tolist()}, not {expected}. {hint}"
    return "Correct."


def check(answer: Callable[..., Any]) -> None:
    """Try your answer to an exercise, and print what is wrong with it.

    Parameters
    ----------
    answer : function
        Yours, under the name that the exercise gave it.

    Examples
    --------
    >>> from stresskit.teaching import check
    >>> def pulse_rate(peaks):
    ...     return 60 * (len(peaks) - 1) / (peaks[-1] - peaks[0])
    >>> check(pulse_rate)
    Correct.
    """
    print(verdict(answer))
