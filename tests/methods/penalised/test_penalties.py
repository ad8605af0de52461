"""Each M step against a solver that knows only the objective."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import lsq_linear, minimize

from sparseclust_cli.methods.penalised.ahp_gmm import Hierarchical
from sparseclust_cli.methods.penalised.apfp import PairwiseFusion
from sparseclust_cli.methods.penalised.apl1 import AdaptiveLasso
from sparseclust_cli.methods.penalised.l1_mixture import Lasso
from sparseclust_cli.methods.penalised.linf_mixture import LargestMean
from sparseclust_cli.methods.penalised.parse import PairwiseReciprocal

PENALTIES = [Lasso, AdaptiveLasso, LargestMean, Hierarchical, PairwiseFusion, PairwiseReciprocal]


def problem(kind, n_clusters, n_features, rng):
    """A penalty, centred means, counts, and strengths from weak to overwhelming."""
    counts = rng.uniform(10, 40, n_clusters)
    means = rng.normal(size=(n_clusters, n_features))
    means -= counts @ means / counts.sum()
    rule = kind(means, np.ones(n_features))
    return rule, means, counts, rule.critical(counts) * np.geomspace(0.002, 1.5, n_features)


def objective(rule, shrunk, means, counts, strengths):
    return counts @ (shrunk - means) ** 2 / 2 + strengths * rule.values(shrunk)


@pytest.mark.parametrize("n_clusters", [2, 3, 6])
@pytest.mark.parametrize("kind", PENALTIES)
def test_no_other_means_do_better(kind, n_clusters, rng):
    rule, *terms = problem(kind, n_clusters, 60, rng)
    means, counts, strengths = terms
    shrunk = rule.shrink(*terms)
    assert np.ptp(shrunk[:, 0]) > 0 and np.ptp(shrunk[:, -1]) < 1e-12
    rivals = [rule.shrink(means, counts, strengths * f) for f in np.geomspace(0.03, 30, 20)]
    rivals += [shrunk * f for f in (0, 0.99, 1.01)]
    rivals += [shrunk + 1e-3 * rng.normal(size=(n_clusters, 1)) * (shrunk != 0) for _ in range(30)]
    best = np.min([objective(rule, rival, *terms) for rival in rivals], axis=0)
    assert (objective(rule, shrunk, *terms) <= best + 1e-8).all()


@pytest.mark.parametrize("kind", [kind for kind in PENALTIES if kind is not Hierarchical])
def test_two_clusters_merge_exactly_at_the_critical_strength(kind, rng):
    rule, means, counts, _ = problem(kind, 2, 20, rng)
    below, above = (rule.shrink(means, counts, f * rule.critical(counts)) for f in (0.999, 1.001))
    assert (np.ptp(below, axis=0) > 1e-9).all() and (np.ptp(above, axis=0) < 1e-12).all()


@pytest.mark.parametrize("n_clusters", [3, 5])
def test_fusion_matches_its_dual(n_clusters, rng):
    rule, means, counts, strengths = problem(PairwiseFusion, n_clusters, 30, rng)
    means = means + 0.3 * rng.normal(size=means.shape)
    shrunk = rule.shrink(means, counts, strengths)
    D = np.array([a - b for a, b in combinations(np.eye(n_clusters), 2)])
    for j, limit in enumerate((strengths / np.abs(D @ rule.pilot)).T):
        root = np.sqrt(counts)
        dual = lsq_linear((D / root).T, root * means[:, j], (-limit, limit), "bvls", tol=1e-14).x
        np.testing.assert_allclose(shrunk[:, j], means[:, j] - dual @ D / counts, atol=1e-7)


def plain_reciprocal(means, counts, strength):
    """The least objective over every way of fusing neighbours, each by a general optimiser."""
    order = means.argsort()
    means, counts = means[order], counts[order]
    first, second = np.triu_indices(len(means), 1)

    def cost(log_gaps, is_open):
        levels = np.r_[0, np.cumsum(np.exp(log_gaps) * is_open)]
        levels += np.average(means - levels, weights=counts)
        gaps = levels[second] - levels[first]
        return counts @ (levels - means) ** 2 / 2 + strength * (1 / gaps[gaps > 0]).sum()

    patterns = product([0, 1], repeat=len(means) - 1)
    return min(minimize(cost, np.zeros(len(means) - 1), (pattern,)).fun for pattern in patterns)


def test_parse_matches_enumeration_without_bounds(rng):
    rule, *terms = problem(PairwiseReciprocal, 4, 14, rng)
    means, counts, strengths = terms
    strengths[:4] /= 10
    shrunk = rule.shrink(*terms)
    assert {len(set(column)) for column in shrunk.T.round(9)} == {1, 2, 3, 4}
    expected = [plain_reciprocal(m, counts, s) for m, s in zip(means.T, strengths)]
    np.testing.assert_allclose(objective(rule, shrunk, *terms), expected, rtol=1e-7)


def test_the_hierarchical_step_is_the_best_over_both_factors(rng):
    rule, *terms = problem(Hierarchical, 3, 40, rng)
    means, counts, strengths = terms
    # For a given gamma the best theta is a soft threshold. Each factor gets half the strength.
    gamma = np.geomspace(1e-9, 1e2, 4000)[:, None, None]
    sizes = np.abs(means)
    theta = np.maximum(sizes - strengths / 2 / sizes / counts[:, None] / gamma, 0) / gamma
    penalty = gamma[:, 0] / sizes.max(axis=0) + (theta / sizes).sum(axis=1)
    scanned = (counts @ (gamma * theta - sizes) ** 2 / 2 + strengths / 2 * penalty).min(axis=0)
    np.testing.assert_allclose(objective(rule, rule.shrink(*terms), *terms), scanned, rtol=1e-4)
