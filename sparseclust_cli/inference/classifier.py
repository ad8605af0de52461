"""Place new samples among clustered ones, whichever method clustered them.

A sample is projected on the directions that tell the clusters apart (linear discriminants, with
the noise taken as a few factors plus a variance for each feature). There its nearest fitted samples
vote. Everything that is learnt is a plain array, so it can be saved as data.
"""

from dataclasses import dataclass, replace

import numpy as np

from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES, MOST_UNPROJECTED_FEATURES
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, batches, one_hot, unit_rows
from sparseclust_cli.numerics.graphs import nearest
from sparseclust_cli.numerics.linalg import left_singular_pairs
from sparseclust_cli.numerics.matrices import Matrix, block, group_moments
from sparseclust_cli.numerics.moderated import f_ratios, pooled_variances
from sparseclust_cli.numerics.samples import folds
from sparseclust_cli.preprocessing.filters import VARIABLE_FEATURES

#: The classifier uses at most the usual number of an assay's most variable features.
_FEATURES = VARIABLE_FEATURES
#: The noise is modelled by at most so many factors, each of which needs so many samples.
_FACTORS = 10
_SAMPLES_PER_FACTOR = 5
#: So many fitted samples vote on a new one.
_NEIGHBOURS = 5
#: The folds of the cross-validation that sets the limits.
_FOLDS = 5
#: A feature's differences count from an F ratio of about this, so that noise columns weigh little.
#: Below it they keep the least weight.
_CHANCE_RATIO = 2
_LEAST_TRUST = 0.02
#: In a narrow table, this share of a feature's total variance is added to that within clusters, and
#: no direction has less than the second variance. Otherwise a flat one would decide alone.
_RIDGE = 1e-4
_LEAST_VARIANCE = 0.05
#: A sample resembles no cluster if it lies this many robust sds beyond the held-out members.
_DEVIATIONS = 4.0
#: Nor if its correlation with the centre is lower than that of this share of them.
_RESEMBLING = 0.96
#: Few samples show little of the spread, so a limit is at least so many times the median distance,
#: and no lower than this quantile of the distances.
_LEAST_LIMIT = 1.25
_COVERED = 0.99
#: A normal variable is one standard deviation above its median at this quantile.
_ONE_SD = 0.84


@dataclass(frozen=True)
class Placed:
    shares: Floats  # (m, K), of the neighbours' votes
    #: From the cluster's centre (m, 3): over all the features, along the discriminants, and as one
    #: minus the correlation. A new tissue can land on an old one by the first two.
    distances: Floats

    @property
    def labels(self) -> Ints:
        return self.shares.argmax(axis=1)


