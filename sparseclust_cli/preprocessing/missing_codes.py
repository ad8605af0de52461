"""Notice a number that stands for a missing value, such as -999, or 0 among log intensities."""

import numpy as np
from scipy import sparse

from sparseclust_cli.common.thresholds import FEWEST_ASSAY_FEATURES, MOST_CLINICAL_FEATURES
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.matrices import Matrix
from sparseclust_cli.preprocessing.kinds import typical_rows

_CODES = (0, -1, -9, -99, -999, -9999, 9, 99, 999, 9999)
#: A low code lies so many standard deviations of the other values beyond the last of them.
_DEVIATIONS = 2.5
#: A code that occurs once counts only from this size, since a lone 0 or 9 is as likely an outlier.
_LEAST_LONE_CODE = 99


def suspected_codes(X: Matrix) -> dict[float, list[int] | None]:
    """Each suspect value, with its columns; None in a wide table, whose columns share one scale."""
    if sparse.issparse(X):
        return {}
    X = typical_rows(X)
    if X.shape[1] >= FEWEST_ASSAY_FEATURES and (codes := _codes(X.ravel())):
        return dict.fromkeys(codes)
    if X.shape[1] >= MOST_CLINICAL_FEATURES:
        return {}
    found: dict[float, list[int]] = {}
    for column, values in enumerate(X.T):
        for code in _codes(values):
            found.setdefault(code, []).append(column)
    return dict(found)


def _codes(values: Floats) -> list[float]:
    return [end for end in {values.min(), values.max()} if end in _CODES and _is_apart(end, values)]


def _is_apart(code: float, values: Floats) -> bool:
    others = values[values != code]
    # A value that most cells hold is the data, and beside one other value it is one of two levels.
    if len(others) < len(values) / 2 or not np.ptp(others):
        return False
    if len(others) == len(values) - 1 and abs(code) < _LEAST_LONE_CODE:
        return False
    is_lone_negative = code < 0 <= others.min() and others.max() > 1
    # The largest of skewed values is many standard deviations above the next, and may well be 99.
    least = np.ptp(others) if code > 0 else _DEVIATIONS * others.std()
    return bool(is_lone_negative or np.abs(others - code).min() > least)
