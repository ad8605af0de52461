"""The latent class model: how it encodes a table of mixed columns, and its M and E steps.

A discrete column has its own level probabilities in each cluster, under a Dirichlet prior. A numeric
one has its own mean, under a Gaussian prior, and the numeric columns share a few factors, so that
correlated measurements do not pass for clusters. Each column's Bayes factor gives the probability
that it differs between the clusters at all, and its parameters are averaged by that probability.

Each sample is scored under parameters that were estimated without it. Otherwise it would stay in
whichever cluster it started in, and the likelihood would reward every extra cluster.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, gammaln, logit, ndtri
from scipy.stats import rankdata

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, standardize
from sparseclust_cli.numerics.em import DegenerateFit, EMModel
from sparseclust_cli.preprocessing.kinds import skewed

#: The prior on a cluster's mean is worth this many samples, and on its levels, this many a level.
_PRIOR_SAMPLES = 1.0
#: No column's noise is taken to be below this share of its variance, or a spike would win outright.
_LEAST_VARIANCE = 0.05
#: Until the share of columns that matter is estimated, it is the mean of its uniform prior.
_FIRST_SHARE = 0.5
#: Keeps a division finite where a column or a level has no spread.
TINY = 1e-12


@dataclass(frozen=True)
class Encoded:
    """A table of q numeric and d discrete columns, the latter with L levels in all."""

    #: The numeric columns (n, q), standardised, with 0 where they are missing.
    numbers: Floats
    #: For the same columns (n, q), 1 where a value was measured and 0 where it is missing.
    seen: Floats
    #: An indicator (n, L) for each level of each discrete column. All are 0 where it is missing.
    indicators: Floats
    #: Which of the d discrete columns each level (L,) belongs to.
    owners: Ints

    def __getitem__(self, rows: Ints) -> "Encoded":
        return Encoded(self.numbers[rows], self.seen[rows], self.indicators[rows], self.owners)

    def coordinates(self) -> Floats:
        """All columns (n, q + L) on one scale, as in multiple correspondence analysis."""
        shares = self.indicators.mean(axis=0)
        return np.c_[self.numbers, (self.indicators - shares) / np.sqrt(shares + TINY)]


@dataclass(frozen=True)
class Encoder:
    """What was learnt from the fitted table about how to encode any rows."""

    #: The positions of the numeric (q,) and of the discrete (d,) columns that vary.
    numeric: Ints
    discrete: Ints
    #: For each numeric column, its distinct values and the standardised score of each.
    scales: list[tuple[Floats, Floats]]
    #: Each level's value (L,), and its column among the discrete ones.
    levels: Floats
    owners: Ints

    @classmethod
    def of(cls, X: Floats, is_discrete: Mask) -> "Encoder":
        """Learn the scales and levels of a table (n, p), in which NaN marks what is missing."""
        varies = np.fmax.reduce(X) > np.fmin.reduce(X)
        numeric = np.flatnonzero(varies & ~is_discrete)
        discrete = np.flatnonzero(varies & is_discrete)
        scales = [_scale(column[~np.isnan(column)]) for column in X.T[numeric]]
        levels = [np.unique(column[~np.isnan(column)]) for column in X.T[discrete]]
        owners = np.repeat(np.arange(len(levels)), [len(values) for values in levels])
        return cls(
            numeric=numeric,
            discrete=discrete,
            scales=scales,
            levels=np.concatenate([[], *levels]),
            owners=owners.astype(np.intp),
        )

    def __call__(self, X: Floats) -> Encoded:
        """Encode rows (m, p). A new level counts as missing, and a number is clipped to the fitted range."""
        numbers = X[:, self.numeric]
        for column, scale in zip(numbers.T, self.scales):
            column[:] = np.interp(column, *scale)
        indicators = X[:, self.discrete[self.owners]] == self.levels
        return Encoded(
            numbers=np.nan_to_num(numbers),
            seen=1.0 - np.isnan(numbers),
            indicators=indicators.astype(np.float64),
            owners=self.owners,
        )


def _scale(column: Floats) -> tuple[Floats, Floats]:
    """A column's distinct values, rising, and the standardised score of each.

    A long tail would get a cluster of its own, so such a column becomes normal scores of ranks.
    The others keep their shape, since ranks erase a gap within a column.
    """
    values, first = np.unique(column, return_index=True)
    if skewed(np.c_[column, -column]).any():
        column = ndtri(rankdata(column) / (len(column) + 1))
    return values, standardize(column[:, None], ddof=0)[first, 0]


@dataclass(frozen=True)
class Parameters:
    """The parameters of K latent classes, with r factors that the numeric columns share."""

    weights: Floats  # (K,)
    #: The probability (q + d,) that each numeric, then each discrete column matters.
    inclusion: Floats
    #: The log Bayes factor (q + d,) behind each of those.
    evidence: Floats
    means: Floats  # (K, q)
    variances: Floats  # (q,), of each column's own noise
    loadings: Floats  # (q, r)
    log_levels: Floats  # (K, L)
    #: What a member (K, n) loses in log density once its own pull on the parameters is removed.
    pulls: Floats

    def log_joint(self, table: Encoded) -> Floats:
        """Log of weight times density (K, n) at new rows. A missing value drops out."""
        X = table.numbers
        precisions = table.seen / self.variances
        squares = np.vecdot(X * precisions, X) - 2 * self.means @ (X * precisions).T
        squares += np.square(self.means) @ precisions.T + table.seen @ np.log(self.variances)
        rank = self.loadings.shape[1]
        if rank:
            # By Woodbury's identity, for each row's own set of measured columns.
            pairs = self.loadings[:, :, None] * self.loadings[:, None, :]
            rows = precisions if (table.seen == 0).any() else precisions[:1]
            inner = np.eye(rank) + np.tensordot(rows, pairs, 1)
            of_rows = (X * precisions) @ self.loadings
            of_means = precisions @ (self.means[:, :, None] * self.loadings)
            offsets = (of_rows - of_means).transpose(1, 0, 2)
            squares -= np.vecdot(offsets @ np.linalg.inv(inner), offsets).T
            squares += np.linalg.slogdet(inner)[1]
        return self.log_levels @ table.indicators.T - squares / 2 + np.log(self.weights)[:, None]


@dataclass
class LatentClasses(EMModel[Parameters]):
    """EM for the latent class model, with each sample scored as if it had been left out."""

    table: Encoded
    #: How many factors the numeric columns share within a cluster.
    rank: int = 0

    def maximize(self, posteriors: Floats, previous: Parameters | None) -> Parameters:
        table = self.table
        sizes = posteriors.sum(axis=1)
        if sizes.min() < 1:
            raise DegenerateFit("a cluster lost its samples")
        counts = posteriors @ table.seen + _PRIOR_SAMPLES
        tallies = posteriors @ table.indicators
        means = posteriors @ table.numbers / counts
        evidence = np.r_[self._numeric_evidence(means, counts), self._discrete_evidence(tallies)]
        # The share of columns that matter is estimated too, from a uniform prior.
        share = _FIRST_SHARE
        if previous is not None:
            share = (previous.inclusion.sum() + 1) / (len(evidence) + 2)
        inclusion = expit(evidence + logit(share))
        numeric, discrete = np.split(inclusion, [means.shape[1]])
        means = means * numeric
        variances, loadings = self._noise(posteriors, means)
        log_levels, level_pulls = self._levels(tallies, discrete[table.owners])
        # Leaving a member out stretches its residual in each numeric column.
        stretch = 1 + numeric / np.maximum(counts - 1, 1)
        rates = (np.square(stretch) - 1) / (2 * variances + 2 * np.vecdot(loadings, loadings))
        pulls = rates @ np.square(table.numbers).T - 2 * (rates * means) @ table.numbers.T
        pulls += (rates * np.square(means)) @ table.seen.T + level_pulls @ table.indicators.T
        return Parameters(
            weights=sizes / sizes.sum(),
            inclusion=inclusion,
            evidence=evidence,
            means=means,
            variances=variances,
            loadings=loadings,
            log_levels=log_levels,
            pulls=posteriors * pulls,
        )

    def log_joint(self, parameters: Parameters) -> Floats:
        return parameters.log_joint(self.table) - parameters.pulls

    def residual_covariance(self, posteriors: Floats, means: Floats) -> Floats:
        """The numeric columns' covariance (q, q) within clusters, from the rows that have each pair."""
        X = self.table.numbers
        seen = self.table.seen
        residuals = (X - posteriors.T @ means) * seen
        offsets = means[:, None] - posteriors.T @ means
        doubts = (np.sqrt(posteriors)[:, :, None] * offsets * seen).reshape(-1, X.shape[1])
        return (residuals.T @ residuals + doubts.T @ doubts) / np.maximum(seen.T @ seen, 1)

    def _numeric_evidence(self, means: Floats, counts: Floats) -> Floats:
        """The log Bayes factor (q,) for a mean in each cluster against one mean, at any variance."""
        n_seen = self.table.seen.sum(axis=0)
        squares = np.square(self.table.numbers).sum(axis=0)
        left = 1 - (counts * np.square(means)).sum(axis=0) / np.maximum(squares, TINY)
        occam = np.log(counts / _PRIOR_SAMPLES).sum(axis=0) - np.log1p(n_seen / _PRIOR_SAMPLES)
        return -(n_seen * np.log(left.clip(_LEAST_VARIANCE)) + occam) / 2

    def _discrete_evidence(self, tallies: Floats) -> Floats:
        """The log Bayes factor (d,) for level probabilities in each cluster, from counts (K, L)."""

        def log_marginal(counts: Floats) -> Floats:
            prior = self._by_column(np.full((1, counts.shape[1]), _PRIOR_SAMPLES))
            cells = self._by_column(gammaln(counts + _PRIOR_SAMPLES) - gammaln(_PRIOR_SAMPLES))
            return (cells + gammaln(prior) - gammaln(prior + self._by_column(counts))).sum(axis=0)

        return log_marginal(tallies) - log_marginal(tallies.sum(axis=0, keepdims=True))

    def _levels(self, tallies: Floats, inclusion: Floats) -> tuple[Floats, Floats]:
        """Log probabilities (K, L), and how much lower each is without one sample at that level."""
        own = tallies + _PRIOR_SAMPLES
        common = tallies.sum(axis=0, keepdims=True) + _PRIOR_SAMPLES
        totals = self._by_column(own)[:, self.table.owners]
        common = (1 - inclusion) * common / self._by_column(common)[:, self.table.owners]
        logs = np.log(inclusion * own / totals + common)
        without = np.maximum(own - 1, _PRIOR_SAMPLES) / np.maximum(totals - 1, 1)
        return logs, logs - np.log(inclusion * without + common)

    def _noise(self, posteriors: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Variances (q,) and loadings (q, r), by probabilistic PCA of the residuals' correlations."""
        X = self.table.numbers
        seen = self.table.seen
        if not self.rank:
            shifts = means * (means * (posteriors @ seen) - 2 * posteriors @ X)
            squares = np.square(X).sum(axis=0) + shifts.sum(axis=0)
            variances = squares / np.maximum(seen.sum(axis=0), 1)
            return variances.clip(_LEAST_VARIANCE), np.empty((X.shape[1], 0))
        covariance = self.residual_covariance(posteriors, means)
        total = covariance.diagonal().clip(_LEAST_VARIANCE)
        strengths, axes = np.linalg.eigh(covariance / np.sqrt(np.outer(total, total)))
        excess = (strengths[-self.rank :] - strengths[: -self.rank].mean()).clip(0)
        loadings = np.sqrt(total)[:, None] * axes[:, -self.rank :] * np.sqrt(excess)
        return (total - np.vecdot(loadings, loadings)).clip(_LEAST_VARIANCE), loadings

    def _by_column(self, values: Floats) -> Floats:
        """Sums (K, d) over each column's levels, of values (K, L)."""
        owners = self.table.owners
        return values @ (owners[:, None] == np.arange(owners.max(initial=-1) + 1))
