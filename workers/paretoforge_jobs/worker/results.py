"""Reads an external job's results for an analysis, in a time that does not grow with its table."""

from collections.abc import Iterator

from paretoforge.analysis.table import stretches_to_read
from paretoforge.problems.base import Problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.results.trials import TrialItem, trial_item
from paretoforge_jobs.store import Store
from paretoforge_jobs.store.log import told_trial

_TRIALS_AT_ONCE = 320


def trials_to_model(store: Store, job_id: str, problem: Problem) -> Iterator[TrialItem]:
    """Those that were told or given. Other problems than external ones have none."""
    if not isinstance(problem, ExternalProblem):
        return
    first, end = (int(field or 0) for field in store.records.fields(job_id, "first_trial", "end_trial"))
    for ids in stretches_to_read(first, end):
        trials = store.log.trials(job_id, ids.start, None, _TRIALS_AT_ONCE)
        for trial in trials:
            if trial.id >= ids.stop:
                break
            if trial.result:
                yield trial_item(problem, trial.id, trial.x, told_trial(problem, trial.id, trial.result))
