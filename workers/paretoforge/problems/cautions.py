"""Warnings about declarations that are valid, but seldom do what their author expects."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from paretoforge.designs.space import Space
from paretoforge.designs.variables.base import with_columns
from paretoforge.errors import show, show_some
from paretoforge.problems.base import Problem
from paretoforge.problems.rules.rule import MOST_PROJECTED
from paretoforge.support.arrays import Floats, Json

#: An arrow, such as "->", is no comparison.
_COMPARISON = re.compile(r"\s*(<=|>=|=<|=>|==|!=|<>|(?<!-)>|<(?!-)|[=≤≥≦≧⩽⩾≠])\s*")
_AT_MOST = ("<=", "=<", "<", "≤", "≦", "⩽")
_AT_LEAST = (">=", "=>", ">", "≥", "≧", "⩾")
_EQUAL = ("==", "=")
_WORD = re.compile(r"(?<![\w.])[^\W\d]\w*")
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][+-]?\d+)?")
_SINGLE_TERM = re.compile(r"[\w.]+")
#: The fields that state a constraint's condition, which its name may then repeat.
_STATING = ("min", "max", "formula")
_MOST_EXPLAINED = 5
_LONGEST_SIDE = 60
_GENERAL_ADVICE = "Give the amount by which the condition is broken: for a <= b, that is a - b."

#: From this range on, a front that takes up less than `_SLIVER` of it may not have been searched closely.
_WIDE = 1e5
_SLIVER = 1e-3
#: A front of several objectives that has no more designs than this has collapsed.
_COLLAPSED_FRONT = 3
_RANGE_ADVICE = 'Narrow the bounds to the values that can matter or, for positive reals, use "scale": "log".'


def condition_warnings(declaration: Json, *, takes_formulas: bool) -> list[str]:
    """For a problem that code evaluates, whose names are never read as formulas."""
    variables = {entry["name"] for entry in declaration["variables"]} if takes_formulas else set()
    unstated = [entry for entry in declaration["constraints"] if entry.keys().isdisjoint(_STATING)]
    constraints = [entry for entry in unstated if _is_condition(entry["name"])]
    objectives = [entry for entry in declaration["objectives"] if _is_condition(entry["name"])]
    warnings = [_about_constraint(entry, variables) for entry in constraints[:_MOST_EXPLAINED]]
    warnings += [_about_objective(entry) for entry in objectives[:_MOST_EXPLAINED]]
    others = constraints[_MOST_EXPLAINED:] + objectives[_MOST_EXPLAINED:]
    if others:
        names = show_some([entry["name"] for entry in others])
        warnings.append(f"Likewise, no condition is read from {names}.")
    return warnings


def equality_warnings(names: Sequence[str], remedy: str) -> list[str]:
    """`names` are the equality constraints on real variables."""
    if not names:
        return []
    return [
        f"An equality on real variables ({show_some(names)}) leaves the search almost no room, so the front "
        f"may be incomplete or far from the best. {remedy}"
    ]


def unkept_warnings(problem: Problem) -> list[str]:
    """For the formulas with an equality that designs are not moved onto."""
    places = problem.rules.unkept if problem.rules else []
    remedy = (
        f'Designs are moved onto at most {MOST_PROJECTED} equalities, and not onto one within "or" or "any". '
        "Let a binary or choice variable pick the case, or solve for a variable."
    )
    return equality_warnings([problem.formula_constraints[place] for place in places], remedy)


def huge_range_warnings(space: Space) -> list[str]:
    """For bounds far wider than the values that can matter, as when 1e20 stands for "no limit"."""
    names = [variable.name for variable in space.variables if variable.is_huge]
    if not names:
        return []
    finding = f"The bounds of {show_some(names)} are so wide that the search may miss the best values."
    return [f"{finding} {_RANGE_ADVICE}"]


def sliver_warnings(problem: Problem, values: Floats) -> list[str]:
    """For a final front that sits in a sliver of every wide range: next to zero, or in very few designs."""
    if not len(values) or huge_range_warnings(problem.space):
        return []
    # What the problem already warns of, such as an equality, is the likelier cause of a collapse.
    collapsed = len(problem.objectives) > 1 and len(values) <= _COLLAPSED_FRONT and not problem.warnings
    names = []
    for variable, columns in with_columns(problem.space.variables):
        if variable.even_span < _WIDE:
            continue
        block = values[:, columns]
        extent = np.ptp(block, axis=0) if collapsed else np.abs(block)
        if extent.max() >= _SLIVER * variable.even_span:
            return []
        names.append(variable.name)
    if not names:
        return []
    finding = f"The front lies within a thousandth of the range of {show_some(names)}"
    return [f"{finding}, where the search is coarse, so it may be far from the best. {_RANGE_ADVICE}"]


def _split(name: str) -> list[str]:
    """The sides of the comparisons in `name`, with the operators between them. Full-width ones count too."""
    return _COMPARISON.split(unicodedata.normalize("NFKC", name).strip())


def _is_condition(name: str) -> bool:
    parts = _split(name)
    return len(parts) > 1 and parts[0] != "" and parts[-1] != ""


def _about_constraint(entry: Json, variables: set[str]) -> str:
    holds = f"within {entry['tolerance']:g} of 0" if "tolerance" in entry else "at most 0"
    return (
        f"The constraint {show(entry['name'])} is only a name, and no condition is read from it. "
        f"It holds when the value that you give is {holds}. {_what_to_give(entry)} "
        f"{_how_to_state(entry['name'], variables)}"
    )


def _about_objective(entry: Json) -> str:
    return (
        f"The objective {show(entry['name'])} is only a name, and no condition is read from it. "
        f"The value that you give is {entry['sense']}d. A limit needs a constraint, which holds when its "
        f"value is at most 0. {_what_to_give(entry)}"
    )


def _what_to_give(entry: Json) -> str:
    parts = _split(entry["name"])
    if any(part.count("(") != part.count(")") for part in parts):  # As in "stress (<= 180)".
        return _GENERAL_ADVICE
    if len(parts) == 3:
        left, operator, right = parts
        if operator in _AT_MOST:
            return f"Give {_difference(left, right)}."
        if operator in _AT_LEAST:
            return f"Give {_difference(right, left)}."
        if operator in _EQUAL and "tolerance" in entry:
            return f"Give {_difference(left, right)}."
        if operator in _EQUAL:
            return f'Give {_difference(left, right)}, and set the constraint\'s "tolerance".'
    if len(parts) == 5:
        low, first_operator, middle, second_operator, high = parts
        if first_operator in _AT_MOST and second_operator in _AT_MOST:
            return f"Give the larger of {_difference(low, middle)} and {_difference(middle, high)}."
    return _GENERAL_ADVICE


def _how_to_state(name: str, variables: set[str]) -> str:
    """`variables` are those that a formula could use."""
    parts = _split(name[: 4 * _LONGEST_SIDE])
    words = set(_WORD.findall(name))
    if words and words <= variables:
        return 'Or, since it uses only variables, give it as the constraint\'s "formula".'
    if len(parts) == 3 and parts[1] in (*_AT_MOST, *_AT_LEAST) and _NUMBER.fullmatch(parts[2]):
        limit = "max" if parts[1] in _AT_MOST else "min"
        entry = f'{{"name": {show(parts[0])}, "{limit}": {parts[2]}}}'
        advice = f"Or report the quantity itself, and declare {entry}."
    else:
        advice = 'Or report the quantity itself, and give the constraint a "min" or a "max".'
    return f'{advice} A condition on the variables alone can be its "formula".' if variables else advice


def _difference(first: str, second: str) -> str:
    first, second = first[:_LONGEST_SIDE], second[:_LONGEST_SIDE]
    return f"{first} - {second}" if _SINGLE_TERM.fullmatch(second) else f"{first} - ({second})"
