"""Public data sets by name. `files/catalogue.yaml` has the source and the layout of each."""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
import yaml
from platformdirs import user_cache_path

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.common.errors import InputError, describe
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.datasets.layouts import read_layout

SHIPPED = Path(__file__).parent / "files"
#: A change to the readers, or to what the catalogue tells them, outdates every copy.
_READING = [Path(__file__).parent / name for name in ("layouts.py", "files/catalogue.yaml")]


def read_once(read: Callable[[list[Path]], Dataset], paths: list[Path], copy: Path) -> Dataset:
    """`read(paths)`, or the `copy` of it that was made from files with the same checksum.

    Parsing an R file can take seconds, so a parsed copy is kept beside each download.
    """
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


class MissingData(InputError):
    """A public data set has not been downloaded."""


@dataclass(frozen=True)
class Named:
    credit: str
    shape: tuple[int, int]
    read: Callable[[list[Path]], Dataset]
    #: Each file's place in the data folder, and its path at the publisher. None is shipped with us.
    files: dict[str, str | None]
    #: A file that `read` takes in place of all the others.
    substitute: str | None = None
    #: What was measured, such as "microarray".
    kind: str = "other"
    #: The SHA-256 of each file for which it is known.
    checksums: dict[str, str] = field(default_factory=dict)
    #: For a set without labels.
    n_clusters: int | None = None
    #: The same set in the files that an earlier release used.
    former: "Named | None" = None

    def edition(self, folder: Path) -> "Named":
        """This entry, or the former one if only its files are in the folder."""
        if self.former and not self._is_in(folder) and self.former._is_in(folder):
            return self.former
        return self

    def locate(self, folder: Path) -> list[Path]:
        return self.edition(folder)._paths(folder)

    def _paths(self, folder: Path) -> list[Path]:
        if self.substitute and (folder / self.substitute).is_file():
            return [folder / self.substitute]
        return [(folder if remote else SHIPPED) / name for name, remote in self.files.items()]

    def _is_in(self, folder: Path) -> bool:
        return all(path.is_file() for path in self._paths(folder))


def default_folder() -> Path:
    return Path(os.environ.get("SPARSECLUST_DATA") or user_cache_path("sparseclust"))


def load_named(name: str, folder: Path | None = None) -> Dataset:
    """Read a public data set and check its shape."""
    where = f" --data-dir {folder}" if folder else ""
    folder = folder or default_folder()
    entry = DATASETS[name].edition(folder)
    paths = entry.locate(folder)
    if not all(path.is_file() for path in paths):
        raise MissingData(
            f"the {name} data are absent; get them with: sparseclust fetch {name}{where}"
        )
    try:
        data = read_once(entry.read, paths, folder / "parsed" / f"{name}.npz")
        if data.X.shape != entry.shape or not np.isfinite(data.X).all():
            raise ValueError(f"expected {entry.shape} finite values, found shape {data.X.shape}")
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{paths[0]} does not hold the {name} data ({describe(error)}); "
            f"run: sparseclust fetch {name}{where}"
        ) from error
    return replace(data, n_clusters=entry.n_clusters)


def _entry(row: dict[str, Any]) -> Named:
    files = row["files"]
    source = row.get("source")
    entry = Named(
        row["credit"],
        tuple(row["shape"]),
        partial(read_layout, **row["layout"]),
        {name: source and f"{source}/{file['path']}" for name, file in files.items()},
        kind=row["kind"],
        checksums={name: file["sha256"] for name, file in files.items() if "sha256" in file},
        n_clusters=row.get("n_clusters"),
    )
    if former := row.get("former"):
        read = partial(read_layout, **former["layout"])
        places = {name: name for name in former["files"]}
        return replace(entry, former=replace(entry, read=read, files=places, checksums={}))
    return entry


def _catalogue() -> dict[str, Named]:
    rows = yaml.safe_load((SHIPPED / "catalogue.yaml").read_bytes())
    return {name: _entry(rows.get(row.get("same_as"), {}) | row) for name, row in rows.items()}


DATASETS = _catalogue()
