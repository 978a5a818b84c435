"""All that there is to say about one schedule."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from paretoforge.support.arrays import Floats
from paretoforge.support.csvtext import csv_text
from paretoforge.water.network.layout import node_places
from paretoforge.water.network.records import DAY
from paretoforge.water.period.details import StepCheck, period_details, step_check, worst_pressures
from paretoforge.water.period.run import Run
from paretoforge.water.period.simulator import Simulator
from paretoforge.water.period.snapshots import snapshots_of
from paretoforge.water.scheduling.answers import (
    MapLink,
    MapNode,
    Operation,
    PumpRow,
    PumpRun,
    ScheduleDetails,
    ScheduleMeasures,
    TariffDetails,
)
from paretoforge.water.scheduling.brief import ScheduleBrief, starts_of
from paretoforge.water.scheduling.evaluator import Evaluator


def schedule_details(evaluator: Evaluator, speeds: Floats, baseline: Operation) -> ScheduleDetails:
    """`speeds` are by scheduled pump and slot."""
    brief, simulator = evaluator.brief, evaluator.simulator
    run = evaluator.run(speeds)
    schedule = dict(zip(brief.pumps, speeds.tolist(), strict=True))
    return {
        "units": brief.given.units.names(),
        "slot_minutes": brief.slot_seconds // 60,
        "schedule": schedule,
        **_operation(evaluator, simulator, run, schedule),
        "tariff": _tariff(brief, simulator.pump_ids),
        "step_check": checked_at_a_finer_step(evaluator, speeds),
        "baseline": baseline,
        "junctions": worst_pressures(simulator, run),
        "nodes": list(_nodes(brief)),
        "links": _links(brief),
        "snapshots": snapshots_of(simulator, run, brief.given.network.links),
    }


def baseline_of(evaluator: Evaluator) -> Operation:
    return _operation(evaluator, evaluator.baseline, evaluator.baseline.run(), {})


def checked_at_a_finer_step(evaluator: Evaluator, speeds: Floats) -> StepCheck:
    run = evaluator.run(speeds, evaluator.finer)
    return step_check(evaluator.finer, run, evaluator.bill(run).total if run.converged else None)


def schedule_as_csv(brief: ScheduleBrief, details: ScheduleDetails) -> str:
    """Each table under its name, with an empty row between one and the next."""
    clock_start, period = brief.given.network.times.clock_start, details["period"]
    seconds = range(0, brief.period.seconds, brief.slot_seconds)
    slots = [(second / 3600, _clock((second + clock_start) % DAY)) for second in seconds]
    settings = zip(*details["schedule"].values(), strict=True)
    totals = [{key: value for key, value in pump.items() if key != "runs"} for pump in details["pumps"]]
    tariff, levels = details["tariff"], period["tank_levels"]
    return csv_text(
        [
            ["schedule"],
            ["hour", "clock", *details["schedule"]],
            *([*slot, *speeds] for slot, speeds in zip(slots, settings, strict=True)),
            [],
            ["pumps"],
            totals[0].keys(),
            *(pump.values() for pump in totals),
            [],
            ["prices"],
            ["hour", *tariff["prices"]],
            *zip(tariff["times"], *tariff["prices"].values(), strict=True),
            [],
            ["levels"],
            ["hour", "least_pressure", *levels],
            *zip(period["times"], period["least_pressure"], *levels.values(), strict=True),
        ]
    )


def _operation(
    evaluator: Evaluator, simulator: Simulator, run: Run, schedule: dict[str, list[float]]
) -> Operation:
    """A pump that is not in `schedule` counts as on while water flows through it."""
    brief, bill = evaluator.brief, evaluator.bill(run)
    slot_edges = np.arange(brief.n_slots + 1) * brief.slot_seconds
    step_edges = np.append(0, run.lengths[run.lengths > 0].cumsum())
    pumps = []
    for at, name in enumerate(simulator.pump_ids):
        is_scheduled = name in schedule
        if is_scheduled:
            settings, edges = np.array(schedule[name]), slot_edges
        else:
            settings, edges = (run.pump_flows[run.lengths > 0, at] > 0).astype(float), step_edges
        runs = list(_runs(settings, edges / 3600, knows_speed=is_scheduled))
        pumps.append(
            PumpRow(
                id=name,
                scheduled=is_scheduled,
                hours=float(np.diff(edges)[settings > 0].sum() / 3600),
                starts=int(starts_of(settings[None])[0]) if runs else 0,
                energy=float(bill.energies[at]),
                cost=float(bill.costs[at]),
                runs=runs,
            )
        )
    starts = [pump["starts"] for pump in pumps if pump["id"] in brief.pumps]
    measures = ScheduleMeasures(
        energy_cost=bill.total,
        switches=sum(starts),
        energy=float(bill.energies.sum()),
        water_age=run.water_age if evaluator.tracks_age else None,
        peak_power=bill.peak_power,
        demand_cost=bill.demand_cost,
    )
    period = period_details(simulator, run)
    starts_too_often = brief.max_switches is not None and max(starts) > brief.max_switches
    feasible = not period["failures"] and not starts_too_often
    return Operation(feasible=feasible, measures=measures, pumps=pumps, period=period)


def _runs(settings: Floats, edges: Floats, *, knows_speed: bool) -> Iterator[PumpRun]:
    first = 0
    for setting, alike in groupby(settings.tolist()):
        after = first + len(list(alike))
        if setting:
            speed = setting if knows_speed else None
            yield PumpRun(start=float(edges[first]), end=float(edges[after]), speed=speed)
        first = after


def _tariff(brief: ScheduleBrief, pumps: list[str]) -> TariffDetails:
    tariff = brief.tariff
    differs = np.append(True, np.diff(tariff.by_meter, axis=0).any(axis=1))
    seconds = tariff.changes[differs]
    return TariffDetails(
        times=(seconds / 3600).tolist(),
        prices=dict(zip(pumps, tariff.at(seconds).T.tolist(), strict=True)),
        demand_charge=tariff.demand_charge,
    )


def _nodes(brief: ScheduleBrief) -> Iterator[MapNode]:
    network = brief.given.network
    for name, (x, y) in zip(brief.given.node_ids, node_places(brief.given).tolist(), strict=True):
        if name in network.junctions:
            yield MapNode(id=name, kind="junction", x=x, y=y, elevation=network.junctions[name].elevation)
        else:
            source = network.sources[name]
            yield MapNode(
                id=name, kind="tank" if source.levels else "reservoir", x=x, y=y, elevation=source.elevation
            )


def _links(brief: ScheduleBrief) -> list[MapLink]:
    return [
        {"id": link.id, "kind": link.kind, "from": link.start, "to": link.end} for link in brief.given.links
    ]


def _clock(second: int) -> str:
    return f"{second // 3600:02}:{second // 60 % 60:02}"
