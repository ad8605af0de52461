"""What a fit cost."""

from typing import Any

from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric

__all__ = ["converged", "n_iter", "seconds"]


@metric("Seconds per fit", better="lower")
def seconds(data: Dataset, fitted: Any) -> float:
    """The time that `fit` took. Unlike other metrics it differs from run to run."""
    return float(fitted.fit_seconds_)


@metric("Iterations", needs_model=True)
def n_iter(data: Dataset, fitted: Any) -> int | None:
    """The iterations that the returned fit took."""
    return getattr(fitted, "n_iter_", None)


@metric("Share converged", better="higher", needs_model=True)
def converged(data: Dataset, fitted: Any) -> float | None:
    """1 if the fit met its stopping rule, 0 if it reached its cap."""
    return float(fitted.converged_) if hasattr(fitted, "converged_") else None
