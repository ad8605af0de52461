"""What a metric may return, and how it says which direction is good."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeVar

from numpy.typing import ArrayLike

Function = TypeVar("Function", bound=Callable[..., Any])


class Curve(NamedTuple):
    """Points for a figure, which a metric may return in place of a number.

    A curve can be a trace, a density or a projection. A metric may also return a dict of named ones.

    Parameters
    ----------
    x : array-like of shape (n_points,)
        The horizontal positions.
    y : array-like of shape (n_points,)
        The value at each of them.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Curve, metric
    >>> @metric("Cluster sizes")
    ... def sizes(data, fitted):
    ...     counts = np.sort(np.bincount(fitted.labels_))
    ...     return Curve(np.arange(len(counts)), counts)
    >>> Curve([1, 2], [0.5, 0.25]).y
    [0.5, 0.25]
    """

    x: ArrayLike
    y: ArrayLike


def metric(
    label: str | None = None,
    better: Literal["higher", "lower"] | None = None,
    by: tuple[str, Sequence[str]] | None = None,
    needs_model: bool = False,
) -> Callable[[Function], Function]:
    """Give a metric its printed name, and say which direction is good.

    A metric is a function of the `Dataset` and the fitted estimator. It returns a number, a
    `Curve`, or None if it does not apply to that fit.

    Parameters
    ----------
    label : str, optional
        What reports call it; by default the function's name.
    better : {"higher", "lower"}, optional
        The good direction. Without one, the metric ranks no methods and no claim can compare by it.
    by : tuple of a name and a list of levels, optional
        A factor that the metric adds to the results. The metric then returns a dict with a number
        for each level, such as each pair of clusters.
    needs_model : bool, default=False
        Whether it uses more of the estimator than `labels_` and `get_support()`. Only those are
        stored, so adding or editing such a metric makes the fits again.

    Returns
    -------
    callable
        A decorator, which returns the function itself.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Dataset, KMeans, metric
    >>> @metric("Largest cluster's share", better="lower")
    ... def largest_share(data, fitted):
    ...     return np.bincount(fitted.labels_).max() / len(data.X)
    >>> data = Dataset(np.array([[0.0], [0.1], [0.2], [9.0]]))
    >>> float(largest_share(data, KMeans(2, random_state=0).fit(data.X)))
    0.75
    """

    def mark(function: Function) -> Function:
        vars(function).update(label=label, better=better, by=by, needs_model=needs_model)
        return function

    return mark
