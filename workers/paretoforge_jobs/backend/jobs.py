"""Jobs: starting them, and reading what they found."""

import base64
import itertools
import json
from collections.abc import Iterable
from dataclasses import replace

from paretoforge.analysis.documents import ImportanceDocument, ToleranceDocument, ToleranceRequestSchema
from paretoforge.errors import NewerFormatError, invalid, show, within
from paretoforge.problems import build_problem
from paretoforge.problems.base import Problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.queries.history import HistoryDocument
from paretoforge.queries.reference_front import ReferenceFront
from paretoforge.queries.solutions import SolutionDocument
from paretoforge.results.report import Report
from paretoforge.specs.job import Spec, extended, load_spec, stored_bytes
from paretoforge.support.arrays import Json
from paretoforge.validation.schema import Flag, Schema, Text, load
from paretoforge_jobs.backend.collection import Submitted
from paretoforge_jobs.backend.starts import carried_over, reused
from paretoforge_jobs.backend.table import expected_log_bytes, first_entries, items_of_result, without_untold
from paretoforge_jobs.backend.trials import ExternalJobs, problem_of
from paretoforge_jobs.errors import ConflictError, NotFoundError, UnavailableError
from paretoforge_jobs.store.documents import JobDocument, ShownRecord, job_document
from paretoforge_jobs.store.log import Entry
from paretoforge_jobs.store.queue import SUMMARY_FIELDS
from paretoforge_jobs.store.records import FINAL, Ref, Submission

#: What an extended job starts with.
_INHERITED = ("checkpoint", "report", *SUMMARY_FIELDS)
_PREDATES_TABLE = (
    "That job began before trial tables were kept. Of its runs from then, only those in its front, "
    "population and archive are reused."
)


class EarlierJobSchema(Schema):
    job = Text("A job of yours. Its front is matched to the variables by name.", required=True)
    reuse = Flag("Take the results of all its trials, so that none is run again.", load_default=False)


