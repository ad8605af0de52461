"""The log of finished fits, from which every other result file derives.

It is a folder of parquet parts, each named by its sequence number and a digest of its bytes. Rows
carry their unit's key, so rows from other settings can stay without ever being mistaken.
"""

import copy
import hashlib
import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.studies.results.parquet import Damaged, read_parquet, to_bytes


class Score(NamedTuple):
    """A metric's number or curve. With neither, the metric did not apply or the fit failed."""

    metric: str
    name: str | None = None  # a level of the factor that the metric adds, or a curve's series
    value: float | None = None
    x: list[float] | None = None
    y: list[float] | None = None
    #: Why this metric failed, though the fit did not.
    error: str | None = None


class Partition(NamedTuple):
    """What is stored of a fitted model, for other metrics to score. `runner/rescoring.py` packs it."""

    #: A digest of the data to which it was fitted.
    data: str
    labels: bytes
    #: The selected features; None for a method that selects none.
    support: bytes | None


class FitRecord(NamedTuple):
    key: str
    replicate: int
    seconds: float
    error: str | None
    scores: list[Score]
    warnings: tuple[str, ...] = ()
    #: The files that plug-ins loaded as they ran, each with the digest of its code.
    loaded: tuple[tuple[str, str], ...] = ()
    #: The share of the samples that the method labelled as noise.
    noise: float = 0.0
    #: The other code that made it, if the user chose to keep it.
    kept_from: str | None = None
    #: The unit's `fit_key` and `scorers`.
    fit_key: str | None = None
    scorers: Mapping[str, str] = {}
    partition: Partition | None = None
    #: Why it was fitted again, if it was only to be scored. This is not stored.
    why_refitted: str | None = None

    @property
    def first_error(self) -> str | None:
        """The fit's own, or else that of one of its metrics."""
        return self.error or next(filter(None, (score.error for score in self.scores)), None)

    def rows(self) -> Iterator[dict[str, object]]:
        """A row of `SCHEMA` for each score."""
        fit = {
            "key": self.key,
            "replicate": self.replicate,
            "seconds": self.seconds,
            "warnings": "\n".join(self.warnings) or None,
            "loaded": json.dumps(self.loaded) if self.loaded else None,
            "noise": self.noise or None,
            "kept_from": self.kept_from,
            "fit_key": self.fit_key,
        }
        for index, score in enumerate(self.scores):
            row = fit | score._asdict()
            row |= {"error": self.error or score.error, "scorer": self.scorers.get(score.metric)}
            yield row | self.partition._asdict() if self.partition and not index else row


SCHEMA = pa.schema(
    {
        "key": pa.string(),
        "replicate": pa.int64(),
        "seconds": pa.float64(),
        "error": pa.string(),
        "metric": pa.string(),
        "name": pa.string(),
        "value": pa.float64(),
        "x": pa.list_(pa.float64()),
        "y": pa.list_(pa.float64()),
        "warnings": pa.string(),  # one a line
        "kept_from": pa.string(),  # the other code that made the row, if the user chose to keep it
        "loaded": pa.string(),  # JSON
        "noise": pa.float64(),
        "fit_key": pa.string(),
        "scorer": pa.string(),
        # These three stand only in the first row of a fit.
        "data": pa.string(),
        "labels": pa.binary(),
        "support": pa.binary(),
    }
)


