"""What gets marked, when the methods do not differ and when they do."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparseclust_cli.studies.results.contrasts import best_and_tied, holm, p_values

N_TABLES = 4000


def moments(differences):
    """For differences (comparisons, replicates)."""
    n = differences.shape[1]
    return pd.DataFrame(
        {"mean": differences.mean(1), "se": differences.std(1, ddof=1) / n**0.5, "n": n}
    )


def long(values):
    """For losses (cells, methods, replicates)."""
    index = pd.MultiIndex.from_product(
        map(range, values.shape), names=["cell", "method", "replicate"]
    )
    return pd.DataFrame({"value": values.ravel()}, index).reset_index()


def test_p_values_are_those_of_the_paired_t_test(rng):
    differences = rng.normal(0.3, 1, (5, 7))
    assert p_values(moments(differences)) == pytest.approx(
        stats.ttest_1samp(differences, 0, axis=1).pvalue
    )


def test_equal_differences_get_the_sign_test():
    found = p_values(moments(np.array([[1.0] * 4, [0.0] * 4])))
    assert found.tolist() == [stats.binomtest(4, 4).pvalue, 1]


def test_holm_steps_down_and_stops_at_the_first_that_fails():
    assert holm(np.array([0.024, 0.012, 0.016, 0.049])).all()
    assert holm(np.array([0.03, 0.012, 0.017, 0.018])).tolist() == [False, True, False, False]


@pytest.mark.parametrize("n", [2, 3, 10, 50])
@pytest.mark.parametrize("scores", ["normal", "events"])
def test_one_table_in_twenty_has_a_false_mark(rng, n, scores):
    shape = (2, N_TABLES * 20, n)
    first, second = rng.normal(size=shape) if scores == "normal" else rng.binomial(1, 0.5, shape)
    p = p_values(moments(first - second)).reshape(N_TABLES, 20)
    share = np.mean([holm(table).any() for table in p])
    assert share < 0.062
    assert scores == "events" or share > 0.035


def test_equal_methods_are_seldom_told_apart(rng):
    def any_told_apart():
        marks = best_and_tied(long(rng.normal(size=(4, 3, 8))), ["cell"], "replicate", False)
        return not (marks["_best"] | marks["_tied"]).all()

    # Without the allowance for cells it would be 1 in 6, and for the choice of the best 1 in 14.
    assert sum(any_told_apart() for _ in range(150)) <= 13


@pytest.mark.parametrize(("factor", "tied"), [(0.99, True), (1.01, False)])
def test_a_method_is_tied_up_to_bonferronis_bound(factor, tied):
    """Two cells of three methods have six pairs."""
    noise = np.linspace(-1, 1, 8)
    critical = stats.t.isf(0.05 / 6 / 2, 7) * stats.sem(noise)
    cell = [0 * noise, noise + factor * critical, noise + 9]
    marks = best_and_tied(long(np.array([cell, cell])), ["cell"], "replicate", False)
    assert marks["_best"].tolist() == [True, False, False] * 2
    assert marks["_tied"].tolist() == [False, tied, False] * 2


@pytest.mark.parametrize("is_fixed", [True, False])
def test_a_constant_difference_is_exact_only_on_fixed_data(is_fixed):
    marks = best_and_tied(long(np.array([[[0.0] * 3, [1.0] * 3]])), [], "replicate", is_fixed)
    assert marks["_tied"].tolist() == [False, not is_fixed]
