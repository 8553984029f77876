"""Find a data set's files on disk, or download them."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote, urlsplit

from stresskit._cache import cache_folder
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
    """The files that are not on disk."""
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


def _download(dataset: Dataset, file: File, dead_hosts: set[str]) -> Path:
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
            downloader = pooch.HTTPDownloader(timeout=TIMEOUT_S, chunk_size=1 << 16)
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


def obtain(
    dataset: Dataset, channels: Iterable[str] | None, dead_hosts: set[str] | None = None
) -> dict[str, Path]:
    """Checked local paths of the files that `channels` need, downloading those that are absent.

    Hosts that do not answer are added to `dead_hosts`, and not tried again.
    """
    from tqdm import tqdm

    found = {file: _find(dataset, file) for file in dataset.files_for(channels)}
    paths = {file.path: path for file, path in found.items() if path}
    wanted = [file for file, path in found.items() if not path]
    if not wanted:
        return paths
    size = sum(file.size for file in wanted)
    if os.environ.get("STRESSKIT_OFFLINE", "") not in ("", "0"):
        raise DataUnavailableError(
            f"{dataset.name} lacks {len(wanted)} of its {len(found)} files, such as "
            f"{wanted[0].path}, and STRESSKIT_OFFLINE forbids downloads. Unset it, or set "
            f"STRESSKIT_DATA to a folder that holds {dataset.name}/."
        )
    print(f"Downloading {dataset.name}: {len(wanted)} files, {size / 1e6:.1f} MB", file=sys.stderr)
    dead_hosts = set() if dead_hosts is None else dead_hosts
    with tqdm(total=size, unit="B", unit_scale=True, desc=dataset.name, leave=False) as progress:
        for file in wanted:
            paths[file.path] = _download(dataset, file, dead_hosts)
            progress.update(file.size)
    return paths