class FitLog:
    def __init__(self, study_folder: Path) -> None:
        self.folder = study_folder / "fits"
        self.damaged: list[Path] = []
        self._parts: dict[Path, pa.Table] = {}
        self._next = 0
        while not self._read():
            pass

    def _read(self) -> bool:
        """False if a running study merged its parts meanwhile."""
        self._parts = {}
        self.damaged = []
        for path in sorted(self.folder.glob("[0-9]" * 8 + "-*.parquet")):
            self._next = int(path.name[:8]) + 1
            try:
                raw = path.read_bytes()
                if _digest(raw) != path.stem[9:]:
                    raise Damaged(path)
                self._parts[path] = _migrated(read_parquet(path, raw))
            except FileNotFoundError:
                if not path.is_symlink():
                    return False
            except Damaged:
                self.damaged.append(path)
        return True

    def append(self, records: Iterable[FitRecord]) -> None:
        rows = [row for record in records for row in record.rows()]
        if rows:
            self._write(pa.Table.from_pylist(rows, schema=SCHEMA))

    def extend(self, rows: pa.Table) -> None:
        """Add whole fits from a log's table."""
        if len(rows):
            self._write(rows)

    def keys(self) -> set[str]:
        return {key for part in self._parts.values() for key in part["key"].unique().to_pylist()}

    def keys_of_fits(self, fit_keys: Collection[str]) -> set[str]:
        """The keys under which these fits are stored, each with its own metrics."""
        wanted = pa.array(fit_keys, pa.string())
        parts = (part.filter(pc.is_in(part["fit_key"], wanted)) for part in self._parts.values())
        return {key for part in parts for key in part["key"].unique().to_pylist()}

    def without(self, keys: Collection[str]) -> "FitLog":
        """A view to read from, as if those keys had been dropped."""
        view = copy.copy(self)
        if keys:
            unwanted = pa.array(keys, pa.string())
            view._parts = {
                path: part.filter(pc.invert(pc.is_in(part["key"], unwanted)))
                for path, part in self._parts.items()
            }
        return view

    def table(self) -> pa.Table:
        """All rows, except those of attempts that a later one replaced."""
        table = pa.concat_tables([SCHEMA.empty_table(), *self._parts.values()])
        if len(self._parts) < 2:
            return table
        fits = table.select(["key", "replicate"]).to_pandas()
        fits["part"] = np.repeat(range(len(self._parts)), [len(t) for t in self._parts.values()])
        latest = fits.groupby(["key", "replicate"], sort=False)["part"].transform("max")
        return table.filter(pa.array(fits["part"] == latest))

    def finished(self, keys: Iterable[str], n_replicates: int) -> dict[str, np.ndarray]:
        """For each key, which of the first replicates succeeded."""
        keys = list(dict.fromkeys(keys))
        fits = self.table().select(["key", "replicate", "error"]).to_pandas()
        rows = fits["key"].map({key: row for row, key in enumerate(keys)})
        wanted = rows.notna() & (fits["replicate"] < n_replicates)
        done = np.zeros((len(keys), n_replicates), dtype=bool)
        for chosen, state in ((wanted, True), (wanted & fits["error"].notna(), False)):
            done[rows[chosen].to_numpy(int), fits["replicate"][chosen].to_numpy(int)] = state
        return dict(zip(keys, done))

    def merge(self) -> None:
        if len(self._parts) > 1:
            self._replace(self.table())

    def drop(self, keys: Collection[str]) -> None:
        if self.keys() & set(keys):
            self._replace(self.without(keys).table())

    def _replace(self, table: pa.Table) -> None:
        """Replace the parts by one. The new one is written first, so a kill loses nothing."""
        old = list(self._parts)
        self._write(table)
        for path in old:
            path.unlink(missing_ok=True)
            del self._parts[path]

    def _write(self, table: pa.Table) -> None:
        raw = to_bytes(table)
        path = self.folder / f"{self._next:08d}-{_digest(raw)}.parquet"
        with replacing(path) as file:
            file.write(raw)
        self._parts[path] = table
        self._next += 1


def loaded_files(rows: pa.Table) -> dict[str, set[tuple[str, str]]]:
    """By key, the files that plug-ins loaded in the fits of a log's table, with their digests."""
    files: dict[str, set[tuple[str, str]]] = {}
    rows = rows.select(["key", "loaded"]).drop_null()
    for row in rows.group_by(["key", "loaded"]).aggregate([]).to_pylist():
        files.setdefault(row["key"], set()).update(map(tuple, json.loads(row["loaded"])))
    return files


def storable(text: str) -> str:
    """Parquet refuses the lone surrogates that a message can carry."""
    return text.encode(errors="replace").decode()


def _migrated(part: pa.Table) -> pa.Table:
    """Each earlier format lacks some of the last columns."""
    for column in SCHEMA:
        if column.name not in part.column_names:
            part = part.append_column(column, pa.nulls(len(part), column.type))
    return part.cast(SCHEMA)


def _digest(raw: bytes) -> str:
    return hashlib.sha256(raw).hexdigest()[:16]
