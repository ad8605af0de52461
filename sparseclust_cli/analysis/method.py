"""The one interface through which `fit` uses a method, be it the default, another, or a plug-in."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.common.calls import (
    Call,
    build,
    cluster_count_argument,
    fit_estimator,
    seed_globals,
)
from sparseclust_cli.common.components import Components
from sparseclust_cli.common.errors import InputError, RunError, count, describe, unknown
from sparseclust_cli.common.parameters import chooses_cluster_count, parameters_of
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.common.spelling import option
from sparseclust_cli.inference.significance import Significance, assess_population
from sparseclust_cli.methods.auto.estimator import Auto
from sparseclust_cli.methods.base import candidates
from sparseclust_cli.methods.baselines.cluster_count import by_silhouette
from sparseclust_cli.methods.latent_class.estimator import LatentClass
from sparseclust_cli.methods.registry import method_paths
from sparseclust_cli.numerics.arrays import Ints, Mask, count_distinct_rows
from sparseclust_cli.numerics.matrices import Matrix
from sparseclust_cli.preprocessing.prepared import PreparedTable
from sparseclust_cli.preprocessing.reduction import ReducedTable
from sparseclust_cli.preprocessing.transforms import TRANSFORMS

Clusters = int | str | Iterable[int] | None
#: From some rows (m,), numbers of clusters and a seed, to the rows' labels (m,) at each number that
#: was fitted, the first among them, and the features (p,) that are selected there.
Refitter = Callable[[Ints, list[int], int], tuple[dict[int, Ints], Mask]]

_MOST_CLUSTERS = 1000
_COUNT_OR_RANGE = re.compile(r"\s*([0-9]{1,9})\s*(?:(?:-|:|\.\.)\s*([0-9]{1,9})\s*)?")


@dataclass(frozen=True)
class Method(ABC):
    """A method as the user asked for it: what it needs of a table, and its part in each step."""

    name: str
    call: Call
    plugins: Plugins
    #: The numbers of clusters to choose from; None leaves them to the method.
    counts: list[int] | None
    #: The transforms to apply, in order.
    transforms: tuple[str, ...]

    #: It is made for raw values: their transform is recognised by default, and it relies on the
    #: variances that this leaves the features.
    prepares: ClassVar[bool] = False
    takes_sparse: ClassVar[bool] = False
    #: It tells numbers from categories, and leaves missing values out.
    takes_categories: ClassVar[bool] = False
    #: A choice of the largest number of clusters that was tried deserves a caution.
    doubts_end_of_range: ClassVar[bool] = True
    #: Its work is in large arrays, so threads serve for refits, and copy no table.
    refits_on_threads: ClassVar[bool] = False

    @abstractmethod
    def reduce(self, table: PreparedTable) -> ReducedTable:
        """Choose the rows and columns that are tested."""

    @abstractmethod
    def assess(self, reduced: ReducedTable, seed: int) -> Significance | None:
        """Test whether the samples come from one population. None if the test is switched off."""

    @abstractmethod
    def cluster(
        self,
        table: PreparedTable,
        reduced: ReducedTable,
        test: Significance | None,
        *,
        seed: int,
        n_jobs: int,
    ) -> Clustering:
        """Give every row of the table a cluster."""

    @abstractmethod
    def refitter(self, table: PreparedTable, found: Clustering) -> Refitter:
        """Make the function that clusters some of the rows again, in the way that gave `found`."""

    @property
    def method(self) -> str:
        """What release 0.3 called `name`."""
        return self.name

    @property
    def categorical(self) -> bool:
        """Whether it takes every value as a category."""
        return bool(getattr(self._unfitted, "categorical", False))

    @property
    def scales_columns(self) -> bool:
        return bool(getattr(self._unfitted, "standardize", False))

    @property
    def keeps_scale(self) -> bool:
        """Whether the values go to the method as they are, or only standardised."""
        return self.transforms[0] in ("none", "standardize")

    @property
    def named_transform(self) -> str | None:
        """The transform that says what kind of values they are, if the user named one."""
        return None if self.keeps_scale or self.transforms[0] == "auto" else self.transforms[0]

    @property
    def transform_for_test(self) -> str | None:
        """The transform that the test needs of its own; None if it sees what the method does."""
        if self.prepares or not self.keeps_scale:
            return None
        return "standardize" if self.categorical else "auto"

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        """The time of one fit; 0 if the method is quick, or does not say."""
        estimate = getattr(self._unfitted, "rough_seconds", None)
        return estimate(n_samples, n_features) if estimate else 0.0

    @cached_property
    def _unfitted(self) -> Any:
        return build(self.call, n_clusters=2, seed=0)


class EstimatorMethod(Method):
    """Any estimator in the style of scikit-learn. It gets every row, and the test changes no label."""

    def reduce(self, table: PreparedTable) -> ReducedTable:
        return ReducedTable.of(table)

    def assess(self, reduced: ReducedTable, seed: int) -> Significance | None:
        return assess_population(reduced, np.random.default_rng(seed))

    def cluster(
        self,
        table: PreparedTable,
        reduced: ReducedTable,
        test: Significance | None,
        *,
        seed: int,
        n_jobs: int,
    ) -> Clustering:
        X = table.measured() if self.takes_categories else table.X
        return replace(fit_call(self._call_for(table), X, self.counts, seed), test=test)

    def refitter(self, table: PreparedTable, found: Clustering) -> Refitter:
        call = self._call_for(table)
        fixed = cluster_count_argument(call.target)
        arguments = {name: value for name, value in call.arguments.items() if name != fixed}
        return partial(_refit_call, replace(call, arguments=arguments), found.values)

    def _call_for(self, table: PreparedTable) -> Call:
        return self.call


class LatentClassMethod(EstimatorMethod):
    """`latent_class`, which is also told which columns are categories."""

    takes_categories = True

    def _call_for(self, table: PreparedTable) -> Call:
        if table.codes is None:
            return self.call
        told = {"discrete": np.flatnonzero(table.codes).tolist()}
        return replace(self.call, arguments=told | self.call.arguments)


class AutoMethod(Method):
    """The default method. It searches the rows that were tested, and acts on the test."""

    prepares = True
    takes_sparse = True
    takes_categories = True
    doubts_end_of_range = False
    refits_on_threads = True

    def reduce(self, table: PreparedTable) -> ReducedTable:
        return self._build(seed=0).reduce(table)

    def assess(self, reduced: ReducedTable, seed: int) -> Significance | None:
        return self._build(seed).assess(reduced)

    def cluster(
        self,
        table: PreparedTable,
        reduced: ReducedTable,
        test: Significance | None,
        *,
        seed: int,
        n_jobs: int,
    ) -> Clustering:
        fitted = self._build(seed, n_jobs).fit_tested(reduced, test)
        return replace(Clustering.of(fitted, table.X), test=test, reduced=reduced)

    def refitter(self, table: PreparedTable, found: Clustering) -> Refitter:
        def refit(rows: Ints, counts: list[int], seed: int) -> tuple[dict[int, Ints], Mask]:
            assert found.reduced
            return found.fitted.refit(found.reduced.subsample(rows), counts, seed)

        return refit

    def _build(self, seed: int, n_jobs: int = 1) -> Auto:
        call = replace(self.call, arguments=self.call.arguments | {"n_jobs": n_jobs})
        return build(call, self.counts, seed)


def choose_method(
    name: str | None,
    *,
    params: Mapping[str, Any] | None = None,
    clusters: Clusters = None,
    transform: str | None = None,
    standardize: bool = False,
) -> Method:
    """Find a method by its name or its path, and check what the user asks of it."""
    params = dict(params or {})
    # Parameters without a method are spike_slab's, as in the release where it was the default.
    name = name or ("spike_slab" if params else "auto")
    folder = Path()
    if Path(name).is_absolute() or ".." in Path(name).parts:
        # A plug-in outside the current folder is looked up from its own.
        folder = Path(name).parent
        name = Path(name).name
    components = Components(folder, {"method": method_paths()})
    call = components.call("method", name, params)
    _check_cluster_argument(name, call, clusters)

    kind = _kind_of(call.target)
    if kind.prepares:
        transform = transform or params.get("preparation")
    default = "auto" if kind.prepares and not standardize else "none"
    transforms = _transforms(transform or default, standardize)
    method = kind(name, call, components.plugins, _counts(clusters), transforms)
    if not method.categorical:
        return method
    if transform not in (None, "none"):
        raise InputError(f"{name} takes values as levels, so they cannot be transformed")
    return replace(method, transforms=("none",))


def _kind_of(target: Any) -> type[AutoMethod | EstimatorMethod]:
    if isinstance(target, type) and issubclass(target, Auto):
        return AutoMethod
    return LatentClassMethod if target is LatentClass else EstimatorMethod


def _transforms(first: str, standardize: bool) -> tuple[str, ...]:
    if first not in ("auto", *TRANSFORMS):
        raise InputError(unknown("transform", first, ["auto", *TRANSFORMS]))
    if not standardize:
        return (first,)
    return ("standardize",) if first in ("none", "standardize") else (first, "standardize")


def _check_cluster_argument(name: str, call: Call, clusters: Clusters) -> None:
    argument = cluster_count_argument(call.target)
    if clusters is not None and argument in call.arguments:
        raise InputError(
            f"give either {option('clusters')} or {option('params')} {argument}, not both"
        )
    if clusters is None and _needs_count(call):
        raise InputError(
            f"{name} needs {option('clusters')}: a number such as 3, or a range such as 2-6"
        )
    if clusters is not None and argument is None:
        raise InputError(
            f"{name} takes no n_clusters; drop {option('clusters')}, and use {option('params')}"
        )


def _needs_count(call: Call) -> bool:
    """Whether the user must say how many clusters, since the method's default is a mere number."""
    parameter = parameters_of(call.target).get("n_clusters")
    if parameter is None or "n_clusters" in call.arguments:
        return False
    chooses = parameter.default is None and chooses_cluster_count(call.target)
    return not chooses and not isinstance(parameter.default, tuple)


