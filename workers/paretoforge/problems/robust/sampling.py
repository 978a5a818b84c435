"""The chance of failure from a count among made copies, for designs that no linear model describes."""

import functools
import math

import numpy as np

from paretoforge.problems.robust.limits import MOST_CELLS, Limits
from paretoforge.support.arrays import Floats, Ints
from paretoforge.support.jit import working_seconds

#: There are enough copies for this many to fail in a design that is just reliable enough.
_LEAST_FAILURES = 25
#: After each of these shares of the copies, the designs that are plainly too unreliable are left.
_STAGES = (1 / 16, 1 / 4, 1)
#: The last check doubles its copies, from this many, unless it has taken this long.
_FIRST_COPIES, _CHECK_SECONDS = 16, 10.0
#: Where few failures are expected, this many more can well happen by chance.
_SMALL_COUNT_SLACK = 3


class Sampling:
    def __init__(self, limits: Limits, allowed_chance: float) -> None:
        self._limits = limits
        self._allowed_chance = allowed_chance
        self.n_copies = 2 ** math.ceil(math.log2(_LEAST_FAILURES / allowed_chance))

    def chance_of_failure(self, values: Floats) -> Floats:
        """Two standard deviations above the count, since a search finds the gaps between the copies."""
        failures, n_made = np.zeros(len(values)), np.zeros(len(values))
        undecided, start = np.arange(len(values)), 0
        for share in _STAGES:
            stop = int(share * self.n_copies)
            failures[undecided] += self._count(values[undecided], self._steps[start:stop])
            n_made[undecided] = start = stop
            expected = self._allowed_chance * stop
            undecided = undecided[failures[undecided] <= expected + math.sqrt(expected)]
        return np.minimum((failures + 2 * np.sqrt(failures + 1)) / n_made, 1.0)

    def excessive_chance(self, values: Floats) -> Floats:
        """The counted chance of failure where it is surely more than is allowed, and elsewhere 0.

        A slow plugin gets fewer copies, so that a finished search is not lost for taking too long.
        """
        failures, n_made, started = np.zeros(len(values)), 0, working_seconds()
        while n_made < self.n_copies and working_seconds() - started < _CHECK_SECONDS:
            stop = max(2 * n_made, _FIRST_COPIES)
            failures += self._count(values, self._steps[n_made:stop])
            n_made = stop
        expected = self._allowed_chance * n_made
        most = expected + 2 * math.sqrt(expected)
        if n_made < self.n_copies:
            most += _SMALL_COUNT_SLACK
        return np.where(failures > most, failures / n_made, 0.0)

    def _count(self, values: Floats, steps: Floats) -> Ints:
        failures = np.zeros(len(values), dtype=np.int64)
        most_copies = max(MOST_CELLS // self._limits.row_cells, 1)
        for start in range(0, len(steps), most_copies):
            some_steps = steps[start : start + most_copies]
            for rows in self._limits.batches(len(values), len(some_steps)):
                holds = self._limits.excess_as_made(values[rows], some_steps) <= 0
                failures[rows] += np.count_nonzero(~holds.all(axis=2), axis=1)
        return failures

    @functools.cached_property
    def _steps(self) -> Floats:
        from scipy.stats import qmc  # Slow to import.

        tolerances = self._limits.tolerances
        points = qmc.Sobol(len(tolerances.columns), rng=np.random.default_rng(0)).random(self.n_copies)
        return tolerances.deviations(points) / tolerances.sds
