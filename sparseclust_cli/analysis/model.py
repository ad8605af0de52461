"""The saved model: all that is needed to place new samples, as plain JSON.

Later releases must open every format that was released. `docs/predicting.md` describes this one.
"""

import json
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from sparseclust_cli import __version__
from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.preparation import Prepared
from sparseclust_cli.analysis.request import Request
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError, describe
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.methods.placement import Placement
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import block
from sparseclust_cli.preprocessing.kinds import recognise
from sparseclust_cli.preprocessing.transforms import TRANSFORMS, Transform

FORMAT, FILE = 1, "model.json"
_ROWS = 700
#: A categorical feature is known by at most so many of its commonest levels.
_LEVELS = 20


@dataclass(frozen=True)
class Model:
    method: str
    features: list[str]
    #: How many more the table had, which were constant.
    n_constant: int
    #: The transform that the raw values called for, to compare new samples with.
    kind: str
    raw_means: Floats  # (p,)
    steps: list[Transform]
    #: The shift (q,) of each batch on the placement's features, and their overall mean.
    batch_shifts: dict[str, Floats]
    centre: Floats
    #: For a categorical method, the (feature, level) that each column of the placement indicates.
    indicators: list[tuple[int, str]]
    placement: Placement

    @classmethod
    def of(
        cls, table: Table, prepared: Prepared, found: Clustering, request: Request, seed: int
    ) -> "Model":
        (rows, columns, X), indicators = found.sample(_ROWS), []
        if request.categorical:
            levels = level_names(block(found.X, rows), table.features, table.levels)
            indicators = _common_levels(levels)
            X = indicate(levels, indicators)
        placement = Placement.fit(X, found.labels[rows]).calibrated(X, np.random.default_rng(seed))
        centre = X[:, placement.features].mean(axis=0)
        placement = placement if indicators else placement.among(columns)
        used, batches = placement.features, prepared.batches
        shifts = dict(zip(batches.batches_.tolist(), batches.shifts_[:, used])) if batches else {}
        first = prepared.steps[0]
        return cls(
            request.method,
            table.features,
            len(table.constant),
            first.name_ if first.kind == "auto" else recognise(table.X).transform,
            np.asarray(table.X.mean(axis=0), dtype=np.float64),
            [step.step_ for step in prepared.steps],
            shifts,
            centre,
            indicators,
            placement,
        )

    def save(self, path: Path) -> None:
        content = {"format": FORMAT, "sparseclust": __version__}
        content |= {field.name: getattr(self, field.name) for field in fields(self)}
        content |= {"steps": list(map(_state, self.steps)), "placement": asdict(self.placement)}
        write_text(path, json.dumps(_plain(content), allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: str | Path) -> "Model":
        """From the file, or from the folder that `fit` wrote."""
        path = Path(path, FILE) if Path(path).is_dir() else Path(path)
        if not path.is_file():
            raise InputError(f"{path} does not exist; `sparseclust fit` saves a model there")
        try:
            content = json.loads(path.read_bytes())
            if content["format"] != FORMAT:
                raise InputError(
                    f"{path} has model format {content['format']}, and this release reads only "
                    f"format {FORMAT}; upgrade sparseclust"
                )
            return cls._from(content)
        except InputError:
            raise
        except (
            ValueError,
            KeyError,
            TypeError,
            IndexError,
            AttributeError,
            RecursionError,
        ) as error:
            raise InputError(f"{path} is damaged, or is no model ({describe(error)})") from None

    @classmethod
    def _from(cls, content: dict[str, Any]) -> "Model":
        arrays = {
            name: np.array(value, dtype=float) for name, value in content["placement"].items()
        }
        arrays |= {name: arrays[name].astype(np.intp) for name in ("features", "labels")}
        limits = np.where(np.isnan(arrays["limits"]), np.inf, arrays["limits"])
        placement = replace(Placement(**arrays), limits=limits, accuracy=float(arrays["accuracy"]))  # type: ignore[arg-type]
        features = [str(name) for name in content["features"]]
        model = cls(
            str(content["method"]),
            features,
            int(content["n_constant"]),
            str(content["kind"]),
            np.array(content["raw_means"], dtype=float).reshape(len(features)),
            [_restored(state, len(features)) for state in content["steps"]],
            {name: np.array(shift, dtype=float) for name, shift in content["batch_shifts"].items()},
            np.array(content["centre"], dtype=float).reshape(len(placement.features)),
            [(int(feature), str(level)) for feature, level in content["indicators"]],
            placement,
        )
        trial = placement.place(np.zeros((1, len(model.indicators) or len(features))))
        if not np.isfinite(trial.distances).all():
            raise ValueError("some of its numbers are missing")
        return model


def level_names(codes: Floats, features: list[str], levels: dict[str, list[str]]) -> np.ndarray:
    """Categorical values (n, p) as text, which means the same in any file."""
    columns = [
        np.array(levels[name])[column.astype(int)]
        if name in levels
        else np.char.mod("%.15g", column)
        for name, column in zip(features, codes.T)
    ]
    return np.array(columns, dtype=object).T


def indicate(levels: np.ndarray, indicators: list[tuple[int, str]]) -> Floats:
    return np.array([levels[:, feature] == level for feature, level in indicators], dtype=float).T


def _common_levels(levels: np.ndarray) -> list[tuple[int, str]]:
    tallies = (np.unique(column.astype(str), return_counts=True) for column in levels.T)
    return [
        (feature, str(level))
        for feature, (names, counts) in enumerate(tallies)
        for level in names[np.argsort(-counts, kind="stable")[:_LEVELS]]
    ]


def _state(step: Transform) -> dict[str, Any]:
    return {"name": step.name} | {name.rstrip("_"): getattr(step, name) for name in step.learnt}


def _restored(state: dict[str, Any], n_features: int) -> Transform:
    step = TRANSFORMS[state["name"]]()
    step.n_features_in_ = n_features
    for name in step.learnt:
        setattr(step, name, np.array(state[name.rstrip("_")], dtype=float)[()])
    return step


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else _plain(value.tolist())
    return None if isinstance(value, float) and not np.isfinite(value) else value
