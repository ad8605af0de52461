"""M steps for the 14 covariance models of Celeux and Govaert (1995), under mclust's names.

A covariance is a volume, times a diagonal shape of determinant 1, turned by an orientation. The
three letters of a name say whether each of these is Equal across components, Varies, or is the
Identity. Every step minimises the sum over components of `count * log det(C) + trace(scatter / C)`.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.gaussian import (
    Whitening,
    pooled_scatter,
    scatter_diagonals,
    scatter_matrices,
)

ModelName = Literal[
    "EII", "VII", "EEI", "VEI", "EVI", "VVI", "EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV"
]
MODELS: tuple[ModelName, ...] = get_args(ModelName)

#: Five models have no closed form. Their inner iterations resume from the last M step, so a capped
#: one still raises the likelihood, and EM's limit is the same.
_MAX_INNER_STEPS = 20
_MAX_HALVINGS = 10


class Covariances(NamedTuple):
    """The fitted covariances of K components."""

    whitening: Whitening
    #: The shared orientation (p, p) of EVE and VVE.
    axes: Floats | None = None


def count_parameters(model: ModelName, n_clusters: int, n_features: int) -> int:
    """The free parameters of a whole mixture: its weights, means and covariances."""
    copies = {"I": 0, "E": 1, "V": n_clusters}
    n_volumes, n_shapes, n_orientations = (copies[letter] for letter in model)
    n_angles = n_features * (n_features - 1) // 2
    covariances = n_volumes + n_shapes * (n_features - 1) + n_orientations * n_angles
    return n_clusters - 1 + n_clusters * n_features + covariances


def fit_covariances(
    model: ModelName,
    X: Floats,
    posteriors: Floats,
    means: Floats,
    previous: Covariances | None,
    tol: float,
) -> Covariances:
    """The M step for the covariances, from X (n, p), posteriors (K, n) and means (K, p).

    Inner iterations stop when a step gains less than `tol` in log-likelihood for each sample.
    """
    counts = posteriors.sum(axis=1)
    log_volumes = previous.whitening.log_dets / X.shape[1] if previous else np.zeros(len(counts))
    volumes = np.exp(log_volumes)
    if model[2] == "I":
        squares = scatter_diagonals(X, posteriors, means)
        return Covariances(Whitening.of_variances(_variances(model, squares, counts, volumes, tol)))
    if model == "EEE":
        pooled = pooled_scatter(X, posteriors, means) / counts.sum()
        return Covariances(Whitening.of_covariances(pooled[None]))
    scatters = scatter_matrices(X, posteriors, means)
    if model in ("EEV", "VEV"):
        squares, axes = np.linalg.eigh(scatters)
        variances = _variances(model, squares, counts, volumes, tol)
        return Covariances(Whitening.of_variances(variances, axes))
    if model in ("EVE", "VVE"):
        return _shared_axes(model, scatters, counts, previous.axes if previous else None, tol)
    if model == "VEE":
        return Covariances(_proportional(scatters, counts, volumes, tol))
    free = Whitening.of_covariances(scatters / counts[:, None, None])
    if model == "VVV":
        return Covariances(free)
    own = np.exp(free.log_dets / X.shape[1])
    return Covariances(_rescaled(free, np.average(own, weights=counts) / own))


def _variances(
    model: ModelName, squares: Floats, counts: Floats, volumes: Floats, tol: float
) -> Floats:
    """Variances (K, p), or (1, p) if shared, from sums of squares (K, p) along given axes."""
    if model[:2] == "VE":
        return _shared_shape(squares, counts, volumes, tol)
    if model[1] == "I":
        squares = np.broadcast_to(squares.mean(axis=1, keepdims=True), squares.shape)
    if model[0] == "V":
        return squares / counts[:, None]
    if model[1] == "V":
        sizes = np.exp(np.log(squares).mean(axis=1, keepdims=True))
        return squares * (sizes.sum() / counts.sum() / sizes)
    return squares.sum(axis=0, keepdims=True) / counts.sum()


def _shared_shape(squares: Floats, counts: Floats, volumes: Floats, tol: float) -> Floats:
    """Variances (K, p) that are multiples of one another, by alternating shape and volumes."""
    n_features = squares.shape[1]
    for _ in range(_MAX_INNER_STEPS):
        shape = (1 / volumes) @ squares / counts.sum()
        before = volumes
        volumes = squares @ (1 / shape) / (n_features * counts)
        if _settled(before, volumes, n_features, tol):
            break
    return volumes[:, None] * shape


def _proportional(scatters: Floats, counts: Floats, volumes: Floats, tol: float) -> Whitening:
    """Covariances that are multiples of one matrix, from scatters (K, p, p), by alternation."""
    n_features = scatters.shape[1]
    flat = scatters.reshape(len(counts), -1)
    for _ in range(_MAX_INNER_STEPS):
        shape = (1 / volumes) @ flat / counts.sum()
        shared = Whitening.of_covariances(shape.reshape(1, n_features, n_features))
        precision = shared.factors.mT @ shared.factors
        before = volumes
        volumes = flat @ precision.ravel() / (n_features * counts)
        if _settled(before, volumes, n_features, tol):
            break
    return _rescaled(shared, volumes)


def _settled(before: Floats, volumes: Floats, n_features: int, tol: float) -> bool:
    """Whether the last change of the volumes (K,) gained at most `tol` for each sample.

    Moving a volume to its optimum by a share s gains p s^2 / 4 for each of its samples.
    """
    return not n_features * np.square(volumes / before - 1).max() / 4 > tol


def _rescaled(whitening: Whitening, scales: Floats) -> Whitening:
    """Multiply full covariances by scales (K,)."""
    factors, log_dets = whitening
    return Whitening(
        factors / np.sqrt(scales)[:, None, None], log_dets + factors.shape[1] * np.log(scales)
    )


def _shared_axes(
    model: ModelName, scatters: Floats, counts: Floats, axes: Floats | None, tol: float
) -> Covariances:
    """Alternate the variances along common axes (p, p) with turns of those axes."""
    axes = np.linalg.eigh(scatters.sum(axis=0)).eigenvectors if axes is None else axes
    turned: Floats = axes.T @ scatters @ axes
    for _ in range(_MAX_INNER_STEPS):
        variances = _variances(model, turned.diagonal(axis1=1, axis2=2), counts, counts, tol)
        rotation, turned, gain = turn_axes(turned, 1 / variances)
        axes = axes @ rotation
        if not gain > 2 * tol * counts.sum():
            break
    return Covariances(Whitening.of_variances(variances, axes[None]), axes)


def turn_axes(scatters: Floats, precisions: Floats) -> tuple[Floats, Floats, float]:
    """Lower the sum of the diagonals of scatters (K, p, p), weighted by precisions (K, p).

    Returns a rotation (p, p), the turned scatters, and the fall in that sum.

    A turn by t in one plane changes the sum by a sinusoid in 2t, so each plane's best angle is known.
    Taking them all at once, and backing off if they conflict, needs a few steps where the usual
    majorisation needs hundreds.
    """
    identity = np.eye(scatters.shape[1])
    crossed = scatters.diagonal(axis1=1, axis2=2).T @ precisions
    excess = crossed - crossed.diagonal()
    slopes = np.einsum("kij,kj->ij", scatters, precisions)
    angles = np.arctan2(2 * (slopes.T - slopes), excess + excess.T) / 2
    half_angles = (angles - angles.T) / 4  # Exactly skew, even where a plane's angle is a tie.
    # A tiny turn gains less than the rounding error of the sum, and refusing it would stall EM.
    rounding = 16 * np.finfo(float).eps * crossed.trace()
    for _ in range(_MAX_HALVINGS):
        rotation = np.linalg.solve(identity - half_angles, identity + half_angles)  # Cayley's map
        turned = rotation.T @ scatters @ rotation
        gain = crossed.trace() - np.einsum("kjj,kj->", turned, precisions)
        if gain >= -rounding:
            return rotation, turned, max(float(gain), 0.0)
        half_angles /= 2
    return identity, scatters, 0.0
