"""Spike-and-slab clustering, and the probability that each feature is informative.

The clusters come from message passing under a Gaussian slab. That slab has most of its mass near
zero, where a feature cannot be told from noise. This suits estimating the means, but it lets `rho`
drift up until every feature is "in". So the reported probabilities come from a two-groups model
(Efron 2004) whose alternatives keep clear of zero.
"""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc, ndtri, softmax

from sparseclust_cli.common.parameters import ClusterCounts, Count, Positive, Seed
from sparseclust_cli.methods.base import Columns, Selector, Tuning, candidates
from sparseclust_cli.methods.spike_slab.messages import Messages
from sparseclust_cli.methods.spike_slab.scaled_table import ScaledTable
from sparseclust_cli.methods.spike_slab.search import StartSearch
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_order, standardize
from sparseclust_cli.numerics.em import EMModel, run_em, small_change
from sparseclust_cli.numerics.matrices import Matrix, group_moments
from sparseclust_cli.numerics.moderated import f_deviates, f_ratios, pooled_variances
from sparseclust_cli.numerics.spectrum import Spectrum

#: A table of more values than this gets a shorter search, to save time.
_LARGE = 1_000_000
#: The most starts, on other tables and on a large one.
_STARTS = 20
_LARGE_STARTS = 6
#: On a large table only the chosen fit iterates beyond this.
_LARGE_ITERATIONS = 30
#: On a large table the search ends after so many numbers of clusters in a row without a gain.
_LARGE_PATIENCE = 3
#: A feature is selected when it is more likely than not to differ between the clusters.
_SELECTED_ABOVE = 0.5
#: Effects on the z scale. The first is the null, and below the second an effect does not count.
_EFFECTS = np.array([0, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8.0])
#: The two-groups model begins with this weight on the null, and the rest spread evenly.
_FIRST_NULL_SHARE = 0.5
#: Imagined features with each effect, which keep every weight above zero. The null gets the most.
_PRIOR_COUNTS = np.where(_EFFECTS == 0, 1, 0.01)
#: When the EM of the two-groups model stops: an absolute and a relative gain, or so many steps.
_TWO_GROUPS_TOL = 1e-3
_TWO_GROUPS_RTOL = 1e-6
_TWO_GROUPS_MAX_ITER = 100
#: About this many quantiles tell the two-groups model as much as all the features would.
_ENOUGH_QUANTILES = 1000
#: Centring leaves the null one weight of zero, which rounding must not take below that.
_LEAST_NULL_WEIGHT = 1e-12


