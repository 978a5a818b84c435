"""A file run unedited in plain EPANET, and judged by a slow and obvious reading of the period's rules."""

import ctypes
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from paretoforge.water.hydraulics.epanet.toolkit import library_path

_ELEVATION, _HEAD, _QUALITY, _MIN_LEVEL, _MAX_LEVEL, _FULL_DEMAND = 0, 10, 12, 20, 21, 32
_FLOW, _VELOCITY, _STATUS, _ENERGY = 8, 9, 11, 13
_JUNCTION, _TANK, _PIPE, _PUMP, _AGE, _REPORT_START = 0, 2, 1, 2, 2, 6


@dataclass
class PlainRun:
    """Arrays are by step, and then by junction, pipe, pump or tank. A step that fails ends the run."""

    junction_ids: list
    times: np.ndarray
    #: 0 where a junction that draws water is cut off, and NaN where another is.
    pressures: np.ndarray
    demands: np.ndarray
    cut_off: np.ndarray
    ages: np.ndarray
    velocities: np.ndarray
    powers: np.ndarray
    levels: np.ndarray
    bottoms: np.ndarray
    tops: np.ndarray
    converged: bool
    #: By link ID, and then by step.
    flows: dict

    def violations(self, min_pressure, max_pressure=np.inf, max_velocity=np.inf, reserve=0, may_fill=True):
        def total(excesses):
            return np.nan_to_num(excesses, nan=0).clip(min=0).max(axis=0, initial=0).sum()

        volumes = self.demands.clip(min=0) * np.diff(self.times, append=self.times[-1])[:, None]
        lowest = self.bottoms + reserve * (self.tops - self.bottoms) + 0.001
        highest = np.inf if may_fill else self.tops - 0.001
        return {
            "min_pressure": total(min_pressure - self.pressures),
            "max_pressure": total(self.pressures - max_pressure),
            "max_velocity": total(self.velocities - max_velocity),
            "tank_level": total(lowest - self.levels[1:]) + total(self.levels[1:] - highest),
            "final_level": (self.levels[0] - self.levels[-1]).clip(min=0).sum(),
            "supply": volumes[self.cut_off].sum() / volumes.sum(),
        }


def plain_run(file, *, age=False, most_steps=1000):
    """`None` if it takes more than `most_steps`."""
    warnings = [1, 2, 3, 4, 5, 6]
    api = pytest.importorskip("epanet_plus").EpanetAPI(use_project=True, ignore_error_codes=warnings)
    api.createproject()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.inp")
        path.write_bytes(file.encode() if isinstance(file, str) else file)
        try:
            api.open(str(path), str(Path(folder, "report")), "")
            if age:
                api.setqualtype(_AGE, "", "", "")
                api.settimeparam(_REPORT_START, 0)  # It moves steps only if quality runs alongside.
            api.openH()
            api.initH(0)
            if age:
                api.openQ()
                api.initQ(0)
            return _run(api, age, most_steps)
        finally:
            api.closeQ()
            api.closeH()
            api.deleteproject()


def _trials_taken(api):
    """The wrapper's own `getstatistic` fails in 0.3.1."""
    value = ctypes.c_double()
    ctypes.CDLL(library_path()).EN_getstatistic(ctypes.c_void_p(api.ph), 0, ctypes.byref(value))
    return value.value


def _run(api, age, most_steps):
    nodes, links = range(1, api.getcount(0) + 1), range(1, api.getcount(2) + 1)
    junctions, tanks = ([n for n in nodes if api.getnodetype(n) == kind] for kind in (_JUNCTION, _TANK))
    pipes = [link for link in links if api.getlinktype(link) <= _PIPE]
    pumps = [link for link in links if api.getlinktype(link) == _PUMP]
    ends = np.array([api.getlinknodes(link) for link in links]) - 1

    def of_nodes(some, what):
        return np.array([api.getnodevalue(node, what) for node in some])

    def of_links(some, what):
        return np.array([api.getlinkvalue(link, what) for link in some])

    steps, flows, converged = [], [], True
    while True:
        second = api.runH()
        if _trials_taken(api) > api.getoption(0):
            converged = False
            break
        if age:
            api.runQ()
        joined = ends[of_links(links, _STATUS) > 0]
        _, groups = connected_components(coo_array((np.ones(len(joined)), joined.T), (len(nodes),) * 2))
        cut_off = ~np.isin(groups[: len(junctions)], groups[len(junctions) :])
        demands = of_nodes(junctions, _FULL_DEMAND)
        pressures = of_nodes(junctions, _HEAD) - of_nodes(junctions, _ELEVATION)
        pressures[cut_off] = np.where(demands > 0, 0, np.nan)[cut_off]
        at_junctions = pressures, demands, cut_off, of_nodes(junctions, _QUALITY)
        levels = of_nodes(tanks, _HEAD) - of_nodes(tanks, _ELEVATION)
        steps.append((second, *at_junctions, of_links(pipes, _VELOCITY), of_links(pumps, _ENERGY), levels))
        flows.append(of_links(links, _FLOW))
        if len(steps) > most_steps:
            return None
        if not api.nextH():
            break
        if age:
            api.nextQ()
    columns = [np.array([step[at] for step in steps]) for at in range(8)]
    ids = [api.getnodeid(node) for node in junctions]
    by_link = {api.getlinkid(link): np.array([step[link - 1] for step in flows]) for link in links}
    ranges = of_nodes(tanks, _MIN_LEVEL), of_nodes(tanks, _MAX_LEVEL)
    return PlainRun(ids, *columns, *ranges, converged, by_link)
