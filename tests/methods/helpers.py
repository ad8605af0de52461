"""Small functions that the tests of several methods share."""

import numpy as np


def explained(X, labels):
    """The share of each column's sum of squares that lies between the clusters."""
    within = sum(X[labels == k].var(axis=0) * (labels == k).sum() for k in np.unique(labels))
    return 1 - within / (len(X) * X.var(axis=0))


def with_gaps(X, rng, share=0.15):
    return np.where(rng.random(X.shape) < share, np.nan, X)
