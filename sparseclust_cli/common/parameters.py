"""Legal values of parameters, declared once in type annotations.

An estimator checks them when fitting starts, and the config loader before any work.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

import numpy as np
from annotated_types import Ge, Gt, Le, MinLen
from pydantic import ConfigDict, TypeAdapter, ValidationError

from sparseclust_cli.common.errors import InputError, shorten, unknown

Count = Annotated[int, Ge(1)]
CountOrZero = Annotated[int, Ge(0)]
Positive = Annotated[float, Gt(0)]
NonNegative = Annotated[float, Ge(0)]
Share = Annotated[float, Ge(0), Le(1)]
#: A number of threads, or as in scikit-learn: None for one, -1 for all cores, -2 for all but one.
Jobs = Count | Annotated[int, Le(-1)] | None
Seed = CountOrZero | np.random.Generator | np.random.RandomState | None
#: One number of clusters, or several from which the method chooses.
ClusterCounts = Count | Annotated[Sequence[Count], MinLen(1)]

_STRICT = ConfigDict(strict=True, arbitrary_types_allowed=True, allow_inf_nan=False)


class ParameterError(InputError):
    """A bad argument. `name` lets the config loader point at its line."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(name, message)
        self.name = name
        self.message = message

    def __str__(self) -> str:
        return self.message


def check_arguments(
    target: Callable[..., Any], arguments: Mapping[str, Any], skip: int = 0
) -> None:
    """Refuse unknown, missing or illegal keyword arguments of a class or function.

    `skip` is the number of leading parameters that the caller fills by position.
    """
    known = parameters_of(target, skip)
    for name, value in arguments.items():
        if name in known:
            _check_value(target, name, value)
        elif not _takes_any_keyword(target):
            raise ParameterError(name, unknown("parameter", name, known))
    for name, parameter in known.items():
        if parameter.default is parameter.empty and name not in arguments:
            raise ParameterError(name, f"parameter '{name}' is required")


@cache
def parameters_of(target: Callable[..., Any], skip: int = 0) -> dict[str, inspect.Parameter]:
    named = list(inspect.signature(target).parameters.values())[skip:]
    return {p.name: p for p in named if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}


def choices_of(target: Callable[..., Any], name: str) -> list[Any]:
    """The literal values that a parameter's annotation lists, if any."""

    def literals(annotation: Any) -> list[Any]:
        if get_origin(annotation) is Literal:
            return list(get_args(annotation))
        return [value for part in get_args(annotation) for value in literals(part)]

    return literals(_annotations(target).get(name))


def chooses_cluster_count(estimator_class: type) -> bool:
    """Whether `n_clusters` may list candidates for the estimator to choose from."""
    return _annotations(estimator_class).get("n_clusters") in (ClusterCounts, ClusterCounts | None)


def _takes_any_keyword(target: Callable[..., Any]) -> bool:
    return any(p.kind is p.VAR_KEYWORD for p in inspect.signature(target).parameters.values())


@cache
def _annotations(target: Any) -> dict[str, Any]:
    try:
        function = target.__init__ if inspect.isclass(target) else target
        return get_type_hints(function, include_extras=True)
    except (NameError, TypeError):  # A plug-in may annotate with names that it never imports.
        return {}


@cache
def _validator(target: Callable[..., Any], name: str) -> TypeAdapter[Any]:
    # A plug-in's annotations are hints, which its author may never have meant as limits.
    ours = target.__module__.startswith("sparseclust_cli.")
    return TypeAdapter(_annotations(target).get(name, Any) if ours else Any, config=_STRICT)


def _check_value(target: Callable[..., Any], name: str, value: Any) -> None:
    plain = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    plain = list(plain) if isinstance(plain, range) else plain
    try:
        _validator(target, name).validate_python(plain)
    except ValidationError as error:
        choices = choices_of(target, name)
        if choices and isinstance(value, str):
            raise ParameterError(name, unknown(name, value, choices)) from None
        # Of a union's complaints, one about the range says more than one about the type.
        best = min(error.errors(), key=lambda item: item["type"].endswith(("_type", "_of")))
        wanted = best["msg"].removeprefix("Input ")
        raise ParameterError(name, f"{name} {wanted}, not {shorten(repr(value))}") from None
