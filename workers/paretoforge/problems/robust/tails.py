"""The chance that a weighted sum of independent scatters passes a margin, and that none of several sums does.

A chance is given as its reliability index: the margin, in standard deviations, that a normal sum passes
just as rarely.
"""

import numpy as np
from scipy.special import log_ndtr, ndtr

from paretoforge.support.arrays import Bools, Floats

#: Indices that stand for "never" and "always". The second is far out, so that a search is led back from afar.
SAFE, HOPELESS = 8.0, -1000.0
#: For both ways of finding a saddlepoint.
_STEPS, _LARGEST_SADDLEPOINT = 12, 1e6
#: Below this index, the saddlepoint formula loses its digits and the normal one is as good.
_NEARLY_EVEN = 0.05
#: A constraint's failures are compared with those of this many likelier ones.
_LEADERS = 4


def sds_of(weights: Floats) -> Floats:
    """Of sums whose `weights`, along the last axis, multiply scatters of unit variance."""
    return np.sqrt((weights**2).sum(axis=-1))


def reliability_index(weights: Floats, is_uniform: Bools, noise: Floats, margins: Floats) -> Floats:
    """For each row of `weights`, which multiply scatters of unit variance. `noise` is a further normal sd."""
    variance = (weights**2).sum(axis=1) + noise**2
    indices = np.where(variance > 0, margins / np.sqrt(variance), np.where(margins >= 0, SAFE, HOPELESS))
    in_tail = (indices > _NEARLY_EVEN) & (indices < SAFE)
    if is_uniform.any() and in_tail.any():
        sds = np.sqrt(variance[in_tail])
        half_widths = np.sqrt(3) * np.abs(weights[in_tail][:, is_uniform]) / sds[:, None]
        indices[in_tail] = _Sums(half_widths).index(indices[in_tail])
    return indices.clip(HOPELESS, SAFE)


def margin_at(weights: Floats, is_uniform: Bools, index: Floats) -> Floats:
    """The margin that gives each row of `weights` its reliability index."""
    sds = sds_of(weights)
    if not is_uniform.any():
        return index * sds
    return _Sums(np.sqrt(3) * np.abs(weights[:, is_uniform]) / sds[:, None]).margin(index) * sds


def at_failure(weights: Floats, is_uniform: Bools, margins: Floats) -> tuple[Floats, Floats]:
    """About each scatter's mean and standard deviation among the copies whose sum just reaches its margin.

    A uniform scatter is then pressed against its end, and has little room left to vary.
    """
    sds = sds_of(weights)
    directions, spreads = weights / sds[:, None], np.ones(weights.shape)
    if not is_uniform.any():
        return directions * (margins / sds)[:, None], spreads
    sums = _Sums(np.sqrt(3) * np.abs(directions[:, is_uniform]))
    s = sums.saddlepoint(margins / sds)
    means = directions * s[:, None]
    uniform_means, uniform_variances = sums.uniform_moments(s)
    means[:, is_uniform] = np.sqrt(3) * np.sign(directions[:, is_uniform]) * uniform_means
    spreads[:, is_uniform] = np.sqrt(3 * uniform_variances)
    return means, spreads


class _Sums:
    """Sums of variance 1, in which whatever is not uniform is normal.

    K(s) is a sum's cumulant generating function, and the saddlepoint s solves K'(s) = margin.
    """

    def __init__(self, half_widths: Floats) -> None:
        self._widths = np.maximum(half_widths, 1e-3)
        self._normal_variance = np.maximum(1 - (self._widths**2).sum(axis=1) / 3, 0)

    def index(self, margins: Floats) -> Floats:
        return self._index_at(self.saddlepoint(margins), margins)

    def margin(self, index: Floats) -> Floats:
        """By bisection of the saddlepoint, on a logarithmic scale."""
        low, high = np.full(len(self._widths), _NEARLY_EVEN), np.full(len(self._widths), _LARGEST_SADDLEPOINT)
        for _ in range(_STEPS):
            middle = np.sqrt(low * high)
            is_short = self._index_at(middle, self._slope_and_curvature(middle)[0]) < index
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return self._slope_and_curvature(low)[0]

    def _index_at(self, s: Floats, margins: Floats) -> Floats:
        """Barndorff-Nielsen's r*."""
        _, curvature = self._slope_and_curvature(s)
        angles = self._widths * s[:, None]
        log_sinh_ratios = angles + np.log(-np.expm1(-2 * angles) / (2 * angles))
        cumulant = self._normal_variance * s**2 / 2 + log_sinh_ratios.sum(axis=1)
        w = np.sqrt(2 * (s * margins - cumulant))
        return w + np.log(s * np.sqrt(curvature) / w) / w

    def saddlepoint(self, margins: Floats) -> Floats:
        """K' is concave, so Newton's method rises from below. Past a sum's reach, s grows without end."""
        s = margins
        for _ in range(_STEPS):
            slope, curvature = self._slope_and_curvature(s)
            s = np.minimum(s + (margins - slope) / curvature, _LARGEST_SADDLEPOINT)
        return s

    def uniform_moments(self, s: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of each uniform part, as a scatter from -1 to 1 that is tilted by `s`."""
        angles = self._widths * s[:, None]
        coth = 1 / np.tanh(angles)
        return coth - 1 / angles, 1 / angles**2 - (coth**2 - 1)

    def _slope_and_curvature(self, s: Floats) -> tuple[Floats, Floats]:
        means, variances = self.uniform_moments(s)
        slope = self._normal_variance * s + (self._widths * means).sum(axis=1)
        return slope, self._normal_variance + (self._widths**2 * variances).sum(axis=1)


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
