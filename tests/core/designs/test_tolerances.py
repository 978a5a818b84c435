import numpy as np
import pytest
from scipy import stats

from paretoforge.designs.tolerances import load_tolerances
from paretoforge.errors import SpecError
from paretoforge.problems import build_problem

VARIABLES = [
    {"name": "width", "lower": 1, "upper": 2},
    {"name": "x", "size": 3, "lower": 0, "upper": 1},
    {"name": "bolts", "type": "integer", "lower": 2, "upper": 9},
    {"name": "plate", "type": "discrete", "values": [3, 5]},
    {"name": "metal", "type": "choice", "options": ["steel", "brass"]},
    {"name": "rib", "lower": 1, "upper": 4, "active_if": "metal == 'steel'"},
    {"name": "blend", "type": "simplex", "size": 2, "total": 10},
    {"name": "take", "type": "binary"},
    {"name": "order", "type": "permutation", "size": 2},
]
SPACE = build_problem({"type": "external", "variables": VARIABLES, "objectives": ["mass"]}).space
DESIGN = {
    "width": 2,
    "x": [0.5, 0.5, 0.5],
    "bolts": 8,
    "plate": 5,
    "metal": "brass",
    "rib": None,
    "blend": [0, 10],
    "take": 1,
    "order": [1, 0],
}


def made(tolerances):
    """By column, the values of 20,000 copies of the design."""
    loaded = load_tolerances(tolerances, SPACE)
    points = np.random.default_rng(1).random((20_000, len(loaded.columns)))
    (copies,) = loaded.made(SPACE.parse([DESIGN]), loaded.deviations(points))
    return dict(zip(SPACE.columns.names, copies.T, strict=True))


def test_scatters_are_normal_or_uniform_and_pass_the_bounds():
    values = made({"width": {"sd": 0.1}, "plate": {"plus_minus": 0.2}})
    assert stats.kstest(values["width"], stats.norm(2, 0.1).cdf).pvalue > 0.01
    assert stats.kstest(values["plate"], stats.uniform(4.8, 0.4).cdf).pvalue > 0.01
    assert set(values["x[0]"]) == {0.5}


def test_an_elements_own_tolerance_comes_before_its_vectors():
    values = made({"x[1]": {"sd": 0}, "x[2]": {"plus_minus": 0.3}, "x": {"sd": 0.01}})
    assert [values[f"x[{at}]"].std() for at in range(3)] == pytest.approx([0.01, 0, 0.3 / 3**0.5], rel=0.02)


def test_integers_shares_and_inactive_variables_keep_their_rules():
    values = made({"bolts": {"plus_minus": 2}, "blend": {"sd": 0.5}, "rib": {"sd": 1}})
    assert set(values["bolts"]) == {6, 7, 8, 9}
    assert set(values["rib"]) == {1}
    assert values["blend[0]"].min() == 0 < values["blend[0]"].max()
    assert values["blend[0]"] + values["blend[1]"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("tolerances", "field", "words"),
    [
        ({"widht": {"sd": 1}}, "widht", 'no such variable. Did you mean "width"?'),
        ({"x[3]": {"sd": 1}}, "x[3]", "no such variable"),
        ({"metal": {"sd": 1}}, "metal", 'Tolerances work on "width", "x", "bolts"'),
        ({"take": {"sd": 1}}, "take", "not numbers on a scale"),
        ({"order[0]": {"sd": 1}}, "order[0]", "not numbers on a scale"),
        ({"width": 0.1}, "width", 'such as {"sd": 0.05} or {"plus_minus": 0.2}; got 0.1'),
        ({"width": {}}, "width", 'either "sd"'),
        ({"width": {"sd": 1, "plus_minus": 1}}, "width", 'either "sd"'),
        ({"width": {"sd": -1}}, "width.sd", "at least 0"),
        ({"width": {"std": 1}}, "width.std", 'Did you mean "sd"?'),
        ({"bolts": {"plus_minus": 0.2}}, "bolts.plus_minus", '"discrete"'),
        ({"width": {"sd": 0}}, "", "Every tolerance is 0"),
        ({}, "", "got an empty one"),
        ([], "", "Must be an object"),
    ],
)
def test_a_fault_says_what_would_work(tolerances, field, words):
    with pytest.raises(SpecError) as caught:
        load_tolerances(tolerances, SPACE)
    (fault,) = caught.value.faults
    assert fault.field == field
    assert words in fault.message
