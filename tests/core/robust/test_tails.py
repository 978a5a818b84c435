import numpy as np
import pytest
from scipy import stats

from paretoforge.problems.robust.tails import at_failure, log_chance_of_none, margin_at, reliability_index

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def index_of(weights, is_uniform, margin):
    weights = np.array([weights], dtype=float)
    return reliability_index(weights, np.array(is_uniform), np.zeros(1), np.array([margin]))[0]


def test_a_normal_sum_has_its_margin_in_standard_deviations():
    assert index_of([3, -4], [False, False], 12) == pytest.approx(2.4)
    assert index_of([3, -4], [False, False], -5) == pytest.approx(-1)


@pytest.mark.parametrize("count", [1, 2, 4, 30])
@pytest.mark.parametrize("chance", [0.4, 0.1, 0.01, 1e-4])
def test_a_uniform_sum_follows_the_irwin_hall_distribution(count, chance):
    margin = np.sqrt(12) * (stats.irwinhall(count).isf(chance) - count / 2)
    assert stats.norm.sf(index_of([1] * count, [True] * count, margin)) == pytest.approx(chance, rel=0.1)


@pytest.mark.parametrize("is_uniform", [[True, True, True], [True, False, True], [False, False, False]])
def test_the_copies_that_just_fail_are_where_a_count_finds_them(is_uniform):
    weights, is_uniform = np.array([[2.0, -1.0, 0.3]]), np.array(is_uniform)
    random = np.random.default_rng(1)
    size = (1_000_000, 3)
    copies = np.where(is_uniform, random.uniform(-np.sqrt(3), np.sqrt(3), size), random.normal(size=size))
    sums = copies @ weights[0]
    margin = margin_at(weights, is_uniform, stats.norm.isf(0.01))
    assert (sums > margin).mean() == pytest.approx(0.01, rel=0.1)
    means, _ = at_failure(weights, is_uniform, margin)
    assert means[0] == pytest.approx(copies[np.abs(sums - margin) < 0.05].mean(axis=0), abs=0.25)


def test_a_margin_that_no_scatter_reaches_is_safe():
    assert index_of([1, 1], [True, True], 2 * np.sqrt(3) + 0.01) == 8
    assert index_of([0, 0], [False, True], 0) == 8


@pytest.mark.parametrize("correlation", [-1, 0, 0.5, 0.9, 0.99, 1])
def test_two_constraints_follow_the_bivariate_normal_distribution(correlation):
    directions = np.array([[[1, 0], [correlation, np.sqrt(1 - correlation**2)]]])
    covariance = [[1, correlation], [correlation, 1]]
    exact = 1 - stats.multivariate_normal(cov=covariance, allow_singular=True).cdf([2.4, 2.6])
    found = -np.expm1(log_chance_of_none(np.array([[2.6, 2.4]]), directions)[0])
    assert found == pytest.approx(exact, rel=0.05)
