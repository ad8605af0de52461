"""How many clusters, given that there are some.

Real classes hold real subclasses, so a rule that asks "is there more structure?" never stops. These
criteria ask instead at which level the structure is plainest. A finer level takes that one's place
only if each of its clusters is plainly apart from every other.
"""

import numpy as np

from sparseclust_cli.methods.auto.routes import Router

BY_GRAPH, BY_SEPARATION = "eigengap times agreement", "separation of the closest pair"
#: The sparse route fits every count up to this, and larger ones if a sketch of them is nearly clear.
_ALWAYS_TRIED, _NEARLY_CLEAR = 5, -0.2
_OTHER_LEVELS = 3


def choose_count(router: Router, counts: list[int]) -> tuple[int, str, dict[int, float]]:
    """The best of the counts, all above 1; the criterion's name; and each fitted count's score."""

    def clarity(count: int) -> float:
        labels = router.level(count).labels
        return router.clarity(labels) if labels.max() + 1 == count else -np.inf

    def strength(count: int) -> float:
        return router.ensemble.eigengap(count) * router.level(count).agreement

    scores: dict[int, float] = {}
    if router.by_consensus:
        criterion, score, gap = BY_GRAPH, strength, router.ensemble.eigengap
        for count in sorted(counts, key=gap, reverse=True):
            # Agreement is at most 1, so a count whose gap is below the best score cannot win.
            if len(scores) < _OTHER_LEVELS or gap(count) > max(scores.values()):
                scores[count] = strength(count)
    else:
        criterion, score = BY_SEPARATION, clarity
        scores = {k: clarity(k) for k in counts if k <= max(_ALWAYS_TRIED, counts[0])}
    chosen = max(sorted(scores), key=scores.__getitem__)
    # From the finest down, since the first that is clear settles it.
    for count in (count for count in reversed(counts) if count > chosen):
        if count in scores or router.clarity(router.sketch(count)) > _NEARLY_CLEAR:
            scores[count] = score(count)
            if clarity(count) > 0:
                return count, criterion, scores
    return chosen, criterion, scores


def runners_up(chosen: int, criterion: str, scores: dict[int, float]) -> list[int]:
    """The other counts that are worth showing, the best first."""
    least = max(scores.values()) / 3 if criterion == BY_GRAPH else _NEARLY_CLEAR
    good = [count for count, score in scores.items() if count != chosen and score > least]
    return sorted(good, key=lambda count: -scores[count])[:_OTHER_LEVELS]
