"""`/v1/starts`: what a job would take from a spreadsheet, before any job is made."""

from typing import Annotated, TypedDict

from flask import Response, jsonify

from paretoforge.errors import within
from paretoforge.problems import build_problem
from paretoforge.specs.start import load_start
from paretoforge.specs.start.rows import MOST_CHARACTERS
from paretoforge.specs.stop import Stop
from paretoforge.validation.schema import Anything, Schema, Text, load
from paretoforge_service.bodies import json_body
from paretoforge_service.routes.resource import Resource

blueprint = Resource("starts", __name__, url_prefix="/v1/starts", description="Check a spreadsheet.")


class StartCheckSchema(Schema):
    problem = Anything("As in a job.", required=True)
    csv = Text("As in a job's `start_from`.", required=True, longest=MOST_CHARACTERS)


class StartCheckDocument(TypedDict):
    results: Annotated[int, "Runs with results. They are not run again."]
    failed: Annotated[int, "Runs that failed. They are not run again either."]
    to_run: Annotated[int, "Designs without results, which are run first."]
    outputs: Annotated[list[str], "The further columns that are kept."]
    warnings: Annotated[list[str], "What is left out or rounded, by row."]


@blueprint.post("")
@blueprint.takes("StartCheckRequest")
@blueprint.gives(200, StartCheckDocument, "What a job would start from.")
def check_start() -> Response:
    """Read a spreadsheet as `start_from.csv` would, and store nothing"""
    body = load(StartCheckSchema, json_body())
    with within("problem"):
        problem = build_problem(body["problem"])
    start = load_start({"csv": body["csv"]}, problem, Stop())
    n_failed = sum(map(bool, start.given.failed))
    names = dict.fromkeys(name for outputs in start.given.outputs for name in outputs)
    return jsonify(
        StartCheckDocument(
            results=len(start.given) - n_failed,
            failed=n_failed,
            to_run=len(start.values),
            outputs=list(names),
            warnings=list(start.warnings),
        )
    )
