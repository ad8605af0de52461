"""Refuse a table or figure that could not be made, before any fit is."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from sparseclust_cli.common.calls import Call
from sparseclust_cli.common.errors import unknown
from sparseclust_cli.rendering.formulas import untypeset
from sparseclust_cli.studies.config.levels import selected
from sparseclust_cli.studies.config.references import Axes
from sparseclust_cli.studies.config.schema import OF_NUMBERS, Config, Exhibit, FigureSpec, TableSpec
from sparseclust_cli.studies.config.strict_yaml import Document, Place
from sparseclust_cli.studies.config.units import Unit

#: The key at fault, and what is wrong with it.
Problems = Iterator[tuple[str, str]]


def declared_result(function: Callable[..., Any]) -> str:
    """A metric's return annotation as text; empty if it has none."""
    annotation = inspect.signature(function).return_annotation
    return "" if annotation is inspect.Signature.empty else str(annotation)


def check_exhibits(config: Config, document: Document, units: list[Unit], axes: Axes) -> None:
    metrics = {name: call.target for unit in units for name, call in unit.metrics.items()}
    is_as_written = not any(place[0] == "grid" for place in document.options)
    for section, exhibits in (("tables", config.tables), ("figures", config.figures)):
        ids = [threshold.id.lower() for threshold in config.thresholds if threshold.id]
        for index, exhibit in enumerate[TableSpec | FigureSpec](exhibits):
            own = [unit for unit in units if _takes_part(unit, exhibit)]
            problems = [
                *_of_layout(exhibit),
                *_of_metrics(exhibit, metrics),
                *_of_truth(exhibit, own, axes),
                *_of_tuning(exhibit, own),
            ]
            if isinstance(exhibit, FigureSpec):
                problems += [*_of_figures_keys(exhibit), *_of_figures_factors(exhibit, axes)]
            if is_as_written and not own:
                problems.append(("where", "no cell that the study runs has this metric here"))
            if exhibit.id and exhibit.id.lower() in ids:
                problems.append(("id", f"two {section} have the id '{exhibit.id}'"))
            ids.append((exhibit.id or "").lower())
            for key, message in problems:
                raise document.error((section, index, key), message)


def check_thresholds(
    config: Config, document: Document, factors: Axes, metrics: dict[str, Call]
) -> None:
    """Check `thresholds` and `until_se`, both of which are about the means of numbers."""
    places: list[tuple[Place, str]] = [(("until_se", name), name) for name in config.until_se]
    places += [(("thresholds", i, "metric"), t.metric) for i, t in enumerate(config.thresholds)]
    for place, name in places:
        if "Curve" in declared_result(metrics[name].target):
            raise document.error(place, f"{place[0]} needs numbers, and '{name}' gives curves")
    if config.min_replicates and not config.until_se:
        raise document.error(("min_replicates",), "min_replicates is of use only with until_se")
    for index, threshold in enumerate(config.thresholds):
        levels = factors.get(threshold.over, [""])
        if not all(type(level) in (int, float) for level in levels):
            problem = (
                f"a threshold needs a factor whose levels are numbers, unlike {threshold.over}"
            )
            raise document.error(("thresholds", index, "over"), problem)


def unprintable_formulas(config: Config) -> Iterator[str]:
    """A caution for each label or caption whose mathematics would come out as typed."""
    texts = [*config.labels.values(), *(spec.get("label") for spec in config.methods.values())]
    texts += [exhibit.caption for exhibit in (*config.tables, *config.figures)]
    texts += [label for figure in config.figures for label in (figure.x_label, figure.y_label)]
    for formula in dict.fromkeys(untypeset(str(text)) for text in texts):
        if formula and formula.startswith("$"):
            yield rf"{formula} will be printed as typed; for mathematics write \({formula[1:-1]}\)"
        elif formula:
            yield f"{formula} will be printed as typed, since it is not a simple formula"


def _takes_part(unit: Unit, exhibit: Exhibit) -> bool:
    has_metric = not unit.metrics.keys().isdisjoint(exhibit.metric)
    return has_metric and selected(exhibit.where, unit.levels | {"method": unit.name})


