"""The standard test problems, by name. docs/reference/benchmarks.md says whose conventions they follow."""

import functools
from collections.abc import Callable

import numpy as np

from paretoforge.designs.objectives import Objective
from paretoforge.designs.space import Space
from paretoforge.designs.variables.real import RealVariable
from paretoforge.errors import invalid, within
from paretoforge.problems.base import Problem
from paretoforge.problems.benchmarks.definition import Definition
from paretoforge.support.arrays import Floats, Json
from paretoforge.validation.registry import Registry
from paretoforge.validation.schema import Integer, Schema, Text

#: The nominal size of a reference front. Indicator values are only comparable at one size.
FRONT_POINTS = 10_000

#: Each module's benchmarks. A benchmark's `Definition` has its name in capitals.
_FAMILIES = {
    "zdt": "zdt1 zdt2 zdt3 zdt4 zdt6",
    "dtlz": "dtlz1 dtlz2 dtlz3 dtlz4 dtlz5 dtlz6 dtlz7 idtlz1 idtlz2 sdtlz2 cdtlz2",
    "maf": "maf1 maf2 maf5 maf7 maf8",
    "wfg": "wfg1 wfg2 wfg3 wfg4 wfg5 wfg6 wfg7 wfg8 wfg9",
    "lsmop": "lsmop1 lsmop2 lsmop3 lsmop4 lsmop5 lsmop6 lsmop7 lsmop8 lsmop9",
    "mw": "mw1 mw2 mw3 mw4 mw5 mw6 mw7 mw8 mw9 mw10 mw11 mw12 mw13 mw14",
    "constrained_dtlz": "c1dtlz1 c1dtlz3 c2dtlz2 convex_c2dtlz2 c3dtlz1 c3dtlz4",
    "engineering": "re21 re22 re23 re24 re25 re31 re32 re33 re34 re35 re36 re37 re41 re42 re61 re91 "
    "cre21 cre22 cre23 cre24 cre25 cre31 cre32 cre51",
}

BENCHMARKS: Registry[Definition] = Registry(
    "benchmark",
    {
        name: f"{__name__}.{module}:{name.upper()}"
        for module, names in _FAMILIES.items()
        for name in names.split()
    },
)


class BenchmarkSchema(Schema):
    name = Text("The benchmark's name, such as zdt1 or dtlz2.", required=True)
    n_objectives = Integer("The number of objectives. By default 3, unless the benchmark fixes it.")
    n_variables = Integer("The number of variables. By default, the usual number for the benchmark.")


class Benchmark(Problem):
    description = "A standard test problem."
    schema = BenchmarkSchema
    warm_up = tuple(
        {"type": "benchmark", "name": name, "n_objectives": n_objectives}
        for name, n_objectives in (("zdt1", 2), ("dtlz1", 4), ("wfg1", 2), ("wfg9", 2), ("lsmop1", 2))
    )

    def __init__(self, spec: Json) -> None:
        with within("name"):
            name = BENCHMARKS.canonical(spec["name"])
        definition = BENCHMARKS[name]
        self._definition = definition
        m = spec.get("n_objectives", default_objectives(definition))
        _require("n_objectives", m, definition.objectives, name)
        n = spec.get("n_variables", definition.default_variables(m))
        _require("n_variables", n, definition.variables(m), f"{name} with {m} objectives")
        self.spec = {"name": name, "n_objectives": m, "n_variables": n}
        self.space = _space(definition, m, n)
        self.objectives = [Objective(f"f{k + 1}") for k in range(m)]
        self.constraints = [f"g{k + 1}" for k in range(definition.n_constraints(m))]
        self.has_reference_front = definition.front is not None
        if definition.ideal_and_nadir:
            self.ideal_and_nadir = np.array(definition.ideal_and_nadir, dtype=float)

    def evaluate(self, values: Floats) -> tuple[Floats, Floats]:
        m = len(self.objectives)
        columns = self._definition.evaluate(values, m)
        if columns.shape[1] == m:
            return np.ascontiguousarray(columns), np.empty((len(columns), 0))
        return np.ascontiguousarray(columns[:, :m]), np.ascontiguousarray(columns[:, m:])

    def reference_front(self) -> Floats:
        """Shared between jobs, so never write to it."""
        assert self._definition.front is not None
        return _front(self._definition.front, len(self.objectives))


def default_objectives(definition: Definition) -> int:
    allowed = definition.objectives
    return 3 if 3 in allowed else allowed[0]


def _require(field: str, value: int, allowed: range, subject: str) -> None:
    if value not in allowed:
        raise invalid(field, f"Must be {_in_words(allowed)} for {subject}; got {value}.")


def _in_words(allowed: range) -> str:
    first, last = allowed[0], allowed[-1]
    if first == last:
        return str(first)
    if allowed.step == 2:
        parity = "odd" if first % 2 else "even"
        return f"an {parity} number from {first} to {last:,}"
    return f"from {first} to {last:,}"


@functools.lru_cache(maxsize=16)
def _space(definition: Definition, m: int, n: int) -> Space:
    lower, upper = definition.bounds(m, n)
    bounds = tuple(zip(lower.tolist(), upper.tolist(), strict=True))
    return Space([RealVariable("x", size=n, element_bounds=bounds)])


@functools.lru_cache(maxsize=32)  # An experiment visits all its problems in turn.
def _front(sample: Callable[[int, int], Floats], m: int) -> Floats:
    return np.ascontiguousarray(sample(m, FRONT_POINTS))
