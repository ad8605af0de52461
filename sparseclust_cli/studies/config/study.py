"""A study, checked and ready to run."""

import inspect
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sparseclust_cli.common.errors import InputError, shorten
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.config.exhibits import (
    check_exhibits,
    check_thresholds,
    declared_result,
    unprintable_formulas,
)
from sparseclust_cli.studies.config.factors import FactorNames
from sparseclust_cli.studies.config.grid import DesignGrid, Draft
from sparseclust_cli.studies.config.levels import Level, Where, describe_levels, selected, spelling
from sparseclust_cli.studies.config.limits import MAX_FITS
from sparseclust_cli.studies.config.loading import find_config, read_config
from sparseclust_cli.studies.config.published import read_published
from sparseclust_cli.studies.config.references import (
    Axes,
    check_directions,
    check_filter,
    check_labels,
    check_published_filters,
    check_references,
)
from sparseclust_cli.studies.config.resolve import Resolver
from sparseclust_cli.studies.config.schema import About, Config
from sparseclust_cli.studies.config.strict_yaml import Document
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.datasets.catalogue import DATASETS

#: In bytes. A larger watched file is data and not code, and is not copied to the results.
_LARGEST_KEPT = 1_000_000
_FOLDER_NAME = re.compile(r"\w[\w .()+,-]{0,99}")


@dataclass(frozen=True)
class Study:
    name: str
    config: Config
    factors: dict[str, list[Level]]
    units: list[Unit]
    #: Each metric's `label`, which way is `better`, and any factor that it is split `by`.
    metrics: dict[str, dict[str, Any]]
    published: list[dict[str, Any]]
    plugins: Plugins
    full_replicates: int
    #: What was assumed about the options and about any data files.
    notes: list[str]
    #: The version of each installed package that plug-ins use.
    packages: dict[str, str] = field(default_factory=dict)
    #: The config and the user's files beside it, other than data, by their paths from its folder.
    files: dict[str, bytes] = field(default_factory=dict)

    def cautions(self) -> list[str]:
        """What the user should know before any fit is made."""
        not_given_k = (
            f"{unit.name} is not told the number of clusters: {unit.why_not_given_k}"
            for unit in self.units
            if unit.why_not_given_k
        )
        return [*self.notes, *dict.fromkeys(not_given_k), *unprintable_formulas(self.config)]

    @property
    def n_fits(self) -> int:
        """Cells that differ only in another method's settings share their fits."""
        return len({unit.key for unit in self.units}) * self.config.replicates

    @property
    def generators(self) -> dict[str, str]:
        """The first sentence of the docstring of each generator that is used, by name."""
        calls = (unit.source.generator for unit in self.units if unit.source.generator)
        targets = {call.name or call.path: call for call in calls}
        return {
            name: (inspect.getdoc(call.target) or "").partition("\n")[0]
            for name, call in targets.items()
        }

    def select(self, only: Where, given_as: str = "only") -> list[Unit]:
        """The units at these levels. `given_as` is the option to blame for a wrong one."""
        axes: Axes = {**self.factors, "method": self.config.methods}
        names = FactorNames(self.config.grid)
        try:
            only = {names.find(factor): levels for factor, levels in only.items()}
            only = {factor: _split(levels, axes.get(factor, ())) for factor, levels in only.items()}
            check_filter(only, axes)
        except InputError as error:
            raise InputError(f"{option(given_as)}, in {self.name}: {error}") from None
        return [unit for unit in self.units if selected(only, unit.levels | {"method": unit.name})]


def load_study(
    config_path: str | Path,
    changes: Mapping[str, Any] | None = None,
    data_dir: Path | None = None,
    quick: bool = False,
) -> Study:
    """Read and check a config. `changes` maps dotted paths to values that replace its own."""
    path = find_config(config_path)
    config, document, full_replicates = read_config(path, changes or {})
    if quick and "replicates" not in (changes or {}):
        few = min(config.replicates, config.quick.replicates)
        config = config.model_copy(update={"replicates": few})
    name = path.stem if config.name is None else config.name
    _check_names(name, config, document)
    grid = DesignGrid(config, document)
    drafts = list(grid.drafts())
    if not 0 < (n_fits := len(drafts) * config.replicates) <= MAX_FITS:
        raise document.error(("replicates",), f"{n_fits:,} fits; the limit is 1 to {MAX_FITS:,}")
    resolver = Resolver(config, document, path.parent, data_dir)
    units = [resolver.unit(draft) for draft in drafts]
    calls = {name: call for unit in units for name, call in unit.metrics.items()}
    metrics = {name: _describe_metric(name, call.target) for name, call in calls.items()}
    axes: Axes = {**grid.levels, "method": list(config.methods), "metric": list(metrics)}
    added = dict(metric["by"] for metric in metrics.values() if metric["by"])
    check_references(config, document, axes, added)
    check_directions(config, document, [name for name, m in metrics.items() if m["better"]])
    check_labels(config, document, {**added, **axes}, {key for d in drafts for key in d.data})
    check_thresholds(config, document, grid.levels, calls)
    check_exhibits(config, document, units, {**added, **axes})
    published = _published_cells(config, document, path.parent, {**added, **axes})
    check_published_filters(config, document, {**added, **axes}, published)
    return Study(
        name=name,
        config=_with_credits(config, drafts),
        factors=grid.levels,
        units=units,
        metrics=metrics,
        published=published,
        plugins=resolver.components.plugins,
        full_replicates=full_replicates,
        notes=list(dict.fromkeys([*document.cautions, *resolver.sources.notes])),
        packages=resolver.code.versions() | resolver.components.libraries,
        files=_own_files(path, config, resolver),
    )


