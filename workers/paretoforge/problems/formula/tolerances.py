"""Narrows the default tolerance of an equality whose terms are so small that any design would meet it."""

from collections.abc import Callable
from typing import TypeVar

from paretoforge.designs.space import Space
from paretoforge.problems.formula.assembly import Assembly
from paretoforge.problems.rules.rule import Rule, reach

#: A default tolerance is at most this share of its equality's size.
_MOST_SHARE = 1e-3

AnyAssembly = TypeVar("AnyAssembly", bound=Assembly)


def with_fitted_tolerances(assemble: Callable[[], AnyAssembly], space: Space) -> AnyAssembly:
    """Sizes are known only once the formulas are compiled, so a narrower tolerance means compiling again.

    It is written into the constraint's entry like any default, and so is kept with the job.
    """
    assembly = assemble()
    rules = assembly.rules
    if rules is None:
        return assembly
    is_narrowed = False
    for rule in rules.written:
        entry = assembly.with_default_tolerance.get(rule.constraint)
        if entry is None or not rule.is_equation or not rules.reals_of(rule):
            continue
        tolerance = float(f"{_MOST_SHARE * _size(rule, space):.2g}")
        if 0 < tolerance < entry["tolerance"]:
            entry["tolerance"] = tolerance
            is_narrowed = True
    return assemble() if is_narrowed else assembly


def _size(rule: Rule, space: Space) -> float:
    """The greater of its constant and what its linear terms can sum to."""
    linear = {key: factor for key, factor in rule.terms.items() if key < space.n_columns}
    least, most = reach(linear, space)
    return max(abs(rule.target or 0.0), abs(least), abs(most))
