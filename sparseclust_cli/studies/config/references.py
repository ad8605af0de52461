"""Check that a config's tables, figures, claims and filters name things that exist."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.studies.config.factors import FactorNames
from sparseclust_cli.studies.config.levels import (
    Where,
    as_level,
    describe_levels,
    selected,
    spelling,
)
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.config.strict_yaml import Document, Place, scalar

#: The levels of each factor, of `method` and of `metric`.
Axes = Mapping[str, Iterable[Any]]


def check_filter(where: Where, axes: Axes) -> None:
    for factor, levels in where.items():
        if factor not in axes:
            raise InputError(unknown("factor", factor, axes))
        known = {spelling(level): level for level in axes[factor]}
        for level in levels:
            if spelling(as_level(level)) not in known:
                numeric = all(isinstance(option, int | float) for option in known.values())
                options = ", ".join(map(str, list(known.values())[:30]))
                raise InputError(
                    f"{factor} has no level {level}; choose from {options}"
                    if numeric
                    else unknown(factor, level, known.values())
                )


def check_references(config: Config, document: Document, axes: Axes, added: Axes) -> None:
    """`added` holds factors that only metrics supply, which reports may use but runs may not."""
    runnable = {name: levels for name, levels in axes.items() if name != "metric"}
    reportable = {**added, **axes}
    filters: list[tuple[Place, Where, Axes]] = [(("quick", "only"), config.quick.only, runnable)]
    filters += [(("cases", i, "where"), c.where, runnable) for i, c in enumerate(config.cases)]
    filters += [(place, where, reportable) for place, where in _report_filters(config)]
    if benchmark := config.benchmark:
        factors = {name: levels for name, levels in runnable.items() if name != "method"}
        filters.append((("benchmark",), {benchmark.over: list(benchmark.about)}, factors))
        filters.append((("benchmark",), {"metric": benchmark.metric}, reportable))
    # An option can replace a factor's levels. What the config says of the others then goes unused.
    names = FactorNames(config.grid).of_path
    replaced = {name for path, name in names.items() if ("grid", path) in document.options}
    for place, where, known in filters:
        for factor, levels in where.items():
            try:
                check_filter({factor: [] if factor in replaced else levels}, known)
            except InputError as error:
                raise document.error((*place, factor), str(error)) from None


def check_labels(config: Config, document: Document, axes: Axes, settings: Iterable[str]) -> None:
    """Each label must be of something that the study has. `settings` are those of its data."""
    if any(place[0] in ("grid", "metrics") for place in document.options):
        return  # What is labelled may have been taken out for this run.
    owners: dict[str, list[str]] = {}
    for axis, levels in axes.items():
        for level in levels:
            owners.setdefault(spelling(level), []).append(axis)
    names = [*axes, *settings]
    for subject in config.labels:
        factor, equals, level = subject.partition("=")
        sharing = owners.get(spelling(subject), [])
        try:
            if len(sharing) > 1 and not isinstance(scalar(subject), str):
                raise InputError(
                    f"{subject} is a level of {' and '.join(sharing)}; "
                    f"say which is meant, as in {sharing[0]}={subject}"
                )
            if sharing or subject in names:
                continue
            if not equals:
                raise InputError(unknown("factor, level or metric", subject, [*names, *owners]))
            check_filter({factor: [level]}, axes)
        except InputError as error:
            raise document.error(("labels", subject), str(error)) from None


def check_directions(config: Config, document: Document, directed: Iterable[str]) -> None:
    for index, claim in enumerate(config.claims):
        compares = claim.beats or claim.not_worse_than or claim.not_worse_than_published
        if compares and claim.metric not in directed:
            raise document.error(
                ("claims", index, "metric"),
                f"metric '{claim.metric}' has no good direction; give it one with @metric(better=...)",
            )


def check_published_filters(
    config: Config, document: Document, axes: Axes, published: list[dict[str, Any]]
) -> None:
    """Each expected value must belong to one published cell, and each calibration to some."""
    # The command line can take levels out of the grid, and their cells with them.
    whole = not any(place[0] == "grid" for place in document.options)
    for place, filters, single in _published_filters(config):
        try:
            check_filter({k: v if whole else [] for k, v in filters[-1].items()}, axes)
        except InputError as error:
            raise document.error(place, str(error)) from None
        cells = [r["levels"] for r in published if all(selected(f, r["levels"]) for f in filters)]
        if whole and not cells:
            raise document.error(place, "this selects no published cell")
        if single and len(cells) > 1:
            raise document.error(
                place,
                f"an expected value belongs to one cell, but this selects {len(cells)}, such as "
                f"({describe_levels(cells[0])}) and ({describe_levels(cells[1])}); narrow its `where`",
            )


def _published_filters(config: Config) -> Iterator[tuple[Place, list[Where], bool]]:
    """The place, the filters that apply together, and whether they must leave a single cell."""
    for i, departure in enumerate(config.departures):
        for j, expected in enumerate(departure.expect):
            yield ("departures", i, "expect", j), [departure.where, expected.where], True
    for i, calibration in enumerate(config.calibration):
        yield ("calibration", i), [calibration.where], False
        if calibration.held_out is not None:
            yield ("calibration", i, "held_out"), [calibration.where, calibration.held_out], False


def _report_filters(config: Config) -> Iterator[tuple[Place, dict[str, list[Any]]]]:
    """Every reference as a filter; a bare factor is a filter with no levels."""
    if config.reference:
        yield ("reference",), {"method": [config.reference]}
    for index, departure in enumerate(config.departures):
        yield ("departures", index, "where"), departure.where
    for index, table in enumerate(config.tables):
        yield ("tables", index, "where"), table.where
        yield (
            ("tables", index),
            {name: [] for name in (*table.rows, *table.columns, table.best_over) if name},
        )
        yield ("tables", index), {"metric": table.metric}
    for index, figure in enumerate(config.figures):
        names = {figure.x, figure.y, figure.colour, figure.best_over, *figure.panels} - {
            None,
            "series",
        }
        yield ("figures", index, "where"), figure.where
        yield ("figures", index), {str(name): [] for name in names}
        yield ("figures", index), {"metric": [*figure.metric, *filter(None, [figure.histogram])]}
    yield ("until_se",), {"metric": list(config.until_se)}
    for index, threshold in enumerate(config.thresholds):
        yield ("thresholds", index, "where"), threshold.where
        yield ("thresholds", index), {"metric": [threshold.metric], threshold.over: []}
    for index, claim in enumerate(config.claims):
        yield ("claims", index, "where"), claim.where
        yield ("claims", index), {"metric": [claim.metric], "method": claim.method}
        yield ("claims", index), {name: [] for name in (claim.rises_with, claim.falls_with) if name}
        for rival in (*claim.beats, *claim.not_worse_than):
            yield ("claims", index), {name: [level] for name, level in rival.items()}
