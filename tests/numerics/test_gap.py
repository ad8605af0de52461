import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sparseclust_cli.numerics.gap import Gap, first_within_one_error, gap_statistic, golden_section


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
