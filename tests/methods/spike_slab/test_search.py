import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from sparseclust_cli.methods.spike_slab.search import mixture_gain


def test_mixture_gain_matches_plain_densities(rng):
    raw = rng.normal(size=(50, 2)) + 3 * (np.arange(50) % 2)[:, None]
    scores = np.linalg.qr(raw - raw.mean(axis=0)).Q
    groups = [scores[k::2] for k in (0, 1)]
    pooled = np.mean([np.cov(group.T, bias=True) for group in groups], axis=0) + 1e-3 / 50 * np.eye(
        2
    )
    logs = [
        stats.multivariate_normal(group.mean(axis=0), pooled).logpdf(scores) for group in groups
    ]
    single = stats.multivariate_normal(cov=np.eye(2) / 50).logpdf(scores).sum()
    gain = mixture_gain(scores, np.eye(2)[np.arange(50) % 2].T)
    assert gain == pytest.approx(logsumexp(logs, axis=0, b=0.5).sum() - single)
