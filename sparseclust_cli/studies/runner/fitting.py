"""One fit: draw the data, fit the estimator, score it.

This file's code is part of every result's identity, so keep here only what shapes values.
"""

from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np

from sparseclust_cli.common.calls import Call, build, fit_estimator, seed_globals
from sparseclust_cli.common.errors import describe
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, standardize
from sparseclust_cli.preprocessing.transforms import Prepare
from sparseclust_cli.studies.config.units import Source, Unit
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import Curve
from sparseclust_cli.studies.results.log import Score, storable


def draw(source: Source, base_seed: int, replicate: int) -> Dataset:
    seed = source.seed(base_seed, "data", replicate)
    data = source.table
    if source.generator:
        seed_globals(seed % 2**32)
        made = source.generator(np.random.default_rng(seed))
        data = Dataset(*made) if isinstance(made, tuple) else made
    if not isinstance(data, Dataset):
        raise TypeError(
            f"a generator must return a Dataset or (X, labels), not {type(data).__name__}"
        )
    data = data.standardized() if source.standardize else data
    for array in (data.X, data.labels, data.support):  # The next method shares them.
        if array is not None:
            array.flags.writeable = False
    return data


def fit(unit: Unit, replicate: int, data: Dataset) -> Any:
    """The fitted estimator, with checked `labels_`, its `fit_seconds_` and its `noise_share_`."""
    seed = unit.source.seed(unit.seed, "fit", replicate)
    seed_globals(seed)
    X = _prepared(data, unit.preprocess)
    fitted = fit_estimator(build(unit.estimator, data.n_clusters, seed), X)
    noise = _is_noise(fitted.labels_)
    vars(fitted)["noise_share_"] = float(noise.mean())
    if unit.splits_noise:
        fitted.labels_[noise] = max(fitted.labels_.max(), -1) + 1 + np.arange(noise.sum())
    return fitted


def score(
    unit: Unit,
    replicate: int,
    data: Dataset,
    fitted: Any,
    *,
    isolate: bool = False,
    only: Collection[str] | None = None,
) -> list[Score]:
    """With `isolate`, a metric that raises gets an error of its own and the others stand."""
    scores = []
    seed = unit.source.seed(unit.seed, "score", replicate)
    for name, call in unit.metrics.items():
        if only is not None and name not in only:
            continue
        if not call.is_built_in:
            # Its value must not depend on whether the fit, or another metric, drew before it.
            seed_globals(seed)
        try:
            scores += list(_scores(name, call, data, fitted))
        except Exception as error:
            if not isolate:
                raise
            scores.append(Score(name, error=storable(f"in the metric {name}: {describe(error)}")))
    return scores


def _is_noise(labels: Ints) -> Mask:
    """The label -1 means noise, as in scikit-learn, unless two clusters are coded by their sign."""
    is_coded_by_sign = set(np.unique(labels)) == {-1, 1}
    return np.zeros(len(labels), dtype=bool) if is_coded_by_sign else labels == -1


def _prepared(data: Dataset, preprocess: Any) -> Floats:
    X = data.X
    if preprocess == "true_features":
        if data.support is None:
            raise ValueError("true_features needs data whose informative features are known")
        return X[:, data.support]
    if preprocess == "standardize":
        return standardize(X)
    if preprocess == "center":
        return X - X.mean(axis=0)
    return np.array(Prepare(preprocess).fit_transform(X) if preprocess else X)


def _scores(name: str, call: Call, data: Dataset, fitted: Any) -> Iterator[Score]:
    result = call(data, fitted)
    split = getattr(call.target, "by", None)
    parts = result if isinstance(result, Mapping) else {None: result}
    for part, value in (parts or {None: None}).items():
        part = None if part is None else str(part)
        if isinstance(value, Curve):
            x, y = (np.asarray(axis, dtype=np.float64) for axis in value)
            if x.ndim != 1 or x.shape != y.shape:
                raise ValueError(f"metric {name} gave a curve of shapes {x.shape} and {y.shape}")
            yield Score(name, part, x=x.tolist(), y=y.tolist())
        elif value is None:
            yield Score(name, part)
        elif not isinstance(value, Real | np.bool_):
            raise ValueError(f"metric {name} gave {value!r:.60}, not a number, Curve or None")
        elif part not in (split[1] if split else [None]):
            raise ValueError(f"metric {name} must declare its levels with @metric(by=...)")
        else:
            yield Score(name, part, float(value))
