"""What the job runtime costs, and how it scales.

    python -m benchmarks.runtime [--only NAME ...] [--scale 0.1]

Every figure comes from a real Redis and real workers with the default settings. It takes about six minutes.
"""

import argparse
import contextlib
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

from paretoforge.runner import Run
from paretoforge.specs.job import load_spec
from paretoforge.support.arrays import Json
from paretoforge_jobs.settings import ANONYMOUS, Settings
from paretoforge_jobs.store import Store
from paretoforge_jobs.store.records import Ref, Submission
from tests.support.cluster import Cluster
from tests.support.jobs import quick
from tests.support.processes import Worker, until

OUTPUT = Path(__file__).parents[1] / "output"
#: The store keeps a receipt of each decision for a little less than this. Those are no leak.
_RECEIPT_SECONDS = 32

#: What is measured, the figure, and its target.
Row = tuple[str, str, str]


def zdt1(generations: float, seed: int = 1) -> Json:
    """At 250 generations, this is W1."""
    stop = {"generations": max(1, round(generations))}
    return {
        "problem": "zdt1",
        "algorithm": {"name": "nsga2", "population_size": 100},
        "stop": stop,
        "seed": seed,
    }


def start_worker(cluster: Cluster, processes: int) -> Worker:
    defaults = Settings()
    worker = cluster.worker(
        processes, lease_seconds=defaults.lease_seconds, slice_seconds=defaults.slice_seconds
    )
    time_batch(cluster, [zdt1(1000)] * 2 * processes)
    return worker


def time_batch(cluster: Cluster, requests: Sequence[Json]) -> float:
    """Seconds from the first submission to the last job's end."""
    started = time.perf_counter()
    for job in [cluster.submit(request) for request in requests]:
        if cluster.job(job, wait=600)["status"] != "succeeded":
            raise RuntimeError(f"A job did not succeed: {cluster.job(job)}")
    return time.perf_counter() - started


def scaling(cluster: Cluster, scale: float) -> Iterator[Row]:
    batch = [zdt1(2500, seed) for seed in range(max(4, round(40 * scale)))]
    start_worker(cluster, 1)
    one = time_batch(cluster, batch)
    start_worker(cluster, 1)
    two = time_batch(cluster, batch)
    yield f"Two workers over one, {len(batch)} jobs", f"{one / two:.2f}x ({one:.1f} s, {two:.1f} s)", "1.7x"


def fairness(cluster: Cluster, scale: float) -> Iterator[Row]:
    start_worker(cluster, 2)
    long = [cluster.submit(zdt1(1e8, seed)) for seed in range(4)]
    until(lambda: all(cluster.job(job)["started_at"] for job in long))
    waits = []
    for turn in range(max(3, round(20 * scale))):
        time.sleep(0.2 + 0.013 * turn)
        waits.append(time_batch(cluster, [zdt1(250)]))
    yield "A short job behind four long ones: median, worst", _spread(waits), "about 1 s"
    cancels = [_seconds(cluster.backend.jobs.cancel, ANONYMOUS, job) for job in long]
    yield "Cancelling a long job: median, worst", _spread(cancels), "about a generation"


def owners(cluster: Cluster, scale: float) -> Iterator[Row]:
    """One owner's job, beside another's load."""
    start_worker(cluster, 2)
    backend = cluster.backend

    def time_job() -> float:
        started = time.perf_counter()
        job = backend.jobs.submit("bob", zdt1(8000)).document["id"]
        backend.jobs.get("bob", job, wait=600)
        return time.perf_counter() - started

    def worst() -> float:
        return max(time_job() for _ in range(max(2, round(5 * scale))))

    alone = min(time_job() for _ in range(3))
    target = f"{3 * alone + 1:.1f} s"
    sphere = np.abs(np.random.default_rng(1).normal(size=(1500, 6)))
    scoring = {"f": (sphere / np.linalg.norm(sphere, axis=1, keepdims=True)).tolist(), "indicators": ["hv"]}
    measured = threading.Event()

    def score_until_measured() -> None:
        while not measured.is_set():
            backend.queries.score("ann", scoring)

    with ThreadPoolExecutor(2) as threads:
        loops = [threads.submit(score_until_measured) for _ in range(2)]
        try:
            seconds = worst()
        finally:
            measured.set()
    for loop in loops:
        loop.result()
    yield (
        f"A {alone:.1f} s job beside another owner's two loops of indicators, worst",
        f"{seconds:.1f} s",
        target,
    )
    for seed in range(100):
        backend.jobs.submit("ann", zdt1(1e8, seed))
    yield "The same beside another owner's 100 long jobs, worst", f"{worst():.1f} s", target


