"""Find the best partition for one K, and weigh the evidence for it, all without the truth."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.spatial.distance import cdist

from sparseclust_cli.methods.spike_slab.messages import Messages
from sparseclust_cli.methods.spike_slab.scaled_table import ScaledTable
from sparseclust_cli.numerics.arrays import Floats, Ints, batches, canonical_labels, cluster_means
from sparseclust_cli.numerics.em import normalize
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.spectrum import Spectrum

#: Every start gets this many iterations, and only the leader goes on.
_PILOT_ITERATIONS = 12
#: A start needs no more rows than this.
_START_ROWS = 2000
#: Starts run side by side while their means and posteriors take no more than this.
_STACK_BYTES = 2**22
#: A start also keeps at least this many rows for each cluster.
_START_ROWS_PER_CLUSTER = 10
#: The first starts are the likeliest to win, so this many get more runs of k-means.
_N_LEADING_STARTS = 2
_LEADING_KMEANS_RUNS = 10
_OTHER_KMEANS_RUNS = 2
#: The starts see at least this many principal components beyond the K - 1 that K clusters span.
_SPARE_COMPONENTS = 2
#: With at most one factor there is little to blend, and so many random blends are enough.
_FEW_BLENDS = 3
#: Keeps the covariance within clusters invertible where they explain a factor entirely.
_RIDGE = 1e-3
#: Keeps the mean and the log share of an empty cluster finite.
_LEAST_SHARE = 1e-12


@dataclass(frozen=True)
class Found:
    """The best run for one number of clusters."""

    run: Messages
    #: Penalised log evidence against no clusters; positive favours the clusters.
    evidence: float


class StartSearch:
    """Runs message passing from many starts, and under ever harder trims, on one table."""

    def __init__(
        self,
        spectrum: Spectrum,
        rng: np.random.Generator,
        *,
        trim: bool,
        n_starts: int,
        max_iter: int,
        tol: float,
    ) -> None:
        self.spectrum = spectrum
        self._rng = rng
        self._n_starts = n_starts
        self._max_iter = max_iter
        self._tol = tol
        self._caps = self.spectrum.caps() if trim else [np.inf]
        self._tables: dict[float, ScaledTable] = {}

    def table(self, cap: float) -> ScaledTable:
        """The table with its factors' singular values capped at `cap`. Each is made once."""
        if cap >= self.spectrum.values[0]:
            cap = np.inf
        if cap not in self._tables:
            self._tables[cap] = ScaledTable.of(self.spectrum.X, self.spectrum.trim(cap))
        return self._tables[cap]

    def best_of_each(self, counts: list[int], patience: int) -> dict[int, Found]:
        """The best run for each rising count above 1, until `patience` in a row gain no evidence."""
        found: dict[int, Found] = {}
        record = 0.0 if 1 in counts else -np.inf
        since = 0
        for count in (count for count in counts if count > 1):
            found[count] = self.best(count)
            since = 0 if found[count].evidence > record else since + 1
            record = max(record, found[count].evidence)
            if since == patience:
                break
        return found

    def best(self, n_clusters: int) -> Found:
        """Trim harder until the clusters convince. If they never do, keep the gentlest trim's."""
        attempts = []
        for cap in self._caps:
            attempts.append(self._best_start(cap, n_clusters))
            if attempts[-1].evidence > 0:
                return attempts[-1]
        return attempts[0]

    def _best_start(self, cap: float, n_clusters: int) -> Found:
        """Give every distinct start a pilot run under one trim, and run the leader to the end."""

        def standing(run: Messages) -> tuple[int, bool, float]:
            """Runs rank by their occupied clusters, then by convincing at all, then by energy."""
            n_occupied = len(np.unique(run.labels))
            return n_occupied, self._evidence(run, cap) > 0, float(run.free_energy)

        pilot = min(_PILOT_ITERATIONS, self._max_iter)
        scores = islice(self._start_scores(cap, n_clusters - 1), self._n_starts)
        starts = (self._partition(part, n_clusters, index) for index, part in enumerate(scores))
        distinct = np.array([*{labels.tobytes(): labels for labels in starts}.values()])
        run_bytes = 8 * n_clusters * sum(self.spectrum.X.shape)
        stacks = (
            Messages.start(self.table(cap), distinct[part], n_clusters).advance(pilot, self._tol)
            for part in batches(len(distinct), run_bytes, _STACK_BYTES)
        )
        leader = max((run for stack in stacks for run in stack.runs()), key=standing)
        leader.advance(self._max_iter, self._tol)
        return Found(leader, self._evidence(leader, cap))

    def _partition(self, scores: Floats, n_clusters: int, index: int) -> Ints:
        """The labels (n,) of start number `index`, by k-means on its scores (n, r)."""
        n_starts = _LEADING_KMEANS_RUNS if index < _N_LEADING_STARTS else _OTHER_KMEANS_RUNS
        size = max(_START_ROWS, _START_ROWS_PER_CLUSTER * n_clusters)
        some = scores if len(scores) <= size else self._rng.choice(scores, size, replace=False)
        labels = kmeans(some, n_clusters, self._rng, n_starts).labels
        if len(some) < len(scores):
            centres = cluster_means(some, labels, n_clusters)
            labels = cdist(scores, centres, "sqeuclidean").argmin(axis=1)
        return canonical_labels(labels)

    def _start_scores(self, cap: float, width: int) -> Iterator[Floats]:
        """Coordinates to run k-means on: principal scores, the sparsest factors, random blends."""
        n_factors = self.spectrum.n_factors
        scores = self.spectrum.leading_scores(cap, max(n_factors, width + _SPARE_COMPONENTS))
        scores *= np.sqrt(self.table(cap).weights)[:, None]
        yield scores[:, :width]
        yield scores
        if n_factors > 1 and not self.spectrum.hides_factors(cap):
            sparse = self.spectrum.sparse_scores
            yield from (sparse[:, :count] for count in sorted({1, min(width, n_factors)}))
        if n_factors < 2 and self.spectrum.sparsest_scores is not None:
            # A handful of correlated columns can be lost in the leading components of the noise.
            yield self.spectrum.sparsest_scores[:, None]
        n_blends = self._n_starts if n_factors > 1 else _FEW_BLENDS
        for _ in range(n_blends):
            yield scores @ np.linalg.qr(self._rng.standard_normal((scores.shape[1], width))).Q

    def _evidence(self, run: Messages, cap: float) -> float:
        """The penalised log evidence for a run's clusters against none; -inf if one is empty."""
        n_clusters, n_samples = run.posteriors.shape
        if len(np.unique(run.labels)) < n_clusters:
            return -np.inf
        if self.spectrum.hides_factors(cap):
            # BIC's penalty for the proportions, rho and the slab's covariance.
            n_parameters = n_clusters + n_clusters * (n_clusters - 1) / 2
            return float(run.free_energy) - n_parameters / 2 * np.log(n_samples)
        # Where features are correlated, the free energy rises even for clusters that only cut up a
        # Gaussian factor. The fair rival is then one Gaussian, at Hannan and Quinn's penalty.
        scores = self.spectrum.clean_scores
        n_parameters = (n_clusters - 1) * (scores.shape[1] + 1)
        penalty = n_parameters * max(np.log(np.log(n_samples)), 1)
        return mixture_gain(scores, run.posteriors) - penalty


def mixture_gain(scores: Floats, posteriors: Floats) -> float:
    """The log-likelihood of a common-covariance mixture, less that of one Gaussian.

    The columns of scores (n, r) are centred and orthonormal; posteriors (K, n) give the parameters.
    """
    n_samples, rank = scores.shape
    white = scores * np.sqrt(n_samples)
    shares = posteriors.mean(axis=1) + _LEAST_SHARE
    means = posteriors @ white / (n_samples * shares[:, None])
    within = (1 + _RIDGE) * np.eye(rank) - (means.T * shares) @ means
    precision = np.linalg.inv(within)
    slopes = means @ precision
    offsets = np.log(shares) - np.einsum("kr,kr->k", slopes, means) / 2
    shared = np.trace(precision) - rank + np.linalg.slogdet(within)[1]
    return normalize(slopes @ white.T + offsets[:, None])[1] - n_samples / 2 * shared
