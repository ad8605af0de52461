"""A method to write a paper about: k-means on the features that load most on the first component."""

import numpy as np

from sparseclust_cli import KMeans


class ScreenedKMeans:
    def __init__(self, n_clusters=2, n_kept=50, random_state=None):
        self.n_clusters = n_clusters
        self.n_kept = n_kept
        self.random_state = random_state

    def fit(self, X):
        _, _, components = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
        self.support_ = np.argsort(-np.abs(components[0]))[: self.n_kept]
        kmeans = KMeans(self.n_clusters, random_state=self.random_state)
        self.labels_ = kmeans.fit(X[:, self.support_]).labels_
        return self

    def get_support(self):
        return self.support_
