"""Find the features that have a gap, whatever their units and their skew.

A feature's normal Q-Q plot is steep where the feature is sparse. Skew and heavy tails make the log
of that slope run straight or bend upwards. A gap between clusters gives it a bump.
"""

from itertools import product

import numpy as np
from scipy.signal import find_peaks
from scipy.special import ndtri
from scipy.stats import median_abs_deviation

from sparseclust_cli.numerics.arrays import Floats, Mask, unit_rows

#: The slope is measured in this many bins of equal counts, so a gap of 5% of the samples shows.
_N_BINS = 20
#: A bump's standard deviation in bins, from an empty gap's to that of clusters that overlap.
_WIDTHS = (0.5, 1, 2)
#: How many bins on either side a bump is compared with: a quarter or a half of the samples.
_REACHES = (5, 10)
#: A bump leaves this many bins beyond it, or a few outliers would count as a cluster.
_MARGIN = 2
#: Where a bump may peak, in bins.
_PEAKS = np.arange(2 * _MARGIN, 2 * (_N_BINS - _MARGIN) - 1) / 2
#: A single column without a gap reaches this score in about one table of twenty.
_ONE_COLUMN_BAR = 3.0


class Bimodality:
    """The evidence for a gap at each of some quantiles of each varying column of X (n, p).

    A bump that most columns have comes from the scale of measurement, and says nothing of which
    ones matter. So each bump's z-scores are referred to their median and spread over the columns,
    where those exceed what a normal column would give (Efron's empirical null).
    """

    def __init__(self, X: Floats) -> None:
        shares = np.linspace(0, 1, _N_BINS + 1)
        cuts = ndtri((shares * (len(X) - 1) + 1) / (len(X) + 1))
        quantiles = np.array([_quantiles(column, shares) for column in X.T])
        widths = np.maximum(np.diff(quantiles), np.finfo(np.float64).tiny)
        bumps = _bump_contrasts((cuts[1:] + cuts[:-1]) / 2)
        # The log of a sum of m spacings has a variance of about 1 / m.
        scores = np.log(widths / np.diff(cuts)) @ bumps.T * np.sqrt((len(X) - 1) / _N_BINS)
        scores -= np.maximum(np.median(scores, axis=0), 0)
        scores /= np.maximum(median_abs_deviation(scores, scale="normal"), 1)
        self._X = X
        self._by_place = scores.reshape(len(scores), len(_PEAKS), -1).max(axis=2)
        #: The score (p,) of each column's clearest gap.
        self.scores = self._by_place.max(axis=1)
        #: The columns (p,) that would be said to have a gap, were each the only one examined.
        self.likely = self.scores > _ONE_COLUMN_BAR
        # Independent scores would pass this bar once in a table. These overlap, and pass it far less.
        self.any_is_clear = bool(self.scores.max() > -ndtri(1 / scores.size))

    def count_cells(self, columns: Mask) -> int:
        """Into how many groups the gaps of some columns (p,) cut the samples, bar tiny ones."""
        sides = [np.zeros(len(self._X), dtype=bool)]
        for column in np.flatnonzero(columns & self.likely):
            profile = np.pad(self._by_place[column], 1)
            places = find_peaks(profile, _ONE_COLUMN_BAR, distance=2 * _MARGIN)[0] - 1
            values = self._X[:, column]
            sides += [values > cut for cut in np.quantile(values, (_PEAKS[places] + 0.5) / _N_BINS)]
        sizes = np.unique(sides, axis=1, return_counts=True)[1]
        return int((sizes >= _MARGIN * len(self._X) / _N_BINS).sum())


def _quantiles(column: Floats, shares: Floats) -> Floats:
    """Tied values are spread towards their neighbours, so that rounding makes no gaps."""
    values, counts = np.unique(column, return_counts=True)
    middles = counts.cumsum() - counts / 2
    return np.interp(middles[0] + shares * (middles[-1] - middles[0]), middles, values - values[0])


def _bump_contrasts(centres: Floats) -> Floats:
    """Unit rows (m, B): bell-shaped bumps, less the line through the bins (B,) around each."""
    bins = np.arange(len(centres))
    contrasts = []
    for peak, width, reach in product(_PEAKS, _WIDTHS, _REACHES):
        near = np.abs(bins - peak) <= reach
        bump = np.exp(-0.5 * ((bins - peak) / width) ** 2)
        line = np.polyval(np.polyfit(centres[near], bump[near], 1), centres)
        contrasts.append(near * (bump - line))
    return unit_rows(np.array(contrasts))
