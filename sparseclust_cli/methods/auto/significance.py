"""A test of "no clusters".

The null is one population. It has the table's own principal components, at their own strengths, so
it keeps the correlation. Along each, samples are drawn from the log-concave density that fits the
real scores best. That density can be skewed, long-tailed or flat, as along a gradient, but it has
no valley. The real scores and each draw are cut by k-means in the same ways, and the test asks
whether the real cuts are both tighter and better separated.
"""

from dataclasses import dataclass

import numpy as np

from sparseclust_cli.common.parallel import spread
from sparseclust_cli.methods.auto.factors import Factors
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.kmeans import kmeans_stack
from sparseclust_cli.numerics.linalg import left_singular_pairs
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.separation import typical_separation
from sparseclust_cli.numerics.spaces import space_of
from sparseclust_cli.preprocessing.filters import most_variable

#: The numbers of clusters that are tried in so many leading components.
_CUTS = {1: (2, 3), 2: (2, 3, 4), 4: (2, 3, 4, 6), 8: (2, 3, 4, 6, 9)}
_SPARSE_CUTS = (2, 3)
_FEATURES, _STARTS = 1000, 4
#: Tightness is the more powerful statistic, but long tails fool it. Separation must follow it to
#: within this many standard deviations.
_SLACK = 1.0
#: The sparse direction has 2 cuts against the components' 14. This evens their chances.
_SPARSE_LEAD = 0.7


@dataclass(frozen=True)
class Significance:
    p_value: float
    #: The largest standardised statistic over all cuts: of the table, and of each draw (B,).
    statistic: float
    null_statistics: Floats
    #: What the null keeps, in words.
    null: str

    @property
    def n_draws(self) -> int:
        return len(self.null_statistics)


def default_draws(n_samples: int) -> int:
    """Fewer for many samples, where each draw costs more and the answer is seldom close."""
    return 199 if n_samples <= 100 else 99 if n_samples <= 300 else 39


def assess_clusters(
    X: Floats, n_draws: int, rng: np.random.Generator, null: str, n_jobs: int = 1
) -> Significance:
    """Test prepared samples (n, p). The p-value counts the table itself as one draw."""
    X = X[:, np.ptp(X, axis=0) > 0]
    cuts = []
    if X.shape[1]:
        leading = _with_draws(_leading_scores(X), n_draws, rng)
        cuts = [
            (leading[..., :rank], k, 0.0)
            for rank, counts in _CUTS.items()
            for k in counts
            if rank < 2 * leading.shape[-1]
        ]
        if (sparse := Factors.of(X).spectrum.sparsest_scores) is not None:
            stack = _with_draws(sparse[:, None], n_draws, rng)
            cuts += [(stack, k, _SPARSE_LEAD) for k in _SPARSE_CUTS]
    cuts = [cut for cut in cuts if 3 * cut[1] <= len(X) or cut[1] == 2 < len(X) - 1]
    scores = spread(_standing, [(*cut, r) for cut, r in zip(cuts, rng.spawn(len(cuts)))], n_jobs)
    largest = np.max([np.full(n_draws + 1, -9.0), *scores], axis=0)
    return Significance(float(np.mean(largest >= largest[0])), largest[0], largest[1:], null)


def _leading_scores(X: Floats) -> Floats:
    centred = X[:, most_variable(X.var(axis=0), _FEATURES)]
    centred = centred - centred.mean(axis=0)
    values, vectors = left_singular_pairs(centred, min(max(_CUTS), max(len(X) // 3, 1)))
    return (vectors * values / values[0])[:, values > 1e-6 * values[0]]


def _with_draws(scores: Floats, n_draws: int, rng: np.random.Generator) -> Floats:
    """The scores (n, r), then null draws with exactly the same covariance: (1 + B, n, r)."""
    n_samples = len(scores)
    densities = (log_concave_mle(np.sort(column), np.ones(n_samples)) for column in scores.T)
    draws = np.stack([d.quantile(rng.random(n_draws * n_samples)) for d in densities], axis=-1)
    draws = draws.reshape(n_draws, n_samples, -1)
    draws = np.linalg.qr(draws - draws.mean(axis=1, keepdims=True)).Q
    centred = scores - scores.mean(axis=0)
    return np.concatenate([centred[None], draws * np.linalg.norm(centred, axis=0)])


def _standing(stack: Floats, n_clusters: int, lead: float, rng: np.random.Generator) -> Floats:
    """How clustered (1 + B,) each table of the stack is, in standard deviations of them all."""
    space = space_of(np.ascontiguousarray(stack.mT, dtype=np.float32))
    labels, within = kmeans_stack(space, n_clusters, rng, _STARTS)
    tightness = -np.log(np.maximum(within / np.square(stack).sum(axis=(1, 2)), 1e-6))
    if stack.shape[1] < 6:  # No two clusters have three samples, so none has a spread.
        return _standardized(tightness) + lead
    separation = typical_separation(stack, labels.astype(np.intp), n_clusters)
    return np.minimum(_standardized(tightness), _standardized(separation) + _SLACK) + lead


def _standardized(values: Floats) -> Floats:
    """The table is treated like any draw, which keeps the p-value exact under the null."""
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
    return (values - middle) / max((high - low) / 3.29, 1e-6)
