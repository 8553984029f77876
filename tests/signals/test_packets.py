import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from stresskit import Signal, StresskitError
from stresskit.io._packets import best_slots
from stresskit.signals import Packets, align_packets, fill_gaps
from stresskit.simulate import send_packets


def least_cost(positions, never_early):
    """The dynamic programme, with its whole table."""
    slots = np.arange(-30, positions.max() + 30).round()
    best = np.zeros(len(slots))
    for position in positions:
        cost = np.where(never_early & (slots > position + 0.5), np.inf, (slots - position) ** 2)
        best = cost + np.r_[np.inf, np.minimum.accumulate(best)[:-1]]
    return best.min()


@pytest.mark.parametrize("never_early", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_slots_are_the_dynamic_programmes_optimum(seed, never_early):
    rng = np.random.default_rng(seed)
    positions = np.sort(rng.choice(40, 25, replace=False) + rng.exponential(0.8, 25))
    slots = best_slots(positions, never_early)
    assert (np.diff(slots) > 0).all()
    assert ((slots - positions) ** 2).sum() == pytest.approx(least_cost(positions, never_early))


@pytest.mark.parametrize("drift", [0, 2e-4, -2e-4])
def test_samples_return_to_their_places(drift):
    sent = send_packets(Signal(np.arange(128_000), 64.0), lost=0.1, late=0.02)
    signal = align_packets(Packets(sent.stamps * (1 + drift), sent.samples, 64.0))
    known = np.flatnonzero(~np.isnan(signal.values))
    assert len(known) == sent.samples.size
    assert (signal.values[known] - known == sent.samples[0, 0]).mean() > 0.995
    assert signal.start == pytest.approx(sent.samples[0, 0] / 64, abs=0.03)


def test_one_lost_packet_is_filled_and_two_are_not():
    wave = np.sin(np.arange(100) / 9)
    holed = wave.copy()
    holed[[0, *range(20, 25), *range(50, 60), 99]] = np.nan
    filled = fill_gaps(holed)
    assert np.flatnonzero(np.isnan(filled)).tolist() == [0, *range(50, 60), 99]
    curve = CubicHermiteSpline([19, 25], wave[[19, 25]], np.diff(wave)[[18, 25]])
    assert filled[20:25] == pytest.approx(curve(np.arange(20, 25)))
    assert filled[20:25] == pytest.approx(wave[20:25], abs=0.01)
    assert np.isnan(holed[20])


@pytest.mark.parametrize(
    ("stamps", "rows", "cause"),
    [([0, 1], 3, "a stamp for each"), ([], 0, "at least one"), ([0, 1e12], 2, "Give seconds")],
)
def test_bad_packets_are_refused(stamps, rows, cause):
    with pytest.raises(StresskitError, match=cause):
        Packets(stamps, np.zeros((rows, 5)), 64.0)