@dataclass(frozen=True)
class Classifier:
    """Places m samples of K clusters by q features, along d discriminants."""

    features: Ints  # (q,), the columns that are used
    centres: Floats  # (K, q)
    spreads: Floats  # (q,), within clusters
    axes: Floats  # (q, d)
    #: The fitted samples (m, d) along the axes, and their clusters (m,).
    points: Floats
    labels: Ints
    #: The largest distances (3,) that a member is likely to show. Infinite until `calibrated`.
    limits: Floats
    #: The share of held-out samples that returned to their own cluster.
    accuracy: float = np.nan

    @classmethod
    def fit(cls, X: Floats, labels: Ints) -> "Classifier":
        """Learn from prepared samples (m, p) and their clusters (m,), which count from 0 without gaps."""
        sizes = np.bincount(labels)
        means, variances = group_moments(X, labels, len(sizes))
        pooled = pooled_variances(variances, sizes)
        if X.shape[1] <= MOST_UNPROJECTED_FEATURES:
            # Such columns may have any units, so none can lend its variance.
            pooled = sizes @ variances / len(X) + _RIDGE * X.var(axis=0) + (np.ptp(X, axis=0) == 0)
        ratios = f_ratios(means, pooled, sizes)
        features = useful_features(ratios, pooled * (1 + ratios * (len(sizes) - 1) / len(X)))
        X = X[:, features]
        centres = means[:, features]
        spreads = np.sqrt(pooled[features])
        trust = np.maximum(1 - _CHANCE_RATIO / np.maximum(ratios[features], 1e-9), _LEAST_TRUST)
        offsets = (centres - X.mean(axis=0)) / spreads * trust
        axes = _discriminants((X - centres[labels]) / spreads, offsets) / spreads[:, None]
        points = (X - centres.mean(axis=0)) @ axes
        return cls(
            features=features,
            centres=centres,
            spreads=spreads,
            axes=axes,
            points=points,
            labels=labels,
            limits=np.full(3, np.inf),
        )

    def calibrated(
        self, X: Floats, rng: np.random.Generator, subjects: Ints | None = None
    ) -> "Classifier":
        """Measure the limits and the accuracy, by cross-validation on the same samples (m, p)."""
        distances = []
        hits = []
        for held in folds(self.labels, _FOLDS, rng, subjects):
            placed = Classifier.fit(X[~held], self.labels[~held]).place(X[held])
            distances.append(placed.distances)
            hits.append(placed.labels == self.labels[held])
        if not hits:
            return self
        *euclidean, by_correlation = np.concatenate(distances).T
        limits = np.array([*map(_upper_limit, euclidean), np.inf])
        if len(self.features) >= FEWEST_ASSAY_FEATURES:
            limits[2] = np.quantile(by_correlation, _RESEMBLING, method="weibull")
        return replace(self, limits=limits, accuracy=float(np.concatenate(hits).mean()))

    def place(self, X: Matrix, present: Mask | None = None) -> Placed:
        """Place prepared rows (m, p). `present` (q,) marks which of `features` were measured."""
        parts = [
            self._place(block(X, part, self.features), present)
            for part in batches(X.shape[0], 8 * max(len(self.features), len(self.points)))
        ]
        return Placed(*map(np.concatenate, zip(*parts)))

    def novelties(self, placed: Placed) -> Mask:
        """Which samples (m,) resemble no cluster."""
        return np.asarray((placed.distances > self.limits).any(axis=1))

    def among(self, columns: Ints) -> "Classifier":
        """This classifier for a wider table, in which the fitted columns are these (p,)."""
        return replace(self, features=columns[self.features])

    def _place(self, X: Floats, present: Mask | None) -> tuple[Floats, Floats]:
        measured = 1.0
        if present is not None and not present.all():
            # Each cluster in turn lends its own means to the gaps, and the best fit keeps them.
            apart = [np.where(present, X - centre, 0) @ self.axes for centre in self.centres]
            likeliest = np.argmin([np.vecdot(offsets, offsets) for offsets in apart], axis=0)
            X = np.where(present, X, self.centres[likeliest])
            measured = float(present.mean())
        shares = self._vote(X @ self.axes - self.centres.mean(axis=0) @ self.axes)
        centres = self.centres[shares.argmax(axis=1)]
        seen = slice(None) if present is None else present
        dissimilarity = 1 - _correlations(X[:, seen], centres[:, seen])
        residuals = X - centres
        along = residuals @ self.axes
        overall = np.square(residuals, out=residuals) @ self.spreads**-2 / (measured * X.shape[1])
        return shares, np.c_[np.sqrt(overall), np.linalg.norm(along, axis=1), dissimilarity]

    def _vote(self, points: Floats) -> Floats:
        neighbours, squares = nearest(points, self.points, _NEIGHBOURS)
        weights = 1 / (squares + 1e-9)
        votes = np.vecdot(one_hot(self.labels[neighbours], len(self.centres)), weights[:, None, :])
        return votes / votes.sum(axis=1, keepdims=True)


def useful_features(ratios: Floats, variances: Floats) -> Ints:
    """The features that tell the clusters apart, and variable ones in which a novelty would show."""
    ranks = [np.argsort(np.argsort(-score, kind="stable")) for score in (ratios, variances)]
    return np.sort(np.argsort(np.minimum(*ranks), kind="stable")[:_FEATURES])


def _discriminants(residuals: Floats, offsets: Floats) -> Floats:
    """Axes (q, d) along which the noise (m, q) is white, and which span the offsets (K, q)."""
    n_samples, n_features = residuals.shape
    narrow = n_features <= MOST_UNPROJECTED_FEATURES
    rank = n_features if narrow else min(_FACTORS, n_samples // _SAMPLES_PER_FACTOR)
    values, factors = left_singular_pairs(residuals.T.astype(np.float32), max(rank, 1))
    variances = values.astype(np.float64) ** 2 / n_samples
    # In a wide table, independent noise alone gives leading variances up to this.
    edge = (1 + np.sqrt(n_features / n_samples)) ** 2
    wide_strengths = np.maximum(variances - edge, 0) + 1
    strengths = np.maximum(variances, _LEAST_VARIANCE) if narrow else wide_strengths

    def whiten(vectors: Floats) -> Floats:
        return vectors + factors @ ((strengths**-0.5 - 1)[:, None] * (factors.T @ vectors))

    if narrow:
        return whiten(np.eye(n_features))
    basis = np.linalg.svd(whiten(offsets.T), full_matrices=False).U[:, : max(len(offsets) - 1, 1)]
    return whiten(basis)


def _correlations(first: Floats, second: Floats) -> Floats:
    """The correlation between each row (m, q) of one table and the same row of the other."""
    return np.vecdot(*(unit_rows(X - X.mean(axis=1, keepdims=True)) for X in (first, second)))


def _upper_limit(distances: Floats) -> float:
    median, high = np.quantile(distances, [0.5, _ONE_SD])
    by_spread = median + _DEVIATIONS * (high - median)
    return float(max(by_spread, _LEAST_LIMIT * median, np.quantile(distances, _COVERED)))


#: The name under which estimators of release 0.3 pickled it.
Placement = Classifier
