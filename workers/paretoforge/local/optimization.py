"""`optimize`, and the result that it returns."""

from concurrent.futures import Executor
from dataclasses import dataclass

from paretoforge.analysis.table import stretches_to_read
from paretoforge.errors import invalid
from paretoforge.local.desk import LocalDesk
from paretoforge.local.idle_cores import idle_cores
from paretoforge.local.table import TrialTable
from paretoforge.problems.external import ExternalProblem
from paretoforge.queries.analyses import importance, tolerance
from paretoforge.queries.history import history
from paretoforge.queries.reference_front import reference_front
from paretoforge.queries.solutions import export, solution
from paretoforge.results.report import Report
from paretoforge.results.trials import TrialItem, trials_csv
from paretoforge.runner import Run
from paretoforge.specs.job import Spec, load_spec
from paretoforge.support.arrays import Json
from paretoforge.support.cores import borrowing
from paretoforge_client.errors import EvaluationError, SpecFileError
from paretoforge_client.evaluation.driver import Driver
from paretoforge_client.evaluation.evaluator import Evaluator
from paretoforge_client.evaluation.options import Evaluation, checked_evaluation
from paretoforge_client.evaluation.task import Evaluate
from paretoforge_client.result import Result
from paretoforge_client.specs import SpecLike, read_spec
from paretoforge_client.support.notices import log_warnings
from paretoforge_client.support.progress import Listener, ProgressOption, listening


def optimize(
    spec: SpecLike,
    *,
    evaluate: Evaluate | None = None,
    workers: int | None = None,
    batch: bool = False,
    executor: Executor | None = None,
    run_timeout: float | None = None,
    progress: ProgressOption = False,
) -> Result:
    """Run a job, given as a dict or a file's path, and return its front. Raises `SpecError`.

    An `external` problem needs `evaluate`, which is called with a dict keyed by variable: one design's values
    or, with `batch`, an array for each variable with one row a design. `workers` calls run at once, on
    threads or on `executor`. One that takes more than `run_timeout` seconds fails its trial. If it is
    interrupted or raises `EvaluationError`, the exception's `result` holds what was found.

    `progress` is true for a bar, or a function that is given the job's progress as it advances.
    """
    try:
        job = load_spec(read_spec(spec))
    except SpecFileError as error:
        raise invalid("", str(error)) from None
    problem = job.problem
    if problem.external and evaluate is None:
        raise invalid("problem.type", "An external problem needs a function: optimize(spec, evaluate=...).")
    if not problem.external and evaluate is not None:
        raise invalid("problem.type", 'Only an "external" problem takes an evaluate function.')
    log_warnings(job.warnings)
    with listening(progress, job.document.get("name") or job.document["algorithm"]["name"]) as listener:
        if evaluate is None:
            return _run_to_end(Run(job), listener)
        return _drive(job, checked_evaluation(evaluate, workers, batch, executor, run_timeout), listener)


def _run_to_end(run: Run, listener: Listener | None) -> Result:
    with borrowing(idle_cores()):
        while not run.stop_reason:
            run.step()
            if listener:
                listener(dict(run.progress))
    return _result(run.spec, run.report(), None)


def _drive(job: Spec, evaluation: Evaluation, listener: Listener | None) -> Result:
    assert isinstance(job.problem, ExternalProblem)
    desk = LocalDesk(Run(job), job.problem, evaluation.workers, listener)
    try:
        with Evaluator(job.document, evaluation) as evaluator:
            Driver(desk, evaluator).run()
    except (EvaluationError, KeyboardInterrupt) as error:
        # No service keeps this job, so the runs that were paid for leave with the exception.
        vars(error)["result"] = _result(job, desk.report(), desk.table)
        raise
    desk.show_progress()
    return _result(job, desk.report(), desk.table)


def _result(job: Spec, report: Report, table: TrialTable | None) -> Result:
    source = _FinishedRun(job, report, table)
    return Result(source.result("front"), source)


@dataclass(frozen=True)
class _FinishedRun:
    """A result's `Source`: answers from the report, as the service's routes do.

    The SDK does not know the core's types, so it gets each answer as an untyped dict.
    """

    spec: Spec
    report: Report
    table: TrialTable | None

    def result(self, set_name: str) -> Json:
        return dict(self.report.result(set_name))

    def history(self) -> Json:
        return dict(history(self.spec, self.report))

    def reference_front(self) -> Json:
        return dict(reference_front(self.spec))

    def choose(self, request: Json) -> Json:
        from paretoforge.results.choice import choose

        return dict(choose(self.report, request))

    def solution(self, index: int, set_name: str) -> Json:
        return dict(solution(self.spec, self.report, index, set_name))

    def export(self, index: int, file_format: str, set_name: str) -> bytes:
        return export(self.spec, self.report, index, file_format, set_name)

    def importance(self) -> Json:
        return dict(importance(self.spec, self._trials_to_model()))

    def tolerance(self, index: int, request: Json, set_name: str) -> Json:
        return dict(tolerance(self.spec, self.report, index, set_name, request, self._trials_to_model()))

    def trials(self, status: str | None) -> list[Json]:
        return [dict(item) for item in self._items(status)]

    def trials_csv(self, status: str | None) -> str:
        items = self._items(status)
        assert isinstance(self.spec.problem, ExternalProblem)
        return trials_csv(self.spec.problem, items)

    def _trials_to_model(self) -> list[TrialItem]:
        items = self.table.items(None) if self.table else []
        return [item for at in stretches_to_read(0, len(items)) for item in items[at.start : at.stop]]

    def _items(self, status: str | None) -> list[TrialItem]:
        if self.table is None:
            raise invalid("problem.type", 'Only an "external" problem has trials.')
        return self.table.items(status)
