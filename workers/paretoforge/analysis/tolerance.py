"""Whether a design survives its tolerances, found by evaluating many designs as they would be made.

Where models stand in for a simulator, each sample's constraints are drawn from the models' own doubt as well.
So a design that they know little about is not given a reliability near 0 or 1.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from paretoforge.analysis.documents import (
    FEWEST_SAMPLES,
    ConstraintSpread,
    ObjectiveSpread,
    ToleranceDocument,
    ToleranceRequestSchema,
)
from paretoforge.analysis.responses import ModelledResponse, Response, computing
from paretoforge.analysis.sampling import USUAL_SECONDS, Patience, Points, power_of_two_within, sampled
from paretoforge.analysis.spreads import spread_of
from paretoforge.analysis.table import table_of, with_design
from paretoforge.designs.tolerances import Tolerances, load_tolerances
from paretoforge.errors import invalid, show_some, within
from paretoforge.problems.base import Problem
from paretoforge.problems.external import ExternalProblem
from paretoforge.results.fields import list_bounds, list_objectives
from paretoforge.results.report import ResultSet
from paretoforge.results.trials import TrialItem
from paretoforge.support.arrays import Bools, Floats
from paretoforge.validation.schema import load

_TYPES = ("formula", "benchmark", "plugin", "external")
#: Enough that even random samples would give a reliability to within 0.005.
_USUAL_SAMPLES = 2**17
#: Limits on the values of all samples by default, on their outputs, on the values in one call, and by
#: default on the models' correlations between a sample and a trial.
_USUAL_VALUES, _MOST_OUTPUTS, _VALUES_AT_ONCE, _USUAL_CORRELATIONS = 8e6, 1e7, 250_000, 4e7
_FEWEST_MODEL_SAMPLES = 2048
#: The normal score of the ends of `reliability_range`.
_SCORE = 1.96
_WIDE_RANGE = 0.05
_HARDLY_EVER = 0.02
#: Beyond the bounds, a model is a guess. That matters if more than this share of the samples lie there.
_MANY_OUTSIDE = 0.05


class _Samples(NamedTuple):
    #: The objectives and then the constraints.
    y: Floats
    #: Whether each is feasible if any models err against it, and if they err in its favour.
    surely_feasible: Bools
    possibly_feasible: Bools
    #: Whether each lies beyond the variables' bounds.
    is_outside: Bools


def try_tolerances(
    problem: Problem,
    designs: ResultSet,
    index: int,
    request: object,
    trials: Iterable[TrialItem],
    most_seconds: float,
) -> ToleranceDocument:
    """For the row `index` of `designs`. The answer may hold NaN."""
    patience = Patience(most_seconds)
    fields = load(ToleranceRequestSchema, request)
    _check_type(problem)
    with within("tolerances"):
        tolerances = load_tolerances(fields["tolerances"], problem.space)
    g = designs.g[index, : len(problem.constraints)]  # A robust job's results have one more.
    values, nominal = designs.values[index], np.append(designs.f[index], g)
    _check_samples(fields.get("samples", 0), len(nominal))
    with computing():
        response = Response(problem)
        if isinstance(problem, ExternalProblem):
            _check_modelled(tolerances)
            table = with_design(problem, table_of(problem, trials), values, nominal)
            response = ModelledResponse(problem, table, patience, near=values)
        samples = _Sampler(problem, response, tolerances, values).take(fields.get("samples"), patience)
        objectives, constraints = _spreads(problem, response, samples.y, nominal)
        failed = ~np.isfinite(samples.y).all(axis=1)
        feasible = _holding(problem, samples.y).all(axis=1) & ~failed

    fits = [fit for fit in response.fits if fit is not None]
    answer: ToleranceDocument = {
        "index": index,
        "x": problem.space.named(values[None])[0],
        "reliability": float(feasible.mean()),
        "reliability_range": [
            _interval(feasible & samples.surely_feasible)[0],
            _interval(feasible | (samples.possibly_feasible & ~failed))[1],
        ],
        "samples": len(samples.y),
        "failed": int(failed.sum()),
        "objectives": objectives,
        "constraints": constraints,
        "fit": min(fits, default=None),
        "trials": response.n_trials,
        "warnings": list(response.warnings),
    }
    answer["warnings"] += _design_cautions(problem, answer, tolerances, values, nominal)
    answer["warnings"] += _sample_cautions(answer, samples, fields.get("samples"))
    return answer


def _check_type(problem: Problem) -> None:
    if problem.spec["type"] not in _TYPES:
        message = (
            f"A {problem.spec['type']} problem is evaluated only at the values that it lists, so its "
            "variables cannot be a little off. To allow for doubt, tighten its limits. Tolerances work on "
            f"problems of the types {show_some(_TYPES)}."
        )
        raise invalid("tolerances", message)


def _check_samples(n_samples: int, n_outputs: int) -> None:
    if n_samples * n_outputs > _MOST_OUTPUTS:
        most = f"{int(_MOST_OUTPUTS // n_outputs):,} with {n_outputs:,} objectives and constraints"
        raise invalid("samples", f"Must be at most {most}; got {n_samples:,}.")


def _check_modelled(tolerances: Tolerances) -> None:
    space = tolerances.space
    fixed = [space.columns.names[at] for at in np.setdiff1d(tolerances.columns, space.gene_columns)]
    if fixed:
        message = (
            f"{show_some(fixed)} had the same value in every trial, so its effect is unknown. Leave its "
            "tolerance out, or run a job in which it has a range."
        )
        raise invalid("tolerances", message)


class _Sampler:
    def __init__(self, problem: Problem, response: Response, tolerances: Tolerances, values: Floats) -> None:
        self._problem = problem
        self._response = response
        self._tolerances = tolerances
        self._values = values
        self._n_models = len(response.modelled) if isinstance(response, ModelledResponse) else 0
        self._points = Points(len(tolerances.columns) + self._n_models)

    def take(self, count: int | None, patience: Patience) -> _Samples:
        """Without a `count`, as many as is usual."""
        rows = sampled(
            self._evaluate,
            fewest=_FEWEST_MODEL_SAMPLES if self._n_models and not count else FEWEST_SAMPLES,
            wanted=count or self._usual_count(),
            at_once=max(_VALUES_AT_ONCE // len(self._values), 1),
            patience=patience,
            # A model's cost is known, so the clock need not decide, and the answer always repeats.
            usual_seconds=math.inf if count or self._n_models else USUAL_SECONDS,
        )
        surely, possibly, is_outside = rows[:, -3:].T.astype(bool)
        return _Samples(rows[:, :-3], surely, possibly, is_outside)

    def _usual_count(self) -> int:
        affordable = min(_USUAL_VALUES / len(self._values), _MOST_OUTPUTS / len(self._response.names))
        if self._response.n_trials:
            for_models = _USUAL_CORRELATIONS / (self._n_models * self._response.n_trials)
            affordable = min(affordable, max(for_models, _FEWEST_MODEL_SAMPLES))
        return power_of_two_within(affordable, FEWEST_SAMPLES, _USUAL_SAMPLES)

    def _evaluate(self, count: int) -> Floats:
        """The fields of `_Samples`, side by side."""
        of_variables, of_models = np.hsplit(self._points.take(count), [len(self._tolerances.columns)])
        [made] = self._tolerances.made(self._values[None], self._tolerances.deviations(of_variables))
        if not isinstance(self._response, ModelledResponse):
            y = self._response.evaluate(made)
            feasible = _holding(self._problem, y).all(axis=1)
            return np.column_stack((y, feasible, feasible, np.zeros(count)))

        scores = ndtri(of_models)
        scores[:, : len(self._problem.objectives)] = 0  # Their spread is to be that of the tolerances alone.
        y, low, high = self._response.at_scores(made, (scores, -_SCORE, _SCORE))
        holds_low, holds_high = _holding(self._problem, low), _holding(self._problem, high)
        bounds, n_objectives = self._problem.constraint_bounds, len(self._problem.objectives)
        straddles = (low[:, n_objectives:] < bounds.lower) & (high[:, n_objectives:] > bounds.upper)
        surely = (holds_low & holds_high).all(axis=1)
        possibly = (holds_low | holds_high | straddles).all(axis=1)
        lower, upper = self._problem.space.bounds
        return np.column_stack((y, surely, possibly, ((made < lower) | (made > upper)).any(axis=1)))


def _holding(problem: Problem, y: Floats) -> Bools:
    """A column for each constraint."""
    g = y[:, len(problem.objectives) :]
    return np.isfinite(g) & (problem.constraint_bounds.beyond(g) <= 0)


def _spreads(
    problem: Problem, response: Response, y: Floats, nominal: Floats
) -> tuple[list[ObjectiveSpread], list[ConstraintSpread]]:
    spreads = [spread_of(*each) for each in zip(y.T, nominal.tolist(), response.fits, strict=True)]
    listed = list_objectives(problem.objectives)
    objectives: list[ObjectiveSpread] = [{**objective, **spreads[at]} for at, objective in enumerate(listed)]
    shares, limits = _holding(problem, y).mean(axis=0).tolist(), list_bounds(problem.constraint_bounds)
    constraints: list[ConstraintSpread] = [
        {"name": name, "share": shares[at], **limits[at], **spreads[len(listed) + at]}
        for at, name in enumerate(problem.constraints)
    ]
    return objectives, constraints


def _interval(outcomes: Bools) -> tuple[float, float]:
    """Wilson's 95% interval for a share of random samples. Sobol's points are closer than that."""
    share, weight = float(outcomes.mean()), _SCORE**2 / len(outcomes)
    centre = (share + weight / 2) / (1 + weight)
    reach = math.sqrt(weight * share * (1 - share) + weight**2 / 4) / (1 + weight)
    return min(max(centre - reach, 0.0), share), max(min(centre + reach, 1.0), share)


def _design_cautions(
    problem: Problem, answer: ToleranceDocument, tolerances: Tolerances, values: Floats, nominal: Floats
) -> list[str]:
    warnings = []
    holds = dict(zip(problem.constraints, _holding(problem, nominal[None])[0], strict=True))
    if broken := [name for name, held in holds.items() if not held]:
        warnings.append(f"The design itself breaks {show_some(broken)}, before any tolerance.")
    narrow = [each["name"] for each in answer["constraints"] if each["share"] < _HARDLY_EVER]
    if narrow := [name for name in narrow if holds[name]]:
        warnings.append(
            f"The design meets {show_some(narrow)}, but hardly any made design does, as is usual for an "
            "equality. Write it as the range that you can accept, or judge by the other constraints' shares."
        )
    inactive = problem.space.inactive(values[None])
    if inactive is not None and inactive[0, tolerances.columns].any():
        names = [problem.space.columns.names[at] for at in tolerances.columns if inactive[0, at]]
        warnings.append(f"This design does not use {show_some(names)}, so that tolerance has no effect.")
    return warnings


def _sample_cautions(answer: ToleranceDocument, samples: _Samples, n_wanted: int | None) -> list[str]:
    warnings = []
    n_samples, (least, most) = answer["samples"], answer["reliability_range"]
    if answer["failed"]:
        warnings.append(
            f"{answer['failed']:,} of {n_samples:,} samples could not be evaluated, and count as infeasible."
        )
    if n_wanted and n_samples < n_wanted:
        warnings.append(f"There was time for only {n_samples:,} of the {n_wanted:,} samples.")
    in_doubt = samples.possibly_feasible.mean() - samples.surely_feasible.mean()
    if in_doubt > _WIDE_RANGE:
        warnings.append(
            f"The models are unsure near this design: its reliability may be anywhere from {least:.0%} to "
            f"{most:.0%}. Run designs around it, and give the results to a new job in start_from."
        )
    elif not n_wanted and most - least - in_doubt > _WIDE_RANGE:
        warnings.append(
            f"There was time for only {n_samples:,} samples, so the reliability may be anywhere from "
            f'{least:.0%} to {most:.0%}. Ask for more "samples" to narrow that.'
        )
    if samples.is_outside.mean() > _MANY_OUTSIDE:
        warnings.append(
            f"{samples.is_outside.mean():.0%} of the samples lie beyond the variables' bounds, where there "
            "are no trials. The models go on in a straight line there."
        )
    return warnings
