"""Find the largest gap statistic without simulating every candidate's null in full."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.special import stdtrit

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.numerics.gap import floored_log

#: The copies after which candidates may be dropped. Fewer than 5 give no usable standard error.
_CHECKPOINTS = (5, 11)
#: The chance, at one checkpoint, of dropping a candidate that is as good as a given rival.
_LEVEL = 0.01


def checkpoints(n_copies: int, exhaustive: bool) -> list[int]:
    """The numbers of copies at which candidates are compared, ending with all of them."""
    if exhaustive:
        return [n_copies]
    return [*(count for count in _CHECKPOINTS if count < n_copies), n_copies]


def contenders(gaps: Floats) -> Mask:
    """The candidates (S,) that a paired t-test cannot put behind the best, from gaps (B, S)."""
    behind = gaps[:, [gaps.mean(axis=0).argmax()]] - gaps
    errors = behind.std(axis=0, ddof=1) / np.sqrt(len(gaps))
    return behind.mean(axis=0) <= stdtrit(len(gaps) - 1, 1 - _LEVEL) * errors


class Race:
    """Candidates, named by integers, that meet the same permuted copies in the same order.

    `null(candidates, copies)` gives their statistics (B, S) on a range of the copies.
    """

    def __init__(self, null: Callable[[list[int], range], Floats], stages: Sequence[int]) -> None:
        self._null = null
        self._stages = stages
        self._observed: dict[int, float] = {}
        #: For each candidate, its log statistic less that of each copy that it has met.
        self._gaps: dict[int, Floats] = {}

    def enter(self, candidates: Sequence[int], observed: Floats, null: Floats) -> Floats:
        """Add candidates by their statistics on the data (S,) and on the first copies (B, S).

        Returns their gaps (S,) so far.
        """
        logs = floored_log(observed)
        gaps = logs - floored_log(null)
        self._observed.update(zip(candidates, logs))
        self._gaps.update(zip(candidates, gaps.T))
        return gaps.mean(axis=0)

    def winner(self) -> int:
        """The candidate with the largest gap; of equals, the least."""
        live = np.array(sorted(self._gaps))
        for done, count in pairwise(self._stages):
            live = live[contenders(self._table(live))]
            if len(live) == 1:
                break
            logs = floored_log(self._null(live.tolist(), range(done, count)))
            for candidate, column in zip(live, logs.T):
                more = self._observed[candidate] - column
                self._gaps[candidate] = np.concatenate([self._gaps[candidate], more])
        return int(live[self._table(live).mean(axis=0).argmax()])

    def curve(self, winner: int) -> tuple[list[int], Floats]:
        """Every candidate, rising, and its gap.

        Each is measured from the winner on the copies that both met, so that the luck of the first
        copies puts no step in the curve.
        """
        candidates = sorted(self._gaps)
        top = self._gaps[winner]
        gaps = (self._gaps[candidate] for candidate in candidates)
        behind = [np.mean(own - top[: len(own)]) for own in gaps]
        return candidates, top.mean() + np.array(behind)

    def _table(self, candidates: Ints) -> Floats:
        """The gaps (B, S) of candidates that have all met the same B copies."""
        return np.column_stack([self._gaps[candidate] for candidate in candidates])
