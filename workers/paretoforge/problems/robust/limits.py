"""A problem's constraints as one-sided limits, judged on designs as they are made."""

import numpy as np

from paretoforge.designs.tolerances import Tolerances
from paretoforge.problems.base import Problem
from paretoforge.problems.rules.rounding import Rounding
from paretoforge.support.arrays import Floats

#: Made designs are evaluated in batches of about this many numbers.
MOST_CELLS = 2**18


class Limits:
    """A constraint with both a `min` and a `max` is two limits, so that each is as smooth as its quantity."""

    def __init__(self, problem: Problem, tolerances: Tolerances) -> None:
        self.tolerances = tolerances
        self._problem = problem
        self._rounding = _rounding_where_unmoved(problem, tolerances)
        bounds = problem.constraint_bounds
        capped, floored = np.flatnonzero(bounds.upper < np.inf), np.flatnonzero(bounds.lower > -np.inf)
        self._constraints = np.concatenate((capped, floored))
        self._signs = np.repeat([1.0, -1.0], [len(capped), len(floored)])
        self._levels = np.concatenate((bounds.upper[capped], bounds.lower[floored]))
        #: The numbers that one made design takes up, with its results.
        self.row_cells = problem.space.n_columns + len(self._constraints)

    def excess(self, values: Floats, f: Floats, g: Floats) -> Floats:
        """How far each design is past each limit: at most 0 where it holds, and NaN for a failed design."""
        if self._rounding:
            g = self._rounding.level(values, g)
        excess = (g[:, self._constraints] - self._levels) * self._signs
        if not (np.isfinite(f).all() and np.isfinite(g).all()):
            excess[~(np.isfinite(f).all(axis=1) & np.isfinite(g).all(axis=1))] = np.nan
        return excess

    def excess_as_made(self, values: Floats, steps: Floats) -> Floats:
        """The same for made copies, with the shape (designs, copies, limits).

        `steps` are deviations in standard deviations: a row for each copy, or such a table for each design.
        """
        made = self.tolerances.made(values, steps * self.tolerances.sds)
        n_designs, n_copies, n_columns = made.shape
        rows = made.reshape(-1, n_columns)
        excess = self.excess(rows, *self._problem.evaluate(rows))
        return excess.reshape(n_designs, n_copies, -1)

    def batches(self, n_designs: int, n_copies: int) -> list[slice]:
        """Groups of designs whose copies are few enough to evaluate at once."""
        size = max(MOST_CELLS // (n_copies * self.row_cells), 1)
        return [slice(start, start + size) for start in range(0, n_designs, size)]


def _rounding_where_unmoved(problem: Problem, tolerances: Tolerances) -> Rounding | None:
    """A design may lie right on a limit that no tolerance moves, so that its copies differ by rounding."""
    rules = problem.rules
    if not rules:
        return None
    unmoved = [rule for rule in rules.kept_by_reals if tolerances.greatest_shift(rule.terms) == 0]
    return Rounding(problem.space, rules, unmoved) if unmoved else None
