"""Bring measurements to a scale on which noise is about as large at every quantile.

Each transform is a scikit-learn transformer. All but `Standardize` and `Ranks` take zero to zero, so a
sparse table stays sparse. What a transform learns is plain numbers, which a saved model keeps.
"""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from scipy import sparse
from scipy.special import ndtri
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import (
    Matrix,
    as_matrix,
    block,
    capped_totals,
    column_moments,
    map_rows,
    stored_values,
    with_values,
)
from sparseclust_cli.numerics.samples import standard_deviations
from sparseclust_cli.preprocessing.kinds import Kind, added_constant, recognise, typical_rows

TransformName = Literal[
    "auto", "none", "counts", "tpm", "intensities", "proportions", "standardize", "ranks"
]
#: Counts are stabilised as negative binomial with this dispersion, which suits unlike samples.
DISPERSION = 0.5
#: A sample's depth, or library size, is its total after winsorizing at this quantile, so that a few
#: dominant features, such as ribosomal RNA, cannot move all the others.
_CAP = 0.95
#: That needs a bulk of so many features to measure by. In a simple community, the dominant species
#: are the sample.
_MANY_DETECTED = 100


class Transform(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Leaves the values as they are. The others fill in `_learn` and `_apply`."""

    name: ClassVar[str] = "none"
    #: The attributes that fitting sets.
    learnt: ClassVar[tuple[str, ...]] = ()
    #: What was done, to complete "so ...".
    action: ClassVar[str] = "no transform was applied"
    #: The values that the transform can take.
    limits: ClassVar[tuple[float, float]] = (-np.inf, np.inf)

    def fit(self, X: Any, y: object = None) -> Self:
        """Learn the scale of a table.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features)
            The raw values.
        y : None
            Ignored.

        Returns
        -------
        self
            The fitted transformer.
        """
        self._learn(self._read(X, reset=True))
        return self

    def transform(self, X: Any) -> Matrix:
        """Put samples on the scale that was learnt.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_new, n_features)
            Raw values.

        Returns
        -------
        ndarray or csr_array of shape (n_new, n_features)
            Sparse if X is, and the transform takes zero to zero.
        """
        return self.apply(X)

    def apply(self, X: Any) -> Matrix:
        """Do as `transform` does, but never give a DataFrame, whatever scikit-learn's settings."""
        check_is_fitted(self)
        return self._apply(self._read(X, reset=False))

    def _learn(self, X: Matrix) -> None:
        pass

    def _apply(self, X: Matrix) -> Matrix:
        return X

    def _read(self, X: Any, reset: bool) -> Matrix:
        types = [np.float64, np.float32] if sparse.issparse(X) else np.float64
        X = as_matrix(validate_data(self, X, reset=reset, accept_sparse="csr", dtype=types))
        low, high = self.limits
        values = stored_values(X)
        if low > -np.inf and (least := values.min(initial=0)) < low:
            raise InputError(
                f"Negative values in data, such as {least:g}, do not suit the transform '{self.name}'"
            )
        if high < np.inf and (most := values.max(initial=0)) > high:
            raise InputError(
                f"values above {high:g}, such as {most:g}, do not suit the transform '{self.name}'"
            )
        return X

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.positive_only = self.limits[0] == 0
        return tags


class _ByDepth(Transform):
    """Scales every sample to one depth, `total_`."""

    learnt: ClassVar[tuple[str, ...]] = ("total_", "cap_")
    total_: float
    cap_: float

    def depths(self, X: Matrix) -> Floats:
        """The library size (m,) of raw rows (m, p)."""
        return capped_totals(X, self.cap_)

    def _learn_cap(self, rows: Floats) -> None:
        self.cap_ = _CAP if np.median(np.count_nonzero(rows, axis=1)) >= _MANY_DETECTED else 1.0

    def _typical_share(self, X: Matrix, quantile: float) -> float:
        """This quantile of the positive values, as shares of their samples' depths."""
        rows = typical_rows(X)
        self._learn_cap(rows)
        return _positive_quantile(rows * _factors(self.depths(rows), 1)[:, None], quantile)


class Counts(_ByDepth):
    """Scale each sample to the median depth, then take arcsinh(sqrt(x / 2)).

    That is the variance-stabilising transform of negative binomial counts (Anscombe 1948): a square
    root for small counts, whose noise is Poisson, and a logarithm for large ones.
    """

    name = "counts"
    learnt = ("offset_", *_ByDepth.learnt)
    action = "each sample was scaled to the median depth, and the variance was stabilised by arcsinh(sqrt(x/2))"
    limits = (0, np.inf)

    def _learn(self, X: Matrix) -> None:
        self.offset_ = added_constant(X)
        rows = self.counts(typical_rows(X))
        self._learn_cap(rows)
        self.total_ = _positive_quantile(self.depths(rows), 0.5)

    def counts(self, X: Matrix) -> Matrix:
        """The table without any constant that was added to it."""
        return with_values(X, (stored_values(X) - self.offset_).clip(0)) if self.offset_ else X

    def _apply(self, X: Matrix) -> Matrix:
        X = self.counts(X)
        return map_rows(X, DISPERSION * _factors(self.depths(X), self.total_), _log_like)


class Abundances(_ByDepth):
    """Transform TPM, FPKM or shares like counts. Their unit is unknown: the lower quartile is 1."""

    name = "tpm"
    action = (
        "each sample was scaled to the same depth, and put on a log-like scale by arcsinh(sqrt(x))"
    )
    limits = (0, np.inf)

    def _learn(self, X: Matrix) -> None:
        self.total_ = 1 / self._typical_share(X, 0.25)

    def _apply(self, X: Matrix) -> Matrix:
        return map_rows(X, DISPERSION * _factors(self.depths(X), self.total_), _log_like)


