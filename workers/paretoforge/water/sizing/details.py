"""The tables that describe one design."""

import math
from collections.abc import Sequence

import numpy as np

from paretoforge.support.arrays import Floats
from paretoforge.water.hydraulics.steady_states import SizeIndices
from paretoforge.water.period.details import PeriodDetails
from paretoforge.water.sizing.answers import (
    BrokenLimit,
    DesignDetails,
    Extremes,
    JunctionRow,
    LinkRow,
    LoadingCaseRow,
    Measures,
    SizeRow,
    SourceRow,
)
from paretoforge.water.sizing.evaluator import Evaluator
from paretoforge.water.sizing.hydrants.table import TABLE_MICROSECONDS, HydrantTable
from paretoforge.water.sizing.measures import COST, RESILIENCE, TODINI, VARIANCE
from paretoforge.water.sizing.works import works_of


class DesignReport:
    """One design, solved. Heads and flows are by case, and NaN if it did not converge."""

    def __init__(
        self, evaluator: Evaluator, design: SizeIndices, time_for_hydrants: float = TABLE_MICROSECONDS
    ) -> None:
        self._evaluator = evaluator
        self._brief = brief = evaluator.brief
        self._design = design
        states, measures, _ = evaluator.assess(design[None])
        self.converged = bool(states.converged[0])
        # Adding NaN blanks a value, and adding 0 turns -0.0 into 0.0.
        blank = 0.0 if self.converged else np.nan
        self._cost = measures[0, COST]
        self._measures = measures[0] + blank
        self._heads = states.heads[0] + blank
        self._flows = states.flows[0] + blank
        self._cells = brief.cells(design)
        self._is_worked_on = brief.worked_on(design)
        self._velocities = np.abs(self._flows) * evaluator.tables.velocities[self._cells]
        self._per_head = brief.units.pressure_per_head
        self._pressures = (self._heads[:, : brief.n_junctions] - brief.elevations) * self._per_head
        self._period = evaluator.over_time.details(design) if evaluator.over_time else None
        self._hydrants: HydrantTable | None = None
        if brief.hydrants:
            self._hydrants = HydrantTable(evaluator, brief.hydrants, design, states, time_for_hydrants)

    def details(self, places: Floats) -> DesignDetails:
        """`places` holds each node's x and y."""
        brief, over_time = self._brief, self._evaluator.over_time
        further_cases: list[LoadingCaseRow] = [
            {"name": brief.cases[number].name, **self._extremes(number)}
            for number in range(1, len(brief.stated_cases))
        ]
        links = self._links()
        link_ids = {link["id"] for link in links}
        return {
            "units": brief.units.names(),
            "solver": self._evaluator.solver_used(),
            "converged": self.converged,
            "measures": self._measures_by_name(),
            **self._extremes(0),
            "junctions": self._junctions(places),
            "sources": self._sources(places),
            "links": links,
            "cost_by_size": self._cost_by_size(),
            "works": works_of(brief, self._design),
            "failures": self.failures(),
            "loading_cases": further_cases,
            "hydrants": self._hydrants.rows() if self._hydrants else [],
            "period": self._period,
            "step_check": over_time.step_check(self._design, _number(self._cost)) if over_time else None,
            "snapshots": over_time.snapshots(self._design, link_ids) if over_time else None,
        }

    def failures(self) -> list[BrokenLimit]:
        """Every limit that is broken, the worst first."""
        brief, tables = self._brief, self._evaluator.tables
        nodes, links = brief.node_ids, [link.id for link in brief.links]
        found: list[BrokenLimit] = []
        for number, case in enumerate(brief.stated_cases):
            heads, pressures = self._heads[number, : brief.n_junctions], self._pressures[number]
            lowest, highest = self._stated(case.min_pressures), self._stated(case.max_pressures)
            too_low = (tables.lowest[number] - heads) * self._per_head
            found += _broken(case.name, "min_pressure", nodes, pressures, lowest, too_low)
            too_high = (heads - tables.highest[number]) * self._per_head
            found += _broken(case.name, "max_pressure", nodes, pressures, highest, too_high)
            velocities, limits = self._velocities[number], np.full(len(links), case.max_velocity)
            found += _broken(case.name, "max_velocity", links, velocities, limits, velocities - limits)
        if self._hydrants:
            found += self._hydrants.failures()
        if self._period:
            found += _broken_in_the_period(self._period)
        return sorted(found, key=lambda failure: -failure["excess"])

    def _stated(self, limits: Floats) -> Floats:
        """Heads above ground, in the unit of pressure."""
        if self._per_head == 1:
            return limits
        return np.array([self._brief.units.stated_pressure(limit) for limit in limits.tolist()])

    def _measures_by_name(self) -> Measures:
        n_counted = (~self._brief.exempt).sum()
        return Measures(
            cost=_number(self._cost),
            surplus_head_variance=_number(self._measures[VARIANCE]),
            todini_resilience=_number(self._measures[TODINI]),
            network_resilience=_number(self._measures[RESILIENCE]),
            surplus_head_sum_of_squares=_number(self._measures[VARIANCE] * n_counted),
        )

    def _extremes(self, number: int) -> Extremes:
        brief, case = self._brief, self._brief.cases[number]
        total_demand = float(case.demands.sum())
        if not self.converged:
            return Extremes(total_demand=total_demand, critical_junction=None, fastest_pipe=None)
        surpluses, velocities = (
            self._pressures[number] - self._stated(case.min_pressures),
            self._velocities[number],
        )
        junction, pipe = surpluses.argmin(), velocities.argmax()
        return Extremes(
            total_demand=total_demand,
            critical_junction={"id": brief.node_ids[junction], "surplus": _number(surpluses[junction])},
            fastest_pipe={"id": brief.links[pipe].id, "velocity": float(velocities[pipe])},
        )

    def _junctions(self, places: Floats) -> list[JunctionRow]:
        brief, case = self._brief, self._brief.cases[0]
        x, y = places.T
        heads, pressures = self._heads[0], self._pressures[0]
        limits = np.where(brief.exempt, np.nan, self._stated(case.min_pressures))
        surpluses = pressures - limits
        return [
            {
                "id": name,
                "x": _number(x[at]),
                "y": _number(y[at]),
                "elevation": _number(brief.elevations[at]),
                "demand": _number(case.demands[at]),
                "head": _number(heads[at]),
                "pressure": _number(pressures[at]),
                "min_pressure": _number(limits[at]),
                "surplus": _number(surpluses[at]),
            }
            for at, name in enumerate(brief.network.junctions)
        ]

    def _sources(self, places: Floats) -> list[SourceRow]:
        brief = self._brief
        x, y = places[brief.n_junctions :].T
        outflows = brief.outflows(self._flows[0])[brief.n_junctions :]
        return [
            {
                "id": source.id,
                "kind": "tank" if source.levels else "reservoir",
                "x": _number(x[at]),
                "y": _number(y[at]),
                "head": _number(brief.cases[0].source_heads[at]),
                "pressure": source.levels.initial * self._per_head if source.levels else 0.0,
                "outflow": _number(outflows[at]),
            }
            for at, source in enumerate(brief.network.sources.values())
        ]

    def _links(self) -> list[LinkRow]:
        """In the network's own order, and then the parallels that are laid."""
        brief, tables, case = self._brief, self._evaluator.tables, self._brief.cases[0]
        heads, flows = self._heads[0], self._flows[0]
        is_pipe = brief.lengths > 0
        lengths = np.where(is_pipe, brief.lengths, np.nan)
        velocities = np.where(is_pipe, self._velocities[0], np.nan)
        diameters = np.where(tables.is_pump, np.nan, brief.diameters[self._cells])
        roughnesses = np.where(is_pipe, brief.roughnesses[self._cells], np.nan)
        costs = tables.costs[self._cells]

        changes = brief.moments[case.hour].changes
        closed = brief.closed(case) | [changes.get(link.id) == "CLOSED" for link in brief.links]
        # A link that starts closed and has a flow was opened by a control.
        is_open = (diameters != 0) & (~closed | (np.abs(flows) > 0))
        drops = np.abs(heads[brief.ends[:, 0]] - heads[brief.ends[:, 1]])
        gradients = 1000 * drops * is_open / lengths

        rows: dict[str, LinkRow] = {}
        for at, link in enumerate(brief.links):
            rows[link.id] = {
                "id": link.id,
                "kind": link.kind,
                "from": link.start,
                "to": link.end,
                "sized": bool(self._is_worked_on[at]),
                "open": bool(is_open[at]),
                "diameter": _number(diameters[at]),
                "length": _number(lengths[at]),
                "flow": _number(flows[at]),
                "velocity": _number(velocities[at]),
                "loss_per_1000": _number(gradients[at]),
                "cost": _number(costs[at]),
                "roughness": _number(roughnesses[at]),
            }
        laid = [pipe.id for pipe in brief.parallels.values() if rows[pipe.id]["diameter"]]
        return [rows[name] for name in (*brief.given_network.links, *laid)]

    def _cost_by_size(self) -> list[SizeRow]:
        """Over the pipes that are worked on. Those of one size but different prices get a row each."""
        brief, is_counted = self._brief, self._is_worked_on
        offers = np.column_stack((brief.diameters[self._cells], brief.unit_costs[self._cells]))[is_counted]
        distinct, rows, counts = np.unique(offers, axis=0, return_inverse=True, return_counts=True)
        lengths = np.bincount(rows.ravel(), brief.lengths[is_counted])
        return [
            {
                "diameter": diameter,
                "unit_cost": price,
                "pipes": count,
                "length": length,
                "cost": length * price,
            }
            for (diameter, price), count, length in zip(
                distinct.tolist(), counts.tolist(), lengths.tolist(), strict=True
            )
        ]


def _broken(
    case: str, constraint: str, ids: Sequence[str], values: Floats, limits: Floats, excesses: Floats
) -> list[BrokenLimit]:
    return [
        {
            "case": case,
            "constraint": constraint,
            "id": ids[at],
            "value": float(values[at]),
            "limit": float(limits[at]),
            "excess": float(excesses[at]),
        }
        for at in np.flatnonzero(excesses > 0).tolist()
    ]


def _broken_in_the_period(period: PeriodDetails) -> list[BrokenLimit]:
    """As for a loading case, a failure to converge is not among them."""
    return [
        BrokenLimit(
            case="period",
            constraint=failure["constraint"],
            id=failure["id"],
            value=failure["value"],
            limit=failure["limit"],
            excess=failure["excess"],
        )
        for failure in period["failures"]
        if failure["id"] is not None
    ]


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
