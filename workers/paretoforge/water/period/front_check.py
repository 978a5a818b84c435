"""The step check of every design that a job returns."""

from collections.abc import Callable
from typing import Annotated, TypedDict

import numpy as np

from paretoforge.support.arrays import Floats
from paretoforge.water.period.details import StepCheck


class CheckedRows(TypedDict):
    """Both are None without a period or a feasible design, and until the job has reached its stop."""

    passes_step_check: Annotated[list[bool] | None, "For each row of the front."]
    cheapest_passing: Annotated[int | None, "The cheapest row that passes the step check, if any does."]


def unchecked() -> CheckedRows:
    return CheckedRows(passes_step_check=None, cheapest_passing=None)


class FrontCheck:
    """For feasible fronts. `check` takes the values of one design."""

    def __init__(self, check: Callable[[Floats], StepCheck]) -> None:
        self._check = check
        self._last: tuple[bytes, list[StepCheck]] = b"", []

    def rows(self, values: Floats, costs: Floats) -> CheckedRows:
        passes = [not check["violation"] for check in self._checks(values)]
        cheapest = int(np.where(passes, costs, np.inf).argmin()) if any(passes) else None
        return CheckedRows(passes_step_check=passes, cheapest_passing=cheapest)

    def warnings(self, values: Floats) -> list[str]:
        checks = self._checks(values)
        broken = [check for check in checks if check["violation"] > 0]
        if not broken:
            return []
        limits = sorted({failure["constraint"] for check in broken for failure in check["failures"]})
        who = "the design" if len(checks) == 1 else f"{len(broken)} of the {len(checks)} designs"
        verb = "breaks" if len(broken) == 1 else "break"
        warning = (
            f"At a step of {checks[0]['step_minutes']:g} minutes, {who} {verb} {', '.join(limits)}. "
            "A design's step check says where. Consider a shorter step (step_minutes)."
        )
        if len(broken) < len(checks):
            warning += " The result marks the designs that pass."
        return [warning]

    def _checks(self, values: Floats) -> list[StepCheck]:
        """The summary and the warnings both ask for those of the same front."""
        if values.tobytes() != self._last[0]:
            self._last = values.tobytes(), [self._check(design) for design in values]
        return self._last[1]