def _of_layout(exhibit: TableSpec | FigureSpec) -> Problems:
    if isinstance(exhibit, TableSpec):
        # `method` is in the rows by default, and gives way if it is asked for in the columns.
        rows = exhibit.rows if "rows" in exhibit.model_fields_set else []
        placed = [*rows, *exhibit.columns]
        repeated = [axis for axis in placed if placed.count(axis) > 1]
        if exhibit.spread == "sd" and exhibit.measure not in ("mean", "bias"):
            yield "spread", f"the measure {exhibit.measure} has no sd; use se or interval"
    else:
        sides = [axis for axis in (exhibit.x, exhibit.y) if axis]
        repeated = [axis for axis in sides if [*sides, *exhibit.panels].count(axis) > 1]
        placed = [*sides, *exhibit.panels, exhibit.colour]
    if repeated:
        yield "", f"{repeated[0]} is placed twice"
    if exhibit.best_over in ("method", "metric"):
        yield (
            "best_over",
            f"best_over takes a factor that tunes a method, and not {exhibit.best_over}",
        )
    if exhibit.best_over in placed:
        yield "best_over", f"{exhibit.best_over} cannot be shown, since best_over picks one level"


def _of_metrics(exhibit: TableSpec | FigureSpec, metrics: dict[str, Any]) -> Problems:
    for name in exhibit.metric:
        result = declared_result(metrics[name])
        gives_curves = "Curve" in result
        gives_numbers = not gives_curves and any(
            word in result for word in ("float", "int", "bool")
        )
        if (gives_curves or gives_numbers) and (message := exhibit.mismatch(name, gives_curves)):
            yield "metric", message
    # The other measures have a good direction of their own: a small error.
    compares = exhibit.kind == "ranks" if isinstance(exhibit, FigureSpec) else exhibit.mark_best
    compared = exhibit.metric if compares else []
    if exhibit.best_over:
        compared = compared or exhibit.metric[:1]
    if exhibit.measure == "mean" or (exhibit.measure == "rate" and exhibit.truth is None):
        for name in compared:
            if not getattr(metrics[name], "better", None):
                yield (
                    "metric",
                    f"no score on '{name}' is the best, since it has no good direction; "
                    "give it one with @metric(better=...)",
                )


def _of_tuning(exhibit: Exhibit, units: list[Unit]) -> Problems:
    """The best level of a factor that changes the data would only be the easiest data."""
    data: dict[str, set[str]] = {}
    for unit in units if exhibit.best_over else ():
        others = [level for name, level in unit.levels.items() if name != exhibit.best_over]
        own = unit.depends_on["data settings"] + unit.depends_on["data file"]
        data.setdefault(repr([unit.name, others]), set()).add(own)
    if any(len(kinds) > 1 for kinds in data.values()):
        yield (
            "best_over",
            f"best_over takes a factor that tunes a method, and {exhibit.best_over} changes the data",
        )


def _of_truth(exhibit: Exhibit, units: list[Unit], axes: Axes) -> Problems:
    truth = exhibit.truth
    if not isinstance(truth, str) or truth in axes["metric"]:
        return
    if truth.startswith("$data."):
        if not all(truth in unit.truths or unit.source.absent for unit in units):
            yield "truth", f"{truth} is not a number in every cell"
    elif truth not in axes:
        names = [*(name for name in axes if name not in ("method", "metric")), *axes["metric"]]
        yield "truth", unknown("factor or metric", truth, names)
    elif not all(isinstance(level, int | float) for level in axes[truth]):
        yield "truth", f"the levels of {truth} are not numbers"


def _of_figures_keys(figure: FigureSpec) -> Problems:
    if figure.y and figure.kind != "heatmap":
        yield "y", "only a heatmap takes y; other figures show the metric there"
    if figure.histogram and figure.kind != "density":
        yield "histogram", "only a density takes a histogram"
    if figure.kind in OF_NUMBERS and "series" in (figure.x, figure.colour, *figure.panels):
        yield "", f"only curves have a series, and a {figure.kind} figure draws numbers"
    if figure.measure != "mean":
        if figure.kind not in ("line", "heatmap", "nested_loop"):
            yield "measure", f"a {figure.kind} figure cannot show the measure {figure.measure}"
        if figure.spread in ("sd", "quartiles"):
            yield (
                "spread",
                f"the measure {figure.measure} has no {figure.spread}; use se or interval",
            )


def _of_figures_factors(figure: FigureSpec, axes: Axes) -> Problems:
    if figure.kind == "ranks" and (len(list(axes["method"])) < 2 or figure.colour != "method"):
        yield "kind", "ranks compares two or more methods"
    if figure.kind == "ranks" and "method" in figure.panels:
        yield "panels", "ranks compares the methods within each panel"
    if figure.kind == "nested_loop" and axes.keys() <= {
        "method",
        "metric",
        figure.colour,
        *figure.panels,
    }:
        yield "kind", "a nested loop needs a factor to run through"
    if figure.kind == "line" and figure.log_x:
        levels = axes.get(str(figure.x), ())
        if not all(isinstance(level, int | float) and level > 0 for level in levels):
            yield "log_x", f"log_x needs positive numbers as the levels of {figure.x}"
