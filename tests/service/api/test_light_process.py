"""The web process validates and never computes."""

import json
import subprocess
import sys
from pathlib import Path

from tests.support.processes import environment

EVERY_ROUTE = """
import json, sys
from pathlib import Path
from paretoforge_service.app import create_app
from tests.service.api.calling import EXPERIMENT, EXTERNAL, PLATE, QUICK, finish, submit

api = create_app().test_client()
network = json.loads(Path("examples/two-loop.json").read_text())["problem"]
job, pipes = (finish(api, QUICK | {"problem": problem}) for problem in (PLATE, network))
experiment, external = finish(api, EXPERIMENT, "/v1/experiments"), submit(api, EXTERNAL)
inp = api.get(f"{pipes}/solutions/0?format=inp").text
pumped = inp.replace("[END]", "[PUMPS]\\nlift 1 2 POWER 10\\n[END]")
kinds = {"type": "formula", "objectives": ["sum(w * order)"], "variables": [
    {"name": "order", "type": "permutation", "size": 2},
    {"name": "w", "type": "simplex", "size": 2, "active_if": "sort(order)[0] == order[0]"},
]}
posts = [
    ("/v1/jobs", {"problem": "dtlz2", "algorithm": item["name"], "stop": {"generations": 1}})
    for item in api.get("/v1/algorithms").json["items"]
] + [
    ("/v1/jobs", QUICK | {"problem": network | {"network": {"inp": text}}}) for text in (inp, pumped)
] + [
    ("/v1/jobs", QUICK | {"problem": PLATE, "start_from": {"job": job.rpartition("/")[2]}}),
    ("/v1/jobs", QUICK | {"problem": kinds, "start_from": {"x": [[0, 1, 0.5, 0.5], [1, 0, None, None]]}}),
    (f"{job}/extend", {"stop": {"generations": 6}}),
    (f"{job}/choose", {}),
    (f"{job}/solutions/0/tolerance", {"tolerances": {"width": {"sd": 0.01}}, "samples": 100}),
    (f"{external}/ask", {}),
    (f"{external}/tell", {"trials": []}),
    ("/v1/evaluations", {"problem": PLATE, "x": [[0.5, 1, "hard"]]}),
    ("/v1/indicators", {"f": [[0, 1]], "problem": "zdt1"}),
]
parts = ("result", "result?format=csv", "history", "reference-front", "solutions/0", "importance")
paths = [f"{job}/{part}" for part in parts]
paths += [f"{experiment}/table?format=latex", f"{experiment}/convergence"]
paths += ["/v1/problems", "/v1/indicators", "/openapi.json", "/metrics"]
answers = [api.post(path, json=body) for path, body in posts] + [api.get(path) for path in paths]
print(json.dumps({"refused": [a.text for a in answers if a.status_code > 299], "modules": list(sys.modules)}))
"""


def test_no_route_loads_a_numerical_library(worker_redis_url):
    done = subprocess.run(
        [sys.executable, "-c", EVERY_ROUTE],
        env=environment(redis_url=worker_redis_url),
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert seen["refused"] == []
    assert not {"numba", "llvmlite", "scipy", "moocore", "epanet_plus"}.intersection(seen["modules"])
