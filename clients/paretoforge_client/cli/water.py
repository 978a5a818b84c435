"""Shortens a water problem's details for a terminal. `--json` has every step of its period."""

from paretoforge_client.support.values import Json


def is_schedule(details: Json) -> bool:
    return {"schedule", "pumps", "baseline"} <= details.keys() and _has_period(details)


def readable(details: Json) -> Json:
    """The details of any other problem stay as they are."""
    if "links" in details and "junctions" in details:
        details = {name: part for name, part in details.items() if name != "snapshots"}
    if not _has_period(details):
        return details
    period, check = details["period"], details["step_check"]
    tanks = [
        {"id": tank, "start": levels[0], "lowest": min(levels), "highest": max(levels), "end": levels[-1]}
        for tank, levels in period["tank_levels"].items()
        if levels
    ]
    shown = details | {
        "period": {name: period[name] for name in ("hours", "start_clock_hour", "step_minutes", "converged")},
        "step_check": {name: check[name] for name in ("step_minutes", "cost", "violation")},
        "tanks": tanks,
        "failures in the period": period["failures"],
        "failures in the step check": check["failures"],
    }
    if is_schedule(details):
        baseline = details["baseline"]
        shown["baseline"] = {"feasible": baseline["feasible"], **baseline["measures"]}
        shown["pumps"] = [pump | {"runs": _runs(pump["runs"], period)} for pump in details["pumps"]]
        for name in ("schedule", "tariff", "nodes", "links"):
            del shown[name]
    return shown


def readable_summary(details: Json) -> Json:
    """A result's details, with the rows that fail the step check in place of a verdict on every row."""
    shown = dict(details)
    passes = shown.pop("passes_step_check", None)
    if passes:
        failing = [str(row) for row, has_passed in enumerate(passes) if not has_passed]
        shown["fails_step_check"] = f"row {', '.join(failing)}" if failing else "no row"
    return shown


def _has_period(details: Json) -> bool:
    """A formula may define a quantity of that name, which is a number."""
    return isinstance(details.get("period"), dict) and "tank_levels" in details["period"]


def _runs(runs: list[Json], period: Json) -> str:
    def clock(hour: float) -> str:
        minute = round(60 * (period["start_clock_hour"] + hour)) % (24 * 60)
        return f"{minute // 60:02}:{minute % 60:02}"

    texts = []
    for run in runs:
        speed = "" if run["speed"] in (None, 1) else f" at {run['speed']:g}"
        texts.append(f"{clock(run['start'])}-{clock(run['end'])}{speed}")
    return ", ".join(texts)
