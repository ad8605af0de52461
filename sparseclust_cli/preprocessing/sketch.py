"""A long table in a few principal components, and the rows of it that are searched.

The components come from all the rows, without making a sparse table dense. About a thousand rows,
the landmarks, are then clustered, and the nearest landmarks label the rest.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.ndimage import median_filter

from sparseclust_cli.numerics.arrays import Floats, Ints, evenly_spread
from sparseclust_cli.numerics.graphs import nearest
from sparseclust_cli.numerics.matrices import Matrix, Shifted, column_moments, row_totals
from sparseclust_cli.preprocessing.filters import VARIABLE_FEATURES, most_variable

#: The search is quadratic in the rows, so a longer table is searched through this many.
MOST_ROWS = 1000
#: About as many components as in single-cell practice.
_COMPONENTS = 32
#: So many shifted power steps settle all but the weakest of them.
_POWER_STEPS = 6
#: A feature's variance is judged against so many of like mean: itself, and 50 on each side.
_TREND_WINDOW = 101
#: So many rows are added from the far end of each component: enough to be each other's neighbours.
_EXTREMES = 8


@dataclass(frozen=True)
class Sketch:
    columns: Ints  # (q,), the most variable
    scores: Floats  # (n, r)
    #: The scores of rows that were first centred and scaled to length 1, as for a correlation.
    profiles: Floats
    #: What the scores leave of each row's squared length (n,).
    residuals: Floats

    @classmethod
    def of(cls, X: Matrix, columns: Ints, mostly_zero: bool) -> "Sketch":
        """Sketch X (n, p), given the order (p,) of its columns by content."""
        means, variances = (moment[columns] for moment in column_moments(X))
        if mostly_zero:  # Then noise alone makes a common feature more variable than a rare one.
            variances = _above_trend(means, variances)
        chosen = columns[most_variable(variances, VARIABLE_FEATURES)]
        # Any start in general position serves. Sparse columns are taken fastest in stored order.
        start = np.random.default_rng(0).normal(size=(len(chosen), min(_COMPONENTS, len(chosen))))
        centred = _centred(X, np.sort(chosen))
        return cls(chosen, *_principal_scores(centred, start[np.argsort(chosen)]))

    def landmarks(self, rows: Ints) -> Ints:
        """An even sample of the rows, and then the extremes of each component.

        A sample can miss a rare group, but such a group holds up a component almost alone.
        """
        even = evenly_spread(rows, MOST_ROWS)
        extremes = np.argsort(-np.abs(self.scores[rows]), axis=0, kind="stable")[:_EXTREMES]
        extra = rows[np.unique(extremes)]
        return np.r_[even, extra[~np.isin(extra, even)]]

    def isolation(self, landmarks: Ints) -> Floats:
        """Each row's distance (n,) from its second nearest landmark, other than itself."""
        squares = nearest(self.scores, self.scores[landmarks], 3)[1]
        is_landmark = np.isin(np.arange(len(squares)), landmarks)
        second = np.where(is_landmark, squares[:, 2], squares[:, 1])
        return np.sqrt(second + self.residuals + np.median(self.residuals))


def _above_trend(means: Floats, variances: Floats) -> Floats:
    """Each variance (p,) less the median of those with the nearest means, made positive."""
    order = np.argsort(means, kind="stable")
    excess = np.empty_like(variances)
    excess[order] = variances[order] - median_filter(
        variances[order], _TREND_WINDOW, mode="reflect"
    )
    return excess - excess.min()


def _centred(X: Matrix, columns: Ints) -> Shifted:
    """The columns less their means, in single precision, with a sparse table still sparse."""
    ones = np.ones((X.shape[0], 1))
    if isinstance(X, Shifted):
        design = np.c_[X.design - X.design.mean(axis=0), ones]
        shifts = X.shifts[:, columns]
        X = X.X[:, columns]
    else:
        design = ones
        shifts = np.empty((0, len(columns)))
        X = X[:, columns]
    if not sparse.issparse(X):
        X = X - X.mean(axis=0)
        X /= np.abs(X).max() or 1
    shifts = np.r_[shifts, ones.T @ X / len(ones)]
    return Shifted(*(part.astype(np.float32, copy=False) for part in (X, design, shifts)))


def _principal_scores(table: Shifted, axes: Floats) -> tuple[Floats, Floats, Floats]:
    """Scores and profiles (n, r), and residuals (n,), by block power steps."""
    X = table.X
    design = table.design
    shifts = table.shifts
    for step in range(_POWER_STEPS + 1):
        axes = np.linalg.qr(axes).Q.astype(np.float32)
        scores = X @ axes - design @ (shifts @ axes)
        if step < _POWER_STEPS:
            images = X.T @ scores - shifts.T @ (design.T @ scores)
            # Shifting the spectrum by half its lower end makes weak components emerge sooner.
            axes = images - np.square(scores).sum(axis=0).min() / 2 * axes
    rotation = np.linalg.eigh(scores.T @ scores).eigenvectors[:, ::-1]
    scores = scores @ rotation
    axes = axes @ rotation
    squares = row_totals(X**2) + np.vecdot(design @ (shifts @ shifts.T) - 2 * X @ shifts.T, design)
    row_means = (row_totals(X) - design @ shifts.sum(axis=1)) / X.shape[1]
    lengths = np.sqrt(np.maximum(squares - X.shape[1] * row_means**2, 1e-30))
    profiles = (scores - np.outer(row_means, axes.sum(axis=0))) / lengths[:, None]
    return scores, profiles.astype(np.float32), np.maximum(squares - np.vecdot(scores, scores), 0)
