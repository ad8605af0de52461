"""Score a stored fit again, from its labels and selected features, without fitting it again."""

import json
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.results.log import FitRecord, Partition, Score

#: What `Partition.support` holds where `get_support` gave something that cannot be stored.
_UNKNOWN = b"?"


class NeedsModel(BaseException):
    """A metric asked for more than is stored. No `Exception`, so that the metric cannot swallow it."""


class StoredModel:
    """Stands in for a fitted estimator. It has only what is stored, and never lets on otherwise.

    Any other attribute raises `NeedsModel`, even under `hasattr`, so that a metric cannot take a
    method for one that lacks the attribute.
    """

    def __init__(self, record: FitRecord, partition: Partition) -> None:
        known: dict[str, Any] = {
            "labels_": _unpacked(partition.labels).astype(np.intp),
            "fit_seconds_": record.seconds,
            "noise_share_": record.noise,
        }
        if partition.support != _UNKNOWN:
            known["get_support"] = partition.support and _support_getter(partition.support)
        object.__setattr__(self, "known", known)

    def __getattribute__(self, name: str) -> Any:
        known = object.__getattribute__(self, "known")
        if name not in known:
            raise NeedsModel(name)
        if known[name] is None:
            raise AttributeError(name)
        return known[name]

    def __setattr__(self, name: str, value: Any) -> None:
        raise NeedsModel(name)


def partition_of(fitted: Any, data_digest: str) -> Partition:
    """What is stored of a fitted estimator."""
    labels = fitted.labels_
    narrow = np.min_scalar_type(-1 - int(abs(labels).max(initial=0)))
    return Partition(data_digest, _packed(labels.astype(narrow)), _packed_support(fitted))


def data_digest(data: Dataset) -> str:
    """Tells whether a generator has given the same data again."""
    checksum = zlib.crc32(np.ascontiguousarray(data.X).data)
    return f"{checksum:08x}"


class EarlierFits:
    """The stored fits that differ from the wanted ones only in their metrics."""

    def __init__(self, rows: pa.Table, units: Iterable[Unit]) -> None:
        """`rows` are the log's."""
        fit_keys = pa.array({unit.fit_key for unit in units}, pa.string())
        rows = rows.filter(pc.is_in(rows["fit_key"], fit_keys))
        #: By fit key and replicate, the rows of the latest record that holds anything of use.
        self._rows: dict[tuple[str, int], list[dict[str, Any]]] = {}
        records: dict[tuple[str, int], list[dict[str, Any]]] = {}
        for row in rows.to_pylist():
            records.setdefault((row["key"], row["replicate"]), []).append(row)
        for own in records.values():
            if any(row["labels"] or row["error"] is None for row in own):
                fit = own[0]["fit_key"], own[0]["replicate"]
                # Earlier records of the very same fit, known by its seconds, may have more scores.
                seconds = own[0]["seconds"]
                self._rows[fit] = own + [
                    r for r in self._rows.get(fit, []) if r["seconds"] == seconds
                ]

    def __bool__(self) -> bool:
        return bool(self._rows)

    def record(self, unit: Unit, replicate: int) -> FitRecord | None:
        """The unit's record with the scores that are already known; None if it needs a new fit."""
        rows = self._rows.get((unit.fit_key, replicate))
        if not rows:
            return None
        stored = next((row for row in rows if row["labels"]), None)
        scores = []
        for name, scorer in unit.scorers.items():
            known = _scores_by(scorer, name, rows)
            if not known and (
                stored is None or getattr(unit.metrics[name].target, "needs_model", False)
            ):
                return None
            scores += known
        first = rows[0]
        return FitRecord(
            key=unit.key,
            replicate=replicate,
            seconds=first["seconds"],
            error=None,
            scores=scores,
            warnings=tuple((first["warnings"] or "").splitlines()),
            loaded=tuple(map(tuple, json.loads(first["loaded"] or "[]"))),
            noise=first["noise"] or 0.0,
            kept_from=first["kept_from"],
            fit_key=unit.fit_key,
            scorers=unit.scorers,
            partition=Partition(*map(stored.__getitem__, Partition._fields)) if stored else None,
        )


def unscored(unit: Unit, record: FitRecord) -> list[str]:
    """The unit's metrics for which the record has no score."""
    scored = {score.metric for score in record.scores}
    return [name for name in unit.metrics if name not in scored]


def _scores_by(scorer: str, name: str, rows: list[dict[str, Any]]) -> list[Score]:
    """What one metric gave in one of the records, under the name that it has now."""
    rows = [row for row in rows if row["scorer"] == scorer and row["error"] is None]
    source = [(row["key"], row["metric"]) for row in rows[:1]]
    return [
        Score(name, row["name"], row["value"], row["x"], row["y"])
        for row in rows
        if (row["key"], row["metric"]) in source
    ]


def _packed_support(fitted: Any) -> bytes | None:
    """None for a method that selects no features."""
    try:
        if not hasattr(fitted, "get_support"):
            return None
        support = fitted.get_support()
        is_list = isinstance(support, list)
        is_storable = is_list or type(support) is np.ndarray
        if not is_storable:
            return _UNKNOWN
        return (b"L" if is_list else b"A") + _packed(np.asarray(support))
    except Exception:  # A metric that asks for the support will meet the same error, and report it.
        return _UNKNOWN


def _support_getter(packed: bytes) -> Any:
    def get_support(*positional: Any, **named: Any) -> Any:
        if positional or named:
            raise NeedsModel("get_support")
        support = _unpacked(packed[1:])
        return support.tolist() if packed[:1] == b"L" else support

    return get_support


def _packed(array: np.ndarray) -> bytes:
    """Its type and its compressed values. A mask of a thousand features takes some sixty bytes."""
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise ValueError("only a vector of numbers is stored")
    return array.dtype.str.encode() + zlib.compress(array.tobytes())


def _unpacked(packed: bytes) -> np.ndarray:
    # Every type that is stored has a name of three characters, such as "<i8".
    return np.frombuffer(zlib.decompress(packed[3:]), packed[:3].decode()).copy()
