import numpy as np
import pytest

from sparseclust_cli import SP, InputError
from sparseclust_cli.methods.logconcave.sp import Asymmetry
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture


def plain_asymmetry(z, locations, weight):
    """E|Y + Y'| - E|Y - Y'| for Y = X - Z, over all pairs."""
    y = (z - np.array(locations)[:, None]).ravel()
    chances = np.repeat([weight, 1 - weight], len(z)) / len(z)
    return chances @ (np.abs(y + y[:, None]) - np.abs(y - y[:, None])) @ chances


def test_asymmetry_matches_the_sum_over_all_pairs_at_the_best_weight(rng):
    z = np.sort(rng.beta(1, 3, 30).round(2))
    asymmetry = Asymmetry(z)
    for pair in rng.uniform(-0.2, 1.2, (20, 2)):
        value, weight = asymmetry.at(*pair)
        assert value == pytest.approx(plain_asymmetry(z, pair, weight), abs=1e-12)
        assert value <= min(plain_asymmetry(z, pair, p) for p in np.linspace(0, 1, 21)) + 1e-12
    rows, columns = np.triu_indices(7, 1)
    one_by_one = [asymmetry.at(i / 6, j / 6)[0] for i, j in zip(rows, columns)]
    np.testing.assert_allclose(asymmetry.on_grid(7)[rows, columns], one_by_one, atol=1e-12)


def test_sp_is_exact_on_shifted_copies_of_a_symmetric_sample(rng):
    half = rng.laplace(size=40)
    shape = np.append(half, -half)
    fit = SP().fit(np.concatenate([shape, shape + 2, shape + 2, shape + 2])[:, None])
    np.testing.assert_allclose([fit.weights_[0], *fit.locations_], [0.25, 0, 2], atol=1e-3)


def test_sp_fits_only_two_components(rng):
    with pytest.raises(InputError, match="n_clusters should be 2, not 3"):
        SP(3).fit(univariate_mixture(rng).X)
