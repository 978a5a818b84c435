"""The routes for importance and tolerances. Their numbers are checked in `tests/core/analysis`."""

import numpy as np
import pytest

from tests.service.api.calling import EXTERNAL, PLATE, QUICK, faults, finish, submit

WIDTH = {"tolerances": {"width": {"plus_minus": 0.05}}}


def with_results(n_results):
    """An external job whose table starts with results of `up = a` and `down = 2 b - a`."""
    x = np.random.default_rng(1).random((n_results, 2))
    variables = [{"name": name, "lower": 0, "upper": 1} for name in "ab"]
    start = {"x": x.tolist(), "f": (x @ [[1, -1], [0, 2]]).tolist()}
    return EXTERNAL | {"problem": EXTERNAL["problem"] | {"variables": variables}, "start_from": start}


def test_importance_lists_every_objective_and_constraint_and_repeats(api):
    job = finish(api, QUICK | {"problem": PLATE})
    answer = api.get(f"{job}/importance").json
    assert [(item["name"], item["kind"], item["fit"]) for item in answer["items"]] == [
        ("mass", "objective", None),
        ("@stiffness", "objective", None),
        ("wide", "constraint", None),
    ]
    assert answer["items"][2]["importance"] == pytest.approx({"width": 1, "ribs": 0, "steel": 0}, abs=0.01)
    assert answer["warnings"] == []
    assert api.get(f"{job}/importance").json == answer


@pytest.mark.parametrize("set_name", ["front", "population"])
def test_tolerance_is_of_the_row_of_the_set(api, set_name):
    job = finish(api, QUICK | {"problem": PLATE})
    design = api.get(f"{job}/solutions/1?set={set_name}").json
    answer = api.post(f"{job}/solutions/1/tolerance?set={set_name}", json=WIDTH | {"samples": 3000}).json
    assert (answer["x"], answer["samples"]) == (design["x"], 3000)
    assert {each["name"]: each["nominal"] for each in answer["objectives"]} == design["f"]
    assert answer["reliability"] == pytest.approx(min((design["x"]["width"] - 0.05) / 0.1, 1), abs=0.005)


def test_a_faulty_tolerance_request_says_what_would_work(api):
    job = finish(api, QUICK | {"problem": PLATE})
    route = f"{job}/solutions/0/tolerance"
    found = faults(api.post(route, json={"tolerances": {"widht": {"sd": 1}, "steel": {"sd": 1}}}))
    assert 'Did you mean "width"?' in found["tolerances.widht"]
    assert 'Tolerances work on "width", "ribs"' in found["tolerances.steel"]
    assert "at least 100" in faults(api.post(route, json=WIDTH | {"samples": 3}))["samples"]
    assert "Required" in faults(api.post(route, json={}))["tolerances"]
    assert api.post(f"{job}/solutions/999/tolerance", json=WIDTH).status_code == 404
    assert api.get("/v1/jobs/nothing/importance").status_code == 404


def test_too_few_trials_and_an_unfinished_job_are_conflicts(api):
    job = submit(api, EXTERNAL)
    refused = api.get(f"{job}/importance")
    assert refused.status_code == 409
    assert "at least 10 trials with results, and the job has 0" in refused.text
    assert api.post(f"{job}/solutions/0/tolerance", json=WIDTH).status_code == 409


@pytest.mark.parametrize(("n_results", "n_learnt"), [(30, 30), (6000, 1000)])
def test_given_results_are_modelled_while_the_job_runs(api, n_results, n_learnt):
    answer = api.get(f"{submit(api, with_results(n_results))}/importance").json
    assert answer["trials"] == n_learnt
    assert answer["items"][1]["importance"] == pytest.approx({"a": 0.2, "b": 0.8}, abs=0.01)
    assert answer["items"][1]["fit"] > 0.999