def slicing(cluster: Cluster, scale: float) -> Iterator[Row]:
    start_worker(cluster, 1)

    def in_one_piece(request: Json) -> None:
        run = Run(load_spec(request))
        while not run.stop_reason:
            run.step()
        run.report()

    in_one_piece(zdt1(100))
    started = time.process_time()
    in_one_piece(zdt1(2000))
    request = zdt1(2000 * max(4, 10 * scale) / (time.process_time() - started))
    pairs = [(_seconds(in_one_piece, request), time_batch(cluster, [request])) for _ in range(3)]
    whole, sliced = map(min, zip(*pairs, strict=True))
    yield f"A {whole:.0f} s job in slices, over one piece", f"{sliced / whole - 1:+.1%}", "under 5%"


def experiment(cluster: Cluster, scale: float) -> Iterator[Row]:
    start_worker(cluster, 2)
    job, runs = zdt1(600), max(4, round(360 * scale))
    request = {"problems": ["zdt1"], "algorithms": [job["algorithm"]], "runs": runs, "stop": job["stop"]}
    started = time.perf_counter()
    study = cluster.backend.experiments.submit(ANONYMOUS, request).document["id"]
    busy = cluster.backend.experiments.get(ANONYMOUS, study, wait=600)["compute_seconds"]
    idle = 1 - busy / (2 * (time.perf_counter() - started))
    yield f"Worker time spent between {runs} runs of {busy / runs:.2f} s", f"{idle:.1%}", ""


def memory(cluster: Cluster, scale: float) -> Iterator[Row]:
    """Jobs are deleted as they end, so whatever grows is a leak."""
    worker, api = start_worker(cluster, 2), cluster.api()
    count = max(10, round(1000 * scale))

    def megabytes_after(rounds: int) -> list[float]:
        with httpx.Client(base_url=f"{api.url}/v1", timeout=60) as http:
            for _ in range(rounds * count // 10):
                for job in [http.post("/jobs", json=quick(seed, 3)).json()["id"] for seed in range(10)]:
                    http.get(f"/jobs/{job}?wait=20").raise_for_status()
                    http.delete(f"/jobs/{job}").raise_for_status()
        time.sleep(_RECEIPT_SECONDS)
        used = [sum(member.memory_info().rss for member in process.family()) for process in (worker, api)]
        return [size / 1e6 for size in (*used, cluster.figures().memory_bytes)]

    for name, early, late in zip(
        ("Worker", "API", "Store"), megabytes_after(1), megabytes_after(9), strict=True
    ):
        yield (
            f"{name} memory after {count:,} and {10 * count:,} jobs",
            f"{early:.1f} MB, {late:.1f} MB",
            "flat",
        )


def listing(cluster: Cluster, scale: float) -> Iterator[Row]:
    cluster.redis.client.config_set("appendonly", "no")  # Only to fill it sooner: reads never touch the log.
    store, settings = cluster.enter_context(contextlib.closing(Store(cluster.redis.url))), Settings()
    submission = Submission(kind="job", owner=ANONYMOUS, spec=load_spec(quick()).document)
    cluster.submit(quick())
    stored, page = 0, cluster.backend.jobs.page
    for total in (100, max(100, round(100_000 * scale))):
        for _ in range(total - stored):
            store.records.cancel(Ref("job", ANONYMOUS, store.records.submit(submission, settings).id))
        stored = total
        newest = [_seconds(page, ANONYMOUS) for _ in range(50)]
        rare = [_seconds(page, ANONYMOUS, "queued") for _ in range(50)]
        medians = ", ".join(f"{1000 * statistics.median(times):.1f} ms" for times in (newest, rare))
        yield f"Listing among {total:,} jobs: the newest 50, the only queued one", medians, "flat"


def _seconds(function: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started


def _spread(seconds: Sequence[float]) -> str:
    return f"{statistics.median(seconds):.2f} s, {max(seconds):.2f} s"


def main() -> None:
    measures = {
        measure.__name__: measure
        for measure in (scaling, fairness, owners, slicing, experiment, memory, listing)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    parser.add_argument(
        "--scale", type=float, default=1.0, help="a share of the full counts, for a quick look"
    )
    options = parser.parse_args()
    OUTPUT.mkdir(exist_ok=True)
    print("| Measure | Measured | Target |\n| --- | --- | --- |")
    for name in options.only:
        with tempfile.TemporaryDirectory(dir=OUTPUT) as folder, Cluster(Path(folder)) as cluster:
            for row in measures[name](cluster, options.scale):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
