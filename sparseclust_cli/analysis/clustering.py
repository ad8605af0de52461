"""Fit a method to a user's table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.common.errors import InputError, RunError, count, describe
from sparseclust_cli.common.parameters import chooses_cluster_count, parameters_of
from sparseclust_cli.components.call import Call
from sparseclust_cli.components.estimators import build, fit_estimator, seed_globals
from sparseclust_cli.data.dataset import as_mask
from sparseclust_cli.methods.auto.significance import Significance
from sparseclust_cli.methods.auto.working import Values
from sparseclust_cli.methods.base import Tuning, candidates
from sparseclust_cli.methods.baselines.cluster_count import by_silhouette
from sparseclust_cli.methods.placement import useful_features
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    Mask,
    count_distinct_rows,
)
from sparseclust_cli.numerics.matrices import Matrix, block, row_totals


@dataclass(frozen=True)
class Clustering:
    """A fitted estimator, seen the same way whichever method it is."""

    X: Matrix  # (n, p), prepared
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

    @property
    def test(self) -> Significance | None:
        return getattr(self.fitted, "test_", None)

    @property
    def is_doubted(self) -> bool:
        """Whether a test of "no clusters" was made and did not reject."""
        return self.test is not None and self.test.p_value > self.fitted.alpha

    @property
    def levels(self) -> dict[int, Ints]:
        """Labels (n,) for this number of clusters, and for any others that the method found good."""
        return dict(
            sorted((getattr(self.fitted, "levels_", {}) | {self.n_clusters: self.labels}).items())
        )

    @cached_property
    def outliers(self) -> Mask:
        return getattr(self.fitted, "outliers_", np.zeros(len(self.labels), dtype=bool))

    @cached_property
    def duplicate_of(self) -> Ints:
        """The row (n,) that stood for each near duplicate; -1 for other samples."""
        return getattr(self.fitted, "duplicate_of_", np.full(len(self.labels), -1))

    @cached_property
    def ordinary(self) -> Ints:
        """The rows that describe the clusters: no outlier, and one of each set of duplicates.

        They are ordered by their totals, so that draws from them owe nothing to the file's order.
        """
        rows = np.argsort(row_totals(self.X), kind="stable")
        return rows[(~self.outliers & (self.duplicate_of < 0))[rows]]

    def some_rows(self, most: int) -> Ints:
        """About `most` of the ordinary rows, evenly spread, with small clusters topped up."""
        rows = self.ordinary
        kept = np.zeros(len(rows), dtype=bool)
        kept[:: -(-len(rows) // most)] = True
        for k in range(self.n_clusters):
            members = np.flatnonzero(self.labels[rows] == k)
            if kept[members].sum() < (least := most // 50):
                kept[members[:: max(len(members) // least, 1)]] = True
        return rows[kept]

    def sample(self, most: int) -> tuple[Ints, Ints, Floats]:
        """`some_rows` (m,), the columns (q,) worth learning a rule from, and their values (m, q).

        Columns are left out only where the rows are a small part of those that ranked them, so that
        cross-validation on the sample is not flattered.
        """
        rows, columns = self.some_rows(most), np.arange(self.X.shape[1])
        if len(self.ordinary) > 4 * len(rows):
            columns = useful_features(
                np.abs(self.profiles.effects).max(axis=0), self.profiles.total_variances
            )
        return rows, columns, block(self.X, rows, columns)

    @cached_property
    def profiles(self) -> Profiles:
        return Profiles.of(self.X, self.labels, self.n_clusters, self.ordinary)

    @property
    def explained(self) -> Floats:
        return self.profiles.explained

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


def cluster(call: Call, X: Matrix, counts: Sequence[int] | None, seed: int) -> Clustering:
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


def cluster_prepared(
    call: Call, values: Values, counts: Sequence[int] | None, seed: int
) -> Clustering:
    """For the default method, whose test needs the raw values beside the prepared ones."""
    fitted = build(call, list(counts) if counts else None, seed).fit_prepared(values)
    return Clustering(values.prepared, fitted, fitted.tuning_)


def with_arguments(call: Call, **arguments: Any) -> Call:
    return replace(call, arguments=call.arguments | arguments)


def needs_count(call: Call) -> bool:
    """Whether the user must say how many clusters, since the method's default is a mere number."""
    parameter = parameters_of(call.target).get("n_clusters")
    if parameter is None or "n_clusters" in call.arguments:
        return False
    chooses = parameter.default is None and chooses_cluster_count(call.target)
    return not chooses and not isinstance(parameter.default, tuple)


def _fit(call: Call, X: Matrix, n_clusters: int | list[int] | None, seed: int) -> Any:
    seed_globals(seed)
    try:
        # A plug-in may write to its input. Only the default method is given a sparse table.
        return fit_estimator(build(call, n_clusters, seed), X if sparse.issparse(X) else X.copy())
    except InputError:
        raise
    except Exception as error:
        raise RunError(f"{call.target.__name__} failed: {describe(error)}") from error
