"""Download the public data sets from their publishers."""

import hashlib
import shutil
import urllib.request
from http.client import HTTPException
from pathlib import Path

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.common.errors import InputError, RunError, describe
from sparseclust_cli.studies.datasets.catalogue import DATASETS, load_named

PUBLISHER = "https://raw.githubusercontent.com/"
_SECONDS = 60


def downloadable() -> list[str]:
    return [name for name, entry in DATASETS.items() if all(entry.files.values())]


def checksums() -> dict[str, str]:
    return {name: sha for entry in DATASETS.values() for name, sha in entry.checksums.items()}


def fetch(name: str, folder: Path, base_url: str = PUBLISHER) -> bool:
    """Make a data set present and sound. Returns whether anything had to be downloaded.

    A file with a known checksum must match it. A set with none must read with the right shape.
    `base_url` is a server or a local folder that has the publishers' paths.
    """
    if DATASETS[name].edition(folder) is not DATASETS[name] and _is_sound(name, folder):
        return False
    files = {local: remote for local, remote in DATASETS[name].files.items() if remote}
    known = checksums()
    unchecked = [local for local in files if local not in known]
    wanted = [
        local for local in files if local in known and _digest(folder / local) != known[local]
    ]
    if unchecked and not _is_sound(name, folder):
        wanted += unchecked
    if not wanted:
        return False
    # Files wait apart until the whole set has passed, so a bad download replaces nothing.
    staging = folder / f".incoming-{name}"
    try:
        for local in wanted:
            _download(f"{base_url.rstrip('/')}/{files[local]}", staging / local, known.get(local))
        if unchecked and not _is_sound(name, staging):
            rows, columns = DATASETS[name].shape
            raise RunError(f"what was downloaded is not {rows} samples by {columns:,} features")
        for local in wanted:
            (folder / local).parent.mkdir(parents=True, exist_ok=True)
            (staging / local).replace(folder / local)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return True


def _download(url: str, path: Path, checksum: str | None) -> None:
    try:
        content = _read(url)
    except (OSError, ValueError, HTTPException) as error:
        raise RunError(f"could not download {url} ({describe(error)})") from None
    if checksum and hashlib.sha256(content).hexdigest() != checksum:
        raise RunError(f"{url} does not match its checksum")
    with replacing(path) as file:
        file.write(content)


def _read(url: str) -> bytes:
    if "://" not in url:
        return Path(url).expanduser().read_bytes()
    with urllib.request.urlopen(url, timeout=_SECONDS) as response:
        return bytes(response.read())


def _digest(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def _is_sound(name: str, folder: Path) -> bool:
    try:
        load_named(name, folder)
    except InputError:
        return False
    return True
