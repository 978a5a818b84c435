import sys

import numpy as np
import pytest
from scipy import stats

import paretoforge
from benchmarks.robust.__main__ import counted_reliability
from benchmarks.robust.cases import TUNING
from paretoforge.errors import SpecError
from paretoforge.problems.robust import sampling
from paretoforge.runner import Run
from paretoforge.specs.job import load_spec
from tests.core.analysis.analysing import slow_down
from tests.core.declaring import installed
from tests.core.running import finish, formula

CASES = {case.name: case for case in TUNING}
SCATTER = {"x": {"sd": 0.03}, "y": {"sd": 0.02}}
#: `x + 2 y` has a standard deviation of 0.05.
PLANE = {
    "problem": formula({"x": (0, 2), "y": (0, 1)}, ["x", "y"], ["x + 2 * y >= 1"]),
    "robust": {"tolerances": SCATTER},
    "stop": {"evaluations": 4000},
    "seed": 1,
}
WINDOW = """
from paretoforge.plugins import Plugin

class Window(Plugin):
    def declare(self):
        constraints = [{"name": "gap", "min": 1, "max": 2}]
        objectives = ["low", {"name": "high", "sense": "maximize"}]
        variables = [{"name": "x", "lower": 0, "upper": 3}]
        return {"variables": variables, "objectives": objectives, "constraints": constraints}

    def evaluate(self, x):
        return {"low": x["x"], "high": x["x"], "gap": x["x"]}
"""


@pytest.mark.parametrize("algorithm", ["auto", "nsga2", "amopso-da"])
def test_every_set_keeps_a_linear_limit_with_little_to_spare(algorithm):
    report = finish(Run(load_spec(PLANE | {"algorithm": algorithm}))).report()
    for name in ("front", "archive"):
        designs = report.designs(name)
        reliabilities = stats.norm.cdf((designs.values @ [1, 2] - 1) / 0.05)
        assert 0.99 <= reliabilities.min() < 0.993
        assert (designs.f == designs.values).all()


@pytest.mark.parametrize(
    "name", ["welded-beam", "welded-beam-uniform", "welded-beam-0.9", "peak", "kink", "cliff", "integer"]
)
def test_a_count_among_made_copies_confirms_every_design(name):
    case = CASES[name]
    robust = {"tolerances": case.tolerances, "reliability": case.reliability}
    algorithm = {"name": "auto", "population_size": 30}
    spec = {"problem": case.problem, "algorithm": algorithm, "stop": {"evaluations": 4000}, "seed": 1}
    result = paretoforge.optimize(spec | {"robust": robust})
    failures = 1 - counted_reliability(case, result)
    assert result.feasible
    assert 0.4 < failures.max() / (1 - case.reliability) <= 1
    assert not result.warnings


def test_many_curved_limits_share_the_failures_that_are_allowed():
    case = CASES["30-limits"]
    problem = load_spec({"problem": case.problem, "robust": {"tolerances": case.tolerances}}).problem
    distances = np.array([3.2, 3.4, 3.6])  # From each variable's limit, in standard deviations.
    _, g = problem.evaluate(np.repeat(0.5 + 0.02 * distances[:, None], 30, axis=1))
    overstated = stats.norm.sf(g[:, -1]) / (1 - stats.norm.cdf(distances) ** 30)
    assert ((overstated > 1) & (overstated < 2)).all()


def test_a_plugin_keeps_both_sides_of_a_range(tmp_path):
    (tmp_path / "windows.py").write_text(WINDOW)
    spec = PLANE | {"problem": {"type": "plugin", "name": "window"}}
    with installed(tmp_path, {"window": "windows:Window"}):
        result = paretoforge.optimize(spec | {"robust": {"tolerances": {"x": {"sd": 0.1}}}})
    sys.modules.pop("windows")
    spare = np.array([result.x.min() - 1, 2 - result.x.max()]) / 0.1
    assert ((spare >= stats.norm.ppf(0.99)) & (spare < 2.5)).all()


