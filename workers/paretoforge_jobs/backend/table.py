"""Between an external job's log and its trial table."""

import json
import math
from collections.abc import Iterable, Iterator
from typing import Annotated, TypedDict

from paretoforge.problems.external import ExternalProblem, ToldTrial
from paretoforge.problems.given import Given
from paretoforge.problems.table import NEVER_TOLD
from paretoforge.results.report import Report
from paretoforge.results.trials import TrialItem, trial_item
from paretoforge.specs.job import Spec
from paretoforge_jobs.store import Store
from paretoforge_jobs.store.log import Entry, LoggedTrial, given_entries, told_trial
from paretoforge_jobs.store.records import Ref

#: Roughly what the log takes for a trial besides its numbers, and for a number with its name.
_TRIAL_BYTES, _NUMBER_BYTES = 300, 32
#: A budget may be far more than a job will use, and what one job reserves, others wait for.
_MOST_RESERVED_BYTES = 16_000_000


class TrialPage(TypedDict):
    items: Annotated[list[TrialItem], "In the `order` that was asked for."]
    next: Annotated[str | None, "The `cursor` of the next page; null on the last."]


def first_entries(problem: ExternalProblem, given: Given) -> Iterator[Entry]:
    """What a new job's log starts with."""
    f, g, reported = given.f.tolist(), given.g.tolist(), given.reported.tolist()
    for at, x in enumerate(problem.space.named(given.values)):
        yield from given_entries(
            x, ToldTrial(at, f[at], g[at], given.failed[at], given.outputs[at], reported[at])
        )


def expected_log_bytes(spec: Spec) -> int:
    problem = spec.problem
    budget = spec.stop.budget(spec.generation_size) or problem.default_evaluations
    n_trials = len(spec.given) + budget
    n_numbers = len(problem.space.columns.names) + len(problem.objectives) + len(problem.constraints)
    return min(n_trials * (_TRIAL_BYTES + _NUMBER_BYTES * n_numbers), _MOST_RESERVED_BYTES)


def table_items(
    store: Store, ref: Ref, problem: ExternalProblem, trials: Iterable[LoggedTrial]
) -> Iterator[TrialItem]:
    disallowed: set[int] | None = set()
    if problem.constraint_bounds.known.any():  # Only a worker can evaluate formulas.
        listed = store.records.read(ref, "disallowed")[0]
        disallowed = set(json.loads(listed)) if listed else None
    for trial in trials:
        yield _item(problem, trial, disallowed)


def items_of_result(problem: ExternalProblem, report: Report) -> Iterator[TrialItem]:
    """What is left of the trials from before a job had a log: the designs of its result, numbered by row.

    A result has only an equality's distance beyond its tolerance, so its value is left out.
    """
    equalities = {entry["name"] for entry in problem.spec["constraints"] if "tolerance" in entry}
    for rows in report.sets.values():
        for at, x in enumerate(problem.space.named(rows.values)):
            f, g = rows.f[at].tolist(), rows.g[at].tolist()
            if all(map(math.isfinite, f + g)):
                item = trial_item(problem, at, x, ToldTrial(at, f, g, None, {}, g))
                named = zip(problem.constraints, g, strict=True)
                item["g"] = {name: value for name, value in named if name not in equalities}
                yield item


def without_untold(items: Iterable[TrialItem]) -> Iterator[TrialItem]:
    """A trial that only outlived its job says nothing about its design."""
    return (item for item in items if item["failed"] != NEVER_TOLD)


def _item(problem: ExternalProblem, trial: LoggedTrial, disallowed: set[int] | None) -> TrialItem:
    result = trial.result
    if result is None and trial.has_job_ended:
        result = {"status": "failed", "failed": NEVER_TOLD}
    told = told_trial(problem, trial.id, result) if result else None
    item = trial_item(problem, trial.id, trial.x, told, asked_at=trial.asked_at, told_at=trial.told_at)
    if result and result["status"] == "given":
        item["status"] = "given"
        if item["feasible"]:
            item["feasible"] = None if disallowed is None else trial.id not in disallowed
    return item
