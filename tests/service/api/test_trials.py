import csv
import json

from tests.service.api.calling import EXTERNAL, QUICK, faults, submit
from tests.support.processes import until


def ask(api, address, **body):
    return until(lambda: api.post(f"{address}/ask?wait=5", json=body).json["trials"])


def answers(trials):
    return [{"id": trial["id"], "f": [trial["x"]["a"], 1 - trial["x"]["a"]]} for trial in trials]


def test_a_client_drives_a_job_to_its_end_despite_failures_and_repeats(api):
    address = submit(api, EXTERNAL)
    first = {"trials": answers(ask(api, address, count=10))[::-1]}
    assert [api.post(f"{address}/tell", json=first).json["accepted"] for _ in range(2)] == [4, 0]
    second = answers(ask(api, address, count=10))
    second[0]["f"][0] = float("nan")
    second[1] = {"id": second[1]["id"], "failed": "mesh error"}
    assert api.post(f"{address}/tell", data=json.dumps({"trials": second})).status_code == 200
    until(lambda: api.post(f"{address}/ask?wait=5").json == {"status": "succeeded", "trials": []})
    assert "2 of 8 evaluations failed" in api.get(f"{address}/result").json["warnings"][0]


def test_held_trials_are_handed_out_again_only_when_reclaimed(api):
    address = submit(api, EXTERNAL)
    one = ask(api, address)
    held = one + ask(api, address, count=10)
    assert (len(one), len(held)) == (1, 4)
    assert api.post(f"{address}/ask?wait=0.05").json == {"status": "waiting", "trials": []}
    assert sorted(ask(api, address, count=10, reclaim=True), key=lambda trial: trial["id"]) == held


def test_the_table_comes_in_pages_and_as_csv(api):
    address = submit(api, EXTERNAL)
    told = answers(ask(api, address, count=3, hold=60))
    assert api.post(f"{address}/hold", json={"trials": [0, 3], "seconds": 60}).json["held"] == [0]
    api.post(f"{address}/tell", json={"trials": [told[1] | {"outputs": {"note": "=1+1"}}]})
    first = api.get(f"{address}/trials?limit=2").json
    last = api.get(f"{address}/trials?cursor={first['next']}").json
    assert [item["status"] for item in first["items"] + last["items"]] == ["running", "complete", "running"]
    assert last["next"] is None
    newest = api.get(f"{address}/trials?order=newest").json
    assert newest == {"items": (first["items"] + last["items"])[::-1], "next": None}
    assert api.get(f"{address}/trials?order=newest&cursor=1").json["items"] == newest["items"][1:]
    [row] = csv.DictReader(api.get(f"{address}/trials?status=complete&format=csv").text.splitlines())
    assert (row["id"], row["note"]) == ("1", "'=1+1")


def test_mistakes_are_named(idle):
    address = submit(idle, EXTERNAL)
    assert "seconds" in faults(idle.post(f"{address}/hold", json={"trials": [0]}))
    for query in (
        "status=done",
        "cursor=-1",
        "limit=0",
        "limit=5&format=csv",
        "order=up",
        "order=newest&format=csv",
    ):
        assert query.partition("=")[0] in faults(idle.get(f"{address}/trials?{query}"))
    assert idle.get(f"{address}/trials?cursor={'9' * 19}").json == {"items": [], "next": None}
    assert "count" in faults(idle.post(f"{address}/ask", json={"count": 0}))
    assert "trials[0].f" in faults(idle.post(f"{address}/tell", json={"trials": [{"id": 0, "f": [1]}]}))
    assert "trials[0].id" in faults(idle.post(f"{address}/tell", json={"trials": [{"id": 9, "f": [1, 2]}]}))
    assert idle.post(f"{submit(idle, QUICK)}/ask").status_code == 409
