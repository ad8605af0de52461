"""A t-SNE map (van der Maaten and Hinton 2008) that is quick enough to make for every report.

It is exact on some hundreds of landmarks, and every other sample is put among its nearest landmarks.
scikit-learn's tree-based version takes longer for one small table than all the rest of the analysis.
"""

import numpy as np
from scipy import sparse

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.graphs import nearest

_PERPLEXITY = 30
#: Each phase's exaggeration, momentum and steps. Few steps suffice from a start at the principal
#: components (Kobak and Berens 2019), with a learning rate of n over the exaggeration.
_PHASES = ((12, 0.5, 50), (1, 0.8, 150))
#: A sample is placed by a few landmarks only, or the map's clusters would shrink to their centres.
_ANCHORS = 5


def tsne(scores: Floats, landmarks: Ints) -> Floats:
    """Places (n, 2) for principal scores (n, r), r >= 2, with more than 3 perplexities of landmarks."""
    scores = scores / (np.abs(scores).max() or 1)
    known = scores[landmarks]
    layout = _descend(affinities(known), known[:, :2] - known[:, :2].mean(axis=0))
    anchors, squares = nearest(scores, known, _ANCHORS)
    around = layout[anchors]
    # An anchor that the map puts far from the nearest would pull a sample into the void between them.
    weights = _weights(squares, _ANCHORS - 1) / (1 + np.square(around - around[:, :1]).sum(-1) / 9)
    places = (weights[..., None] * around).sum(axis=1) / weights.sum(axis=1, keepdims=True)
    places[landmarks] = layout
    return places


def affinities(points: Floats) -> Floats:
    """The joint probabilities (m, m) of being neighbours."""
    neighbours, squares = nearest(points, points, 3 * _PERPLEXITY + 1)
    joint = np.zeros((len(points), len(points)))
    np.put_along_axis(joint, neighbours[:, 1:], _weights(squares[:, 1:], _PERPLEXITY), axis=1)
    np.fill_diagonal(joint, 0)  # Among exact copies, a point need not be its own first neighbour.
    return (joint + joint.T) / (2 * joint.sum())


def _weights(squares: Floats, perplexity: float) -> Floats:
    """Gaussian weights of sorted squared distances (n, k), by bisection on each row's log precision."""
    excess = squares - squares[:, :1]
    excess = excess / np.maximum(excess[:, -1:], 1e-300)
    log_precision = np.zeros((len(squares), 1))
    for step in 8 * 0.5 ** np.arange(14):
        energies = excess * np.exp(log_precision)
        weights = np.exp(-energies)
        totals = weights.sum(axis=1, keepdims=True)
        entropy = np.log(totals) + np.vecdot(weights, energies)[:, None] / totals
        log_precision += step * np.sign(entropy - np.log(perplexity))
    return weights / totals


def _descend(joint: Floats, start: Floats) -> Floats:
    """Gradient descent on the Kullback-Leibler divergence, with momentum and adaptive gains."""
    places = (1e-4 * start / (start[:, 0].std() or 1)).astype(np.float32)
    ones = np.ones((len(places), 1), np.float32)
    pairs = np.nonzero(joint)
    attraction = sparse.csr_array((joint[pairs].astype(np.float32), pairs), joint.shape)
    shares = attraction.data.copy()
    flat = np.ravel_multi_index(pairs, joint.shape)
    for exaggeration, momentum, n_steps in _PHASES:
        velocity = np.zeros_like(places)
        gains = np.ones_like(places)
        for _ in range(n_steps):
            norms = np.vecdot(places, places)[:, None]
            padded = np.hstack([places, ones])
            kernel = np.hstack([padded, 1 + norms]) @ np.hstack([-2 * places, norms, ones]).T
            np.reciprocal(kernel, out=kernel)  # 1 / (1 + squared distance)
            np.fill_diagonal(kernel, 0)
            attraction.data = shares * kernel.take(flat)
            total = (kernel @ ones).sum()
            forces = exaggeration * (attraction @ padded)
            forces -= np.square(kernel, out=kernel) @ padded / total
            gradient = forces[:, 2:] * places - forces[:, :2]
            gains = np.where(gradient * velocity < 0, gains + 0.2, 0.8 * gains).clip(0.01)
            velocity = momentum * velocity - len(places) / exaggeration * gains * gradient
            places = places + velocity
    return places.astype(np.float64)
