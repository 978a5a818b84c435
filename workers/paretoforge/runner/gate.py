"""Stands between an algorithm and evaluation. It repairs designs, and lets only new ones pass.

A design of an external problem must also meet the formula constraints.
"""

import functools
from dataclasses import dataclass, field

import numpy as np

from paretoforge.operators.random import Random, permutation
from paretoforge.runner.evaluation import Evaluations, with_known_constraints
from paretoforge.runner.repair.repair import Repair
from paretoforge.runner.repeats import RepeatFilter
from paretoforge.runner.screen import Screen
from paretoforge.specs.job import Spec
from paretoforge.storage.typed import Versioned
from paretoforge.support.arrays import Bools, Floats, Ints

#: In a space this small, every algorithm is kept from repeats, so that the run can end by trying everything.
_SMALL_SPACE = 100_000
#: Real bounds that differ only by rounding hold few designs. This many batches with no new one end the run.
_MOST_EMPTY_BATCHES = 20
_MOST_ANCHORS = 64
#: How often a design is nudged and repaired, before any new and allowed one takes its place.
_REPAIRS = 3
_ROUNDS_OF_RELATIVES, _RELATIVES = 20, 1000


@dataclass
class GateState(Versioned):
    #: For moving designs, so that the algorithm's own numbers stay the same.
    random: Random
    #: The keys of the designs that must not be repeated.
    seen: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    #: Whether huge ranges are searched on a stretched scale. The first release's genes are not.
    stretched: bool = True
    empty_batches: int = 0
    #: Genes of designs that meet the formula constraints: the latest that passed or were found.
    anchors: Floats = field(default_factory=lambda: np.empty((0, 0)))
    #: Whether designs are repaired. The first release's are not.
    repairs: bool = False


