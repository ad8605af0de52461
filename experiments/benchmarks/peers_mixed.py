"""The latent class model beside StepMix, which is timed only if it is installed."""

from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from experiments.benchmarks.harness import Comparison, median_seconds
from sparseclust_cli import LatentClass
from sparseclust_cli.preprocessing.kinds import few_valued
from sparseclust_cli.studies.generators.mixed import mixed_types

_STARTS = LatentClass().n_starts


def comparisons() -> Iterator[Comparison]:
    for cluster_size in (50, 1667):
        data = mixed_types(np.random.default_rng(0), cluster_size=cluster_size)
        ours = partial(LatentClass(3, random_state=0).fit_predict, data.X)
        task = f"Mixed types, n = {len(data.X):,}, p = 60 (ARI {adjusted_rand_score(data.labels, ours()):.2f})"
        peer = "StepMix"
        seconds = None
        if find_spec("stepmix"):
            peer += f" (ARI {adjusted_rand_score(data.labels, _stepmix(data.X)):.2f})"
            seconds = median_seconds(partial(_stepmix, data.X), repeats=1)
        yield Comparison(task, median_seconds(ours, repeats=3), peer, seconds)


def _stepmix(X: np.ndarray) -> np.ndarray:
    """With as many starts as ours. Its numeric columns are Gaussian, so it is given their logs."""
    from stepmix.stepmix import StepMix
    from stepmix.utils import get_mixed_descriptor

    discrete = few_valued(X)
    frame = pd.DataFrame(np.log(X, where=~discrete, out=X.copy())).add_prefix("x")
    kinds = {
        "continuous": list(frame.columns[~discrete]),
        "categorical": list(frame.columns[discrete]),
    }
    table, descriptor = get_mixed_descriptor(frame, **kinds)
    model = StepMix(3, measurement=descriptor, n_init=_STARTS, random_state=0, progress_bar=0)
    return model.fit(table).predict(table)
