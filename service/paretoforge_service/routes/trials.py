"""Ask, hold and tell: how a client evaluates an `external` problem. Its trial table is here too."""

from flask import Response, jsonify

from paretoforge.errors import invalid
from paretoforge.problems.external import MOST_TOLD
from paretoforge.results.trials import TRIAL_STATUSES
from paretoforge.validation.schema import Anything, Choice, Flag, Integer, Items, Number, Schema, Text, load
from paretoforge_jobs.backend.table import TrialPage
from paretoforge_jobs.backend.trials import DEFAULT_PAGE_SIZE
from paretoforge_jobs.store.trials import HeldDocument, ToldDocument, TrialsDocument
from paretoforge_service.bodies import json_body
from paretoforge_service.context import backend, owner
from paretoforge_service.responses import download
from paretoforge_service.routes.collection import WaitQuery
from paretoforge_service.routes.resource import Resource
from paretoforge_service.waiting import LONGEST_WAIT, poll_if_seated

blueprint = Resource(
    "trials", __name__, url_prefix="/v1/jobs/<job_id>", description="Evaluate an external problem yourself."
)

_LONGEST_HOLD = 365 * 86_400.0


class AskSchema(Schema):
    count = Integer("The most trials to take.", minimum=1, maximum=MOST_TOLD, load_default=1)
    reclaim = Flag("Also take trials that another client holds, as after a crash.", load_default=False)
    hold = Number(
        "Seconds after which these trials are handed out again, in place of the problem's `trial_timeout`.",
        above=0,
        maximum=_LONGEST_HOLD,
    )


class HoldSchema(Schema):
    trials = Items("The trials' ids.", Integer(minimum=0), most=MOST_TOLD, required=True)
    seconds = Number(
        "From now until they are handed out again. 0 gives them back.",
        minimum=0,
        maximum=_LONGEST_HOLD,
        required=True,
    )


class TellSchema(Schema):
    trials = Anything("Each trial's `id`, with its `f` and `g` or with `failed`.", required=True)


class TableQuery(Schema):
    status = Choice("Only the trials in this state.", TRIAL_STATUSES)
    limit = Integer(f"The most items on the page. {DEFAULT_PAGE_SIZE} by default.", minimum=1, maximum=1000)
    cursor = Text("The `next` of the page before, or the id of the trial to start from.")
    order = Choice("Which trials come first. `oldest` by default.", ("oldest", "newest"))
    file_format = Choice(
        "The answer's form. `csv` gives the whole table.",
        ("json", "csv"),
        data_key="format",
        load_default="json",
    )


@blueprint.post("/ask")
@blueprint.query(WaitQuery)
@blueprint.takes("AskRequest", required=False)
@blueprint.gives(
    200, TrialsDocument, "Up to `count` trials. With `Retry-After`, the service was too busy to wait."
)
@blueprint.refuses(409)
def ask(job_id: str, wait: float) -> Response:
    """Take designs to evaluate

    An asynchronous job has new ones for as long as its budget lasts. Any other has none while clients hold
    the rest of its batch. There are none once the job has ended.
    """
    asked = load(AskSchema, json_body(required=False))

    def take(may_wait: bool) -> TrialsDocument:
        seconds = min(wait, LONGEST_WAIT) if may_wait else 0
        return backend().jobs.ask(owner(), job_id, wait=seconds, at_once=not may_wait, **asked)

    return poll_if_seated(take)


@blueprint.post("/hold")
@blueprint.takes("HoldRequest")
@blueprint.gives(200, HeldDocument, "The trials have their new deadline.")
@blueprint.refuses(409)
def hold(job_id: str) -> Response:
    """Keep trials from being handed out again

    Hold them for a short time and renew that while they run. They then come back soon if your client dies.
    """
    return jsonify(backend().jobs.hold(owner(), job_id, **load(HoldSchema, json_body())))


@blueprint.post("/tell")
@blueprint.takes("TellRequest")
@blueprint.gives(200, ToldDocument, "The answers are stored.")
@blueprint.refuses(409)
def tell(job_id: str) -> Response:
    """Report evaluations

    Any order will do, and a repeat is safe: the first answer for a trial wins.
    """
    return jsonify(backend().jobs.tell(owner(), job_id, load(TellSchema, json_body())["trials"]))


@blueprint.get("/trials")
@blueprint.query(TableQuery)
@blueprint.gives(200, TrialPage, "A page of the table, or all of it as CSV.", "text/csv")
@blueprint.refuses(409)
def list_trials(
    job_id: str,
    file_format: str,
    status: str | None = None,
    limit: int | None = None,
    cursor: str | None = None,
    order: str | None = None,
) -> Response:
    """List the trials that were given or handed out"""
    if file_format == "json":
        page = backend().jobs.trials(
            owner(), job_id, status, limit or DEFAULT_PAGE_SIZE, cursor, newest_first=order == "newest"
        )
        return jsonify(page)
    if order == "newest":
        raise invalid("order", "Leave it out: the CSV holds the whole table, oldest first.")
    if limit or cursor:
        raise invalid("limit" if limit else "cursor", "Leave it out: the CSV holds the whole table.")
    return download(
        backend().jobs.trials_csv(owner(), job_id, status), "text/csv", f"{job_id}-trials", ".csv"
    )
