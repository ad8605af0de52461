"""The search for the features on which a Gaussian mixture with one covariance fits best.

Such a mixture classifies by Fisher's linear rule. The other features depend on the clusters only
through a linear regression on the chosen ones (Raftery and Dean 2006). So a feature belongs exactly
when the rule uses it, even if its means do not differ.
"""

from collections.abc import Iterator
from functools import partial
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.em import (
    DegenerateFit,
    EMFit,
    EMModel,
    Step,
    run_em,
    small_change,
    surviving,
)
from sparseclust_cli.numerics.gaussian import Whitening, pooled_scatter, weighted_means
from sparseclust_cli.numerics.kmeans import kmeans

#: Added to the variances within clusters, so that a two-valued feature has a finite likelihood.
_RIDGE = 1e-6
#: A feature that keeps less of its variance than this, given the chosen ones, repeats them.
_LEAST_VARIANCE = 1e-8
#: A start sees one feature and up to this many neighbours. More would let its EM overfit.
_NEIGHBOURS = 10
#: Every start makes this many EM steps.
_TRIAL_STEPS = 3
#: This many of the best starts are then refined.
_FINALISTS = 5
#: Steps of projection pursuit. Near a clear answer each one triples the correct digits.
_PURSUIT_STEPS = 12


class Discriminant(NamedTuple):
    """Fisher's linear rule on s standardised features."""

    features: Ints  # (s,)
    weights: Floats  # (K,)
    means: Floats  # (K, s)
    coefficients: Floats  # (K, s), the means times the common precision
    #: The mean over the samples of the log density's other terms, less that under one Gaussian.
    offset: float

    def log_joint(self, kept: Floats) -> Floats:
        """Log of weight times density (K, m) at rows (m, s), up to a term for each row."""
        intercepts = np.log(self.weights) - np.vecdot(self.means, self.coefficients) / 2
        return self.coefficients @ kept.T + (intercepts + self.offset)[:, None]


class DiscriminantModel(EMModel[Discriminant]):
    """The mixture on some columns of Z (n, p). Its likelihood is relative to one Gaussian's.

    The regression of the other columns cancels in that ratio, so sets of features can be compared.
    """

    def __init__(self, Z: Floats, features: Ints) -> None:
        if not len(features):
            raise DegenerateFit("no feature separates the clusters")
        self.features = features
        self.kept = np.asfortranarray(Z[:, features])
        self._ridge = _RIDGE * np.eye(len(features))
        self._total = self.kept.T @ self.kept / len(Z) + self._ridge
        self._log_det = np.linalg.slogdet(self._total).logabsdet

    def maximize(self, posteriors: Floats, previous: Discriminant | None) -> Discriminant:
        counts, means = weighted_means(self.kept, posteriors)
        within = pooled_scatter(self.kept, posteriors, means) / len(self.kept) + self._ridge
        [root], [log_det] = Whitening.of_covariances(within[None])
        precision = root.T @ root
        offset = (self._log_det - log_det + len(within) - np.vdot(precision, self._total)) / 2
        return Discriminant(self.features, counts / counts.sum(), means, means @ precision, offset)

    def log_joint(self, parameters: Discriminant) -> Floats:
        return parameters.log_joint(self.kept)

    def penalty(self, parameters: Discriminant) -> float:
        """Hannan and Quinn's penalty. BIC's prefers one noise feature to many that show weak clusters."""
        return float(parameters.means[1:].size * np.log(np.log(len(self.kept) + 1)))


def forward_selection(Z: Floats, links: Floats, penalty: float, fewest: int, most: int) -> Ints:
    """Add features one by one, each the one that most raises the Gaussian log-likelihood.

    Z (n, p) is standardised. `links` (r, p) holds its covariances with r uncorrelated targets of
    unit variance. A gain is -n/2 times the log of Wilks's partial lambda. Of the first `most`, it
    returns those up to the best total of gain less `penalty`, and at least `fewest`. A feature may gain
    little until its partner follows, so the search does not stop at the first loss. One that would
    predict a target exactly is passed over.
    """
    n_samples, n_features = Z.shape
    # The links and the variances are kept conditional on the features chosen so far.
    links = links.copy()
    variances = np.ones(n_features)
    root = np.zeros((most, n_features))  # The Cholesky factor of the correlations, row by row.
    chosen: list[int] = []
    totals = [0.0]
    for step in range(most):
        shares = np.einsum("rp,rp->p", links, links) / np.maximum(variances, _LEAST_VARIANCE)
        shares[(variances < _LEAST_VARIANCE) | (shares > 1 - _LEAST_VARIANCE)] = -1
        best = int(shares.argmax())
        if shares[best] < 0:
            break
        totals.append(totals[-1] - n_samples / 2 * np.log1p(-shares[best]) - penalty)
        chosen.append(best)
        sd = np.sqrt(variances[best])
        root[step] = (Z[:, best] @ Z / n_samples - root[:step, best] @ root[:step]) / sd
        link = links[:, best] / sd
        links -= np.outer(link, root[step])
        variances -= root[step] ** 2
        # What is left of the targets has covariance I - link link'. This whitens it again.
        left = np.sqrt(1 - shares[best])
        links += np.outer(link / (left * (1 + left)), link @ links)
    return np.array(chosen[: max(int(np.argmax(totals)), fewest)], dtype=np.intp)


