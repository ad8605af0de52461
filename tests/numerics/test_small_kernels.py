import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score, rand_score

from sparseclust_cli.numerics import linalg
from sparseclust_cli.numerics.arrays import canonical_labels, largest, standardize
from sparseclust_cli.numerics.em import DegenerateFit, surviving
from sparseclust_cli.numerics.gap import Gap, first_within_one_error, gap_statistic, golden_section
from sparseclust_cli.numerics.matching import count_mismatches, rand_indices
from sparseclust_cli.numerics.pam import nearest_medoid, pam

labellings = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=25)


@given(labellings)
def test_agreement_matches_scikit_learn_and_brute_force(pairs):
    first, second = np.array(pairs).T
    assert rand_indices(first, second) == pytest.approx(
        (rand_score(first, second), adjusted_rand_score(first, second))
    )
    fewest = min(
        (np.array(order)[first] != second).sum() for order in itertools.permutations(range(4))
    )
    assert count_mismatches(first, second) == fewest


@given(st.integers(1, 2000), st.floats(0, 1))
def test_golden_section_finds_any_single_peak_in_few_scores(high, share):
    peak, asked = 1 + round(share * (high - 1)), []
    assert golden_section(lambda size: asked.append(size) or -abs(size - peak), 1, high) == peak
    assert len(asked) == len(set(asked)) <= 22


def test_gap_by_hand():
    gap = gap_statistic(np.exp([3.0, 1.0]), np.exp([[1.0, 1.0], [3.0, 1.0]]))
    np.testing.assert_allclose(gap, [[1, 0], [np.sqrt(2 * 1.5), 0]])
    assert first_within_one_error(Gap(np.array([0, 1, 1.05, 2]), np.full(4, 0.1))) == 1
    assert first_within_one_error(Gap(np.array([0.0, 1, 2]), np.full(3, 0.1))) == 2


@given(st.integers(0, 1000), st.integers(1, 4))
def test_no_swap_improves_pam(seed, n_clusters):
    tables = np.random.default_rng(seed).integers(3, size=(3, 12, 5))
    stack = np.array([cdist(X, X, "hamming") for X in tables])
    medoids = pam(stack, n_clusters)
    for matrix, own, labels in zip(stack, medoids, nearest_medoid(stack, medoids)):
        cost = matrix[own[labels], np.arange(12)].sum()
        swaps = ([*np.delete(own, k), c] for k in range(n_clusters) for c in range(12))
        assert cost == pytest.approx(min(matrix[swap].min(axis=0).sum() for swap in swaps))


@pytest.mark.parametrize(("shape", "limit"), [((20, 60), 1500), ((60, 20), 1500), ((60, 50), 10)])
def test_singular_pairs_match_the_svd(rng, monkeypatch, shape, limit):
    monkeypatch.setattr(linalg, "_MAX_GRAM", limit)
    monkeypatch.setattr(linalg, "_power_steps_pay", lambda *sizes: True)
    X = rng.normal(size=shape) + rng.normal(size=(shape[0], 2)) @ rng.normal(size=(2, shape[1]))
    values, vectors = linalg.left_singular_pairs(X, 2)
    u, s, _ = np.linalg.svd(X)
    np.testing.assert_allclose(values, s[:2])
    np.testing.assert_allclose(np.abs(vectors.T @ u[:, :2]), np.eye(2), atol=1e-6)


@pytest.mark.parametrize(("count", "narrowed"), [(2, True), (100, False), (1010, False)])
def test_only_a_few_pairs_of_a_large_table_take_power_steps(rng, monkeypatch, count, narrowed):
    widths = []
    monkeypatch.setattr(
        linalg, "_row_space", lambda X, width: widths.append(width) or X.T[:, :width]
    )
    linalg.left_singular_pairs(rng.random((1010, 1020), dtype=np.float32), count)
    assert bool(widths) == narrowed


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_standardize_at_any_scale(rng, scale):
    X = np.c_[rng.normal(size=(9, 2)), np.full(9, 0.1)]
    expected = np.c_[(X - X.mean(0))[:, :2] / X[:, :2].std(0, ddof=1), np.zeros(9)]
    np.testing.assert_allclose(standardize(X * scale), expected)


def test_ties_do_not_favour_early_features(rng):
    shares = np.mean([largest(np.array([0, 0, 0, 0, 1.0]), 2, rng) for _ in range(800)], axis=0)
    np.testing.assert_allclose(shares, [0.25, 0.25, 0.25, 0.25, 1], atol=0.06)


def test_labels_are_numbered_by_first_appearance():
    assert canonical_labels(np.array([4, 4, 0, 2, 0])).tolist() == [0, 0, 1, 2, 1]


def test_one_collapsed_start_does_not_end_the_others():
    def collapse():
        raise DegenerateFit("gone")

    assert surviving([collapse, lambda: 7]) == ([7], ["gone"])
    with pytest.raises(DegenerateFit, match="gone"):
        surviving([collapse])