def _own_files(path: Path, config: Config, resolver: Resolver) -> dict[str, bytes]:
    folder = resolver.components.folder
    tables = (folder / f"{spec.table.removesuffix('.csv')}.csv" for spec in config.published)
    others = [*resolver.components.other_files, *resolver.watched_files, *tables]
    small = (file for file in others if file.is_file() and file.stat().st_size <= _LARGEST_KEPT)
    contents = {file: file.read_bytes() for file in (folder / path.name, *small)}
    # These as the run read them, whatever has become of the files since.
    contents |= {Path(name): source for name, source in resolver.components.plugins.files.values()}
    inside = {Path(os.path.normpath(file)): content for file, content in contents.items()}
    return {
        file.relative_to(folder).as_posix(): content
        for file, content in inside.items()
        if file.is_relative_to(folder)
    }


def _split(levels: Iterable[Any], known: Iterable[Any]) -> list[Any]:
    """Cut "a,b" into two levels, unless it is itself one."""
    whole = {spelling(level) for level in known}
    lists = (
        [part.strip() for part in level.split(",")]
        if isinstance(level, str) and spelling(level) not in whole
        else [level]
        for level in levels
    )
    return [level for parts in lists for level in parts]


def _check_names(name: str, config: Config, document: Document) -> None:
    if not _FOLDER_NAME.fullmatch(name) or re.fullmatch(
        r"index\.(md|html|tex)|scoreboard\.png", name
    ):
        raise document.error(
            ("name",),
            f"the study's name '{shorten(name)}' becomes a folder; "
            "set `name` to letters, digits, - and _",
        )
    for method in config.methods:
        if not method.strip() or not method.isprintable():
            raise document.error(("methods", method), "a method needs a name on one line")


def _with_credits(config: Config, drafts: list[Draft]) -> Config:
    """Copy what the catalogue says of a benchmark's public sets, since reports read only results."""
    if not (benchmark := config.benchmark):
        return config
    stated = {spelling(level): facts for level, facts in benchmark.about.items()}
    about = dict(stated)
    for draft in (draft for draft in drafts if "dataset" in draft.data):
        entry = DATASETS[draft.data["dataset"].value]
        level = spelling(draft.levels[benchmark.over])
        own = stated.get(level, About()).model_dump(exclude_unset=True)
        about[level] = About(**{"kind": entry.kind, "credit": entry.credit} | own)
    return config.model_copy(update={"benchmark": benchmark.model_copy(update={"about": about})})


def _describe_metric(name: str, function: Any) -> dict[str, Any]:
    own_name = name == getattr(function, "__name__", None)
    label = getattr(function, "label", None) if own_name else None
    better = getattr(function, "better", None)
    by = getattr(function, "by", None)
    is_rate = "bool" in declared_result(function)
    return {"label": label or name, "better": better, "by": by, "is_rate": is_rate}


def _published_cells(
    config: Config, document: Document, folder: Path, axes: Axes
) -> list[dict[str, Any]]:
    """The published records that belong to this study, cut down to its factors."""
    cells: dict[tuple[str, ...], dict[str, Any]] = {}
    names = FactorNames(config.grid)
    for index, spec in enumerate(config.published):
        try:
            records = read_published(spec, folder)
        except InputError as error:
            raise document.error(("published", index), str(error)) from None
        for record in records:
            record["levels"] = {names.find(name): level for name, level in record["levels"].items()}
            if not selected(axes, record["levels"]):
                continue
            levels = {name: level for name, level in record["levels"].items() if name in axes}
            key = tuple(spelling(levels.get(name)) for name in axes)
            cell = describe_levels(levels)
            if record["se"] is None and record["tolerance"] is None and spec.judge:
                raise document.error(
                    ("published", index),
                    f"{spec.table} has no spread for {cell}; state a tolerance",
                )
            if cells.setdefault(key, record | {"levels": levels})["mean"] != record["mean"]:
                raise document.error(
                    ("published", index),
                    f"{spec.table} has several values for {cell}; "
                    "add its other factors to the grid, or pick rows with `where`",
                )
    return list(cells.values())
