"""An external job's trial log: the form of its entries, reading it, and starting one for a new job.

`lua/library/log.lua` says what the log holds.
"""

import heapq
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, NotRequired, TypeAlias, TypedDict

from paretoforge.problems.external import ExternalProblem, ToldTrial
from paretoforge.support.arrays import Json
from paretoforge_jobs.errors import NotFoundError, StoreFullError
from paretoforge_jobs.store.bulk import Bulk
from paretoforge_jobs.store.connection import Connection

#: A field of the log's hash, and its value.
Entry: TypeAlias = tuple[str, bytes]

#: A long log is copied in pieces, so that no command holds up the store.
_ENTRIES_AT_ONCE = 1000
_DELETED = "This job has just been deleted."


class Result(TypedDict):
    """What was told of a trial, or given for it."""

    status: str
    #: The objectives and then the constraints, as the run takes them.
    values: NotRequired[list[float]]
    #: The constraints as they were told, where that differs.
    reported: NotRequired[list[float]]
    failed: NotRequired[str]
    outputs: NotRequired[Json]


class LoggedTrial(NamedTuple):
    id: int
    x: Json
    asked_at: float | None
    told_at: float | None
    result: Result | None
    #: Whether its job had ended when it was read.
    has_job_ended: bool


def result_text(trial: ToldTrial, status: str = "complete") -> str:
    result: Result
    if trial.failed:
        result = {"status": "failed", "failed": trial.failed}
    else:
        result = {"status": status, "values": [*trial.f, *trial.g]}
        if trial.reported != trial.g:
            result["reported"] = trial.reported
    if trial.outputs:
        result["outputs"] = trial.outputs
    return json.dumps(result, separators=(",", ":"))


def told_trial(problem: ExternalProblem, trial_id: int, result: Result) -> ToldTrial:
    """The inverse of `result_text`."""
    n_objectives = len(problem.objectives)
    values = result.get("values") or [math.nan] * (n_objectives + len(problem.reported_constraints))
    f, g = values[:n_objectives], values[n_objectives:]
    return ToldTrial(
        trial_id, f, g, result.get("failed"), result.get("outputs", {}), result.get("reported", g)
    )


def given_entries(x: Json, trial: ToldTrial) -> list[Entry]:
    told = f"[null,{result_text(trial, 'given')}]"
    return [(f"{trial.id}:design", json.dumps(x).encode()), (f"{trial.id}:told", told.encode())]


class TrialLog:
    def __init__(self, connection: Connection, bulk: Bulk) -> None:
        self._connection = connection
        self._bulk = bulk

    def trials(
        self, job_id: str, first: int, status: str | None, at_once: int, before: int | None = None
    ) -> Iterator[LoggedTrial]:
        """Those that were given or handed out, from the id `first` on, and below the id `before`."""
        following: int | None = first
        while following is not None:
            answer = self._connection.run(
                "table", id=job_id, first=following, count=at_once, status=status, before=before
            )
            if answer == b"moved":
                yield from self._moved_trials(job_id, following, status, before)
                return
            has_ended, following, rows = answer
            if has_ended is None:
                raise NotFoundError(_DELETED)
            for trial_id, x, asked_at, told in json.loads(rows):
                told_at, result = told or (None, None)
                yield LoggedTrial(trial_id, x, asked_at, told_at, result, bool(has_ended))

    def trials_backwards(
        self, job_id: str, ids: range, status: str | None, at_once: int
    ) -> Iterator[LoggedTrial]:
        """Those among `ids`, newest first. Each stretch is longer than the last, in case `status` is rare."""
        before, length = ids.stop, at_once
        while before > ids.start:
            first = max(before - length, ids.start)
            yield from reversed(list(self.trials(job_id, first, status, length, before)))
            before, length = first, min(2 * length, _ENTRIES_AT_ONCE)

    def entries(self, job_id: str) -> Iterator[Entry]:
        """All that were there at the call, some perhaps twice, and some later ones."""
        blob = self._bulk.find(job_id)
        if blob is None:
            yield from self._in_redis(job_id)
            blob = self._bulk.find(job_id)  # It may have moved meanwhile.
        if blob is not None:
            yield from self._in_redis(job_id)
            for piece in self._bulk.log_pieces(blob):
                yield from piece.items()

    def told_in_blob(self, job_id: str, trials: Iterable[int]) -> set[int]:
        """Those of `trials` that were handed out and told, and have since left Redis."""
        blob = self._bulk.find(job_id)
        if blob is None:
            return set()
        wanted = set(trials)
        told, last = set(), max(wanted)
        for piece in self._bulk.log_pieces(blob, min(wanted)):
            told |= {trial for trial in wanted if f"{trial}:asked" in piece}
            if _trial_ids(piece)[-1] >= last:
                break
        return told

    def stage(self, job_id: str, entries: Iterable[Entry], *, restoring: bool = False) -> None:
        """Write the log of a job that is about to be submitted or restored. Raises `StoreFullError`."""
        remaining = iter(entries)
        while piece := list(itertools.islice(remaining, _ENTRIES_AT_ONCE)):
            flat = [part for name, value in piece for part in (name.encode(), value)]
            if not self._connection.run("stage", *flat, grows=True, id=job_id, restoring=restoring):
                raise StoreFullError

    def _in_redis(self, job_id: str) -> Iterator[Entry]:
        with self._connection.client() as client:
            for name, value in client.hscan_iter(f"pf:log:{job_id}", count=_ENTRIES_AT_ONCE):
                yield name.decode(), value
            if not client.exists(f"pf:job:{job_id}"):
                raise NotFoundError(_DELETED)

    def _moved_trials(
        self, job_id: str, first: int, status: str | None, before: int | None
    ) -> Iterator[LoggedTrial]:
        """What `table.lua` would give, from the blob and from the trials that stayed in Redis."""
        blob = self._bulk.find(job_id)
        pieces = self._bulk.log_pieces(blob, first) if blob else ()
        moved = (trial for piece in pieces for trial in _ended_trials(piece, first))
        stayed = _ended_trials(dict(self._in_redis(job_id)), first)
        for trial in heapq.merge(moved, stayed, key=lambda trial: trial.id):
            if before is not None and trial.id >= before:
                return
            if status in (None, trial.result["status"] if trial.result else "failed"):
                yield trial


def _trial_ids(entries: Mapping[str, bytes]) -> list[int]:
    return sorted(int(name.removesuffix(":design")) for name in entries if name.endswith(":design"))


def _ended_trials(entries: Mapping[str, bytes], first: int) -> Iterator[LoggedTrial]:
    """Those that were given or handed out, among some entries of an ended job's log."""
    for trial in _trial_ids(entries):
        asked, told = entries.get(f"{trial}:asked"), entries.get(f"{trial}:told")
        if trial >= first and (asked or told):
            told_at, result = json.loads(told) if told else (None, None)
            x, asked_at = json.loads(entries[f"{trial}:design"]), json.loads(asked or "null")
            yield LoggedTrial(trial, x, asked_at, told_at, result, has_job_ended=True)