def _counts(clusters: Clusters) -> list[int] | None:
    """The numbers of clusters, rising, that a number, a list or text such as "2-4,6" stands for."""
    if clusters is None:
        return None
    if isinstance(clusters, Iterable) and not isinstance(clusters, str | Integral):
        text = ",".join(map(str, clusters))
    else:
        text = str(clusters)
    counts: set[int] = set()
    for part in text.split(","):
        ends = _COUNT_OR_RANGE.fullmatch(part)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not span or span[0] < 1 or span[-1] > _MOST_CLUSTERS:
            raise InputError(
                f"{option('clusters')} takes a number from 1 to {_MOST_CLUSTERS}, "
                f"or a range such as 2-6, not '{text}'"
            )
        counts.update(span)
    return sorted(counts)


def fit_call(call: Call, X: Matrix, counts: Sequence[int] | None, seed: int) -> Clustering:
    """Fit an estimator. Among several counts it chooses by its own rule, or else by the silhouette."""
    if not counts:
        return _fit_once(call, X, None, seed)
    if (distinct := count_distinct_rows(X, min(counts))) < min(counts):
        raise InputError(
            f"cannot form {min(counts)} clusters from {count(distinct, 'distinct row')}"
        )
    if len(counts) == 1:
        return _fit_once(call, X, counts[0], seed)
    counts = candidates(counts, X)
    if chooses_cluster_count(call.target):
        return _fit_once(call, X, counts, seed)
    fits = [_fit_once(call, X, k, seed) for k in counts]
    # Silhouettes compare only within one space, so all use every feature that any of them kept.
    kept = np.any([fit.support for fit in fits], axis=0)
    space = X[:, kept] if kept.any() else X
    tuning = by_silhouette(space, counts, [fit.labels for fit in fits], np.random.default_rng(seed))
    best = fits[counts.index(int(tuning.chosen))]
    return replace(best, details=replace(best.details, tuning=tuning))


def _fit_once(call: Call, X: Matrix, n_clusters: int | list[int] | None, seed: int) -> Clustering:
    seed_globals(seed)
    try:
        # A plug-in may write to its input.
        return Clustering.of(fit_estimator(build(call, n_clusters, seed), X.copy()), X)
    except InputError:
        raise
    except Exception as error:
        raise RunError(f"{call.target.__name__} failed: {describe(error)}") from error


def _refit_call(
    call: Call, X: Matrix, rows: Ints, counts: list[int], seed: int
) -> tuple[dict[int, Ints], Mask]:
    found = fit_call(call, X[rows], counts, seed)
    return {counts[0]: found.labels}, found.support
