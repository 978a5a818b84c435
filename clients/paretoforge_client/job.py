"""A job on a service."""

import time
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from paretoforge_client.analyses import Importance, Tolerance
from paretoforge_client.errors import ConflictError
from paretoforge_client.remote.resource import Resource
from paretoforge_client.remote.transport import LONGEST_WAIT, Transport
from paretoforge_client.support.documents import failures_of
from paretoforge_client.support.notices import log_warnings
from paretoforge_client.support.progress import ProgressOption, listening
from paretoforge_client.support.values import Json, without_none
from paretoforge_client.trials import Trials

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from paretoforge_client.evaluation.task import Evaluate
    from paretoforge_client.result import Choice, Result

RECLAIM_AFTER = 30.0
_TRIALS_IN_A_PAGE = 1000


class Job(Resource):
    """Made by `Client.submit`, `Client.job` and `Client.jobs`."""

    _kind = "job"

    def _load(self, document: Json) -> None:
        super()._load(document)
        self.stop_reason: str | None = document["stop_reason"]
        self.indicators: dict[str, float | None] = document["indicators"] or {}
        self.compute_seconds: float = document["compute_seconds"]
        #: What is known to be doubtful about the problem.
        self.warnings: list[str] = document.get("warnings") or []
        #: `{"count", "reasons"}`, where each reason is `{"reason", "count"}` and the commonest is first.
        self.failures: Json = failures_of(document)
        #: Whether a feasible design has been found; None while that is not known.
        self.feasible: bool | None = document.get("feasible")

    def wait(self, timeout: float | None = None, *, progress: ProgressOption = False) -> "Result":
        """The front, once the job has ended; a cancelled job's is partial.

        Raises `JobFailedError`, or `WaitTimeoutError` after `timeout` seconds.
        """
        self._wait(timeout, progress)
        return self.result()

    def result(self, set: str = "front") -> "Result":
        """The `front`, `population` or `archive`; while the job runs, the latest one."""
        from paretoforge_client.result import Result

        source = _ResultRoutes(self._transport, self._path)
        return Result(source.result(set), source)

    def importance(self) -> Importance:
        """As `Result.importance`, but the job need have no result yet."""
        importance = Importance(_ResultRoutes(self._transport, self._path).importance())
        log_warnings(importance.warnings)
        return importance

    def tolerance(
        self,
        index: "int | Choice",
        tolerances: Mapping[str, Mapping[str, float]],
        *,
        samples: int | None = None,
    ) -> Tolerance:
        """As `Result.tolerance`, for a row of this ended job's front."""
        return self.result().tolerance(index, tolerances, samples=samples)

    def extend(
        self,
        stop: Mapping[str, float],
        *,
        preferences: Mapping[str, Any] | None = None,
        idempotency_key: str | None = None,
    ) -> "Job":
        """A new job that carries on from this ended one. `stop` is the new total.

        `preferences` replace the job's own. `{"reference_points": []}` asks for the whole front again.
        """
        request = without_none({"stop": stop, "preferences": preferences})
        key = idempotency_key or uuid.uuid4().hex
        return Job(self._transport, self._transport.post(f"{self._path}/extend", request, key=key))

    def optimize(
        self,
        evaluate: "Evaluate",
        *,
        workers: int | None = None,
        batch: bool = False,
        executor: "Executor | None" = None,
        run_timeout: float | None = None,
        progress: ProgressOption = False,
        reclaim_after: float | None = RECLAIM_AFTER,
    ) -> "Result":
        """Evaluate this external job's trials until it ends. Any number of clients may do so at once.

        The arguments are those of `paretoforge.optimize`. A client that died still holds its trials of a job
        in batches. So if those that were out when this one joined keep it idle for `reclaim_after` seconds,
        it takes them over. With None, it waits for their `trial_timeout`.
        """
        from paretoforge_client.evaluation.driver import Driver
        from paretoforge_client.evaluation.evaluator import Evaluator
        from paretoforge_client.evaluation.options import checked_evaluation
        from paretoforge_client.remote.desk import RemoteDesk
        from paretoforge_client.support.signals import interrupted_by_termination

        evaluation = checked_evaluation(evaluate, workers, batch, executor, run_timeout)
        joining = self.status == "waiting"
        if self.refresh().spec["problem"]["type"] != "external":
            raise ConflictError(f"The job {self.id} is not external, so the service evaluates it.", 409)
        with (
            interrupted_by_termination(then_terminate=True),
            listening(progress, self._label) as listener,
            RemoteDesk(self, listener, reclaim_after) as desk,
            Evaluator(self.spec, evaluation) as evaluator,
        ):
            if joining:
                desk.suspect_loss()
            Driver(desk, evaluator).run()
            desk.finish()
        return self.wait()

    def ask(
        self, count: int = 1, *, wait: float = LONGEST_WAIT, reclaim: bool = False, hold: float | None = None
    ) -> list[Json]:
        """Up to `count` trials, each `{"id", "x"}`; none after `wait` seconds, or once the job is `done`.

        With `reclaim`, trials that are out with a client count too. `hold` stands in for `trial_timeout`.
        """
        request = without_none({"count": count, "reclaim": reclaim or None, "hold": hold})
        reply = self._transport.request("POST", f"{self._path}/ask", request, query={"wait": wait})
        answer = reply.json()
        self.status = answer["status"]
        if self.done:
            self.refresh()
        elif wait and not answer["trials"]:
            time.sleep(reply.pause)
        return answer["trials"]

    def hold(self, trials: Iterable[int], seconds: float) -> list[int]:
        """Keep these trials from other clients for `seconds` from now. Returns those still untold."""
        request = {"trials": list(trials), "seconds": seconds}
        return self._transport.post(f"{self._path}/hold", request)["held"]

    def tell(self, trials: Iterable[Mapping[str, Any]]) -> None:
        """Report trials, each `{"id", "f", "g"}` or `{"id", "failed"}`, with any `outputs` by name.

        The first answer for an id wins.
        """
        self._transport.request("POST", f"{self._path}/tell", {"trials": list(trials)})

    def trials(self, status: str | None = None) -> Trials:
        """An external job's trials so far: all, or those `running`, `complete`, `failed` or `given`."""
        return Trials(_ResultRoutes(self._transport, self._path), status)


