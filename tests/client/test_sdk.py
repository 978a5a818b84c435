import json
import uuid
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import paretoforge
import paretoforge_client as sdk
from tests.client.jobs import AWKWARD, ENDLESS, EXPERIMENT, EXTERNAL, ROOT, TWO_LOOP, ZDT1, simulate
from tests.support.processes import until


@pytest.mark.parametrize("spec", [ZDT1, AWKWARD, TWO_LOOP], ids=["benchmark", "formula", "network"])
def test_http_and_the_in_process_call_agree(client, spec):
    remote, local = client.optimize(spec), paretoforge.optimize(spec)
    assert remote.to_dict() == local.to_dict()
    assert remote.with_set("archive").to_dict() == local.with_set("archive").to_dict()
    assert remote.history() == local.history()
    assert remote.choose(count=3) == local.choose(count=3)
    assert remote.solution(1) == local.solution(1)
    assert np.array_equal(remote.reference_front(), local.reference_front())
    if spec is TWO_LOOP:
        assert remote.to_inp(0) == local.to_inp(0)


def test_a_result_writes_the_same_csv_as_the_service(client):
    job = client.submit(AWKWARD)
    assert job.wait().to_csv() == client.get(f"/v1/jobs/{job.id}/result?format=csv")


def test_a_job_from_submission_to_deletion(client):
    key = uuid.uuid4().hex
    job, seen = client.submit(ZDT1, idempotency_key=key), []
    assert client.submit(ZDT1, idempotency_key=key).id == job.id
    result = job.wait(progress=seen.append)
    assert (job.status, job.indicators, seen[-1]["fraction"]) == ("succeeded", result.indicators, 1)
    assert job.created_at <= job.started_at <= job.finished_at < job.expires_at

    longer = job.extend({"generations": 12})
    client.close()
    assert longer.wait().evaluations == 1200
    assert [listed.id for listed in client.jobs(status="succeeded", limit=2)] == [longer.id, job.id]
    job.delete()
    with pytest.raises(sdk.NotFoundError):
        job.refresh()


def test_a_listing_follows_its_pages(client, monkeypatch):
    monkeypatch.setattr("paretoforge_client.client._PAGE_SIZE", 2)
    ids = [client.submit(ZDT1).id for _ in range(5)]
    assert [job.id for job in client.jobs(limit=5)] == ids[::-1]


def test_a_wait_can_time_out_and_a_cancelled_job_keeps_its_front(client):
    job = client.submit(ENDLESS)
    with pytest.raises(sdk.WaitTimeoutError):
        job.wait(timeout=0.1)
    until(lambda: job.refresh().indicators)
    assert job.cancel().wait().partial


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda c: c.submit(ZDT1 | {"sede": 1}), sdk.InvalidRequestError, 'sede: .*"seed"'),
        (lambda c: c.submit(ZDT1 | {"seed": {1}}), sdk.InvalidRequestError, "JSON cannot hold"),
        (lambda c: c.optimize(EXTERNAL), sdk.InvalidRequestError, "needs a function"),
        (lambda c: c.optimize(ZDT1, evaluate=simulate), sdk.InvalidRequestError, "Only an"),
        (lambda c: c.submit(ZDT1).optimize(simulate), sdk.ConflictError, "not external"),
        (lambda c: c.job(".."), sdk.NotFoundError, "No job"),
        (lambda c: c.job("x?wait=1"), sdk.NotFoundError, None),
    ],
)
def test_mistakes_raise_the_sdk_s_own_errors(client, call, error, message):
    with pytest.raises(error, match=message):
        call(client)


def test_the_other_routes(client):
    assert client.ready()
    for catalog, name in ((client.algorithms, "auto"), (client.problems, "zdt1"), (client.indicators, "igd")):
        assert name in [item["name"] for item in catalog()]
    assert client.evaluate("zdt1", np.zeros((1, 30)))["f"] == [[0, 1]]
    volume = {"name": "hypervolume", "reference_point": np.array([2, 2])}
    assert client.score(np.eye(2), [volume])["indicators"] == {"hypervolume": 3}
    assert "/v1/jobs" in json.loads(client.get("openapi.json"))["paths"]


def test_an_experiment_gives_tables_and_plots(client, tmp_path):
    experiment = client.submit_experiment(EXPERIMENT)
    table = experiment.wait(progress=True)
    single = paretoforge.optimize(ZDT1 | {"stop": EXPERIMENT["stop"]})
    assert table.rows[0]["values"][0] == single.indicators["igd"]
    assert table.to_frame().explode("values").shape[0] == 12
    assert "tabular" in experiment.render("latex", correction="holm")
    assert next(client.experiments()).id == experiment.id
    for figure in (table.plot(tmp_path / "boxes.png"), experiment.plot_convergence(tmp_path / "bands.png")):
        assert [ax.get_title("left") for ax in figure.axes] == ["zdt1", "zdt2"]


def flaky(x):
    if x["b"] > 0.8:
        raise RuntimeError("mesh")
    return simulate(x) | ({"room": np.inf} if x["b"] < 0.1 else {})


@pytest.mark.parametrize(
    "options",
    [{"evaluate": flaky}, {"evaluate": flaky, "workers": 3}, {"evaluate": simulate, "batch": True}],
    ids=["plain", "threads", "batch"],
)
def test_an_external_job_agrees_with_the_in_process_call(client, options):
    spec = EXTERNAL | {"problem": EXTERNAL["problem"] | {"constraints": [{"name": "room", "tolerance": 0.5}]}}
    remote = client.optimize(spec, progress=True, **options)
    assert remote.to_dict() == paretoforge.optimize(spec, **options).to_dict()


def test_clients_share_a_job_and_evaluate_nothing_twice(client):
    job, designs = client.submit(EXTERNAL), []

    def join(_):
        with sdk.Client(client.url) as own:
            return own.job(job.id).optimize(lambda x: designs.append(str(x)) or simulate(x)).to_dict()

    with ThreadPoolExecutor(3) as pool:
        assert [*pool.map(join, range(3))] == [
            paretoforge.optimize(EXTERNAL, evaluate=simulate).to_dict()
        ] * 3
    assert len(designs) == len(set(designs)) == 32


def test_a_client_takes_over_the_trials_of_one_that_died(client):
    job = client.submit(EXTERNAL)
    assert len(until(lambda: job.ask(3))) == 3
    result = client.job(job.id).optimize(simulate, reclaim_after=0.1)
    assert result.to_dict() == paretoforge.optimize(EXTERNAL, evaluate=simulate).to_dict()


def test_a_broken_function_leaves_the_job_for_a_mended_one(client):
    key = uuid.uuid4().hex
    with pytest.raises(sdk.EvaluationError) as raised:
        client.optimize(EXTERNAL, evaluate=lambda x: [1], idempotency_key=key)
    job = client.submit(EXTERNAL, idempotency_key=key)
    assert job.id in raised.value.__notes__[0]
    assert not job.optimize(simulate, reclaim_after=0).warnings


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "reference" / "sdk.md").read_text()
    for name in sdk.__all__:
        assert getattr(sdk, name).__name__ == name
        assert f"`{name}" in manual
