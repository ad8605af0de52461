"""Four clusters in which each informative feature separates only some pairs (Wang 2016, 3.5)."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from annotated_types import Len

from sparseclust_cli.common.parameters import Count, Positive
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels

__all__ = ["pairwise_means"]

_PROFILES = np.array([[2.5, 0, 0, -2.5], [1.5, 1.5, -1.5, -1.5], [0, 0, 0, 0]])
_CORRELATIONS = np.repeat([0.2, -0.5], 5)


def pairwise_means(
    rng: np.random.Generator,
    *,
    model: Literal[1, 2, 3, 4] = 1,
    sizes: Annotated[Sequence[Count], Len(4, 4)] = (20, 20, 20, 20),
    variance: Positive = 1.0,
    tails: Literal["normal", "t3", "t1.5", "contaminated", "log_normal"] = "normal",
) -> Dataset:
    """Ten features have means (2.5, 0, 0, -2.5), ten have (1.5, 1.5, -1.5, -1.5), and 200 are noise.

    Model 1 is normal and independent. Model 2 correlates ten disjoint pairs of features, five by 0.2
    and five by -0.5. Model 3 has 2.5 times as many features of each kind. In model 4 the second ten
    and half the noise are uniform.

    `tails` other than `normal` are our addition. `t3` and `t1.5` divide each error as Student's t does,
    `contaminated` multiplies 5% of them by 10, and `log_normal` exponentiates every entry.
    """
    group = 25 if model == 3 else 10
    means = np.repeat(_PROFILES, [group, group, 20 * group], axis=0).T
    labels = shuffled_labels(list(sizes), rng)
    n_features = means.shape[1]
    errors = rng.standard_normal((len(labels), n_features))
    if model == 2:
        first, second = rng.permutation(n_features)[: 2 * len(_CORRELATIONS)].reshape(2, -1)
        errors[:, second] *= np.sqrt(1 - _CORRELATIONS**2)
        errors[:, second] += _CORRELATIONS * errors[:, first]
    elif model == 4:
        errors[:, group : 12 * group] = np.sqrt(3) * rng.uniform(-1, 1, (len(labels), 11 * group))
    if tails in ("t3", "t1.5"):
        degrees = float(tails[1:])
        errors /= np.sqrt(rng.chisquare(degrees, errors.shape) / degrees)
    elif tails == "contaminated":
        errors[rng.random(errors.shape) < 0.05] *= 10
    order = rng.permutation(n_features)
    X = (means[labels] + np.sqrt(variance) * errors).take(order, axis=1)
    if tails == "log_normal":
        X = np.exp(X)
    means = means[:, order]
    return Dataset(X, labels, support=np.ptp(means, axis=0) > 0, truth={"means": means})
