"""Fit a method to a user's table."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sparseclust_cli.common.errors import InputError, RunError, count, describe
from sparseclust_cli.common.parameters import chooses_cluster_count, parameters_of
from sparseclust_cli.components.call import Call
from sparseclust_cli.components.estimators import build, fit_estimator, seed_globals
from sparseclust_cli.data.dataset import as_mask
from sparseclust_cli.methods.base import Tuning, candidates
from sparseclust_cli.methods.baselines.cluster_count import by_silhouette
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    Mask,
    cluster_means,
    count_distinct_rows,
    standardize,
)


@dataclass(frozen=True)
class Clustering:
    """A fitted estimator, seen the same way whichever method it is."""

    X: Floats  # (n, p)
    fitted: Any
    tuning: Tuning | None

    @cached_property
    def labels(self) -> Ints:
        """From 0 without gaps, even if a plug-in marks outliers with -1."""
        return np.unique(self.fitted.labels_, return_inverse=True)[1]

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def selects(self) -> bool:
        return hasattr(self.fitted, "get_support")

    @cached_property
    def support(self) -> Mask:
        n_features = self.X.shape[1]
        return (
            as_mask(self.fitted.get_support(), n_features)
            if self.selects
            else np.ones(n_features, bool)
        )

    @cached_property
    def standardized(self) -> Floats:
        return standardize(self.X)

    @cached_property
    def means(self) -> Floats:
        """Each cluster's mean (K, p), in standard deviations from the overall mean."""
        return cluster_means(self.standardized, self.labels, self.n_clusters)

    @cached_property
    def explained(self) -> Floats:
        """The share (p,) of each feature's variance that lies between the clusters."""
        return np.bincount(self.labels) @ self.means**2 / (len(self.X) - 1)

    @cached_property
    def scores(self) -> Floats:
        return np.asarray(getattr(self.fitted, "feature_scores_", self.explained), dtype=np.float64)

    @cached_property
    def ranking(self) -> Ints:
        """The features (p,), most telling first."""
        return np.lexsort((-self.explained, -self.scores.round(3), ~self.support))

    @cached_property
    def probabilities(self) -> Floats | None:
        """Memberships (n, K), if the method has them."""
        if hasattr(self.fitted, "probabilities_"):
            return np.asarray(self.fitted.probabilities_)
        if not hasattr(self.fitted, "predict_proba"):
            return None
        kept = np.asarray(self.fitted.predict_proba(self.X))[:, np.unique(self.fitted.labels_)]
        return np.asarray(kept / kept.sum(axis=1, keepdims=True))


def cluster(call: Call, X: Floats, counts: Sequence[int] | None, seed: int) -> Clustering:
    """Given several counts, a method chooses by its own rule, or else by the silhouette."""
    if counts and (distinct := count_distinct_rows(X, min(counts))) < min(counts):
        raise InputError(
            f"cannot form {min(counts)} clusters from {count(distinct, 'distinct row')}"
        )
    if not counts or len(counts) == 1 or chooses_cluster_count(call.target):
        wanted = None if not counts else counts[0] if len(counts) == 1 else candidates(counts, X)
        fitted = _fit(call, X, wanted, seed)
        return Clustering(X, fitted, getattr(fitted, "tuning_", None))
    counts = candidates(counts, X)
    options = [Clustering(X, _fit(call, X, k, seed), None) for k in counts]
    # Silhouettes compare only within one space, so all use every feature that any of them kept.
    kept = np.any([option.support for option in options], axis=0)
    labels = [option.labels for option in options]
    tuning = by_silhouette(
        X[:, kept] if kept.any() else X, counts, labels, np.random.default_rng(seed)
    )
    return Clustering(X, options[counts.index(int(tuning.chosen))].fitted, tuning)


def needs_count(call: Call) -> bool:
    """Whether the user must say how many clusters, since the method's default is a mere number."""
    parameter = parameters_of(call.target).get("n_clusters")
    given = parameter is None or "n_clusters" in call.arguments
    return not given and not isinstance(getattr(parameter, "default", None), tuple)


def _fit(call: Call, X: Floats, n_clusters: int | list[int] | None, seed: int) -> Any:
    seed_globals(seed)
    try:
        return fit_estimator(build(call, n_clusters, seed), X.copy())
    except InputError:
        raise
    except Exception as error:
        raise RunError(f"{call.target.__name__} failed: {describe(error)}") from error
