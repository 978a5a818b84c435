"""Problems with tolerances: engineering designs, and limits that are awkward for a linear model."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.quality import constrained, held_out
from benchmarks.quality.case import formulas, integer, real
from paretoforge.problems import build_problem
from paretoforge.support.arrays import Json

_EXAMPLES = Path(__file__).parents[2] / "examples"


class Case(NamedTuple):
    name: str
    problem: Json
    tolerances: Json
    reliability: float = 0.99


def _example(name: str) -> Json:
    return json.loads((_EXAMPLES / f"{name}.json").read_text())["problem"]


def _each(names: str, kind: str, size: float) -> Json:
    return {name: {kind: size} for name in names.split()}


def _thirty(name: str, constraints: list[str], kind: str = "sd") -> Case:
    """Both objectives pull all 30 variables down onto the constraints."""
    constants = {"a": np.linspace(1, 3, 30).tolist(), "b": np.linspace(3, 1, 30).tolist()}
    objectives = ["sum(a * x^2)", "sum(b * x^2)"]
    problem = formulas({"x": real(0.1, 2, 30)}, objectives, constraints, constants=constants)
    return Case(name, problem, {"x": {kind: 0.02}})


def _plane(name: str, constraint: str, kind: str = "sd") -> Case:
    variables = {"x": real(0, 4), "y": real(0, 4), "z": real(-1, 1)}
    return Case(name, formulas(variables, ["x", "y"], [constraint]), _each("x y z", kind, 0.1))


def _by_range(name: str, problem: Json, kind: str, reliability: float = 0.99) -> Case:
    """Each real variable strays by a hundredth of its range, or two for a uniform scatter."""
    space = build_problem(problem).space
    lower, upper = space.bounds
    sizes = (0.01 if kind == "sd" else 0.02) * (upper - lower)
    reals = space.gene_columns[space.levels == 0]
    tolerances = {space.columns.names[column]: {kind: float(sizes[column])} for column in reals}
    return Case(name, problem, tolerances, reliability)


_BEAM = _example("welded-beam")
_BOLTS = formulas({"n": integer(1, 60), "d": real(1, 9)}, ["n", "d"], ["n * d^2 >= 200"])

TUNING = [
    Case("welded-beam", _BEAM, _each("h l t b", "sd", 0.02)),
    Case("welded-beam-uniform", _BEAM, _each("h l t b", "plus_minus", 0.05)),
    Case("welded-beam-0.9", _BEAM, _each("h l t b", "sd", 0.02), 0.9),
    Case("welded-beam-0.9999", _BEAM, _each("h l t b", "sd", 0.02), 0.9999),
    Case(
        "pressure-vessel", _example("pressure-vessel"), {"radius": {"sd": 0.5}, "head": {"plus_minus": 0.02}}
    ),
    _thirty("linear-30", ["sum(x) >= 15"]),
    _thirty("linear-30-uniform", ["sum(x) >= 15"], "plus_minus"),
    _thirty("curved-30", ["sum(1 / x) <= 60"]),
    _thirty("30-limits", ["1 / x <= 2"]),
    _thirty("largest-of-30", ["max(1 / x) <= 2"]),
    _plane("peak", "x * y - 30 * z^2 >= 1"),
    _plane("kink", "min(x + 2 * y, 2 * x + y) - abs(z) >= 3", "plus_minus"),
    _plane("cliff", "(x + y >= 2) and (z > 0.5 or x > 1)"),
    _thirty("hidden-30", ["(x[0] >= 0.3) and (1000 * sum(x[::2]) - 500 * sum(x[1::2]) >= 4000)"]),
    _by_range("mw7", constrained.MW7.problem, "sd"),
    _by_range("mw7-uniform", constrained.MW7.problem, "plus_minus", 0.999),
    Case("integer", _BOLTS, {"n": {"sd": 1}, "d": {"sd": 0.05}}),
]

HELD_OUT = [
    _by_range(f"{case.name}{suffix}", case.problem, kind, reliability)
    for case in held_out.CASES
    if case is not constrained.MW7 and case.problem["type"] == "formula" and case.problem["constraints"]
    for suffix, kind, reliability in (("", "sd", 0.99), ("-uniform", "plus_minus", 0.999))
    if not build_problem(case.problem).space.is_discrete
]
