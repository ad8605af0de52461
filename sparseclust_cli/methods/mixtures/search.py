"""Choosing among fits by an information criterion, when some of them cannot be made."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.numerics.em import Collapsed, Result


class Candidate(NamedTuple):
    """One fit of a search. Estimators list them in `search_`, which `pandas.DataFrame` accepts."""

    n_clusters: int
    setting: str | float | None
    score: float  # smaller is better; NaN if there is no fit
    problem: str | None = None


class Scored(NamedTuple, Generic[Result]):
    result: Result
    score: float
    #: A fit with a problem is chosen only if every fit has one.
    problem: str | None = None


#: The number of clusters, the other setting, and the work.
Attempt = tuple[int, str | float | None, Callable[[], Scored[Result]]]


@dataclass(frozen=True)
class Search(Generic[Result]):
    result: Result
    chosen: Candidate
    candidates: list[Candidate]

    def over_counts(self, criterion: str) -> Tuning | None:
        """The best score at each number of clusters, if there were several."""
        counts = sorted({candidate.n_clusters for candidate in self.candidates})
        if len(counts) == 1:
            return None
        scores = [np.fmin.reduce(self._scores(count)) for count in counts]
        values = np.array(counts, dtype=float)
        return Tuning("clusters", criterion, values, np.array(scores), self.chosen.n_clusters)

    def over_settings(self, name: str, criterion: str) -> Tuning | None:
        """The score of each numeric setting at the chosen number of clusters, if there were several."""
        count = self.chosen.n_clusters
        values = np.array([c.setting for c in self.candidates if c.n_clusters == count], float)
        if len(values) == 1:
            return None
        chosen = float(self.chosen.setting or 0)
        return Tuning(name, criterion, values, np.array(self._scores(count)), chosen)

    def _scores(self, count: int) -> list[float]:
        return [
            np.nan if candidate.problem and not self.chosen.problem else candidate.score
            for candidate in self.candidates
            if candidate.n_clusters == count
        ]


def search(attempts: Iterable[Attempt[Result]]) -> Search[Result]:
    """Make every attempt and keep the best; of equals, the first. Fails only if all collapse."""
    candidates: list[Candidate] = []
    best: tuple[Result, Candidate] | None = None
    for n_clusters, setting, work in attempts:
        try:
            result, score, problem = work()
        except Collapsed as error:
            candidates.append(Candidate(n_clusters, setting, np.nan, str(error)))
            continue
        candidates.append(Candidate(n_clusters, setting, float(score), problem))
        if best is None or _rank(candidates[-1]) < _rank(best[1]):
            best = result, candidates[-1]
    if best is None:
        raise Collapsed("; ".join(dict.fromkeys(str(c.problem) for c in candidates)))
    return Search(*best, candidates)


def _rank(candidate: Candidate) -> tuple[bool, float]:
    return candidate.problem is not None, candidate.score
