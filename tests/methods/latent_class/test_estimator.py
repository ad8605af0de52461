import numpy as np
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import Auto, LatentClass
from sparseclust_cli.preprocessing.kinds import few_valued
from sparseclust_cli.studies.generators.mixed import mixed_types
from tests.methods.helpers import with_gaps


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
