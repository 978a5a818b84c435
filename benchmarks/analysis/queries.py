"""The two queries over HTTP on loopback, with one worker. A time is the median of three requests."""

import math
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy import stats

from benchmarks.analysis import cases
from paretoforge.support.arrays import Floats, Json
from paretoforge_client import Client, Job
from tests.support.processes import serving

_Answer = TypeVar("_Answer")
#: None stands for the formulas themselves.
_TABLE_SIZES = (None, 100, 300, 1000, 10_000)
_SD, _PLUS_MINUS = 0.01, 0.02


@contextmanager
def _service() -> Iterator[Client]:
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as url, Client(url) as client:
        yield client


def _timed(ask: Callable[..., _Answer], *arguments: object) -> tuple[_Answer, float]:
    seconds = []
    for _ in range(3):
        started = time.perf_counter()
        answer = ask(*arguments)
        seconds.append(time.perf_counter() - started)
    return answer, statistics.median(seconds)


def _ended(client: Client, function: cases.Function, limit: float, n_trials: int | None) -> Job:
    """Its front has the design whose every element is 0.5."""
    x = cases.random_designs(function, n_trials or 1)
    x[0] = 0.5
    if n_trials is None:
        job = client.submit(cases.as_formula(function, limit, x))
    else:
        job = client.submit(cases.as_table(function, limit, x))
        job.tell({"id": trial["id"], "failed": "Not run."} for trial in job.ask())
    job.wait()
    return job


def _source(n_trials: int | None) -> str:
    return "Formulas" if n_trials is None else f"{n_trials:,} trials, 6 outputs"


def _scipy_error(function: cases.Function, n_samples: int) -> float:
    lower, upper = function.bounds
    uniform = [stats.uniform(lower, upper - lower)] * len(function.total_indices)
    found = stats.sobol_indices(func=lambda x: function.compute(x.T), n=n_samples, dists=uniform, rng=1)
    return float(np.abs(found.total_order - function.total_indices).max())


def importance() -> None:
    """The peer is `scipy.stats.sobol_indices` on the function itself, with as many samples."""
    print("| Function | From | Largest error | SciPy's | Fit | Seconds |\n" + "| --- " * 6 + "|")
    with _service() as client:
        for function in (cases.ishigami(), cases.g_function(), cases.weighted_sum()):
            for n_trials in _TABLE_SIZES:
                found, seconds = _timed(_ended(client, function, 100, n_trials).importance)
                error = np.abs(list(found.constraints["g1"].values()) - function.total_indices).max()
                if n_trials is None:
                    peer_and_fit = f"{_scipy_error(function, found.samples):.4f} |"
                else:
                    peer_and_fit = f"| {found.fits['g1']:.3f}"
                cells = (
                    f"{function.name} | {_source(n_trials)} | {error:.4f} | {peer_and_fit} | {seconds:.2f}"
                )
                print(f"| {cells} |", flush=True)


def _share_of_uniform_sum_below(half_widths: Floats, margin: float) -> float:
    """From the sum's characteristic function, by Gil-Pelaez's formula."""
    step = 0.01 / half_widths.max()
    t = step * (np.arange(20_000) + 0.5)
    characteristic = np.sinc(np.outer(t, half_widths) / math.pi).prod(axis=1)
    return 0.5 + step * float((characteristic * np.sin(t * margin) / t).sum()) / math.pi


def tolerance() -> None:
    """A linear limit state of 30 variables, at two distances from the design."""
    print("| Scatter | From | Exact | Found | Its range | Samples | Seconds |\n" + "| --- " * 7 + "|")
    sd = _SD * float(np.linalg.norm(cases.WEIGHTS))
    with _service() as client:
        for margin in (0.25 * sd, 2 * sd):
            scatters: dict[str, tuple[Json, float]] = {
                "Normal": ({"sd": _SD}, stats.norm.cdf(margin / sd)),
                "Uniform": (
                    {"plus_minus": _PLUS_MINUS},
                    _share_of_uniform_sum_below(_PLUS_MINUS * cases.WEIGHTS, margin),
                ),
            }
            for n_trials in _TABLE_SIZES:
                limit = float(cases.WEIGHTS.sum() / 2 + margin)
                result = _ended(client, cases.weighted_sum(), limit, n_trials).result()
                for name, (scatter, exact) in scatters.items():
                    found, seconds = _timed(result.tolerance, 0, {"x": scatter})
                    assert found.x == {"x": [0.5] * 30}
                    least, most = found.reliability_range
                    figures = f"{exact:.4f} | {found.reliability:.4f} | {least:.3f} to {most:.3f}"
                    cells = f"{name} | {_source(n_trials)} | {figures} | {found.samples:,} | {seconds:.2f}"
                    print(f"| {cells} |", flush=True)
