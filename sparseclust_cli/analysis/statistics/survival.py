"""Times to an event, some of them censored: Kaplan-Meier curves and the log-rank test."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
from scipy import stats

from sparseclust_cli.analysis.sample_sheet import as_text, sheet_column
from sparseclust_cli.analysis.statistics.associations import TestResult, untested
from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask
from sparseclust_cli.numerics.matching import contingency

_EVENT = {"1", "true", "yes", "dead", "deceased", "died", "event"}
_CENSORED = {"0", "false", "no", "alive", "living", "censored"}
#: With fewer events expected in a cluster, the chi-squared distribution is a poor guide.
_FEW_EVENTS = 5


def survival_columns(given: str | Sequence[str] | None) -> list[str]:
    """The headings of the time and the event; none if survival was not asked for."""
    if given is None:
        return []
    names = [str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)]
    if len(names) != 2 or len(set(names) - {""}) != 2:
        raise InputError(f"{option('survival')} takes two columns, as in TIME,EVENT, not '{given}'")
    return names


@dataclass(frozen=True)
class Survival:
    columns: list[str]
    #: NaN (n,) for a sample whose time or event is not known.
    times: Floats
    events: Mask
    subjects: Ints | None
    #: How the columns were understood.
    note: str

    @classmethod
    def of(cls, table: Table, columns: list[str], subjects: Ints | None) -> "Survival":
        time, event = (as_text(sheet_column(table, name, "survival")) for name in columns)
        times = _times(time, columns[0])
        events, meaning = _events(event, columns[1])
        times[event == ""] = np.nan
        if not (known := ~np.isnan(times)).any():
            raise InputError(
                f"{option('survival')}: no sample has both '{columns[0]}' and '{columns[1]}'"
            )
        note = f"In '{columns[1]}', {meaning}: {count(int(events[known].sum()), 'sample')} had one."
        if not known.all():
            note += (
                f" Survival is not known for {count(int((~known).sum()), 'sample')}, which the curves "
                f"leave out: {listing(compress(table.samples, ~known))}."
            )
        if subjects is not None:
            _check_repeats(table, subjects, times, events)
        return cls(columns, times, events, subjects, note)

    def log_rank(self, labels: Ints, rows: Ints) -> TestResult:
        """Compare the clusters (n,) among some of the rows."""
        return self.by_cluster(labels, rows).log_rank()

    def by_cluster(self, labels: Ints, rows: Ints) -> "Outcomes":
        """The outcomes of some rows. A subject counts once, in the cluster with most of its samples."""
        rows = rows[~np.isnan(self.times[rows])]
        clusters = labels[rows]
        n_split = 0
        if self.subjects is not None and len(rows):
            votes = contingency(self.subjects[rows], clusters)
            clear = (votes == votes.max(axis=1, keepdims=True)).sum(axis=1) == 1
            firsts = np.unique(self.subjects[rows], return_index=True)[1]
            rows = rows[firsts][clear]
            clusters = np.unique(clusters)[votes.argmax(axis=1)][clear]
            n_split = int((~clear).sum())
        return Outcomes(
            self.times[rows], self.events[rows], clusters, int(labels.max()) + 1, n_split
        )


@dataclass(frozen=True)
class Outcomes:
    """One record (m,) for each patient."""

    times: Floats
    events: Mask
    clusters: Ints
    n_clusters: int
    #: How many subjects were left out, because no one cluster has most of their samples.
    n_split: int = 0

    def at_risk(self, moments: Floats) -> Ints:
        """How many (K, T) are still followed just before each moment."""
        groups = (np.sort(self.times[self.clusters == k]) for k in range(self.n_clusters))
        return np.array([len(times) - np.searchsorted(times, moments) for times in groups])

    def curve(self, cluster: int) -> tuple[Floats, Floats]:
        """The Kaplan-Meier estimate, as times from 0 and the share free of the event after each."""
        if not (inside := self.clusters == cluster).any():
            return np.empty(0), np.empty(0)
        sample = stats.CensoredData.right_censored(self.times[inside], ~self.events[inside])
        estimate = stats.ecdf(sample).sf
        return np.r_[0, estimate.quantiles], np.r_[1, estimate.probabilities]

    def median(self, cluster: int) -> float:
        """The median time, or NaN if it is not reached. On a step at a half, the step's middle."""
        times, shares = self.curve(cluster)
        reached = times[shares < 0.5 + 1e-9]
        passed = times[shares < 0.5 - 1e-9]
        return float(np.mean([*reached[:1], *passed[:1]])) if len(reached) else np.nan

    def against_expected(self) -> tuple[Ints, Floats, Floats]:
        """The events (K,) seen, those expected under one hazard, and the covariance (K, K)."""
        moments, ties = np.unique(self.times[self.events], return_counts=True)
        at_risk = self.at_risk(moments)
        total = at_risk.sum(axis=0)
        shares = at_risk / total
        weights = ties * (total - ties) / np.maximum(total - 1, 1)
        covariance = np.diag(shares @ weights) - (shares * weights) @ shares.T
        observed = np.bincount(self.clusters[self.events], minlength=self.n_clusters)
        return observed, shares @ ties, covariance

    def log_rank(self) -> TestResult:
        """The log-rank test for any number of clusters, where scipy's compares two."""
        if self.n_split and len(np.unique(self.clusters)) < 2:
            return untested("the subjects' samples are split evenly between clusters")
        observed, expected, covariance = self.against_expected()
        variances, axes = np.linalg.eigh(covariance)
        kept = variances > 1e-9
        if not (df := int(kept.sum())):
            return untested("there is no event while two clusters are at risk")
        excess = (observed - expected) @ axes[:, kept]
        statistic = float((np.square(excess) / variances[kept]).sum())
        p_value = stats.chi2.sf(statistic, df)
        is_rough = expected[expected > 0].min() < _FEW_EVENTS
        note = f"approximate, as a cluster expects under {_FEW_EVENTS} events" if is_rough else ""
        return TestResult(
            "log-rank", statistic, df=df, p_value=p_value, n=len(self.times), note=note
        )


