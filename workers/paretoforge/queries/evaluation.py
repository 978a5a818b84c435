"""Evaluating designs that did not come from a job: `POST /v1/evaluations`."""

from typing import Annotated, NamedTuple, NotRequired, TypedDict

import numpy as np

from paretoforge.errors import invalid, within
from paretoforge.problems import build_problem
from paretoforge.problems.base import Problem
from paretoforge.problems.outputs import shown_quantities
from paretoforge.queries.finite import with_nulls
from paretoforge.queries.solutions import SolutionDocument, describe_solution
from paretoforge.results.document import OutputColumns
from paretoforge.results.fields import ListedObjective, Numbers, list_objectives
from paretoforge.results.report import ResultSet
from paretoforge.support.arrays import Floats
from paretoforge.validation.schema import Anything, Flag, Items, Schema, load

MOST_DESIGNS = 10_000
#: Details can be large (a table for every pipe), so by default only small requests get them.
MOST_DETAILED = 10
_MOST_OUTPUT_VALUES = 2_000_000


class EvaluationSchema(Schema):
    problem = Anything("As in a job.", required=True)
    x = Items(
        "Designs, each a row or an object keyed by variable.",
        Anything(),
        fewest=1,
        most=MOST_DESIGNS,
        required=True,
    )
    details = Flag(f"Whether to describe each design in full. By default, for up to {MOST_DETAILED} designs.")


class EvaluationRequest(NamedTuple):
    problem: Problem
    values: Floats
    wants_details: bool


class EvaluationDocument(TypedDict):
    variables: list[str]
    objectives: list[ListedObjective]
    constraints: list[str]
    f: list[Numbers]
    g: Annotated[list[Numbers], "Constraint values. One without `min` or `max` holds at 0 and below."]
    violation: Numbers
    outputs: OutputColumns
    warnings: list[str]
    solutions: NotRequired[list[SolutionDocument]]


def load_evaluation(request: object) -> EvaluationRequest:
    """Raises `SpecError`; calls no kernel."""
    fields = load(EvaluationSchema, request)
    with within("problem"):
        problem = build_problem(fields["problem"])
        if problem.external:
            raise invalid("type", "Only your own client can evaluate an external problem.")
    with within("x"):
        values = problem.space.parse(fields["x"])
    n_outputs = len(values) * sum(quantity.n_columns for quantity in problem.quantities)
    if n_outputs > _MOST_OUTPUT_VALUES:
        limit = f"The limit is {_MOST_OUTPUT_VALUES:,} values of outputs"
        raise invalid("x", f"{limit}; these designs have {n_outputs:,}. Send fewer at a time.")
    return EvaluationRequest(problem, values, fields.get("details", len(values) <= MOST_DETAILED))


def evaluate(request: object) -> EvaluationDocument:
    """The answer to `POST /v1/evaluations`."""
    problem, values, wants_details = load_evaluation(request)
    with np.errstate(all="ignore"):
        f, g = problem.evaluate(values)
        if problem.rounding:  # A job's designs must be judged as the job judged them.
            g = problem.rounding.forgive(values, g)
        designs = ResultSet(values, f, g, problem.constraint_bounds)
        failed = ~(np.isfinite(designs.f).all(axis=1) & np.isfinite(designs.g).all(axis=1))
        answer: EvaluationDocument = {
            "variables": list(problem.space.columns.names),
            "objectives": list_objectives(problem.objectives),
            "constraints": list(problem.constraints),
            "f": designs.f.tolist(),
            "g": designs.g.tolist(),
            "violation": np.where(failed, np.nan, designs.violation).tolist(),
            "outputs": _outputs(problem, values),
            "warnings": list(problem.warnings),
        }
        if wants_details:
            answer["solutions"] = [describe_solution(problem, designs, index) for index in range(len(values))]
    return with_nulls(answer)


def _outputs(problem: Problem, values: Floats) -> OutputColumns:
    if not problem.quantities:
        return {}
    return shown_quantities(problem.quantities, problem.quantity_values(values))
