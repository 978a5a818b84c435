"""The jobs that clients evaluate: ask, hold and tell, and the trial table."""

import functools
import itertools
import json
import time
from collections.abc import Iterator, Sequence
from typing import cast

from paretoforge.errors import Fault, SpecError
from paretoforge.problems import build_problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.results.trials import TrialItem, check_status, trials_csv
from paretoforge_jobs.backend.collection import Collection, position_of
from paretoforge_jobs.backend.table import TrialPage, table_items
from paretoforge_jobs.errors import ConflictError
from paretoforge_jobs.store.documents import JobDocument
from paretoforge_jobs.store.records import FINAL, Records, Ref
from paretoforge_jobs.store.trials import Asked, HeldDocument, ToldDocument, TrialsDocument

DEFAULT_PAGE_SIZE = 100

_MOST_FAULTS = 20
#: How long an ask waits for a worker to suggest its first design, whatever its own `wait` is.
_SUGGESTING_SECONDS = 10.0
_ITEMS_AT_ONCE = 1000


class ExternalJobs(Collection[JobDocument]):
    def ask(
        self,
        owner: str,
        job_id: str,
        count: int,
        wait: float = 0,
        *,
        reclaim: bool = False,
        hold: float | None = None,
        at_once: bool = False,
    ) -> TrialsDocument:
        """Answers once there are trials or the job has ended, or after `wait` seconds.

        An asynchronous job also waits for designs that a worker is about to suggest, unless `at_once` is set:
        for all `count` of them during one slice, and after that for any.
        """
        ref = self._external(owner, job_id)
        started = time.monotonic()
        in_full_until = (
            started if at_once else started + min(self._settings.slice_seconds, _SUGGESTING_SECONDS / 2)
        )

        def look() -> Asked:
            in_full = time.monotonic() < in_full_until
            return self._store.trials.ask(ref, count, reclaim=reclaim, hold=hold, in_full=in_full)

        asked = self._store.changes.wait(job_id, wait, look, lambda got: got.trials or got.state in FINAL)
        if not (at_once or _is_last_word(asked)):
            seconds_left = started + _SUGGESTING_SECONDS - time.monotonic()
            asked = self._store.changes.wait(job_id, seconds_left, look, _is_last_word)
        return {"status": asked.state, "trials": asked.trials}

    def hold(self, owner: str, job_id: str, trials: Sequence[int], seconds: float) -> HeldDocument:
        """Keep trials from being handed out again for `seconds` from now."""
        return self._store.trials.hold(self._external(owner, job_id), trials, seconds)

    def tell(self, owner: str, job_id: str, trials: object) -> ToldDocument:
        """Only the first answer for a trial is accepted. After the job's end, it only joins the table."""
        ref = self._external(owner, job_id)
        loaded = problem_of(self._store.records, ref).load_trials(trials)
        told = self._store.trials.tell(ref, loaded)
        if told.unknown:  # To Redis, which no longer has the trials that moved to the blob store.
            moved = self._store.log.told_in_blob(job_id, (loaded[at].id for at in told.unknown))
            faults = [
                Fault(f"trials[{at}].id", f"Trial {loaded[at].id} was never handed out. Use ids from ask.")
                for at in told.unknown
                if loaded[at].id not in moved
            ]
            if faults:
                raise SpecError(*faults[:_MOST_FAULTS])
            told = self._store.trials.tell(ref, [trial for trial in loaded if trial.id not in moved])
        return {"status": told.state, "accepted": told.accepted}

    def trials(
        self,
        owner: str,
        job_id: str,
        status: str | None = None,
        limit: int = DEFAULT_PAGE_SIZE,
        cursor: str | None = None,
        *,
        newest_first: bool = False,
    ) -> TrialPage:
        """A page of the trial table. Its `cursor` is the id that it starts from."""
        ref, start = self._external(owner, job_id), position_of(cursor)
        found = self._items(ref, status, start, limit + 1, newest_first=newest_first)
        items = list(itertools.islice(found, limit + 1))  # One more shows whether a page follows.
        step = -1 if newest_first else 1
        return {"items": items[:limit], "next": str(items[limit - 1]["id"] + step) if items[limit:] else None}

    def trials_csv(self, owner: str, job_id: str, status: str | None = None) -> str:
        ref = self._external(owner, job_id)
        return trials_csv(problem_of(self._store.records, ref), self._items(ref, status))

    def _items(
        self,
        ref: Ref,
        status: str | None,
        start: int | None = None,
        at_once: int = _ITEMS_AT_ONCE,
        *,
        newest_first: bool = False,
    ) -> Iterator[TrialItem]:
        """From the id `start` on. They are read from the store as they are needed."""
        check_status(status)
        if newest_first:
            trials = self._store.log.trials_backwards(ref.id, self._ids_up_to(ref, start), status, at_once)
        else:
            trials = self._store.log.trials(ref.id, start or 0, status, at_once)
        return table_items(self._store, ref, problem_of(self._store.records, ref), trials)

    def _ids_up_to(self, ref: Ref, last: int | None) -> range:
        first, end = (int(text or 0) for text in self._store.records.read(ref, "first_trial", "end_trial"))
        return range(first, end if last is None else min(end, last + 1))

    def _external(self, owner: str, job_id: str) -> Ref:
        ref = Ref("job", owner, job_id)
        if not self._store.records.read(ref, "external")[0]:
            raise ConflictError(
                'The service evaluates this job itself. Only an "external" problem has trials.'
            )
        return ref


def _is_last_word(asked: Asked) -> bool:
    return bool(asked.trials) or not asked.is_more_coming


@functools.lru_cache(maxsize=64)
def problem_of(records: Records, ref: Ref) -> ExternalProblem:
    """Cached, so that a fast ask/tell loop does not build it for each request."""
    spec = json.loads(records.read(ref, "spec")[0])
    return cast(ExternalProblem, build_problem(spec["problem"]))
