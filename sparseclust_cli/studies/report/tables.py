"""Lay a study's numbers out as tables: the config's own, paired differences, and times."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import Grid, Span, Text
from sparseclust_cli.studies.config.levels import spelling
from sparseclust_cli.studies.config.schema import TableSpec
from sparseclust_cli.studies.report import exhibits
from sparseclust_cli.studies.report.exhibits import ShownTable
from sparseclust_cli.studies.report.wording import decimals_for, fixed, joined
from sparseclust_cli.studies.results import contrasts, measures
from sparseclust_cli.studies.results.summary import Results, rows_where
from sparseclust_cli.studies.results.verdicts import DEPARTURES

Cell = Mapping[str, Any]

MATCHED = "\N{CHECK MARK}"
MISSED = "\N{BALLOT X}"
#: With more rivals than this, and few cells, the paired differences have a row for each rival.
_MOST_RIVALS_ACROSS = 6
#: With more pairs of columns than this, the paper's spread is left to the CSV file.
_MOST_WITH_PUBLISHED_SPREAD = 2
#: The columns of a table's CSV file after the factors, by their working names.
_EXPORTED = {
    "method": "method",
    "metric": "metric",
    "_measure": "measure",
    "mean": "estimate",
    "se": "se",
    "_low": "lower",
    "_high": "upper",
    "sd": "sd",
    "n": "n",
    "_p": "p_value",
    "_clear": "significant",
    "_best": "best",
    "_tied": "tied_with_best",
    "published": "published",
    "published_sd": "published_sd",
    "verdict": "verdict",
    "role": "role",
}


def result_table(results: Results, table: TableSpec, index: int) -> ShownTable:
    """One of the config's tables, to which there is no `exhibits.obstacle_to`."""
    cells = exhibits.estimates_of(results, table)
    if table.mark_best:
        cells = _with_best_marked(results, table, cells)
    entries = _Entries(results, table, cells)
    has_published = cells["published"].notna().any()
    sides = {"Ours": entries.ours, "Paper": entries.published}
    # The tuning level differs from entry to entry, so it is no axis of the layout.
    laid_out = cells.rename(columns={table.best_over: "_level"})
    grid = pivot(
        results,
        laid_out,
        rows=[axis for axis in table.rows if axis not in table.columns],
        columns=table.columns,
        entries=sides if has_published else {"": entries.ours},
        metrics=table.metric,
        only_heading=measures.NAMES[table.measure].capitalize(),
    )
    if table.best_over:
        is_tuned = cells["method"].isin(results.tuned_by.get(table.best_over, ()))
        cells[table.best_over] = cells[table.best_over].astype(object).where(is_tuned)
    unused = [] if has_published else ["published", "published_sd", "verdict", "role"]
    unused += [] if table.measure in ("mean", "bias") else ["sd"]
    return ShownTable(
        **exhibits.naming(results, table, index),
        notes=list(entries.notes()),
        grid=grid,
        numbers=_exported(results, cells.drop(columns=unused).assign(_measure=table.measure)),
    )


def _with_best_marked(results: Results, table: TableSpec, cells: pd.DataFrame) -> pd.DataFrame:
    rows = exhibits.replicates_of(results, table)
    losses = rows.assign(value=exhibits.losses_of(results, table, rows)).dropna(subset="value")
    if losses.empty:
        return cells
    cell = [axis for axis in (*results.factors, "metric") if axis != table.best_over]
    marks = contrasts.best_and_tied(losses, cell, "replicate", results.has_fixed_data)
    marks = marks.astype(cells[[*cell, "method"]].dtypes.to_dict())
    cells = cells.merge(marks, on=[*cell, "method"], how="left")
    # One replicate gives no test, so only the best entry itself is marked.
    return cells.assign(
        _best=cells["_best"].eq(True), _tied=cells["_tied"].eq(True) & (cells["n"] > 1)
    )


