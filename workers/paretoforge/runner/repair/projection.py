"""Moves a design's real variables onto rules, as short a way as it can, within their bounds.

The move is worked out in values, where linear rules are linear whatever the variables' scales, but it is
measured in genes. Other variables keep their values, and so only shift the rules. Nonlinear rules are met by
Newton's method: each round projects onto their tangents.

Optima often lie on many bounds at once, and the nearest point would lift every variable off its bound by a
little. So a variable on a bound is held there, and only as many are let go, at random, as the rules need.
"""

from collections.abc import Sequence

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.operators.random import Random, uniform_matrix
from paretoforge.problems.rules.rule import ROUNDING, Rule, Rules, curved_columns
from paretoforge.problems.rules.sums import Sums, least_sizes
from paretoforge.runner.repair.polytope import GOAL, project
from paretoforge.runner.repair.slopes import Slopes
from paretoforge.support.arrays import Bools, Floats

#: The strongest hold on a variable that lies on a bound, in genes.
_HOLD = 1.0
_MOST_ROUNDS, _MOST_RETREATS = 60, 10
#: The step of a gene by which the slope of its scale is found.
_GENE_PROBE = 1e-4


class Projection:
    def __init__(self, space: Space, rules: Rules, kept: Sequence[Rule]) -> None:
        """Each of `kept` must change with some real variable."""
        self._space = space
        self._columns = np.array(sorted(set().union(*map(rules.reals_of, kept))), dtype=np.int64)
        self._genes = space.gene_columns.searchsorted(self._columns)
        lower, upper = space.bounds
        self._box = np.array([lower, upper, least_sizes(space)]).take(self._columns, axis=1)
        self._limits = np.array([_aim(rule) for rule in kept]).T.copy()
        self._slopes = Slopes(rules, [rule.terms for rule in kept], self._columns)
        moving = set(self._columns.tolist())
        others = [{key: rule.terms[key] for key in rule.terms if key not in moving} for rule in kept]
        self._others = Sums(space, rules, others) if any(others) else None
        self._sums = None if self._slopes.are_constant else Sums(space, rules, [rule.terms for rule in kept])
        self._curved = np.flatnonzero(np.isin(self._columns, curved_columns(space)))

    def apply(self, genes: Floats, random: Random) -> None:
        """Move the rows that break a rule, in place. One that cannot meet them ends as near as it got."""
        values = self._space.decode(genes)
        scales = self._scales(genes)
        holds = _HOLD * uniform_matrix(random, len(genes), len(self._columns))
        points = values.take(self._columns, axis=1)
        if self._sums:
            moved = self._follow(self._sums, values.copy(), points, scales, holds)
        else:
            table = self._slopes.table
            rest = (
                self._others.at(values)[0] if self._others else np.zeros((len(genes), self._limits.shape[1]))
            )
            moved = project(
                points, scales, holds, self._box, table, table.coefficients[None], rest, self._limits
            )
        rows = np.flatnonzero(moved & np.isfinite(points).all(axis=1))
        if len(rows):
            values = values[rows]
            values[:, self._columns] = points[rows]
            cells = rows[:, None], self._genes
            encoded = self._space.encode(values).take(self._genes, axis=1)
            if self._space.conditions:
                encoded = np.where(scales[rows] > 0, encoded, genes[cells])
            genes[cells] = encoded

    def _scales(self, genes: Floats) -> Floats:
        """By how much each value changes with its gene: one row for all designs, or one for each.

        It is 0 for an inactive variable, which therefore stays at rest.
        """
        scales = (self._box[1] - self._box[0])[None]
        if len(self._curved):
            at, columns = self._genes[self._curved], self._columns[self._curved]
            below, above = genes.copy(), genes.copy()
            below[:, at] = np.maximum(genes[:, at] - _GENE_PROBE, 0)
            above[:, at] = np.minimum(genes[:, at] + _GENE_PROBE, 1)
            rises = self._space.decode(above)[:, columns] - self._space.decode(below)[:, columns]
            scales = scales.repeat(len(genes), axis=0)
            scales[:, self._curved] = rises / (above[:, at] - below[:, at])
        if self._space.conditions:
            scales = scales * self._space.active(genes).take(self._genes, axis=1)
        return scales

    def _follow(self, sums: Sums, values: Floats, best: Floats, scales: Floats, holds: Floats) -> Bools:
        """Newton's method, which leaves each design's best point in `best`. Returns which have moved.

        A round that ends further from the rules is cut to a quarter.
        """
        count, table = len(values), self._slopes.table
        scales = np.broadcast_to(scales, best.shape)
        moved, retreats, least = np.zeros(count, bool), np.zeros(count, np.int64), np.full(count, np.inf)
        rows = np.arange(count)
        for round_ in range(_MOST_ROUNDS):
            points = values.take(self._columns, axis=1)
            totals, sizes = sums.at(values)
            misses = np.maximum(np.maximum(totals - self._limits[1], self._limits[0] - totals), 0)
            sizes += misses + 1e-300
            if not round_:
                first_sizes = sizes
            distance = (misses / first_sizes[rows]).sum(axis=1)
            error = (misses / sizes).max(axis=1)
            is_better = distance < least[rows]
            best[rows[is_better]], least[rows[is_better]] = points[is_better], distance[is_better]
            moved[rows[is_better]] = round_ > 0
            retreats[rows] = np.where(is_better, 0, retreats[rows] + 1)
            goes_on = np.where(is_better, error > 4 * GOAL, ~(error < ROUNDING / 4) & (round_ > 0))
            goes_on &= retreats[rows] <= _MOST_RETREATS
            if not goes_on.any():
                break

            points = best[rows] + 0.25 * (points - best[rows])
            ahead = np.flatnonzero(is_better & goes_on)
            if len(ahead):
                start, scale = points[ahead], scales[rows[ahead]]
                slopes = self._slopes.at(values[ahead], scale, self._box[1])
                rest = totals[ahead]
                np.subtract.at(rest.T, table.rows, (slopes * start[:, table.places]).T)
                project(start, scale, holds[rows[ahead]], self._box, table, slopes, rest, self._limits)
                points[ahead] = start
            values[:, self._columns] = points
            rows, values = rows[goes_on], values[goes_on]
        return moved


def _aim(rule: Rule) -> tuple[float, float]:
    if rule.target is not None:
        return rule.target, rule.target
    return rule.lower, rule.upper
