"""What found nothing, or fails somewhere, must not look like a success."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.core.water.networks import request
from tests.core.water.period.towns import TOWN
from tests.service.dashboard.maps import is_crossed, point_at
from tests.service.dashboard.visiting import AWKWARD, EXAMPLES, EXTERNAL, ZDT1


def line(constraint):
    variables = [{"name": "a", "lower": 0, "upper": 1}]
    objectives = [{"name": "near", "formula": "a"}, {"name": "far", "formula": "1 - a"}]
    return {"type": "formula", "variables": variables, "objectives": objectives, "constraints": [constraint]}


def expect_badge(page, kind, record_id, text, look):
    """In the list and then on the record's page, which stays open."""
    for url, place in (("/", f"tr[data-id='{record_id}']"), (f"/dashboard/{kind}/{record_id}", "#status")):
        page.goto(url)
        expect(page.locator(f"{place} .badge.{look}")).to_contain_text(text)


def test_only_a_job_with_a_feasible_design_is_green(visit, page):
    expect_badge(page, "jobs", visit.finish(ZDT1), "Succeeded", "succeeded")
    job_id = visit.finish(ZDT1 | {"problem": line("a >= 2")})
    expect_badge(page, "jobs", job_id, "Nothing feasible", "warning")

    # This is how a job reads that was stored without `feasible`.
    older = visit.get(f"jobs/{job_id}") | {"feasible": None}
    page.route(f"**/v1/jobs/{job_id}", lambda route: route.fulfill(json=older))
    page.route("**/v1/jobs?*", lambda route: route.fulfill(json={"items": [older], "next": None}))
    page.reload()
    expect(page.locator("#status")).to_contain_text("Nothing feasible")
    page.goto("/")
    expect(page.locator("#jobs .badge")).to_have_class("badge unknown")


@pytest.mark.parametrize("n_failed", [20, 12])
def test_failed_evaluations_are_shown_with_their_reasons(visit, page, n_failed):
    algorithm = {"name": "nsga2", "population_size": 20}
    job_id = visit.submit({"problem": EXTERNAL, "algorithm": algorithm, "stop": {"evaluations": 20}})
    trials = visit.api.post(f"jobs/{job_id}/ask?wait=20", json={"count": 20}).json()["trials"]
    answers = [{"failed": "no licence"}] * 3 + [{"failed": AWKWARD}] * (n_failed - 3)
    answers += [{"f": [1, 2]}] * (20 - n_failed)
    told = [{"id": trial["id"]} | answer for trial, answer in zip(trials, answers, strict=True)]
    visit.api.post(f"jobs/{job_id}/tell", json={"trials": told}).raise_for_status()
    if n_failed == 20:
        expect_badge(page, "jobs", job_id, "All evaluations failed", "failed")
    else:
        expect_badge(page, "jobs", job_id, "Succeeded", "succeeded")
    expect(page.locator("#notices")).to_contain_text(f"{n_failed} evaluations failed")
    reasons = [f"{n_failed - 3} times: {AWKWARD}", "3 times: no licence"]
    expect(page.locator("#notices samp")).to_have_text(reasons)
    expect(page.locator("#convergence .main-svg, #notices .bad").first).to_be_visible()  # The result is in.
    expect(page.locator("#notices")).not_to_contain_text("The commonest reason (")


def test_an_infeasible_design_is_selected_only_by_hand(visit, page):
    not_repaired = line("a^3 >= 0.125")
    job_id = visit.open_finished(ZDT1 | {"problem": not_repaired, "stop": {"generations": 1}})
    page.get_by_label("Set of designs").select_option("population")
    expect(page.locator("#legend")).to_contain_text("Infeasible")
    with page.expect_response("**/choose"):
        page.get_by_label("near at most").fill("0.4")
    expect(page.locator("#design-title")).to_have_text("No design selected")
    expect(page.locator("#choice-summary")).to_contain_text("None of them is feasible")

    visit.button("Show the least infeasible").click()
    f = visit.get(f"jobs/{job_id}/result?set=population")["f"]
    closest = max((row[0], index) for index, row in enumerate(f) if row[0] <= 0.4)[1]
    expect(page.locator("#design-title")).to_have_text(f"Design {closest}Infeasible")
    visit.button("Reset").click()
    expect(page.locator("#design-title")).to_have_text(re.compile(r"Design \d+Knee"))


def test_a_network_that_fails_only_in_its_period_is_marked_in_its_own_units(visit, page):
    pytest.importorskip("epanet_plus")
    text = TOWN + "[CONTROLS]\nLINK U CLOSED AT TIME 12\n"
    sizes = [{"diameter": 300, "unit_cost": 1}]
    problem = request(text, catalog=sizes, period={}, pressure_unit="psi", min_pressure=40)
    page.goto(f"/dashboard/jobs/{visit.finish({'problem': problem})}")
    visit.button("Show the least infeasible").click()
    cases = page.locator("#cases")
    expect(cases).to_contain_text("Fails in the case “period”")
    expect(cases).to_contain_text("At junction A: 0 psi, below 40 psi, and 2 more junctions.")
    expect(cases).to_contain_text(re.compile(r"At tank T: [\d.]+ m, below 1.001 m"))
    expect(cases).to_contain_text(re.compile(r"At tank T: ends at [\d.]+ m, below its first 3 m"))
    expect(cases).to_contain_text(re.compile(r"At junction C: cut off, lacking [\d.]+% of all demand"))
    expect(page.locator("#map-legend")).to_contain_text("Pressure (psi)")


