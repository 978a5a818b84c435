"""A cautious estimate of the chance that a design is feasible when it is made."""

import numpy as np
from scipy.special import ndtri, ndtri_exp

from paretoforge.designs.tolerances import Tolerances
from paretoforge.problems.base import Problem
from paretoforge.problems.robust.limits import Limits
from paretoforge.problems.robust.probes import Models, Probes
from paretoforge.problems.robust.sampling import Sampling
from paretoforge.problems.robust.tails import (
    HOPELESS,
    SAFE,
    log_chance_of_none,
    margin_at,
    reliability_index,
    sds_of,
)
from paretoforge.support.arrays import Floats, Ints

#: A search settles on the designs that an estimate flatters most, so failures count this many times over.
_CAUTION = 1.2
#: A limit hardly matters if its reliability index is this far above the one that is asked for.
_FAR = 1.5
#: A model may be wrong by this many times its greatest error at the probes, or far more if it may peak.
_UNSEEN_ERROR, _UNSEEN_PEAK = 1.5, 30.0
#: In a model's standard deviations: an error that needs no check, and a scatter in a check that can be borne.
_SMALL_ERROR, _SMALL_SCATTER = 0.05, 0.3
#: A checked limit may rise this many times as much, or as little, as its model says.
_MOST_BEND = 1.4
#: A limit is checked up to this often, until its margin moves by no more than this share.
_MOST_CHECKS, _SAME_PLACE = 2, 0.05
#: A limit that bends has another tail than its model. So this share of the bend is kept from its margin.
_RESERVE = 0.15
#: A limit is checked no further out than where it would cause this part of its share of the failures.
_LEAST_PART = 0.4
#: The last check counts as many designs as take this many copies, but at least a few. A plugin may be slow.
_SPOT_COPIES, _FEWEST_SPOTS = {"formula": 2**22, "plugin": 2**16}, 8


