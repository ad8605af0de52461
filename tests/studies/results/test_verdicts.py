import math

import numpy as np
import pytest

from sparseclust_cli.studies.results.verdicts import chance_limit, judge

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
