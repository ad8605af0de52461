"""The saved model: all that is needed to place new samples. `model_file.py` has its form on disk."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from sparseclust_cli.analysis import model_file
from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.design import Covariate
from sparseclust_cli.analysis.encoding import Indicator, encode, indicators_of, level_names
from sparseclust_cli.analysis.options import Request
from sparseclust_cli.analysis.preparation import Prepared
from sparseclust_cli.analysis.samples import SampleCheck
from sparseclust_cli.inference.classifier import Classifier
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import block
from sparseclust_cli.preprocessing.transforms import Transform

FORMAT = model_file.FORMAT
FILE = "model.json"
#: The rule is learnt from about so many samples, which keeps the file small and the fit quick.
_ROWS = 700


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
    #: What each column of the placement holds, if some features are levels.
    indicators: list[Indicator]
    placement: Classifier
    symbols: list[str] | None = None
    #: For each rule of `--missing`, what it fills each feature (p,) with. Empty in format 1.
    fills: dict[str, Floats] = field(default_factory=dict)
    #: The rule that the first table was filled by, and the numbers that stood for a gap in it.
    missing: str | None = None
    missing_codes: list[float] = field(default_factory=list)
    covariates: list[Covariate] = field(default_factory=list)
    #: The means (c,) of the covariates' columns, and their effects (c, q).
    covariate_means: Floats = field(default_factory=lambda: np.empty(0))
    covariate_shifts: Floats = field(default_factory=lambda: np.empty((0, 0)))

    @classmethod
    def of(
        cls,
        table: Table,
        check: SampleCheck,
        prepared: Prepared,
        found: Clustering,
        request: Request,
        seed: int,
    ) -> "Model":
        rows, columns, X = found.sample(_ROWS)
        indicators = []
        if request.categorical or table.levels:
            names = level_names(block(table.X, rows), table.features, table.levels)
            are_levels = [request.categorical or name in table.levels for name in table.features]
            indicators = indicators_of(names, are_levels)
            X = encode(block(found.X, rows), names, indicators)
            columns = np.array([feature for feature, _ in indicators])
        placement = Classifier.fit(X, found.labels[rows])
        placement = placement.calibrated(X, np.random.default_rng(seed), found.subjects_of(rows))
        centre = X[:, placement.features].mean(axis=0)
        used = columns[placement.features]
        batches: list[str] = []
        means: Floats = np.empty(0)
        shifts: Floats = np.empty((0, len(used)))
        if adjustment := prepared.table.adjustment:
            batches = adjustment.batches.tolist()
            means = adjustment.means
            shifts = adjustment.shifts[:, used]
            # Effects that were fitted to these samples leave them tighter than new ones will be.
            spent = min(len(shifts) / len(found.labels), 0.5)
            widening = ((1 + spent) / (1 - spent)) ** np.array([0.5, 0.5, 1])
            placement = replace(placement, limits=placement.limits * widening)
            if indicators:  # A level is what it is, in any batch.
                shifts = shifts * [indicators[j][1] is None for j in placement.features]
        raw_means = np.asarray(table.X.mean(axis=0), dtype=np.float64)
        missing, fills = _fills(table, raw_means)
        return cls(
            request.method,
            table.features,
            len(table.constant),
            check.kind.transform,
            raw_means,
            [step.step_ for step in prepared.steps],
            dict(zip(batches, shifts)),
            centre,
            indicators,
            placement if indicators else placement.among(columns),
            table.symbols,
            fills,
            missing,
            [*prepared.design.missing_codes, *[0.0] * table.zeros_are_missing],
            prepared.covariates,
            means,
            shifts[len(batches) :],
        )

    def save(self, path: Path) -> None:
        model_file.save(vars(self), path)

    @classmethod
    def load(cls, path: str | Path) -> "Model":
        """From the file, or from the folder that `fit` wrote."""
        return cls(**model_file.load(Path(path, FILE) if Path(path).is_dir() else Path(path)))


def _fills(table: Table, means: Floats) -> tuple[str | None, dict[str, Floats]]:
    """The rule in force, if any, and the values (p,) for each rule."""
    lowest = np.zeros(len(means)) if sparse.issparse(table.X) else table.X.min(axis=0)
    fills = {"impute": means, "lowest": lowest}
    if table.fill_rule is None or table.fill_values is None:
        return None, fills
    rule = "lowest" if table.fill_rule.endswith("lowest") else "impute"
    return rule, fills | {rule: table.fill_values}
