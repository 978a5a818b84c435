"""Measures the network search against its targets.

    PARETOFORGE_NETWORKS=FOLDER python -m benchmarks.networks [fronts] [speed] [large] [two-loop] [epanet]
        [period] [hydrants] [velocity]

`fronts` and `speed` need the public networks; docs/water-benchmarks.md says where they are from.
"""

import json
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import numpy as np
import psutil

from benchmarks.networks import periods
from benchmarks.networks.cases import generated, published
from benchmarks.networks.command import run_parts
from benchmarks.networks.hydrants import hydrants
from benchmarks.networks.running import Line, archive_of, load_kernels, share, solve
from benchmarks.networks.toolkit import Toolkit
from benchmarks.networks.velocity import velocity
from paretoforge.runner import Run
from paretoforge.specs.job import load_spec
from paretoforge.water.hydraulics.epanet.steady_solver import EpanetSolver

#: Evaluations, the share of the published front's hypervolume, and the least cost over the published, in %.
TARGETS = {
    "two-loop": (20_000, 0.997, 0.0),
    "hanoi": (200_000, 0.995, 0.1),
    "new-york-tunnels": (100_000, 0.995, 0.1),
    "blacksburg": (100_000, 0.995, 1.0),
    "goyang": (100_000, 0.99, 1.0),
    "pescara": (200_000, 0.98, 1.0),
    "balerma": (300_000, 0.98, 2.0),
}


def fronts(seeds: range) -> Iterator[Line]:
    for name, (evaluations, least_share, most_excess) in TARGETS.items():
        case = published(name)
        found = [archive_of(case.problem, evaluations, seed) for seed in seeds]
        covered = median(share(f, case.front) for f in found)
        cost = median(f[0, 0] for f in found)
        excess = 100 * (cost / case.least_cost - 1)
        label = f"{name}, {evaluations:,} evaluations"
        yield f"{label}: hypervolume share", f"{least_share}", f"{covered:.4f}", covered >= least_share
        yield (
            f"{label}: least cost",
            f"+{most_excess}%",
            f"{cost:,.0f} ({excess:+.2f}%)",
            excess <= most_excess,
        )


def speed(seeds: range) -> Iterator[Line]:
    from benchmarks.networks.baseline import pymoo_front

    case = published("hanoi")
    load_kernels()
    methods = (archive_of, pymoo_front)
    seconds, shares = np.empty((2, len(seeds), 2))
    for row, seed in enumerate(seeds):
        for column, method in enumerate(methods):
            started = time.process_time()
            front = method(case.problem, 50_000, seed)
            seconds[row, column] = time.process_time() - started
            shares[row, column] = share(front, case.front) if len(front) else 0.0
    ours, theirs = np.median(seconds, axis=0)
    our_share, their_share = np.median(shares, axis=0)
    label = "hanoi, 50,000 evaluations"
    figure = f"{theirs / ours:.1f}x ({ours:.2f} s, {theirs:.1f} s)"
    yield f"{label}: speed over pymoo with EPANET", "40x", figure, theirs >= 40 * ours
    yield (
        f"{label}: hypervolume share",
        f"pymoo's {their_share:.4f}",
        f"{our_share:.4f}",
        our_share > their_share,
    )


def _large_run() -> list[Line]:
    load_kernels()
    run = Run(load_spec({"problem": generated(5_000, 1), "stop": {"evaluations": 3_000}, "seed": 1}))
    costs, longest, largest = [], 0.0, 0
    while not run.stop_reason:
        started = time.process_time()
        run.step()
        longest = max(longest, time.process_time() - started)
        largest = max(largest, len(run.checkpoint()))
        if not costs and (report := run.report()).summary["feasible"]:
            costs.append(report.sets["front"].f[0, 0])
    report = run.report()
    report.pack()
    first, last = costs[0], report.sets["front"].f[0, 0]
    units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_megabyte
    label = "5,000 pipes, 3,000 evaluations"
    return [
        (f"{label}: least cost", f"below the first, {first:,.0f}", f"{last:,.0f}", last < first),
        (f"{label}: peak memory", "1,000 MB", f"{megabytes:.0f} MB", megabytes <= 1000),
        (f"{label}: largest checkpoint", "8 MB", f"{largest / 1e6:.1f} MB", largest <= 8e6),
        (f"{label}: longest step", "0.5 s", f"{longest:.2f} s", longest <= 0.5),
    ]


