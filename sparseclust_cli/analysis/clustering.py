"""Fit a method to a user's table, and test the table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sparseclust_cli.analysis.categories import Categories, LevelProfiles
from sparseclust_cli.analysis.fitted import Details
from sparseclust_cli.analysis.options import Request
from sparseclust_cli.analysis.preparation import Prepared
from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.common.calls import Call, build, fit_estimator, seed_globals
from sparseclust_cli.common.errors import InputError, RunError, count, describe
from sparseclust_cli.common.parameters import chooses_cluster_count
from sparseclust_cli.inference.classifier import useful_features
from sparseclust_cli.inference.separation import Verdict, verdict_on
from sparseclust_cli.inference.significance import Significance, assess_population
from sparseclust_cli.methods.base import Tuning, candidates
from sparseclust_cli.methods.baselines.cluster_count import by_silhouette
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, count_distinct_rows
from sparseclust_cli.numerics.matrices import Matrix, block, row_totals
from sparseclust_cli.preprocessing.reduction import ReducedTable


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
        return cls(X, X, fitted, labels, Details.of(fitted, X))

    def at_level(self, n_clusters: int) -> "Clustering":
        """The same with the labels of another of its `levels`."""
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
    def ordinary(self) -> Ints:
        """The rows that describe the clusters: no outlier, and one of each set of duplicates.

        They are ordered by their values, so that draws from them owe nothing to the file's order.
        """
        return (
            self.reduced.ordinary if self.reduced else np.argsort(row_totals(self.X), stable=True)
        )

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
        rows = self.some_rows(most)
        columns = np.arange(self.X.shape[1])
        if len(self.ordinary) > 4 * len(rows):
            columns = useful_features(
                np.abs(self.profiles.effects).max(axis=0), self.profiles.total_variances
            )
        return rows, columns, block(self.X, rows, columns)

    def subjects_of(self, rows: Ints) -> Ints | None:
        return None if self.subjects is None else self.subjects[rows]

    @cached_property
    def profiles(self) -> Profiles:
        return self.profiles_of(self.labels, self.ordinary)

    def profiles_of(self, labels: Ints, rows: Ints) -> Profiles:
        """For any clusters (n,) of some of the rows."""
        n_clusters = max(self.n_clusters, int(labels.max()) + 1)
        plain = Profiles.of(self.X, labels, n_clusters, rows, self.filled, self.subjects)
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
        return self.profiles.marks * (not self.is_doubted)

    @cached_property
    def scores(self) -> Floats:
        scores = self.details.feature_scores
        return self.profiles.explained if scores is None else np.asarray(scores, dtype=np.float64)

    @cached_property
    def ranking(self) -> Ints:
        """The features (p,), most telling first."""
        return np.lexsort((-self.profiles.explained, -self.scores.round(3), ~self.support))


def find_clusters(prepared: Prepared, request: Request, seed: int, jobs: int) -> Clustering:
    """The default method acts on its test. For any other, the test changes no label."""
    if request.prepares:
        call = replace(request.call, arguments=request.call.arguments | {"n_jobs": jobs})
        fitted = build(call, request.counts, seed)
        reduced = fitted.reduce(prepared.clustered)
        found = Clustering.of(fitted.fit_prepared(reduced), prepared.clustered.X)
        found = replace(found, test=fitted.test_, reduced=reduced)
    else:
        X = prepared.clustered.measured() if request.takes_categories else prepared.clustered.X
        found = cluster(call_for(request, prepared), X, request.counts, seed)
        test = assess_population(ReducedTable.of(prepared.tested), np.random.default_rng(seed))
        found = replace(found, test=test)
    if (
        prepared.clustered is not prepared.table
    ):  # What it says of coordinates is not about features.
        kept = ("tuning", "levels", "probabilities", "route", "route_reason", "converged")
        found = replace(found, details=Details(**{k: vars(found.details)[k] for k in kept}))
    table = prepared.table
    return replace(
        found,
        X=table.X,
        subjects=table.subjects,
        filled=table.filled,
        categories=Categories.of(table),
    )


def call_for(request: Request, prepared: Prepared) -> Call:
    """The method as it was asked for, and if it is `latent_class`, told which columns are levels."""
    codes = prepared.clustered.codes
    if request.prepares or not request.takes_categories or codes is None:
        return request.call
    told = {"discrete": np.flatnonzero(codes).tolist()}
    return replace(request.call, arguments=told | request.call.arguments)


def cluster(call: Call, X: Matrix, counts: Sequence[int] | None, seed: int) -> Clustering:
    """Given several counts, a method chooses by its own rule, or else by the silhouette."""
    if counts and (distinct := count_distinct_rows(X, min(counts))) < min(counts):
        raise InputError(
            f"cannot form {min(counts)} clusters from {count(distinct, 'distinct row')}"
        )
    if not counts or len(counts) == 1 or chooses_cluster_count(call.target):
        wanted = None if not counts else counts[0] if len(counts) == 1 else candidates(counts, X)
        return _fit(call, X, wanted, seed)
    counts = candidates(counts, X)
    options = [_fit(call, X, k, seed) for k in counts]
    # Silhouettes compare only within one space, so all use every feature that any of them kept.
    kept = np.any([option.support for option in options], axis=0)
    labels = [option.labels for option in options]
    tuning = by_silhouette(
        X[:, kept] if kept.any() else X, counts, labels, np.random.default_rng(seed)
    )
    best = options[counts.index(int(tuning.chosen))]
    return replace(best, details=replace(best.details, tuning=tuning))


def _fit(call: Call, X: Floats, n_clusters: int | list[int] | None, seed: int) -> Clustering:
    seed_globals(seed)
    try:
        # A plug-in may write to its input.
        return Clustering.of(fit_estimator(build(call, n_clusters, seed), X.copy()), X)
    except InputError:
        raise
    except Exception as error:
        raise RunError(f"{call.target.__name__} failed: {describe(error)}") from error
