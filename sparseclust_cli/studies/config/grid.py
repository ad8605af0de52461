"""Expand a config's grid into the settings of each method in each cell."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sparseclust_cli.common.errors import shorten, unknown
from sparseclust_cli.studies.config.factors import FactorNames
from sparseclust_cli.studies.config.levels import Level, as_level, selected, spelling
from sparseclust_cli.studies.config.limits import MAX_UNITS
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.config.strict_yaml import Document, Place, scalar


@dataclass(frozen=True)
class Setting:
    """A value, and the place in the config that gave it."""

    value: Any
    place: Place


Block = dict[str, Setting]
Assignments = dict[str, Setting]  # by dotted path


@dataclass(frozen=True)
class Draft:
    """One method in one cell, before its names are looked up."""

    levels: dict[str, Level]
    name: str
    data: Block
    method: Block
    metrics: Setting


class DesignGrid:
    def __init__(self, config: Config, document: Document) -> None:
        self._config = config
        self._document = document
        self._factors: dict[str, list[tuple[Level, Assignments]]] = {}
        for path, name in FactorNames(config.grid).of_path.items():
            self._add_factor(name, path, config.grid[path])
        self._cases = [
            (case, self._assignments(case.set, ("cases", index, "set")))
            for index, case in enumerate(config.cases)
        ]
        size = math.prod(map(len, self._factors.values())) * len(config.methods)
        if size > MAX_UNITS:
            raise document.error(
                ("grid",), f"cells times methods is {size:,}, above the limit of {MAX_UNITS:,}"
            )

    @property
    def levels(self) -> dict[str, list[Level]]:
        return {name: [level for level, _ in options] for name, options in self._factors.items()}

    def drafts(self) -> Iterator[Draft]:
        for cell in itertools.product(*self._factors.values()):
            levels = {name: level for name, (level, _) in zip(self._factors, cell)}
            for name in self._config.methods:
                here = levels | {"method": name}
                cases = [pair for pair in self._cases if selected(pair[0].where, here)]
                if not any(case.skip for case, _ in cases):
                    yield self._draft(levels, name, [changes for _, changes in (*cell, *cases)])

    def _draft(self, levels: dict[str, Level], name: str, changes: list[Assignments]) -> Draft:
        data = _block(self._config.data, ("data",))
        method = _block(self._config.methods[name], ("methods", name))
        metrics = Setting(self._config.metrics, ("metrics",))
        for path, setting in itertools.chain.from_iterable(change.items() for change in changes):
            head, *rest = path.split(".")
            if head == "metrics":
                metrics = setting
            elif head == "data" and rest:
                data[rest[0]] = setting
            elif head == "data":  # It replaces the config's own block, but not other factors.
                varied = {key: old for key, old in data.items() if old.place[0] != "data"}
                data = varied | _block(setting.value, setting.place)
            elif ".".join(rest[:-1]) in (name, "*"):
                method[rest[-1]] = setting
        return Draft(levels, name, data, method, metrics)

    def _add_factor(self, name: str, path: str, values: Any) -> None:
        place = ("grid", path)
        if not path.rpartition(".")[2]:
            raise self._document.error(place, "a factor needs a name")
        if isinstance(values, dict) and values and "." not in path:
            options = [
                (_bundle_level(key), self._assignments(bundle, (*place, key)))
                for key, bundle in values.items()
            ]
        elif isinstance(values, list) and values:
            self._check_path(path, values[0], place)
            options = [(as_level(v), {path: Setting(v, (*place, i))}) for i, v in enumerate(values)]
        else:
            raise self._document.error(
                place, f"{path} needs a list of values, such as [1, 2], not {shorten(repr(values))}"
            )
        if len({spelling(level) for level, _ in options}) < len(options):
            raise self._document.error(place, f"{path} lists a value twice")
        self._factors[name] = options

    def _assignments(self, settings: Any, place: Place) -> Assignments:
        if not isinstance(settings, dict):
            raise self._document.error(
                place, "expected a mapping of paths to values, as in {data.n: 10}"
            )
        for path, value in settings.items():
            self._check_path(path, value, (*place, path))
        return _block(settings, place)

    def _check_path(self, path: str, value: Any, place: Place) -> None:
        head, *rest = path.split(".")
        if head == "methods" and len(rest) >= 2:
            if (name := ".".join(rest[:-1])) not in ("*", *self._config.methods):
                raise self._document.error(place, unknown("method", name, self._config.methods))
        elif not (head == "data" and len(rest) == 1):
            whole = {"data": dict, "metrics": list}.get(path)
            if not (whole and isinstance(value, whole) and len(place) > 2):
                raise self._document.error(
                    place,
                    f"cannot vary '{shorten(path)}'; write data.SETTING or methods.NAME.PARAMETER",
                )


def _block(settings: Mapping[str, Any], place: Place) -> Block:
    return {key: Setting(value, (*place, key)) for key, value in settings.items()}


def _bundle_level(name: str) -> Level:
    """Keys are text, but a bundle called 1 belongs in a numeric column."""
    number = scalar(name)
    return number if type(number) in (int, float) and str(number) == name else name
