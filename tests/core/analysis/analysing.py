"""Small problems for the analyses, and ways to ask about a design of one's own choice."""

import math
from pathlib import Path

import numpy as np

from paretoforge.analysis import sampling
from paretoforge.analysis.importance import estimate_importance
from paretoforge.analysis.tolerance import try_tolerances
from paretoforge.problems import build_problem
from paretoforge.results.report import ResultSet
from paretoforge.results.trials import trial_item

EXAMPLES = Path(__file__).parents[3] / "examples"


def reals(names, lower=0, upper=1):
    return [{"name": name, "lower": lower, "upper": upper} for name in names]


def formulas(variables, *objectives, constraints=()):
    listed = [{"name": f"f{at}", "formula": text} for at, text in enumerate(objectives, 1)]
    return build_problem(
        {"type": "formula", "variables": variables, "objectives": listed, "constraints": list(constraints)}
    )


def simulator(variables, constraints=()):
    return build_problem(
        {"type": "external", "variables": variables, "objectives": ["f1"], "constraints": list(constraints)}
    )


def random_designs(problem, count, seed=0):
    return problem.space.decode(np.random.default_rng(seed).random((count, problem.space.n_genes)))


def trials_of(problem, values, f, *g):
    """A table with a column of results for the objective and each reported constraint. NaN is a failure."""
    rows = np.column_stack((f, *g)).tolist()
    told = [problem.load_trial({"id": at, "f": row[:1], "g": row[1:]}) for at, row in enumerate(rows)]
    return [
        trial_item(problem, each.id, x, each)
        for each, x in zip(told, problem.space.named(values), strict=True)
    ]


def importance(problem, trials=(), seconds=math.inf):
    return estimate_importance(problem, trials, seconds)


def shares(problem, trials=()):
    """Those of the first objective."""
    return importance(problem, trials)["items"][0]["importance"]


def tolerance(problem, design, tolerances, trials=(), results=None, seconds=math.inf, **fields):
    """A simulator's design needs its `results`: the objectives and the constraints."""
    values = problem.space.parse([design])
    f, g = problem.evaluate(values) if results is None else (np.array([part], float) for part in results)
    designs = ResultSet(values, f, g, problem.constraint_bounds)
    return try_tolerances(problem, designs, 0, {"tolerances": tolerances, **fields}, trials, seconds)


def warns(answer, words):
    return any(words in warning for warning in answer["warnings"])


def slow_down(problem, monkeypatch, a_design, a_call=0.0):
    """Evaluation takes these seconds, by a clock that nothing else moves. Returns that clock."""
    clock, evaluate = [0.0], problem.evaluate

    def slowly(values):
        clock[0] += a_call + a_design * len(values)
        return evaluate(values)

    monkeypatch.setattr(problem, "evaluate", slowly)
    monkeypatch.setattr(sampling, "working_seconds", lambda: clock[0])
    return clock
