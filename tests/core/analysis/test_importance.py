"""Total Sobol indices, against closed forms."""

import math

import numpy as np
import pytest

from paretoforge.analysis.documents import NotAnalysableError
from paretoforge.analysis.stand_in import StandIn
from paretoforge.problems import build_problem
from paretoforge_client import read_spec
from tests.core.analysis.analysing import (
    EXAMPLES,
    formulas,
    importance,
    random_designs,
    reals,
    shares,
    simulator,
    slow_down,
    trials_of,
    warns,
)

ISHIGAMI_VARIABLES = reals("abc", -math.pi, math.pi)
# The variances of a alone, of b alone, and of a with c, for the constants 7 and 0.1.
_A, _B, _AC = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
ISHIGAMI = {name: part / (_A + _B + _AC) for name, part in {"a": _A + _AC, "b": _B, "c": _AC}.items()}


def ishigami(values):
    a, b, c = values.T
    return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


def test_ishigami_by_formulas():
    answer = importance(formulas(ISHIGAMI_VARIABLES, "sin(a) + 7 * sin(b)^2 + 0.1 * c^4 * sin(a)"))
    assert answer["items"][0]["importance"] == pytest.approx(ISHIGAMI, abs=0.003)
    assert (answer["warnings"], answer["trials"], answer["items"][0]["fit"]) == ([], None, None)


def test_ishigami_through_the_surrogate():
    problem = simulator(ISHIGAMI_VARIABLES)
    values = random_designs(problem, 600)
    answer = importance(problem, trials_of(problem, values, ishigami(values)))
    assert answer["items"][0]["importance"] == pytest.approx(ISHIGAMI, abs=0.03)
    assert answer["items"][0]["fit"] > 0.95
    assert (answer["warnings"], answer["trials"]) == ([], 600)


@pytest.mark.parametrize("seed", range(6))
def test_300_trials_keep_ishigamis_peaks(seed):
    problem = simulator(ISHIGAMI_VARIABLES)
    values = random_designs(problem, 300, seed)
    assert shares(problem, trials_of(problem, values, ishigami(values))) == pytest.approx(ISHIGAMI, abs=0.03)


def test_sobols_g_function_by_element():
    a = np.array([0, 1, 4.5, 9, 99, 99])
    alone = 1 / (3 * (1 + a) ** 2)
    expected = alone * np.prod(1 + alone) / (1 + alone) / (np.prod(1 + alone) - 1)
    product = " * ".join(f"(abs(4 * x[{at}] - 2) + {each}) / {1 + each}" for at, each in enumerate(a))
    found = shares(formulas([{"name": "x", "size": 6, "lower": 0, "upper": 1}], product))
    assert found == pytest.approx({f"x[{at}]": share for at, share in enumerate(expected)}, abs=0.005)


def test_each_kind_of_variable_gets_its_part_of_a_sum():
    variables = [
        {"name": "fixed", "lower": 2, "upper": 2},
        {"name": "scale", "lower": 1, "upper": 1000, "scale": "log"},
        {"name": "steel", "type": "choice", "options": ["mild", "hard"]},
        {"name": "order", "type": "permutation", "size": 3},
        {"name": "long", "type": "binary", "size": 100},
        {"name": "pair", "size": 2, "lower": [0, 1], "upper": [3, 1]},
        {"name": "mix", "type": "simplex", "size": 3},
    ]
    total = "fixed + log10(scale) + (steel == 'hard') + order[0] + sum(long) / 10 + sum(pair) + sum(mix)"
    variances = {"scale": 9 / 12, "steel": 1 / 4, "order": 2 / 3, "long": 1 / 4, "pair[0]": 9 / 12}
    expected = {name: variance / sum(variances.values()) for name, variance in variances.items()}
    expected |= {"fixed": 0, "pair[1]": 0, "mix": 0}
    assert shares(formulas(variables, total)) == pytest.approx(expected, abs=0.01)


def test_a_conditional_variable_matters_only_while_it_is_active():
    variables = [{"name": "on", "type": "binary"}, {"name": "a", "lower": 0, "upper": 1, "active_if": "on"}]
    # Of a variance of 5/48, `on` alone makes 3/48, and `a` alone and the two together 1/48 each.
    assert shares(formulas(variables, "a")) == pytest.approx({"on": 0.8, "a": 0.4}, abs=0.005)


def test_shares_do_not_depend_on_the_size_or_the_offset_of_an_output():
    answer = importance(
        formulas(reals("ab"), "1e300 * (a + 2 * b)", "1e-300 * (a + 2 * b)", "1e9 + a + 2 * b")
    )
    for item in answer["items"]:
        assert item["importance"] == pytest.approx({"a": 0.2, "b": 0.8}, abs=0.002)


def test_constant_failing_and_extreme_outputs_are_warned_of():
    problem = formulas(
        reals("ab"), "a - a + 3", "b + 0 * sqrt(a - 0.25)", "sqrt(a - 2)", "1 / (a + 1e-6) + b"
    )
    answer = importance(problem)
    constant, partly, never, _ = (item["importance"] for item in answer["items"])
    assert (constant, never) == ({"a": 0, "b": 0}, {})
    assert partly == pytest.approx({"a": 0, "b": 1}, abs=0.01)
    assert warns(answer, 'No variable changed "f1"')
    assert warns(answer, '"f2" could not be evaluated for up to 25%')
    assert warns(answer, '"f3" could be evaluated for too few')
    assert warns(answer, 'most of the variance of "f4",')


