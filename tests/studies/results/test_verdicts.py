import math

import numpy as np
import pytest
from scipy import stats

from sparseclust_cli.studies.config.schema import Expected
from sparseclust_cli.studies.results.verdicts import chance_limit, drift, judge, surprise

PAPER = {"mean": 0.90, "decimals": 2, "sd": 0.1, "se": 0.01, "tolerance": None, "judge": True}


@pytest.mark.parametrize(
    ("mean", "better", "z", "verdict"),
    [
        (0.904, "higher", 0, "matches"),
        (0.945, "higher", 0.04 / math.hypot(0.01, 0.01), "matches"),
        (0.955, "higher", 0.05 / math.hypot(0.01, 0.01), "better"),
        (0.955, "lower", 0.05 / math.hypot(0.01, 0.01), "worse"),
        (0.845, "higher", -0.05 / math.hypot(0.01, 0.01), "worse"),
        (0.845, None, -0.05 / math.hypot(0.01, 0.01), "differs"),
    ],
)
def test_z_by_hand(mean, better, z, verdict):
    assert judge(mean, 0.1, 100, PAPER, better, True)[:2] == (pytest.approx(z), verdict)


@pytest.mark.parametrize(("n", "sd_used"), [(9, 0.1), (10, 0.001)])
def test_a_few_replicates_that_agree_take_the_papers_spread(n, sd_used):
    z = judge(0.955, 0.001, n, PAPER, "higher", True).z
    assert z == pytest.approx(0.05 / math.hypot(sd_used / n**0.5, 0.01))


def test_surprise_is_students_t_on_the_normal_scale():
    assert surprise(0.3, 0.1, 4, False) == pytest.approx(stats.norm.isf(stats.t.sf(3, 3)))


def test_drift_from_an_expected_value_is_a_two_sample_test():
    expected = Expected(mean=0.5, sd=0.1, n=6)
    p = stats.ttest_ind_from_stats(0.7 - 1e-4, 0.1, 4, 0.5, 0.1, 6).pvalue
    assert drift(0.7, 0.1, 4, expected, False) == pytest.approx(stats.norm.isf(p / 2))


def test_a_cell_without_spread_goes_by_the_tolerance():
    paper = PAPER | {"sd": None, "se": None, "tolerance": 0.03}
    assert judge(0.93, 0, 5, paper, "higher", True).verdict == "matches"
    assert judge(0.86, 0, 5, paper, "higher", True)[1:] == ("worse", math.inf)
    assert judge(0.86, 0.2, 5, paper, "higher", True).evidence < 1


def test_a_right_method_rarely_fails_the_check_among_many_cells(rng):
    paper, limit = PAPER | {"decimals": 9}, chance_limit(300)
    means = rng.normal(0.9, math.hypot(0.01, 0.01), (40, 300))
    evidence = np.array(
        [[judge(mean, 0.1, 100, paper, None, True).evidence for mean in row] for row in means]
    )
    assert (evidence.max(axis=1) > 3).mean() > 0.3
    assert (evidence.max(axis=1) > limit).sum() <= 1
