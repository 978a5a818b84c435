"""Rules, which are limits on weighted sums of quantities, and the columns that can be moved to keep them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.designs.variables.binary import BinaryVariable
from paretoforge.designs.variables.integer import IntegerVariable
from paretoforge.designs.variables.real import RealVariable
from paretoforge.designs.variables.simplex import SimplexVariable
from paretoforge.support.arrays import Floats, Ints

#: Each quantity's coefficient.
Terms: TypeAlias = dict[int, float]

#: A sum is taken to be exact only to this share of the sizes of its terms.
ROUNDING = 1e-13
#: Projection solves a system with an equation for each rule, so it keeps at most this many.
MOST_PROJECTED = 600
#: A range that leaves a linear sum less than this share of its reach is as hard to hit as an equality.
_NARROW = 1e-3


class Rule(NamedTuple):
    """The sum of `terms` must lie from `lower` to `upper`. A constraint holds when all its rules do."""

    #: Its constraint's place among those that are formulas.
    constraint: int
    terms: Terms
    lower: float
    upper: float
    #: For an equality, the sum to aim at. The limits then lie a tolerance away from it.
    target: float | None = None
    #: Whether a sum that equals `upper` breaks it.
    is_strict: bool = False
    #: Whether the user wrote it with "==".
    is_equation: bool = False
    #: Whether an earlier rule sets the same limits on the same sum.
    is_mirror: bool = False

    @property
    def is_two_sided(self) -> bool:
        """Whether it is an equality or a range. Every rule has an upper limit."""
        return self.lower > -np.inf


@dataclass(frozen=True, eq=False)
class Rules:
    #: Inequalities that limit one sum from both sides each have both limits here, but not in `written`.
    rules: Sequence[Rule]
    written: Sequence[Rule]
    #: Each objective's terms in the user's sign, if all objectives are linear. Otherwise empty.
    objectives: Sequence[Terms]
    n_columns: int
    #: For each quantity of a rule or a simplex, the real variables' columns with which it changes smoothly.
    reals: Mapping[int, frozenset[int]]
    #: Gives the wanted quantities for rows of values.
    compute: Callable[[Floats, Ints], Floats]
    #: The places of the constraints that demand an equality of real variables which is not kept.
    unkept: Sequence[int]

    def is_linear(self, rule: Rule) -> bool:
        return max(rule.terms, default=0) < self.n_columns

    def reals_of(self, rule: Rule) -> set[int]:
        return set().union(*(self.reals[quantity] for quantity in rule.terms))

    def is_linear_in_reals(self, rule: Rule) -> bool:
        """Whether no nonlinear part of it changes smoothly with a real variable."""
        return not any(self.reals[quantity] for quantity in rule.terms if quantity >= self.n_columns)

    @property
    def kept_by_reals(self) -> list[Rule]:
        """Those that real variables are moved onto."""
        movable = filter(self.reals_of, self.rules)
        return [rule for rule in movable if rule.is_two_sided or self.is_linear_in_reals(rule)]


def real_columns(space: Space) -> Ints:
    """The columns that can take any value between two bounds that differ."""
    return _columns_of(space, (RealVariable, SimplexVariable))


def whole_columns(space: Space) -> Ints:
    """The columns that can always take each whole number between two bounds that differ."""
    columns = _columns_of(space, (BinaryVariable, IntegerVariable))
    return columns[~np.isin(columns, conditional_columns(space))]


def conditional_columns(space: Space) -> list[int]:
    placed = [at for variable, at, _ in space.placed_genes if variable.name in space.conditions]
    return [column for at in placed for column in range(at.start, at.stop)]


def curved_columns(space: Space) -> list[int]:
    """Those of real variables on a logarithmic or a stretched scale."""
    return [
        column
        for variable, at, _ in space.placed_genes
        if isinstance(variable, RealVariable)
        for column, element in enumerate(variable.elements, at.start)
        if element.coding
    ]


def simplex_rules(space: Space) -> list[Rule]:
    """That each simplex sums to its total. They belong to no constraint."""
    return [
        Rule(-1, dict.fromkeys(range(at.start, at.stop), 1.0), variable.total, variable.total, variable.total)
        for variable, at, _ in space.placed_genes
        if isinstance(variable, SimplexVariable)
    ]


def reach(terms: Terms, space: Space) -> tuple[float, float]:
    """The least and the greatest sum of linear terms that the variables' bounds allow."""
    with np.errstate(all="ignore"):
        ends = np.array([bound[list(terms)] for bound in space.bounds]) * list(terms.values())
        return float(ends.min(axis=0).sum()), float(ends.max(axis=0).sum())


def is_equality(rule: Rule, space: Space) -> bool:
    """Whether it is one, or a range that may be as narrow."""
    if not rule.is_two_sided:
        return False
    if rule.target is not None or max(rule.terms, default=0) >= space.n_columns:
        return True
    least, most = reach(rule.terms, space)
    return rule.upper - rule.lower <= _NARROW * (most - least)


def _columns_of(space: Space, kinds: tuple[type, ...]) -> Ints:
    is_of_kind = np.zeros(space.n_columns, bool)
    for variable, at, _ in space.placed_genes:
        is_of_kind[at] = isinstance(variable, kinds)
    return space.gene_columns[is_of_kind[space.gene_columns]]
