"""Reads an external job's results for an analysis, in a time that does not grow with its table."""

import itertools
from collections.abc import Iterator

from paretoforge.problems.base import Problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.results.trials import TrialItem, trial_item
from paretoforge_jobs.store import Store
from paretoforge_jobs.store.log import told_trial

#: A longer table is read in this many stretches, spread evenly from its start to its end.
_N_STRETCHES, _STRETCH = 8, 625


def trials_to_model(store: Store, job_id: str, problem: Problem) -> Iterator[TrialItem]:
    """Those that were told or given. Other problems than external ones have none."""
    if not isinstance(problem, ExternalProblem):
        return
    first, end = (int(field or 0) for field in store.records.fields(job_id, "first_trial", "end_trial"))
    if end - first <= _N_STRETCHES * _STRETCH:
        yield from _told(store, job_id, problem, first, end)
        return
    for stretch in range(_N_STRETCHES):
        start = first + (end - first - _STRETCH) * stretch // (_N_STRETCHES - 1)
        yield from _told(store, job_id, problem, start, start + _STRETCH)


def _told(store: Store, job_id: str, problem: ExternalProblem, first: int, end: int) -> Iterator[TrialItem]:
    trials = store.log.trials(job_id, first, None, _STRETCH)
    for trial in itertools.takewhile(lambda trial: trial.id < end, trials):
        if trial.result:
            yield trial_item(problem, trial.id, trial.x, told_trial(problem, trial.id, trial.result))