class FeatureSearch:
    """Makes a short fit around every feature of Z (n, p), which is standardised, and refines the best.

    Clusters correlate the discriminant's features with each other, given all the rest. So the
    features that best predict any one of them, its neighbours, include many of the others.
    """

    def __init__(self, Z: Floats, n_clusters: int, most: int, tol: float, max_iter: int) -> None:
        self.Z = Z
        self.n_clusters = n_clusters
        self.most = most
        self.max_iter = max_iter
        self._stop = small_change(tol * len(Z))
        #: What the best of p useless features gains, roughly (Foster and George 1994).
        self._search_penalty = float(np.log(Z.shape[1]))
        self._neighbourhoods = [self._neighbourhood(seed) for seed in range(Z.shape[1])]

    def best(self, rng: np.random.Generator) -> EMFit[Discriminant]:
        """The fit with the highest penalised likelihood."""
        finalists = nlargest(_FINALISTS, self._trials(), key=lambda step: step.objective)
        starts = [(step.parameters.features, step.posteriors) for step in finalists]
        # Many features with small differences in means have no neighbourhood that shows them.
        broad = one_hot(kmeans(self.Z, self.n_clusters, rng).labels, self.n_clusters)
        starts.append((self._discriminating(broad), broad))
        fits, _ = surviving(partial(self._refine, *start) for start in starts)
        return max(fits, key=lambda fit: fit.last.objective)

    def _neighbourhood(self, seed: int) -> Ints:
        """A feature, followed by those that best predict it."""
        links = self.Z[:, seed] @ self.Z / len(self.Z)
        most = min(_NEIGHBOURS, self.most - 1)
        neighbours = forward_selection(
            self.Z, links[None], self._search_penalty, fewest=0, most=most
        )
        return np.append(seed, neighbours)

    def _trials(self) -> Iterator[Step[Discriminant]]:
        """A short fit on each neighbourhood, from clusters that cut a projection into equal parts."""
        for features in self._neighbourhoods:
            line = _least_normal(self.Z[:, features])
            cuts = np.sort(line)[np.arange(1, self.n_clusters) * len(line) // self.n_clusters]
            start = one_hot(cuts.searchsorted(line, side="right"), self.n_clusters)
            try:
                yield self._em(features, start, _TRIAL_STEPS).last
            except DegenerateFit:
                continue

    def _refine(self, features: Ints, posteriors: Floats) -> EMFit[Discriminant]:
        """Widen the features by their neighbours, and then prune them, for as long as that gains."""
        best = None
        while True:
            wide = self._em(self._widened(features), posteriors, self.max_iter).last.posteriors
            fit = self._em(self._discriminating(wide), wide, self.max_iter)
            if best and fit.last.objective < best.last.objective + 1:
                return max(best, fit, key=lambda one: one.last.objective)
            best = fit
            features = fit.last.parameters.features
            posteriors = fit.last.posteriors

    def _widened(self, features: Ints) -> Ints:
        """The features, and the neighbours that several of them share or that one ranks first."""
        votes = np.zeros(self.Z.shape[1])
        for near in (self._neighbourhoods[feature] for feature in features):
            votes[near[1:]] += 1
            votes[near[1:2]] += 1
        votes[features] = np.inf
        return np.argsort(-votes, kind="stable")[: min((votes > 1).sum(), self.most)]

    def _discriminating(self, posteriors: Floats) -> Ints:
        """Stepwise discriminant analysis, in which a feature also pays for being one of p."""
        counts, means = weighted_means(self.Z, posteriors)
        links = means * np.sqrt(counts / counts.sum())[:, None]
        penalty = (self.n_clusters - 1) * np.log(len(self.Z)) / 2 + self._search_penalty
        return forward_selection(self.Z, links, penalty, fewest=1, most=self.most)

    def _em(self, features: Ints, start: Floats, max_iter: int) -> EMFit[Discriminant]:
        return run_em(DiscriminantModel(self.Z, features), start, self._stop, max_iter)


def _least_normal(Z: Floats) -> Floats:
    """A projection (n,) of Z (n, s) that is far from normal, by FastICA from the first column.

    EM would turn towards it too, but takes hundreds of steps while the clusters still overlap.
    """
    white = np.linalg.qr(Z).Q.T * np.sqrt(len(Z))
    line = white[0]
    if len(white) == 1:
        return line
    for _ in range(_PURSUIT_STEPS):
        bent = np.tanh(line)
        direction = white @ (bent - (1 - bent @ bent / len(Z)) * line)
        line = direction / (np.linalg.norm(direction) or 1) @ white
    return line
