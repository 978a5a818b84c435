"""Quasi-random points, and evaluating as many of them as there is time for."""

import math
from collections.abc import Callable

import numpy as np
from scipy.stats import qmc

from paretoforge.analysis.documents import NotAnalysableError
from paretoforge.errors import Fault
from paretoforge.support.arrays import Floats
from paretoforge.support.jit import working_seconds

#: Unless the user chose the number of samples, a slow problem gets as many as take about this long.
USUAL_SECONDS = 3.0

#: Until then, the time may be mostly the calls' own, and says little about the cost of a row.
_TRUSTED_SECONDS = 2.0
_SEED = 20_011_994
#: Beyond this, scrambling takes long, and Sobol's points are no more even than random ones.
_MOST_SOBOL_DIMENSIONS = 2000
_BITS = 30


class Points:
    """A scrambled Sobol sequence strictly inside the unit cube. It is always the same one."""

    def __init__(self, n_dimensions: int) -> None:
        self._n_dimensions = n_dimensions
        self._generator = np.random.default_rng(_SEED)
        self._sobol = None
        if 0 < n_dimensions <= _MOST_SOBOL_DIMENSIONS:
            self._sobol = qmc.Sobol(n_dimensions, bits=_BITS, rng=self._generator)

    def take(self, count: int) -> Floats:
        """The next points. The first call must take a power of two."""
        if self._sobol is None or not count:
            points = self._generator.integers(2**_BITS, size=(count, self._n_dimensions)) / 2**_BITS
        else:
            points = self._sobol.random(count)
        return points + 0.5 / 2**_BITS


def power_of_two_within(count: float, fewest: int, most: int) -> int:
    """Sobol's points are evenest in such numbers."""
    return min(max(2 ** int(math.log2(max(count, 1))), fewest), most)


class Patience:
    """The time that a query may take. Nothing can interrupt one, so it has to look ahead."""

    def __init__(self, most_seconds: float) -> None:
        self._most_seconds = most_seconds
        self._started = working_seconds()

    def check(self, seconds_needed: float, work: str) -> None:
        """Raises `NotAnalysableError` unless there is time for `work`."""
        if seconds_needed > self.seconds_left:
            message = (
                f"{work} would take about {seconds_needed:,.0f} s more, and this service allows "
                f"{self._most_seconds:g} s in all. Run the job with paretoforge.optimize, whose result has "
                "no such limit, or have the operator raise PARETOFORGE_MAX_QUERY_SECONDS."
            )
            raise NotAnalysableError(Fault("", message))

    @property
    def seconds_left(self) -> float:
        return self._most_seconds - (working_seconds() - self._started)


def sampled(
    evaluate: Callable[[int], Floats],
    *,
    fewest: int,
    wanted: int,
    at_once: int,
    patience: Patience,
    usual_seconds: float = USUAL_SECONDS,
) -> Floats:
    """The rows of `evaluate(count)`, called for up to `wanted` rows in all and `at_once` at a time.

    The total doubles from 1. Once it has reached `fewest`, it stops short of `usual_seconds`. Raises
    `NotAnalysableError` if there is no time for `fewest`.
    """
    blocks: list[Floats] = []
    n_done, spent, row_seconds = 0, 0.0, math.inf
    while n_done < wanted:
        count = min(max(n_done, 1), wanted - n_done)
        if n_done >= fewest:
            if count * row_seconds > min(usual_seconds - spent, patience.seconds_left):
                break
        elif n_done:
            is_out_of_time = count * row_seconds > patience.seconds_left
            if spent > _TRUSTED_SECONDS or is_out_of_time:
                patience.check((fewest - n_done) * row_seconds, f"Evaluating {fewest:,} designs")
        started = working_seconds()
        blocks += [evaluate(min(at_once, count - first)) for first in range(0, count, at_once)]
        seconds = working_seconds() - started
        if n_done:  # The first call may load libraries.
            spent += seconds
        n_done += count
        row_seconds = min(row_seconds, seconds / count)  # Any one call may have been held up.
    return np.concatenate(blocks)
