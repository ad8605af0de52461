"""The gap statistic (Tibshirani, Walther and Hastie 2001), and searches for its peak."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats


class Gap(NamedTuple):
    """The gap statistic at each of S settings."""

    values: Floats  # (S,)
    errors: Floats  # (S,), the spread of one reference draw about the simulated mean


def gap_statistic(observed: Floats, reference: Floats) -> Gap:
    """How far log `observed` (S,) lies above the mean log of B reference sets (B, S).

    Larger must mean more clustered, so pass a between-cluster sum or one over a within-cluster one.
    """
    logs = floored_log(reference)
    spread = logs.std(axis=0, ddof=min(len(logs) - 1, 1))
    return Gap(floored_log(observed) - logs.mean(axis=0), spread * np.sqrt(1 + 1 / len(logs)))


def floored_log(sums: Floats) -> Floats:
    """Logs in double precision, finite even where rounding has left a sum of squares at zero."""
    return np.log(np.maximum(sums, np.finfo(np.float64).tiny, dtype=np.float64))


def first_within_one_error(gap: Gap) -> int:
    """The first position that the next does not beat by more than its error, or else the last."""
    enough = gap.values[:-1] >= gap.values[1:] - gap.errors[1:]
    return int(np.append(enough, True).argmax())


def golden_section(score: Callable[[int], float], low: int, high: int) -> int:
    """The integer in [low, high] at which a unimodal `score` peaks. Each is scored at most once."""
    score = cache(score)
    ratio = (np.sqrt(5) - 1) / 2
    left = high - round(ratio * (high - low))
    right = low + round(ratio * (high - low))
    while low < left < right < high:
        # Mirroring the surviving probe lets each step reuse one score.
        if score(left) >= score(right):
            high = right
            kept = left
        else:
            low = left
            kept = right
        probe = round(ratio * (high - low))
        other = high - probe if 2 * kept > low + high else low + probe
        left, right = sorted((kept, other))
    return max(range(low, high + 1), key=score)
