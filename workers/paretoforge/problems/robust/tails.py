"""The chance that a weighted sum of independent scatters passes a margin, and that none of several sums does.

A chance is given as its reliability index: the margin, in standard deviations, that a normal sum passes
just as rarely.
"""

import numpy as np
from scipy.special import log_ndtr, ndtr

from paretoforge.support.arrays import Bools, Floats

#: Indices that stand for "never" and "always". The second is far out, so that a search is led back from afar.
SAFE, HOPELESS = 8.0, -1000.0
_NEWTON_STEPS = 12
#: Below this index, the saddlepoint formula loses its digits and the normal one is as good.
_NEARLY_EVEN = 0.05
#: A constraint's failures are compared with those of this many likelier ones.
_LEADERS = 4


def reliability_index(weights: Floats, is_uniform: Bools, noise: Floats, margins: Floats) -> Floats:
    """For each row of `weights`, which multiply scatters of unit variance. `noise` is a further normal sd."""
    variance = (weights**2).sum(axis=1) + noise**2
    indices = np.where(variance > 0, margins / np.sqrt(variance), np.where(margins >= 0, SAFE, HOPELESS))
    in_tail = (indices > _NEARLY_EVEN) & (indices < SAFE)
    if is_uniform.any() and in_tail.any():
        sds = np.sqrt(variance[in_tail])
        half_widths = np.sqrt(3) * np.abs(weights[in_tail][:, is_uniform]) / sds[:, None]
        indices[in_tail] = _by_saddlepoint(half_widths, indices[in_tail])
    return indices.clip(HOPELESS, SAFE)


def _by_saddlepoint(half_widths: Floats, margins: Floats) -> Floats:
    """Barndorff-Nielsen's r*, for sums of variance 1 in which whatever is not uniform is normal.

    K(s) is the sum's cumulant generating function, and the saddlepoint s solves K'(s) = margin. K' is
    concave, so Newton's method rises to it from below. Beyond the sum's reach, s grows without end.
    """
    widths = np.maximum(half_widths, 1e-3)
    normal_variance = np.maximum(1 - (widths**2).sum(axis=1) / 3, 0)

    def slope_and_curvature(s: Floats) -> tuple[Floats, Floats]:
        coth = 1 / np.tanh(widths * s[:, None])
        slope = (widths * coth - 1 / s[:, None]).sum(axis=1)
        curvature = (1 / s[:, None] ** 2 - widths**2 * (coth**2 - 1)).sum(axis=1)
        return normal_variance * s + slope, normal_variance + curvature

    s = margins
    for _ in range(_NEWTON_STEPS):
        slope, curvature = slope_and_curvature(s)
        s = np.minimum(s + (margins - slope) / curvature, 1e6)
    _, curvature = slope_and_curvature(s)
    angles = widths * s[:, None]
    log_sinh_ratios = angles + np.log(-np.expm1(-2 * angles) / (2 * angles))
    cumulant = normal_variance * s**2 / 2 + log_sinh_ratios.sum(axis=1)
    w = np.sqrt(2 * (s * margins - cumulant))
    return w + np.log(s * np.sqrt(curvature) / w) / w


def log_chance_of_none(indices: Floats, directions: Floats) -> Floats:
    """For each design, the logarithm of the chance that it breaks no constraint.

    `indices` is (designs, constraints), and `directions` has each constraint's weights as a unit vector.
    As in Hunter's bound, a constraint adds its own failures, less those that it shares with a likelier one.
    So constraints that fail together count once. What each adds is taken to be independent of the rest.
    """
    order = indices.argsort(axis=1, kind="stable")
    indices = np.take_along_axis(indices, order, axis=1)
    directions = np.take_along_axis(directions, order[:, :, None], axis=1)
    # How far out a sum lies on average, given that it passes its margin.
    mean_failure = np.exp(-(indices**2) / 2 - log_ndtr(-indices)) / np.sqrt(2 * np.pi)
    shared = np.zeros(indices.shape)
    for leader in range(min(_LEADERS, indices.shape[1] - 1)):
        later = slice(leader + 1, None)
        correlations = (directions[:, later] * directions[:, [leader]]).sum(axis=2)
        spread = np.sqrt(np.maximum(1 - correlations**2, 1e-12))
        fails_too = ndtr((correlations * mean_failure[:, later] - indices[:, [leader]]) / spread)
        shared[:, later] = np.maximum(shared[:, later], fails_too)
    return np.logaddexp(log_ndtr(indices), log_ndtr(-indices) + np.log(shared)).sum(axis=1)
