"""The job description: checking it, and filling in every default."""

import dataclasses
import functools
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from paretoforge.algorithms import ALGORITHMS
from paretoforge.algorithms.base import Algorithm, Settings
from paretoforge.designs.preferences import Preferences
from paretoforge.errors import Faults, invalid, within
from paretoforge.indicators import default_indicators, load_indicators, load_reference_front
from paretoforge.problems import build_problem
from paretoforge.problems.base import Problem
from paretoforge.problems.conflicts import check_equalities
from paretoforge.problems.given import Given
from paretoforge.searches import SEARCHES
from paretoforge.searches.base import Search
from paretoforge.specs.algorithm import auto_is_surrogate, check_suits, split_algorithm, surrogate_settings
from paretoforge.specs.limits import Limits
from paretoforge.specs.preferences import check_honoured, check_room, load_preferences, minimised, replaced
from paretoforge.specs.robust import load_robust
from paretoforge.specs.size import (
    check_checkpoint_size,
    check_size,
    default_archive_size,
    row_bytes,
    row_cells,
)
from paretoforge.specs.start import load_start
from paretoforge.specs.stop import RunProgress, Stop, StopSchema
from paretoforge.support.arrays import Floats, Json
from paretoforge.validation.options import load_settings
from paretoforge.validation.schema import Anything, Integer, Schema, Text, load

_DEFAULT_STALL_GENERATIONS = 100
#: The default budget lasts at least this long, unless a client has to make the evaluations.
_LEAST_DEFAULT_GENERATIONS = 50
#: The default budget of an algorithm whose proposals are costly.
_COSTLY_BUDGET_PER_GENE, _COSTLY_BUDGETS = 20, (100, 200)


class SpecSchema(Schema):
    """The top level. Each part has a schema of its own, which depends on its `type` or `name`."""

    name = Text("A label of your own.")
    problem = Anything("A benchmark's name, or an object with a `type`.", required=True)
    algorithm = Anything("A name, or an object with `name` and options.", load_default="auto")
    stop = Anything("When to stop. The first limit that is reached ends the run.")
    preferences = Anything("The parts of the front to gather on. By default, the whole front.")
    robust = Anything("Tolerances that the designs must survive, and how reliably.")
    seed = Integer("Makes the run repeatable. By default, drawn at random.", minimum=0)
    indicators = Anything("Quality indicators to report, each a name or an object with `name` and options.")
    reference_front = Anything("Points on the true front, for the indicators that need them.")
    start_from = Anything("Designs to evaluate first.")
    archive_size = Integer("The most rows that the `archive` set keeps.", minimum=1, maximum=100_000)


@dataclass(frozen=True)
class Spec:
    """A valid job. `document` is its JSON form, with every default and the seed filled in."""

    document: Json
    problem: Problem
    algorithm: type[Algorithm]
    settings: Settings
    stop: Stop
    #: Values of the distinct starting designs, one row each.
    start: Floats
    #: Results that the user already has.
    given: Given
    start_warnings: Sequence[str]
    #: Whether the request left the budget to its default. A stored spec has it filled in.
    has_default_stop: bool

    @property
    def warnings(self) -> list[str]:
        """What to tell whoever submits the job."""
        warnings = [*self.problem.warnings, *self.start_warnings]
        if self.has_default_stop and self.problem.external:
            warnings.append(
                f'This job has no "stop", so it may ask for up to {self.stop.evaluations:,} runs of your '
                'simulator. To set fewer, add "stop": {"evaluations": 60}, with your own number.'
            )
        return warnings

    @property
    def search(self) -> type[Search] | None:
        """The search that runs in place of `algorithm`, if `auto` has one for this type of problem."""
        problem_type = self.problem.spec["type"]
        if self.document["algorithm"]["name"] == "auto" and problem_type in SEARCHES:
            return SEARCHES[problem_type]
        return None

    @functools.cached_property
    def preferences(self) -> Preferences | None:
        stored = self.document.get("preferences")
        return minimised(stored, self.problem.objectives) if stored else None

    @property
    def seed(self) -> int:
        return self.document["seed"]

    @property
    def archive_size(self) -> int:
        return self.document["archive_size"]

    @property
    def front_size(self) -> int:
        """The most rows in the result's front."""
        return self.settings.front_size

    @property
    def generation_size(self) -> int:
        """The evaluations that a generation stands for, in a budget or where a method has no generations."""
        return self.settings.population_size


