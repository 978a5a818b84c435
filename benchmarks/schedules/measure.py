"""Measures the schedule search against its targets.

    PARETOFORGE_NETWORKS=FOLDER python -m benchmarks.schedules [costs] [best] [speed] [generated]

All but `generated` need the public networks; docs/water-benchmarks.md says where they are from.
"""

import math
import time
from collections.abc import Callable, Iterator
from statistics import median

import moocore
import numpy as np

from benchmarks.networks.command import run_parts
from benchmarks.networks.running import Line, solve
from benchmarks.schedules.baseline import pymoo_front
from benchmarks.schedules.cases import PUBLISHED, generated
from benchmarks.schedules.toolkit import Toolkit
from paretoforge.results.report import Report
from paretoforge.runner import Run
from paretoforge.specs.job import load_spec
from paretoforge.support.arrays import Floats, Json
from paretoforge.water.scheduling.problem import PumpSchedule

#: At 50,000 evaluations: the best of López-Ibáñez (2009), and 1% over the optimum of Costa et al. (2016).
BEST = {"van-zyl": 325.14, "anytown-unfilled": 1.01 * 357_867}


def _request(problem: Json, evaluations: int, seed: int) -> Json:
    return {"problem": problem, "stop": {"evaluations": evaluations}, "seed": seed}


def _least_cost(report: Report) -> float:
    return float(report.sets["front"].f[:, 0].min()) if report.summary["feasible"] else math.inf


def _verified(label: str, problem: Json, reports: list[Report]) -> Iterator[Line]:
    """Every returned design, run from its export."""
    loaded = load_spec({"problem": problem}).problem
    confirmed, passing, errors = 0, 0, []
    for report in reports:
        front = report.sets["front"]
        passing += sum(report.summary["details"]["passes_step_check"] or ())
        for values, cost in zip(front.values, front.f[:, 0], strict=True):
            toolkit = Toolkit(loaded.export(values, "inp"), problem)
            day = toolkit.run()
            toolkit.close()
            errors.append(abs(day.cost / cost - 1))
            confirmed += day.violation == 0 and errors[-1] <= 1e-3
    figure = f"{confirmed} of {len(errors)} (cost within {max(errors):.0e})"
    yield f"{label}: designs that EPANET confirms", "all", figure, confirmed == len(errors)
    yield f"{label}: designs that pass the step check", "", f"{passing} of {len(errors)}", True


def _costs_of(name: str, evaluations: int, target: float, seeds: range) -> Iterator[Line]:
    problem, label = PUBLISHED[name].problem(), f"{name}, {evaluations:,} evaluations"
    reports = [solve(_request(problem, evaluations, seed)) for seed in seeds]
    found = [_least_cost(report) for report in reports]
    figure = f"{median(found):,.2f} (worst {max(found):,.2f})"
    yield f"{label}: median least cost", f"{target:,.2f}", figure, median(found) <= target
    yield from _verified(label, problem, reports)


def costs(seeds: range) -> Iterator[Line]:
    for name, case in PUBLISHED.items():
        yield from _costs_of(name, case.evaluations, case.pymoo_cost, seeds)


def best(seeds: range) -> Iterator[Line]:
    for name, target in BEST.items():
        yield from _costs_of(name, 50_000, target, seeds)


def _seconds_to_match(request: Json, rival: Floats) -> float:
    """Until the archive has the rival's hypervolume, up to a tenth more cost and one more switch.

    A rival that found nothing feasible is matched by any feasible design.
    """
    reference = rival.max(axis=0) * [1.1, 1] + [0, 1] if len(rival) else None
    wanted = moocore.hypervolume(rival, ref=reference) if len(rival) else 0.0
    started = time.process_time()
    run = Run(load_spec(request))
    while not run.stop_reason:
        run.step()
        archive = run.stepper.archive()
        found = archive.f[archive.feasible]
        if len(found) and (not wanted or moocore.hypervolume(found, ref=reference) >= wanted * (1 - 1e-9)):
            return time.process_time() - started
    return math.inf


def speed(seeds: range) -> Iterator[Line]:
    for problem in PumpSchedule.warm_up:  # As a worker does before it takes a job.
        solve(_request(problem, 100, 0))
    for name, case in PUBLISHED.items():
        problem = case.problem()
        loaded = load_spec({"problem": problem}).problem
        n_bits = loaded.space.n_genes
        file = loaded.export(np.ones(n_bits), "inp")
        ours, theirs, their_costs = [], [], []
        for seed in seeds:
            started = time.process_time()
            rival = pymoo_front(file, problem, n_bits, case.evaluations, seed)
            theirs.append(time.process_time() - started)
            their_costs.append(rival[:, 0].min(initial=math.inf))
            ours.append(_seconds_to_match(_request(problem, case.evaluations, seed), rival))
        share = median(np.divide(ours, theirs))
        figure = f"{share:.3f} ({median(ours):.2f} s, {median(theirs):.1f} s)"
        yield f"{name}: time to pymoo's final hypervolume, over pymoo's", "0.1", figure, share <= 0.1
        yield f"{name}: pymoo's median least cost in this run", "", f"{median(their_costs):,.2f}", True


def on_generated(_: range) -> Iterator[Line]:
    """Other networks, tariffs and limits, against this project's NSGA-II with five times the evaluations."""
    for number in range(1, 7):
        problem, label = generated(number), f"generated {number}, 2,000 evaluations"
        report = solve(_request(problem, 2_000, number))
        ours = _least_cost(report)
        theirs = _least_cost(solve(_request(problem, 10_000, number) | {"algorithm": "nsga2"}))
        yield f"{label}: least cost", f"NSGA-II's {theirs:,.2f}", f"{ours:,.2f}", ours <= theirs
        yield from _verified(label, problem, [report])


PARTS: dict[str, Callable[[range], Iterator[Line]]] = {
    "costs": costs,
    "best": best,
    "speed": speed,
    "generated": on_generated,
}


def main() -> int:
    return run_parts(__doc__, PARTS, public=("costs", "best", "speed"))
