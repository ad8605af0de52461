"""Read a paper's table: factor columns, then method, metric, mean, sd and replicates."""

import csv
import math
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from sparseclust_cli.common.errors import InputError, listing, unknown
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.config.levels import selected
from sparseclust_cli.studies.config.schema import Published

_NUMBERS = ("mean", "sd", "replicates")


def read_published(spec: Published, folder: Path) -> list[dict[str, Any]]:
    """One record for each cell that the config wants from the table."""
    path = _find(spec.table, folder)
    reader = csv.DictReader(decode(path.read_bytes(), remedy="save it as UTF-8")[0].splitlines())
    columns = reader.fieldnames or []
    if lacking := [name for name in ("method", "metric", "mean") if name not in columns]:
        raise InputError(f"{path} lacks the columns {listing(lacking)}")
    for name in spec.where.keys() - set(columns):
        raise InputError(unknown("column", name, columns))
    records = []
    for row in reader:
        levels = {
            key: spec.rename.get(row[key], row[key]) for key in columns if key not in _NUMBERS
        }
        if selected(spec.where, levels):
            try:
                records.append({"levels": levels, **_numbers(row, spec)})
            except (InvalidOperation, ValueError, TypeError):
                raise InputError(f"{path}, line {reader.line_num}: expected numbers") from None
    return records


def _find(table: str, folder: Path) -> Path:
    name = table.removesuffix(".csv") + ".csv"
    for path in (folder / name, bundled.PUBLISHED / name):
        if path.is_file():
            return path
    known = sorted(path.stem for path in bundled.PUBLISHED.glob("*.csv"))
    raise InputError(unknown("published table", table, known))


def _numbers(row: dict[str, str], spec: Published) -> dict[str, Any]:
    mean = Decimal(row["mean"])
    sd, replicates = (float(row[key]) if row.get(key) else None for key in ("sd", "replicates"))
    if not all(math.isfinite(value) for value in (float(mean), sd or 0, replicates or 0)):
        raise ValueError
    tolerance = spec.tolerance
    return {
        "mean": float(mean),
        "decimals": -int(mean.as_tuple().exponent),
        "sd": sd,
        "se": sd / math.sqrt(replicates) if sd is not None and replicates else None,
        "tolerance": tolerance.get(row["metric"]) if isinstance(tolerance, dict) else tolerance,
        "judge": spec.judge,
        "diagnostic": spec.diagnostic,
    }
