import numpy as np
import pytest

from stresskit import StresskitError
from stresskit.temporal import mishra_network


def test_equation_two_by_hand():
    # 0.7·0.8·0.9 + 0.4·0.2·0.1 + 0.2·0.9 = 0.692; 0.7·0.308·0.1 + 0.4·0.692·0.9 + 0.0692 = 0.33988
    np.testing.assert_allclose(mishra_network([0.2, 0.9, 0.1], 0.3, 0.6), [0.2, 0.692, 0.33988])


def test_the_corners():
    x = np.random.default_rng(0).random(20)
    np.testing.assert_allclose(mishra_network(x, 0, 1), x)
    np.testing.assert_allclose(mishra_network(x, 1, 0), x[0])
    assert mishra_network([], 0.5, 0.5).shape == (0,)


def test_it_starts_afresh_after_a_gap():
    np.testing.assert_allclose(mishra_network([1, np.nan, 0.1], 0.5, 0), [1, np.nan, 0.1])


@pytest.mark.parametrize("arguments", [([2.0], 0, 1), ([0.5], -0.1, 1), ([0.5], 0, np.nan)])
def test_only_probabilities_are_accepted(arguments):
    with pytest.raises(StresskitError, match="from 0 to 1"):
        mishra_network(*arguments)
