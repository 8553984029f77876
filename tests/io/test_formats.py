"""Each device's format, on real exports and on files written to its description."""

import gzip
import io
import shutil
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest

from stresskit import StresskitError, minute_features, read
from stresskit.io._export import Options
from stresskit.io._read import load

E4_BEATS = "10.0,0.8\n10.9,0.9\n11.75,0.85\n30.0,0.5\n30.55,0.55\n"


@pytest.mark.parametrize(
    ("file", "format", "seconds", "channels"),
    [
        ("rr-text/rest_rri.txt", "RR text", 963.434, {"beats": (None, 910)}),
        ("polar-hrm/noisy_rri.hrm", "Polar HRM", 2403.015, {"beats": (None, 3581)}),
        ("edf/faros.EDF", "EDF", 78, {"ecg": (500, 39_000), "acc": (25, 1950)}),
        ("opensignals/SampleECG.txt", "OpenSignals", 22.35, {"ecg": (1000, 22_350)}),
        ("garmin-fit/sample-activity-indoor-trainer.fit", "Garmin FIT", 2264, {"hr": (1, 2264)}),
        ("shimmer/shimmer.csv", "Shimmer", 1.755, {"eda": (51.2, 90), "acc": (51.2, 90)}),
        ("empatica-e4/BVP.csv", "Empatica E4", 32.094, {"ppg": (64, 2054)}),
    ],
)
def test_real_exports_are_known_by_content(devices, tmp_path, file, format, seconds, channels):
    found = load(shutil.copy(devices / file, tmp_path / "unnamed"), Options()).summary()
    assert (found["format"], found["duration_s"]) == (format, pytest.approx(seconds, abs=0.002))
    assert {c["name"]: (c["fs"], c["samples"]) for c in found["channels"]} == {
        name: (fs and pytest.approx(fs, rel=0.005), count) for name, (fs, count) in channels.items()
    }


def test_acceleration_is_in_g_whatever_the_device(devices):
    for file in ("edf/faros.EDF", "shimmer/shimmer.csv", "empatica-e4"):
        size = np.linalg.norm(read(devices / file).signals["acc"].values, axis=1)
        assert np.median(size) == pytest.approx(1, abs=0.1)


def test_an_e4_zip_is_its_folder(devices, tmp_path):
    folder = read(devices / "empatica-e4")
    packed = read(shutil.make_archive(tmp_path / "session", "zip", devices, "empatica-e4"))
    assert set(folder.signals) == set(packed.signals) == {"acc", "ppg", "eda", "temp", "hr"}
    assert packed.signals["hr"].start == 10
    assert packed.beats.times[0] == pytest.approx(145.631666)
    assert packed.marks == pytest.approx((10.68, 17.17, 18.49, 27.04))


@pytest.mark.parametrize(
    "top", ["1551453301.000000, IBI", "2013-02-20 17:55:19,2013-02-20 17:55:19"]
)
@pytest.mark.parametrize("european", [False, True])
def test_gaps_in_an_e4_interval_file_are_gaps(saved, top, european):
    text = f"{top}\n{E4_BEATS}"
    beats = read(saved(text.replace(",", ";").replace(".", ",") if european else text)).beats
    assert beats.times.tolist() == [10, 10.9, 11.75, 30, 30.55]
    assert beats.adjacent.tolist() == [False, True, True, False, True]


@pytest.mark.data("wearable-stress", "mitdb")
def test_public_files_read_as_their_own_loaders_read_them():
    from stresskit import datasets
    from stresskit.datasets._download import obtain

    def path_of(name, channel, ending):
        files = obtain(datasets.describe(name), frozenset([channel]))
        return next(path for key, path in files.items() if key.endswith(ending))

    e4 = read(path_of("wearable-stress", "beats", "S01/IBI.csv").parent)
    assert e4.beats.times == pytest.approx(
        datasets.load("wearable-stress", ["beats"])[0].beats.times
    )
    ecg = datasets.load("mitdb")[0].signals["ecg"].values
    for ending in ("100.hea", "100.dat"):
        assert np.array_equal(read(path_of("mitdb", "ecg", ending)).signals["ecg"].values, ecg)


def test_an_hrm_file_with_another_interval_is_heart_rate(saved):
    text = "[Params]\nDate=20080125\nStartTime=08:57:29.0\nInterval=5\n\n[HRData]\n70\t12\n80\t0\n"
    recording = read(saved(text))
    assert recording.signals["hr"].values.tolist() == [70] * 5 + [80] * 5
    assert (recording.time_of_day, recording.weekday) == (32_249, 4)


