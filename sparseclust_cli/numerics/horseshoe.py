"""Straighten a gradient that principal components have bent into a horseshoe or a ring.

Samples that are evenly spread along an arc pile up at both ends of its chord, where they pass for
two clusters. Along the arc itself they do not, while real clusters stay as far apart as before.
"""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Mask, one_hot
from sparseclust_cli.numerics.neighbours import nearest

#: Samples lie on an arc if their spread across it is at most this share of its radius.
_THIN = 0.2
#: The third component has at most this share of the first's spread, or the arc is a mere shadow.
_FLAT = 0.7
_LEAST_SAMPLES = 15
#: A component follows the arc if so many cosines of the angle fit it with this F ratio.
_WAVES, _LEAST_F = 6, 4
_NODES, _STEPS = 200, 3
#: As shares of the curve: how far it is smoothed, and how far it runs on past the last samples.
_BANDWIDTH, _MARGIN = 0.04, 0.05


def straightened(scores: Floats) -> Floats | None:
    """Each sample's place along the arc and its offset from it (n, 1 + r); None if there is no arc.

    The arc is a principal curve (Hastie and Stuetzle 1989) through the principal scores (n, r). It
    starts from the angle around a circle in the first two of them.
    """
    if len(scores) < _LEAST_SAMPLES or scores.shape[1] < 2:
        return None
    if scores.shape[1] > 2 and scores[:, 2].std() > _FLAT * scores[:, 0].std():
        return None
    offsets = scores[:, :2] - _circle_centre(scores[:, :2])
    radii, angles = np.hypot(*offsets.T), np.arctan2(*offsets.T)
    # A circle that is much wider than the data would pass any straight band for an arc.
    if radii.std() > _THIN * min(radii.mean(), 2 * scores[:, 0].std()):
        return None
    # Near its ends a gradient moves mostly in later components, which the angle does not see.
    angles = _opened(angles)
    along = _follow_angles(scores, angles) | (np.arange(scores.shape[1]) < 2)
    return np.c_[_unrolled(scores[:, along], angles), scores[:, ~along]]


def _follow_angles(scores: Floats, angles: Floats) -> Mask:
    """The components (r,) that rise and fall along the arc. In others a curve would chase noise."""
    waves = np.cos(np.outer(np.pi * angles / angles.max(), np.arange(_WAVES)))
    fitted = waves @ np.linalg.lstsq(waves, scores)[0]
    explained = len(scores) * fitted.var(axis=0) / (_WAVES - 1)
    return explained > _LEAST_F * (scores - fitted).var(axis=0, ddof=_WAVES)


def _unrolled(points: Floats, places: Floats) -> Floats:
    """Smooth the points (n, r) by their places (n,), move each to its nearest place, and repeat."""
    for _ in range(_STEPS):
        curve = _smooth_curve(points, places)
        nodes = nearest(points, curve, 1)[0][:, 0]
        places = np.r_[0, np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum()][nodes]
    return np.c_[places, points - curve[nodes]]


def _smooth_curve(points: Floats, places: Floats) -> Floats:
    """Nodes (G, r) that follow the points (n, r) by their places (n,): Whittaker's (1923) smoother.

    The penalty on second differences carries the curve evenly over any gap between clusters.
    """
    shares = _MARGIN + (1 - 2 * _MARGIN) * (places - places.min()) / np.ptp(places)
    members = one_hot(np.rint(shares * (_NODES - 1)).astype(np.intp), _NODES)
    bends = np.diff(np.eye(_NODES), 2, axis=0)
    stiffness = len(points) / _NODES * (_BANDWIDTH * _NODES) ** 4
    return np.linalg.solve(members @ members.T + stiffness * bends.T @ bends, members @ points)


def _circle_centre(points: Floats) -> Floats:
    """Of the circle that fits points (n, 2) best, by Kasa's (1976) linear least squares."""
    design = np.c_[2 * points, np.ones(len(points))]
    return np.linalg.lstsq(design, np.vecdot(points, points))[0][:2]


def _opened(angles: Floats) -> Floats:
    """The angles (n,), counted from the end of the widest gap between them."""
    ordered = np.sort(angles)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    return (angles - ordered[gaps.argmax()]) % (2 * np.pi)
