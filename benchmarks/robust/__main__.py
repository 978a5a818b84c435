"""Runs each problem with and without `robust`, and makes many copies of every design that is returned.

    python -m benchmarks.robust [--half tuning] [--problems NAME ...] [--seeds N]

The held-out half is for reporting only. Nothing may be tuned on it.
"""

import argparse
import statistics
import time
from unittest import mock

import numpy as np

import paretoforge
from benchmarks.robust.cases import HELD_OUT, TUNING, Case
from paretoforge.problems import build_problem
from paretoforge.problems.formula.problem import FormulaProblem
from paretoforge.support.arrays import Floats, Json
from paretoforge_client import Result

HALVES = {"tuning": TUNING, "held-out": HELD_OUT}
MOST_TIMES = 30
EVALUATIONS = 25_000
#: Copies are made until this many would fail in a design that is just reliable enough.
FAILURES = 500
COPIES_AT_ONCE = 50_000


def counted_reliability(case: Case, result: Result) -> Floats:
    """Each design's share of feasible copies, by plain Monte Carlo that shares no code with the search."""
    problem = build_problem(case.problem)
    random = np.random.default_rng(1)
    designs = problem.space.parse(result.x.tolist())
    n_rounds = max(round(FAILURES / (1 - case.reliability) / COPIES_AT_ONCE), 1)
    feasible = np.zeros(len(designs))
    for _ in range(n_rounds):
        shifts = np.zeros((COPIES_AT_ONCE, problem.space.n_columns))
        for column, name in enumerate(problem.space.columns.names):
            tolerance = case.tolerances.get(name) or case.tolerances.get(name.split("[")[0], {})
            shifts[:, column] += tolerance.get("sd", 0) * random.standard_normal(COPIES_AT_ONCE)
            shifts[:, column] += tolerance.get("plus_minus", 0) * random.uniform(-1, 1, COPIES_AT_ONCE)
        integers = list(problem.space.columns.integers)
        shifts[:, integers] = shifts[:, integers].round()
        for row, design in enumerate(designs):
            f, g = problem.evaluate(design + shifts)
            feasible[row] += np.count_nonzero(np.isfinite(f).all(axis=1) & (g <= 0).all(axis=1))
    return feasible / (n_rounds * COPIES_AT_ONCE)


def job(case: Case, seed: int, *, robust: bool) -> Json:
    spec = {"problem": case.problem, "stop": {"evaluations": EVALUATIONS}, "seed": seed}
    if robust:
        spec["robust"] = {"tolerances": case.tolerances, "reliability": case.reliability}
    return spec


def timed(spec: Json) -> tuple[Result, float]:
    started = time.process_time()
    return paretoforge.optimize(spec), time.process_time() - started


def evaluations_a_design(case: Case) -> float:
    """What a robust search would cost over a plain one, if the problem's own time were all that counted."""
    evaluate, counts = FormulaProblem.evaluate, []

    def counted(problem: FormulaProblem, values: Floats) -> tuple[Floats, Floats]:
        counts.append(len(values))
        return evaluate(problem, values)

    with mock.patch.object(FormulaProblem, "evaluate", counted):
        paretoforge.optimize(job(case, 1, robust=True))
    return sum(counts) / EVALUATIONS


def measure(case: Case, seeds: int) -> tuple[bool, bool]:
    """Prints the case's row. Returns whether every design is reliable, and whether it was quick enough."""
    n_evaluations = evaluations_a_design(case)  # It also compiles.
    ratios, shares = [], []
    for seed in range(1, seeds + 1):
        plain, plain_seconds = timed(job(case, seed, robust=False))
        robust, robust_seconds = timed(job(case, seed, robust=True))
        ratios.append(robust_seconds / plain_seconds)
        if robust.feasible:
            shares.extend(counted_reliability(case, robust))
    least_plain = counted_reliability(case._replace(reliability=0.99), plain).min()
    ratio, least = statistics.median(ratios), f"{min(shares):.5f}" if shares else "None found"
    cells = [case.name, case.reliability, f"{least_plain:.2f}", least, f"{ratio:.1f}", f"{n_evaluations:.0f}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    return bool(shares) and min(shares) >= case.reliability, ratio <= MOST_TIMES


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.robust", description=__doc__.splitlines()[0])
    parser.add_argument("--half", choices=HALVES, default="held-out")
    parser.add_argument("--problems", nargs="+", metavar="NAME", help="only these problems of the half")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    cases = {case.name: case for case in HALVES[arguments.half]}
    if unknown := set(arguments.problems or ()) - set(cases):
        parser.error(f"{', '.join(unknown)}: not in this half, which has {', '.join(cases)}")

    print("| Problem | Asked for | Least reliable: plain | Robust | Time over plain | Evaluations a design |")
    print("|" + " --- |" * 6)
    verdicts = [measure(cases[name], arguments.seeds) for name in arguments.problems or cases]
    n_reliable, n_quick = map(sum, zip(*verdicts, strict=True))
    print(f"\nOf {len(verdicts)}: {n_reliable} reliable, {n_quick} at most {MOST_TIMES} times as long.")


if __name__ == "__main__":
    main()
