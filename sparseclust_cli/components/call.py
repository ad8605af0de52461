"""A class or function with its arguments, as plain data that can travel to a worker."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Call:
    """A class or function by its import path, and keyword arguments, which may be calls too."""

    path: str
    arguments: dict[str, Any] = field(default_factory=dict)
    #: The argument that takes the number of clusters, where that is not `n_clusters`.
    clusters_argument: str | None = None

    @property
    def target(self) -> Any:
        module, _, name = self.path.partition(":")
        return getattr(import_module(module), name)

    def __call__(self, *positional: Any, **defaults: Any) -> Any:
        built = {key: v() if isinstance(v, Call) else v for key, v in self.arguments.items()}
        return self.target(*positional, **(defaults | built))

    def paths(self) -> list[str]:
        inner = (value for value in self.arguments.values() if isinstance(value, Call))
        return [self.path, *(path for call in inner for path in call.paths())]


def canonical(value: Any) -> Any:
    """Plain data in which 1.0 and 1, or a tuple and a list, are the same."""
    if isinstance(value, Call):
        return [value.path, canonical(value.arguments), *filter(None, [value.clusters_argument])]
    if isinstance(value, dict):
        return {key: canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
