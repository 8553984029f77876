"""Downloads, from loopback only."""

import errno
import hashlib
import itertools
import runpy
import socket
from dataclasses import replace
from pathlib import Path
from unittest.mock import mock_open, patch

import numpy as np
import pytest

from stresskit import DataUnavailableError, Recording, Signal, Study, cli, datasets
from stresskit.datasets import _transfer
from stresskit.datasets._download import obtain
from stresskit.datasets._registry import File

FILES = {"a/hr.csv": b"70\n71\n72\n", "a/eda.csv": b"0.1\n0.2\n"}


def toy(*sources):
    return replace(
        datasets.describe("gudb"),
        name="toy",
        sources=sources,
        channels=("hr", "eda"),
        files=tuple(
            File(p, len(b), hashlib.sha256(b).hexdigest(), (p[2:-4],)) for p, b in FILES.items()
        ),
    )


def serve(server, folder, files=FILES):
    server.pages |= {f"/{folder}/{path}": body for path, body in files.items()}
    return f"http://127.0.0.1:{server.server_port}/{folder}/"


@pytest.fixture
def nobody():
    """An address of ours at which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}/"


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def test_only_the_channels_asked_for_are_fetched_and_only_once(server):
    dataset = toy(serve(server, "publisher"))
    for _ in range(2):
        assert obtain(dataset, ["hr"])["a/hr.csv"].read_bytes() == FILES["a/hr.csv"]
    assert server.asked == ["/publisher/a/hr.csv"]


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(_transfer, "TIMEOUT_S", (3, 0.3))


@pytest.mark.parametrize("fault", ["reset", "stall", "silence", "redirect", 429, 503])
def test_a_passing_fault_is_outlasted(server, impatient, fault):
    server.faults["/publisher/a/hr.csv"] = iter([fault] * 2)
    assert (
        obtain(toy(serve(server, "publisher")), ["hr"])["a/hr.csv"].read_bytes()
        == FILES["a/hr.csv"]
    )
    assert len(server.asked) > 1


@pytest.mark.parametrize(("fault", "waits"), [(429, [7, 7, 7, 7]), (503, [2, 4, 8])])
def test_it_waits_as_long_as_it_is_told_or_else_longer_each_time(server, fault, waits):
    server.faults["/publisher/a/hr.csv"] = iter([fault] * 4)
    obtain(toy(serve(server, "publisher")), ["hr"])
    assert server.waits == waits


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("reset", "was cut"),
        ("stall", "was cut"),
        ("silence", "cannot be reached"),
        ("page", "a web page in its place"),
        (200, "wrong SHA-256"),
        (404, "answered 404"),
        (503, "answered 503"),
    ],
)
def test_a_lasting_fault_is_named_and_leaves_no_file(server, impatient, tmp_path, fault, cause):
    server.faults["/publisher/a/hr.csv"] = itertools.repeat(fault)
    with pytest.raises(DataUnavailableError, match=f"a/hr.csv of toy: .*{cause}"):
        obtain(toy(serve(server, "publisher")), ["hr"])
    assert files_in(tmp_path) == []


def test_a_full_disk_is_named_and_leaves_no_file(server, tmp_path):
    opened = mock_open()
    opened().write.side_effect = OSError(errno.ENOSPC, "No space left on device")
    dataset = toy(serve(server, "publisher"), serve(server, "mirror"))
    with patch("pathlib.Path.open", opened), pytest.raises(DataUnavailableError, match="No space"):
        obtain(dataset, ["hr"])
    assert (files_in(tmp_path), len(server.asked)) == ([], 1)


def test_many_files_share_a_few_connections(server):
    files = {f"{number}.csv": b"%d" % number for number in range(40)}
    listed = (File(p, len(b), hashlib.sha256(b).hexdigest(), ()) for p, b in files.items())
    paths = obtain(replace(toy(serve(server, "publisher", files)), files=tuple(listed)), None)
    assert {name: path.read_bytes() for name, path in paths.items()} == files
    assert len(server.connections) <= _transfer.AT_ONCE


def test_a_damaged_download_is_fetched_again(server):
    dataset = toy(serve(server, "publisher"))
    obtain(dataset, ["hr"])["a/hr.csv"].write_bytes(b"damaged")
    assert obtain(dataset, ["hr"])["a/hr.csv"].read_bytes() == FILES["a/hr.csv"]


def test_the_core_is_within_its_budget(server):
    sizes = [datasets.download_size(datasets.describe(n), c) for n, c in datasets.CORE.items()]
    assert 0 < sum(size for size, _ in sizes) <= 100e6
    assert sum(requests for _, requests in sizes) <= 300


def test_the_core_asks_little_of_the_host_that_throttles(server):
    requests = 0
    for name, channels in datasets.CORE.items():
        dataset = datasets.describe(name)
        if "raw.githubusercontent.com" in dataset.sources[0]:
            requests += datasets.download_size(dataset, channels)[1]
    assert requests <= 70


def test_being_throttled_is_named_with_what_to_do(server):
    server.faults["/publisher/a/hr.csv"] = itertools.repeat(429)
    with pytest.raises(DataUnavailableError, match=r"throttled.*half an hour"):
        obtain(toy(serve(server, "publisher")), ["hr"])


def test_the_mirror_stands_in_after_a_mismatch(server):
    dataset = toy(serve(server, "publisher", {"a/hr.csv": b"other"}), serve(server, "mirror"))
    assert obtain(dataset, ["hr"])["a/hr.csv"].read_bytes() == FILES["a/hr.csv"]


def test_offline_asks_for_nothing(server, monkeypatch):
    monkeypatch.setenv("STRESSKIT_OFFLINE", "1")
    with pytest.raises(DataUnavailableError, match="STRESSKIT_OFFLINE"):
        obtain(toy(serve(server, "publisher")), None)
    assert server.asked == []


def test_an_own_copy_may_have_other_line_endings_but_not_other_content(server, tmp_path):
    own = tmp_path / "own/toy/a/hr.csv"
    own.parent.mkdir(parents=True)
    own.write_bytes(FILES["a/hr.csv"].replace(b"\n", b"\r\n"))
    assert obtain(toy(), ["hr"]) == {"a/hr.csv": own}
    own.write_bytes(b"1\n")
    with pytest.raises(DataUnavailableError, match="not the published file"):
        obtain(toy(), ["hr"])


def test_a_set_is_parsed_once_but_its_files_are_checked_every_time(server, tmp_path, monkeypatch):
    parsed = []

    def read(paths, channels):
        parsed.append(channels)
        rate = Signal(np.loadtxt(paths["a/hr.csv"]), 1.0)
        return Study("toy", (Recording("a", signals={"hr": rate}),))

    monkeypatch.delenv("STRESSKIT_NO_CACHE", raising=False)
    monkeypatch.setitem(datasets._DATASETS, "toy", replace(toy(), read=read))
    own = tmp_path / "own/toy/a/hr.csv"
    own.parent.mkdir(parents=True)
    own.write_bytes(FILES["a/hr.csv"])
    for _ in range(2):
        values = datasets.load("toy", ["hr"])["a"].signals["hr"].values
        assert values.tolist() == [70, 71, 72]
        assert not values.flags.writeable
    assert parsed == [{"hr"}]
    own.write_bytes(b"1\n")
    with pytest.raises(DataUnavailableError, match="not the published file"):
        datasets.load("toy", ["hr"])


def test_fetch_goes_on_after_a_failure_and_says_how_to_resume(server, nobody, monkeypatch, capsys):
    sets = {
        "lost": replace(toy(nobody), name="lost"),
        "cut": replace(toy(serve(server, "cut")), name="cut"),
        "toy": toy(serve(server, "publisher")),
    }
    server.faults["/cut/a/eda.csv"] = itertools.repeat("reset")
    monkeypatch.setattr(datasets, "_DATASETS", sets)
    assert cli.main(["data", "fetch"]) == 2
    errors = capsys.readouterr().err
    assert "MB of public data" in errors
    assert "cannot be reached" in errors
    assert errors.endswith("`stresskit data fetch lost cut`.\n")
    assert datasets.available("toy")

    server.faults = {}
    server.asked = []
    assert cli.main(["data", "fetch", "cut"]) == 0
    assert server.asked == ["/cut/a/eda.csv"]


@pytest.mark.parametrize(("failures", "said"), [(1, "holds"), (99, "LACKS")])
def test_binders_build_tries_again_and_says_what_it_lacks(
    server, monkeypatch, capsys, failures, said
):
    server.faults["/publisher/a/hr.csv"] = iter([404] * failures)
    monkeypatch.setattr(datasets, "_DATASETS", {"toy": toy(serve(server, "publisher"))})
    monkeypatch.setattr(datasets, "CORE", {"toy": None})
    runpy.run_path(str(Path(__file__).parents[2] / "postBuild"))
    assert capsys.readouterr().out.startswith(f"The image {said} the recordings of toy")