def _times(cells: np.ndarray, name: str) -> Floats:
    times = pd.to_numeric(pd.Series(cells), errors="coerce").to_numpy(float, copy=True)
    if len(bad := cells[(cells != "") & ~(np.isfinite(times) & (times >= 0))]):
        raise InputError(
            f"{option('survival')}: the time '{name}' must be a number, and not negative, but it holds "
            f"{listing(dict.fromkeys(bad))}. Mend those cells, or leave them empty"
        )
    return times


def _events(cells: np.ndarray, name: str) -> tuple[Mask, str]:
    """Whether each sample (n,) had the event, and the words for how that was decided."""
    # cBioPortal writes 1:DECEASED and 0:LIVING.
    words = {cell: cell.lower().partition(":")[0].strip() for cell in sorted(set(cells) - {""})}
    # 1 and 2 are R's codes for censored and dead, but in other files 2 is alive, or a competing risk.
    if set(words.values()) - _EVENT - _CENSORED:
        raise InputError(
            f"{option('survival')}: the event '{name}' holds {listing(words)}. Write 1 for an event and 0 for "
            "a censored time (or true and false, yes and no, dead and alive); the time comes first"
        )
    marks = [cell for cell, word in words.items() if word in _EVENT]
    return np.isin(cells, marks), f"{' or '.join(marks) or 'no value'} is taken for an event"


def _check_repeats(table: Table, subjects: Ints, times: Floats, events: Mask) -> None:
    known = ~np.isnan(times)
    owners, n_outcomes = np.unique(
        np.unique(np.c_[subjects, times, events][known], axis=0)[:, 0], return_counts=True
    )
    if len(torn := owners[n_outcomes > 1]):
        raise InputError(
            f"{option('survival')}: the samples of one subject must share one outcome, but it differs among "
            f"{listing(compress(table.samples, subjects == torn[0]))}; {option('subset')} can keep one of each"
        )
