"""Finds the loading cases that no design could serve."""

import numpy as np

from paretoforge.errors import Faults, show
from paretoforge.support.arrays import Json
from paretoforge.water.hydraulics.loading_cases import LoadingCase
from paretoforge.water.network.naming import MOST_NAMED, named
from paretoforge.water.sizing.brief import DesignBrief

#: The field of the design condition, whose limits are the problem's own.
_DESIGN = "network"


def check_cases(brief: DesignBrief, spec: Json, faults: Faults) -> None:
    closed = brief.always_closed() - brief.network.surprises
    always_cut_off = brief.cut_off(closed)
    cases = {_DESIGN: brief.cases[0]}
    cases |= {f"loading_cases[{at}]": case for at, case in enumerate(brief.stated_cases[1:])}
    if brief.hydrants:
        cases["hydrants"] = brief.hydrants.condition
    for field, case in cases.items():
        cut_off = brief.cut_off(closed | case.out_of_service) if case.out_of_service else always_cut_off
        _check_supply(brief, field, case, cut_off, faults)
        _check_pressure_range(brief, spec, field, case, faults)
        _check_source_heads(brief, spec, field, case, faults)
        if faults.found and field == _DESIGN:
            return  # The other cases would repeat these faults.


def _check_supply(
    brief: DesignBrief, field: str, case: LoadingCase, cut_off: list[str], faults: Faults
) -> None:
    """A junction that draws nothing may lie behind a closed link, but it must have links to a source."""
    draws = case.demands != 0
    if brief.hydrants and case is brief.hydrants.condition:
        draws[brief.hydrants.junctions] = True
    unlinked = set(brief.cut_off(())) if cut_off and field == _DESIGN else set()
    stranded = [name for name in cut_off if draws[brief.node_index[name]] or name in unlinked]
    if not stranded:
        return
    if case.out_of_service:
        field += ".out_of_service"
    faults.add(
        field,
        f"No open path leads from a reservoir or tank to {named('junction', stranded)} (the first is "
        f"defined {brief.network.junctions[stranded[0]].row.place}). Add or open a pipe.",
    )


def _check_pressure_range(
    brief: DesignBrief, spec: Json, field: str, case: LoadingCase, faults: Faults
) -> None:
    is_impossible = case.min_pressures > case.max_pressures
    if not is_impossible.any():
        return
    at = is_impossible.argmax()
    lowest, highest = map(brief.units.stated_pressure, (case.min_pressures[at], case.max_pressures[at]))
    faults.add(
        _field_of_limit(spec, field, "max_pressure", brief.node_ids[at]),
        f"At junction {show(brief.node_ids[at])} the minimum pressure, {lowest:g}, is "
        f"above the maximum, {highest:g}. Change one.",
    )


def _check_source_heads(
    brief: DesignBrief, spec: Json, field: str, case: LoadingCase, faults: Faults
) -> None:
    """Without pumps or inflows, no junction can have more head than the highest source.

    A limit gets one fault, about its worst junction, however many it is too high for.
    """
    unit = brief.units.length
    only_draws = (case.demands >= 0).all()
    if not only_draws or any(link.kind == "pump" for link in brief.links):
        return
    required = brief.elevations + case.min_pressures
    highest = case.source_heads.max()
    worst_first = np.argsort(-required, kind="stable")
    by_field: dict[str, list[int]] = {}
    for at in worst_first[: (required > highest).sum()]:
        by_field.setdefault(_field_of_limit(spec, field, "min_pressure", brief.node_ids[at]), []).append(at)
    for blamed, (worst, *others) in list(by_field.items())[:MOST_NAMED]:
        most = brief.units.stated_pressure(highest - brief.elevations[worst])
        too = f" The limit is also out of reach at {len(others):,} more." if others else ""
        faults.add(
            blamed,
            f"Junction {show(brief.node_ids[worst])} needs {required[worst]:g} {unit} of head; the highest "
            f"source has {highest:g} {unit}.{too} No diameter can fix this. Lower the limit to below "
            f"{most:g} {brief.units.names()['pressure']}, or exempt junctions with null in "
            "min_pressure_by_node.",
        )


def _field_of_limit(spec: Json, case_field: str, limit: str, junction: str) -> str:
    """The field to blame for a junction's `min_pressure` or `max_pressure`."""
    if case_field != _DESIGN:
        return case_field
    if junction in spec.get(f"{limit}_by_node", {}):
        return f"{limit}_by_node.{junction}"
    return limit