class _Entries:
    """The text of each entry of one table, and the notes that explain it."""

    def __init__(self, results: Results, table: TableSpec, cells: pd.DataFrame) -> None:
        self._results = results
        self._table = table
        self._cells = cells
        self._spread = table.spread or ("sd" if table.measure == "mean" else "se")
        self._decimals = {metric: self._decimals_of(own) for metric, own in cells.groupby("metric")}
        n_columns = len(cells[table.columns].drop_duplicates()) if table.columns else 1
        self._has_room = n_columns <= _MOST_WITH_PUBLISHED_SPREAD
        self._tuned = results.tuned_by.get(str(table.best_over), set())

    def ours(self, cell: Cell) -> Text:
        if not cell["n"] and cell["failed"]:
            return f"all {cell['failed']} failed"
        if not cell["n"]:
            return "not run" if str(cell["verdict"]) == "not run" else "no value"
        decimals = self._decimals[cell["metric"]]
        text = "no value" if pd.isna(cell["mean"]) else fixed(cell["mean"], decimals)
        if cell["n"] > 1 and self._spread != "none":
            columns = ["_low", "_high"] if self._spread == "interval" else [self._spread]
            text += f" ({', '.join(fixed(cell[column], decimals) for column in columns)})"
        remarks = _short_count(cell["n"], cell["_planned"], "fits")
        if cell["method"] in self._tuned:
            remarks += (
                f" [{self._results.labels.level(str(self._table.best_over), cell['_level'])}]"
            )
        is_marked = cell.get("_best") or cell.get("_tied")
        return [Span(text, "strong"), remarks] if is_marked else text + remarks

    def published(self, cell: Cell) -> Text:
        if pd.isna(cell["published"]):
            return ""
        decimals = max(int(cell["_decimals"]), 0)
        text = f"{cell['published']:.{decimals}f}"
        spread = self._spread if self._has_room else "none"
        if spread == "sd" and not pd.isna(cell["published_sd"]):
            # Papers print both to the same decimals, as a rule.
            sd = cell["published_sd"]
            text += f" ({sd:.{decimals}f})" if round(sd, decimals) == sd else f" ({sd:g})"
        elif spread == "se" and not pd.isna(cell["_published_se"]):
            text += f" ({fixed(cell['_published_se'], self._decimals[cell['metric']])})"
        if cell["verdict"] in (*DEPARTURES, "failed"):
            return Span(f"{text} {MISSED}", "alert")
        return Span(f"{text} {MATCHED}" if cell["verdict"] == "matches" else text, "muted")

    def notes(self) -> Iterator[str]:
        results = self._results
        table = self._table
        yield f"{self._what_an_entry_is()} {exhibits.truth_note(results, table)}".strip()
        if table.best_over:
            yield exhibits.hindsight_note(results, table)
        if table.mark_best:
            yield self._what_bold_means()
        compared = self._cells[self._cells["published"].notna()]
        has_match = compared["verdict"].eq("matches").any()
        if compared["verdict"].isin([*DEPARTURES, "failed"]).any():
            also = f", and {MATCHED} one that we do" if has_match else ""
            yield f"{MISSED} marks a published value that we do not match{also}."
        elif has_match:
            yield f"{MATCHED} marks a published value that we match."
        second_looks = compared["method"][compared["role"].fillna("") == "diagnostic"].unique()
        if len(second_looks):
            methods = joined(map(results.labels.method, second_looks))
            yield f"The values beside {methods} are a second look, and are not counted again."

    def _what_an_entry_is(self) -> str:
        counts = self._cells["n"][self._cells["n"] > 0]
        if not counts.max() > 1:
            return "Each entry is from one replicate."
        unit = "seed" if self._results.has_fixed_data else "replicate"
        replicates = count(counts.max(), unit)
        if counts.min() < counts.max():
            replicates = f"{counts.min()} to {replicates}"
        spreads = {
            "sd": ", with the standard deviation in parentheses",
            "se": ", with its Monte Carlo standard error in parentheses",
            "interval": ", with its 95% interval in parentheses",
            "none": "",
        }
        measure = measures.NAMES[self._table.measure]
        return f"Each entry is the {measure} over {replicates}{spreads[self._spread]}."

    def _what_bold_means(self) -> str:
        if not self._cells["n"].max() > 1:
            return "Bold marks the best method in each setting."
        over = " over seeds" if self._results.has_fixed_data else ""
        return (
            f"Bold marks the best method in each setting, and those that paired t tests{over} "
            "cannot tell from it (5% level for the whole table, by Bonferroni's correction)."
        )

    def _decimals_of(self, cells: pd.DataFrame) -> int:
        if self._table.digits is not None:
            return self._table.digits
        shows_error = self._spread in ("se", "interval")
        return _decimals(cells, cells["se"][cells["se"] > 0].median() if shows_error else np.nan)


