"""An external job's results as arrays, and the choice of those that a model learns from."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.problems.external import ExternalProblem
from paretoforge.problems.table import NEVER_TOLD
from paretoforge.results.trials import TrialItem
from paretoforge.support.arrays import Floats, Ints

#: A longer table is read in this many stretches, spread evenly from its start to its end.
_N_STRETCHES, _STRETCH = 8, 625


class Table(NamedTuple):
    """The trials that have results."""

    values: Floats
    #: The objectives, and then the constraints without a formula as they were reported.
    y: Floats
    n_failed: int


def stretches_to_read(first: int, end: int) -> list[range]:
    """Of the trials with ids from `first` to before `end`, few enough to be read in a second."""
    if end - first <= _N_STRETCHES * _STRETCH:
        return [range(first, end)]
    room = end - first - _STRETCH
    starts = [first + room * stretch // (_N_STRETCHES - 1) for stretch in range(_N_STRETCHES)]
    return [range(start, start + _STRETCH) for start in starts]


def table_of(problem: ExternalProblem, trials: Iterable[TrialItem]) -> Table:
    designs, rows, n_failed = [], [], 0
    for trial in trials:
        if trial["f"] is not None:
            designs.append(trial["x"])
            rows.append([*trial["f"].values(), *(trial["g"] or {}).values()])
        elif trial["failed"] not in (None, NEVER_TOLD):
            n_failed += 1
    n_outputs = len(problem.objectives) + len(problem.reported_constraints)
    return Table(problem.space.parse(designs), np.array(rows, float).reshape(-1, n_outputs), n_failed)


def with_design(problem: ExternalProblem, table: Table, values: Floats, outputs: Floats) -> Table:
    """The table with a row of the result, which it lacks if only part of a long table was read."""
    y = outputs[np.append(np.ones(len(problem.objectives), bool), ~problem.constraint_bounds.known)]
    if (table.values == values).all(axis=1).any() or not np.isfinite(y).all():
        return table
    # A result has only an equality's distance beyond its tolerance, which is near enough without its sign.
    y = y + np.nan_to_num(equality_tolerances(problem))
    return Table(np.vstack((table.values, values)), np.vstack((table.y, y)), table.n_failed)


def equality_tolerances(problem: ExternalProblem) -> Floats:
    """For each column of a table's `y`, the `tolerance` that makes it an equality, or else NaN."""
    reported = [entry for entry in problem.spec["constraints"] if "formula" not in entry]
    of_objectives = [math.nan] * len(problem.objectives)
    return np.array(of_objectives + [entry.get("tolerance", math.nan) for entry in reported])


def points_of(space: Space, values: Floats) -> Floats:
    """Designs within the bounds as places in the unit cube, with a column for each gene.

    A number is placed by its value, even if it has levels, since a tolerance takes it off them.
    """
    points = space.encode(values)
    stepped = space.gene_columns[space.levels > 0]
    lower, upper = (bound[stepped] for bound in space.bounds)
    points[:, space.levels > 0] = (values[:, stepped] - lower) / (upper - lower)
    return points


def spread_out(points: Floats, count: int, first: Ints) -> Ints:
    """Up to `count` distinct rows: `first`, and then each time the row that is farthest from those taken.

    A search piles its trials up near the front, and a model of the whole space needs the others more.
    """
    norms = np.einsum("ij,ij->i", points, points)
    gaps = np.full(len(points), np.inf)
    taken: list[int] = []
    while len(taken) < min(count, len(points)):
        row = int(first[len(taken)]) if len(taken) < len(first) else int(gaps.argmax())
        taken.append(row)
        np.minimum(gaps, np.abs(norms - 2 * (points @ points[row]) + norms[row]), out=gaps)
        gaps[row] = -1
    return np.array(taken)
