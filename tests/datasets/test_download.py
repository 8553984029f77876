"""Downloads, from loopback only."""

import hashlib
import socket
from dataclasses import replace

import pytest

from stresskit import DataUnavailableError, cli, datasets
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


@pytest.mark.parametrize("cause", ["wrong SHA-256", "was cut", "cannot be reached", "answered 404"])
def test_a_failure_names_its_cause_and_leaves_no_file(server, nobody, tmp_path, cause):
    files = {"wrong SHA-256": {"a/hr.csv": b"other"}, "answered 404": {}}.get(cause, FILES)
    server.cut = cause == "was cut"
    source = nobody if cause == "cannot be reached" else serve(server, "publisher", files)
    with pytest.raises(DataUnavailableError, match=f"a/hr.csv of toy: .*{cause}"):
        obtain(toy(source), ["hr"])
    assert files_in(tmp_path) == []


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


def test_fetch_says_how_much_and_goes_on_after_a_failure(server, nobody, monkeypatch, capsys):
    sets = {"lost": replace(toy(nobody), name="lost"), "toy": toy(serve(server, "publisher"))}
    monkeypatch.setattr(datasets, "_DATASETS", sets)
    assert cli.main(["data", "fetch"]) == 2
    errors = capsys.readouterr().err
    assert "MB of public data" in errors
    assert "cannot be reached" in errors
    assert datasets.available("toy")