def test_a_design_that_cannot_be_evaluated_as_made_is_a_failure():
    problem = formula({"x": (0, 2), "y": (0, 1)}, ["sqrt(x)"], ["y <= 5"])
    (design,) = paretoforge.optimize(PLANE | {"problem": problem}).x
    assert 0.99 <= stats.norm.cdf(design[0] / 0.03) < 0.996


def test_a_fixed_variable_may_have_a_tolerance():
    problem = formula({"x": (0, 2), "y": (1, 1)}, ["x"], ["x >= y"])
    (design,) = paretoforge.optimize(PLANE | {"problem": problem}).x
    assert 0.99 <= stats.norm.cdf((design[0] - 1) / np.hypot(0.03, 0.02)) < 0.993


@pytest.mark.parametrize("total", ["sum(s) <= 1", "sum(s) >= 1", "sum(s) == 1"])
def test_a_limit_on_the_total_of_shares_is_not_broken_by_rounding(total):
    variables = {"s": {"type": "simplex", "size": 5}, "x": (0, 2), "y": (0, 1)}
    problem = formula(variables, ["x - y + s[0]", "s[1] - s[0] - y"], [total, "x >= 1"])
    robust = {"tolerances": {"s": {"sd": 0.01}, "x": {"sd": 0.03}}}
    result = paretoforge.optimize(PLANE | {"problem": problem, "robust": robust})
    assert result.feasible
    assert not result.warnings
    assert 0.99 <= stats.norm.cdf((result.x[:, 5].min() - 1) / 0.03) < 0.995


@pytest.mark.parametrize("limit", ["a + 3 * b == 1e12", "a + 3 * b <= 1e12"])
def test_a_limit_that_no_tolerance_moves_is_judged_as_in_a_plain_search(limit):
    problem = formula({"a": (0, 1e12), "b": (0, 1e12), "x": (0, 2)}, ["x"], [limit, "x >= 1"])
    robust = load_spec({"problem": problem, "robust": {"tolerances": {"x": {"sd": 0.1}}}}).problem
    rounded, broken = np.nextafter(7e11, np.inf), 7.1e11
    _, g = robust.evaluate(np.array([[7e11, 1e11, 1.3], [rounded, 1e11, 1.3], [broken, 1e11, 1.3]]))
    assert 2.9 < g[0, -1] == g[1, -1] < 3
    assert g[2, -1] < 0


def test_a_designs_estimate_does_not_depend_on_its_batch():
    for name in ("welded-beam-uniform", "kink", "curved-30"):
        case = CASES[name]
        problem = load_spec({"problem": case.problem, "robust": {"tolerances": case.tolerances}}).problem
        values = problem.space.decode(np.random.default_rng(1).random((60, problem.space.n_genes)))
        one_by_one = np.vstack([problem.evaluate(row[None])[1] for row in values])
        assert (problem.evaluate(values)[1] == one_by_one).all()


def test_a_resumed_run_is_the_same_as_an_unbroken_one():
    run = Run(load_spec(PLANE))
    for _ in range(10):
        run.step()
    resumed = finish(Run(load_spec(run.spec.document), run.checkpoint()))
    assert (resumed.report().designs("front").g == finish(run).report().designs("front").g).all()


def test_tolerances_that_nothing_survives_give_the_most_reliable_designs_as_infeasible():
    problem = formula({"x": (0, 2), "y": (0, 1)}, ["x", "y"], ["x >= 1", "x <= 1.05"])
    result = paretoforge.optimize(PLANE | {"problem": problem})
    assert not result.feasible
    assert result.x[0][0] == pytest.approx(1.025, abs=0.005)
    assert "breaks reliability_index" in result.warnings[-1]


def test_a_way_to_fail_that_no_probe_meets_still_makes_a_design_infeasible():
    problem = formula({"x": (1, 1), "y": (0, 1)}, ["y"], ["min(abs(x - 1.03), 0.01) >= 0.005"])
    result = paretoforge.optimize(PLANE | {"problem": problem})
    assert not result.feasible
    assert "less reliable than was asked" in result.warnings[0]


def chances_of_failure(designs, sds, holds):
    errors = np.random.default_rng(1).normal(0, sds, (20_000, 2))
    return np.array([1 - holds(*(design + errors).T).mean() for design in designs])


