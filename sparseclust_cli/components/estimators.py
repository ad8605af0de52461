"""Build and fit any estimator, ours or a plug-in, in the same way."""

import random
import time
from typing import Any

import numpy as np

from sparseclust_cli.common.parameters import parameters_of
from sparseclust_cli.components.call import Call
from sparseclust_cli.numerics.arrays import Floats


def build(call: Call, n_clusters: Any, seed: int) -> Any:
    offered = {"n_clusters": n_clusters, "random_state": seed}
    known = parameters_of(call.target)
    return call(**{key: v for key, v in offered.items() if key in known and v is not None})


def fit_estimator(estimator: Any, X: Floats) -> Any:
    started = time.perf_counter()
    if hasattr(estimator, "fit_predict"):
        labels = estimator.fit_predict(X)
    else:
        estimator.fit(X)
        labels = estimator.labels_ if hasattr(estimator, "labels_") else estimator.predict(X)
    seconds = time.perf_counter() - started
    vars(estimator).update(labels_=_checked_labels(labels, len(X)), fit_seconds_=seconds)
    return estimator


def seed_globals(seed: int) -> None:
    """A plug-in that draws from the global generators is reproducible too."""
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002


def _checked_labels(labels: Any, n_samples: int) -> Any:
    labels = np.asarray(labels)
    if labels.shape != (n_samples,):
        raise ValueError(f"expected {n_samples} labels, but the method gave shape {labels.shape}")
    whole = labels.dtype.kind == "f" and np.isfinite(labels).all() and (labels % 1 == 0).all()
    if not (whole or labels.dtype.kind in "iub"):
        raise ValueError(f"labels must be whole numbers, not values such as {labels[:3].tolist()}")
    return labels.astype(np.intp)
