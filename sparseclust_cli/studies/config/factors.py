"""What each factor is called.

A factor goes by the last part of its path, such as `separation`. Where that is taken, by a column
of the results or by another factor, it goes by its whole path, such as `data.n`. A config may use
either wherever it is unambiguous.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.config.strict_yaml import Document, Place

#: The columns of the stored tables, other than the factors.
_COLUMNS = frozenset(
    """replicate method metric value seconds status error series x y key mean sd se n failed
    published published_sd published_se z verdict reason cause expected role""".split()  # noqa: SIM905
)
#: In a `where` or a layout these keep their own meanings, even beside a factor such as `data.method`.
_AXES = ("method", "metric", "series")
#: The keys of a config whose values are names of factors, and those whose own keys are.
_NAMING = (
    "rows",
    "columns",
    "x",
    "y",
    "colour",
    "panels",
    "best_over",
    "truth",
    "over",
    "rises_with",
    "falls_with",
)
_FILTERING = ("where", "only", "held_out", "beats", "not_worse_than")
_SECTIONS = (
    "cases",
    "quick",
    "tables",
    "figures",
    "thresholds",
    "claims",
    "benchmark",
    "departures",
    "calibration",
)


class FactorNames:
    def __init__(self, paths: Iterable[str]) -> None:
        last_parts = {path: path.rpartition(".")[2] for path in paths}
        uses = Counter(last_parts.values())
        #: The name of each factor, by its path in the grid.
        self.of_path: dict[str, str] = {}
        for path, last in last_parts.items():
            # Working columns start with an underscore.
            is_taken = last in _COLUMNS or last.startswith("_")
            if "." in path:
                self.of_path[path] = path if is_taken or uses[last] > 1 else last
            else:
                self.of_path[path] = f"grid.{path}" if is_taken else path

    def find(self, given: str) -> str:
        """The name of the factor that is meant, or else `given` itself."""
        names = list(self.of_path.values())
        if given in _AXES or given in names:
            return given
        if given in self.of_path:
            return self.of_path[given]
        last = given.rpartition(".")[2]
        meant = [name for name in names if name.rpartition(".")[2] == last]
        if len(meant) > 1:
            raise InputError(f"several factors end in '{last}'; choose from {listing(meant)}")
        return meant[0] if meant else given


def with_factor_names(config: Config, document: Document) -> Config:
    """The config, in which every reference to a factor uses the factor's name."""
    renamer = _Renamer(FactorNames(config.grid), document)
    data = config.model_dump(exclude_unset=True)
    for section in data.keys() & set(_SECTIONS):
        data[section] = renamer.within(data[section], section, (section,))
    labels = {}
    for subject, label in config.labels.items():
        name, equals, level = subject.partition("=")
        if subject not in config.methods:
            subject = renamer.name(name.strip(), ("labels", subject)) + equals + level.strip()
        labels[subject] = label
    return Config.model_validate(data | {"labels": labels})


class _Renamer(NamedTuple):
    names: FactorNames
    document: Document

    def name(self, given: Any, place: Place) -> Any:
        if not isinstance(given, str) or given.startswith("$"):
            return given
        try:
            return self.names.find(given)
        except InputError as error:
            raise self.document.error(place, str(error)) from None

    def within(self, value: Any, key: str, place: Place) -> Any:
        """The part of a config that stands under `key`, with its factors renamed."""
        if isinstance(value, list):
            return [self.within(item, key, (*place, index)) for index, item in enumerate(value)]
        if key in _NAMING:
            return self.name(value, place)
        if not isinstance(value, dict) or key in ("set", "about"):
            return value
        if key in _FILTERING:
            return {self.name(factor, place): levels for factor, levels in value.items()}
        return {inner: self.within(item, inner, (*place, inner)) for inner, item in value.items()}