def test_designs_that_the_estimate_flatters_are_left_out_of_every_set():
    problem = formula({"x": (0.1, 10), "y": (0.1, 10)}, ["x", "y"], ["x + y + 0.5 * sin(18 * x) >= 5"])
    robust = {"tolerances": {"x": {"sd": 0.12}, "y": {"sd": 0.05}}}
    report = finish(Run(load_spec(PLANE | {"problem": problem, "robust": robust}))).report()
    assert "less reliable than was asked" in report.summary["warnings"][0]
    for name in ("front", "archive", "population"):
        designs = report.designs(name)
        is_feasible = designs.g[:, -1] >= stats.norm.ppf(0.99)
        assert is_feasible.all() == (name != "population")
        feasible = designs.values[is_feasible]
        chances = chances_of_failure(feasible, [0.12, 0.05], lambda x, y: x + y + 0.5 * np.sin(18 * x) >= 5)
        assert chances.max() < 0.016


def test_a_slow_problems_last_check_is_cut_short_but_finds_gross_failures(monkeypatch):
    problem = load_spec(PLANE).problem
    clock = slow_down(problem.nominal, monkeypatch, 0.05)
    monkeypatch.setattr(sampling, "working_seconds", lambda: clock[0])
    assert not problem.needs_recheck(np.array([[0.12, 0.5]]))  # 2.4 standard deviations from the limit.
    assert clock[0] < 20  # All of its 4,096 copies would take 205 s.
    assert problem.needs_recheck(np.array([[0.02, 0.5]]))


@pytest.mark.parametrize("power", [1, 2])
def test_a_pole_between_the_probes_is_not_missed(power):
    problem = formula({"x": (0.001, 1), "y": (1, 1000)}, ["x", "y"], [f"1 / (x^{power} * y) <= 1"])
    robust = {"tolerances": {"x": {"sd": 0.05}, "y": {"sd": 0.05}}}
    result = paretoforge.optimize(PLANE | {"problem": problem, "robust": robust})
    assert not result.warnings
    assert chances_of_failure(result.x, 0.05, lambda x, y: 1 / (x**power * y) <= 1).max() < 0.012


def test_the_users_own_names_are_left_to_them():
    problem = PLANE["problem"] | {"define": {"reliability": "x"}}
    problem["constraints"] = [{"name": "reliability_index", "formula": "x + 2 * y >= 1"}]
    robust = load_spec(PLANE | {"problem": problem}).problem
    assert robust.constraints == ["reliability_index", "robust_reliability_index"]
    details = robust.details(np.array([0.5, 0.5]))
    assert details == pytest.approx({"reliability": 0.5, "robust_reliability": 1})


@pytest.mark.parametrize(("tolerance", "n_warnings"), [(1e-4, 1), (0.5, 0)])
def test_an_equality_that_the_scatter_upsets_gets_a_warning(tolerance, n_warnings):
    constraints = [{"name": "total", "formula": "x + y == 1", "tolerance": tolerance}]
    spec = load_spec(PLANE | {"problem": PLANE["problem"] | {"constraints": constraints}})
    assert ['equality ("total")' in warning for warning in spec.warnings] == [True] * n_warnings


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"problem": "zdt1"}, "robust", "Needs a formula or plugin problem"),
        ({"problem": formula({"x": (0, 1), "y": (0, 1)}, ["x"])}, "robust", "no constraints"),
        ({"robust": {}}, "robust.tolerances", "Required"),
        ({"robust": {"tolerances": {"z": {"sd": 1}}}}, "robust.tolerances.z", "Choose from: x, y"),
        ({"robust": {"tolerances": SCATTER, "reliability": 99}}, "robust.reliability", "at most 0.9999"),
        (
            {
                "problem": formula(
                    {"x": {"lower": 0, "upper": 1, "size": 200}, "y": (0, 1)}, ["y"], ["x <= y"]
                )
            },
            "robust.tolerances",
            "At most 200",
        ),
    ],
)
def test_a_refusal_says_what_would_work(changes, field, words):
    with pytest.raises(SpecError) as caught:
        load_spec(PLANE | changes)
    (fault,) = caught.value.faults
    assert fault.field == field
    assert words in fault.message
