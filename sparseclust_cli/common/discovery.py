"""Find the functions that a package's modules offer by listing them in `__all__`."""

import pkgutil
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any


@cache
def offered(package: str) -> dict[str, Callable[..., Any]]:
    names = (found.name for found in pkgutil.iter_modules(import_module(package).__path__))
    modules = [import_module(f"{package}.{name}") for name in names]
    return {name: getattr(m, name) for m in modules for name in getattr(m, "__all__", ())}
