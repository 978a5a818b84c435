"""The network at each hour, against its export in plain EPANET."""

from pathlib import Path

import numpy as np
import pytest

from paretoforge.problems import build_problem
from paretoforge.water.period import snapshots
from paretoforge_client import read_spec
from paretoforge_client.cli.water import readable
from tests.core.water.networks import small
from tests.core.water.period.plain_period import plain_run
from tests.core.water.period.towns import TOWN

pytest.importorskip("epanet_plus")
EXAMPLES = Path(__file__).parents[4] / "examples"
WIDE = np.array([300.0] * 4)


def checked(problem, values, per_head=1.0):
    """The details, once their snapshots have agreed with EPANET."""
    details = problem.details(values)
    shots, plain = details["snapshots"], plain_run(problem.export(values, "inp"))
    steps = [plain.times.tolist().index(round(3600 * hour)) for hour in shots["times"]]
    assert list(shots["pressures"]) == plain.junction_ids
    pressures = np.array(list(shots["pressures"].values()), float).T
    assert pressures == pytest.approx(per_head * plain.pressures[steps], rel=1e-4, abs=1e-3, nan_ok=True)
    assert shots["flows"].keys() == {link["id"] for link in details["links"]}
    cut_off = dict(zip(plain.junction_ids, plain.cut_off[steps].T, strict=True))
    for link in details["links"]:
        flows = np.where(cut_off.get(link["to"], False), 0, plain.flows[link["id"]][steps])
        assert shots["flows"][link["id"]] == pytest.approx(flows, rel=1e-4, abs=0.01), link["id"]
    return details


def test_a_plan_has_each_hour_with_the_parallels_that_it_lays():
    problem = build_problem(read_spec(EXAMPLES / "old-town.json")["problem"])
    plan = {f"P{number}": "leave" for number in (2, 5, *range(7, 19))}
    plan |= {"P1": "parallel 305", "P6": "line", "High St": "replace 305", "Estate": "replace 305"}
    shots = checked(problem, problem.space.parse([plan])[0])["snapshots"]
    assert set(range(25)) <= set(shots["times"])
    assert [link for link in shots["flows"] if link.endswith("_par")] == ["P1_par"]


@pytest.mark.parametrize("objectives", [["energy_cost"], ["water_age"]])
def test_a_schedule_has_each_hour_and_its_worst_step(objectives):
    spec = read_spec(EXAMPLES / "hillside.json")["problem"] | {"objectives": objectives}
    details = checked(build_problem(spec), np.tile([1.0, 1, 0], 24))
    shots, worst = details["snapshots"], details["period"]["worst_junctions"][0]
    at_its_worst = shots["pressures"][worst["id"]][shots["times"].index(worst["hour"])]
    assert at_its_worst == pytest.approx(worst["pressure"], rel=1e-4)
    assert [flow > 0 for flow in shots["flows"]["Large"][:3]] == [True, True, False]


def test_junctions_that_are_cut_off_have_no_pressure_in_the_problems_unit():
    text = TOWN + "[JUNCTIONS]\nDry 0 0\nWet 0 1\n[PIPES]\n5 C Dry 9 99 99\n6 Dry Wet 9 99 99\n"
    text += "[CONTROLS]\nLINK 5 CLOSED AT TIME 12\n"
    problem = small(text, sized_pipes=["1", "2", "3", "4"], period={}, pressure_unit="psi")
    shots = checked(problem, WIDE, per_head=0.4333 / 0.3048)["snapshots"]
    pressures, flows = shots["pressures"], shots["flows"]["6"]
    assert (flows[0], flows[-1]) == (0.5, 0)
    assert min(pressures["Dry"][0], pressures["Wet"][0]) > 50
    assert (pressures["Dry"][-1], pressures["Wet"][-1]) == (None, 0)


def test_a_network_too_large_for_every_hour_gets_fewer(monkeypatch):
    monkeypatch.setattr(snapshots, "MOST_VALUES", 8 * 31)
    details = checked(small(TOWN, period={"hours": 168, "step_minutes": 60}), WIDE)
    worst = details["period"]["worst_junctions"][0]["hour"]
    assert details["snapshots"]["times"] == pytest.approx(sorted({*range(0, 169, 6), worst}), abs=0.999)


def test_a_run_that_fails_at_once_has_none():
    details = small(TOWN + "Trials 1\n", period={}).details(WIDE)
    assert details["snapshots"]["times"] == details["period"]["times"] == []
    assert details["snapshots"]["pressures"] == {"A": [], "B": [], "C": []}


@pytest.mark.parametrize("fields", [{}, {"period": {}}])
def test_a_terminal_is_spared_them(fields):
    details = small(TOWN, **fields).details(WIDE)
    assert details.keys() - readable(details).keys() == {"snapshots"}
