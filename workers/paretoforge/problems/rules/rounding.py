"""Lets a design pass that misses a projected rule only by rounding, as it must where a total is 1e12."""

from collections.abc import Sequence

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.problems.rules.rule import ROUNDING, Rule, Rules
from paretoforge.problems.rules.sums import Sums
from paretoforge.support.arrays import Bools, Floats


class Rounding:
    def __init__(self, space: Space, rules: Rules, projected: Sequence[Rule]) -> None:
        constraints = {rule.constraint for rule in projected}
        judged = [rule for rule in rules.rules if rule.constraint in constraints]
        self._sums = Sums(space, rules, [rule.terms for rule in judged])
        self._lower = np.array([rule.lower for rule in judged])
        self._upper = np.array([rule.upper for rule in judged])
        self._is_strict = np.array([rule.is_strict for rule in judged])
        self._shares = np.array([ROUNDING if rules.reals_of(rule) else 0.0 for rule in judged])
        #: A constraint's rules lie together.
        self._constraints, self._first_rules = np.unique(
            [rule.constraint for rule in judged], return_index=True
        )

    def forgive(self, values: Floats, g: Floats) -> Floats:
        """`g`, the values of the formula constraints, with 0 for each that is broken only by rounding."""
        is_broken = g.take(self._constraints, axis=1) > 0
        if not is_broken.any():
            return g
        return self._with_zeros(g, is_broken & self._holds(*self._sums_and_room(values)))

    def level(self, values: Floats, g: Floats) -> Floats:
        """The same with 0 also for each that has room only by rounding, so that `g` shows no such noise."""
        sums, room = self._sums_and_room(values)
        is_at_limit = (sums >= self._upper - room) | (sums <= self._lower + room)
        is_reached = np.logical_or.reduceat(is_at_limit, self._first_rules, axis=1)
        is_broken = g.take(self._constraints, axis=1) > 0
        return self._with_zeros(g, self._holds(sums, room) & (is_broken | is_reached))

    def _sums_and_room(self, values: Floats) -> tuple[Floats, Floats]:
        """Each rule's sum, and how far rounding may have moved it."""
        sums, sizes = self._sums.at(values)
        return sums, self._shares * sizes

    def _holds(self, sums: Floats, room: Floats) -> Bools:
        """For each constraint, to within rounding."""
        is_below = np.where(self._is_strict, sums < self._upper - room, sums <= self._upper + room)
        holds = is_below & (sums >= self._lower - room) & np.isfinite(room)
        return np.logical_and.reduceat(holds, self._first_rules, axis=1)

    def _with_zeros(self, g: Floats, where: Bools) -> Floats:
        g = g.copy()
        g[:, self._constraints] = np.where(where, 0.0, g[:, self._constraints])
        return g