def paired_table(results: Results, metric: str) -> ShownTable | None:
    """Each other method less the reference, on the same data sets."""
    scored = rows_where(results.cells, {"metric": [metric]})
    ran = set(scored["method"][scored["n"] > 0])
    reference = next(m for m in (results.config.reference, *results.config.methods) if m in ran)
    others = [name for name in results.config.methods if name in ran and name != reference]
    pairs = contrasts.paired(results, metric, {"method": others}, {"method": reference})
    if pairs.empty:
        return None
    cells = measures.summarise(pairs, [*results.factors, "method"])
    cells["_planned"] = results.planned(cells)
    # A standard error over seeds says nothing about which method would do better on other data.
    is_simulated = ~_on_fixed_data(results, cells)
    is_tested = is_simulated & (cells["n"] > 1).to_numpy()
    cells["_p"] = np.where(is_tested, contrasts.p_values(cells), np.nan)
    cells["_clear"] = False
    cells.loc[is_tested, "_clear"] = contrasts.holm(cells["_p"].to_numpy()[is_tested])
    decimals = _decimals(scored, cells["se"][cells["se"] > 0].median())

    def entry(cell: Cell) -> Text:
        text = fixed(cell["mean"], decimals, sign="+")
        if cell["n"] > 1:
            text += f" ({fixed(cell['se'], decimals)})"
        short = _short_count(cell["n"], cell["_planned"], "pairs")
        return [Span(text, "strong"), short] if cell["_clear"] else text + short

    few_cells = len(results.factors) < 2 and len(cells) <= 10 * len(others)
    if not results.factors or (few_cells and len(others) > _MOST_RIVALS_ACROSS):
        grid = pivot(results, cells, rows=["method"], columns=results.factors, entries={"": entry})
    else:
        grid = pivot(results, cells, rows=results.factors, columns=["method"], entries={"": entry})
    labels = results.labels
    return ShownTable(
        stem="0-paired-differences",
        title=f"{labels.metric(metric)}, minus that of {labels.method(str(reference))}",
        notes=list(_paired_notes(cells, is_simulated)),
        grid=grid,
        numbers=_exported(results, cells.assign(metric=metric)),
    )


def _on_fixed_data(results: Results, cells: pd.DataFrame) -> np.ndarray:
    def place(levels: Cell) -> tuple[str, ...]:
        return tuple(spelling(levels[factor]) for factor in results.manifest.factors)

    fixed_cells = {place(unit.levels) for unit in results.manifest.units if unit.has_fixed_data}
    return np.array([place(cell) in fixed_cells for cell in cells.to_dict("records")])


def _paired_notes(cells: pd.DataFrame, is_simulated: np.ndarray) -> Iterator[str]:
    if cells["n"].max() == 1:
        yield "Each entry is the difference on the same data, in one replicate."
        return
    yield "Each entry is the mean difference on the same data, with its standard error in parentheses."
    if n_tests := int(cells["_p"].notna().sum()):
        test = "a paired t test at the 5% level"
        if n_tests > 1:
            test += f", with Holm's correction for the {n_tests:,} comparisons"
        which = "Bold marks those that are" if cells["_clear"].any() else "None is"
        yield f"{which} significant by {test}."
    if not is_simulated.all():
        yield (
            "On a fixed data set the standard error is over seeds. It does not say which method "
            "would do better on other data, so no such difference is tested."
        )


