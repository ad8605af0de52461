import numpy as np
from scipy.stats import norm

from sparseclust_cli.numerics.kernel_factor import NODES_PER_VALUE, kernel_factor


def test_the_product_is_the_kernel_matrix_and_outliers_add_few_nodes(rng):
    values = np.r_[4 * rng.normal(size=200), 0, 0, 1e5, 1e5 + 1, -1e30]
    groups = np.r_[rng.integers(3, size=200), [0] * 5]
    factor = kernel_factor(values, groups)
    expected = norm.pdf(values[:, None] - values) * (groups[:, None] == groups)
    np.testing.assert_allclose((factor @ factor.T).toarray(), expected, rtol=0, atol=1e-9)
    assert factor.shape[1] < 20 * NODES_PER_VALUE
