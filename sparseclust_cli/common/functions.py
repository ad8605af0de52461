"""A plain function of the data, made to serve as an estimator."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from sparseclust_cli.common.errors import shorten, unknown

_PARTS = ("labels", "selected")


def takes_data(target: Any, given: Collection[str]) -> bool:
    """Whether it is a function that clusters data, and not something that makes an estimator.

    A factory gets all its arguments by name, from those that are `given` or from its defaults.
    A first parameter that is left over can only be for the data.
    """
    if isinstance(target, type):
        return False
    first = next(iter(inspect.signature(target).parameters.values()), None)
    if first is None or first.name in given:
        return False
    is_positional = first.kind in (first.POSITIONAL_ONLY, first.POSITIONAL_OR_KEYWORD)
    return is_positional and (first.default is first.empty or first.name == "X")


class FunctionEstimator:
    """Calls `function(X, **arguments)`. It has `get_support` only if features were returned."""

    def __init__(self, function: Callable[..., Any], arguments: dict[str, Any]) -> None:
        self.function = function
        self.arguments = arguments

    def fit(self, X: Any) -> "FunctionEstimator":
        n_samples, n_features = X.shape
        labels, selected = labels_and_selected(self.function(X, **self.arguments))
        self.labels_ = _numbered(labels, n_samples)
        self._support = None if selected is None else feature_mask(selected, n_features)
        return self

    def fit_predict(self, X: Any) -> np.ndarray:
        return self.fit(X).labels_

    @property
    def get_support(self) -> Callable[[], np.ndarray]:
        support = getattr(self, "_support", None)
        if support is None:
            raise AttributeError("the function returned no selected features")
        return support.copy


def labels_and_selected(returned: Any) -> tuple[Any, Any]:
    """Take apart what a function returned. The second is None if it selected no features."""
    if isinstance(returned, Mapping):
        for key in returned:
            if key not in _PARTS:
                raise ValueError(f"in what the function returned: {unknown('part', key, _PARTS)}")
        return returned.get("labels"), returned.get("selected")
    # Two labels for two samples are no pair: a pair starts with a whole vector.
    if isinstance(returned, tuple | list) and returned and np.ndim(returned[0]) > 0:
        if len(returned) != len(_PARTS):
            raise ValueError(
                "the function must return labels, or labels and selected features, "
                f"not a {type(returned).__name__} of length {len(returned)} that holds vectors"
            )
        return returned[0], returned[1]
    return returned, None


def feature_mask(selected: Any, n_features: int, first: int = 0) -> np.ndarray:
    """A mask (p,), from a mask or from positions that count from `first`."""
    values = np.asarray(list(selected) if isinstance(selected, set | frozenset) else selected)
    if values.ndim == 1 and values.dtype.kind == "b":
        if len(values) != n_features:
            raise ValueError(
                f"the mask of selected features has length {len(values)}, not {n_features}"
            )
        return values.copy()
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise ValueError(
            f"selected features must be a boolean mask or positions, not {_shown(selected)}"
        )
    positions = np.arange(first, first + n_features)
    if len(strange := values[~np.isin(values, positions)]):
        raise ValueError(
            f"positions of selected features run from {first} to {positions[-1]}, "
            f"and {strange[0]:g} is not one"
        )
    mask = np.isin(positions, values)
    # Zeros and ones that are meant as a mask would otherwise select the first two features.
    if mask.sum() < len(values):
        raise ValueError("positions of selected features must not repeat; a mask must be boolean")
    return mask


def _numbered(labels: Any, n_samples: int) -> np.ndarray:
    """Labels (n,) as numbers. Numbers stay as they are, since -1 marks noise."""
    values = np.asarray(labels)
    if values.ndim == 0:
        raise ValueError(f"the function must return {n_samples} labels, not {_shown(labels)}")
    if values.shape != (n_samples,):
        raise ValueError(f"expected {n_samples} labels, but the function gave shape {values.shape}")
    if values.dtype.kind in "biuf":
        return values
    # From the original, because numpy turns a NaN among text into the text "nan".
    items = list(labels)
    if all(isinstance(item, str | bytes) for item in items):
        return np.unique(items, return_inverse=True)[1]
    for item in items:
        if not isinstance(item, str | int | np.integer):
            raise ValueError(f"labels must be whole numbers or text, and one is {_shown(item)}")
    if any(isinstance(item, str) for item in items):
        raise ValueError("labels must be all numbers or all text, not some of each")
    return np.array(items)


def _shown(value: Any) -> str:
    return shorten(repr(value))
