"""The saved model: all that is needed to place new samples. `model_file.py` has its form on disk."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy import sparse

from sparseclust_cli.analysis import model_file
from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.options import FitOptions
from sparseclust_cli.analysis.preparation import PreparedData
from sparseclust_cli.analysis.sample_sheet import Covariate
from sparseclust_cli.inference.classifier import Classifier
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import block
from sparseclust_cli.preprocessing.transforms import Transform

FORMAT = model_file.FORMAT
FILE = "model.json"
#: The classifier learns from about so many samples, which keeps the file small and the fit quick.
_ROWS = 700
#: A categorical feature is known by at most so many of its commonest levels.
_LEVELS = 20

#: A feature, and the level that a column indicates; None for a column that holds its number.
Indicator = tuple[int, str | None]


@dataclass(frozen=True, kw_only=True)
class SavedModel:
    """All that `predict` needs to place new samples: what model.json holds.

    It has p features, of which the classifier uses q, and c columns of covariates.

    Attributes
    ----------
    method : str
        The name of the method that found the clusters.
    features : list of str
        The features' names, by which those of a new table are matched.
    n_constant : int
        How many more features the table had, which were constant.
    kind : str
        The transform that the raw values called for, to compare new samples with.
    raw_means : ndarray of shape (p,)
        Each feature's mean before any transform.
    steps : list of Transform
        The fitted transforms, in order.
    batch_shifts : dict of str to ndarray of shape (q,)
        The shift of each batch.
    centre : ndarray of shape (q,)
        The mean of all samples, on which a new batch is centred.
    indicators : list of (int, str or None)
        If some features are categories, the feature and the level of each encoded column.
    classifier : Classifier
        The rule that places a prepared sample.
    symbols : list of str or None
        The features' gene symbols.
    fills : dict of str to ndarray of shape (p,)
        For each rule of `missing`, what it imputes. Empty in a file of format 1.
    missing : str or None
        The rule by which the first table was imputed.
    missing_codes : list of float
        The numbers that stood for a missing value in the first table.
    covariates : list of Covariate
        What was regressed out.
    covariate_means : ndarray of shape (c,)
        The means of the covariates' columns.
    covariate_shifts : ndarray of shape (c, q)
        The effect of one unit of each.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SavedModel, analyse
    >>> X = np.random.default_rng(0).normal(size=(30, 3))
    >>> analyse(X, 2, method="kmeans", resamples=0).model.save("model.json")
    >>> SavedModel.load("model.json").features
    ['x1', 'x2', 'x3']
    """

    method: str
    features: list[str]
    n_constant: int
    kind: str
    raw_means: Floats
    steps: list[Transform]
    batch_shifts: dict[str, Floats]
    centre: Floats
    indicators: list[Indicator]
    classifier: Classifier
    symbols: list[str] | None = None
    fills: dict[str, Floats] = field(default_factory=dict)
    missing: str | None = None
    missing_codes: list[float] = field(default_factory=list)
    covariates: list[Covariate] = field(default_factory=list)
    covariate_means: Floats = field(default_factory=lambda: np.empty(0))
    covariate_shifts: Floats = field(default_factory=lambda: np.empty((0, 0)))

    @classmethod
    def of(cls, prepared: PreparedData, found: Clustering, options: FitOptions) -> "SavedModel":
        """Learn a classifier for the clusters, and record how the table was prepared."""
        table = prepared.raw
        method = options.chosen_method
        rows, columns, X = found.sample(_ROWS)
        indicators = []
        if method.categorical or table.levels:
            names = level_names(block(table.X, rows), table.features, table.levels)
            are_levels = [method.categorical or name in table.levels for name in table.features]
            indicators = indicators_of(names, are_levels)
            X = encode(block(found.X, rows), names, indicators)
            columns = np.array([feature for feature, _ in indicators])
        rng = np.random.default_rng(options.seed)
        classifier = Classifier.fit(X, found.labels[rows])
        classifier = classifier.calibrated(X, rng, found.subjects_of(rows))
        used = columns[classifier.features]

        batches: list[str] = []
        covariate_means: Floats = np.empty(0)
        shifts: Floats = np.empty((0, len(used)))
        if adjustment := prepared.features.adjustment:
            batches = adjustment.batches.tolist()
            covariate_means = adjustment.means
            shifts = adjustment.shifts[:, used]
            classifier = _widened(classifier, n_effects=len(shifts), n_samples=len(found.labels))
            if indicators:  # A level is what it is, in any batch.
                is_number = np.array([indicators[j][1] is None for j in classifier.features])
                shifts = shifts * is_number

        raw_means = np.asarray(table.X.mean(axis=0), dtype=np.float64)
        missing, fills = _fills(table, raw_means)
        zero_code = [0.0] if table.zeros_are_missing else []
        return cls(
            method=method.name,
            features=table.features,
            n_constant=len(table.constant),
            kind=prepared.kind.transform,
            raw_means=raw_means,
            steps=[step.step_ for step in prepared.steps],
            batch_shifts=dict(zip(batches, shifts)),
            centre=X[:, classifier.features].mean(axis=0),
            indicators=indicators,
            classifier=classifier if indicators else classifier.among(columns),
            symbols=table.symbols,
            fills=fills,
            missing=missing,
            missing_codes=options.missing_codes + zero_code,
            covariates=prepared.covariates,
            covariate_means=covariate_means,
            covariate_shifts=shifts[len(batches) :],
        )

    @property
    def placement(self) -> Classifier:
        """What release 0.3 called `classifier`, as the file still does."""
        return self.classifier

    def save(self, path: str | Path) -> None:
        """Write the model to a JSON file."""
        model_file.save(vars(self), Path(path))

    @classmethod
    def load(cls, path: str | Path) -> "SavedModel":
        """Read a model from its file, or from the folder that `fit` wrote."""
        return cls(**model_file.load(Path(path, FILE) if Path(path).is_dir() else Path(path)))


def _widened(classifier: Classifier, n_effects: int, n_samples: int) -> Classifier:
    """Effects that were fitted to these samples leave them tighter than new ones will be."""
    spent = min(n_effects / n_samples, 0.5)
    variance_ratio = (1 + spent) / (1 - spent)
    # Two limits are distances. The third, one minus a correlation, grows as a variance does.
    return replace(classifier, limits=classifier.limits * variance_ratio ** np.array([0.5, 0.5, 1]))


def _fills(table: Table, means: Floats) -> tuple[str | None, dict[str, Floats]]:
    """The rule in force, if any, and the values (p,) for each rule."""
    lowest = np.zeros(len(means)) if sparse.issparse(table.X) else table.X.min(axis=0)
    fills = {"impute": means, "lowest": lowest}
    if table.fill_rule is None or table.fill_values is None:
        return None, fills
    rule = "lowest" if table.fill_rule.endswith("lowest") else "impute"
    return rule, fills | {rule: table.fill_values}


def level_names(codes: Floats, features: list[str], levels: dict[str, list[str]]) -> np.ndarray:
    """Categorical values (n, p) as text, with "" for NaN."""
    columns = [
        np.array([*levels[name], ""])[np.nan_to_num(column, nan=-1).astype(int)]
        if name in levels
        else np.where(np.isnan(column), "", np.char.mod("%.15g", column))
        for name, column in zip(features, codes.T)
    ]
    return np.array(columns, dtype=object).T


def indicators_of(names: np.ndarray, are_levels: Sequence[bool]) -> list[Indicator]:
    """The columns that encode a table whose values (n, p) have these names."""
    found: list[Indicator] = []
    for feature, column in enumerate(names.T):
        levels, counts = np.unique(column.astype(str), return_counts=True)
        commonest = levels[np.argsort(-counts, kind="stable")[:_LEVELS]].tolist()
        found += [(feature, level) for level in (commonest if are_levels[feature] else [None])]
    return found


def encode(values: Floats, names: np.ndarray, indicators: list[Indicator]) -> Floats:
    """The columns (n, d), from prepared values (n, p) and their names."""
    columns = [values[:, j] if level is None else names[:, j] == level for j, level in indicators]
    return np.array(columns, dtype=float).T