class Intensities(_ByDepth):
    """Scale each sample to the same mean size, then take arcsinh(x / median).

    It is a logarithm above the median and straight below it, where background noise would swamp a
    logarithm, and it takes negative values (Huber and others 2002).
    """

    name = "intensities"
    action = (
        "each sample was scaled to the same mean, and put on a log-like scale by arcsinh(x/median)"
    )

    def depths(self, X: Matrix) -> Floats:
        return super().depths(abs(X))

    def _learn(self, X: Matrix) -> None:
        self.total_ = 1 / self._typical_share(X, 0.5)

    def _apply(self, X: Matrix) -> Matrix:
        return map_rows(X, _factors(self.depths(X), self.total_), np.arcsinh)


class Proportions(Transform):
    """arcsin(sqrt(x)), which stabilises the variance of fractions such as methylation levels."""

    name = "proportions"
    action = "their variance was stabilised by arcsin(sqrt(x))"
    limits = (0, 1)

    def _apply(self, X: Matrix) -> Matrix:
        return with_values(X, np.arcsin(np.sqrt(stored_values(X))))


class Standardize(Transform):
    """Give each column unit variance, and unless the table is sparse, mean zero."""

    name = "standardize"
    learnt = ("centre_", "scale_")
    action = "each column was standardised"

    def _learn(self, X: Matrix) -> None:
        if sparse.issparse(X):
            self.centre_ = np.zeros(X.shape[1])
            spreads = np.sqrt(column_moments(X)[1])
        else:
            self.centre_ = X.mean(axis=0)
            spreads = standard_deviations(X, ddof=int(len(X) > 1))
        self.scale_ = np.where(spreads > 0, spreads, 1)

    def _apply(self, X: Matrix) -> Matrix:
        if sparse.issparse(X) and not self.centre_.any():
            return with_values(X, X.data / self.scale_[X.indices].astype(X.dtype))
        return (block(X) - self.centre_) / self.scale_


class Ranks(Transform):
    """Replace each value by the normal score of its rank in its column. Ties share their mean rank.

    No tail is then long, but nor does a gap within one column remain.
    """

    name = "ranks"
    learnt = ("sorted_",)
    action = "each column was replaced by the normal scores of its ranks"

    def _learn(self, X: Matrix) -> None:
        self.sorted_ = np.sort(block(X).T, axis=1)

    def _apply(self, X: Matrix) -> Matrix:
        ranks = [
            (known.searchsorted(column, "left") + known.searchsorted(column, "right") + 1) / 2
            for known, column in zip(self.sorted_, block(X).T)
        ]
        return ndtri(np.column_stack(ranks) / (self.sorted_.shape[1] + 1))


TRANSFORMS = {
    kind.name: kind
    for kind in (Transform, Counts, Abundances, Intensities, Proportions, Standardize, Ranks)
}


class Prepare(Transform):
    """Recognise what kind of values a table holds, and apply the transform that suits it.

    Parameters
    ----------
    kind : str, default="auto"
        "none", "counts", "tpm", "intensities", "proportions", "standardize" or "ranks", which
        overrules the recognition.

    Attributes
    ----------
    name_ : str
        The name of the transform that was chosen.
    step_ : Transform
        That transform, fitted.
    description_ : str
        One sentence on what was done and why.

    References
    ----------
    Anscombe, F. J. (1948). The transformation of Poisson, binomial and negative-binomial data.

    Huber, W. and others (2002). Variance stabilization applied to microarray data calibration and
    to the quantification of differential expression.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Prepare
    >>> counts = np.random.default_rng(0).poisson(np.geomspace(1, 100, 60), size=(30, 60))
    >>> step = Prepare().fit(counts)
    >>> step.name_, step.transform(counts).shape
    ('counts', (30, 60))
    """

    def __init__(self, kind: TransformName = "auto") -> None:
        self.kind = kind

    def fit_recognised(self, X: Any, recognised: Kind) -> Self:
        """Fit to a table whose values have already been recognised.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_samples, n_features)
            The raw values.
        recognised : Kind
            What `recognise` made of them. It is used if `kind` is "auto".

        Returns
        -------
        self
            The fitted transformer.
        """
        self._learn(self._read(X, reset=True), recognised)
        return self

    def _learn(self, X: Matrix, recognised: Kind | None = None) -> None:
        if self.kind == "auto":
            self.name_, reason = recognised or recognise(X)
            why = f"The values look like {reason}"
        elif self.kind in TRANSFORMS:
            self.name_ = self.kind
            why = f"The transform '{self.kind}' was asked for"
        else:
            raise InputError(unknown("transform", self.kind, ["auto", *TRANSFORMS]))
        self.step_ = TRANSFORMS[self.name_]().fit(X)
        self.description_ = f"{why}, so {self.step_.action}."

    def _apply(self, X: Matrix) -> Matrix:
        return self.step_.apply(X)


def _log_like(values: Floats) -> Floats:
    """arcsinh(sqrt(x)), in a form that numpy computes five times as fast."""
    return np.log(np.sqrt(values) + np.sqrt(values + 1))


def _factors(totals: Floats, wanted: float) -> Floats:
    """What brings each total (n,) to the wanted one. An empty sample stays empty."""
    return wanted / np.where(totals > 0, totals, np.inf)


def _positive_quantile(values: Floats, quantile: float) -> float:
    positive = values[values > 0]
    return float(np.quantile(positive, quantile)) if positive.size else 1.0