def load_spec(request: object, limits: Limits | None = None, *, problem: Problem | None = None) -> Spec:
    """Check a job, raising `SpecError` with every fault that can be found. Calls no kernel.

    A caller that has already built the request's problem may pass it.
    """
    return _load(request, limits, problem, is_new=True)


def load_stored_spec(document: Json, limits: Limits | None = None) -> Spec:
    """The spec of a job that was accepted earlier. It keeps the algorithm that it began with."""
    return _load(document, limits, None, is_new=False)


def _load(request: object, limits: Limits | None, problem: Problem | None, *, is_new: bool) -> Spec:
    faults = Faults()
    fields = _load_top_level(request, faults)
    settings = None
    stop = Stop()
    if problem is None and "problem" in fields:
        with faults.within("problem"):
            problem = build_problem(fields["problem"])
    with faults.within("stop"):
        stop = Stop(**load(StopSchema, fields.get("stop", {})))
    with faults.within("algorithm"):
        name, algorithm, options = split_algorithm(fields.get("algorithm", "auto"))
        settings = load_settings(algorithm.settings_type, options)
    if problem is None:
        raise faults.error()
    if is_new:
        with faults.within("problem"):
            check_equalities(problem)
    if "robust" in fields:
        with faults.within("robust"):
            fields["robust"], problem = load_robust(fields["robust"], problem)

    if is_new and settings is not None and name == "auto" and auto_is_surrogate(problem, stop):
        name, settings = "surrogate", surrogate_settings(settings.population_size)
        algorithm = ALGORITHMS[name]
    has_default_stop = stop == Stop()
    if has_default_stop and settings is not None:
        stop = _default_stop(problem, name, algorithm, settings)
    if settings is not None:
        with faults.within("algorithm"):
            check_suits(name, algorithm, problem)
            settings = settings.resolved(problem.shape, stop.evaluations)
    if "preferences" in fields:
        with faults.within("preferences"):
            if preferences := load_preferences(fields.pop("preferences"), problem.objectives):
                fields["preferences"] = preferences
    if "preferences" in fields and settings is not None:
        with faults.within("preferences"):
            check_honoured(name, algorithm, problem)
            check_room(fields["preferences"], settings.front_size)
    start = None
    with faults.within("start_from"):
        start = load_start(fields.get("start_from", {"x": []}), problem, stop)
    _load_scoring(fields, problem, faults)
    if settings is None or start is None or faults.found:
        raise faults.error()

    document = fields | {
        "problem": problem.spec,
        "algorithm": {"name": name} | _set_fields(settings),
        "stop": _set_fields(stop),
        "seed": fields["seed"] if "seed" in fields else secrets.randbelow(2**31),
        "archive_size": fields.get("archive_size") or default_archive_size(problem, settings.front_size),
    }
    if "start_from" in fields:
        document["start_from"] = start.document
    spec = Spec(
        document,
        problem,
        algorithm,
        settings,
        stop,
        start.values,
        start.given,
        start.warnings,
        has_default_stop,
    )
    _check_limits(spec, limits or Limits())
    return spec


