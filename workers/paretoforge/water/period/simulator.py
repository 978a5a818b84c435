"""One EPANET project that is run through a period again and again."""

import math
from collections.abc import Sequence

import numpy as np

from paretoforge.support.arrays import Floats
from paretoforge.water.hydraulics.epanet.toolkit import TRIALS, Toolkit
from paretoforge.water.network.numbering import NumberedNetwork
from paretoforge.water.network.records import DAY
from paretoforge.water.period.clean_copy import CleanCopy
from paretoforge.water.period.limits import PERIOD_LIMITS, Limits, tank_limits_of
from paretoforge.water.period.run import Log, Run
from paretoforge.water.period.span import Period

#: A full tank can open and close its inlet every second or two, for hours.
_MOST_INSERTED_A_DAY = 3000


class Simulator:
    """For one thread at a time, in a worker. No run depends on those before it.

    Between runs, change pipes through `toolkit`, or the `scheduled` pumps through `set_schedule`. Those pumps
    must have no pattern, control or rule of their own.
    """

    def __init__(
        self,
        numbered: NumberedNetwork,
        period: Period,
        limits: Limits,
        *,
        demand_multiplier: float = 1.0,
        scheduled: Sequence[str] = (),
        slot_seconds: int = 0,
        water_age: bool = False,
    ) -> None:
        # They load Numba, which the web process must not.
        from paretoforge.water.period import judging, stepping

        self.numbered, self.period, self.limits = numbered, period, limits
        self._stepping, self._group_nodes = stepping, judging.group_nodes
        network, links = numbered.network, numbered.links
        link_index = {link.id: at for at, link in enumerate(links)}
        tanks = [source for source in network.sources.values() if source.levels]
        self.pump_ids = [link.id for link in links if link.kind == "pump"]
        self.tank_ids = [tank.id for tank in tanks]
        #: By link. Clear it in place for a pipe that is not there, though EPANET may keep it open.
        self.is_built = np.ones(len(links), bool)

        self._scheduled = np.array([link_index[name] for name in scheduled], np.int64)
        self._slot_seconds = slot_seconds
        self._n_slots = math.ceil(period.seconds / slot_seconds) if scheduled else 0
        blanks = [f"LINK l{at} 0 AT TIME 0" for at in self._scheduled for _ in range(self._n_slots)]
        self.toolkit = Toolkit(
            CleanCopy(numbered, period).text(demand_multiplier, blanks, water_age=water_age)
        )
        self._api = self.toolkit.addresses(stepping.FUNCTIONS)
        self._leaks = any(any(link.leakage) for link in links)

        tank_limits = tank_limits_of(numbered, period)
        self._setting = stepping.Setting(
            ends=numbered.ends,
            is_pipe=np.array([link.kind == "pipe" for link in links]),
            is_built=self.is_built,
            pumps=np.array([link_index[name] for name in self.pump_ids], np.int64),
            elevations=numbered.elevations.astype(float),
            min_pressures=limits.min_pressures,
            max_pressures=limits.max_pressures,
            draws_water=numbered.draws_water,
            tanks=np.array([numbered.node_index[name] for name in self.tank_ids], np.int64),
            floors=np.array([tank.elevation for tank in tanks], float),
            min_levels=tank_limits.lowest,
            max_levels=tank_limits.highest,
            n_nodes=len(numbered.node_ids),
            max_velocity=float(limits.max_velocity),
            pressure_per_head=numbered.units.pressure_per_head,
            seconds=period.seconds,
            step=period.step,
            most_trials=int(self.toolkit.option(TRIALS)),
            most_inserted=math.ceil(_MOST_INSERTED_A_DAY * period.seconds / DAY),
            tracks_age=water_age,
        )
        self._log = self._empty_log()

    def set_schedule(self, speeds: Floats) -> None:
        """By scheduled pump and slot, where 0 is off. They act as controls at time 0 and at each change."""
        speeds = np.array(speeds, float, order="C").reshape(len(self._scheduled), self._n_slots)
        n_own = len(self.numbered.network.controls)
        self._stepping.set_controls(self._api, n_own, self._scheduled, speeds, self._slot_seconds)

    def run(self) -> Run:
        self._rewind()
        if self._setting.tracks_age:
            self.toolkit.restart_quality()
        n_steps = self._stepping.run_period(self._api, self._setting, self._log)
        return Run(self._log, n_steps, self._setting.pressure_per_head)

    def replay(self, steps: Sequence[int]) -> tuple[Floats, Floats]:
        """The last run's pressures and flows, with a row for each of these solved steps, which must rise."""
        pressures = np.empty((len(steps), self.numbered.n_junctions))
        flows = np.empty((len(steps), len(self.is_built)))
        self._rewind()
        self.toolkit.solve()
        reached = 0
        for row, step in enumerate(steps):
            for _ in range(step - reached):
                self.toolkit.advance()
                self.toolkit.solve()
            reached = step
            pressures[row], flows[row] = self._pressures_and_flows()
        return pressures, flows

    def _rewind(self) -> None:
        if self._leaks:
            self.toolkit.reopen()
        self.toolkit.reset()

    def _pressures_and_flows(self) -> tuple[Floats, Floats]:
        """Of the step just solved. A junction that is cut off has 0 if it draws water, and otherwise NaN."""
        setting, n_junctions = self._setting, self.numbered.n_junctions
        heads, flows = self.toolkit.results()
        is_open = self.toolkit.open_links() & self.is_built
        groups = np.empty(setting.n_nodes, np.int64)
        self._group_nodes(setting.ends, is_open, groups)
        is_cut_off = groups < n_junctions
        # EPANET meets even the demands that are cut off, through closed links.
        carries_water = is_open & ~is_cut_off[setting.ends[:, 0]]
        if_cut_off = np.where(self.toolkit.full_demands()[:n_junctions] > 0, 0.0, np.nan)
        pressures = (heads[:n_junctions] - setting.elevations) * setting.pressure_per_head
        return np.where(is_cut_off[:n_junctions], if_cut_off, pressures), np.where(carries_water, flows, 0.0)

    def _empty_log(self) -> Log:
        setting, n_junctions = self._setting, self.numbered.n_junctions
        n_pumps, n_tanks = len(self.pump_ids), len(self.tank_ids)
        # The last step may pass the period's end.
        most_steps = self.period.n_steps + 1 + setting.most_inserted
        return Log(
            excesses=np.zeros(len(PERIOD_LIMITS)),
            steps=np.zeros((most_steps, 5)),
            powers=np.zeros((most_steps, n_pumps)),
            pump_flows=np.zeros((most_steps, n_pumps)),
            tank_levels=np.zeros((most_steps, n_tanks)),
            too_low=np.zeros((n_junctions, 4)),
            too_high=np.zeros((n_junctions, 4)),
            too_fast=np.zeros((len(setting.ends), 4)),
            too_empty=np.zeros((n_tanks, 4)),
            too_full=np.zeros((n_tanks, 4)),
            unsupplied=np.zeros(n_junctions),
            cut_off_at=np.zeros(n_junctions),
        )
