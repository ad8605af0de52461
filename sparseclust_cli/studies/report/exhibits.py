"""The numbers behind a study's tables and figures, which are together called its exhibits."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sparseclust_cli.rendering.document import Grid
from sparseclust_cli.studies.config.levels import as_level, selected
from sparseclust_cli.studies.config.schema import OF_CURVES, Exhibit, FigureSpec, TableSpec
from sparseclust_cli.studies.report.wording import flat, joined
from sparseclust_cli.studies.results import measures
from sparseclust_cli.studies.results.summary import Results, rows_where

#: By default the last factor runs across a table, unless it has more levels than this.
_MOST_COLUMNS = 8
#: By default only this many metrics get a figure.
_MOST_FIGURES = 3


@dataclass(frozen=True, kw_only=True)
class Shown:
    """An exhibit that is ready for a page, or for a file of its own."""

    #: Its files' name, without a suffix.
    stem: str
    #: Its heading on the study's page.
    title: str
    #: The first sentence of its caption in someone's paper; by default the title.
    caption: str = ""
    #: Sentences on how to read it.
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class ShownTable(Shown):
    grid: Grid
    #: The same numbers unrounded, with a row for each entry.
    numbers: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class ShownFigure(Shown):
    path: Path
    #: The width and the height, in inches.
    size: tuple[float, float]


class Obstacle(NamedTuple):
    """Why an exhibit cannot be shown."""

    exhibit: str
    reason: str
    #: Whether the config is at fault. Otherwise this run merely lacks the results.
    is_error: bool

    def __str__(self) -> str:
        return f"{self.exhibit} cannot be shown: {self.reason}"


def declared_tables(results: Results) -> list[TableSpec]:
    """The config's tables, or else one for each metric."""
    if results.config.tables:
        return results.config.tables
    cells = results.cells
    across = [name for name in results.factors[-1:] if cells[name].nunique() <= _MOST_COLUMNS]
    rows = [name for name in results.factors if name not in across]
    if len(results.config.methods) > 1 or not rows:
        rows.append("method")
    # Papers print standard deviations, so ours stand beside theirs.
    spread: Any = "sd" if results.manifest.published else "se"
    return [
        TableSpec(metric=[metric], rows=rows, columns=across, spread=spread)
        for metric in cells["metric"].unique()
    ]


def declared_figures(results: Results) -> list[FigureSpec]:
    """The config's figures, or else one for each of its first metrics and each curve."""
    if results.config.figures:
        return results.config.figures
    factors = list(results.manifest.factors)
    layout: dict[str, Any] = {"x": factors[0]} if factors else {"kind": "dots"}
    scored = results.cells["metric"][results.cells["n"] > 0].unique().tolist()
    # A benchmark draws its own figures of numbers.
    numbers = [] if results.config.benchmark else scored[:_MOST_FIGURES]
    return [
        *(FigureSpec(metric=[metric], **layout) for metric in numbers),
        *(
            FigureSpec(kind="curve", metric=[metric])
            for metric in results.curves["metric"].unique()
        ),
    ]


def naming(results: Results, exhibit: Exhibit, index: int) -> dict[str, Any]:
    """The `stem`, `title` and `caption` of the table or figure at this place, counted from 1."""
    subject = flat(exhibit.caption) or _default_caption(results, exhibit)
    if exhibit.best_over:
        subject = f"{subject.removesuffix('.')}, tuned in hindsight"
    title = caption = subject
    if exhibit.name:
        title = f"{exhibit.name}: {subject}"
        if paper := exhibit.paper or results.config.paper:
            caption = f"{subject.removesuffix('.')}, after {exhibit.name} of {paper}"
    stem = exhibit.id or f"{index}-{slug(exhibit.name or exhibit.metric[0])}"
    return {"stem": stem, "title": title, "caption": caption}


def _default_caption(results: Results, exhibit: Exhibit) -> str:
    """Its metrics, and the levels to which `where` holds it, since nothing else may show them."""
    caption = joined(measure_label(results, exhibit, metric) for metric in exhibit.metric)
    held = _held_levels(exhibit)
    return f"{caption} ({results.labels.place(held)})" if held else caption


def slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower())[:40].strip("-")


def measure_label(results: Results, exhibit: Exhibit, metric: str) -> str:
    """What an axis or a title calls the metric, as this exhibit summarises it."""
    label = results.labels.metric(metric)
    if exhibit.measure == "rate" and exhibit.truth is not None:
        return f"{label}: share correct"
    short = {"bias": "bias", "empirical_se": "empirical SE", "rmse": "RMSE"}.get(exhibit.measure)
    return f"{label}: {short}" if short else label


def draws_curves(results: Results, figure: FigureSpec) -> bool:
    """Whether it shows curves and not numbers. A heatmap shows whichever its metric gives."""
    gives_curves = results.curves["metric"].isin(figure.metric).any()
    return figure.kind in OF_CURVES or (figure.kind == "heatmap" and bool(gives_curves))


