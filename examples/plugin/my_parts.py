"""An estimator, a generator and a metric, which `study.yaml` adds to a comparison."""

import numpy as np
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.cluster import KMeans

from sparseclust_cli import Dataset, metric


class TopVariance(ClusterMixin, BaseEstimator):
    """k-means on the features that vary most."""

    def __init__(self, n_clusters=2, n_kept=20, random_state=None):
        self.n_clusters = n_clusters
        self.n_kept = n_kept
        self.random_state = random_state

    def fit(self, X, y=None):
        variances = X.var(axis=0)
        self.support_ = variances >= np.sort(variances)[-self.n_kept]
        model = KMeans(self.n_clusters, n_init=10, random_state=self.random_state)
        self.labels_ = model.fit_predict(X[:, self.support_])
        return self

    def get_support(self):
        return self.support_


def heavy_tails(rng, *, degrees=5, n_samples=80, n_features=200):
    """Two clusters, 1.5 apart on 20 features, in Student's t noise."""
    labels = rng.integers(2, size=n_samples)
    support = rng.permutation(n_features) < 20
    X = rng.standard_t(degrees, (n_samples, n_features)) + 1.5 * np.outer(labels, support)
    return Dataset(X, labels, support)


@metric("Share in the smallest cluster", better="higher")
def smallest_share(data, fitted):
    return np.bincount(fitted.labels_).min() / len(data.X)
