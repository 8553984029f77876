import numpy as np
import pytest

from stresskit import Signal, StresskitError, signals, simulate


@pytest.fixture(scope="module")
def body():
    return simulate.camera_study(1).truth["P01"].body


def test_entropy_and_means_by_hand():
    frame = np.zeros((2, 2, 3), dtype=np.uint8)
    frame[..., 0] = [[10, 10], [20, 40]]
    frame[..., 1] = 7
    assert signals.finger_traces(iter([frame])).iloc[0].tolist() == [1.5, 20, 7]
    with pytest.raises(StresskitError, match="uint8"):
        signals.finger_traces([frame / 255])


def test_mean_colours_are_exact_so_that_every_processor_rounds_them_alike():
    frames = np.random.default_rng(0).integers(256, size=(50, 12, 16, 3), dtype=np.uint8)
    sums = frames.sum(axis=(1, 2))
    traces = signals.finger_traces(frames)
    assert traces["red"].tolist() == (sums[:, 0] / 192).tolist()
    assert traces["green"].tolist() == (sums[:, 1] / 192).tolist()


@pytest.mark.parametrize("trace", ["entropy", "red"])
def test_pulses_are_recovered_from_pixels(body, trace):
    video = simulate.finger_video(body, 300)
    wave = Signal.from_uneven(video.times, signals.finger_traces(video.frames)[trace], fs=30)
    peaks = signals.measure_pulse(-wave.values, 30).peaks
    assert len(peaks) >= len(video.pulses) - 2
    assert np.abs(peaks[:, None] - video.pulses).min(axis=1).max() < 0.07


def test_uneven_samples_are_joined_but_not_across_a_gap():
    signal = Signal.from_uneven([1, 1.15, 1.2, 2], [0, 3, 4, 5], fs=10)
    assert signal.start == 1
    assert signal.values[:2] == pytest.approx([0, 2])
    assert np.isnan(signal.values[3:10]).all()
    with pytest.raises(StresskitError, match="rising order"):
        Signal.from_uneven([0, 0], [1, 2], fs=10)


def test_quantization_starts_midway_between_room_and_face():
    frame = np.repeat([20.0, 32.0, 36.0], [50, 25, 25]).reshape(10, 10)
    assert np.unique(signals.quantize(frame)).tolist() == [0, round(255 * 5 / 9), 255]
    assert np.array_equal(signals.quantize(frame + 3), signals.quantize(frame))
    assert not signals.quantize(np.full((4, 4), np.nan)).any()


def test_the_nose_is_followed_lost_and_found_again(body):
    video = simulate.thermal_video(body, 300, movement=2, hidden=(8, 10))
    track = signals.track_nose(video.frames, video.tip[0])
    miss = np.hypot(*(track[["row", "col"]].to_numpy() - video.tip).T)
    assert np.array_equal(track["temperature"].isna(), video.hidden)
    assert np.nanmax(miss) < 1


def test_bad_thermal_input_is_named(body):
    frames = simulate.thermal_video(body, 0, seconds=1).frames
    for stack, tip, cause in (
        (frames + 273, (26, 32), "°C"),
        (frames, (1, 1), "pixels inside"),
        (frames[0], (26, 32), "frame, row, column"),
        (np.full_like(frames, 30), (26, 32), "nothing to follow"),
    ):
        with pytest.raises(StresskitError, match=cause):
            signals.track_nose(stack, tip)


@pytest.mark.parametrize("fs", [8.7, 30, 120])
def test_the_filter_keeps_the_trend_and_removes_breathing(fs):
    t = np.arange(int(20 * fs)) / fs
    trend = 33 - 0.02 * t
    smooth = signals.remove_breathing(trend + 0.2 * np.cos(2 * np.pi * 0.25 * t), fs)
    assert np.abs(smooth - trend).max() < 0.01
