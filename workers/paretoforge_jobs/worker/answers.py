"""The worker's half of `backend.queries`. The web process has already checked who owns what."""

import base64
import logging
from collections.abc import Callable

from paretoforge import experiments
from paretoforge.analysis.documents import ImportanceDocument, NotAnalysableError, ToleranceDocument
from paretoforge.errors import NewerFormatError, SpecError, describe
from paretoforge.experiments.curves import Convergence
from paretoforge.experiments.table_document import Table
from paretoforge.queries.analyses import importance, tolerance
from paretoforge.queries.evaluation import evaluate
from paretoforge.queries.history import HistoryDocument, history
from paretoforge.queries.reference_front import ReferenceFront, reference_front
from paretoforge.queries.scoring import score_request
from paretoforge.queries.solutions import SolutionDocument, export, set_with_row, solution
from paretoforge.results.report import Report
from paretoforge.support.arrays import Json
from paretoforge_jobs.errors import ConflictError, NotFoundError, UnavailableError
from paretoforge_jobs.store import Store
from paretoforge_jobs.store.queries import MOVED_PREFIX, Reply
from paretoforge_jobs.worker.results import trials_to_model
from paretoforge_jobs.worker.specs import Specs

log = logging.getLogger(__name__)


class Answers:
    def __init__(self, store: Store, specs: Specs) -> None:
        self._store = store
        self._specs = specs
        self._functions: dict[str, Callable[..., object]] = {
            "evaluate": evaluate,
            "score": score_request,
            "history": self._history,
            "reference_front": self._reference_front,
            "solution": self._solution,
            "export": self._export,
            "importance": self._importance,
            "tolerance": self._tolerance,
            "summary": self._summary,
        }

    def answer(self, function: str, arguments: Json) -> Reply:
        function = function.removeprefix(MOVED_PREFIX)
        if function not in self._functions:
            return {"unavailable": "The worker that took this request is older than the server."}
        try:
            return {"answer": self._functions[function](**arguments)}
        except NotAnalysableError as error:
            return {"conflict": str(error)}
        except SpecError as error:
            return {"invalid": error.faults}
        except NotFoundError as error:
            return {"missing": str(error)}
        except ConflictError as error:
            return {"conflict": str(error)}
        except (NewerFormatError, UnavailableError) as error:
            return {"unavailable": str(error)}
        except Exception as error:  # Most likely a plugin's. Asking again would not help.
            log.exception("A query raised an exception", extra={"query": function})
            return {"invalid": [("", f"The worker could not compute this. {describe(error)}")]}

    def _history(self, job_id: str) -> HistoryDocument:
        try:
            return history(self._specs.of_job(job_id), self._report(job_id))
        except ConflictError:
            return {"items": []}

    def _reference_front(self, job_id: str) -> ReferenceFront:
        return reference_front(self._specs.of_job(job_id))

    def _solution(self, job_id: str, index: int, set_name: str) -> SolutionDocument:
        report = self._report_with_row(job_id, index, set_name)
        return solution(self._specs.of_job(job_id), report, index, set_name)

    def _export(self, job_id: str, index: int, file_format: str, set_name: str) -> dict[str, str]:
        report = self._report_with_row(job_id, index, set_name)
        content = export(self._specs.of_job(job_id), report, index, file_format, set_name)
        return {"base64": base64.b64encode(content).decode()}

    def _importance(self, job_id: str, seconds: float) -> ImportanceDocument:
        spec = self._specs.of_job(job_id)
        return importance(spec, trials_to_model(self._store, job_id, spec.problem), seconds)

    def _tolerance(
        self, job_id: str, index: int, set_name: str, request: object, seconds: float
    ) -> ToleranceDocument:
        spec, report = self._specs.of_job(job_id), self._report_with_row(job_id, index, set_name)
        trials = trials_to_model(self._store, job_id, spec.problem)
        return tolerance(spec, report, index, set_name, request, trials, seconds)

    def _summary(self, experiment_id: str, name: str) -> Table | Convergence:
        """`name` is `convergence`, or `table:` and a correction."""
        experiment = self._specs.experiment(experiment_id)
        packed_scores, failures = self._store.run_scores.read(experiment_id)
        n_ended = len(packed_scores) + len(failures)
        if stored := self._store.run_scores.recall(experiment_id, name, n_ended):
            return stored  # This request was queued while the same answer was being computed.
        answer: Table | Convergence
        if name == "convergence":
            answer = experiments.convergence(experiment, packed_scores)
        elif name == "table:holm":
            answer = experiments.tabulate(experiment, packed_scores, failures, correction="holm")
        else:
            answer = experiments.tabulate(experiment, packed_scores, failures)
        self._store.run_scores.remember(experiment_id, name, n_ended, answer)
        return answer

    def _report(self, job_id: str) -> Report:
        if not (record := self._store.records.fields(job_id, "report")[0]):
            raise ConflictError("This job has no result: it completed no generation.")
        return Report.unpack(record)

    def _report_with_row(self, job_id: str, index: int, set_name: str) -> Report:
        report = self._report(job_id)
        try:
            set_with_row(report, index, set_name)
        except IndexError as error:
            raise NotFoundError(str(error)) from None
        return report