class Reliability:
    def __init__(self, problem: Problem, tolerances: Tolerances, wanted: float) -> None:
        self._limits = Limits(problem, tolerances)
        self._is_uniform = tolerances.is_uniform
        self._has_steps = len(tolerances.integers) > 0
        self._spot_copies = _SPOT_COPIES[problem.spec["type"]]
        self._wanted_index = float(ndtri(wanted))
        self._probes = Probes(self._limits, reach=self._wanted_index + 1)
        self._allowed_chance = 1 - wanted
        self._sampling = Sampling(self._limits, self._allowed_chance)

    @np.errstate(all="ignore")
    def indices(self, values: Floats, f: Floats, g: Floats) -> Floats:
        """Each design's reliability index. `f` and `g` are the designs' own results.

        Unlike a probability, the index is about linear in the variables, so a search can follow it. It is
        negative for a design that is not feasible itself.
        """
        room = -self._limits.excess(values, f, g)
        log_chances = np.empty(len(values))
        for rows in self._limits.batches(len(values), len(self._probes.steps)):
            log_chances[rows] = self._modelled_log_chances(values[rows], room[rows])
        is_sampled = np.isnan(log_chances) & (room >= 0).all(axis=1)
        if is_sampled.any():
            log_chances[is_sampled] = np.log1p(-self._sampling.chance_of_failure(values[is_sampled]))
        indices = ndtri_exp(_CAUTION * np.minimum(log_chances, 0))
        # NaN if an infeasible design has no model, and minus infinity if every copy has failed.
        return np.where(indices > -np.inf, indices.clip(HOPELESS, SAFE), -SAFE)

    def _modelled_log_chances(self, values: Floats, room: Floats) -> Floats:
        """The logarithm of each design's reliability, or NaN if its models cannot be trusted.

        `room` is how far each limit may rise before it breaks.
        """
        models = self._probes.models(values, -room)
        margins, scatters = self._trusted_margins(values, room, models)
        indices = reliability_index(
            models.weights.reshape(margins.size, -1), self._is_uniform, scatters.ravel(), margins.ravel()
        )
        lengths = np.where(models.sds > 0, np.hypot(models.sds, scatters), 1)
        directions = models.weights / lengths[:, :, None]
        log_chances = log_chance_of_none(indices.reshape(margins.shape), directions)
        return np.where(np.isnan(margins).any(axis=1), np.nan, log_chances)

    def _trusted_margins(self, values: Floats, room: Floats, models: Models) -> tuple[Floats, Floats]:
        """How far each model may rise before its limit breaks, or NaN, and the scatter about that."""
        far = (self._wanted_index + _FAR) * models.sds
        is_feasible = (room >= 0).all(axis=1, keepdims=True)  # No other design is worth a closer look.
        unseen = np.where(models.may_peak, _UNSEEN_PEAK, _UNSEEN_ERROR) * models.errors
        is_near = is_feasible & (room - unseen < far)
        margins, scatters = np.where(is_feasible, room - models.errors, room), np.zeros(room.shape)
        # A rough model must not make an infeasible design look better than one whose copies were counted.
        margins -= np.where(~is_feasible & models.is_rough, SAFE * models.sds, 0)
        # A rounded variable moves a limit in jumps, which no probe measures.
        margins[is_near & (models.is_rough | models.may_peak | self._has_steps)] = np.nan

        is_modelled = ~np.isnan(margins).any(axis=1, keepdims=True)
        is_checked = is_modelled & is_near & (models.errors > _SMALL_ERROR * models.sds)
        if is_checked.any():
            rows, limits = np.nonzero(is_checked)
            weights, shares = models.weights[is_checked], self._allowed_chance / is_near.sum(axis=1)[rows]
            farthest = margin_at(weights, self._is_uniform, -ndtri(_LEAST_PART * shares))
            checked = self._checked(values[rows], limits, room[is_checked], weights, farthest)
            margins[is_checked], scatters[is_checked] = checked
        return margins, scatters

    def _checked(
        self, values: Floats, limits: Ints, room: Floats, weights: Floats, farthest: Floats
    ) -> tuple[Floats, Floats]:
        """The same from a check. Each row is one limit of one design.

        A check is exact only where the limit breaks. If that proves to be elsewhere, it is made again there.
        """
        sds = sds_of(weights)
        farthest = np.maximum(farthest, sds)
        margins, scatters, rows = room.copy(), np.zeros(len(room)), np.arange(len(room))
        for _ in range(_MOST_CHECKS):
            rise = margins[rows].clip(sds[rows], farthest[rows])
            check = self._probes.check(values[rows], limits[rows], -room[rows], weights[rows], rise)
            bend = check.mean_rise / rise
            is_mild = (bend > 1 / _MOST_BEND) & (bend < _MOST_BEND)
            holds = is_mild & (check.scatter < _SMALL_SCATTER * sds[rows])
            reserve = check.scatter / 2 + _RESERVE * np.abs(check.mean_rise - rise)
            margins[rows] = np.where(holds, (room[rows] - reserve) / bend, np.nan)
            scatters[rows] = np.where(holds, check.scatter, 0)
            moved = np.abs(margins[rows].clip(sds[rows], farthest[rows]) - rise)
            rows = rows[moved > _SAME_PLACE * rise]
            if not len(rows):
                break
        return margins, scatters

    @np.errstate(all="ignore")
    def some_fall_short(self, values: Floats) -> bool:
        """Whether a count refutes any of some designs that are spread along the list."""
        n_counted = max(self._spot_copies // self._sampling.n_copies, _FEWEST_SPOTS)
        rows = np.unique(np.linspace(0, len(values) - 1, n_counted).round().astype(np.int64))
        return bool(self._sampling.excessive_chance(values[rows]).any())

    @np.errstate(all="ignore")
    def refuting_indices(self, values: Floats) -> Floats:
        """The counted index of each design that is surely too unreliable, and `SAFE` for the others."""
        return (-ndtri(self._sampling.excessive_chance(values))).clip(-SAFE, SAFE)
