"""A partition of the samples, in one form whichever method found it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparseclust_cli.analysis.profiles import Categories, LevelProfiles, Profiles
from sparseclust_cli.inference.classifier import useful_features
from sparseclust_cli.inference.separation import Verdict, verdict_on
from sparseclust_cli.inference.significance import Significance
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.mixtures.base import Candidate
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, as_mask
from sparseclust_cli.numerics.matrices import Matrix, block, row_totals
from sparseclust_cli.preprocessing.prepared import PreparedTable
from sparseclust_cli.preprocessing.reduction import ReducedTable

#: In a sample of the rows, a small cluster is topped up to one in so many.
_ROWS_PER_MEMBER = 50
#: A sample is a small part of the rows if they are over so many times as many.
_SMALL_PART = 4


@dataclass(frozen=True)
class Details:
    """What a fitted estimator has to say. Nothing else asks an estimator what it has.

    Each field is the estimator's attribute of that name with an underscore, if it has one.
    """

    tuning: Tuning | None = None
    levels: dict[int, Ints] = field(default_factory=dict)
    feature_scores: Floats | None = None
    probabilities: Floats | None = None
    route: str | None = None
    route_reason: str | None = None
    search: Sequence[Candidate] = ()
    evidence: float | None = None
    converged: bool = True
    covariances: Floats | None = None
    cluster_pairs: Sequence[tuple[int, int]] = ()
    pairwise_support: Mask | None = None
    partial_correlations: Floats | None = None
    #: These two come from its methods, `get_support` and `component_densities`.
    support: Mask | None = None
    densities: Callable[[Floats], Floats] | None = None

    @classmethod
    def of(cls, fitted: Any, X: Matrix) -> "Details":
        """Ask an estimator that was fitted to X (n, p)."""
        names = [part.name for part in fields(cls)]
        found = {name: getattr(fitted, f"{name}_") for name in names if hasattr(fitted, f"{name}_")}
        if "probabilities" not in found and hasattr(fitted, "predict_proba"):
            kept = np.asarray(fitted.predict_proba(X))[:, np.unique(fitted.labels_)]
            found["probabilities"] = kept / kept.sum(axis=1, keepdims=True)
        selects = hasattr(fitted, "get_support")
        found["support"] = as_mask(fitted.get_support(), X.shape[1]) if selects else None
        found["densities"] = getattr(fitted, "component_densities", None)
        return cls(**found)

    def about_samples(self) -> "Details":
        """Leave out all that is about the columns that were fitted."""
        return Details(
            tuning=self.tuning,
            levels=self.levels,
            probabilities=self.probabilities,
            route=self.route,
            route_reason=self.route_reason,
            converged=self.converged,
        )


@dataclass(frozen=True)
class Clustering:
    """A partition, seen the same way whichever method found it."""

    #: The prepared features (n, p), and what the method was given: the same, or an embedding.
    X: Matrix
    values: Matrix
    fitted: Any
    #: From 0 without gaps, even if a plug-in marks outliers with -1.
    labels: Ints
    details: Details
    test: Significance | None = None
    #: What the default method searched. Other methods are given every row.
    reduced: ReducedTable | None = None
    subjects: Ints | None = None  # (n,)
    #: A sparse mask (n, p) of the cells that hold no measurement.
    filled: Matrix | None = None
    #: In a table of mixed types, its categorical features as indicators.
    categories: Categories | None = None

    @classmethod
    def of(cls, fitted: Any, X: Matrix) -> "Clustering":
        labels = np.unique(fitted.labels_, return_inverse=True)[1]
        return cls(X=X, values=X, fitted=fitted, labels=labels, details=Details.of(fitted, X))

    def described_by(self, features: PreparedTable, on_embedding: bool) -> "Clustering":
        """Attach the features by which the clusters are described.

        What a method says about the coordinates of an embedding is not about those features.
        """
        return replace(
            self,
            X=features.X,
            details=self.details.about_samples() if on_embedding else self.details,
            subjects=features.subjects,
            filled=features.filled,
            categories=Categories.of(features),
        )

    def at_level(self, n_clusters: int) -> "Clustering":
        """This clustering with the labels of another of its `levels`."""
        if n_clusters == self.n_clusters:
            return self
        return replace(self, labels=self.levels[n_clusters], details=Details(levels=self.levels))

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def tuning(self) -> Tuning | None:
        return self.details.tuning

    @property
    def probabilities(self) -> Floats | None:
        """Memberships (n, K), if the method has them."""
        return self.details.probabilities

    @property
    def selects(self) -> bool:
        return self.details.support is not None

    @property
    def support(self) -> Mask:
        """The features (p,) that the method selected; all, if it selects none."""
        support = self.details.support
        return np.ones(self.X.shape[1], dtype=bool) if support is None else support

    @cached_property
    def verdict(self) -> Verdict | None:
        return None if self.test is None else verdict_on(self.labels, self.test)

    @property
    def is_doubted(self) -> bool:
        """Whether one population was tested for, and not rejected."""
        return self.verdict == "none"

    @property
    def levels(self) -> dict[int, Ints]:
        """Labels (n,) for this number of clusters, and for any others that the method offers."""
        return dict(sorted((self.details.levels | {self.n_clusters: self.labels}).items()))

    @property
    def outliers(self) -> Mask:
        return self.reduced.outliers if self.reduced else np.zeros(len(self.labels), dtype=bool)

    @cached_property
    def duplicate_of(self) -> Ints:
        """The row (n,) that stood for each near duplicate; -1 for other samples."""
        return self.reduced.duplicate_of if self.reduced else np.full(len(self.labels), -1)

    @cached_property
    def inliers(self) -> Ints:
        """The rows that describe the clusters: no outlier, and one of each set of duplicates.

        They are ordered by their values, so that draws from them owe nothing to the file's order.
        """
        if self.reduced:
            return self.reduced.inliers
        return np.argsort(row_totals(self.X), stable=True)

    def some_rows(self, most: int) -> Ints:
        """About `most` of the inliers, evenly spread, with small clusters topped up."""
        rows = self.inliers
        kept = np.zeros(len(rows), dtype=bool)
        kept[:: math.ceil(len(rows) / most)] = True
        least = most // _ROWS_PER_MEMBER
        for k in range(self.n_clusters):
            members = np.flatnonzero(self.labels[rows] == k)
            if kept[members].sum() < least:
                kept[members[:: max(len(members) // least, 1)]] = True
        return rows[kept]

    def sample(self, most: int) -> tuple[Ints, Ints, Floats]:
        """`some_rows` (m,), the columns (q,) worth learning a rule from, and their values (m, q).

        Columns are left out only where the rows are a small part of those that ranked them, so that
        cross-validation on the sample is not flattered.
        """
        rows = self.some_rows(most)
        columns = np.arange(self.X.shape[1])
        if len(self.inliers) > _SMALL_PART * len(rows):
            columns = useful_features(
                np.abs(self.profiles.effects).max(axis=0), self.profiles.total_variances
            )
        return rows, columns, block(self.X, rows, columns)

    def subjects_of(self, rows: Ints) -> Ints | None:
        return None if self.subjects is None else self.subjects[rows]

    @cached_property
    def profiles(self) -> Profiles:
        return self.profiles_of(self.labels, self.inliers)

    def profiles_of(self, labels: Ints, rows: Ints) -> Profiles:
        """The profiles of any clusters (n,), from some of the rows."""
        n_clusters = max(self.n_clusters, int(labels.max()) + 1)
        plain = Profiles.of(
            self.X, labels, n_clusters, rows, filled=self.filled, subjects=self.subjects
        )
        return self.categories.profiles(plain, labels, rows) if self.categories else plain

    @property
    def marked_levels(self) -> Floats:
        """The raw value (K, p) of the level to which each effect refers; NaN for a measurement."""
        if isinstance(self.profiles, LevelProfiles):
            return self.profiles.levels
        return np.full(self.profiles.means.shape, np.nan)

    @cached_property
    def marks(self) -> Ints:
        """1 or -1 (K, p) where a feature marks a cluster by being high or low in it, and else 0.

        Cuts of one population differ in whatever features they were cut along, so none marks them.
        """
        return np.zeros_like(self.profiles.marks) if self.is_doubted else self.profiles.marks

    @cached_property
    def scores(self) -> Floats:
        """The method's score (p,) for each feature, or else its variance between the clusters."""
        scores = self.details.feature_scores
        return self.profiles.explained if scores is None else np.asarray(scores, dtype=np.float64)

    @cached_property
    def ranking(self) -> Ints:
        """The features (p,), most telling first."""
        return np.lexsort((-self.profiles.explained, -self.scores.round(3), ~self.support))
