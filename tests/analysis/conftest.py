import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def cohort():
    """Make counts for three kinds of sample, in turn. Kind k has the ten genes from 10 k raised."""

    def make(n_samples, seed=0, n_kinds=3):
        rng, kinds = np.random.default_rng(seed), np.arange(n_samples) % n_kinds
        means = np.geomspace(300, 3, 120) * rng.uniform(0.5, 2, (n_samples, 1))
        means *= np.where(np.arange(120) // 10 == kinds[:, None], 8, 1)
        counts = rng.negative_binomial(8, 8 / (8 + means))
        return pd.DataFrame(counts).add_prefix("g").add_prefix("s", axis=0), kinds

    return make