def extended(
    document: Json,
    stop: object,
    progress: RunProgress,
    limits: Limits | None = None,
    preferences: object = None,
) -> Spec:
    """The spec of a job that carries on from one that ended at `progress`, with a new total in `stop`.

    Any `preferences` replace the job's own.
    """
    with within("stop"):
        given = load(StopSchema, stop)
        if not given:
            raise invalid("", f"Give at least one of: {', '.join(StopSchema().fields)}.")
        _require_more(given, "generations", progress["generation"])
        _require_more(given, "evaluations", progress["evaluations"])
        _require_more(given, "seconds", progress["seconds"], shown_as=".3g")
        if given == document["stop"] and progress["fraction"] == 1 and preferences is None:
            raise invalid("", "The job has already run to its end under these limits. Raise one of them.")
    if preferences is not None:
        document = document | {"preferences": replaced(document.get("preferences"), preferences)}
    return load_stored_spec(document | {"stop": given}, limits)


def _require_more(stop: Json, limit: str, spent: float, shown_as: str = "") -> None:
    if limit in stop and stop[limit] <= spent:
        message = f"Is the new total, so it must be above the {spent:{shown_as}} spent; got {stop[limit]}."
        raise invalid(limit, message)


def _load_top_level(request: object, faults: Faults) -> Json:
    """The top-level fields that are valid, so that the parts can be checked despite a fault here."""
    with faults.within(""):
        return load(SpecSchema, request)
    parts = [name for name, field in SpecSchema().fields.items() if isinstance(field, Anything)]
    given = request if isinstance(request, dict) else {}
    return {part: given[part] for part in parts if given.get(part) is not None}


def _default_stop(problem: Problem, name: str, algorithm: type[Algorithm], settings: Settings) -> Stop:
    evaluations = problem.default_search_evaluations if name == "auto" else problem.default_evaluations
    if algorithm.capabilities.costly:
        least, most = _COSTLY_BUDGETS
        evaluations = min(max(_COSTLY_BUDGET_PER_GENE * problem.space.n_genes, least), most)
    # `auto` has no population size yet, since it takes its size from the budget.
    elif settings.population_size and not problem.external:
        evaluations = max(evaluations, _LEAST_DEFAULT_GENERATIONS * settings.population_size)
    return Stop(evaluations=evaluations, stall_generations=_DEFAULT_STALL_GENERATIONS)


def _load_scoring(fields: Json, problem: Problem, faults: Faults) -> None:
    """Check the reference front and the indicators, and fill them in within `fields`."""
    n_objectives = len(problem.objectives)
    has_front = problem.has_reference_front or "reference_front" in fields
    if "reference_front" in fields:
        with faults.within("reference_front"):
            fields["reference_front"] = load_reference_front(fields["reference_front"], n_objectives).tolist()
    with faults.within("indicators"):
        requests = fields.get("indicators", default_indicators(n_objectives, has_reference_front=has_front))
        fields["indicators"] = load_indicators(
            requests,
            n_objectives,
            has_reference_front=has_front,
            has_ideal_and_nadir=problem.ideal_and_nadir is not None,
        )


def _set_fields(record: Any) -> Json:
    """A dataclass's fields, without those that are `None`."""
    return {name: value for name, value in dataclasses.asdict(record).items() if value is not None}


def stored_bytes(spec: Spec) -> int:
    """About what a job's checkpoint and report take together, once its archive is full."""
    report_rows = spec.front_size + spec.settings.population_size + spec.archive_size
    return row_bytes(spec.problem) * (_checkpoint_rows(spec) + report_rows)


def _checkpoint_rows(spec: Spec) -> int:
    open_batch = spec.settings.population_size if spec.problem.external else 0
    supplied = len(spec.start) + len(spec.given)
    further = spec.algorithm.stored_cells(spec.settings, spec.problem.shape) // row_cells(spec.problem)
    return spec.algorithm.stored_rows(spec.settings) + further + spec.archive_size + supplied + open_batch


def _check_limits(spec: Spec, limits: Limits) -> None:
    check_size(spec.problem, spec.settings.population_size, spec.stop, limits)
    if limits.checkpoint_bytes and not spec.search:
        check_checkpoint_size(spec.problem, _checkpoint_rows(spec), limits.checkpoint_bytes)
