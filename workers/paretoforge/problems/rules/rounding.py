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
        holds, _ = self._judged(values)
        return self._with_zeros(g, is_broken & holds)

    def level(self, values: Floats, g: Floats) -> Floats:
        """The same with 0 also for each that has room only by rounding, so that `g` shows no such noise."""
        holds, is_reached = self._judged(values)
        is_broken = g.take(self._constraints, axis=1) > 0
        return self._with_zeros(g, holds & (is_broken | is_reached))

    def _judged(self, values: Floats) -> tuple[Bools, Bools]:
        """Whether each constraint holds, and whether it reaches a limit, both to within rounding."""
        sums, sizes = self._sums.at(values)
        room = self._shares * sizes
        is_below = np.where(self._is_strict, sums < self._upper - room, sums <= self._upper + room)
        holds = is_below & (sums >= self._lower - room) & np.isfinite(sizes)
        is_reached = (sums >= self._upper - room) | (sums <= self._lower + room)
        return (
            np.logical_and.reduceat(holds, self._first_rules, axis=1),
            np.logical_or.reduceat(is_reached, self._first_rules, axis=1),
        )

    def _with_zeros(self, g: Floats, where: Bools) -> Floats:
        g = g.copy()
        g[:, self._constraints] = np.where(where, 0.0, g[:, self._constraints])
        return g