def test_the_loggers_files(saved, rr, ecg):
    ends, x = rr.cumsum(), ecg[0][:3900]
    text = "timestamp, rr, since_start \n" + "".join(
        f"{1.7e12 + t:.0f}, {r:.0f}, {t - r:.0f}\n" for t, r in zip(ends, rr, strict=True)
    )
    found = load(saved(text), Options())
    assert (found.format, found.beats.times) == ("HRV Logger", pytest.approx(ends / 1000))
    text = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n" + "".join(
        f"10:10:{10 + i // 73 * 0.56:09.6f};{6 * 10**17 + i * 10**9 // 130};{i / 0.13};{v}\n"
        for i, v in enumerate(x)
    )
    found = load(saved(text), Options())
    assert (found.format, found.start.text()) == ("Polar Sensor Logger", "10:10:10")
    assert (found.signals["ecg"].fs, found.signals["ecg"].values) == (130, pytest.approx(x))
    text = "Phone timestamp;HR [bpm];HRV [ms];Breathing interval [rpm];\n"
    text += "2025-11-17T17:26:16.058;90\n2025-11-17T17:26:17.152;94;12,1\n"
    assert read(saved(text)).signals["hr"].values.tolist() == [90, 94]


def test_samples_that_opensignals_lost_keep_their_place(devices, saved):
    lines = (devices / "opensignals/SampleECG.txt").read_text().splitlines(keepends=True)
    values = read(saved("".join(lines[:103] + lines[108:]))).signals["ecg"].values
    assert (len(values), np.flatnonzero(np.isnan(values)).tolist()) == (22_350, [*range(100, 105)])


def fit_file(rr, lost=range(0), records=True):
    """Messages 20 (record) and 78 (hrv), as the FIT protocol lays them out."""
    from fitdecode.utils import compute_crc

    body = struct.pack("<BBBHB6B", 0x40, 0, 0, 20, 2, 253, 4, 0x86, 3, 1, 2)
    body += struct.pack("<BBBHB3B", 0x41, 0, 0, 78, 1, 0, 10, 0x84)
    for second in (s for s in range(int(rr.sum() / 1000) + 1) if s not in lost):
        body += struct.pack("<BIB", 0, 10**9 + second, 63) * records
        own = rr[rr.cumsum() // 1000 == second].astype(int).tolist()
        body += struct.pack("<B5H", 1, *(own + [0xFFFF] * 5)[:5])
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def test_a_fit_files_intervals_and_its_pauses(saved, rr):
    for records in (True, False):
        recording = read(saved(fit_file(rr, records=records)))
        assert recording.beats.times == pytest.approx(rr.cumsum() / 1000)
        assert minute_features(recording)["usable"].all()
    beats = read(saved(fit_file(rr, range(100, 160)))).beats
    assert (~beats.adjacent).sum() == 2
    assert beats.times[-1] == pytest.approx(rr.sum() / 1000, abs=1)
    assert "cut short" in read(saved(fit_file(rr)[:-500])).notes[0]


def edf_file(x):
    import edfio

    file = io.BytesIO()
    edfio.Edf([edfio.EdfSignal(x, 250, label="EEG"), edfio.EdfSignal(x, 250, label="ECG")]).write(
        file
    )
    return file.getvalue()


def workbook(rr):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as writer:
        pd.DataFrame({"About": ["me"]}).to_excel(writer, sheet_name="Cover")
        times = pd.Timestamp("2024-01-01") + pd.to_timedelta(rr.cumsum(), unit="ms")
        pd.DataFrame({"Time": times, "RR": rr}).to_excel(writer, sheet_name="Data", startrow=2)
    return file.getvalue()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_edf_excel_and_gzip(saved, rr, ecg):
    assert read(saved(edf_file(ecg[0]))).signals["ecg"].values == pytest.approx(ecg[0], abs=0.1)
    for content in (workbook(rr), gzip.compress("\n".join(map(str, rr)).encode())):
        assert read(saved(content)).beats.times == pytest.approx(rr.cumsum() / 1000)
    with pytest.raises(StresskitError, match="Choose from: 'Cover', 'Data'"):
        read(saved(workbook(rr)), sheet="Third")


def test_a_wfdb_header_must_state_its_rate_and_name_a_neighbour(saved):
    saved(bytes(2000), "r.dat")
    with pytest.raises(StresskitError, match="fs="):
        read(saved("r 1\nr.dat 16 200 12 0 0 0 0 ECG\n", "r.hea"))
    with pytest.raises(StresskitError, match="same folder"):
        read(saved("r 1 250 1000\n../r.dat 16 200 12 0 0 0 0 ECG\n", "sub/r.hea"))


def test_past_a_limit_a_file_is_refused_unread(saved, monkeypatch):
    monkeypatch.setattr("stresskit.io._source.SMALL_BYTES", 10**5)
    text = b"800\n" * 10**6
    for content in (
        zipped({"IBI.csv": text}),
        zipped({"xl/workbook.xml": text}),
        gzip.compress(text),
    ):
        with pytest.raises(StresskitError, match="200 times"):
            read(saved(content))
    with pytest.raises(StresskitError, match="10,001 files"):
        read(saved(zipped(dict.fromkeys(map(str, range(10_001)), ""))))
    monkeypatch.setattr("stresskit.io._source.MOST_BYTES", 10**6)
    with pytest.raises(StresskitError, match="the limit is"):
        read(saved(text))


def test_an_archive_is_never_unpacked_and_two_people_are_not_one(saved, tmp_path, rr):
    text = "\n".join(map(str, rr))
    assert read(saved(zipped({"../out.txt": text}), "in/a.zip")).beats
    assert [path.name for path in tmp_path.rglob("*.*")] == ["a.zip"]
    with pytest.raises(StresskitError, match="both hold beats"):
        read(saved(zipped({"a.txt": text, "b.txt": text})))


TOKENS = [b"", b",", b";", b"\t", b"\n", b'"', b"-", b":", b".", b" ", b"\0", b"\xff", b"e99", b"0"]
TOKENS += [b"nan", b"inf", b"9" * 25, b"1e-300", b"[", b"{", b"time", b"rr", b"+01:00", b"Z"]


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.integers(1, 6)):
        at = int(rng.random() ** 3 * len(content))  # Mostly near the header.
        match rng.integers(6):
            case 0:
                del content[at + 1 :]
            case 1:
                content[at:at] = content[rng.integers(len(content) + 1) :][:200]
            case 2:
                content = content.replace(content[at : at + 1], TOKENS[rng.integers(len(TOKENS))])
            case _:
                content[at : at + rng.integers(4)] = TOKENS[rng.integers(len(TOKENS))]
    return bytes(content)