def large(_: range) -> Iterator[Line]:
    """In a process of its own, so that the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        yield from pool.submit(_large_run).result()


def _epanet_run(n_pipes: int, rounds: int) -> list[Line]:
    brief = load_spec({"problem": generated(n_pipes, 1, pumped=True)}).problem.brief
    solver = EpanetSolver(brief)
    designs = np.random.default_rng(1).integers(4, len(brief.sizes), size=(100, n_pipes), dtype=np.uint8)
    for _ in range(3):
        solver.solve(designs)
    before, seconds = psutil.Process().memory_info().rss, []
    for _ in range(rounds):
        started = time.process_time()
        solver.solve(designs)
        seconds.append(time.process_time() - started)
    growth = (psutil.Process().memory_info().rss - before) / (rounds * len(designs))
    label = f"EPANET, {n_pipes} pipes and a pump, {rounds * len(designs):,} designs"
    return [
        (f"{label}: memory kept for each", "10 bytes", f"{growth:,.0f} bytes", growth <= 10),
        (f"{label}: time for each", "", f"{1e6 * median(seconds) / len(designs):.0f} µs", True),
    ]


def epanet(_: range) -> Iterator[Line]:
    """Each in a process of its own, which has no freed memory to hide a leak in."""
    for n_pipes, rounds in ((34, 500), (761, 50)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            yield from pool.submit(_epanet_run, n_pipes, rounds).result()


def period(_: range) -> Iterator[Line]:
    for n_pipes in (34, 761):
        ours, theirs = periods.microseconds_a_day(n_pipes)
        figure = f"{ours / theirs:.2f}x ({ours:,.0f} µs, {theirs:,.0f} µs)"
        yield f"A day of {n_pipes} pipes: time over EPANET's own solves", "1.3x", figure, ours <= 1.3 * theirs
    for n_days, water_age in ((100_000, False), (10_000, True)):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            growth = pool.submit(periods.bytes_kept_a_day, n_days, water_age).result()
        label = f"{n_days:,} days with water age" if water_age else f"{n_days:,} days"
        yield f"{label}: memory kept for each", "10 bytes", f"{growth:,.0f} bytes", growth <= 10


def two_loop(_: range) -> Iterator[Line]:
    """The example job for ten seeds, with every design solved again by EPANET."""
    request = json.loads(Path("examples/two-loop.json").read_text())
    problem = load_spec(request).problem
    file = problem.export(np.full(8, 254.0), "inp").decode()
    toolkit = Toolkit(problem.spec | {"network": {"inp": file}}, accuracy=1e-7)
    for algorithm, target in ((request["algorithm"]["name"], 480_000), ("auto", 419_000)):
        costs, confirmed, count = [], 0, 0
        for seed in range(1, 11):
            report = solve(request | {"algorithm": request["algorithm"] | {"name": algorithm}, "seed": seed})
            front = report.sets["front"]
            theirs = toolkit.measure(front.values)
            ours = [[row["surplus"] for row in problem.details(x)["junctions"]] for x in front.values]
            agrees = np.isclose(front.f[:, 0], theirs["cost"])
            agrees &= np.isclose(front.f[:, 1], theirs["surplus_head_variance"], rtol=1e-4)
            agrees &= ((np.abs(ours - theirs["surpluses"]) < 1e-3) & (theirs["surpluses"] >= 0)).all(axis=1)
            costs.append(front.f[0, 0])
            confirmed += agrees.sum()
            count += len(agrees)
        label = f"two-loop example, {algorithm}, 10 seeds"
        figure = f"{median(costs):,.0f} (worst {max(costs):,.0f})"
        yield f"{label}: median least cost", f"{target:,}", figure, median(costs) <= target
        yield f"{label}: designs that EPANET confirms", "all", f"{confirmed} of {count}", confirmed == count


PARTS: dict[str, Callable[[range], Iterator[Line]]] = {
    "fronts": fronts,
    "speed": speed,
    "large": large,
    "two-loop": two_loop,
    "epanet": epanet,
    "period": period,
    "hydrants": hydrants,
    "velocity": velocity,
}


def main() -> int:
    return run_parts(__doc__, PARTS, public=("fronts", "speed"), first_seed=1)
