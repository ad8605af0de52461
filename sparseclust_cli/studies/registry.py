"""The built-in methods, generators and metrics, by the names that configs use."""

import pkgutil
from functools import cache
from importlib import import_module

from sparseclust_cli.common.components import Kind
from sparseclust_cli.methods.registry import method_paths


@cache
def built_in() -> dict[Kind, dict[str, str]]:
    """For each kind, its names and their `module:attribute` paths."""
    return {
        "method": method_paths(),
        "generator": _offered(f"{__package__}.generators"),
        "metric": _offered(f"{__package__}.metrics"),
    }


def _offered(package: str) -> dict[str, str]:
    """The functions that a package's modules list in `__all__`."""
    paths = {}
    for found in pkgutil.iter_modules(import_module(package).__path__):
        module = import_module(f"{package}.{found.name}")
        for name in getattr(module, "__all__", ()):
            paths[name] = f"{module.__name__}:{name}"
    return paths
