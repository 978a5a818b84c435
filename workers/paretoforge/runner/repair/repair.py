"""Decides which of a problem's rules are kept by moving designs, and by what means."""

from collections.abc import Sequence

from paretoforge.designs.objectives import signs_of
from paretoforge.designs.space import Space
from paretoforge.operators.random import Random
from paretoforge.problems.base import Problem
from paretoforge.problems.rules.rule import Rule, Rules, is_equality, reach, whole_columns
from paretoforge.runner.repair.packing import Packing
from paretoforge.runner.repair.projection import Projection
from paretoforge.runner.repair.selection import MOST_EXTERNAL_WORK, MOST_WORK, selected
from paretoforge.support.arrays import Floats


class Repair:
    """Keeps linear rules and equalities. Other inequalities are left to the algorithm, or to the screen."""

    def __init__(self, problem: Problem, rules: Rules, space: Space, random: Random) -> None:
        self._random = random
        self._packing = _packing(problem, rules, space)
        kept = rules.kept_by_reals
        # The screen mends an external problem's inequalities, and leaves some designs inside them.
        is_screened = problem.external and not any(is_equality(rule, space) for rule in kept)
        self._projection = None if is_screened else projection_onto(kept, problem, space)

    @property
    def moves_designs(self) -> bool:
        return bool(self._packing or self._projection)

    def apply(self, genes: Floats, *, are_repeats: bool = False) -> None:
        """Move every row that needs it, in place."""
        if self._packing and len(genes):
            self._packing.apply(genes, self._random, are_repeats=are_repeats)
        if self._projection and len(genes):
            self._projection.apply(genes, self._random)


def projection_onto(wanted: Sequence[Rule], problem: Problem, space: Space) -> Projection | None:
    """Each of `wanted` must change with some real variable."""
    assert problem.rules
    most_work = MOST_EXTERNAL_WORK if problem.external else MOST_WORK
    kept = selected(wanted, problem.rules, space, most_work)
    return Projection(space, problem.rules, kept) if kept else None


def _packing(problem: Problem, rules: Rules, space: Space) -> Packing | None:
    whole = set(whole_columns(space).tolist())
    linear = [rule for rule in rules.rules if rules.is_linear(rule) and not whole.isdisjoint(rule.terms)]
    packed = [_on_columns(rule, whole, space) for rule in linear]
    packed = [rule for rule in packed if _can_break(rule, space)]
    if not packed:
        return None
    signs = signs_of(problem.objectives)
    gains = [
        {column: -sign * coefficient for column, coefficient in terms.items()}
        for sign, terms in zip(signs, rules.objectives, strict=False)
    ]
    others = set(space.gene_columns.tolist()) - whole
    is_all_known = all(map(rules.is_linear, rules.rules)) and all(
        others.isdisjoint(rule.terms) for rule in linear
    )
    return Packing(space, packed, gains, fills=is_all_known and not space.conditions)


def _on_columns(rule: Rule, columns: set[int], space: Space) -> Rule:
    """What a linear rule demands of `columns`, if its other variables may be anywhere within their bounds."""
    least, most = reach({key: factor for key, factor in rule.terms.items() if key not in columns}, space)
    terms = {key: factor for key, factor in rule.terms.items() if key in columns}
    return rule._replace(terms=terms, lower=rule.lower - most, upper=rule.upper - least)


def _can_break(rule: Rule, space: Space) -> bool:
    least, most = reach(rule.terms, space)
    return least < rule.lower or most > rule.upper or (rule.is_strict and most == rule.upper)
