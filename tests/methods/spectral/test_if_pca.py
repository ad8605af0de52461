import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score

import sparseclust_cli as sc
from sparseclust_cli.methods.spectral.if_pca import higher_criticism, ks_scores
from sparseclust_cli.studies.generators.correlated import rare_weak


def test_ks_scores_match_scipy(rng):
    samples = rng.exponential(size=(5, 30))
    expected = [np.sqrt(30) * stats.kstest(stats.zscore(row), "norm").statistic for row in samples]
    np.testing.assert_allclose(ks_scores(samples), expected)


def test_higher_criticism_matches_a_plain_loop(rng):
    p, n = 200, 40
    p_values = np.sort(np.r_[rng.random(170), rng.random(30) / 20])

    def score(j):
        excess = j / (p + 1) - p_values[j - 1]
        return np.sqrt(p) * excess / np.sqrt(j / (p + 1) + max(np.sqrt(n) * excess, 0))

    eligible = [j for j in range(1, 101) if p_values[j - 1] > np.log(p) / p]
    assert higher_criticism(p_values, n).chosen == max(eligible, key=score)
    assert higher_criticism(np.zeros(p), n).chosen == 100


@pytest.mark.parametrize("model", [sc.IFPCA(n_null=20_000), sc.SPCA()], ids=repr)
def test_screening_finds_strong_rare_features(rng, model):
    data = rare_weak(rng, n_features=1000, r=20, v=0.5)
    model.set_params(random_state=0).fit(np.c_[data.X, np.ones(145)])
    assert adjusted_rand_score(model.labels_, data.labels) == 1
    assert model.support_[:-1][data.support].mean() > 0.7
    assert model.support_.mean() < 0.2
