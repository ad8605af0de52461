"""A saved model as plain JSON. `docs/predicting.md` describes it, and every released format opens."""

import json
from dataclasses import asdict, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sparseclust_cli import __version__
from sparseclust_cli.analysis.sample_sheet import Covariate
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError, describe, shorten
from sparseclust_cli.inference.classifier import Classifier
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.preprocessing.transforms import TRANSFORMS, Transform

FORMAT = 2
_CLASSIFIER_KEY = "placement"
_FAULTS = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError)


def save(fields: dict[str, Any], path: Path) -> None:
    content: dict[str, Any] = {"format": FORMAT, "sparseclust": __version__}
    for name, value in fields.items():
        content[_CLASSIFIER_KEY if name == "classifier" else name] = value
    content["steps"] = [_state(step) for step in fields["steps"]]
    write_text(path, json.dumps(_plain(content), allow_nan=False) + "\n")


def load(path: Path) -> dict[str, Any]:
    """The fields of a `SavedModel`, each of the shape that the others call for."""
    if not path.is_file():
        raise InputError(f"{path} does not exist; `sparseclust fit` saves a model there")
    try:
        content = json.loads(path.read_bytes())
        if content["format"] in (1, FORMAT):
            return _fields(_from_format_1(content) if content["format"] == 1 else content)
    except _FAULTS as error:
        raise InputError(f"{path} is damaged, or is no model ({describe(error)})") from None
    raise InputError(
        f"{path} has model format {shorten(content['format'])}, and this release reads formats 1 to "
        f"{FORMAT}; upgrade sparseclust"
    )


def _from_format_1(content: dict[str, Any]) -> dict[str, Any]:
    """Format 1 measured depth by plain totals, had no limit on correlation, and stored no fills."""
    classifier = content[_CLASSIFIER_KEY]
    return content | {
        _CLASSIFIER_KEY: classifier | {"limits": [*classifier["limits"], None]},
        "steps": [state | {"cap": 1.0} for state in content["steps"]],
        "symbols": None,
        "fills": {},
        "missing": None,
        "missing_codes": [],
        "covariates": [],
        "covariate_means": [],
        "covariate_shifts": [],
    }


def _fields(content: dict[str, Any]) -> dict[str, Any]:
    features = _texts(content["features"])
    symbols = content["symbols"]
    width = len(features)
    indicators = content["indicators"]
    owners = _positions([feature for feature, _ in indicators], width)
    classifier = _classifier(content[_CLASSIFIER_KEY], len(indicators) or width)
    covariates = [Covariate(str(c["name"]), _texts(c["levels"])) for c in content["covariates"]]
    n_used = len(classifier.features)
    n_columns = sum(len(c.levels) or 1 for c in covariates)
    fills = {rule: _numbers(values, width) for rule, values in content["fills"].items()}
    if set(fills) not in (set(), {"impute", "lowest"}) or content["missing"] not in (None, *fills):
        raise ValueError("its rules for missing values are unknown")
    if not content["steps"] or (symbols is not None and len(symbols) != width):
        raise ValueError("its transforms or its symbols are incomplete")
    return {
        "method": str(content["method"]),
        "features": features,
        "n_constant": int(content["n_constant"]),
        "kind": str(content["kind"]),
        "raw_means": _numbers(content["raw_means"], width),
        "steps": [_restored(state, width) for state in content["steps"]],
        "batch_shifts": {name: _numbers(v, n_used) for name, v in content["batch_shifts"].items()},
        "centre": _numbers(content["centre"], n_used),
        "indicators": [
            (int(j), None if level is None else str(level))
            for j, (_, level) in zip(owners, indicators)
        ],
        "classifier": classifier,
        "symbols": None if symbols is None else _texts(symbols),
        "fills": fills,
        "missing": content["missing"],
        "missing_codes": _numbers(content["missing_codes"], -1).tolist(),
        "covariates": covariates,
        "covariate_means": _numbers(content["covariate_means"], n_columns),
        "covariate_shifts": _numbers(content["covariate_shifts"], n_columns, n_used),
    }


def _classifier(content: dict[str, Any], width: int) -> Classifier:
    features = _positions(content["features"], width)
    n_clusters = len(content["centres"])
    labels = _positions(content["labels"], n_clusters)
    spreads = content["spreads"]
    axes = _numbers(content["axes"], len(features), -1)
    limits = np.array(content["limits"], dtype=float).reshape(3)
    if not (len(labels) and axes.size and (_numbers(spreads, len(features)) > 0).all()):
        raise ValueError("its rule for placing samples is empty")
    return Classifier(
        features=features,
        centres=_numbers(content["centres"], n_clusters, len(features)),
        spreads=_numbers(spreads, len(features)),
        axes=axes,
        points=_numbers(content["points"], len(labels), axes.shape[1]),
        labels=labels,
        limits=np.where(np.isnan(limits), np.inf, limits),
        accuracy=float(np.array(content["accuracy"], dtype=float).reshape(())),
    )


def _restored(state: dict[str, Any], width: int) -> Transform:
    step = TRANSFORMS[state["name"]]()
    step.n_features_in_ = width
    shapes = {"centre_": (width,), "scale_": (width,), "sorted_": (width, -1)}
    for name in step.learnt:
        value = _numbers(state[name.rstrip("_")], *shapes.get(name, ()))[()]
        most = {"total_": np.inf, "scale_": np.inf, "cap_": 1}.get(name)
        if most and not np.all((value > 0) & (value <= most)):
            raise ValueError(f"the {name.rstrip('_')} of its transform is out of range")
        setattr(step, name, value)
    return step


def _numbers(values: Any, *shape: int) -> Floats:
    numbers = np.array(values, dtype=float).reshape(shape)
    if not np.isfinite(numbers).all():
        raise ValueError("some of its numbers are missing")
    return numbers


def _positions(values: Any, end: int) -> Ints:
    numbers = _numbers(values, -1)
    if ((numbers < 0) | (numbers >= end) | (numbers % 1 > 0)).any():
        raise ValueError("it refers to a feature or a cluster that it does not have")
    return numbers.astype(np.intp)


def _texts(values: Any) -> list[str]:
    if not isinstance(values, list):
        raise TypeError("names must be in a list")
    return [str(value) for value in values]


def _state(step: Transform) -> dict[str, Any]:
    return {"name": step.name} | {name.rstrip("_"): getattr(step, name) for name in step.learnt}


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if is_dataclass(value) and not isinstance(value, type):
        return _plain(asdict(value))
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    return None if isinstance(value, float) and not np.isfinite(value) else value
