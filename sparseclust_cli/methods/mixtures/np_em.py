"""Mixtures of products of kernel density estimates (Benaglia, Chauveau and Hunter 2009)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import DTypeLike

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, CountOrZero, Positive, Seed
from sparseclust_cli.methods.base import Columns
from sparseclust_cli.methods.mixtures.base import Mixture
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.em import EMModel, Step, run_em
from sparseclust_cli.numerics.gaussian import MIN_COUNT
from sparseclust_cli.numerics.kernel_sums import TILE_NODES, KernelSums
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.numerics.samples import silverman_bandwidth

#: The density, per bandwidth, of a value that no kernel reaches. They are cut off at about this.
_FAR = 1e-20
#: Single precision is faster, and its rounding moves the weights by much less than this.
_SINGLE_TOLERANCE = 1e-5


class ProductKernelModel(EMModel[Floats]):
    """A mixture of products of kernel estimates, with densities at the sample or at `queries`.

    Its parameters are the posteriors (K, n) that weight the kernels of the sample (n, p).
    """

    def __init__(
        self,
        sample: Floats,
        blocks: Ints,
        bandwidths: Floats,
        queries: Floats | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        rows = sample if queries is None else np.vstack([sample, queries])
        self._n_rows = len(rows)
        self._first_wanted = 0 if queries is None else len(sample)
        self._sums = KernelSums(rows / bandwidths, blocks, dtype)
        self._log_scale = np.log(bandwidths * np.bincount(blocks)[blocks]).sum()

    def maximize(self, posteriors: Floats, previous: Floats | None) -> Floats:
        return posteriors

    def log_joint(self, parameters: Floats) -> Floats:
        counts = np.maximum(parameters.sum(axis=1), MIN_COUNT)
        weights = np.zeros((self._n_rows, len(counts)))  # Queries carry no kernels.
        weights[: parameters.shape[1]] = parameters.T / counts
        densities = self._sums(weights)[self._first_wanted :]
        logs = np.log(np.maximum(densities, _FAR, out=densities), out=densities)
        sums = np.ones(logs.shape[1], logs.dtype) @ logs
        log_weights = np.log(counts / counts.sum()) - self._log_scale
        return np.add(sums.T, log_weights[:, None], order="C")


class NpEM(Mixture):
    """Clusters within which the features are independent, with densities of any shape.

    Parameters
    ----------
    n_clusters : int, default=2
        The number of clusters.
    blocks : sequence of sequence of int or None, default=None
        Lists of column positions, from 0, that share a density in each cluster. The columns that no
        list names form one more block. By default every column is a block of its own.
    bandwidth : float or {"block", "pooled"}, default="block"
        That of the Gaussian kernel: a number, or Silverman's rule for each "block", or that rule
        for all entries "pooled", which is the default of mixtools and needs columns on one scale.
    n_starts : int, default=10
        The number of k-means starts, on the columns as given. EM runs once, from the best.
    tol : float, default=1e-5
        EM stops when no weight moves by this much. mixtools goes on to 1e-8.
    max_iter : int, default=500
        The most EM iterations.
    random_state : int, Generator, RandomState or None, default=None
        The seed of all random draws. An int makes the fit repeatable.

    Attributes
    ----------
    labels_ : ndarray of shape (n_samples,)
        The cluster of each sample, numbered from 0.
    n_clusters_ : int
        The number of clusters found.
    bandwidths_ : ndarray of shape (n_varying,)
        The bandwidth of each column that is not constant.
    weights_ : ndarray of shape (n_clusters_,)
        The mixing proportions.
    log_likelihood_ : float
        The log-likelihood of the data under the fitted mixture.
    n_iter_ : int
        The number of EM iterations.
    converged_ : bool
        Whether the fit met its stopping rule within `max_iter`.

    References
    ----------
    Benaglia, T., Chauveau, D. and Hunter, D. R. (2009). An EM-like algorithm for semi- and
    nonparametric estimation in multivariate mixtures. Journal of Computational and Graphical
    Statistics 18(2), 505-526.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import NpEM
    >>> X = np.random.default_rng(0).normal(size=(60, 5))
    >>> X[:20, :3] += 8
    >>> model = NpEM(2, random_state=0).fit(X)
    >>> sorted(np.bincount(model.labels_).tolist())
    [20, 40]
    """

    def __init__(
        self,
        n_clusters: Count = 2,
        *,
        blocks: Sequence[Sequence[CountOrZero]] | None = None,
        bandwidth: Positive | Literal["block", "pooled"] = "block",
        n_starts: Count = 10,
        tol: Positive = 1e-5,
        max_iter: Count = 500,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.blocks = blocks
        self.bandwidth = bandwidth
        self.n_starts = n_starts
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def _fit(self, X: Floats, rng: np.random.Generator) -> None:
        def settled(before: Step[Floats], after: Step[Floats]) -> bool:
            moved = (after.parameters - before.parameters).sum(axis=1)
            return np.abs(moved).max() < self.tol * len(X)

        self._columns = Columns.of(X, scaled=False)
        self._sample = self._columns.keep(X)
        self._blocks = self._block_numbers(X.shape[1])[self._columns.varying]
        self.bandwidths_ = self._bandwidths()
        dtype = np.float32 if self.tol >= _SINGLE_TOLERANCE else np.float64
        model = ProductKernelModel(self._sample, self._blocks, self.bandwidths_, dtype=dtype)
        start = kmeans(self._sample, self.n_clusters, rng, self.n_starts).labels
        fit = run_em(model, one_hot(start, self.n_clusters), settled, self.max_iter)
        self._posteriors = fit.last.parameters
        self._adopt(fit, self._posteriors.mean(axis=1))

    def _block_numbers(self, n_features: int) -> Ints:
        """The block (p,) of each column. Those that `blocks` does not name are in block 0."""
        if self.blocks is None:
            return np.arange(n_features)
        numbers = np.zeros(n_features, dtype=np.intp)
        for number, columns in enumerate(self.blocks, start=1):
            for column in columns:
                if column >= n_features:
                    raise InputError(f"blocks names column {column}; the last is {n_features - 1}")
                if numbers[column]:
                    raise InputError(f"blocks names column {column} twice")
                numbers[column] = number
        return numbers

    def _bandwidths(self) -> Floats:
        if not isinstance(self.bandwidth, str):
            return np.full(len(self._blocks), float(self.bandwidth))
        pools = self._blocks if self.bandwidth == "block" else np.zeros_like(self._blocks)
        names, pool_of = np.unique(pools, return_inverse=True)
        by_pool = [silverman_bandwidth(self._sample[:, pools == name]) for name in names]
        return np.array(by_pool)[pool_of]

    def _log_joint(self, X: Floats) -> Floats:
        model = ProductKernelModel(
            self._sample, self._blocks, self.bandwidths_, self._columns.keep(X)
        )
        return model.log_joint(self._posteriors)

    def rough_seconds(self, n_samples: int, n_features: int) -> float:
        return 1.6e-6 * self.n_clusters * n_samples * n_features

    def _memory(self, n_samples: int, n_features: int) -> float:
        return 8.0 * (6 * TILE_NODES + 5 * self.n_clusters) * n_samples * n_features
