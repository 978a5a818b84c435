"""The whole network at each hour of a run, for a map. The run is repeated, so a search logs none of it."""

import math
from collections.abc import Collection
from typing import Annotated, TypedDict

import numpy as np

from paretoforge.support.arrays import Floats, Ints
from paretoforge.water.period.run import Run
from paretoforge.water.period.simulator import Simulator

#: About 1.5 MB of JSON. A day fits hourly up to 7,400 junctions and links, and a week up to 1,100.
MOST_VALUES = 200_000
#: In hours. The first that keeps to `MOST_VALUES` is used, or else the last.
_SPACINGS = (1, 2, 3, 4, 6, 12, 24, 48, 168)
_DIGITS = 5


class Snapshots(TypedDict):
    """Some of the period's solved steps, to five significant digits."""

    times: Annotated[
        list[float],
        "Hours since the start: the step in force at each whole hour (at fewer, in a large network), the "
        "step with the least surplus of pressure, and the last.",
    ]
    pressures: Annotated[
        dict[str, list[float | None]],
        "By junction, at those times. One that is cut off has 0 if it draws water, and otherwise None.",
    ]
    flows: Annotated[
        dict[str, list[float]],
        "By link, at those times: positive from `from` to `to`, and 0 if it is cut off.",
    ]


def snapshots_of(simulator: Simulator, run: Run, links: Collection[str]) -> Snapshots:
    """`run` is the simulator's latest. Only the flows of `links` are given."""
    numbered = simulator.numbered
    steps = _chosen_steps(run, n_elements=numbered.n_junctions + len(links))
    pressures, flows = simulator.replay(steps.tolist())
    link_ids = [link.id for link in numbered.links]
    return Snapshots(
        times=(run.times[steps] / 3600).tolist(),
        pressures={
            name: [None if math.isnan(value) else value for value in _rounded(series)]
            for name, series in zip(numbered.network.junctions, pressures.T, strict=True)
        },
        flows={
            name: _rounded(series) for name, series in zip(link_ids, flows.T, strict=True) if name in links
        },
    )


def _chosen_steps(run: Run, n_elements: int) -> Ints:
    if run.n_steps == 0:
        return np.empty(0, np.int64)
    worst_and_last = np.array([run.shortfalls.argmax(), run.n_steps - 1])
    for hours in _SPACINGS:
        seconds = np.arange(0, run.times[-1], 3600 * hours)
        in_force = run.times.searchsorted(seconds, side="right") - 1
        steps = np.union1d(in_force, worst_and_last)
        if len(steps) * n_elements <= MOST_VALUES:
            break
    return steps


def _rounded(series: Floats) -> list[float]:
    # Adding 0 turns -0.0 into 0.0.
    return [float(f"{value:.{_DIGITS}g}") + 0.0 for value in series.tolist()]
