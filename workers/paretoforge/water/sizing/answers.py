"""What the problem says about one design and about a front, in the network's own IDs and units.

A number is `None` where it does not apply, or where the design did not converge.
"""

from typing import Literal, TypedDict

from paretoforge.water.network.units import UnitNames
from paretoforge.water.period.details import PeriodDetails, StepCheck
from paretoforge.water.period.front_check import CheckedRows
from paretoforge.water.period.snapshots import Snapshots


class SolverUsed(TypedDict):
    name: Literal["compiled", "epanet"]
    reason: str


class Measures(TypedDict):
    cost: float | None
    surplus_head_variance: float | None
    todini_resilience: float | None
    network_resilience: float | None
    surplus_head_sum_of_squares: float | None


class CriticalJunction(TypedDict):
    id: str
    surplus: float | None


class FastestPipe(TypedDict):
    id: str
    velocity: float


class Extremes(TypedDict):
    """Where one loading case comes nearest to its limits."""

    total_demand: float
    critical_junction: CriticalJunction | None
    fastest_pipe: FastestPipe | None


class LoadingCaseRow(Extremes):
    name: str


class JunctionRow(TypedDict):
    id: str
    x: float | None
    y: float | None
    elevation: float | None
    demand: float | None
    head: float | None
    pressure: float | None
    min_pressure: float | None
    surplus: float | None


class SourceRow(TypedDict):
    id: str
    kind: Literal["reservoir", "tank"]
    x: float | None
    y: float | None
    head: float | None
    pressure: float
    outflow: float | None


# `from` is a keyword, so this one cannot be written as a class.
LinkRow = TypedDict(
    "LinkRow",
    {
        "id": str,
        "kind": Literal["pipe", "pump", "valve"],
        "from": str,
        "to": str,
        "sized": bool,
        "open": bool,
        "diameter": float | None,
        "length": float | None,
        "flow": float | None,
        "velocity": float | None,
        "loss_per_1000": float | None,
        "cost": float | None,
        "roughness": float | None,
    },
)


class SizeRow(TypedDict):
    diameter: float
    unit_cost: float
    pipes: int
    length: float
    cost: float


class WorkRow(TypedDict):
    pipe: str
    #: The pipe's ID, or the name of its group.
    variable: str
    action: Literal["line", "replace", "parallel"]
    #: The ID of the parallel, or else the pipe's own. The new values are this pipe's.
    new_pipe: str
    length: float
    old_diameter: float
    old_roughness: float
    #: 0 for a pipe that is closed, or never built. It has no roughness.
    new_diameter: float
    new_roughness: float | None
    unit_cost: float
    cost: float


class HydrantRow(TypedDict):
    """One fire. Its results are `None` if there was no time to solve it."""

    id: str
    flow: float
    passes: bool | None
    #: At the hydrant itself.
    pressure: float | None
    #: The junction with the least surplus.
    worst_junction: str | None
    worst_pressure: float | None
    surplus: float | None
    #: The most that keeps the minimum pressures and the velocity limit.
    available_flow: float | None
    #: If false, it is only the most that there was time to prove.
    available_flow_exact: bool


class BrokenLimit(TypedDict):
    case: str
    constraint: str
    #: The junction, the link or the tank.
    id: str
    value: float
    limit: float
    excess: float


class DesignDetails(Extremes):
    """The tables and the extremes are about the design condition."""

    units: UnitNames
    solver: SolverUsed
    converged: bool
    measures: Measures
    junctions: list[JunctionRow]
    sources: list[SourceRow]
    links: list[LinkRow]
    cost_by_size: list[SizeRow]
    works: list[WorkRow]
    failures: list[BrokenLimit]
    loading_cases: list[LoadingCaseRow]
    hydrants: list[HydrantRow]
    #: All three are `None` without a period.
    period: PeriodDetails | None
    step_check: StepCheck | None
    snapshots: Snapshots | None


class EpanetCheck(TypedDict):
    designs: int
    largest_head_difference: float


class NotableRows(TypedDict):
    """Rows of the front. All are `None` if nothing is feasible."""

    cheapest: int | None
    most_resilient: int | None
    knee: int | None


class FrontSummary(NotableRows, CheckedRows):
    solver: SolverUsed
    units: UnitNames
    total_demand: float
    #: Those of the least infeasible design, if nothing is feasible.
    failures: list[BrokenLimit]
    epanet_check: EpanetCheck | None
