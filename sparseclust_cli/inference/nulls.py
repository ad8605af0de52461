"""What the test of one population looks at, and the null tables that it compares with.

A table is tested in its leading principal scores. There are two ways to draw tables that resemble
it but come from one population: `LogConcaveNull` for an assay, and `CopulaNull` for any other. Both
turn Gaussian draws into samples, so repeats of one subject can be made as alike as they are in the
table by correlating those draws.
"""

from dataclasses import dataclass
from math import factorial

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import eval_hermitenorm, ndtr, ndtri
from scipy.stats import norm, rankdata

from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES
from sparseclust_cli.numerics.arrays import (
    Floats,
    Ints,
    cluster_means,
    evenly_spread,
    one_hot,
    standardize,
)
from sparseclust_cli.numerics.linalg import top_eigenpairs
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.log_linear import LogLinear
from sparseclust_cli.numerics.matrices import block
from sparseclust_cli.numerics.samples import winsorize
from sparseclust_cli.numerics.spectrum import count_factors
from sparseclust_cli.preprocessing.filters import most_variable
from sparseclust_cli.preprocessing.kinds import few_valued, skewed
from sparseclust_cli.preprocessing.reduction import ReducedTable
from sparseclust_cli.preprocessing.transforms import DISPERSION, Counts

#: More features or components add time and noise, and hardly any power.
_FEATURES = 1000
_COMPONENTS = 8
#: There is at most one component for so many samples.
_SAMPLES_PER_COMPONENT = 3
#: More samples cost time, and would mostly reveal small faults of the null.
_MOST_ROWS = 400
#: This share of the samples, the shallowest, are left out rather than thin all others to their depth.
_SHALLOW = 0.1
#: Terms of Mehler's series. The last is under 1% of the first for correlations up to 0.9.
_TERMS = 12
#: So many halvings find a correlation to within 0.002, far less than any sample can tell.
_HALVINGS = 9
#: A true correlation matrix has no negative eigenvalue, so the lowest measures the error. A factor
#: is kept if its variance is so many times that.
_ERROR_MULTIPLE = 3
#: A log-like scale is straight up to the median over this, so that zeros are not set apart.
_MEDIAN_OVER_KNEE = 3


def tested_values(reduced: ReducedTable) -> tuple[Ints, Floats]:
    """The places (m,) of some of the reduced table's rows, and their most variable columns (m, q)."""
    places = evenly_spread(np.arange(len(reduced.rows)), _MOST_ROWS)
    table = reduced.table
    kept = most_variable(reduced.X.var(axis=0), _FEATURES)
    if not isinstance(step := table.steps[-1].step_, Counts):
        return places, _varying(reduced.X[np.ix_(places, kept)])
    counts = step.counts(table.raw[reduced.rows[places]])
    depths = step.depths(counts)
    deep = np.flatnonzero(depths >= np.quantile(depths, _SHALLOW, method="lower"))
    thinned = _thinned(block(counts, deep, reduced.columns[kept]), depths[deep])
    X = np.arcsinh(np.sqrt(DISPERSION * thinned))
    if table.adjustment:
        design = np.c_[table.adjustment.design[reduced.rows[places[deep]]], np.ones(len(deep))]
        X -= design @ np.linalg.lstsq(design, X)[0]
    return places[deep], _varying(winsorize(X))


def _varying(X: Floats) -> Floats:
    return X[:, np.ptp(X, axis=0) > 0]


def _thinned(counts: Floats, depths: Floats) -> Floats:
    """Counts (m, q) as they would be if no sample (m,) were deeper than the shallowest.

    Depth shapes the noise of counts in ways that no transform undoes. Thinning does undo them, since
    a thinned count is what a shallower run would have given. It has its own fixed generator, so that
    the statistic is a function of the table alone.
    """
    cells = counts.nonzero()
    shares = max(depths.min(), 1) / np.maximum(depths, 1)
    thinned = np.zeros(counts.shape)
    rng = np.random.default_rng(0)
    thinned[cells] = rng.binomial(np.rint(counts[cells]).astype(np.int64), shares[cells[0]])
    return thinned


