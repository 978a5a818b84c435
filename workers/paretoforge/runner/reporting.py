"""Turns what a run has found into a report, in the user's values and signs."""

from collections.abc import Callable

import numpy as np

from paretoforge.designs.failures import Failures, failure_warning
from paretoforge.designs.objectives import signs_of
from paretoforge.designs.population import Solutions
from paretoforge.designs.space import Space
from paretoforge.indicators import Scorer
from paretoforge.operators.focus.selection import preferred
from paretoforge.operators.truncation.best import best_of, rows_at_least_as_good
from paretoforge.problems.base import Problem
from paretoforge.problems.cautions import sliver_warnings
from paretoforge.results.report import Report, ResultSet
from paretoforge.runner.ledger import Ledger
from paretoforge.runner.recheck import without_refuted
from paretoforge.runner.screen import known_excesses, known_names
from paretoforge.runner.steppers.base import Stepper
from paretoforge.specs.job import Spec
from paretoforge.support.arrays import Floats, Json

_MOST_NAMED_CONSTRAINTS = 10


def reference_front_of(spec: Spec) -> Callable[[], Floats] | None:
    """What gives the job's own reference front, or else the problem's, if there is one."""
    return _reference_front(spec.problem, spec.document.get("reference_front"))


def scorer_for(spec: Spec) -> Scorer:
    return scorer_on(spec.problem, spec.document["indicators"], spec.document.get("reference_front"))


def scorer_on(problem: Problem, indicators: list[Json], own_front: list[list[float]] | None) -> Scorer:
    """`own_front` is the user's reference front, if they gave one."""
    published = problem.ideal_and_nadir if own_front is None else None
    return Scorer(indicators, signs_of(problem.objectives), _reference_front(problem, own_front), published)


def _reference_front(problem: Problem, own_front: list[list[float]] | None) -> Callable[[], Floats] | None:
    if own_front is not None:
        return lambda: np.array(own_front)
    return problem.reference_front if problem.has_reference_front else None


def build_report(spec: Spec, ledger: Ledger, stepper: Stepper, stop_reason: str | None) -> Report:
    problem, method = spec.problem, stepper.method
    final = stop_reason is not None

    archive = stepper.archive()
    front = stepper.front(archive, final=final)
    population = stepper.decoded(method.population())
    if stepper.n_early:
        ledger, early = ledger.preview(*stepper.early_results())
        archive = ledger.archive.members()
        front = best_of(front + early, spec.front_size, bounds=ledger.bounds)
        population = population or early
        if spec.preferences and archive.feasible.any():
            front = preferred(archive + population, spec.front_size, spec.preferences)
    accounts = ledger.accounts
    population = population or archive
    if spec.preferences and archive.feasible.any():
        starts = archive[rows_at_least_as_good(archive.f, ledger.archive.guarded)]
        archive = preferred(archive + population, spec.archive_size, spec.preferences) + starts
    found = {
        "front": front,
        "population": population[~population.failed],
        "archive": best_of(archive + front, spec.archive_size, ledger.archive.guarded, ledger.bounds),
    }
    refutations: list[str] = []
    if final and front.feasible.any():
        found, refutations = without_refuted(problem, found)
        front = found["front"]
    sets = {name: _result_set(spec, stepper.space, solutions) for name, solutions in found.items()}

    feasible = bool(front.feasible.any())
    best = sets["front"]
    scored = best.f if feasible else best.f[:0]
    indicators, indicator_settings = scorer_for(spec).score(scored, quick=not final)
    failures: Failures = {"count": accounts.failures, "reasons": accounts.reasons.commonest()}
    warnings = [*problem.warnings, *spec.start_warnings, *_unrun_start_warnings(spec)]
    if accounts.failures:
        warnings.append(failure_warning(failures, accounts.evaluations))
    warnings += refutations
    if len(front) and not feasible:
        warnings.append(_infeasibility_warning(spec, front))
    if final and feasible:
        warnings += sliver_warnings(problem, best.values)
        warnings += problem.front_warnings(best.values)

    return Report(
        columns=problem.space.columns,
        objectives=problem.objectives,
        constraints=problem.constraints,
        quantities=problem.quantities,
        sets=sets,
        history=ledger.history.ending_with(ledger.moment(method.diagnostics()), front.f[front.feasible]),
        summary={
            "feasible": feasible,
            "indicators": indicators,
            "indicator_settings": indicator_settings,
            "evaluations": accounts.evaluations,
            "generations": accounts.generation,
            "stop_reason": stop_reason,
            "partial": not final,
            "seed": spec.seed,
            "algorithm": {"name": spec.document["algorithm"]["name"]} | method.strategy(),
            "details": problem.summary(best.values, best.f, best.g, final=final) if len(front) else {},
            "failures": failures,
            "warnings": warnings,
        },
    )


def _result_set(spec: Spec, space: Space, solutions: Solutions) -> ResultSet:
    f = solutions.f * signs_of(spec.problem.objectives) + 0.0  # Adding 0 turns -0.0 into 0.0.
    order = np.lexsort(f.T[::-1])
    values = solutions.values[order]
    if len(spec.start) or len(spec.given):
        _restore_starts(values, np.concatenate((spec.start, spec.given.values)), space)
    problem = spec.problem
    outputs = problem.quantity_values(values) if problem.quantities else None
    g = solutions.g[order]
    return ResultSet(values, f[order], g, problem.constraint_bounds, space.inactive(values), outputs)


def _restore_starts(values: Floats, starts: Floats, space: Space) -> None:
    """Give the user's designs back to the last digit, which their coding as genes may have changed."""
    recoded = space.decode(space.encode(starts))
    originals = {row.tobytes(): start for row, start in zip(recoded, starts, strict=True)}
    for row in values:
        if row.tobytes() in originals:
            row[:] = originals[row.tobytes()]


def _unrun_start_warnings(spec: Spec) -> list[str]:
    broken = known_excesses(spec.problem, spec.start) > 0
    count = np.count_nonzero(broken.any(axis=1))
    if not count:
        return []
    names = known_names(spec.problem, np.count_nonzero(broken, axis=0) > 0)
    return [f"{count} of {len(spec.start)} starting designs were not run, since they break {names}."]


def _infeasibility_warning(spec: Spec, front: Solutions) -> str:
    bounds = spec.problem.constraint_bounds
    closest = bounds.beyond(front.g[front.excess(bounds).argmin()])
    excesses = zip(spec.problem.constraints, closest, strict=True)
    broken = [f"{name} by {excess:.4g}" for name, excess in excesses if excess > 0]
    listing = ", ".join(broken[:_MOST_NAMED_CONSTRAINTS])
    if len(broken) > _MOST_NAMED_CONSTRAINTS:
        listing += " and more"
    return f"No feasible design was found, so these are the least infeasible. The closest breaks {listing}."
