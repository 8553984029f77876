"""A chest band like AutoSense: ECG, respiration and acceleration, sent by radio.

Constants are round figures. None was fitted to a paper's score.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError
from stresskit.io import Packets, align_packets
from stresskit.recording import Array, Signal, as_numbers
from stresskit.simulate._body import Body, lung_volume
from stresskit.simulate._random import bell, wander
from stresskit.simulate._strap import check_artefacts
from stresskit.simulate._truth import Fault

# P, Q, R, S and T: seconds from the R peak, SD in seconds, and height in mV.
WAVES = (
    (-0.16, 0.022, 0.12),
    (-0.03, 0.009, -0.12),
    (0.0, 0.011, 1.0),
    (0.032, 0.010, -0.25),
    (0.26, 0.045, 0.28),
)
ECG_RANGE_MV = 3.0  # Either side of zero.
RESP_RANGE = 4.0  # A quiet breath is about 1.
SECONDS_PER_FAULT = 2400.0
FAULT_S = (5.0, 70.0)
STEP_HZ = 2.0
PACKET_SAMPLES = 5
DELAY_S = 0.008  # The mean delay of a packet.
STALL_S = 0.06  # The further delay of a late one.
BURST_ENDS = 0.85  # The chance that a run of lost packets ends after each.


def ecg_waveform(beat_times: ArrayLike, duration: float, fs: float) -> Array:
    """A noise-free ECG.

    Parameters
    ----------
    beat_times : array
        Of the R peaks, in seconds, rising.
    duration : float
        In seconds.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    array
        In mV.
    """
    beats = np.r_[-9.0, as_numbers(beat_times, "Beat times"), duration + 9.0]
    if not (fs > 0 and duration >= 0 and (np.diff(beats) > 0).all()):
        raise StresskitError("Give rising beat times within the duration, and a rate above 0 Hz.")
    times = np.arange(int(duration * fs)) / fs
    lags = np.arange(-0.3, 0.5, 0.0005)
    shape = sum(mv * bell(lags, at, sd) for at, sd, mv in WAVES)
    following = np.searchsorted(beats, times)
    since = times - beats[following - 1]
    until = beats[following] - times
    # The T wave comes sooner when the heart is fast.
    since += np.maximum(since - 0.06, 0) * np.maximum(np.sqrt(0.8 / (since + until)) - 1, 0)
    return np.interp(since, lags, shape, right=0) + np.interp(-until, lags, shape, left=0)


def send_packets(
    signal: Signal, *, lost: float = 0.05, late: float = 0.01, seed: int | np.random.Generator = 0
) -> Packets:
    """A signal as a phone gets it: five samples a packet, each stamped after a short delay.

    Parameters
    ----------
    signal : Signal
        What the sensor measured.
    lost : float
        About this share never arrive, mostly one at a time; from 0 to 0.5.
    late : float
        This share are held up further, and hold up those behind them.
    seed : int or Generator
        Of the losses and delays.

    Returns
    -------
    Packets
        Those that arrived, with stamps in seconds.
    """
    if not (0 <= lost <= 0.5 and 0 <= late <= 1):
        raise StresskitError(f"lost must be from 0 to 0.5 and late to 1; got {lost} and {late}.")
    rng = np.random.default_rng(seed)
    count = len(signal.values) // PACKET_SAMPLES
    sent = signal.start + (np.arange(1, count + 1) * PACKET_SAMPLES - 1) / signal.fs
    begins = np.flatnonzero(rng.random(count) < lost * BURST_ENDS)
    until = np.zeros(count, dtype=np.intp)
    until[begins] = begins + rng.geometric(BURST_ENDS, len(begins))
    arrives = np.arange(count) >= np.maximum.accumulate(until)
    stalls = (rng.random(count) < late) * rng.exponential(STALL_S, count)
    stamps = np.maximum.accumulate(sent + rng.exponential(DELAY_S, count) + stalls)
    rows = signal.values[: count * PACKET_SAMPLES].reshape(count, PACKET_SAMPLES)
    return Packets(stamps[arrives], rows[arrives], signal.fs)


def _at(signal: Signal, times: Array) -> Array:
    return np.interp(times, signal.times, signal.values)


def _steps(body: Body, times: Array) -> Array:
    return _at(body.movement, times) * np.sin(2 * np.pi * STEP_HZ * times)


@dataclass(frozen=True, kw_only=True)
class ChestBand:
    """A sensor for `lab_study` and `field_study`. It gives "ecg", "resp" and "acc".

    Movement disturbs both waveforms. `artefacts` multiplies the rate of loose electrodes, a
    slipping band, saturation and radio silence. `lost` and `late` are as in `send_packets`; the
    packets are aligned again, so lost ones are NaN.
    """

    ecg_fs: float = 64.0
    resp_fs: float = 64 / 3
    acc_fs: float = 64 / 6
    artefacts: float = 1.0
    lost: float = 0.03
    late: float = 0.01

    def __post_init__(self) -> None:
        check_artefacts(self.artefacts)
        if not all(5 <= fs <= 10_000 for fs in (self.ecg_fs, self.resp_fs, self.acc_fs)):
            raise StresskitError("Each sampling rate must be from 5 to 10,000 Hz.")

    def _ecg(self, body: Body, rng: np.random.Generator) -> Array:
        ecg = ecg_waveform(body.beat_times, body.demand.end, self.ecg_fs)
        times = np.arange(len(ecg)) / self.ecg_fs
        chest = np.sin(2 * np.pi * _at(body.breath_phase, times))
        muscle = (0.015 + 0.12 * _at(body.movement, times)) * rng.standard_normal(len(ecg))
        ecg *= rng.lognormal(0, 0.25) * (1 + 0.06 * chest)
        return ecg + 0.08 * chest + 0.3 * _steps(body, times) + muscle

    def _resp(self, body: Body, rng: np.random.Generator) -> Array:
        times = np.arange(int(body.demand.end * self.resp_fs)) / self.resp_fs
        volume = lung_volume(_at(body.breath_phase, times), _at(body.inspiration_share, times))
        resp = (volume - 0.5) * _at(body.breath_depth, times) * rng.lognormal(0, 0.3)
        creep = 0.08 * wander(rng, len(times), 60 * self.resp_fs)
        return resp + creep + 0.4 * _steps(body, times) + 0.01 * rng.standard_normal(len(times))

    def _acc(self, body: Body, rng: np.random.Generator) -> Signal:
        times = np.arange(int(body.demand.end * self.acc_fs)) / self.acc_fs
        bounce = _steps(body, times)[:, None] * [0.15, 0.7, 0.25]
        return Signal(bounce + rng.normal([0, 1, 0], 0.008, bounce.shape), self.acc_fs, "g")

    def _faults(self, duration: float, rng: np.random.Generator) -> list[Fault]:
        kinds = [("ecg", "loose electrode"), ("resp", "slipping band"), ("radio", "out of range")]
        kinds += [("ecg", "saturation"), ("resp", "saturation")]
        rate = self.artefacts * rng.lognormal(0, 0.6) * duration / SECONDS_PER_FAULT / 2
        faults = []
        for channel, kind in kinds:
            starts = rng.uniform(0, duration, rng.poisson(rate))
            for start in starts.tolist():
                end = min(start + rng.uniform(*FAULT_S), duration)
                faults.append(Fault(channel, kind, start, end))
        return faults

    def __call__(self, body: Body) -> tuple[dict[str, Signal], list[Fault]]:
        rng = body.streams("chest band")
        faults = self._faults(body.demand.end, body.streams("fit"))
        signals = {"acc": self._acc(body, rng)}
        for name, values, fs, limit, unit in (
            ("ecg", self._ecg(body, rng), self.ecg_fs, ECG_RANGE_MV, "mV"),
            ("resp", self._resp(body, rng), self.resp_fs, RESP_RANGE, ""),
        ):
            for fault in (f for f in faults if f.channel in (name, "radio")):
                part = values[int(fault.start * fs) : int(fault.end * fs)]
                if fault.kind == "loose electrode" and len(part):
                    part[:] = 0.2 * part + wander(rng, len(part), 0.1 * fs)
                elif fault.kind == "slipping band":
                    part *= 0.02
                else:
                    part += 3 * limit if fault.kind == "saturation" else np.nan
            signal = Signal(np.clip(values, -limit, limit), fs)
            if self.lost or self.late:
                signal = align_packets(
                    send_packets(signal, lost=self.lost, late=self.late, seed=rng)
                )
            signals[name] = replace(signal, unit=unit)
        return signals, faults
