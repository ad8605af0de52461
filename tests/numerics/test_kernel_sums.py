import tracemalloc

import numpy as np
import pytest
from scipy.stats import norm

from sparseclust_cli.numerics.kernel_sums import TILE_NODES, KernelSums


@pytest.mark.parametrize("spread", [0, 0.3, 4, 1000])
def test_the_sums_are_those_of_the_kernel_matrix(rng, spread):
    values = spread * rng.normal(size=(70, 4))
    values[:5, 0] = 0, 0, 1e5, 1e5 + 1, -1e30
    groups, weights = np.array([2, 0, 2, 5]), rng.random((70, 3))
    kernels = norm.pdf(values[:, :, None, None] - values) * (groups[:, None, None] == groups)
    expected = np.einsum("ijmq,mk->ijk", kernels, weights)
    np.testing.assert_allclose(KernelSums(values, groups)(weights), expected, rtol=3e-9, atol=1e-8)


def test_each_entry_of_the_kernel_matrix_is_right_to_nine_digits(rng):
    values = np.r_[4 * rng.normal(size=200), 0, 0, 1e5, 1e5 + 1, -1e30]
    found = KernelSums(values[:, None], np.zeros(1, dtype=int))(np.eye(len(values)))[:, 0]
    np.testing.assert_allclose(found, norm.pdf(values[:, None] - values), rtol=0, atol=1e-9)


def test_outliers_beside_a_crowd_take_little_memory(rng):
    values = np.r_[rng.normal(size=5000), 1e6 * rng.normal(size=5000)][:, None]
    tracemalloc.start()
    KernelSums(values, np.zeros(1, dtype=int))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 6 * TILE_NODES * values.size
