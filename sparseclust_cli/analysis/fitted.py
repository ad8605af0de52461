"""What a fitted estimator has to say, in one form. No other module asks an estimator what it has."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.mixtures.base import Candidate
from sparseclust_cli.numerics.arrays import Floats, Ints, Mask, as_mask
from sparseclust_cli.numerics.matrices import Matrix


@dataclass(frozen=True)
class Details:
    """Each field is the estimator's attribute of that name with an underscore, if it has one."""

    tuning: Tuning | None = None
    levels: dict[int, Ints] = field(default_factory=dict)
    feature_scores: Floats | None = None
    probabilities: Floats | None = None
    route: str | None = None
    route_reason: str | None = None
    search: Sequence[Candidate] = ()
    evidence: float | None = None
    converged: bool = True
    covariances: Floats | None = None
    cluster_pairs: Sequence[tuple[int, int]] = ()
    pairwise_support: Mask | None = None
    partial_correlations: Floats | None = None
    #: These two come from its methods, `get_support` and `component_densities`.
    support: Mask | None = None
    densities: Callable[[Floats], Floats] | None = None

    @classmethod
    def of(cls, fitted: Any, X: Matrix) -> "Details":
        """For an estimator that was fitted to X (n, p)."""
        names = [part.name for part in fields(cls)]
        found = {name: getattr(fitted, f"{name}_") for name in names if hasattr(fitted, f"{name}_")}
        if "probabilities" not in found and hasattr(fitted, "predict_proba"):
            kept = np.asarray(fitted.predict_proba(X))[:, np.unique(fitted.labels_)]
            found["probabilities"] = kept / kept.sum(axis=1, keepdims=True)
        selects = hasattr(fitted, "get_support")
        found["support"] = as_mask(fitted.get_support(), X.shape[1]) if selects else None
        found["densities"] = getattr(fitted, "component_densities", None)
        return cls(**found)