def test_a_network_that_fails_only_in_a_loading_case_is_marked(visit, page):
    spec = json.loads((EXAMPLES / "two-loop.json").read_text()) | {"stop": {"evaluations": 500}}
    spec["problem"]["catalog"] = [{"diameter": 609.6, "unit_cost": 550}]
    spec["problem"]["loading_cases"] = [
        {"name": "<b>%{x} fire", "fire_flow": {"6": 2000}, "max_velocity": 2.5}
    ]
    job_id = visit.finish(spec)
    failures = visit.get(f"jobs/{job_id}/solutions/0")["details"]["failures"]
    assert {(failure["case"], failure["constraint"], failure["id"]) for failure in failures} == {
        ("<b>%{x} fire", "min_pressure", "6"),
        ("<b>%{x} fire", "max_velocity", "1"),
    }
    page.goto(f"/dashboard/jobs/{job_id}")
    visit.button("Show the least infeasible").click()
    expect(page.locator("#cases")).to_contain_text("Fails in the case “<b>%{x} fire”")
    expect(page.locator("#cases")).to_contain_text(re.compile(r"junction 6: [\d.]+ m, below 30 m"))
    expect(page.locator("#cases")).to_contain_text(re.compile(r"pipe 1: [\d.]+ m/s, above 2.5 m/s"))
    details = visit.get(f"jobs/{job_id}/solutions/0")["details"]
    assert [row["id"] for row in details["junctions"] if is_crossed(page, details, row)] == ["6"]
    expect(page.locator("#map-legend")).to_contain_text("Too fast in some case")
    expect(page.locator("#loading-cases tbody tr")).to_contain_text(["design✓ Passes", "<b>%{x} fire✕ Fails"])
    point_at(page, details, details["junctions"][4])
    expect(page.locator("#map-tip")).to_contain_text("<b>%{x} fire: ")


def study(problems, **fields):
    spec = {"problems": problems, "algorithms": ["nsga2", "moead"], "runs": 3, "stop": {"generations": 2}}
    return spec | {"seed": 1} | fields


def test_an_experiment_with_nothing_feasible_has_no_best(visit, page):
    page.goto(f"/dashboard/experiments/{visit.finish(study([line('a >= 2')]), 'experiments')}")
    expect(page.locator("#notices")).to_contain_text("Nothing to compare")
    expect(page.locator("#status")).to_contain_text("Nothing feasible")
    expect(page.locator("#table tbody td")).to_have_count(2)
    expect(page.locator("#table :is(.best, .level, tfoot tr)")).to_have_count(0)
    page.goto("/dashboard/experiments")
    expect(page.locator("#experiments tbody tr").first.locator(".badge")).not_to_contain_class("succeeded")

    problems = [line("a >= 2") | {"label": "hard"}, line("a >= 0.5") | {"label": "easy"}]
    page.goto(f"/dashboard/experiments/{visit.finish(study(problems), 'experiments')}")
    expect(page.locator("#notices")).to_contain_text("Nothing to compare on hard.")
    expect(page.locator("#table tr:has(.best) th")).to_have_text(["easy"])
    expect(page.locator("#table tfoot")).to_contain_text("0 / 0 / 1")


@pytest.mark.parametrize(
    ("indicator", "by_mean", "by_median"), [("spacing", "nsga2", "moead"), ("hypervolume", "moead", "nsga2")]
)
def test_the_bold_cell_is_the_best_of_the_statistic_shown(visit, page, indicator, by_mean, by_median):
    spec = study(["zdt1"], indicators=[{"name": indicator, "label": "Q"}])
    path = f"experiments/{visit.finish(spec, 'experiments')}"
    # Real runs would set the means and the medians at odds only by chance.
    table = visit.get(f"{path}/table")
    table["rows"][0] |= {"values": [1, 4, 4], "mean": 3, "median": 4}
    table["rows"][1] |= {"values": [2, 2, 8], "mean": 4, "median": 2}
    page.route(f"**/v1/{path}/table?*", lambda route: route.fulfill(json=table))
    page.goto(f"/dashboard/{path}")
    for statistic, leader in (("mean", by_mean), ("median", by_median)):
        page.get_by_label("Statistic").select_option(statistic)
        expect(page.locator("#marks")).to_contain_text(f"best {statistic} is in bold")
        expect(page.locator("#table .best")).to_have_js_property(
            "cellIndex", spec["algorithms"].index(leader) + 1
        )