def may_blame_config(results: Results) -> bool:
    """Earlier releases left out what they could not draw, and their results must still get a report."""
    return results.manifest.format_version > 3


def obstacle_to(results: Results, exhibit: TableSpec | FigureSpec, index: int) -> Obstacle | None:
    """What keeps an exhibit from being made. Only the results show what a plug-in's metric gives."""
    kind = "table" if isinstance(exhibit, TableSpec) else "figure"
    name = f"The config's {kind} {index} ({naming(results, exhibit, index)['title']})"
    is_error = may_blame_config(results)
    where = {**exhibit.where, "metric": exhibit.metric}
    numbers = rows_where(results.replicates, where).dropna(subset="value")
    curves = rows_where(results.curves, where)
    for rows, gives_curves in ((numbers, False), (curves, True)):
        for metric in rows["metric"].unique():
            if reason := exhibit.mismatch(metric, gives_curves):
                return Obstacle(name, reason, is_error)
    if (
        exhibit.measure == "rate"
        and exhibit.truth is None
        and not numbers["value"].isin([0, 1]).all()
    ):
        reason = "a rate needs values of 0 and 1, or else a truth for the metric to equal"
        return Obstacle(name, reason, is_error)
    if isinstance(exhibit, TableSpec):
        has_content = len(estimates_of(results, exhibit)) > 0
    else:
        rows = curves_of(results, exhibit) if len(curves) else replicates_of(results, exhibit)
        rows = rows[rows["metric"].isin(exhibit.metric)]
        has_content = len(rows) > 0 and exhibit.colour in rows
        if exhibit.kind == "ranks":
            has_content = len(complete_blocks(results, rows, exhibit.best_over)) > 0
    if has_content:
        return None
    if _was_fully_run(results, exhibit):
        return Obstacle(
            name, "its fits were made, but they gave no values that it can show", is_error
        )
    return Obstacle(name, "this run has no results for it", is_error=False)


def _was_fully_run(results: Results, exhibit: TableSpec | FigureSpec) -> bool:
    units = results.manifest.units
    chosen = [
        unit for unit in units if selected(exhibit.where, unit.levels | {"method": unit.method})
    ]
    where = {factor: levels for factor, levels in exhibit.where.items() if factor in results.units}
    rows = rows_where(results.replicates, where)
    n_done = len(rows.drop_duplicates([*results.manifest.factors, "method"]))
    replicate = exhibit.replicate if isinstance(exhibit, FigureSpec) else None
    has_replicate = (replicate or 0) < results.config.replicates
    return has_replicate and 0 < len(chosen) == n_done and rows["error"].isna().all()


def axes_of(results: Results) -> list[str]:
    """The columns that together name an entry."""
    return [*results.factors, "method", "metric"]


def curves_of(results: Results, figure: FigureSpec) -> pd.DataFrame:
    """The points to draw. Only the kind "curve" can average them over the replicates."""
    metrics = [*figure.metric, figure.histogram] if figure.histogram else figure.metric
    rows = rows_where(results.curves, {**figure.where, "metric": metrics})
    if figure.replicate is not None:
        return rows[rows["replicate"] == figure.replicate]
    return rows if figure.kind == "curve" else rows[rows["replicate"] == rows["replicate"].min()]


def replicates_of(results: Results, exhibit: Exhibit) -> pd.DataFrame:
    """The replicates behind an exhibit, with `value` as `measures.summarise` wants it."""
    rows = rows_where(results.replicates, {**exhibit.where, "metric": exhibit.metric})
    rows = rows[[*axes_of(results), "replicate", "value"]].reset_index(drop=True)
    if exhibit.truth is not None:
        errors = rows["value"] - _truth(results, rows, exhibit.truth)
        is_rate = exhibit.measure == "rate"
        rows["value"] = (errors == 0).astype(float).where(errors.notna()) if is_rate else errors
    rows = rows.dropna(subset="value")
    return _at_best_level(results, exhibit, rows) if exhibit.best_over and len(rows) else rows


