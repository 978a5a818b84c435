"""Refuses linear equalities that no design can meet. SciPy is loaded only if rules could contradict."""

from collections.abc import Sequence

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.errors import invalid, show_some
from paretoforge.problems.base import Problem
from paretoforge.problems.rules.rule import ROUNDING, Rule, Terms, conditional_columns, reach, simplex_rules
from paretoforge.support.arrays import Floats

#: A linear program that takes longer is given up, and the result names what stays broken.
_MOST_SECONDS = 2.0
#: A rule's weight in a proof counts as 0 below this.
_NEGLIGIBLE = 1e-9


def check_equalities(problem: Problem) -> None:
    """Raises `SpecError` only where it has a proof that some equality cannot hold."""
    rules, space = problem.rules, problem.space
    if rules is None:
        return
    # An inactive simplex has neither its total nor, perhaps, the least shares that the total implies.
    totals = simplex_rules(space)
    resting = {column for rule in totals for column in rule.terms}.intersection(conditional_columns(space))
    linear = [rule for rule in rules.written if rules.is_linear(rule) and resting.isdisjoint(rule.terms)]
    if not any(rule.is_equation for rule in linear):
        return
    for rule in linear:
        if rule.is_equation and (gap := _gap(rule, space)):
            name = show_some([problem.formula_constraints[rule.constraint]])
            message = f"The variables' bounds rule out {name}: its sides are always at least {gap:.6g} apart."
            raise invalid("constraints", f"{message} Check its numbers, or widen the bounds.")

    linear = [rule for rule in [*linear, *totals] if rule.terms and resting.isdisjoint(rule.terms)]
    weights = _proof(linear, space) if len(linear) > 1 else np.zeros(len(linear))
    involved = [rule for rule, weight in zip(linear, weights, strict=True) if weight]
    if not any(rule.is_equation for rule in involved):
        return
    combined = _combined(linear, weights)
    if _gap(combined, space):
        places = sorted({rule.constraint for rule in involved} - {-1})
        subject = show_some([problem.formula_constraints[place] for place in places])
        if any(rule.constraint < 0 for rule in involved):
            subject += " and the total of a simplex"
        where = " within the variables' bounds" if combined.terms else ""
        message = f"The constraints {subject} contradict each other: no design{where} meets them all."
        raise invalid("constraints", f"{message} Check their numbers, or drop one of them.")


def _gap(rule: Rule, space: Space) -> float:
    """By how much the nearest sum that the bounds allow misses the rule, or 0 if by rounding at most."""
    least, most = reach(rule.terms, space)
    aim = rule.target
    if least - rule.upper > ROUNDING * (abs(least) + abs(rule.upper)):
        return least - (rule.upper if aim is None else aim)
    if rule.lower - most > ROUNDING * (abs(most) + abs(rule.lower)):
        return (rule.lower if aim is None else aim) - most
    return 0.0


def _combined(rules: Sequence[Rule], weights: Floats) -> Rule:
    """The weighted sum of the rules, which holds wherever they all do, even if only up to rounding."""
    terms: Terms = {}
    sizes: Terms = {}
    upper = 0.0
    for rule, weight in zip(rules, weights.tolist(), strict=True):
        if weight:
            limit = weight * (rule.upper if weight > 0 else rule.lower)
            upper += limit + 2 * ROUNDING * abs(limit)
            for column, coefficient in rule.terms.items():
                terms[column] = terms.get(column, 0.0) + weight * coefficient
                sizes[column] = sizes.get(column, 0.0) + abs(weight * coefficient)
    left = {column: factor for column, factor in terms.items() if abs(factor) > ROUNDING * sizes[column]}
    return Rule(-1, left, -np.inf, upper)


def _proof(rules: Sequence[Rule], space: Space) -> Floats:
    """Weights by which the rules may add up to one that cannot hold (Farkas's lemma), or else zeros.

    They are the duals of the linear program that minimises the largest miss.
    """
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, hstack, vstack

    units = np.array([max(map(abs, rule.terms.values())) for rule in rules])
    rows = np.repeat(np.arange(len(rules)), [len(rule.terms) for rule in rules])
    columns = [column for rule in rules for column in rule.terms]
    entries = np.array([factor for rule in rules for factor in rule.terms.values()]) / units[rows]
    matrix = csr_array((entries, (rows, columns)), shape=(len(rules), space.n_columns))
    two_sided = np.flatnonzero([rule.is_two_sided for rule in rules])
    sources = np.concatenate((np.arange(len(rules)), two_sided))
    with np.errstate(all="ignore"):
        limits = np.array([*(rule.upper for rule in rules), *(-rules[at].lower for at in two_sided.tolist())])
        limits /= units[sources]
        # The solver's tolerances are absolute, so the variables are measured in a typical limit.
        typical = np.median(np.abs(limits[limits != 0])) if limits.any() else 1.0
        limits /= typical
        bounds = np.array(space.bounds).T / typical
    weights = np.zeros(len(rules))
    if not (np.isfinite(limits).all() and np.isfinite(bounds).all()):
        return weights
    solved = linprog(
        np.append(np.zeros(space.n_columns), 1.0),
        A_ub=hstack((vstack((matrix, -matrix[two_sided])), -np.ones((len(sources), 1)))),
        b_ub=limits,
        bounds=np.vstack((bounds, [0, np.inf])),
        options={"time_limit": _MOST_SECONDS},
    )
    if solved.success and solved.fun > 0:
        duals = -solved.ineqlin.marginals
        duals[duals < _NEGLIGIBLE] = 0
        duals[len(rules) :] *= -1
        np.add.at(weights, sources, duals)
    return weights / units
