"""A test of "no clusters".

The null is one population. It has the table's own principal components, at their own strengths, so
it keeps the correlation. Along each, samples are drawn from the log-concave density that fits the
real scores best. That density can be skewed, long-tailed or flat, as along a gradient, but it has
no valley. The real scores and each draw are cut by k-means in the same ways, and the test asks
whether the real cuts are both tighter and better separated. Scores that lie on an arc are first
unrolled, since a bent gradient is one population too.
"""

from dataclasses import dataclass

import numpy as np

from sparseclust_cli.common.parallel import spread
from sparseclust_cli.methods.auto.factors import Factors
from sparseclust_cli.methods.auto.strays import without_noisiest
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.horseshoe import straightened
from sparseclust_cli.numerics.kmeans import kmeans_stack
from sparseclust_cli.numerics.linalg import left_singular_pairs
from sparseclust_cli.numerics.log_concave import log_concave_mle
from sparseclust_cli.numerics.separation import EVEN_CUT, deepest_valley, typical_separation
from sparseclust_cli.numerics.spaces import space_of
from sparseclust_cli.preprocessing.filters import most_variable

#: The numbers of clusters that are tried in so many leading components.
_CUTS = {1: (2, 3), 2: (2, 3, 4), 4: (2, 3, 4, 6), 8: (2, 3, 4, 6, 9)}
_SPARSE_CUTS = (2, 3)
_FEATURES, _WIDEST, _STARTS = 1000, 50, 4
#: Tightness is the more powerful statistic, but long tails fool it. Separation must follow it to
#: within this many standard deviations.
_SLACK = 1.0
#: The sparse direction has 2 cuts against the components' 14. This evens their chances.
_SPARSE_LEAD = 0.7
#: A valley has at most this share of the density at the centres.
_VALLEY = 0.45
#: The most by which a log separation must pass the flat density's; and the score of no evidence.
_MOST_DOUBT, _NOTHING = 0.2, -9.0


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
    X: Floats,
    n_draws: int,
    rng: np.random.Generator,
    null: str,
    by_consensus: bool,
    n_jobs: int = 1,
) -> Significance:
    """Test prepared samples (n, p). The p-value counts the table itself as one draw.

    `by_consensus` says which route would find the clusters, so that the test looks where it does.
    """
    X = without_noisiest(X)
    cuts = (
        _cuts(X[:, np.ptp(X, axis=0) > 0], n_draws, rng, by_consensus)
        if np.ptp(X, axis=0).any()
        else []
    )
    scores = spread(_standing, [(*cut, r) for cut, r in zip(cuts, rng.spawn(len(cuts)))], n_jobs)
    largest = np.max([np.full(n_draws + 1, _NOTHING), *scores], axis=0)
    return Significance(float(np.mean(largest >= largest[0])), largest[0], largest[1:], null)


def _cuts(
    X: Floats, n_draws: int, rng: np.random.Generator, by_consensus: bool
) -> list[tuple[Floats, int, float]]:
    """For each cut: the table with its draws (1 + B, n, r), the number of clusters, and a lead."""
    scores = _leading_scores(X, by_consensus)
    unrolled = straightened(scores)
    leading = _with_draws(scores if unrolled is None else _components(unrolled), n_draws, rng)
    ranks = [rank for rank in _CUTS if rank < 2 * leading.shape[-1]]
    cuts = [(leading[..., :rank], count, 0.0) for rank in ranks for count in _CUTS[rank]]
    sparse = None if by_consensus or unrolled is not None else Factors.of(X).sparsest_scores()
    if sparse is not None:
        stack = _with_draws(sparse[:, None], n_draws, rng)
        cuts += [(stack, count, _SPARSE_LEAD) for count in _SPARSE_CUTS]
    return [cut for cut in cuts if 3 * cut[1] <= len(X) or cut[1] == 2 < len(X) - 1]


def _leading_scores(X: Floats, centre_rows: bool) -> Floats:
    kept = X[:, most_variable(X.var(axis=0), _FEATURES)]
    kept = kept - kept.mean(axis=0)
    # A component must not rest on a few wide features: one that is often zero has a valley itself.
    spreads = kept.std(axis=0)
    kept *= np.minimum(np.sort(spreads)[-_WIDEST:][0] / spreads, 1)
    if centre_rows and np.ptp(level := kept - kept.mean(axis=1, keepdims=True)) > 0:
        kept = level
    return _components(kept)


def _components(X: Floats) -> Floats:
    rank = min(max(_CUTS), max(len(X) // 3, 1))
    values, vectors = left_singular_pairs(X - X.mean(axis=0), rank)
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
    standing = np.minimum(_standardized(tightness), _standardized(separation) + _SLACK) + lead
    # A curved or lopsided cloud beats the null without being divided. So the table's own cut must
    # also be wider than the cut of a flat density, and have a valley. That only makes p larger.
    is_wide = separation[0] > np.log(EVEN_CUT) + min(separation[1:].std(), _MOST_DOUBT)
    if not is_wide or deepest_valley(stack[0], labels[0].astype(np.intp), n_clusters) > _VALLEY:
        standing[0] = _NOTHING
    return standing


def _standardized(values: Floats) -> Floats:
    """The table is treated like any draw, which keeps the p-value exact under the null."""
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
    return (values - middle) / max((high - low) / 3.29, 1e-6)