@pytest.mark.parametrize("formula", ["sum(mix) <= 1", "sum(mix) == 1", "(a + 1000 * b) - a <= 1000 * b"])
def test_a_constraint_that_changes_only_by_rounding_has_no_shares(formula):
    variables = [*reals("ab", 0.1, 0.7), {"name": "mix", "type": "simplex", "size": 5}]
    answer = importance(
        formulas(variables, "1e-9 * (a > 0.3)", constraints=[{"name": "c", "formula": formula}])
    )
    small, noise = (item["importance"] for item in answer["items"])
    assert small == pytest.approx({"a": 1, "b": 0, "mix": 0}, abs=0.01)
    assert noise == {"a": 0, "b": 0, "mix": 0}
    assert warns(answer, 'No variable changed "c"')


def test_too_many_variables_are_refused():
    with pytest.raises(NotAnalysableError, match=r"at most 1,000 variables.*has 1,001 variables"):
        importance(formulas(reals(f"x{at}" for at in range(1001)), "x0"))
    with pytest.raises(NotAnalysableError, match="at most 200 variables; this one has 300"):
        importance(simulator([{"name": "x", "size": 300, "lower": 0, "upper": 1}]))


def test_a_very_slow_problem_is_refused_after_a_few_designs(monkeypatch):
    problem = formulas(reals(f"x{at}" for at in range(30)), "x0")
    clock = slow_down(problem, monkeypatch, 1.0)
    with pytest.raises(NotAnalysableError, match="Evaluating 992 designs would take about 988 s more"):
        importance(problem, seconds=20)
    assert clock == [4]


@pytest.mark.parametrize(("a_design", "a_call"), [(0.02, 0), (0, 0.3)])
def test_a_slow_problem_gets_rough_shares_and_a_warning(monkeypatch, a_design, a_call):
    problem = formulas(reals("ab"), "a + 2 * b")
    slow_down(problem, monkeypatch, a_design, a_call)
    answer = importance(problem, seconds=20)
    assert answer["items"][0]["importance"] == pytest.approx({"a": 0.2, "b": 0.8}, abs=0.1)
    assert warns(answer, f"With only {answer['samples']} samples")


def test_pipes_of_one_length_matter_alike_to_the_cost():
    problem = build_problem(read_spec(EXAMPLES / "two-loop.json")["problem"])
    assert list(shares(problem).values()) == pytest.approx([1 / 8] * 8, abs=0.02)


def test_a_simulators_formulas_are_evaluated_and_its_failures_counted():
    variables = [*reals("ab"), {"name": "steel", "type": "choice", "options": ["x", "y", "z"]}]
    problem = simulator(variables, [{"name": "slim", "formula": "a <= 3 * b"}, {"name": "stress", "min": 1}])
    values = random_designs(problem, 60)
    f = np.where(np.arange(60) < 5, np.nan, values[:, 0])
    answer = importance(problem, trials_of(problem, values, f, 1.0 * (values[:, 2] == 1)))
    _, slim, stress = answer["items"]
    assert slim["fit"] is None
    assert slim["importance"] == pytest.approx({"a": 0.1, "b": 0.9, "steel": 0}, abs=0.005)
    assert stress["importance"] == pytest.approx({"a": 0, "b": 0, "steel": 1}, abs=0.01)
    assert warns(answer, "5 of 60 trials failed")


def test_too_few_trials_are_told_how_many_would_do():
    problem = simulator(reals("abcdefgh"))
    values = random_designs(problem, 15)
    with pytest.raises(NotAnalysableError, match=r"at least 16 trials .* has 15\. About 80"):
        importance(problem, trials_of(problem, values, values[:, 0]))


def test_noise_in_many_variables_is_not_taken_for_a_good_fit():
    problem = simulator(reals(f"x{at}" for at in range(20)))
    noise = np.random.default_rng(1).normal(size=45)
    answer = importance(problem, trials_of(problem, random_designs(problem, 45), noise))
    assert answer["items"][0]["fit"] < 0.15
    assert warns(answer, 'The models of "f1" predict unseen trials poorly')


def test_trials_in_one_corner_are_not_trusted_for_the_whole_bounds():
    problem = simulator(ISHIGAMI_VARIABLES)
    values = -math.pi + np.random.default_rng(0).random((60, 3))
    answer = importance(problem, trials_of(problem, values, ishigami(values)))
    assert answer["items"][0]["fit"] > 0.95
    assert warns(answer, "unsure of the parts of the bounds")


@pytest.mark.parametrize("n_trials", [100, 400])
def test_the_fit_is_what_the_model_achieves_on_new_designs(n_trials):
    generator = np.random.default_rng(2)
    points = generator.random((n_trials + 2000, 6))
    y = np.sin(4 * points[:, 0]) + points[:, 1] * points[:, 2] + generator.normal(0, 0.3, len(points))
    model = StandIn.learn(points[:n_trials], np.zeros(6, bool), y[:n_trials], np.empty(0), 300)
    errors = model.unwarped(model.mean(points[n_trials:])) - y[n_trials:]
    assert model.fit == pytest.approx(1 - np.mean(errors**2) / y.var(), abs=0.08)