def most_components(n_samples: int) -> int:
    return min(_COMPONENTS, max(n_samples // _SAMPLES_PER_COMPONENT, 1))


def without_long_tails(X: Floats) -> Floats:
    """X (m, q) with each skewed measurement on a log-like scale, where its groups show better."""
    bent = skewed(X) & ~few_valued(X)
    X = X.copy()
    heights = X[:, bent] - X[:, bent].min(axis=0)
    knees = np.nanmedian(np.where(heights > 0, heights, np.nan), axis=0) / _MEDIAN_OVER_KNEE
    X[:, bent] = standardize(np.arcsinh(heights / knees)) * heights.std(axis=0)
    return X


def assay_scores(X: Floats) -> Floats:
    """Scores (m, r) of a wide table (m, q) on the components that stand above its noise."""
    X = X - X.mean(axis=0)
    # A component must not rest on a few wide features: one that is on or off has a valley itself.
    spreads = X.std(axis=0)
    X *= np.minimum(np.sort(spreads)[-FEWEST_ASSAY_FEATURES] / spreads, 1)
    gram = X @ X.T
    squares, vectors = top_eigenpairs(gram, min(X.shape))
    # A noisy sample would get a component of its own, and pass for a cluster. So a component must
    # also show with all rows at one length.
    lengths = np.sqrt(gram.diagonal()) + 1e-150
    even = np.linalg.eigvalsh(gram / lengths / lengths[:, None])[-min(X.shape) :]
    count = min(count_factors(np.sqrt(values.clip(0)), X.shape) for values in (squares, even))
    rank = np.clip(count, 1, most_components(len(X)))
    return vectors[:, :rank] * np.sqrt(squares[:rank])


@dataclass(frozen=True)
class Repeats:
    """Gaussian draws in which samples of one subject are correlated."""

    subjects: Ints  # (n,), from 0 without gaps
    #: The intraclass correlation (r,) of each coordinate.
    shares: Floats

    @classmethod
    def of(cls, scores: Floats, subjects: Ints) -> "Repeats":
        """Estimate the correlations from scores (n, r), by the analysis of variance."""
        n_subjects = int(subjects.max()) + 1
        if n_subjects == len(subjects):
            return cls(subjects, np.zeros(scores.shape[1]))
        within = scores - cluster_means(scores, subjects, n_subjects)[subjects]
        return cls(subjects, (1 - within.var(0, ddof=n_subjects) / scores.var(0, ddof=1)).clip(0))

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Standard normal values (B, n, r)."""
        own = rng.standard_normal((n_draws, len(self.subjects), len(self.shares)))
        if not self.shares.any():
            return own
        shared = rng.standard_normal(own.shape)[:, self.subjects]
        return np.sqrt(self.shares) * shared + np.sqrt(1 - self.shares) * own


@dataclass(frozen=True)
class LogConcaveNull:
    """Independent components, each from the log-concave density that fits its scores best.

    Such a density can be skewed, or flat as along a gradient, but it cannot have a valley.
    """

    densities: list[LogLinear]
    repeats: Repeats

    @classmethod
    def of(cls, scores: Floats, subjects: Ints) -> "LogConcaveNull":
        densities = [log_concave_mle(np.sort(column), np.ones(len(scores))) for column in scores.T]
        return cls(densities, Repeats.of(scores, subjects))

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Draw null scores (B, n, r)."""
        uniform = ndtr(self.repeats.draw(n_draws, rng)).reshape(-1, len(self.densities))
        columns = [density.quantile(q) for density, q in zip(self.densities, uniform.T)]
        return np.stack(columns, axis=-1).reshape(n_draws, -1, len(columns))


@dataclass(frozen=True)
class CopulaNull:
    """Each column keeps its own distribution, and the columns depend on each other as Gaussians do.

    A column of few values keeps them exactly, since its levels are no clusters. Any other has its
    valleys filled in.
    """

    #: Each column's quantiles (q, n), at the middles of n equal shares.
    quantiles: Floats
    #: The latent columns' loadings (r, q) on common factors, and on their own noise (q,).
    loadings: Floats
    own: Floats
    repeats: Repeats

    @classmethod
    def of(cls, X: Floats, subjects: Ints) -> "CopulaNull":
        quantiles = np.sort(X.T, axis=1)
        for column in np.flatnonzero(~few_valued(X)):
            quantiles[column] = unimodal(quantiles[column])
        scores = standardize(ndtri((rankdata(X, axis=0) - 0.5) / len(X)), ddof=0)
        variances, axes = np.linalg.eigh(latent_correlations(scores))
        real = variances > max(-_ERROR_MULTIPLE * variances[0], 1e-6)
        loadings = (axes[:, real] * np.sqrt(variances[real])).T
        own = np.sqrt((1 - np.square(loadings).sum(axis=0)).clip(0))
        repeats = Repeats.of(np.c_[scores @ axes[:, real], scores], subjects)
        return cls(quantiles, loadings, own, repeats)

    def draw(self, n_draws: int, rng: np.random.Generator) -> Floats:
        """Draw null tables (B, n, q)."""
        common, own = np.split(self.repeats.draw(n_draws, rng), [len(self.loadings)], axis=-1)
        spreads = np.sqrt(np.square(self.loadings).sum(axis=0) + np.square(self.own))
        n_columns, n_samples = self.quantiles.shape
        places = ndtr((common @ self.loadings + own * self.own) / spreads) * n_samples
        ranks = np.minimum(places.astype(np.intp), n_samples - 1)
        return self.quantiles[np.arange(n_columns), ranks]


def with_covariance(draws: Floats, scores: Floats, subjects: Ints) -> Floats:
    """Draws (B, n, r) given the covariance of centred scores (n, r), between and within subjects."""
    draws = draws - draws.mean(axis=1, keepdims=True)
    if subjects.max() + 1 == len(subjects):
        return _stretched(draws, scores)
    members = one_hot(subjects, int(subjects.max()) + 1)
    averaging = members.T @ (members / members.sum(axis=1, keepdims=True))
    means = averaging @ draws
    real = averaging @ scores
    return _stretched(means, real) + _stretched(draws - means, scores - real)


def _stretched(draws: Floats, scores: Floats) -> Floats:
    _, values, axes = np.linalg.svd(scores, full_matrices=False)
    real = values > 1e-9 * values[0]
    Q, R = np.linalg.qr(draws @ axes[real].T)
    return Q * np.copysign(values[real], np.einsum("bii->bi", R))[:, None] @ axes[real]


def unimodal(values: Floats) -> Floats:
    """Rising values (n,), respaced so that their density has one peak.

    The spacings of a unimodal sample fall and then rise, so each side of the densest stretch is
    made monotone. That is Grenander's (1956) estimate, with the same ends as the sample.
    """
    spacings = np.diff(values)
    half = int(np.sqrt(len(values)))
    peak = int(np.argmin(values[half:] - values[:-half])) + half // 2
    falling = isotonic_regression(spacings[:peak], increasing=False).x
    rising = isotonic_regression(spacings[peak:]).x
    return values[0] + np.r_[0, falling, rising].cumsum()


def latent_correlations(scores: Floats) -> Floats:
    """The Gaussian correlations (q, q) that give standardised normal scores (n, q) their own.

    Ties weaken a correlation: for two 0/1 columns this is the tetrachoric one. By Mehler's formula
    the observed correlation is a power series in the latent one, which bisection inverts.
    """
    n_samples = len(scores)
    steps = np.diff(np.sort(scores, axis=0), axis=0)
    edges = ndtri(np.arange(1, n_samples) / n_samples)
    terms = np.array(
        [
            norm.pdf(edges) * eval_hermitenorm(m, edges) @ steps / np.sqrt(factorial(m + 1))
            for m in range(_TERMS)
        ],
        dtype=np.float32,
    )
    observed = scores.T @ scores / n_samples
    latent = np.zeros(observed.shape, np.float32)
    for halving in range(1, _HALVINGS + 1):
        series = np.zeros_like(latent)
        for term in terms[::-1]:
            series += np.outer(term, term)
            series *= latent
        latent += np.where(series < observed, 1, -1) * np.float32(0.5**halving)
    np.fill_diagonal(latent, 1)
    return latent.astype(np.float64)
