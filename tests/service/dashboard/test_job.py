import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.service.dashboard.maps import point_at
from tests.service.dashboard.visiting import AWKWARD, EXAMPLES, ZDT1, retype, troubled
from tests.support.jobs import EXTERNAL
from tests.support.processes import until


def expect_selected(page, index):
    expect(page.locator("#design-title")).to_have_text(re.compile(rf"Design {index}(Knee)?$"))
    expect(page.locator("#table [aria-selected=true]")).to_have_id(f"design-{index}")


@pytest.mark.firefox
def test_limits_weights_the_plot_and_the_table_choose_together(visit, page):
    job = f"jobs/{visit.open_finished(ZDT1)}"
    f = np.array(visit.get(f"{job}/result")["f"])

    def best(**preferences):
        return visit.api.post(f"{job}/choose", json=preferences).json()["items"][0]["index"]

    expect_selected(page, best())
    expect(page.locator("#legend li")).to_have_text(["Designs", "True front", "Selected", "Knee"])
    page.get_by_label("f1 at least").fill("0.6")
    expect(page.locator("#choice-summary")).to_contain_text(f"{(f[:, 0] >= 0.6).sum()} of {len(f)} designs")
    page.get_by_label("Weight of f1").press("Home")
    expect_selected(page, best(weights=[0, 1], limits={"f1": {"min": 0.6}}))
    page.get_by_label("f1 at most").fill("0.1")
    expect(page.locator("#choice-summary")).to_contain_text("Widen them")
    visit.button("Reset").click()
    expect_selected(page, best())

    visit.button("f2").click()
    order = f[:, 1].argsort()
    page.locator("#table tbody tr").first.click()
    expect_selected(page, order[0])
    page.keyboard.press("ArrowDown")
    expect_selected(page, order[1])
    page.locator("#plot").press("End")
    expect_selected(page, order[-1])

    for down in np.arange(0.1, 0.9, 0.04):
        page.mouse.move(*visit.in_plot(0.5, down))
        if page.locator("#tooltip").is_visible():
            break
    pointed_at = page.locator("#tooltip strong").inner_text().split()[1]
    page.mouse.click(*visit.in_plot(0.5, down))
    expect_selected(page, pointed_at)
    assert 0.3 < f[int(pointed_at), 0] < 0.6
    expect(page.locator("#convergence .scatterlayer .trace")).to_have_count(1)
    visit.assert_fits_a_phone()


def test_three_objectives_turn_and_more_are_brushed(visit, page):
    visit.open_finished(ZDT1 | {"problem": "dtlz2"})
    expect(page.get_by_label("Kind of plot")).to_have_value("space")
    before = visit.picture()
    page.locator("#plot").press("Shift+ArrowLeft")
    assert visit.picture() != before

    job_id = visit.open_finished(
        ZDT1 | {"problem": {"type": "benchmark", "name": "dtlz2", "n_objectives": 5}}
    )
    expect(page.get_by_label("Kind of plot")).to_have_value("parallel")
    visit.picture()
    visit.drag((0.5, 0.4), (0.5, 0.8))
    least, most = (float(page.get_by_label(f"f3 {side}").input_value()) for side in ("at least", "at most"))
    within = sum(least <= row[2] <= most for row in visit.get(f"jobs/{job_id}/result")["f"])
    assert 0 < within < 100
    expect(page.locator("#rows")).to_contain_text(f"of {within}")
    page.mouse.click(*visit.in_plot(0.5, 0.6))
    expect(page.get_by_label("f3 at most")).to_be_empty()


@pytest.mark.firefox
def test_a_running_front_moves_and_can_be_cancelled_extended_and_overlaid(visit, page):
    visit.refusals.add(409)
    first = visit.submit(troubled(delay=0.1) | {"name": AWKWARD})
    page.goto(f"/dashboard/jobs/{first}")
    expect(page.locator("#design")).to_contain_text("when the job ends")
    before = visit.picture()
    until(lambda: visit.picture() != before)
    visit.button("Cancel").click()
    visit.button("Cancel job").click()
    expect(page.locator("#notices")).to_contain_text("“Extend” carries on")

    total = visit.get(f"jobs/{first}")["progress"]["evaluations"] + 200
    visit.button("Extend").click()
    retype(page.get_by_label("Evaluations in all"), str(total))
    page.keyboard.press("Enter")
    expect(page.locator("#progress")).to_have_text(f"{total:,} evaluations")
    assert first not in page.url
    page.get_by_label("Overlay another job").select_option(first)
    expect(page.locator("#legend")).to_contain_text(AWKWARD)


@pytest.mark.firefox
def test_a_network_is_drawn_with_users_text_as_text(visit, page):
    spec = json.loads((EXAMPLES / "two-loop.json").read_text().replace('"7"', '"<b>%{x}&lt"'))
    job = f"jobs/{visit.open_finished(spec | {'stop': {'evaluations': 2000}})}"
    page.locator("#table").press("Home")
    details = visit.get(f"{job}/solutions/0")["details"]
    last = details["junctions"][-1]
    labels = page.locator("#map-labels span")
    expect(labels.filter(has_text=f"<b>%{{x}}&lt: {last['pressure']:.4g} m")).to_have_count(1)
    expect(page.locator("#map-labels .pipe").first).to_have_text(f"{details['links'][0]['diameter']:g} mm")
    point_at(page, details, last)
    expect(page.locator("#map-tip")).to_contain_text("junction <b>%{x}&lt")

    assert (
        visit.download("Download this design as .inp")
        == visit.api.get(f"{job}/solutions/0?format=inp").content
    )
    assert json.loads(visit.download("Download JSON")) == visit.get(f"{job}/result")
    assert visit.download("Download the plot as PNG").startswith(b"\x89PNG")


