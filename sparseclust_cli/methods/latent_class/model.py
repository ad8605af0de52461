"""A table of mixed columns, as the latent class model sees it.

The latent class model's M and E steps.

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
from sparseclust_cli.numerics.em import DegenerateFit, Model
from sparseclust_cli.preprocessing.kinds import skewed


@dataclass(frozen=True)
class Encoded:
    #: The numeric columns (n, q), standardised, with 0 where they are missing; and 1 where not.
    numbers: Floats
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
        return np.c_[self.numbers, (self.indicators - shares) / np.sqrt(shares + 1e-12)]


@dataclass(frozen=True)
class Encoder:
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
        """From a table (n, p) with NaN for what is missing."""
        varies = np.fmax.reduce(X) > np.fmin.reduce(X)
        numeric, discrete = (np.flatnonzero(varies & kind) for kind in (~is_discrete, is_discrete))
        scales = [_scale(column[~np.isnan(column)]) for column in X.T[numeric]]
        levels = [np.unique(column[~np.isnan(column)]) for column in X.T[discrete]]
        owners = np.repeat(np.arange(len(levels)), [len(values) for values in levels])
        return cls(numeric, discrete, scales, np.concatenate([[], *levels]), owners.astype(np.intp))

    def __call__(self, X: Floats) -> Encoded:
        """Rows (m, p). A new level counts as missing, and a number beyond the fitted ones as the last."""
        numbers = X[:, self.numeric]
        for column, scale in zip(numbers.T, self.scales):
            column[:] = np.interp(column, *scale)
        indicators = X[:, self.discrete[self.owners]] == self.levels
        return Encoded(
            np.nan_to_num(numbers), 1.0 - np.isnan(numbers), indicators * 1.0, self.owners
        )


def _scale(column: Floats) -> tuple[Floats, Floats]:
    """A long tail would get a cluster of its own, so such a column becomes normal scores of ranks.

    The others keep their shape, since ranks erase a gap within a column.
    """
    values, first = np.unique(column, return_index=True)
    if skewed(np.c_[column, -column]).any():
        column = ndtri(rankdata(column) / (len(column) + 1))
    return values, standardize(column[:, None], ddof=0)[first, 0]


#: The prior on a cluster's mean is worth this many samples, and on its levels, this many a level.
_PRIOR_SAMPLES = 1.0
#: No column's noise is taken to be below this share of its variance, or a spike would win outright.
_LEAST_VARIANCE = 0.05


@dataclass(frozen=True)
class Parameters:
    weights: Floats  # (K,)
    #: The probability (q + d,) that each numeric, then each discrete column matters; and its log odds.
    inclusion: Floats
    evidence: Floats
    means: Floats  # (K, q)
    variances: Floats  # (q,), of each column's own noise
    loadings: Floats  # (q, r)
    log_levels: Floats  # (K, L)
    #: What a member (K, n) loses in log density once its own pull on the parameters is removed.
    pulls: Floats

    def log_joint(self, table: Encoded) -> Floats:
        """For new rows: (K, n). A missing value drops out."""
        X = table.numbers
        precisions = table.seen / self.variances
        squares = np.vecdot(X * precisions, X) - 2 * self.means @ (X * precisions).T
        squares += np.square(self.means) @ precisions.T + table.seen @ np.log(self.variances)
        if rank := self.loadings.shape[1]:
            # By Woodbury's identity, for each row's own set of measured columns.
            pairs = self.loadings[:, :, None] * self.loadings[:, None, :]
            rows = precisions if (table.seen == 0).any() else precisions[:1]
            inner = np.eye(rank) + np.tensordot(rows, pairs, 1)
            offsets = (X * precisions) @ self.loadings - precisions @ (
                self.means[:, :, None] * self.loadings
            )
            offsets = offsets.transpose(1, 0, 2)
            squares -= np.vecdot(offsets @ np.linalg.inv(inner), offsets).T
            squares += np.linalg.slogdet(inner)[1]
        return self.log_levels @ table.indicators.T - squares / 2 + np.log(self.weights)[:, None]


@dataclass
class LatentClasses(Model[Parameters]):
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
        share = 0.5 if previous is None else (previous.inclusion.sum() + 1) / (len(evidence) + 2)
        inclusion = expit(evidence + logit(share))
        numeric, discrete = np.split(inclusion, [means.shape[1]])
        means = means * numeric
        variances, loadings = self._noise(posteriors, means)
        log_levels, level_pulls = self._levels(tallies, discrete[table.owners])
        # Leaving a member out stretches its residual by 1 + a.
        stretch = (np.square(1 + numeric / np.maximum(counts - 1, 1)) - 1) / (
            2 * variances + 2 * np.vecdot(loadings, loadings)
        )
        pulls = stretch @ np.square(table.numbers).T - 2 * (stretch * means) @ table.numbers.T
        pulls += (stretch * np.square(means)) @ table.seen.T + level_pulls @ table.indicators.T
        fitted = means, variances, loadings, log_levels, posteriors * pulls
        return Parameters(sizes / sizes.sum(), inclusion, evidence, *fitted)

    def log_joint(self, parameters: Parameters) -> Floats:
        return parameters.log_joint(self.table) - parameters.pulls

    def residual_covariance(self, posteriors: Floats, means: Floats) -> Floats:
        """Of the numeric columns (q, q) within clusters, each pair from the rows that have both."""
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
        left = 1 - (counts * np.square(means)).sum(axis=0) / np.maximum(squares, 1e-12)
        occam = np.log(counts / _PRIOR_SAMPLES).sum(axis=0) - np.log1p(n_seen / _PRIOR_SAMPLES)
        return -(n_seen * np.log(left.clip(_LEAST_VARIANCE)) + occam) / 2

    def _discrete_evidence(self, tallies: Floats) -> Floats:
        """The same (d,) for level probabilities, from the levels' counts (K, L) in each cluster."""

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
            squares = np.square(X).sum(axis=0) + (
                means * (means * (posteriors @ seen) - 2 * posteriors @ X)
            ).sum(axis=0)
            return (squares / np.maximum(seen.sum(axis=0), 1)).clip(_LEAST_VARIANCE), np.empty(
                (X.shape[1], 0)
            )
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
