"""Answers that are lost, cut or never end."""

import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.relay import Relay
from tests.service.dashboard.visiting import EXTERNAL, ZDT1, Visit, troubled
from tests.support.processes import until

STUDY = {"problems": ["zdt1"], "algorithms": ["nsga2"], "runs": 1, "stop": {"generations": 2}}


@pytest.fixture
def relay(service_url):
    with Relay(service_url) as running:
        yield running


@pytest.fixture
def visit(browser, relay):
    with Visit(browser, relay.url) as visiting:
        visiting.refusals |= {404, 409, 502}
        visiting.has_bad_link = True
        yield visiting


def named(visit, kind, name):
    return [item["id"] for item in visit.get(kind)["items"] if item["name"] == name]


@pytest.mark.parametrize("how", ["cut", "cut_unannounced", "hang", "hang_midway", "no_backend"])
def test_a_job_is_followed_again_after_a_spoiled_answer(visit, page, relay, how):
    job_id = visit.submit({"problem": EXTERNAL})
    page.clock.install()
    page.goto(f"/dashboard/jobs/{job_id}")
    expect(page.locator("#status")).to_contain_text("Waiting")
    relay.spoil(f"/v1/jobs/{job_id}$", how)
    until(lambda: relay.spoiled)
    if how.startswith("hang"):
        until(lambda: page.clock.fast_forward(11_000) or page.locator("#connection").inner_text())
    expect(page.locator("#connection")).to_contain_text("keeps trying")
    visit.api.post(f"jobs/{job_id}/cancel")
    relay.mend()
    expect(page.locator("#status")).to_contain_text("Cancelled")
    expect(page.locator("#connection")).to_be_empty()
    expect(page.locator("#failure")).to_be_empty()


@pytest.mark.parametrize("is_list", [True, False])
def test_an_experiment_is_followed_again_after_a_cut_answer(visit, page, relay, is_list):
    slow = STUDY | {"problems": [troubled(delay=0.1)["problem"]], "stop": {"generations": 2000}}
    record_id = visit.submit(slow, "experiments")
    page.goto("/dashboard/experiments" if is_list else f"/dashboard/experiments/{record_id}")
    status = page.locator(f"tr[data-id='{record_id}']" if is_list else "#status")
    expect(status).to_contain_text("Running")
    relay.spoil(r"/v1/experiments(\?|/\w+$)", "cut")
    expect(page.locator("#connection")).to_contain_text("keeps trying")
    visit.api.post(f"experiments/{record_id}/cancel")
    relay.mend()
    expect(status).to_contain_text("Cancelled")
    expect(page.locator("#connection")).to_be_empty()


def test_charts_appear_although_plotly_was_cut(visit, page, relay):
    relay.spoil("plotly", "cut")
    visit.open_finished(ZDT1)
    expect(page.locator("#connection")).to_contain_text("keeps trying")
    relay.mend()
    expect(page.locator("#convergence .scatterlayer .trace")).to_have_count(1)
    expect(page.locator("#connection")).to_be_empty()


@pytest.mark.parametrize("how", ["cut", "bad_gateway"])
def test_the_banner_goes_on_a_page_that_does_not_poll(visit, page, relay, how):
    visit.open_finished(ZDT1)
    relay.spoil("/v1/", how)
    visit.button("Download CSV").click()
    expect(page.locator("#connection")).to_contain_text("keeps trying")
    relay.mend()
    expect(page.locator("#connection")).to_be_empty()
    expect(page.locator("#failure")).to_have_text("Your request was not confirmed. It is safe to try again.")
    assert visit.download("Download CSV").startswith(b"x")
    expect(page.locator("#failure")).to_be_empty()


@pytest.mark.parametrize(("kind", "spec"), [("jobs", ZDT1), ("experiments", STUDY)])
def test_a_submission_that_is_tried_again_makes_one_record(visit, page, relay, kind, spec):
    name = f"Sent twice to {kind}"
    visit.open_editor().fill(json.dumps(spec | {"name": name}))
    relay.spoil(f"/v1/{kind}$", "cut")
    page.locator("#submit").click()
    expect(page.locator("#failure")).to_contain_text("safe to try again")
    relay.mend()
    (first,) = named(visit, kind, name)
    page.reload()
    expect(page.get_by_label("Name", exact=True)).to_have_value(name)
    assert visit.run_form(kind)["id"] == first

    # Once it has been answered, the same spec is a new request.
    page.go_back()
    expect(page.get_by_label("Name", exact=True)).to_have_value(name)
    second = visit.run_form(kind)["id"]
    assert named(visit, kind, name) == [second, first]


def test_an_extension_that_is_tried_again_makes_one_job(visit, page, relay):
    name = "Extended twice"
    first = visit.open_finished(ZDT1 | {"name": name})
    visit.button("Extend").click()
    relay.spoil("/extend$", "cut")
    visit.button("Carry on").click()
    expect(page.locator("#total-fault")).to_contain_text("safe to try again")
    relay.mend()
    second, _ = named(visit, "jobs", name)
    visit.button("Carry on").click()
    page.wait_for_url(f"**/{second}")
    assert named(visit, "jobs", name) == [second, first]