class Jobs(ExternalJobs):
    kind = "job"

    def submit(
        self, owner: str, request: object, idempotency_key: str | None = None
    ) -> Submitted[JobDocument]:
        if earlier := self._repeat(owner, request, idempotency_key):
            return earlier
        spec = load_spec(self._with_start_resolved(owner, request), self._settings.limits)
        return self._accept(_submission(owner, spec, request, request, idempotency_key))

    def extend(
        self,
        owner: str,
        job_id: str,
        stop: object,
        idempotency_key: str | None = None,
        preferences: object = None,
    ) -> Submitted[JobDocument]:
        """A new job that carries on from this one's last state, to the larger total in `stop`."""
        request = {"extend": job_id, "stop": stop}
        if preferences is not None:
            request["preferences"] = preferences
        if earlier := self._repeat(owner, request, idempotency_key):
            return earlier
        values = self._read_ended(owner, job_id, *_INHERITED)
        inherited = {name: value for name, value in zip(_INHERITED, values, strict=True) if value}
        job = self.get(owner, job_id)
        # A job that lost its worker may be healthy, so it starts again from its seed.
        lost_its_worker = job["error"] is not None and job["error"]["code"] == "worker_lost"
        if "checkpoint" not in inherited and not lost_its_worker:
            raise ConflictError("This job ended before its first generation. Submit it again instead.")
        spec = extended(
            self._store.records.whole_spec(job_id), stop, job["progress"], self._settings.limits, preferences
        )
        inherited["progress"] = json.dumps({**job["progress"], "fraction": 0.0}).encode()
        submitted = self.submitted(owner, job_id)["spec"]
        if submitted is not None:
            submitted["stop"] = stop
            if preferences is not None:
                submitted["preferences"] = spec.document.get("preferences", preferences)
        submission = _submission(owner, spec, submitted, request, idempotency_key)
        fields = {**submission.fields, **inherited}
        if not spec.problem.external:
            return self._accept(replace(submission, fields=fields))
        log_fields, log = self._inherited_log(owner, job)
        return self._accept(replace(submission, fields=fields | log_fields, log=log))

    def report(self, owner: str, job_id: str, *, wait: bool = True) -> Report:
        """The latest report. A job in its first slice has none yet, so `wait` allows that slice to end."""
        state, record = self._store.changes.wait(
            job_id,
            self._settings.slice_seconds + 1 if wait else 0,
            lambda: self._store.records.read(Ref("job", owner, job_id), "state", "report"),
            lambda found: found[1] or found[0] != b"running",
        )
        if not record:
            raise _no_result(state.decode())
        try:
            report = Report.unpack(record)
        except NewerFormatError as error:
            raise UnavailableError(str(error), 30) from None
        if state != b"succeeded":
            report.summary["partial"] = True
            report.summary["stop_reason"] = "cancelled" if state == b"cancelled" else None
        return report

    def history(self, owner: str, job_id: str) -> HistoryDocument:
        if not self._store.records.read(Ref("job", owner, job_id), "progress")[0]:
            return {"items": []}
        return self._queries.run_on_record(owner, job_id, "history", job_id=job_id)

    def reference_front(self, owner: str, job_id: str) -> ReferenceFront:
        self._store.records.read(Ref("job", owner, job_id))
        return self._queries.run_on_record(owner, job_id, "reference_front", job_id=job_id)

    def solution(self, owner: str, job_id: str, index: int, set_name: str = "front") -> SolutionDocument:
        """One row of an ended job's result, by name and with its details."""
        self._read_ended(owner, job_id)
        return self._queries.run_on_record(
            owner, job_id, "solution", job_id=job_id, index=index, set_name=set_name
        )

    def export(self, owner: str, job_id: str, index: int, file_format: str, set_name: str = "front") -> bytes:
        self._read_ended(owner, job_id)
        answer = self._queries.run_on_record(
            owner, job_id, "export", job_id=job_id, index=index, file_format=file_format, set_name=set_name
        )
        return base64.b64decode(answer["base64"])

    def importance(self, owner: str, job_id: str) -> ImportanceDocument:
        """It needs only the problem or the trials so far, so the job may be in any state."""
        self._store.records.read(Ref("job", owner, job_id))
        return self._queries.run_on_record(
            owner, job_id, "importance", job_id=job_id, seconds=self._analysis_seconds
        )

    def tolerance(
        self, owner: str, job_id: str, index: int, request: object, set_name: str = "front"
    ) -> ToleranceDocument:
        """How one row of an ended job's result fares when it is made."""
        self._read_ended(owner, job_id)
        return self._queries.run_on_record(
            owner,
            job_id,
            "tolerance",
            job_id=job_id,
            index=index,
            set_name=set_name,
            request=load(ToleranceRequestSchema, request),
            seconds=self._analysis_seconds,
        )

    @property
    def _analysis_seconds(self) -> float:
        """The rest of a query's time is for waiting for a worker."""
        return self._settings.max_query_seconds * 2 / 3

    def _document(self, record: ShownRecord) -> JobDocument:
        return job_document(record)

    def _with_start_resolved(self, owner: str, request: object) -> object:
        """`request`, with `start_from: {"job": ID}` replaced by that job's front, or by its trials."""
        if not isinstance(request, dict) or not isinstance(request.get("start_from"), dict):
            return request
        start = {name: value for name, value in request["start_from"].items() if value is not None}
        if "job" not in start and "reuse" not in start:
            return request | {"start_from": start}
        if len(start.keys() - {"reuse"}) > 1 or not isinstance(start.get("job"), str):
            forms = '{"job": ID}, with "reuse" if you like, or {"x": [...]}'
            raise invalid("start_from", f"Must be {forms}; got job {show(start.get('job'))}.")
        with within("start_from"):
            earlier = load(EarlierJobSchema, start)
        with within("problem"):
            problem = build_problem(request.get("problem"))
        try:
            with within("start_from.job"):
                if earlier["reuse"]:
                    resolved = self._reused(self._external(owner, earlier["job"]), problem)
                else:
                    resolved = {"x": carried_over(self.report(owner, earlier["job"]), problem.space)}
        except (NotFoundError, ConflictError) as error:
            raise invalid("start_from.job", str(error)) from None
        return request | {"start_from": resolved}

    def _reused(self, ref: Ref, problem: Problem) -> Json:
        items = without_untold(self._items(ref, status=None))
        first_logged, report = self._store.records.read(ref, "first_trial", "report")
        if first_logged == b"0" or not report:
            return reused(items, problem)
        earlier = items_of_result(problem_of(self._store.records, ref), self.report(ref.owner, ref.id))
        start = reused(itertools.chain(items, earlier), problem)
        return start | {"warnings": [_PREDATES_TABLE, *start.get("warnings", [])]}

    def _read_ended(self, owner: str, job_id: str, *names: str) -> list[bytes]:
        state, *values = self._store.records.read(Ref("job", owner, job_id), "state", *names)
        if state.decode() not in FINAL:
            raise ConflictError(f"This job is {state.decode()}. Wait until it has ended, or cancel it.")
        return values

    def _inherited_log(self, owner: str, job: JobDocument) -> tuple[dict[str, bytes | int], Iterable[Entry]]:
        """The fields and entries with which an extension goes on with an external job's table."""
        first, end = self._store.records.read(Ref("job", owner, job["id"]), "first_trial", "end_trial")
        if not first:  # It ended in format 1, which kept no table.
            return {"first_trial": job["progress"]["evaluations"]}, ()
        return {"first_trial": first, "end_trial": end or 0}, self._store.log.entries(job["id"])


def _submission(owner: str, spec: Spec, submitted: object, request: object, key: str | None) -> Submission:
    fields: dict[str, bytes | int] = {"expected_bytes": stored_bytes(spec)}
    if spec.warnings:
        fields["warnings"] = json.dumps(list(spec.warnings)).encode()
    log = None
    if isinstance(spec.problem, ExternalProblem):
        fields |= {"external": 1, "first_trial": 0, "end_trial": len(spec.given)}
        fields["expected_bytes"] = stored_bytes(spec) + expected_log_bytes(spec)
        if spec.problem.asynchronous:
            fields["asynchronous"] = 1
        log = first_entries(spec.problem, spec.given)
    return Submission(
        kind="job",
        owner=owner,
        spec=spec.document,
        submitted=submitted,
        request=request,
        idempotency_key=key,
        fields=fields,
        log=log,
    )


def _no_result(state: str) -> ConflictError:
    advice = {
        "waiting": "Ask for its trials and tell their values.",
        "failed": "Its `error` says why.",
        "cancelled": "Submit it again.",
    }.get(state, "Wait for it with ?wait=20 on the job's address.")
    return ConflictError(f"This job has no result: it is {state}, with no generation completed. {advice}")
