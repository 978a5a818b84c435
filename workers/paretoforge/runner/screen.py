"""Finds designs that meet the constraints that are formulas of the variables alone."""

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.errors import Fault, NoAllowedDesignError
from paretoforge.operators.random import Random, uniform_matrix
from paretoforge.problems.base import Problem
from paretoforge.problems.rules.rounding import Rounding
from paretoforge.runner.repair.repair import projection_onto
from paretoforge.support.arrays import Bools, Floats, Ints

#: The search for the first allowed designs, by differential evolution. It ends early once it has enough.
_SEARCHERS, _GENERATIONS, _RESTARTS, _ENOUGH = 128, 300, 3, 32
_LEAST_ROOM = 1e-7
_HALVINGS = 12
_ANCHOR_DRAWS = 4
_MOST_NAMED = 5


def known_excesses(problem: Problem, values: Floats) -> Floats:
    """By how much each design breaks each formula: 0 if it holds, and infinite if it has no value."""
    with np.errstate(all="ignore"):
        g = problem.known_constraints(np.ascontiguousarray(values))
    return np.where(np.isfinite(g), np.maximum(g, 0), np.inf)


def known_names(problem: Problem, broken: Bools) -> str:
    """The formula constraints that `broken` marks, for a message."""
    columns = np.flatnonzero(problem.constraint_bounds.known)[broken]
    names = [problem.constraints[column] for column in columns[:_MOST_NAMED]]
    return ", ".join(names) + (" and more" if len(columns) > _MOST_NAMED else "")


