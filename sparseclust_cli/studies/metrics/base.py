"""What a metric may return, and how it says which direction is good."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from numpy.typing import ArrayLike

Function = TypeVar("Function", bound=Callable[..., Any])


class Curve(NamedTuple):
    """Points for a figure: a trace, a density, a projection. Return one, or a dict of named ones."""

    x: ArrayLike
    y: ArrayLike


def metric(
    label: str | None = None,
    better: Literal["higher", "lower"] | None = None,
    by: tuple[str, Sequence[str]] | None = None,
) -> Callable[[Function], Function]:
    """Name a metric for reports. One that returns None does not apply to that fit.

    With `by=(factor, levels)` it returns a dict with a number for each level, such as each pair of
    clusters, and the results gain a column for that factor.
    """

    def mark(function: Function) -> Function:
        vars(function).update(label=label, better=better, by=by)
        return function

    return mark
