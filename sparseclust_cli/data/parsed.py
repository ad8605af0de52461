"""Keep parsed data sets beside their downloads, since parsing an R file can take seconds."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.data.dataset import Dataset

#: A change to the readers, or to what the catalogue tells them, outdates every copy.
_READING = [Path(__file__).parent / name for name in ("layouts.py", "files/catalogue.yaml")]


def read_once(read: Callable[[list[Path]], Dataset], paths: list[Path], copy: Path) -> Dataset:
    """`read(paths)`, or the `copy` of it that was made from files with the same checksum."""
    checksum = hashlib.sha256()
    for path in (*paths, *_READING):
        checksum.update(path.read_bytes())
    unusable = OSError, ValueError, KeyError, EOFError, BadZipFile
    with suppress(*unusable), copy.open("rb") as file, np.load(file) as kept:
        if kept["checksum"] == checksum.hexdigest():
            return Dataset(kept["X"], kept["labels"], truth=json.loads(kept["names"].tobytes()))
    data = read(paths)
    if data.labels is not None:
        names = np.frombuffer(json.dumps(data.truth).encode(), np.uint8)
        with suppress(OSError), replacing(copy) as new:  # The folder may be read-only.
            np.savez(new, X=data.X, labels=data.labels, names=names, checksum=checksum.hexdigest())
    return data
