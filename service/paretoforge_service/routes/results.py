"""What a job has found: its result, its history, single solutions, and what they depend on."""

from collections.abc import Sequence

from flask import Response, jsonify

from paretoforge.analysis.documents import ImportanceDocument, ToleranceDocument
from paretoforge.queries.history import HistoryDocument
from paretoforge.queries.reference_front import ReferenceFront
from paretoforge.queries.solutions import SolutionDocument
from paretoforge.results.choice import Choices, choose
from paretoforge.results.document import ResultDocument
from paretoforge.results.report import SETS, Report
from paretoforge.support.csvtext import csv_text
from paretoforge.validation.schema import Choice, Schema
from paretoforge.water.inp.code_pages import export_encoding
from paretoforge_service.bodies import json_body
from paretoforge_service.context import backend, owner
from paretoforge_service.responses import download
from paretoforge_service.routes.resource import Resource
from paretoforge_service.waiting import waiting_room, waits

blueprint = Resource(
    "results", __name__, url_prefix="/v1/jobs/<job_id>", description="Read and choose among what a job found."
)

_SOLUTION_FILES = {"inp": "text/plain", "csv": "text/csv", "html": "text/html"}
#: The report's own policy narrows this to its one style sheet. Only a header can forbid framing.
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"


class SetQuery(Schema):
    set_name = Choice("Which designs.", SETS, data_key="set", load_default="front")


class ResultQuery(SetQuery):
    file_format = Choice("The answer's form.", ("json", "csv"), data_key="format", load_default="json")


class SolutionQuery(SetQuery):
    file_format = Choice(
        "For a pipe network or a pump schedule, `inp` gives an EPANET file, `csv` its tables and `html` a "
        "printable report.",
        ("json", *_SOLUTION_FILES),
        data_key="format",
        load_default="json",
    )


@blueprint.get("/result")
@blueprint.query(ResultQuery)
@blueprint.gives(200, ResultDocument, "The result.", "text/csv")
@blueprint.refuses(409)
def get_result(job_id: str, set_name: str, file_format: str) -> Response:
    """Get the result, the latest one while the job runs

    The answer is 409 until the first generation is complete.
    """
    result = _report(job_id).result(set_name)
    if file_format == "json":
        return jsonify(result)
    return download(_as_csv(result), "text/csv", f"{job_id}-{set_name}", ".csv")


@blueprint.get("/history")
@blueprint.gives(
    200, HistoryDocument, "Snapshots, thinned to a bounded number; none before the first generation."
)
@waits()
def get_history(job_id: str) -> Response:
    """Get the indicators over the course of the run"""
    return jsonify(backend().jobs.history(owner(), job_id))


@blueprint.get("/reference-front")
@blueprint.gives(200, ReferenceFront, "The front, thinned for plotting.")
@waits()
def get_reference_front(job_id: str) -> Response:
    """Get the true front of the job's problem, where it is known"""
    return jsonify(backend().jobs.reference_front(owner(), job_id))


@blueprint.post("/choose")
@blueprint.query(SetQuery)
@blueprint.takes("ChoiceRequest", required=False)
@blueprint.gives(200, Choices, "The ranking.")
@blueprint.refuses(409)
def choose_solutions(job_id: str, set_name: str) -> Response:
    """Rank the front by its knee, by weights or by an aspiration point

    `set` may be in the query or in the body; the body's wins.
    """
    body = json_body(required=False)
    if isinstance(body, dict) and body.get("set") is None:
        body["set"] = set_name
    return jsonify(choose(_report(job_id), body))


@blueprint.get("/solutions/<int:index>")
@blueprint.query(SolutionQuery)
@blueprint.gives(200, SolutionDocument, "The solution.", *_SOLUTION_FILES.values())
@blueprint.refuses(409)
@waits()
def get_solution(job_id: str, index: int, set_name: str, file_format: str) -> Response:
    """Get one row of an ended job's result, by name and with its details"""
    if file_format == "json":
        return jsonify(backend().jobs.solution(owner(), job_id, index, set_name))
    content = backend().jobs.export(owner(), job_id, index, file_format, set_name)
    file = download(content, _SOLUTION_FILES[file_format], f"{job_id}-{set_name}-{index}", f".{file_format}")
    if file_format == "inp" and not content.isascii():
        network = backend().jobs.get(owner(), job_id)["spec"]["problem"]["network"]
        file.mimetype_params["charset"] = export_encoding(network).replace("_", "-")
    if file_format == "html":
        file.headers["Content-Security-Policy"] = _REPORT_POLICY
        file.headers["Content-Disposition"] = file.headers["Content-Disposition"].replace(
            "attachment", "inline"
        )
    return file


@blueprint.get("/importance")
@blueprint.gives(200, ImportanceDocument, "The shares, for each objective and constraint.")
@blueprint.refuses(409)
@waits()
def get_importance(job_id: str) -> Response:
    """Get how much each variable matters

    A share is the variable's total Sobol index over the bounds. For an external problem, models of the trials
    so far stand in for the simulator, and the answer is 409 while the trials are too few.
    """
    return jsonify(backend().jobs.importance(owner(), job_id))


@blueprint.post("/solutions/<int:index>/tolerance")
@blueprint.query(SetQuery)
@blueprint.takes("ToleranceRequest")
@blueprint.gives(200, ToleranceDocument, "The reliability, and the spread of each objective and constraint.")
@blueprint.refuses(409)
def try_tolerances(job_id: str, index: int, set_name: str) -> Response:
    """Find how often one row of an ended job's result stays feasible when it is made"""
    body = json_body()
    with waits():
        return jsonify(backend().jobs.tolerance(owner(), job_id, index, body, set_name))


def _as_csv(result: ResultDocument) -> str:
    objectives = [objective["name"] for objective in result["objectives"]]
    # A constraint with limits of its own is a quantity, such as a stress, that users want to see.
    shown = [at for at, bounds in enumerate(result["constraint_bounds"]) if bounds != {"min": None, "max": 0}]
    taken = {*result["variables"], *objectives, "violation"}
    names = [result["constraints"][at] for at in shown]
    quantities = [f"g.{name}" if name in taken else name for name in names]
    outputs = _output_columns(result)
    lines: list[list[object]] = [[*result["variables"], *objectives, *quantities, *outputs, "violation"]]
    for row, violation in enumerate(result["violation"]):
        g = result["g"][row]
        further = [*(g[at] for at in shown), *(column[row] for column in outputs.values())]
        lines.append([*result["x"][row], *result["f"][row], *further, violation])
    return csv_text(lines)


def _output_columns(result: ResultDocument) -> dict[str, Sequence[object]]:
    """A vector takes a column an element."""
    columns: dict[str, Sequence[object]] = {}
    for name, values in result["outputs"].items():
        vectors = [value for value in values if isinstance(value, list)]
        if vectors:
            columns |= {f"{name}[{at}]": column for at, column in enumerate(zip(*vectors, strict=True))}
        else:
            columns[name] = values
    return columns


def _report(job_id: str) -> Report:
    """Waiting for a job's first slice is a long-poll like any other, so a full room skips it."""
    room = waiting_room()
    with room.seat(room.most_polling) as seated:
        return backend().jobs.report(owner(), job_id, wait=seated)
