"""Lay cells out as tables."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from sparseclust_cli.rendering.document import BREAK, Grid, Span, Text
from sparseclust_cli.studies.config.levels import spelling
from sparseclust_cli.studies.config.schema import Exhibit, Table
from sparseclust_cli.studies.results.contrasts import means, paired
from sparseclust_cli.studies.results.summary import Results, rows_where
from sparseclust_cli.studies.results.verdicts import DEPARTURES

Cell = Mapping[str, Any]


def declared_tables(results: Results) -> list[Table]:
    """The config's tables, or else one for each metric."""
    factors = results.factors
    across = [name for name in factors[-1:] if results.cells[name].nunique() <= 8]
    rows = [*(name for name in factors if name not in across), "method"]
    return results.config.tables or [
        Table(metric=[metric], rows=rows, columns=across)
        for metric in results.cells["metric"].unique()
    ]


def cells_of(results: Results, exhibit: Exhibit) -> pd.DataFrame:
    return rows_where(results.cells, {**exhibit.where, "metric": exhibit.metric})


def title_of(results: Results, exhibit: Exhibit) -> str:
    caption = exhibit.caption or ", ".join(results.label("metric", name) for name in exhibit.metric)
    return f"{exhibit.name}: {caption}" if exhibit.name else caption


def result_table(results: Results, table: Table) -> Grid | None:
    cells = cells_of(results, table)
    if not len(cells):
        return None
    digits = {
        metric: _digits(rows) if table.digits is None else table.digits
        for metric, rows in cells.groupby("metric")
    }
    return pivot(
        results,
        cells,
        table.rows,
        table.columns,
        lambda c: _entry(c, digits[c["metric"]], results.config.replicates),
        table.metric,
    )


def paired_table(results: Results, metric: str, reference: str) -> Grid | None:
    """Each other method less the reference, on the same data sets."""
    others = [name for name in results.config.methods if name != reference]
    pairs = paired(results, metric, {"method": others}, {"method": reference})
    if not len(pairs):
        return None
    cells = means(pairs, [*results.factors, "method"])
    digits = _digits(rows_where(results.cells, {"metric": [metric]}))

    def place(levels: Cell) -> tuple[str, ...]:
        return tuple(spelling(levels[factor]) for factor in results.manifest.factors)

    # A standard error over seeds says nothing about which method would do better on other data.
    fixed = {place(unit.levels) for unit in results.manifest.units if unit.has_fixed_data}

    def entry(cell: Cell) -> Text:
        mean = f"{round(cell['mean'], digits) + 0.0:+.{digits}f}"
        text = f"{mean} ({cell['se']:.{digits}f})" if cell["n"] > 1 else mean
        text += _short_count(cell["n"], results.config.replicates, "pairs")
        clear = cell["n"] > 1 and abs(cell["mean"]) > 3 * cell["se"]
        return Span(text, "strong") if clear and place(cell) not in fixed else text

    wide = len(others) > 6 and len(results.factors) < 2 and len(cells) <= 10 * len(others)
    layout = (
        (["method"], results.factors)
        if wide or not results.factors
        else (results.factors, ["method"])
    )
    return pivot(results, cells, *layout, entry)


def timing_table(results: Results) -> Grid:
    fits = results.fits
    rows = []
    for method, group in fits.groupby("method", sort=False):
        seconds = group["seconds"][group["status"] == "ok"]
        figures = (seconds.median(), seconds.quantile(0.9), seconds.sum())
        times = [f"{value:.3g}" if value < 1000 else f"{value:.0f}" for value in figures]
        done = f"{len(seconds):,} of {len(group):,}"
        rows.append(
            [results.method_label(str(method)), done, *(times if len(seconds) else [""] * 3)]
        )
    return Grid(
        ["method", "fits that succeeded", "median (s)", "90th percentile (s)", "total (s)"], rows
    )