def seeds(rr, x):
    rr, x, ends = rr[:40], x[:500], rr[:40].cumsum()
    dates = pd.Timestamp("2024-10-27 01:59:50") + pd.to_timedelta(ends, unit="ms")
    described = (
        '{"d": {"sensor": ["ECG"], "label": ["A1"], "column": ["nSeq", "A1"], "device": "bitalino",'
        ' "resolution": [4, 10], "sampling rate": 100, "date": "2016-6-11", "time": "7:3:47.29"}}'
    )
    texts = [
        "\n".join(map(str, rr)),
        "\n".join(map(str, ends / 1000)),
        pd.DataFrame({"time": dates, "rr": rr, "hr": 60_000 // rr}).to_csv(sep=";"),
        pd.DataFrame(
            {"time": dates.strftime("%d/%m/%Y %H:%M:%S+01:00"), "hr": 60_000 // rr}
        ).to_csv(),
        pd.DataFrame({"time": np.arange(500) / 250, "ecg": x}).to_csv(index=False),
        pd.DataFrame({"a": 1.7e12 + np.arange(500) * 4, "b": x}).to_csv(index=False, header=False),
        "[Params]\nDate=20080125\nInterval=238\n[HRData]\n" + "\n".join(map(str, rr)),
        "[Params]\nInterval=5\n[HRData]\n70\n71\n",
        "1551453301.0, IBI\n" + E4_BEATS,
        "1551453301, 1551453301, 1551453301\n32, 32, 32\n" + "-1,65,5\n" * 9,
        f"# OpenSignals Text File Format\n# {described}\n# EndOfHeader\n" + "1\t500\n2\t501\n" * 9,
    ]
    binary = [fit_file(rr), edf_file(x), workbook(rr), zipped({"IBI.csv": texts[8]})]
    return [text.encode() for text in texts] + binary + [gzip.compress(texts[0].encode())]


def test_a_damaged_file_is_read_or_refused_and_never_crashes(rr, ecg, request):
    rng, outcomes = np.random.default_rng(0), []
    for seed in seeds(rr, ecg[0]):
        assert read(io.BytesIO(seed))
        for _ in range(500 if request.config.getoption("--release") else 20):
            try:
                outcomes.append(bool(read(io.BytesIO(mutated(seed, rng)))))
            except StresskitError:
                outcomes.append(False)
    assert 0.2 < np.mean(outcomes) < 0.8