def test_each_unhappy_state_says_what_to_do(visit, page):
    visit.refusals |= {404, 409}
    variables = [{"name": "a", "lower": 0, "upper": 1}]
    notices = page.locator("#notices")
    objectives = [{"name": "near", "formula": "a"}, {"name": "far", "formula": "1 - a"}]
    problem = {"type": "formula", "variables": variables, "objectives": objectives}
    unreachable = problem | {"constraints": [{"name": "reach", "formula": "a >= 2"}]}
    page.goto(f"/dashboard/jobs/{visit.finish(ZDT1 | {'problem': unreachable})}")
    expect(notices).to_contain_text(re.compile("No design meets.*breaking reach.*relax the constraints"))
    expect(page.locator("#design-title")).to_have_text("No design selected")
    visit.button("Show the least infeasible").click()
    expect(page.locator("#design")).to_contain_text("Broken")

    visit.open_finished({"problem": problem | {"objectives": objectives[:1]}, "stop": {"generations": 5}})
    expect(page.locator("#front")).to_be_hidden()

    page.goto(f"/dashboard/jobs/{visit.finish(troubled(trouble='raise'))}")
    expect(notices).to_contain_text(re.compile("failed.*the mesh folded.*Edit a copy"))

    waiting = visit.submit(
        {"problem": {"type": "external", "variables": variables, "objectives": ["p", "q"]}}
    )
    page.goto(f"/dashboard/jobs/{waiting}")
    expect(notices).to_contain_text(f"paretoforge drive {waiting}")
    visit.api.delete(f"jobs/{waiting}")
    expect(page.locator("#failure")).to_contain_text("See all jobs")


def test_a_job_that_ran_out_of_time_offers_to_carry_on(visit, page):
    job_id = visit.finish(ZDT1)
    # The shared service allows a day, so its answer is altered.
    failure = {"status": "failed", "error": {"code": "time_limit", "message": "It took too long."}}
    job = visit.get(f"jobs/{job_id}") | failure
    page.route(f"**/v1/jobs/{job_id}", lambda route: route.fulfill(json=job))
    page.goto(f"/dashboard/jobs/{job_id}")
    expect(page.locator("#notices")).to_contain_text("It took too long. What it had found is below.")
    expect(page.locator("#notices")).not_to_contain_text("Fix the cause")
    expect(page.locator("#extend")).to_be_visible()


def test_a_quantity_within_its_limit_shows_as_met(visit, page):
    problem = {
        "type": "external",
        "variables": [{"name": "width", "type": "integer", "lower": 20, "upper": 21}],
        "objectives": ["mass", "deflection"],
        "constraints": [{"name": "stress", "max": 180}],
    }
    given = {"x": [[20], [21]], "f": [[7.8, 1.2], [7, 1]], "g": [[140], [190]]}
    job = visit.open_finished({"problem": problem, "start_from": given, "stop": {"evaluations": 5}})
    row = page.get_by_role("row").filter(has_text="✓ Met")
    expect(row.locator("th, td")).to_have_text(["stress", "140", "≤ 180", "40", "✓ Met"])
    table = visit.api.get(f"jobs/{job}/result?format=csv").text
    assert table.splitlines() == ["width,mass,deflection,stress,violation", "20,7.8,1.2,140.0,0.0"]


def test_an_external_job_shows_its_budget_and_its_trials_before_it_has_a_result(visit, page):
    job = visit.submit({"problem": EXTERNAL})
    visit.api.post(f"jobs/{job}/ask?wait=20", json={"count": 2})
    page.goto(f"/dashboard/jobs/{job}")
    expect(page.locator("#notices")).to_contain_text("runs of your simulator")
    _, *rows = visit.download("Download trials").decode().splitlines()
    assert [row.split(",")[:2] for row in rows] == [["0", "running"], ["1", "running"]]


def test_an_inactive_variable_shows_as_a_dash_and_sorts_last(visit, page):
    variables = [
        {"name": "n", "type": "integer", "lower": 0, "upper": 2},
        {"name": "order", "type": "permutation", "items": ["a", "b"], "active_if": "n > 0"},
    ]
    objectives = ["n + 0", {"name": "miss", "formula": "abs((order[0] == 'a') - (n < 2)) - n"}]
    visit.open_finished({"problem": {"type": "formula", "variables": variables, "objectives": objectives}})
    dash = "\N{EN DASH}"
    page.locator("#design-0").click()
    expect(page.locator("#design dd").last).to_have_text("inactive")
    for expected in (["a → b", "b → a", dash], ["b → a", "a → b", dash]):
        visit.button("order").click()
        expect(page.locator("#table tbody td:nth-child(5)")).to_have_text(expected)
