import numpy as np
import pytest
from scipy import stats

from sparseclust_cli.methods.latent_class.model import Encoder, LatentClasses
from sparseclust_cli.numerics.arrays import one_hot
from sparseclust_cli.preprocessing.kinds import few_valued
from sparseclust_cli.studies.generators.mixed import mixed_types
from tests.methods.helpers import with_gaps


def encoded(X):
    return Encoder.of(X, few_valued(X))(X)


@pytest.mark.parametrize("rank", [0, 2])
def test_the_density_is_the_textbook_one_on_each_rows_measured_columns(rank, rng):
    data = mixed_types(rng, cluster_size=20, n_each=6, n_informative=3, n_correlated=3)
    table = encoded(with_gaps(data.X, rng))
    fitted = LatentClasses(table, rank).maximize(one_hot(data.labels, 3), None)
    covariance = np.diag(fitted.variances) + fitted.loadings @ fitted.loadings.T
    for i, seen in enumerate(table.seen[:15] > 0):
        laws = [
            stats.multivariate_normal(m[seen], covariance[np.ix_(seen, seen)]) for m in fitted.means
        ]
        expected = np.log(fitted.weights * [law.pdf(table.numbers[i, seen]) for law in laws])
        expected += fitted.log_levels[:, table.indicators[i] > 0].sum(axis=1)
        found = fitted.log_joint(table)[:, i] - seen.sum() / 2 * np.log(2 * np.pi)
        np.testing.assert_allclose(found, expected)


def test_a_categorys_bayes_factor_is_the_dirichlet_multinomial_one(rng):
    labels, column = np.arange(40) % 2, rng.integers(3, size=40)

    def log_marginal(values):
        counts = np.bincount(values, minlength=3)
        orders = stats.multinomial(len(values), np.ones(3) / 3).logpmf(counts) + len(
            values
        ) * np.log(3)
        return stats.dirichlet_multinomial(np.ones(3), len(values)).logpmf(counts) - orders

    expected = log_marginal(column[::2]) + log_marginal(column[1::2]) - log_marginal(column)
    fitted = LatentClasses(encoded(column[:, None] * 1.0)).maximize(one_hot(labels, 2), None)
    assert fitted.evidence[0] == pytest.approx(expected)
