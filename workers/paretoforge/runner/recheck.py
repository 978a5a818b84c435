"""The last check of a robust search: designs that its estimate flattered are not returned as feasible."""

import numpy as np

from paretoforge.designs.population import Solutions
from paretoforge.problems.base import Problem


def without_refuted(problem: Problem, found: dict[str, Solutions]) -> tuple[dict[str, Solutions], list[str]]:
    """The result's sets, and any warning. The population keeps such designs, marked as infeasible."""
    front = found["front"]
    if not problem.needs_recheck(front.values[np.lexsort(front.f.T[::-1])]):
        return found, []
    front = _rechecked(problem, front)
    if front.feasible.all():  # With more designs to count, a slow problem had time for fewer copies.
        return found, []
    warning = (
        f"A count among made copies showed {np.count_nonzero(~front.feasible):,} of the front's "
        f"{len(front):,} designs to be less reliable than was asked, so they do not count as feasible, and "
        "the archive holds only the front. A constraint fails in a way that the search's estimate missed, so "
        'better designs may exist. Write each limit as a smooth constraint of its own, not joined by "max" '
        'or "and".'
    )
    if front.feasible.any():
        front = front[front.feasible]
    # Checking a whole archive could take many times as long as the search did.
    checked = {"front": front, "population": _rechecked(problem, found["population"]), "archive": front}
    return checked, [warning]


def _rechecked(problem: Problem, solutions: Solutions) -> Solutions:
    rows = solutions.feasible
    g, violation = solutions.g.copy(), solutions.violation.copy()
    g[rows] = problem.rechecked(solutions.values[rows], g[rows])
    violation[rows] = problem.constraint_bounds.excess(g[rows])
    return Solutions(solutions.values, solutions.f, g, violation)
