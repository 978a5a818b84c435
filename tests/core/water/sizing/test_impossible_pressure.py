import pytest

from paretoforge.errors import SpecError
from paretoforge.problems import build_problem

#: The reservoir's head is 60 m, and the highest junction lies at 30 m.
NETWORK = (
    "[JUNCTIONS]\nA 10 1\nB 30 1\nC 20 1\n[RESERVOIRS]\nR 60\n"
    "[PIPES]\n1 R A 99 99 120\n2 A B 99 99 120\n3 B C 99 99 120\n[OPTIONS]\nUnits LPS\n"
)


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (
            {"min_pressure": 500},
            {"min_pressure": "at 2 more. No diameter can fix this. Lower the limit to below 30 m,"},
        ),
        ({"min_pressure": 500, "pressure_unit": "ft"}, {"min_pressure": "below 98.4252 ft"}),
        ({"min_pressure": 5, "hydrants": {"flow": 1, "min_pressure": 45}}, {"hydrants": "at 1 more"}),
        (
            {"min_pressure": 45, "min_pressure_by_node": {"B": 70}},
            {"min_pressure_by_node.B": "below 30 m", "min_pressure": "below 40 m"},
        ),
    ],
)
def test_a_limit_gets_one_fault_that_says_what_could_work(limits, expected):
    problem = {
        "type": "pipe_network",
        "network": {"inp": NETWORK},
        "catalog": [{"diameter": 99, "unit_cost": 1}],
    }
    with pytest.raises(SpecError) as raised:
        build_problem(problem | limits)
    assert [fault.field for fault in raised.value.faults] == list(expected)
    for field, message in raised.value.faults:
        assert expected[field] in message