@dataclass(frozen=True)
class _ResultRoutes:
    """A result's `Source`, on a service."""

    transport: Transport
    path: str

    def result(self, set_name: str) -> Json:
        return self.transport.get(f"{self.path}/result", set=set_name)

    def history(self) -> Json:
        return self.transport.get(f"{self.path}/history")

    def reference_front(self) -> Json:
        return self.transport.get(f"{self.path}/reference-front")

    def trials(self, status: str | None) -> list[Json]:
        return list(self.transport.items(f"{self.path}/trials", status=status, limit=_TRIALS_IN_A_PAGE))

    def trials_csv(self, status: str | None) -> str:
        query = {"status": status, "format": "csv"}
        return self.transport.request("GET", f"{self.path}/trials", query=query).content.decode("utf-8-sig")

    def choose(self, request: Json) -> Json:
        return self.transport.post(f"{self.path}/choose", request)

    def solution(self, index: int, set_name: str) -> Json:
        return self.transport.get(f"{self.path}/solutions/{index}", set=set_name)

    def export(self, index: int, file_format: str, set_name: str) -> bytes:
        query = {"set": set_name, "format": file_format}
        return self.transport.request("GET", f"{self.path}/solutions/{index}", query=query).content

    def importance(self) -> Json:
        return self.transport.get(f"{self.path}/importance")

    def tolerance(self, index: int, request: Json, set_name: str) -> Json:
        path = f"{self.path}/solutions/{index}/tolerance"
        return self.transport.request("POST", path, request, query={"set": set_name}).json()
