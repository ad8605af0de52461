import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import Auto, LatentClass
from sparseclust_cli.methods.latent_class.model import Encoder, LatentClasses
from sparseclust_cli.methods.mixed_type_baselines.estimators import gower_distances
from sparseclust_cli.numerics.arrays import one_hot
from sparseclust_cli.preprocessing.kinds import few_valued
from sparseclust_cli.studies.generators.mixed import mixed_types


def with_gaps(X, rng, share=0.15):
    return np.where(rng.random(X.shape) < share, np.nan, X)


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


def test_clusters_their_number_and_their_columns_are_found_despite_gaps(rng):
    data = mixed_types(rng, shift=2, tilt=0.7)
    X = with_gaps(data.X, rng)
    model = LatentClass(range(1, 6), random_state=0).fit(X)
    assert model.n_clusters_ == 3
    assert adjusted_rand_score(model.labels_, data.labels) > 0.9
    assert np.sum(model.support_ != data.support) <= 2
    assert np.mean(model.predict(X) == model.labels_) > 0.98


def test_the_levels_of_one_column_and_a_long_tail_are_no_clusters(rng):
    X = mixed_types(rng, informative="neither", n_each=6).X
    assert LatentClass(range(1, 4), random_state=0).fit(X).n_clusters_ == 1


def test_correlated_noise_does_not_take_the_clusters_place(rng):
    data = mixed_types(rng, n_correlated=10)
    assert (
        adjusted_rand_score(LatentClass(3, random_state=0).fit_predict(data.X), data.labels) > 0.7
    )


def test_order_units_and_the_codes_of_levels_play_no_part(rng):
    data = mixed_types(rng, shift=2, tilt=0.7)
    rows, columns = rng.permutation(150), rng.permutation(60)
    first = LatentClass(3, random_state=0).fit_predict(data.X)
    shuffled = LatentClass(3, random_state=0).fit_predict(data.X[rows][:, columns])
    recoded = np.where(few_valued(data.X), (data.X + 1) % 4, 1000 * data.X)
    assert adjusted_rand_score(first[rows], shuffled) == 1
    assert adjusted_rand_score(first, LatentClass(3, random_state=0).fit_predict(recoded)) == 1


def test_a_new_level_counts_as_missing(rng):
    X = mixed_types(rng).X
    model, discrete = LatentClass(3, random_state=0).fit(X), few_valued(X)
    new, missing = (np.where(discrete, value, X[:5]) for value in (77, np.nan))
    np.testing.assert_allclose(model.predict_proba(new), model.predict_proba(missing))


def test_auto_recognises_a_mixed_table_and_places_a_long_ones_rows_by_the_model(rng):
    data = mixed_types(rng, cluster_size=800, n_each=8)
    model = Auto(3, n_draws=0, random_state=0).fit(data.X)
    whole = LatentClass(3, random_state=0).fit_predict(data.X)
    assert model.route_ == "latent_class"
    assert adjusted_rand_score(model.labels_, whole) > 0.9


def test_gowers_distance_by_hand():
    X = np.array([[0, 0], [10, 2], [4, 0]], dtype=float)
    expected = [[0, 2, 0.4], [2, 0, 1.6], [0.4, 1.6, 0]]
    np.testing.assert_allclose(gower_distances(X, np.array([False, True])), expected)
