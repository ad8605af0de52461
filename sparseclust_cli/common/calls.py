"""A class or function with its arguments, as plain data that can travel to a worker.

Any estimator, ours or a plug-in, is built from such a call and fitted in the same way.
"""

import random
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Protocol

import numpy as np

from sparseclust_cli.common.functions import FunctionEstimator
from sparseclust_cli.common.parameters import parameters_of
from sparseclust_cli.common.shared import clock

#: Names that can only mean the number of clusters. `k` often counts neighbours.
_CERTAIN = ("n_clusters", "num_clusters", "nclusters", "n_cluster", "number_of_clusters")


class ForeignFunction(Protocol):
    """A function in another language. Its bridge is not imported here, to keep it out of other keys."""

    @property
    def target(self) -> Callable[..., Any]:
        """A Python function that calls it."""

    @property
    def bridge(self) -> str:
        """The import path of our code that does so."""

    @property
    def texts(self) -> list[str]:
        """The code in that language."""

    def prepare(self) -> None:
        """Do what no fit should be charged for."""


@dataclass(frozen=True)
class Call:
    """A class or function by its import path, and keyword arguments, which may be calls too."""

    path: str
    arguments: dict[str, Any] = field(default_factory=dict)
    #: The argument that takes the number of clusters, where that is not `n_clusters`.
    clusters_argument: str | None = None
    #: Arguments that are exactly their defaults. They are passed, but are no part of a key.
    redundant: frozenset[str] = frozenset()
    #: The registered name of a built-in. Keys hold it and not the path, so that modules can move.
    name: str | None = None
    #: Whether the target is a function that clusters data. The call then gives an estimator of it.
    takes_data: bool = False
    #: The function itself, where `path` names a file in another language.
    foreign: ForeignFunction | None = None

    @property
    def target(self) -> Any:
        if self.foreign:
            return self.foreign.target
        module, _, name = self.path.partition(":")
        return getattr(import_module(module), name)

    @property
    def is_built_in(self) -> bool:
        return self.path.startswith(("sparseclust_cli.", "sparseclust_cli:"))

    @property
    def is_ours(self) -> bool:
        """Whether it goes by a registered name. Anything else is the user's, or a library's."""
        return self.name is not None

    @property
    def takes_generator(self) -> bool:
        """Whether it is a Python function of the data with a parameter `rng`."""
        return self.takes_data and not self.foreign and "rng" in parameters_of(self.target)

    def __call__(self, *positional: Any, **defaults: Any) -> Any:
        """Each call gets its own lists and mappings, since it may change them."""
        built = {k: v() if isinstance(v, Call) else deepcopy(v) for k, v in self.arguments.items()}
        if self.takes_data:
            return FunctionEstimator(self.target, defaults | built)
        return self.target(*positional, **(defaults | built))

    def paths(self) -> list[str]:
        """The import paths of the Python code that it runs."""
        return [call.foreign.bridge if call.foreign else call.path for call in self._with_inner()]

    def foreign_texts(self) -> list[str]:
        """The code in other languages that it runs."""
        return [text for call in self._with_inner() if call.foreign for text in call.foreign.texts]

    def prepare(self) -> None:
        """Start any other program that it needs, unless that is running."""
        for call in self._with_inner():
            if call.foreign:
                call.foreign.prepare()

    def _with_inner(self) -> list["Call"]:
        inner = (value for value in self.arguments.values() if isinstance(value, Call))
        return [self, *(call for value in inner for call in value._with_inner())]

    def keyed_arguments(self) -> dict[str, Any]:
        """The arguments with all that the target could tell apart, for `canonical` to keep.

        Nothing of ours minds whether it gets 1 or 1.0. Other code may, and may go through a mapping
        or its `**kwargs` in order.
        """
        if self.is_built_in:
            return self.arguments
        unnamed = [name for name in self.arguments if name not in parameters_of(self.target)]
        order = {"**": unnamed} if len(unnamed) > 1 else {}
        return {k: _exact(v) for k, v in self.arguments.items() if k not in self.redundant} | order


def canonical(value: Any) -> Any:
    """Plain data in which 1.0 and 1, or a tuple and a list, are the same, except to a plug-in."""
    if isinstance(value, Call):
        arguments = canonical(value.keyed_arguments())
        return [value.name or value.path, arguments, *filter(None, [value.clusters_argument])]
    if isinstance(value, dict):
        return {key: canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _exact(value: Any) -> Any:
    if isinstance(value, dict):
        return {"mapping": [[_exact(key), _exact(item)] for key, item in value.items()]}
    if isinstance(value, list | tuple):
        items = [_exact(item) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    return {"float": repr(value)} if isinstance(value, float) and value.is_integer() else value


def cluster_count_argument(target: Any) -> str | None:
    """The argument of a method that certainly takes the number of clusters, or None."""
    known = parameters_of(target)
    # In PCA and its kin, `n_components` counts dimensions.
    bases = getattr(target, "__mro__", ())
    is_mixture = any(base.__module__.startswith("sklearn.mixture") for base in bases)
    candidates = (*_CERTAIN, "n_components") if is_mixture else _CERTAIN
    return next((name for name in candidates if name in known), None)


def build(call: Call, n_clusters: Any, seed: int) -> Any:
    """The estimator. Arguments that the call spells out win over `n_clusters` and `seed`."""
    call.prepare()
    known = parameters_of(call.target)
    offered: dict[str, Any] = {"random_state": seed} if "random_state" in known else {}
    if call.takes_generator:
        offered["rng"] = np.random.default_rng(seed)
    argument = call.clusters_argument or cluster_count_argument(call.target)
    if argument and n_clusters is not None:
        offered[argument] = n_clusters
    return call(**offered)


def fit_estimator(estimator: Any, X: Any) -> Any:
    started = clock()
    if hasattr(estimator, "fit_predict"):
        labels = estimator.fit_predict(X)
    else:
        estimator.fit(X)
        labels = estimator.labels_ if hasattr(estimator, "labels_") else estimator.predict(X)
    seconds = clock() - started
    vars(estimator).update(labels_=_checked_labels(labels, X.shape[0]), fit_seconds_=seconds)
    return estimator


def seed_globals(seed: int) -> None:
    """A plug-in that draws from the global generators is reproducible too."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def _checked_labels(labels: Any, n_samples: int) -> Any:
    labels = np.asarray(labels)
    if labels.shape != (n_samples,):
        raise ValueError(f"expected {n_samples} labels, but the method gave shape {labels.shape}")
    whole = labels.dtype.kind == "f" and np.isfinite(labels).all() and (labels % 1 == 0).all()
    if not (whole or labels.dtype.kind in "iub"):
        raise ValueError(f"labels must be whole numbers, not values such as {labels[:3].tolist()}")
    return labels.astype(np.intp)