def pivot(
    results: Results,
    cells: pd.DataFrame,
    rows: Sequence[str],
    columns: Sequence[str],
    entry: Callable[[Cell], Text],
    metrics: Sequence[str] = (),
) -> Grid:
    """Any axis that varies and that the layout omits joins the rows, so that no cell is hidden."""
    axes = [axis for axis in (*results.factors, "method", "metric") if axis in cells]
    omitted = [a for a in axes if a not in (*rows, *columns) and cells[a].nunique(dropna=False) > 1]
    rows = [axis for axis in (*omitted, *rows) if cells[axis].notna().any()]
    records = cells.to_dict("records")
    entries = {(_key(cell, rows), _key(cell, columns)): entry(cell) for cell in records}
    row_keys = results.in_order(rows, {key for key, _ in entries}, metrics)
    column_keys = results.in_order(columns, {key for _, key in entries}, metrics)
    body = []
    above = (None,) * len(rows)
    for key in row_keys:
        fresh = [key[: i + 1] != above[: i + 1] for i in range(len(rows))]
        labels = [_label(results, a, v) if new else "" for a, v, new in zip(rows, key, fresh)]
        body.append([*labels, *(entries.get((key, column), "") for column in column_keys)])
        above = key
    header = [_heading(results, columns, key) for key in column_keys]
    return Grid([*rows, *header], body, len(rows))


def _key(cell: Cell, axes: Sequence[str]) -> tuple[Any, ...]:
    return tuple(None if pd.isna(cell[axis]) else cell[axis] for axis in axes)


def _label(results: Results, axis: str, level: Any) -> str:
    return "" if level is None else results.label(axis, level)


def _heading(results: Results, axes: Sequence[str], key: tuple[Any, ...]) -> str:
    parts = (
        _label(results, axis, level) if isinstance(level, str | None) else f"{axis} = {level}"
        for axis, level in zip(axes, key)
    )
    return ", ".join(filter(None, parts)) or "mean"


def _digits(cells: pd.DataFrame) -> int:
    """About three significant digits for the largest mean, and no fewer than the paper prints."""
    printed = cells["_decimals"].median() if cells["_decimals"].notna().any() else 0
    return min(max(digits_for(cells["mean"].abs().max()), int(printed)), 8)


def digits_for(largest: float) -> int:
    """The decimals that give a number about three significant digits."""
    if 0 < largest < 0.1:
        return min(2 - math.floor(math.log10(largest)), 8)
    return 3 if not 1 < largest < math.inf else 2 if largest < 10 else 1


def _entry(cell: Cell, digits: int, planned: int) -> Text:
    lines: list[str | Span] = [_ours(cell, digits, planned)]
    if not pd.isna(cell["published"]):
        published = f"{cell['published']:.{max(int(cell['_decimals']), 0)}f}"
        spread = "" if pd.isna(cell["published_sd"]) else f" ({cell['published_sd']:g})"
        lines += [BREAK, Span(f"paper {published}{spread}", "muted")]
        if cell["n"] and cell["verdict"] != "not judged":
            lines += [
                BREAK,
                Span(cell["verdict"], "strong" if cell["verdict"] in DEPARTURES else "muted"),
                *([] if pd.isna(cell["role"]) else [Span(f" ({cell['role']})", "muted")]),
            ]
    return lines


def _ours(cell: Cell, digits: int, planned: int) -> str:
    if not cell["n"] and cell["_undefined"]:
        return "no value" + _short_count(0, planned, "fits")
    if not cell["n"]:
        return f"all {cell['failed']} failed" if cell["failed"] else "not run"
    text = f"{cell['mean']:.{digits}f}" + (f" ({cell['sd']:.{digits}f})" if cell["n"] > 1 else "")
    return text + _short_count(cell["n"], planned, "fits")


def _short_count(n: int, planned: int, things: str) -> str:
    return f" [{n} of {planned} {things}]" if n < planned else ""
