"""A formula or plugin problem, with a last constraint on each design's reliability index."""

import functools
from collections.abc import Container
from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from paretoforge.designs.constraints import ConstraintBounds
from paretoforge.designs.tolerances import Tolerances
from paretoforge.problems.base import Problem
from paretoforge.support.arrays import Floats, Json

if TYPE_CHECKING:
    from paretoforge.problems.robust.reliability import Reliability


class RobustProblem(Problem):
    """Its objectives, outputs and other constraints are the nominal design's."""

    def __init__(self, nominal: Problem, tolerances: Tolerances, reliability: float) -> None:
        self._nominal = nominal
        self._tolerances = tolerances
        self._wanted = reliability
        self.spec = nominal.spec
        self.space = nominal.space
        self.objectives = nominal.objectives
        self.constraints = [*nominal.constraints, _free_name("reliability_index", _names_in(nominal))]
        self.quantities = nominal.quantities
        self.warnings = nominal.warnings
        self.rules = nominal.rules
        self.formula_constraints = nominal.formula_constraints

    @property
    def nominal(self) -> Problem:
        return self._nominal

    def evaluate(self, values: Floats) -> tuple[Floats, Floats]:
        f, g = self._nominal.evaluate(values)
        return f, np.column_stack((g, self._reliability.indices(values, f, g)))

    @functools.cached_property
    def _reliability(self) -> "Reliability":
        from paretoforge.problems.robust.reliability import Reliability  # It loads SciPy.

        return Reliability(self._nominal, self._tolerances, self._wanted)

    @functools.cached_property
    def constraint_bounds(self) -> ConstraintBounds:
        bounds = self._nominal.constraint_bounds
        least_index = NormalDist().inv_cdf(self._wanted)
        return ConstraintBounds(
            np.append(bounds.lower, least_index),
            np.append(bounds.upper, np.inf),
            np.append(bounds.known, False),
        )

    def quantity_values(self, values: Floats) -> Floats:
        return self._nominal.quantity_values(values)

    def details(self, values: Floats) -> Json:
        details = self._nominal.details(values)
        _, g = self.evaluate(values[None])
        return details | {_free_name("reliability", details): NormalDist().cdf(g[0, -1])}

    def needs_recheck(self, values: Floats) -> bool:
        """Probes can miss a way to fail, so some designs along the front have their failures counted."""
        return self._reliability.some_fall_short(values)

    def rechecked(self, values: Floats, g: Floats) -> Floats:
        indices = np.minimum(g[:, -1], self._reliability.refuting_indices(values))
        return np.column_stack((g[:, :-1], indices))


def _names_in(problem: Problem) -> set[str]:
    names = {*problem.constraints, *problem.space.columns.names}
    return names | {each.name for each in problem.objectives} | {each.name for each in problem.quantities}


def _free_name(name: str, taken: Container[str]) -> str:
    """The user may have a quantity of that name already."""
    while name in taken:
        name = f"robust_{name}"
    return name