class Screen:
    """Works on genes. An *allowed* design meets every formula, and an *anchor* is one that is known to."""

    def __init__(self, problem: Problem, space: Space, random: Random, rounding: Rounding | None) -> None:
        self._problem = problem
        self._space = space
        self._random = random
        self._rounding = rounding
        self._projection = None
        if rules := problem.rules:
            self._projection = projection_onto(list(filter(rules.reals_of, rules.rules)), problem, space)

    def excess(self, genes: Floats) -> Floats:
        return self._excesses(genes).sum(axis=1)

    def allows(self, genes: Floats) -> Bools:
        return self.excess(genes) == 0

    def search(self) -> Floats:
        """Designs from all over the space: some of them allowed, if it finds any, or else the closest."""
        tried = []
        for _ in range(_RESTARTS):
            genes = self._evolve()
            if np.count_nonzero(self.allows(genes)) < _ENOUGH:
                genes = self._projected(genes[:_ENOUGH])
            tried.append(genes)
            if self.allows(genes).any():
                break
        return np.concatenate(tried)

    def refusal(self, tried: Floats) -> NoAllowedDesignError:
        excesses = self._excesses(tried)
        closest = excesses[excesses.sum(axis=1).argmin()]
        message = (
            "No design was found that meets every formula, so none was run. The closest breaks "
            f"{known_names(self._problem, closest > 0)}. Check the formulas and the variables' bounds."
        )
        return NoAllowedDesignError(Fault("problem.constraints", message))

    def repaired(self, genes: Floats, anchors: Floats) -> Floats:
        """For each row that is not allowed, an allowed design near it."""
        near = self._near_anchors(genes, anchors)
        edge = self._projected(genes)
        missed = ~self.allows(edge)
        if missed.any():
            edge[missed] = self._bisect(genes[missed], near[missed])

        # The best designs often lie on the edge, but not all should. Half bounce back towards their anchor.
        draws = uniform_matrix(self._random, len(genes), 2)
        overstep = np.linalg.norm(genes - edge, axis=1)
        room = np.linalg.norm(near - edge, axis=1)
        share = draws[:, 0] * np.minimum(overstep / np.maximum(room, _LEAST_ROOM), 1)
        inside = edge + share[:, None] * (near - edge)
        bounces = (draws[:, 1] < 0.5) & self.allows(inside)
        return np.where(bounces[:, None], inside, edge)

    def relatives(self, anchors: Floats, count: int) -> Floats:
        """The allowed ones of `count` variations of anchors. Several genes move at once, as sums need."""
        base, a, b = (anchors[self._rows(count, len(anchors))] for _ in range(3))
        n_genes = anchors.shape[1]
        stepped = (base + a - b).clip(0, 1)
        redrawn = uniform_matrix(self._random, count, n_genes) < min(2 / max(n_genes, 1), 0.5)
        mutated = np.where(redrawn, uniform_matrix(self._random, count, n_genes), base)
        genes = np.where(np.arange(count)[:, None] % 2, stepped, mutated)
        return genes[self.allows(genes)]

    def _excesses(self, genes: Floats) -> Floats:
        values = self._space.decode(genes)
        excesses = known_excesses(self._problem, values)
        return self._rounding.forgive(values, excesses) if self._rounding else excesses

    def _rows(self, count: int, n_rows: int) -> Ints:
        return (uniform_matrix(self._random, count, 1)[:, 0] * n_rows).astype(np.int64)

    def _evolve(self) -> Floats:
        """Searchers, the least excess first. One that is allowed stays put, which keeps them apart."""
        size = _SEARCHERS, self._space.n_genes
        genes = uniform_matrix(self._random, *size)
        excesses = self._excesses(genes)
        # Each formula's typical excess, so that formulas in any units weigh alike.
        scales = np.array([_typical(column) for column in excesses.T])
        badness = (excesses / scales).sum(axis=1)
        for _ in range(_GENERATIONS):
            if np.count_nonzero(badness == 0) >= _ENOUGH:
                break
            leaders = badness.argsort(kind="stable")[self._rows(_SEARCHERS, _SEARCHERS // 4)]
            a, b = (genes[self._rows(_SEARCHERS, _SEARCHERS)] for _ in range(2))
            weight, crossing = np.hsplit(uniform_matrix(self._random, _SEARCHERS, 2), 2)
            moved = genes + (0.3 + 0.6 * weight) * (genes[leaders] - genes + a - b)
            rivals = np.where(uniform_matrix(self._random, *size) < 0.2 + crossing, moved, genes).clip(0, 1)
            # A formula that is only true or false gives no direction, so some rivals are drawn afresh.
            rivals[::4] = uniform_matrix(self._random, *rivals[::4].shape)
            rival_badness = (self._excesses(rivals) / scales).sum(axis=1)
            wins = (rival_badness <= badness) & (badness > 0)
            genes[wins], badness[wins] = rivals[wins], rival_badness[wins]
        return genes[badness.argsort(kind="stable")]

    def _projected(self, genes: Floats) -> Floats:
        """A copy whose real genes are moved onto every formula. Halving cannot follow an equality."""
        genes = genes.copy()
        if self._projection:
            self._projection.apply(genes, self._random)
        return genes

    def _near_anchors(self, genes: Floats, anchors: Floats) -> Floats:
        """For each row, the nearest of a few anchors."""
        drawn = anchors[self._rows(len(genes) * _ANCHOR_DRAWS, len(anchors))]
        drawn = drawn.reshape(len(genes), _ANCHOR_DRAWS, genes.shape[1])
        nearest = np.linalg.norm(drawn - genes[:, None], axis=2).argmin(axis=1)
        return drawn[np.arange(len(genes)), nearest]

    def _bisect(self, outside: Floats, inside: Floats) -> Floats:
        for _ in range(_HALVINGS):
            middle = 0.5 * (outside + inside)
            allowed = self.allows(middle)[:, None]
            outside, inside = np.where(allowed, outside, middle), np.where(allowed, middle, inside)
        return inside


def _typical(excesses: Floats) -> float:
    broken = excesses[np.isfinite(excesses) & (excesses > 0)]
    return float(np.median(broken)) if len(broken) else 1.0
