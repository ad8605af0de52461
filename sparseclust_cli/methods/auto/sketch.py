"""A long table in a few principal components, and the rows of it that are clustered.

The axes come from every row, so they are far less noisy than a sample's would be. The costly steps
then run on about a thousand landmark rows, and the nearest landmarks label the rest.
"""

from dataclasses import dataclass
from operator import matmul

import numpy as np
from scipy import sparse
from scipy.ndimage import median_filter

from sparseclust_cli.common.parallel import spread
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.matrices import Matrix, column_moments, row_totals
from sparseclust_cli.numerics.neighbours import nearest
from sparseclust_cli.preprocessing.filters import most_variable

#: A table of up to this many rows is clustered whole. A longer one gives this many at random.
MOST_ROWS = 1000
_FEATURES, _COMPONENTS, _POWER_STEPS, _NEIGHBOURS = 2000, 32, 6, 10
#: So many more are drawn, in proportion to this power of their leverage.
_EXTRA_ROWS, _SHARPNESS = 250, 6


@dataclass(frozen=True)
class Sketch:
    columns: Ints  # (q,), the most variable
    scores: Floats  # (n, r)
    #: The same for rows that were first centred and scaled to length 1, as for a correlation.
    profiles: Floats
    #: What the scores leave of each row's squared length (n,).
    residuals: Floats
    #: Rows (m,). The first `MOST_ROWS` are a uniform sample, and the rest favour rare groups.
    landmarks: Ints

    @classmethod
    def of(
        cls,
        X: Matrix,
        rows: Ints,
        columns: Ints,
        mostly_zero: bool,
        rng: np.random.Generator,
        n_jobs: int,
    ) -> "Sketch":
        """`rows` and `columns` are orders by content, in which all draws are made."""
        shuffled = rng.permutation(rows)
        means, variances = (moment[columns] for moment in column_moments(X))
        if mostly_zero:  # Then noise alone makes a common feature more variable than a rare one.
            variances = _above_trend(means, variances)
        chosen = columns[most_variable(variances, _FEATURES)]
        # Sparse columns are taken fastest in the order in which they are stored.
        start = rng.standard_normal((len(chosen), min(_COMPONENTS, len(chosen))))[
            np.argsort(chosen)
        ]
        scores, profiles, residuals = _principal_scores(X[:, np.sort(chosen)], start, n_jobs)
        return cls(chosen, scores, profiles, residuals, _landmarks(scores, shuffled, rng))

    def neighbours(self, rows: Ints) -> Ints:
        """For every row of the table, the positions (n, k) of the nearest among the given rows."""
        return nearest(self.profiles, self.profiles[rows], _NEIGHBOURS)[0]

    def isolation(self) -> Floats:
        """Each row's distance (n,) from its second nearest landmark, other than itself."""
        squares = nearest(self.scores, self.scores[self.landmarks], 3)[1]
        is_landmark = np.isin(np.arange(len(squares)), self.landmarks)
        second = np.where(is_landmark, squares[:, 2], squares[:, 1])
        return np.sqrt(second + self.residuals + np.median(self.residuals))


def _above_trend(means: Floats, variances: Floats) -> Floats:
    """Each variance (p,) less the median of those with a like mean, shifted to be positive."""
    order, excess = np.argsort(means, kind="stable"), np.empty_like(variances)
    excess[order] = variances[order] - median_filter(variances[order], 101, mode="reflect")
    return excess - excess.min()


def _principal_scores(X: Matrix, axes: Floats, n_jobs: int) -> tuple[Floats, Floats, Floats]:
    """Scores and profiles (n, r), and residuals (n,), by block power steps that never centre X itself."""
    if not sparse.issparse(X):
        X = X - X.mean(axis=0)
        X = (X / (np.abs(X).max() or 1)).astype(np.float32)
    centre = np.ones(X.shape[0], X.dtype) @ X / X.shape[0]
    for step in range(_POWER_STEPS + 1):
        axes = np.linalg.qr(axes).Q.astype(X.dtype)
        scores = _product(X, axes, n_jobs) - centre @ axes
        if step < _POWER_STEPS:
            # Shifting the spectrum by half its lower end makes weak components emerge sooner.
            axes = _product(X.T, scores, n_jobs) - np.square(scores).sum(axis=0).min() / 2 * axes
    rotation = np.linalg.eigh(scores.T @ scores).eigenvectors[:, ::-1]
    scores, axes = scores @ rotation, axes @ rotation
    squares = row_totals(X**2) - 2 * (X @ centre) + centre @ centre
    levels = (row_totals(X) - centre.sum()) / X.shape[1]
    lengths = np.sqrt(np.maximum(squares - X.shape[1] * levels**2, 1e-30))
    profiles = (scores - np.outer(levels, axes.sum(axis=0))) / lengths[:, None]
    return scores, profiles.astype(X.dtype), np.maximum(squares - np.vecdot(scores, scores), 0)


def _product(X: Matrix, columns: Floats, n_jobs: int) -> Floats:
    """`X @ columns`, by halves, whatever the number of jobs."""
    return np.hstack(
        spread(matmul, [(X, half) for half in np.array_split(columns, 2, axis=1)], n_jobs)
    )


def _landmarks(scores: Floats, shuffled: Ints, rng: np.random.Generator) -> Ints:
    """A uniform sample can miss a rare group, so more rows are drawn by their leverage.

    A rare group holds up a component almost alone, and so has a high one.
    """
    uniform, rest = shuffled[:MOST_ROWS], shuffled[MOST_ROWS:]
    leverage = np.square(scores[rest]) @ (1 / np.maximum(scores.var(axis=0), 1e-12))
    # Gumbel noise on the logs draws without replacement, in proportion to a power of the leverage.
    keys = _SHARPNESS * np.log(leverage + 1e-12) + rng.gumbel(size=len(rest))
    return np.r_[uniform, rest[np.argsort(-keys)[:_EXTRA_ROWS]]]
