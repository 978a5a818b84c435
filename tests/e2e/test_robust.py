"""A robust search over HTTP and through a worker, checked by the tolerance analysis."""

import json
from pathlib import Path

import httpx
import pytest

import paretoforge
from paretoforge_client import Client

TOLERANCES = {"h": {"sd": 0.02}, "t": {"plus_minus": 0.1}, "b": {"sd": 0.02}}
BEAM = json.loads((Path(__file__).parents[2] / "examples" / "welded-beam.json").read_text())
SPEC = BEAM | {"robust": {"tolerances": TOLERANCES}, "stop": {"evaluations": 5000}}


def test_the_cheapest_design_survives_its_tolerances_also_after_an_extension(service_url):
    with Client(service_url) as client:
        job = client.submit(SPEC)
        assert (job.wait().f == paretoforge.optimize(SPEC).f).all()
        longer = job.extend({"evaluations": 20_000})
        longer.wait()
    url = f"{service_url}/v1/jobs/{longer.id}"
    assert httpx.get(url).json()["spec"]["robust"] == {"tolerances": TOLERANCES, "reliability": 0.99}

    counted = httpx.post(f"{url}/solutions/0/tolerance", json={"tolerances": TOLERANCES}, timeout=60).json()
    solution = httpx.get(f"{url}/solutions/0", timeout=60).json()
    assert 0.99 <= solution["details"]["reliability"] <= counted["reliability"] < 0.995
    assert solution["constraints"][-1]["min"] == pytest.approx(2.3263, abs=1e-4)

    declared = [constraint["name"] for constraint in BEAM["problem"]["constraints"]]
    importance = httpx.get(f"{url}/importance", timeout=60).json()
    assert [each["name"] for each in counted["constraints"]] == declared
    assert [item["name"] for item in importance["items"]] == ["cost", "deflection", *declared]
