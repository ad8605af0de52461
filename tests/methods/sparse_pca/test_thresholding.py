import numpy as np

import sparseclust_cli as sc


def test_thresholding_to_nothing_does_not_favour_the_first_features(rng):
    X = rng.normal(size=(50, 20))
    picks = [
        sc.CovarianceThresholding(n_selected=5, random_state=s).fit(X).support_ for s in range(60)
    ]
    assert np.sort(np.mean(picks, axis=0))[-2] < 0.5
