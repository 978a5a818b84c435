"""A job's `robust` field: checking it, and making the problem that it asks for."""

from paretoforge.designs.tolerances import Tolerances, load_tolerances
from paretoforge.errors import invalid, show, show_some, within
from paretoforge.problems.base import Problem
from paretoforge.problems.robust.problem import RobustProblem
from paretoforge.support.arrays import Json
from paretoforge.validation.schema import Anything, Number, Schema, load

#: A design is probed twice for each, and may be sampled in all of them.
_MOST_COLUMNS = 200
_OTHER_WAY = "Run the job without it, and then ask for the tolerance analysis of the designs that you like."


class RobustSchema(Schema):
    tolerances = Anything(
        'By variable, {"sd": 0.05} for a normal scatter or {"plus_minus": 0.2} for a uniform one.',
        required=True,
    )
    reliability = Number(
        "The least chance that a design meets all its constraints when it is made.",
        minimum=0.5,
        maximum=0.9999,
        load_default=0.99,
    )


def load_robust(given: object, problem: Problem) -> tuple[Json, Problem]:
    """The field's stored form, and the problem to search. Raises `SpecError`."""
    document = load(RobustSchema, given)
    if (problem_type := problem.spec["type"]) not in ("formula", "plugin"):
        raise invalid("", f"Needs a formula or plugin problem; got {show(problem_type)}. {_OTHER_WAY}")
    if not problem.constraints:
        fault = "The problem has no constraints, so every design stays feasible."
        raise invalid("", f"{fault} Add the limits that a made design must keep.")
    with within("tolerances"):
        tolerances = load_tolerances(document["tolerances"], problem.space)
        if (count := len(tolerances.columns)) > _MOST_COLUMNS:
            fault = f"At most {_MOST_COLUMNS} variables or elements may have one; got {count:,}."
            raise invalid("", f"{fault} Keep those that matter most.")
    robust = RobustProblem(problem, tolerances, document["reliability"])
    robust.warnings = [*robust.warnings, *_equality_warnings(problem, tolerances)]
    return document | {"tolerances": tolerances.document}, robust


def _equality_warnings(problem: Problem, tolerances: Tolerances) -> list[str]:
    """For equalities in variables that scatter, unless they are linear and have room for that."""
    if not problem.rules:
        return []
    scattered = set(tolerances.columns.tolist())
    upset = set()
    for rule in problem.rules.written:
        if not rule.is_equation or problem.rules.reals_of(rule).isdisjoint(scattered):
            continue
        room = (rule.upper - rule.lower) / 2
        if not problem.rules.is_linear(rule) or tolerances.greatest_shift(rule.terms) > room:
            upset.add(rule.constraint)
    if not upset:
        return []
    names = show_some([problem.formula_constraints[place] for place in sorted(upset)])
    return [
        f"A design that is made a little off seldom meets an equality ({names}), so none may be reliable. "
        'Give the constraint a "tolerance" that allows for the scatter. Shares can be a "simplex" variable, '
        "which keeps its total."
    ]
