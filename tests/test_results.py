import math

import pandas as pd
import pytest

from stresskit import DataUnavailableError, StresskitError, ledger, papers, results
from tools.results import analyses

ANALYSES = analyses()
# Besides each analysis's first entry: a nested search on a large set.
SAMPLE = [
    *((name, analysis.entries[0]) for name, analysis in ANALYSES.items()),
    ("mishra2020.layers", {"data": "wearable-stress", "rests": "dropped", "tuning": "nested"}),
]


@pytest.mark.parametrize(("name", "entry"), SAMPLE, ids=[name for name, _ in SAMPLE])
def test_a_sample_of_the_record_recomputes_without_the_cache(name, entry, monkeypatch):
    monkeypatch.setenv("STRESSKIT_NO_CACHE", "1")
    try:
        assert ANALYSES[name].differences(**entry) == []
    except DataUnavailableError as error:
        pytest.skip(f"needs public data: {error}")


def test_the_record_holds_every_entry_and_nothing_else():
    folder = results.data_folder("results")
    assert {f"{p.parent.name}.{p.stem}" for p in folder.glob("*/*.json")} == set(ANALYSES)
    for name, analysis in ANALYSES.items():
        stored = [entry["arguments"] for entry in results._read(name)]
        assert stored == results._plain(analysis.entries), name


def test_a_changed_result_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(results, "data_folder", lambda name: tmp_path)
    drift = [0.0]

    @results.recorded(n=[1, 2])
    def toy(n):
        return pd.DataFrame({"score": [0.25 * n + drift[0], math.nan]})

    toy._write([toy._compute(entry) for entry in toy.entries])
    drift[0] = 0.005
    assert toy.differences(n=2) == []
    drift[0] = 0.02
    assert toy.differences(n=2) == ["score: recorded 0.5, recomputed 0.52"]
    assert toy.get(n=2)["score"][0] == 0.5
    assert toy.get(n=3)["score"][0] == 0.77
    assert toy.table(n=1)["score"].isna().tolist() == [False, True]
    with pytest.raises(StresskitError, match="n = 9"):
        toy.table(n=9)


@pytest.mark.parametrize(
    ("test", "low", "high", "expected"),
    [
        (">0", 0.01, 0.2, "replicates"),
        (">0", 0.0, 0.2, "inconclusive"),
        (">0", -0.2, -0.01, "contradicted"),
        ("<0.5", 0.1, 0.4, "replicates"),
        ("<0.5", 0.6, 0.7, "contradicted"),
        (">0", math.nan, math.nan, "inconclusive"),
        ("score", 0.8, 0.9, "not comparable"),
    ],
)
def test_verdicts(test, low, high, expected):
    assert ledger.verdict(test, low, high) == expected


@pytest.mark.parametrize("chapter", papers.names())
def test_every_claim_has_evidence_or_a_reason(chapter):
    rows = ledger.rows(chapter)
    simulated = rows["data"].str.startswith("simulated")
    assert (rows["verdict"][simulated] == "").all()
    rows["public"] = ~simulated & (rows["data"] != "")
    for (_, claim), evidence in rows.groupby(["source", "claim"]):
        assert evidence["public"].any() or evidence["note"].iloc[0], claim
        assert not evidence["data"].duplicated().any(), claim
    judged = rows[rows["public"] & rows["test"].str.match("[<>]")]
    assert judged["low"].notna().all(), judged["claim"][judged["low"].isna()].tolist()
