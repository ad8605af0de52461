"""Straighten a gradient that principal components have bent into a horseshoe or a ring.

Samples that are evenly spread along an arc pile up at both ends of its chord, where they pass for
two clusters. Along the arc itself they do not, while real clusters stay as far apart as before.
"""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats

#: Samples lie on an arc if their spread across it is at most this share of its radius.
_THIN = 0.2
#: The third component has at most this share of the first's spread, or the arc is a mere shadow.
_FLAT = 0.7
_LEAST_SAMPLES = 15


def straightened(scores: Floats) -> Floats | None:
    """Principal scores (n, r) with the first two unrolled, or None if those lie on no arc."""
    if len(scores) < _LEAST_SAMPLES or scores.shape[1] < 2:
        return None
    if scores.shape[1] > 2 and scores[:, 2].std() > _FLAT * scores[:, 0].std():
        return None
    offsets = scores[:, :2] - _circle_centre(scores[:, :2])
    radii, angles = np.hypot(*offsets.T), np.arctan2(*offsets.T)
    # A circle that is much wider than the data would pass any straight band for an arc.
    if radii.std() > _THIN * min(radii.mean(), 2 * scores[:, 0].std()):
        return None
    angles = _opened(angles)
    # The later components of a gradient are waves along it.
    waves = np.cos(np.outer(np.pi * angles / angles.max(), np.arange(6)))
    across = np.c_[radii, scores[:, 2:]]
    return np.c_[radii.mean() * angles, across - waves @ np.linalg.lstsq(waves, across)[0]]


def _circle_centre(points: Floats) -> Floats:
    """Of the circle that fits points (n, 2) best, by Kasa's (1976) linear least squares."""
    design = np.c_[2 * points, np.ones(len(points))]
    return np.linalg.lstsq(design, np.vecdot(points, points))[0][:2]


def _opened(angles: Floats) -> Floats:
    """The angles (n,), counted from the end of the widest gap between them."""
    ordered = np.sort(angles)
    gaps = np.diff(ordered, prepend=ordered[-1] - 2 * np.pi)
    return (angles - ordered[gaps.argmax()]) % (2 * np.pi)
