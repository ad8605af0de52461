"""What tables, figures and sentences call the factors, levels, methods and metrics."""

from collections.abc import Mapping
from typing import Any

from sparseclust_cli.studies.config.levels import spelling
from sparseclust_cli.studies.results.manifest import Manifest


class Labels:
    """The config's `labels` where it has one, and otherwise the name itself."""

    def __init__(self, manifest: Manifest) -> None:
        self._manifest = manifest
        self._given = {}
        for subject, label in manifest.config.labels.items():
            factor, equals, level = subject.partition("=")
            self._given[spelling(subject)] = label
            self._given[factor + equals + spelling(level) if equals else factor] = label
        self._not_given_k = {unit.method for unit in manifest.units if unit.untold}

    def factor(self, name: str) -> str:
        """A factor or a setting of the data. One that goes by its path is printed without it."""
        if name in self._given:
            return self._given[name]
        if name in ("method", "metric"):
            return name.capitalize()
        last = name.rpartition(".")[2]
        namesakes = [other for other in self._manifest.factors if other.rpartition(".")[2] == last]
        return last if len(namesakes) < 2 else name

    def level(self, axis: str, level: Any) -> str:
        """A level of a factor, or of "method" or "metric"."""
        if axis == "method":
            return self.method(level)
        if axis == "metric":
            return self.metric(level)
        return self._own(axis, level) or self._as_listed(axis, level)

    def method(self, name: str) -> str:
        spec = self._manifest.config.methods[name]
        label = self._own("method", name) or str(spec.get("label") or name)
        if spec.get("ours"):
            label += " (ours)"
        if name in self._not_given_k:
            label += " (not told K)"
        return label

    def metric(self, name: str) -> str:
        return self._own("metric", name) or self._manifest.metrics[name].label

    def setting(self, axis: str, level: Any) -> str:
        """A level that must stand alone: a name as it is, and a number with its factor."""
        if isinstance(level, str) or self._own(axis, level):
            return self.level(axis, level)
        return f"{self.factor(axis)} = {self.level(axis, level)}"

    def place(self, levels: Mapping[str, Any]) -> str:
        """Some levels, as in "Normal errors, p = 100"."""
        return ", ".join(self.setting(axis, level) for axis, level in levels.items())

    def _own(self, axis: str, level: Any) -> str | None:
        name = spelling(level)
        is_a_factors_name = name in self._manifest.factors
        general = None if is_a_factors_name else self._given.get(name)
        return self._given.get(f"{axis}={name}", general)

    def _as_listed(self, axis: str, level: Any) -> str:
        """As the config has it, since a column of 0.5 and 1 holds the second as 1.0."""
        listed = self._manifest.factors.get(axis, ())
        same = (other for other in listed if spelling(other) == spelling(level))
        shown = next(same, level)
        return str(shown).lower() if isinstance(shown, bool) else str(shown)
