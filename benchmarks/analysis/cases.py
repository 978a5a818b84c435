"""Functions whose total Sobol indices or reliabilities are known, as formulas and as trial tables."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paretoforge.support.arrays import Floats, Json


class Function(NamedTuple):
    """Of a vector `x`, each of whose elements has the same bounds."""

    name: str
    bounds: tuple[float, float]
    formula: str
    compute: Callable[[Floats], Floats]
    total_indices: Floats

    @property
    def variables(self) -> list[Json]:
        lower, upper = self.bounds
        return [{"name": "x", "size": len(self.total_indices), "lower": lower, "upper": upper}]


def ishigami() -> Function:
    first, second, together = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    return Function(
        "Ishigami, 3 variables",
        (-math.pi, math.pi),
        "sin(x[0]) * (1 + 0.1 * x[2]^4) + 7 * sin(x[1])^2",
        lambda x: np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2,
        np.array([first + together, second, together]) / (first + second + together),
    )


def g_function() -> Function:
    damping = np.array([0, 1, 4.5, 9, *[99] * 26])
    alone = 1 / (3 * (1 + damping) ** 2)
    return Function(
        "Sobol's g, 30 variables",
        (0, 1),
        " * ".join(f"(abs(4 * x[{at}] - 2) + {each}) / {1 + each}" for at, each in enumerate(damping)),
        lambda x: np.prod((np.abs(4 * x - 2) + damping) / (1 + damping), axis=1),
        alone / (1 + alone) * np.prod(1 + alone) / (np.prod(1 + alone) - 1),
    )


WEIGHTS = 1 / np.arange(1, 31)


def weighted_sum() -> Function:
    return Function(
        "Weighted sum, 30 variables",
        (0, 1),
        " + ".join(f"x[{at}] / {at + 1}" for at in range(len(WEIGHTS))),
        lambda x: x @ WEIGHTS,
        WEIGHTS**2 / (WEIGHTS**2).sum(),
    )


def _further_outputs(x: Floats) -> Floats:
    """An objective and three constraints that always hold, so that a table has six outputs to model."""
    a, b, c = x[:, :3].T
    return np.column_stack(
        (((x - 0.3) ** 2).sum(axis=1), a * b - 20, np.exp(c) - 30, np.abs(x).max(axis=1) - 9)
    )


def random_designs(function: Function, count: int) -> Floats:
    return np.random.default_rng(1).uniform(*function.bounds, (count, len(function.total_indices)))


def as_formula(function: Function, limit: float, x: Floats) -> Json:
    """A job that starts from the designs `x`. Its constraint is that the function is at most `limit`."""
    problem = {
        "type": "formula",
        "variables": function.variables,
        "objectives": [{"name": "off_centre", "formula": "sum((x - 0.5)^2)"}],
        "constraints": [f"{function.formula} <= {limit}"],
    }
    return {"problem": problem, "start_from": {"x": x.tolist()}, "stop": {"generations": 1}, "seed": 1}


def as_table(function: Function, limit: float, x: Floats) -> Json:
    """Likewise an external job, which is given the results of the designs `x`."""
    problem = {
        "type": "external",
        "variables": function.variables,
        "objectives": ["off_centre", "bowl"],
        "constraints": [{"name": "g1", "max": limit}, "g2", "g3", "g4"],
    }
    further = _further_outputs(x)
    f = np.column_stack((((x - 0.5) ** 2).sum(axis=1), further[:, 0]))
    g = np.column_stack((function.compute(x), further[:, 1:]))
    start = {"x": x.tolist(), "f": f.tolist(), "g": g.tolist()}
    return {
        "problem": problem,
        "algorithm": "nsga2",
        "start_from": start,
        "stop": {"evaluations": 1},
        "seed": 1,
    }
