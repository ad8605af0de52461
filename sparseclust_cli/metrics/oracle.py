"""What knowing the true parameters would achieve. These depend on the data alone."""

from typing import Any

import numpy as np

from sparseclust_cli.data.dataset import Dataset
from sparseclust_cli.metrics.base import metric

__all__ = ["fisher_error"]


@metric("Error of Fisher's rule with true parameters", better="lower")
def fisher_error(data: Dataset, fitted: Any) -> float | None:
    """The error rate of the true linear discriminant, for two classes centred on the origin."""
    if "discriminant" not in data.truth:
        return None
    return float(np.mean((data.X @ data.truth["discriminant"] > 0) != data.labels))