class SpikeSlab(Selector):
    """Empirical-Bayes sparse clustering by approximate message passing.

    It averages over which features matter, needs no tuning by permutation, and standardises the
    columns itself. It is this project's own method, not one from the papers.

    Parameters
    ----------
    n_clusters : int or sequence of int, default=(1, 2, 3, 4, 5, 6, 7, 8)
        The number of clusters, or several to choose from. With 1 among them it can answer that
        there are no clusters. On a table of over a million values, the search ends after three
        without a gain.
    n_starts : int or None, default=None
        The most starts. They are compared by their free energy. By default 20, or 6 on a table of
        over a million values.
    trim : bool, default=True
        Cap the strongest principal components first, so that broad correlation does not pass for
        clusters. It does nothing where features are independent given the cluster.
    max_iter : int, default=200
        The most iterations of message passing.
    tol : float, default=0.002
        Stop when no membership probability would move by this much.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    probabilities_ : ndarray of shape (n_samples, n_clusters_)
        Membership probabilities, free of each sample's own pull on the means. `predict_proba`
        treats rows as new, and so is surer about the fitted ones.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    support_ : ndarray of shape (n_features,)
        True for the features whose `inclusion_` is above one half.
    inclusion_ : ndarray of shape (n_features,)
        The probability that each feature differs between the clusters.
    feature_scores_ : ndarray of shape (n_features,)
        The same as `inclusion_`.
    feature_statistics_ : ndarray of shape (n_features,)
        Explained sums of squares, which rank features that are all sure to differ.
    evidence_ : float
        The penalised log evidence for the clusters against none. Below 0, doubt them.
    n_factors_ : int
        The number of principal components that stand clear of noise.
    tuning_ : Tuning or None
        The evidence at each number of clusters, or None if there was no choice.
    n_iter_ : int
        The number of iterations of the chosen fit.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    The method is this project's own, and is described in docs/methods/spike-slab.md. It counts
    factors by the threshold of Gavish and Donoho (2014), and selects features by the two-groups
    model of Efron (2004).

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import SpikeSlab
    >>> X = np.random.default_rng(0).normal(size=(100, 40))
    >>> X[:40, :5] += 4
    >>> model = SpikeSlab([1, 2, 3], random_state=0).fit(X)
    >>> model.n_clusters_
    2
    >>> sorted(np.bincount(model.labels_).tolist())
    [40, 60]
    >>> model.get_support(indices=True)
    array([0, 1, 2, 3, 4])
    """

    tuning_: Tuning | None

    standardize = True

    def __init__(
        self,
        n_clusters: ClusterCounts = (1, 2, 3, 4, 5, 6, 7, 8),
        *,
        n_starts: Count | None = None,
        trim: bool = True,
        max_iter: Count = 200,
        tol: Positive = 2e-3,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.n_starts = n_starts
        self.trim = trim
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Membership probabilities (m, K) of new rows (m, p)."""
        rows = self._read(X)
        if self.n_clusters_ == 1:
            return np.ones((len(rows), 1))
        table = ScaledTable.through(self._scaling, self._scaling.trim(self._columns.reduce(rows)))
        scores = (table.X @ self._coefficients.T - self._offsets) * table.weights[:, None]
        return softmax(scores + np.log(self.weights_), axis=1)

    def predict(self, X: ArrayLike) -> Ints:
        """The likeliest cluster (m,) of new rows (m, p)."""
        return self.predict_proba(X).argmax(axis=1)

    def fit_spectrum(self, spectrum: Spectrum) -> Self:
        """Cluster `spectrum.X`. Fits that share a spectrum share the work of finding its factors."""
        return self._checked_fit(spectrum.X, spectrum=spectrum)

    def _fit(self, X: Floats, rng: np.random.Generator, spectrum: Spectrum | None = None) -> None:
        counts = candidates(self.n_clusters, X)
        self._set_no_clusters(X)
        if counts == [1]:
            return
        self._columns = Columns.of(X)
        if X.size > _LARGE:
            default_starts = _LARGE_STARTS
            max_iter = min(self.max_iter, _LARGE_ITERATIONS)
            patience = _LARGE_PATIENCE
        else:
            default_starts = _STARTS
            max_iter = self.max_iter
            patience = len(counts)
        search = StartSearch(
            spectrum or Spectrum.of(standardize(self._columns.keep(X))),
            rng,
            trim=self.trim,
            n_starts=self.n_starts or default_starts,
            max_iter=max_iter,
            tol=self.tol,
        )
        found = search.best_of_each(counts, patience)
        counts = [k for k in counts if k == 1 or k in found]
        evidence = np.array([found[k].evidence if k > 1 else 0.0 for k in counts])
        chosen = counts[evidence.argmax()]
        self.n_factors_ = search.spectrum.n_factors
        self.evidence_ = float(evidence.max())
        if len(counts) > 1:
            scores = np.where(np.isfinite(evidence), evidence, np.nan)
            self.tuning_ = Tuning(
                "clusters", "log evidence", np.array(counts, float), scores, chosen
            )
        if chosen > 1:
            self._set_clusters(found[chosen].run.advance(self.max_iter, self.tol))
            self._set_features(found[chosen].run, search.table(cap=np.inf))

    def _set_no_clusters(self, X: Floats) -> None:
        """Set every fitted attribute as for one cluster. A fit that finds more overwrites them."""
        n_samples, n_features = X.shape
        self.labels_ = np.zeros(n_samples, dtype=np.intp)
        self.probabilities_: Floats = np.ones((n_samples, 1))
        self.weights_: Floats = np.ones(1)
        self.inclusion_ = self.feature_scores_ = np.zeros(n_features)
        self.feature_statistics_ = np.zeros(n_features)
        self.support_ = np.zeros(n_features, dtype=bool)
        self.tuning_ = None
        self.evidence_ = 0.0
        self.n_factors_ = 0
        self.n_iter_ = 1
        self.converged_ = True

    def _set_clusters(self, run: Messages) -> None:
        order = canonical_order(run.labels, len(run.posteriors))[: len(np.unique(run.labels))]
        kept = run.posteriors[order]
        self.probabilities_ = (kept / kept.sum(axis=0)).T
        self.labels_ = self.probabilities_.argmax(axis=1)
        self.weights_ = self.probabilities_.mean(axis=0)
        self.n_iter_ = run.n_iter
        self.converged_ = bool(run.converged)
        self._scaling = run.table.scaling
        self._coefficients = run.features.coefficients[order]
        self._offsets = np.einsum("kp,kp->k", self._coefficients, run.features.means[order]) / 2

    def _set_features(self, run: Messages, untrimmed: ScaledTable) -> None:
        # Trimming weakens the clusters' own direction too, so features are judged without it.
        features = run.judge_features(untrimmed)
        z = z_scores(features.explained, features.null_weights())
        self.inclusion_ = self.feature_scores_ = self._columns.widen(inclusion_probabilities(z))
        self.feature_statistics_ = self._columns.widen(features.explained)
        self.support_ = self.inclusion_ > _SELECTED_ABOVE

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        short = min(n_samples, n_features)
        cells = n_samples * n_features
        decomposing = 5e-11 * short * cells + 2.5e-10 * short**3
        return decomposing + 3e-8 * cells * sum(candidates(self.n_clusters))

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 48.0 * n_samples * n_features + 32.0 * min(n_samples, n_features) ** 2


def z_scores(explained: Floats, null_weights: Floats) -> Floats:
    """Normal deviates (p,) for statistics that are weighted sums of chi-squares under the null."""
    weights = np.maximum(null_weights, _LEAST_NULL_WEIGHT)
    # Satterthwaite's approximation: one scaled chi-square of the same mean and variance.
    scale = (weights**2).sum() / weights.sum()
    tail = gammaincc(weights.sum() / scale / 2, np.maximum(explained, 0) / scale / 2)
    return np.clip(-ndtri(tail), -_EFFECTS[-1], _EFFECTS[-1])


def inclusion_probabilities(z: Floats) -> Floats:
    """The posterior probability (p,) that each feature's effect is not null."""
    model = _TwoGroups(z)
    effect_share = (1 - _FIRST_NULL_SHARE) / (len(_EFFECTS) - 1)
    start = model.expect(np.where(_EFFECTS == 0, _FIRST_NULL_SHARE, effect_share))
    stop = small_change(_TWO_GROUPS_TOL, _TWO_GROUPS_RTOL)
    posteriors = run_em(model, start, stop, _TWO_GROUPS_MAX_ITER).last.posteriors
    return posteriors[1:].sum(axis=0).clip(0, 1)


def inclusion_of_clusters(X: Matrix, labels: Ints) -> Floats:
    """The probability (p,) that each feature differs between any given clusters (n,) of X (n, p)."""
    sizes = np.bincount(labels)
    if len(sizes) < 2:
        return np.zeros(X.shape[1])
    means, variances = group_moments(X, labels, len(sizes))
    z = f_deviates(f_ratios(means, pooled_variances(variances, sizes), sizes), sizes)
    step = max(len(z) // _ENOUGH_QUANTILES, 1)
    quantiles = np.sort(z)[::-step][::-1]  # Counted from the top, to include the largest.
    return np.interp(z, quantiles, inclusion_probabilities(quantiles))


class _TwoGroups(EMModel[Floats]):
    """A mixture of N(effect, 1) in which only the weights are unknown."""

    def __init__(self, z: Floats) -> None:
        self._log_density = -((z - _EFFECTS[:, None]) ** 2) / 2

    def maximize(self, posteriors: Floats, previous: Floats | None) -> Floats:
        counts = posteriors.sum(axis=1) + _PRIOR_COUNTS
        return counts / counts.sum()

    def log_joint(self, parameters: Floats) -> Floats:
        return self._log_density + np.log(parameters)[:, None]