class Gate:
    def __init__(self, spec: Spec, state: GateState) -> None:
        problem = spec.problem
        self._state = state
        self.space = problem.space.stretched() if state.stretched else problem.space
        self._repeats = RepeatFilter(self.space, state.seen, state.random)
        has_formulas = problem.constraint_bounds.known.any()
        self._problem = problem
        rules = problem.rules if state.repairs else None
        self._repair = Repair(problem, rules, self.space, state.random) if rules else None
        self._rounding = problem.rounding if state.repairs else None
        self.screen = Screen(problem, self.space, state.random, self._rounding) if has_formulas else None
        self._avoids_repeats = _should_avoid_repeats(spec)
        self.moves_designs = bool(self._repair and self._repair.moves_designs)
        #: Whether every design passes as it is.
        self.is_open = not (self._avoids_repeats or self.moves_designs)

    @property
    def exhausted(self) -> bool:
        return self._repeats.exhausted or self._state.empty_batches >= _MOST_EMPTY_BATCHES

    def admit(self, genes: Floats, fixed: int) -> Ints:
        """Move the rows of `genes` that cannot pass, in place, and return the rows that now do.

        The first `fixed` rows are starting designs, which are never moved. Rows are left out only when the
        space runs out.
        """
        if self._repair:
            self._repair.apply(genes[fixed:])
        if not self._avoids_repeats:
            return np.arange(len(genes))
        if self.screen:
            rows = self._admit_screened(self.screen, genes, fixed)
        else:
            rows = self._repeats.renew(genes, fixed, self._mend)
            self._state.empty_batches = 0 if len(rows) else self._state.empty_batches + 1
        self._state.seen = self._repeats.seen
        return rows

    def repaired(self, genes: Floats) -> Floats:
        """A repaired copy, for an algorithm that judges candidates before it proposes one."""
        genes = genes.copy()
        if self._repair:
            self._repair.apply(genes)
        return genes

    def completed(self, values: Floats, evaluations: Evaluations) -> Evaluations:
        """With the constraints that a client does not report, and with errors of rounding forgiven."""
        evaluations = with_known_constraints(self._problem, values, evaluations)
        if not self._rounding:
            return evaluations
        if not self._problem.external:
            return evaluations._replace(g=self._rounding.forgive(values, evaluations.g))
        g, known = evaluations.g.copy(), self._problem.constraint_bounds.known
        g[:, known] = self._rounding.forgive(values, g[:, known])
        return evaluations._replace(g=g)

    def are_new(self, genes: Floats) -> Bools:
        return self._repeats.are_new(genes)

    def remember(self, genes: Floats) -> None:
        """Bar designs that were evaluated before the run."""
        self._repeats.remember(genes[self.are_new(genes)])
        self._state.seen = self._repeats.seen
        if self.screen:
            self._anchor(genes[self.screen.allows(genes)])

    def forget(self, genes: Floats) -> None:
        """Take back designs that passed, but that were never evaluated."""
        self._repeats.forget(genes)
        self._state.seen, self._state.empty_batches = self._repeats.seen, 0

    def _mend(self, genes: Floats, rows: Ints) -> None:
        if self._repair and self._repair.moves_designs:
            mended = genes[rows]
            self._repair.apply(mended, are_repeats=True)
            genes[rows] = mended

    def _admit_screened(self, screen: Screen, genes: Floats, fixed: int) -> Ints:
        passed = np.zeros(len(genes), bool)

        def try_rows(rows: Ints) -> Ints:
            """Pass those that are new, and return the movable rows that still wait."""
            rows = rows[self.are_new(genes[rows])]
            self._repeats.remember(genes[rows])
            passed[rows] = True
            return np.flatnonzero(~passed[fixed:]) + fixed

        allowed = screen.allows(genes)
        self._anchor(genes[allowed])
        waiting = try_rows(np.flatnonzero(allowed | (np.arange(len(genes)) < fixed)))
        for attempt in range(_REPAIRS if self.space.n_genes else 0):
            if not len(waiting):
                break
            if attempt:
                self._repeats.nudge(genes, waiting)
                self._mend(genes, waiting)
            broken = waiting[~screen.allows(genes[waiting])]
            if len(broken):
                genes[broken] = screen.repaired(genes[broken], self._anchors(screen))
            waiting = try_rows(waiting)
        if len(waiting):
            others = self._any_others(screen, len(waiting))
            genes[waiting[: len(others)]] = others
            if len(try_rows(waiting[: len(others)])):
                self._state.empty_batches = _MOST_EMPTY_BATCHES
        self._anchor(genes[passed & ~allowed & screen.allows(genes)])
        return np.flatnonzero(passed)

    def _any_others(self, screen: Screen, count: int) -> Floats:
        """Up to `count` designs that are allowed and new. Fewer mean that no more can be found."""
        if self.space.size <= _SMALL_SPACE:
            return self._drawn(self._all_allowed[self.are_new(self._all_allowed)], count)
        found = np.empty((0, self.space.n_genes))
        for round_ in range(_ROUNDS_OF_RELATIVES):
            if round_ % 5 == 4:  # The anchors' own surroundings are used up.
                found = np.concatenate((found, self._searched(screen)))
            found = np.concatenate((found, screen.relatives(self._anchors(screen), _RELATIVES)))
            found = found[self.are_new(found)]
            if len(found) >= count:
                break
        return self._drawn(found, count)

    def _anchors(self, screen: Screen) -> Floats:
        """One or two anchors would draw every repair into one corner, so more are sought."""
        if len(self._state.anchors) < _MOST_ANCHORS // 4:
            found = self._all_allowed if self.space.size <= _SMALL_SPACE else self._searched(screen)
            self._anchor(self._drawn(found, _MOST_ANCHORS))
        return self._state.anchors

    def _searched(self, screen: Screen) -> Floats:
        genes = screen.search()
        allowed = screen.allows(genes)
        if not allowed.any() and not len(self._state.anchors):
            raise screen.refusal(genes)
        return genes[allowed] if allowed.any() else self._state.anchors

    @functools.cached_property
    def _all_allowed(self) -> Floats:
        assert self.screen
        genes = self._repeats.every_design()
        allowed = self.screen.allows(genes)
        if not allowed.any():
            raise self.screen.refusal(genes)
        return genes[allowed]

    def _anchor(self, genes: Floats) -> None:
        state = self._state
        if len(state.anchors):
            genes = np.concatenate((state.anchors, genes))
        state.anchors = genes[-_MOST_ANCHORS:].copy()

    def _drawn(self, genes: Floats, count: int) -> Floats:
        return genes[permutation(self._state.random, len(genes))[:count]]


def _should_avoid_repeats(spec: Spec) -> bool:
    space = spec.problem.space
    if spec.problem.external or space.size <= _SMALL_SPACE:
        return True
    return spec.algorithm.avoids_repeats and space.is_discrete
