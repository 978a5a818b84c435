"""What the problem says about one schedule and about a front, in the network's own IDs and units."""

from typing import Annotated, Literal, TypedDict

from paretoforge.water.network.units import UnitNames
from paretoforge.water.period.details import PeriodDetails, PeriodFailure, PressureRow, StepCheck
from paretoforge.water.period.front_check import CheckedRows
from paretoforge.water.period.snapshots import Snapshots


class ScheduleMeasures(TypedDict):
    energy_cost: Annotated[float, "For a day, with the demand charge."]
    switches: int
    energy: Annotated[float, "In kWh a day."]
    water_age: Annotated[float | None, "In hours. None unless it is an objective."]
    peak_power: Annotated[float, "In kW."]
    demand_cost: Annotated[float, "The demand charge times `peak_power`."]


class PumpRun(TypedDict):
    """A stretch at one speed, in hours since the start."""

    start: float
    end: float
    speed: Annotated[float | None, "None where the file's own orders set it."]


class PumpRow(TypedDict):
    id: str
    scheduled: bool
    hours: Annotated[float, "For which it is on, in the whole period."]
    starts: int
    energy: Annotated[float, "In kWh a day."]
    cost: Annotated[float, "For a day, without the demand charge."]
    runs: list[PumpRun]


class Operation(TypedDict):
    """One way of running the pumps through the period."""

    feasible: bool
    measures: ScheduleMeasures
    pumps: Annotated[list[PumpRow], "All the network's pumps."]
    period: PeriodDetails


class TariffDetails(TypedDict):
    times: Annotated[list[float], "Hours since the start at which a price changes, beginning with 0."]
    prices: Annotated[dict[str, list[float]], "By pump: per kWh, from each of those times on."]
    demand_charge: float


class MapNode(TypedDict):
    id: str
    kind: Literal["junction", "reservoir", "tank"]
    x: float
    y: float
    elevation: float


# `from` is a keyword, so this one cannot be written as a class.
MapLink = TypedDict("MapLink", {"id": str, "kind": Literal["pipe", "pump", "valve"], "from": str, "to": str})


class ScheduleDetails(Operation):
    units: UnitNames
    slot_minutes: int
    schedule: Annotated[dict[str, list[float]], "By scheduled pump: its speed in each slot, where 0 is off."]
    tariff: TariffDetails
    step_check: StepCheck
    baseline: Annotated[Operation, "The file's own operation, judged alike."]
    junctions: Annotated[list[PressureRow], "Those with a minimum pressure, by rising surplus."]
    nodes: list[MapNode]
    links: list[MapLink]
    snapshots: Snapshots


class BaselineSummary(ScheduleMeasures):
    feasible: bool
    converged: Annotated[bool, "If false, the measures are of only part of the period."]


class ScheduleSummary(CheckedRows):
    """Rows are those of the front. They are None if there is no such row."""

    units: UnitNames
    baseline: BaselineSummary
    cheapest: int | None
    knee: int | None
    failures: Annotated[list[PeriodFailure], "Those of the first row, if nothing is feasible."]
