"""A linear model of each limit around a design, from a few made copies, and how far it can be trusted.

Deviations are in standard deviations here, so the length of a model's weights is its own standard deviation.
"""

from typing import NamedTuple

import numpy as np

from paretoforge.problems.robust.limits import Limits
from paretoforge.problems.robust.tails import at_failure, sds_of
from paretoforge.support.arrays import Bools, Floats, Ints

#: Pairs of opposite corners, where all variables stray at once, each by this share of its reach.
_CORNER_PAIRS, _CORNER_SHARE = 6, 0.75
#: A limit has a kink if a variable bends it by these shares of both its own rise and the model's sd.
_KINK_OF_RISE, _KINK_OF_SD = 0.5, 0.1
#: A corner is a surprise if it breaks a limit, and the model explains less than this share of the rise.
_EXPLAINED = 0.4
#: A corner is a spike if it rises this many times as much as all the variables' own rises together.
_SPIKE = 2.0
#: Copies that are placed where a model says that its limit is just reached.
_N_CHECKS = 4


class Models(NamedTuple):
    #: Each limit's rise for a step of each variable: (designs, limits, variables).
    weights: Floats
    #: The next three are (designs, limits).
    sds: Floats
    #: A model's greatest error at any probe, or NaN if one failed.
    errors: Floats
    #: Whether the limit is unlike any smooth function, so that a check in one direction would prove nothing.
    is_rough: Bools
    #: Whether it may be far higher between the probes than at them, as it is near a resonance or a pole.
    may_peak: Bools


class Check(NamedTuple):
    """What a limit really does where its model expects a certain rise."""

    mean_rise: Floats
    scatter: Floats


class Probes:
    def __init__(self, limits: Limits, reach: float) -> None:
        """A normal scatter is probed at `reach` to each side, and a uniform one at its ends."""
        self._limits = limits
        self._reaches = np.where(limits.tolerances.is_uniform, np.sqrt(3), reach)
        n_variables = len(self._reaches)
        random = np.random.default_rng(0)
        corner = np.where(limits.tolerances.is_uniform, self._reaches, _CORNER_SHARE * reach)
        self._corners = corner * _corner_signs(n_variables, random)
        self.steps = np.vstack((np.diag(self._reaches), -np.diag(self._reaches), self._corners))
        # With a mean of 0, an error in a weight adds to a check's scatter but not to its mean.
        offsets = random.standard_normal((_N_CHECKS, n_variables))
        offsets -= offsets.mean(axis=0)
        self._offsets = offsets / offsets.std(axis=0)

    def models(self, values: Floats, nominal: Floats) -> Models:
        """`nominal` is each design's own excess over each limit."""
        rises = (self._limits.excess_as_made(values, self.steps) - nominal[:, None, :]).transpose(0, 2, 1)
        n_variables = len(self._reaches)
        up, down, at_corners = np.split(rises, [n_variables, 2 * n_variables], axis=2)
        weights = np.ascontiguousarray((up - down) / (2 * self._reaches))
        sds = sds_of(weights)

        bends = np.abs(up + down) / 2
        smooth_bends = np.maximum(_KINK_OF_RISE * np.abs(up - down) / 2, _KINK_OF_SD * sds[:, :, None])
        has_kink = (bends > smooth_bends).any(axis=2)
        expected = np.einsum("dlv,cv->dlc", weights, self._corners)
        breaks = (nominal[:, :, None] <= 0) & (nominal[:, :, None] + at_corners > 0)
        is_surprise = breaks & (expected < _EXPLAINED * at_corners)
        errors = np.maximum(bends.max(axis=2), np.abs(at_corners - expected).max(axis=2))
        is_hump = (bends > smooth_bends) & (up + down < 0)
        all_at_worst = np.maximum(np.maximum(up, down), 0).sum(axis=2)
        is_spike = at_corners.max(axis=2) > _SPIKE * all_at_worst
        may_peak = is_hump.any(axis=2) | is_spike
        return Models(weights, sds, errors, has_kink | is_surprise.any(axis=2), may_peak)

    def check(self, values: Floats, limit: Ints, nominal: Floats, weights: Floats, rise: Floats) -> Check:
        """Each row is one limit of one design. Its copies lie where the model rises by `rise`."""
        centres, spreads = at_failure(weights, self._limits.tolerances.is_uniform, rise)
        steps = centres[:, None, :] + spreads[:, None, :] * self._offsets
        # Each is moved to that rise exactly, mostly in the variables that still have room.
        pull = spreads**2 * weights
        shortfalls = rise[:, None] - (steps * weights[:, None, :]).sum(axis=2)
        steps += (shortfalls / (pull * weights).sum(axis=1)[:, None])[:, :, None] * pull[:, None, :]
        rises = np.empty((len(values), _N_CHECKS))
        for rows in self._limits.batches(len(values), _N_CHECKS):
            excess = self._limits.excess_as_made(values[rows], steps[rows])
            rises[rows] = excess[np.arange(len(excess)), :, limit[rows]] - nominal[rows, None]
        return Check(rises.mean(axis=1), rises.std(axis=1, ddof=1))


def _corner_signs(n_variables: int, random: np.random.Generator) -> Floats:
    """Distinct corners, each with its opposite. In the first, every variable is up."""
    corners = {(1.0,) * n_variables: None}
    for signs in random.choice([-1.0, 1.0], (20 * _CORNER_PAIRS, n_variables)):
        corners[tuple(signs * signs[0])] = None
    chosen = np.array(list(corners)[:_CORNER_PAIRS])
    return np.vstack((chosen, -chosen))
