"""A job's importance, and one design's tolerances. They load SciPy, so they are imported when called."""

import math
from collections.abc import Iterable

from paretoforge.analysis.documents import ImportanceDocument, ToleranceDocument
from paretoforge.queries.finite import with_nulls
from paretoforge.queries.solutions import set_with_row
from paretoforge.results.report import Report
from paretoforge.results.trials import TrialItem
from paretoforge.specs.job import Spec


def importance(spec: Spec, trials: Iterable[TrialItem], most_seconds: float = math.inf) -> ImportanceDocument:
    """The answer to `GET /v1/jobs/{id}/importance`. Only an external problem reads its `trials`."""
    from paretoforge.analysis.importance import estimate_importance

    return estimate_importance(spec.problem.nominal, trials, most_seconds)


def tolerance(
    spec: Spec,
    report: Report,
    index: int,
    set_name: str,
    request: object,
    trials: Iterable[TrialItem],
    most_seconds: float = math.inf,
) -> ToleranceDocument:
    """The answer to `POST /v1/jobs/{id}/solutions/{index}/tolerance`. Raises `IndexError`."""
    from paretoforge.analysis.tolerance import try_tolerances

    designs = set_with_row(report, index, set_name)
    return with_nulls(try_tolerances(spec.problem.nominal, designs, index, request, trials, most_seconds))
