"""Finds the equalities that make real variables the shares of a total, as in a simplex."""

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.problems.base import Problem
from paretoforge.problems.rules.rule import curved_columns, real_columns, simplex_rules
from paretoforge.support.arrays import Floats, Ints


def totals_of(problem: Problem, space: Space) -> tuple[tuple[Ints, Floats], ...]:
    """`Shape.totals`: the linear equalities whose real variables all count with the same sign."""
    assert problem.rules
    in_simplexes = {column for rule in simplex_rules(space) for column in rule.terms}
    even = set(real_columns(space).tolist()) - set(curved_columns(space)) - in_simplexes
    lower, upper = space.bounds
    totals = []
    for rule in problem.rules.rules:
        if rule.target is None or rule.is_mirror or not problem.rules.is_linear(rule):
            continue
        columns = sorted(even.intersection(rule.terms))
        with np.errstate(over="ignore"):
            weights = (upper[columns] - lower[columns]) * [rule.terms[column] for column in columns]
        have_one_sign = (weights > 0).all() or (weights < 0).all()
        if len(columns) > 1 and have_one_sign and np.isfinite(weights).all():
            totals.append((space.gene_columns.searchsorted(columns), np.abs(weights)))
    return tuple(totals)