def timing_table(results: Results) -> ShownTable | None:
    if results.fits.empty:
        return None
    fits = results.fits.assign(
        seconds=results.fits["seconds"].where(results.fits["status"] == "ok")
    )
    seconds = fits.groupby("method", sort=False)["seconds"]
    numbers = pd.DataFrame(
        {
            "fits": seconds.size(),
            "succeeded": seconds.count(),
            "median_seconds": seconds.median(),
            "q90_seconds": seconds.quantile(0.9),
            "total_seconds": seconds.sum(min_count=1),
        }
    ).reset_index()
    # Two significant digits for the quickest method, and no finer than a tenth of a millisecond.
    decimals = [
        min(max(decimals_for(numbers[name].min()) - 1, 0), 4) for name in numbers.columns[3:]
    ]
    rows: list[list[Text]] = []
    for method, n_fits, n_succeeded, *times in numbers.itertuples(index=False):
        label = results.labels.method(method)
        if n_succeeded:
            done = f"{n_fits:,}" if n_succeeded == n_fits else f"{n_succeeded:,} of {n_fits:,}"
            rows.append([label, done, *map(fixed, times, decimals)])
        else:
            rows.append([label, f"all {n_fits:,} failed", "", "", ""])
    header = [results.labels.factor("method"), "Fits", "Median", "90th percentile", "Total"]
    return ShownTable(
        stem="0-times", title="Seconds per fit", grid=Grid(header, rows), numbers=numbers
    )


def pivot(
    results: Results,
    cells: pd.DataFrame,
    *,
    rows: Sequence[str],
    columns: Sequence[str],
    entries: Mapping[str, Callable[[Cell], Text]],
    metrics: Sequence[str] = (),
    only_heading: str = "Value",
) -> Grid:
    """A grid in which each cell fills one column for each of `entries`, under that heading.

    Any axis that varies and that the layout omits joins the rows, so that no cell is hidden.
    """
    labels = results.labels
    unplaced = [a for a in exhibits.axes_of(results) if a in cells and a not in (*rows, *columns)]
    varying = [axis for axis in unplaced if cells[axis].nunique(dropna=False) > 1]
    rows = [axis for axis in (*varying, *rows) if cells[axis].notna().any()]
    placed = {(_key(cell, rows), _key(cell, columns)): cell for cell in cells.to_dict("records")}
    row_keys = results.in_order(rows, {key for key, _ in placed}, metrics)
    column_keys = results.in_order(columns, {key for _, key in placed}, metrics)
    body: list[list[Text]] = []
    breaks = []
    for index, key in enumerate(row_keys):
        above = row_keys[index - 1] if index else ()
        # A level is printed only where it, or one to its left, changes.
        line: list[Text] = [
            "" if level is None or key[:end] == above[:end] else labels.level(axis, level)
            for end, (axis, level) in enumerate(zip(rows, key), 1)
        ]
        for column in column_keys:
            cell = placed.get((key, column))
            line += [entry(cell) if cell else "" for entry in entries.values()]
        body.append(line)
        if index and len(rows) > 1 and key[0] != above[0]:
            breaks.append(index)
    if len(breaks) == len(body) - 1:
        breaks = []
    headings = [
        labels.place({axis: level for axis, level in zip(columns, key) if level is not None})
        for key in column_keys
    ]
    corner = [labels.factor(axis) for axis in rows]
    if len(entries) == 1:
        header = [heading or only_heading for heading in headings]
        return Grid([*corner, *header], body, len(rows), breaks=breaks)
    groups = [(heading, len(entries)) for heading in headings] if any(headings) else []
    header = [name for _ in headings for name in entries]
    return Grid([*corner, *header], body, len(rows), groups, breaks)


def _key(cell: Cell, axes: Sequence[str]) -> tuple[Any, ...]:
    return tuple(None if pd.isna(cell[axis]) else cell[axis] for axis in axes)


def _decimals(cells: pd.DataFrame, error: float) -> int:
    """What `decimals_for` gives the largest entry, and no fewer than the paper prints."""
    printed = cells["_decimals"][cells["published"].notna()].median()
    own = decimals_for(cells["mean"].abs().max(), error)
    return own if pd.isna(printed) else max(own, int(printed))


def _short_count(n: int, planned: int, things: str) -> str:
    return f" [{n} of {planned} {things}]" if n < planned else ""


def _exported(results: Results, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells' numbers, under the names that a CSV file gives them."""
    factors = [factor for factor in results.factors if cells[factor].notna().any()]
    clashing = {factor: f"grid.{factor}" for factor in factors if factor in _EXPORTED.values()}
    kept = [*factors, *(column for column in _EXPORTED if column in cells)]
    return cells[kept].rename(columns=_EXPORTED | clashing)
