"""Find a data set's files on disk, or download them."""

import hashlib
import os
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, urlsplit

from stresskit.cache import cache_folder
from stresskit.datasets._registry import Dataset, File
from stresskit.errors import DataUnavailableError

TIMEOUT_S = (4.0, 20.0)  # To connect, and between two pieces of an answer.


def _downloaded(dataset: Dataset, file: File) -> Path:
    return cache_folder() / "data" / dataset.name / file.path


def _own_copy(dataset: Dataset, file: File) -> Path | None:
    if folder := os.environ.get("STRESSKIT_DATA"):
        path = Path(folder).expanduser() / dataset.name / file.path
        return path if path.is_file() else None
    return None


def _zip(dataset: Dataset) -> File | None:
    return File(dataset.archive.name, 0, dataset.archive.sha256, ()) if dataset.archive else None


def _matches(path: Path, file: File) -> bool:
    """Whether the checksum holds, for the bytes as they are or with other line endings."""
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() == file.sha256:
        return True
    if b"\0" in content:  # In a binary file, those bytes are data.
        return False
    unix = content.replace(b"\r\n", b"\n")
    return any(
        hashlib.sha256(form).hexdigest() == file.sha256
        for form in (unix, unix.replace(b"\n", b"\r\n"))
    )


def absent(dataset: Dataset, channels: Iterable[str] | None) -> list[File]:
    """The files that are not on disk, loose or in the publisher's zip."""
    if (archive := _zip(dataset)) and _own_copy(dataset, archive):
        return []
    return [
        file
        for file in dataset.files_for(channels)
        if not _own_copy(dataset, file) and not _downloaded(dataset, file).is_file()
    ]


def _find(dataset: Dataset, file: File) -> Path | None:
    if path := _own_copy(dataset, file):
        if not _matches(path, file):
            raise DataUnavailableError(
                f"{path} is not the published file: its SHA-256 differs. "
                "Replace it, or move it away to have it downloaded again."
            )
        return path
    path = _downloaded(dataset, file)
    return path if path.is_file() and _matches(path, file) else None


def _download(dataset: Dataset, file: File, dead_hosts: set[str], progress: bool = False) -> Path:
    """Try each source in turn. pooch writes to a temporary file, and moves it only if whole."""
    import pooch
    import requests

    pooch.get_logger().setLevel("WARNING")
    target, causes = _downloaded(dataset, file), []
    for source in dataset.sources:
        host = urlsplit(source).netloc
        if host in dead_hosts:
            causes.append(f"{host} cannot be reached")
            continue
        try:
            downloader = pooch.HTTPDownloader(progress, timeout=TIMEOUT_S, chunk_size=1 << 16)
            address, checksum = source + quote(file.path), f"sha256:{file.sha256}"
            pooch.retrieve(address, checksum, target.name, target.parent, downloader=downloader)
            return target
        except requests.HTTPError as error:
            status = error.response.status_code if error.response is not None else "an error"
            causes.append(f"{host} answered {status}")
        except requests.exceptions.ChunkedEncodingError:
            causes.append(f"the connection to {host} was cut")
        except requests.RequestException:
            dead_hosts.add(host)
            causes.append(f"{host} cannot be reached")
        except ValueError:
            causes.append(f"the file from {host} has the wrong SHA-256 checksum")
        except OSError as error:
            causes.append(f"{target.parent} cannot be written ({error.strerror or error})")
            break
    raise DataUnavailableError(
        f"Could not download {file.path} of {dataset.name}: {'; '.join(causes)}. "
        f"Try again, or set STRESSKIT_DATA to a folder that holds {dataset.name}/."
    )


def _unpack(dataset: Dataset, archive: Path) -> None:
    """Copy the registry's files from a checked zip into the cache.

    Names in the zip are only looked up, never used as paths, so it cannot write anywhere else.
    """
    try:
        with zipfile.ZipFile(archive) as members:
            names = set(members.namelist())
            for file in dataset.files:
                if file.path in names:
                    target = _downloaded(dataset, file)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
                        whole = Path(folder, target.name)
                        whole.write_bytes(members.read(file.path))
                        if _matches(whole, file):
                            whole.replace(target)
    except OSError as error:
        raise DataUnavailableError(f"Could not unpack {archive}: {error}.") from None


def _from_archive(dataset: Dataset, offline: bool, dead_hosts: set[str]) -> str:
    """Unpack the user's copy of the publisher's zip, or else a download. Say why if that fails."""
    archive = _zip(dataset)
    if not (archive and dataset.archive):
        return ""
    if path := _find(dataset, archive):
        _unpack(dataset, path)
    elif not offline:
        print(f"Downloading {dataset.name}: {archive.path}", file=sys.stderr)
        try:
            publisher = replace(dataset, sources=(dataset.archive.source,))
            path = _download(publisher, archive, dead_hosts, progress=True)
        except DataUnavailableError as error:
            return str(error).partition(" Try again")[0]
        _unpack(dataset, path)
        path.unlink(missing_ok=True)
    return ""


def obtain(
    dataset: Dataset, channels: Iterable[str] | None, dead_hosts: set[str] | None = None
) -> dict[str, Path]:
    """Checked local paths of the files that `channels` need, downloading those that are absent.

    Hosts that do not answer are added to `dead_hosts`, and not tried again.
    """
    from tqdm import tqdm

    offline = os.environ.get("STRESSKIT_OFFLINE", "") not in ("", "0")
    dead_hosts = set() if dead_hosts is None else dead_hosts
    found = {file: _find(dataset, file) for file in dataset.files_for(channels)}
    if dataset.archive and not all(found.values()):
        if failure := _from_archive(dataset, offline, dead_hosts):
            print(f"{failure} Trying a mirror.", file=sys.stderr)
        found = {file: path or _find(dataset, file) for file, path in found.items()}
    paths = {file.path: path for file, path in found.items() if path}
    wanted = [file for file, path in found.items() if not path]
    if not wanted:
        return paths
    size = sum(file.size for file in wanted)
    if offline:
        raise DataUnavailableError(
            f"{dataset.name} lacks {len(wanted)} of its {len(found)} files, such as "
            f"{wanted[0].path}, and STRESSKIT_OFFLINE forbids downloads. Unset it, or set "
            f"STRESSKIT_DATA to a folder that holds {dataset.name}/."
        )
    print(f"Downloading {dataset.name}: {len(wanted)} files, {size / 1e6:.1f} MB", file=sys.stderr)
    with tqdm(total=size, unit="B", unit_scale=True, desc=dataset.name, leave=False) as progress:
        for file in wanted:
            paths[file.path] = _download(dataset, file, dead_hosts)
            progress.update(file.size)
    return paths
