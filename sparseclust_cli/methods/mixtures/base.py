"""What the mixture estimators share: their predictions, and the search among candidate fits.

`search` makes every attempt and keeps the best by an information criterion, even when some cannot
be fitted. A `Contest` abandons the attempts that fall too far behind.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sparseclust_cli.methods.base import Clusterer, Tuning
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_labels, canonical_order
from sparseclust_cli.numerics.em import (
    DegenerateFit,
    EMFit,
    EMModel,
    Parameters,
    Result,
    Step,
    StoppingRule,
    normalize,
    run_em,
)

#: The problem of a candidate whose EM was cut short. Its score is the one that it had reached.
ABANDONED = "abandoned, as it was too far behind"


class Mixture(Clusterer):
    """A method whose clusters are the components of a density. A subclass writes `_log_joint`."""

    def predict_proba(self, X: ArrayLike) -> Floats:
        """The posterior probability (m, K) of each cluster for new rows (m, p)."""
        return normalize(self._log_joint(self._read(X))[self._components])[0].T

    def predict(self, X: ArrayLike) -> Ints:
        """The most probable cluster (m,) of each new row (m, p)."""
        return self.predict_proba(X).argmax(axis=1)

    def _log_joint(self, X: Floats) -> Floats:
        """Log of weight times density (K, m) in the fit's own order, up to a term for each row."""
        raise NotImplementedError

    def _adopt(self, fit: EMFit, weights: Floats) -> Ints:
        """Set the attributes that all mixtures have, and return the component of each cluster.

        A component that is the likeliest for no sample is dropped.
        """
        labels = fit.last.posteriors.argmax(axis=0)
        self.labels_ = canonical_labels(labels)
        self._components = canonical_order(labels, len(weights))[: self.labels_.max() + 1]
        self.weights_ = weights[self._components] / weights[self._components].sum()
        self.log_likelihood_ = fit.last.log_likelihood
        self.converged_ = fit.converged
        self.n_iter_ = fit.n_iter
        return self._components


class Candidate(NamedTuple):
    """One fit of a search. Estimators list them in `search_`, which `pandas.DataFrame` accepts."""

    n_clusters: int
    setting: str | float | None
    score: float  # smaller is better; NaN if there is no fit
    problem: str | None = None


class Scored(NamedTuple, Generic[Result]):
    """A fit, and its value of the criterion; smaller is better."""

    result: Result
    score: float
    #: A fit with a problem is chosen only if every fit has one.
    problem: str | None = None


#: The number of clusters, the other setting, and the work.
Attempt = tuple[int, str | float | None, Callable[[], Scored[Result]]]


@dataclass(frozen=True)
class SearchResult(Generic[Result]):
    """The best fit of a search, and the record of all that were tried."""

    result: Result
    chosen: Candidate
    candidates: list[Candidate]

    def over_counts(self, criterion: str) -> Tuning | None:
        """The best score at each number of clusters, if there were several."""
        tuning = self.curve("clusters", criterion, "n_clusters")
        return tuning if len(tuning.values) > 1 else None

    def over_counts_or_settings(self, name: str, criterion: str) -> Tuning | None:
        """The curve over numbers of clusters, or else that over settings; None if neither varied."""
        tuning = self.over_counts(criterion) or self.curve(name, criterion, "setting")
        return tuning if len(tuning.values) > 1 else None

    def curve(self, name: str, criterion: str, field: Literal["n_clusters", "setting"]) -> Tuning:
        """The best score at each value of a numeric field, among fits as sound as the chosen one."""
        values = np.array([getattr(candidate, field) for candidate in self.candidates], dtype=float)
        scores = np.array([self._comparable_score(candidate) for candidate in self.candidates])
        distinct = np.unique(values)
        best = np.array([np.fmin.reduce(scores[values == value]) for value in distinct])
        return Tuning(name, criterion, distinct, best, getattr(self.chosen, field))

    def _comparable_score(self, candidate: Candidate) -> float:
        """A candidate's score, or NaN if it has a problem and the chosen fit has none."""
        if self.chosen.problem or candidate.problem in (None, ABANDONED):
            return candidate.score
        return np.nan


@dataclass
class Contest:
    """Runs EM for one candidate after another, and abandons those that cannot catch the best so far.

    A candidate is abandoned when it would still lose if every iteration that it has left moved its
    score as far as the latest did. That is a true bound while the steps shrink, as they do near an
    optimum. It fails only for a run that lingers at a saddle point and then escapes.
    """

    exhaustive: bool = False
    #: What a score that moves in jumps may gain besides.
    margin: float = 0.0
    best: float = np.inf

    def run(
        self,
        model: EMModel[Parameters],
        start: Floats | Step[Parameters],
        settled: StoppingRule,
        max_iter: int,
        score: Callable[[Step[Parameters]], float],
        problem: Callable[[Step[Parameters]], str | None] = lambda _: None,
    ) -> Scored[EMFit[Parameters]]:
        """Run EM until it has `settled` or is hopeless. `problem` names any flaw of its last step."""
        scores: list[float] = []
        abandoned = False

        def note(step: Step[Parameters]) -> None:
            if not self.exhaustive and self.best < np.inf:
                scores.append(score(step))

        def hopeless() -> bool:
            if not 2 <= len(scores) < max_iter:
                return False
            reach = (max_iter - len(scores)) * abs(scores[-1] - scores[-2])
            return scores[-1] - reach > self.best + self.margin

        def stop(before: Step[Parameters], after: Step[Parameters]) -> bool:
            nonlocal abandoned
            done = settled(before, after)
            abandoned = not done and hopeless()
            return done or abandoned

        fit = run_em(model, start, stop, max_iter, watch=note)
        flaw = problem(fit.last)
        if flaw is None and abandoned:
            flaw = ABANDONED
        found = Scored(fit, score(fit.last), flaw)
        if found.problem is None:
            self.best = min(self.best, found.score)
        return found


def search(attempts: Iterable[Attempt[Result]]) -> SearchResult[Result]:
    """Make every attempt and keep the best; of equals, the first. Fails only if all collapse."""
    candidates: list[Candidate] = []
    best: tuple[Result, Candidate] | None = None
    for n_clusters, setting, work in attempts:
        try:
            result, score, problem = work()
        except DegenerateFit as error:
            candidates.append(Candidate(n_clusters, setting, np.nan, str(error)))
            continue
        candidates.append(Candidate(n_clusters, setting, float(score), problem))
        if best is None or _rank(candidates[-1]) < _rank(best[1]):
            best = result, candidates[-1]
    if best is None:
        raise DegenerateFit("; ".join(dict.fromkeys(str(c.problem) for c in candidates)))
    return SearchResult(*best, candidates)


def _rank(candidate: Candidate) -> tuple[bool, float]:
    """The order of merit: sound fits first, and then by score."""
    return candidate.problem is not None, candidate.score
