"""What the mixture estimators share: numbering the components, and placing new rows."""

from numpy.typing import ArrayLike

from sparseclust_cli.methods.base import Clusterer
from sparseclust_cli.numerics.arrays import Floats, Ints, canonical_labels, canonical_order
from sparseclust_cli.numerics.em import EMFit, normalize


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
        self.converged_, self.n_iter_ = fit.converged, fit.n_iter
        return self._components