def estimates_of(results: Results, exhibit: Exhibit) -> pd.DataFrame:
    """The summary's rows for an exhibit, with its own measure in place of the mean.

    Cells without a value stay, so that they can show as failed or not run.
    """
    axes = axes_of(results)
    cells = rows_where(results.cells, {**exhibit.where, "metric": exhibit.metric})
    rows = replicates_of(results, exhibit)
    found = measures.summarise(rows, axes, exhibit.measure)
    if exhibit.measure == "mean":
        # The mean of an event is a rate, and Student's interval could reach beyond 0 or 1.
        is_rate = found["metric"].isin([name for name in exhibit.metric if results.is_rate(name)])
        ends = ["_low", "_high"]
        found.loc[is_rate, ends] = measures.summarise(rows, axes, "rate").loc[is_rate, ends]
    found = found.astype(cells[axes].dtypes.to_dict())
    cells = cells.drop(columns=["mean", "sd", "se", "n"]).merge(found, on=axes, how="left")
    cells["n"] = cells["n"].fillna(0).astype(int)
    if exhibit.best_over:
        entry = [axis for axis in axes if axis != exhibit.best_over]
        cells = cells.assign(_entry=cells.groupby(entry, sort=False, dropna=False).ngroup())
        cells = cells.sort_values(["_entry", "n"], ascending=[True, False]).drop_duplicates(
            "_entry"
        )
    if not (exhibit.is_plain_mean and exhibit.show_published):
        cells["published"] = np.nan
    return cells


def losses_of(results: Results, exhibit: Exhibit, rows: pd.DataFrame) -> pd.Series:
    """For some `replicates_of`, values whose mean in a cell is the lower, the better it does."""
    losses = pd.Series(np.nan, index=rows.index)
    for metric, own in rows.groupby("metric", sort=False):
        better = results.manifest.metrics[metric].better if exhibit.truth is None else "higher"
        losses[own.index] = measures.losses(own, axes_of(results), exhibit.measure, better)
    return losses


def complete_blocks(
    results: Results, rows: pd.DataFrame, ignoring: str | None = None
) -> pd.DataFrame:
    """The rows of those data sets on which every method has a value, if there are several methods."""
    block = [axis for axis in (*results.factors, "metric", "replicate") if axis != ignoring]
    size = rows.groupby(block, dropna=False)["method"].transform("size")
    n_methods = rows.groupby("metric")["method"].transform("nunique")
    return rows[(size == n_methods) & (n_methods > 1)]


def hindsight_note(results: Results, exhibit: Exhibit) -> str:
    labels = results.labels
    tuned = results.tuned_by.get(str(exhibit.best_over), set())
    names = [labels.method(name) for name in results.config.methods if name in tuned]
    who = (
        f"{joined(names)} is shown at its"
        if len(names) == 1
        else "Each tuned method is shown at its"
    )
    by = f", by {labels.metric(exhibit.metric[0])}" if len(exhibit.metric) > 1 else ""
    where = ", which stands in square brackets" if isinstance(exhibit, TableSpec) else ""
    return (
        f"{who} best level of {labels.factor(str(exhibit.best_over))}{by}{where}. That level was "
        "chosen in hindsight, from these same replicates, so the result flatters the method."
    )


def held_note(results: Results, exhibit: Exhibit) -> str:
    """The levels to which `where` holds it, which a caption of the user's own may not mention."""
    held = _held_levels(exhibit)
    return f"Shown for {results.labels.place(held)}." if exhibit.caption and held else ""


def _held_levels(exhibit: Exhibit) -> dict[str, Any]:
    single = {axis: levels for axis, levels in exhibit.where.items() if len(levels) == 1}
    return {axis: as_level(level) for axis, (level,) in single.items() if axis != "metric"}


def truth_note(results: Results, exhibit: Exhibit) -> str:
    truth = exhibit.truth
    if truth is None:
        return ""
    if not isinstance(truth, str):
        return f"The true value is {truth:g}."
    if truth in results.manifest.metrics:
        return f"The true value in each replicate is its {results.labels.metric(truth)}."
    return f"The true value is {results.labels.factor(truth.removeprefix('$data.'))}."


def _truth(results: Results, rows: pd.DataFrame, truth: float | str) -> pd.Series | float:
    """The true value for each of the rows, whose index counts from 0."""
    if not isinstance(truth, str):
        return truth
    fit = [*results.manifest.factors, "method"]
    if truth in results.manifest.metrics:
        known = results.replicates[results.replicates["metric"] == truth]
        added = [name for name in results.factors if name not in fit and known[name].notna().any()]
        fit += [*added, "replicate"]
    elif truth in results.factors:
        return rows[truth].astype(float)
    else:
        values = [unit.truths.get(truth, np.nan) for unit in results.manifest.units]
        known = results.units.assign(value=values)
    return rows[fit].merge(known[[*fit, "value"]], on=fit, how="left")["value"]


def _at_best_level(results: Results, exhibit: Exhibit, rows: pd.DataFrame) -> pd.DataFrame:
    """The first metric chooses the level, and any others are shown at that same level."""
    factor = str(exhibit.best_over)
    others = [name for name in (*results.manifest.factors, "method") if name != factor]
    judged = rows[rows["metric"] == exhibit.metric[0]]
    judged = judged.assign(value=losses_of(results, exhibit, judged))
    scores = judged.groupby([*others, factor], sort=False)["value"].mean().reset_index()
    best = scores.sort_values("value", kind="stable").drop_duplicates(others)
    return rows.merge(best[[*others, factor]], on=[*others, factor])
