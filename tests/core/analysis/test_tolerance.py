"""Reliabilities and spreads, against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from paretoforge import SpecError
from paretoforge.analysis.documents import NotAnalysableError
from paretoforge.problems import build_problem
from paretoforge_client import read_spec
from tests.core.analysis.analysing import (
    EXAMPLES,
    formulas,
    random_designs,
    reals,
    simulator,
    slow_down,
    tolerance,
    trials_of,
    warns,
)

PHI = NormalDist().cdf


@pytest.mark.parametrize("index", [0, 1, 2.5])
def test_a_linear_limit_state_of_thirty_normal_variables(index):
    sd = 0.01 * math.sqrt(30)
    variables = [{"name": "x", "size": 30, "lower": 0, "upper": 1}]
    problem = formulas(variables, "sum(x)", constraints=[f"sum(x) <= {15 + index * sd}"])
    answer = tolerance(problem, [0.5] * 30, {"x": {"sd": 0.01}})
    least, most = answer["reliability_range"]
    assert answer["reliability"] == pytest.approx(PHI(index), abs=0.005)
    assert most - 0.006 < least < PHI(index) < most
    figures = [answer["objectives"][0][name] for name in ("nominal", "mean", "sd", "p05", "p95")]
    assert figures == pytest.approx([15, 15, sd, 15 - 1.645 * sd, 15 + 1.645 * sd], abs=0.001)
    assert (answer["fit"], answer["warnings"]) == (None, [])


def test_uniform_tolerances_and_each_constraints_share():
    problem = formulas(reals("abc"), "a", constraints=["a + b <= 1.1", "c >= 0.45", "a <= 2"])
    answer = tolerance(problem, [0.5] * 3, {name: {"plus_minus": 0.1} for name in "abc"})
    assert [each["share"] for each in answer["constraints"]] == pytest.approx([7 / 8, 3 / 4, 1], abs=0.001)
    assert answer["reliability"] == pytest.approx(7 / 8 * 3 / 4, abs=0.001)
    histogram = answer["objectives"][0]["histogram"]
    assert histogram["edges"] == pytest.approx(np.linspace(0.4, 0.6, 31), abs=0.001)
    assert histogram["counts"] == pytest.approx([answer["samples"] / 30] * 30, rel=0.02)


def test_samples_that_cannot_be_evaluated_are_infeasible():
    answer = tolerance(formulas(reals("ab"), "sqrt(a)", "b"), [0.05, 0.3], {"a": {"plus_minus": 0.1}})
    assert answer["reliability"] == pytest.approx(0.75, abs=0.001)
    assert answer["failed"] == pytest.approx(answer["samples"] / 4, abs=2)
    assert warns(answer, "count as infeasible")
    untouched = answer["objectives"][1]
    assert (untouched["mean"], untouched["sd"], untouched["histogram"]["edges"]) == (0.3, 0, [0.3, 0.3])


def test_an_equality_fails_with_advice_only_if_a_tolerance_touches_it():
    problem = formulas(reals("abc"), "a", constraints=[{"name": "total", "formula": "a + b == 1"}])
    assert tolerance(problem, [0.3, 0.7, 0.5], {"c": {"sd": 0.1}})["reliability"] == 1
    answer = tolerance(problem, [0.3, 0.7, 0.5], {"a": {"sd": 0.1}})
    assert answer["reliability"] < 0.01
    assert warns(answer, 'meets "total", but hardly any made design does')


def test_a_broken_design_and_an_inactive_variable_are_warned_of():
    variables = [{"name": "on", "type": "binary"}, {"name": "a", "lower": 0, "upper": 1, "active_if": "on"}]
    answer = tolerance(formulas(variables, "a", constraints=["a >= 0.01"]), [0, None], {"a": {"sd": 0.1}})
    assert answer["reliability"] == 0
    assert warns(answer, 'itself breaks "g1"')
    assert warns(answer, 'does not use "a"')


def test_a_slow_problem_gets_the_samples_that_there_is_time_for(monkeypatch):
    problem = formulas(reals("a"), "a", constraints=["a <= 0.5"])
    slow_down(problem, monkeypatch, 0.01)
    asked = (problem, [0.5], {"a": {"sd": 0.1}})
    usual = tolerance(*asked, seconds=20)
    assert usual["samples"] == 256
    assert warns(usual, "time for only 256 samples")
    assert warns(tolerance(*asked, seconds=20, samples=5000), "only 1,024 of the 5,000")
    assert tolerance(*asked, samples=5000)["samples"] == 5000
    with pytest.raises(NotAnalysableError, match=r"Evaluating 100 designs .* paretoforge\.optimize"):
        tolerance(*asked, seconds=0.9)


def linear_simulator(variables, constraints, n_trials=40):
    """Its objective and its first constraint are both a + 2 b."""
    problem = simulator(variables, constraints)
    values = random_designs(problem, n_trials)
    return problem, trials_of(problem, values, values @ [1, 2], values @ [1, 2])


def test_a_simulators_range_and_formula_through_the_surrogate():
    constraints = [{"name": "stress", "min": 1.4, "max": 1.55}, {"name": "known", "formula": "a <= 5"}]
    problem, trials = linear_simulator(reals("ab"), constraints)
    scatter = {"a": {"sd": 0.03}, "b": {"sd": 0.02}}
    answer = tolerance(problem, [0.5, 0.5], scatter, trials, ([1.5], [1.5, -4.5]))
    assert answer["reliability"] == pytest.approx(PHI(1) - PHI(-2), abs=0.005)
    assert answer["objectives"][0]["sd"] == pytest.approx(0.05, abs=0.001)
    assert [each["fit"] is None for each in answer["constraints"]] == [False, True]
    assert answer["fit"] > 0.999
    assert (answer["trials"], answer["warnings"]) == (41, [])


def test_a_simulators_equality_is_modelled_as_it_was_reported():
    problem = simulator(reals("ab"), [{"name": "gap", "tolerance": 0.05}])
    values = random_designs(problem, 40)
    trials = trials_of(problem, values, values[:, 0], values @ [1, -1])
    answer = tolerance(problem, [0.5, 0.5], {"a": {"sd": 0.05}}, trials, ([0.5], [-0.05]))
    assert answer["reliability"] == pytest.approx(PHI(1) - PHI(-1), abs=0.005)


def test_a_model_goes_on_beyond_a_bound_and_between_stock_sizes():
    variables = [*reals("a"), {"name": "b", "type": "discrete", "values": [0, 0.2, 0.5, 0.6, 1]}]
    problem, trials = linear_simulator(variables, [{"name": "stress", "max": 2.05}])
    scatter = {"a": {"sd": 0.03}, "b": {"sd": 0.02}}
    answer = tolerance(problem, [1, 0.5], scatter, trials, ([2], [2]))
    assert answer["reliability"] == pytest.approx(PHI(1), abs=0.005)
    assert warns(answer, "50% of the samples lie beyond")


def test_a_model_that_knows_little_near_the_design_does_not_claim_certainty():
    problem = simulator(reals("ab"), [{"name": "stress", "max": 0.5}])
    values = np.vstack((random_designs(problem, 15), [0.5, 0.5]))
    ripples = np.sin(40 * (values[:, 0] - 0.5)) * np.cos(31 * (values[:, 1] - 0.5))
    trials = trials_of(problem, values, values[:, 0], ripples)
    answer = tolerance(problem, [0.5, 0.5], {"a": {"plus_minus": math.pi / 40}}, trials, ([0.5], [0]))
    least, most = answer["reliability_range"]
    assert least < 2 / 3 < most  # A sine is below a half for two thirds of its period.
    assert answer["reliability"] < 0.97
    assert warns(answer, "unsure near this design")


def test_a_variable_that_no_trial_changed_cannot_have_a_tolerance():
    problem, trials = linear_simulator([*reals("a"), *reals("b", 1, 1)], ["stress"])
    with pytest.raises(SpecError, match='"b" had the same value in every trial'):
        tolerance(problem, [0.5, 1], {"b": {"sd": 0.1}}, trials, ([2.5], [2.5]))


def test_a_pipe_cannot_be_a_little_off_its_catalogue():
    problem = build_problem(read_spec(EXAMPLES / "two-loop.json")["problem"])
    [design] = problem.space.named(random_designs(problem, 1))
    with pytest.raises(
        SpecError, match="A pipe_network problem is evaluated only at the values that it lists"
    ):
        tolerance(problem, design, {next(iter(design)): {"sd": 1}})
