"""Score our R-peak and breath detectors, and two toolkits', against public annotations."""

import sys
import warnings

import neurokit2 as nk
import sleepecg

from stresskit import datasets
from stresskit.papers.cstress2015 import detector_accuracy

TARGETS = {"mitdb": 0.992, "bidmc": 0.96}
PEERS = {
    "mitdb": {
        "SleepECG": lambda x, fs: sleepecg.detect_heartbeats(x.copy(), fs) / fs,
        "NeuroKit2": lambda x, fs: nk.ecg_findpeaks(nk.ecg_clean(x, fs), fs)["ECG_R_Peaks"] / fs,
    },
    "bidmc": {
        "NeuroKit2": lambda x, fs: nk.rsp_findpeaks(nk.rsp_clean(x, fs), fs)["RSP_Peaks"] / fs
    },
}


def main():
    failed = False
    for data, target in TARGETS.items():
        if not datasets.available(data):
            print(f"{data}: skipped. Run `stresskit data fetch {data}`.")
            continue
        for name, detector in {"stresskit": None, **PEERS[data]}.items():
            with warnings.catch_warnings(action="ignore"):
                f1 = detector_accuracy(data, detector)["f1"]
            print(f"{data}, {name}: F1 {f1['all']:.4f}; worst record {f1.idxmin()}, {f1.min():.3f}")
            failed |= detector is None and f1["all"] < target
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
