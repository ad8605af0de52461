"""How many clusters, given that there are some.

Real classes hold real subclasses, so a rule that asks "is there more structure?" never stops. These
criteria ask instead at which level the structure is plainest. A finer level takes that one's place
only if each of its clusters is plainly apart from every other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from sparseclust_cli.methods.auto.routes import SURE, Router
from sparseclust_cli.methods.base import Tuning

BY_GRAPH, BY_FIT = "eigengap times agreement", "penalised gain in log-likelihood"
#: The sparse route fits every count up to this, and larger ones if a sketch of them is nearly clear.
_ALWAYS_TRIED, _NEARLY_CLEAR = 5, -0.2
#: Beside the chosen count, so many are kept if they score at least this share of the best.
_OTHER_LEVELS, _GOOD = 3, 1 / 3
#: The consensus route fits at most so many counts, those with the largest eigengaps.
_MOST_FITTED = 6
#: The agreement between partitions below which a level is unconvincing.
_CONVINCING = 0.5


@dataclass(frozen=True)
class Choice:
    count: int
    criterion: str
    #: The score of each count that was fitted.
    scores: dict[int, float]

    @property
    def tuning(self) -> Tuning:
        counts, scores = np.array(sorted(self.scores.items())).T
        return Tuning("clusters", self.criterion, counts, scores, self.count)


def choose_count(router: Router, counts: list[int]) -> Choice:
    """The best of the counts, which rise from 2 or more."""
    first, score = _by_graph(router, counts) if router.by_consensus else _by_fit(router, counts)
    scores = dict(first.scores)
    # A level on which the partitions mostly disagree has no claim, even against a coarser one.
    floor = first.count if router.level(first.count).agreement > _CONVINCING else 0
    for count in (count for count in reversed(counts) if count > floor):
        if count in scores or max(map(router.clarity, router.sketches(count))) > _NEARLY_CLEAR:
            scores[count] = score(count)
            if _clarity(router, count, SURE) > 0:
                return Choice(count, first.criterion, scores)
    return Choice(first.count, first.criterion, scores)


def runners_up(router: Router, choice: Choice) -> list[int]:
    """The other counts that are worth a look, the best first."""
    scores = choice.scores
    good = [k for k in scores if k != choice.count and scores[k] > _GOOD * max(*scores.values(), 0)]
    if not router.by_consensus:
        # A finer mixture inherits the coarser one's gain, even if it only cuts a cluster in two.
        good = [k for k in good if k < choice.count or _clarity(router, k, errors=0) > 0]
    return sorted(good, key=lambda count: -scores[count])[:_OTHER_LEVELS]


def _by_graph(router: Router, counts: list[int]) -> tuple[Choice, Callable[[int], float]]:
    """The count into which the neighbour graphs fall, and on which the partitions agree."""
    gap = router.ensemble.eigengap

    def score(count: int) -> float:
        return gap(count) * router.level(count).agreement

    scores: dict[int, float] = {}
    for count in sorted(counts, key=gap, reverse=True)[:_MOST_FITTED]:
        # Agreement is at most 1, so a count whose gap is below the best score cannot win.
        if len(scores) < _OTHER_LEVELS or gap(count) > max(scores.values()):
            scores[count] = score(count)
    best = max(scores, key=scores.__getitem__)
    # A level that merely cuts through some cluster gives way to a good coarser one that is clear.
    if _clarity(router, best, errors=0) < 0:
        good = (k for k in scores if k < best and scores[k] > _GOOD * scores[best])
        best = max((k for k in good if _clarity(router, k, SURE) > 0), default=best)
    return Choice(best, BY_GRAPH, scores), score


def _by_fit(router: Router, counts: list[int]) -> tuple[Choice, Callable[[int], float]]:
    """The best fit among counts whose clusters are further apart than the halves of a gradient."""

    def score(count: int) -> float:
        n_samples, rank = router.factors.scores.shape
        # Akaike's charge for a mean on each factor, and Schwarz's for the cluster itself.
        return router.gain(router.level(count)) - (count - 1) * (rank - 1 + np.log(n_samples))

    scores = {k: score(k) for k in counts if k <= max(_ALWAYS_TRIED, counts[0])}
    apart = [count for count in scores if _clarity(router, count, errors=1) > 0]
    best = max(apart, key=score) if apart else max(scores, key=partial(_clarity, router))
    return Choice(best, BY_FIT, scores), score


def _clarity(router: Router, count: int, errors: float = 2) -> float:
    labels = router.level(count).labels
    return router.clarity(labels, errors) if labels.max() + 1 == count else -np.inf
