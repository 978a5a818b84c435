"""Importance, tolerances and robust search on a job's page, against closed forms."""

import re
from statistics import NormalDist

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import AWKWARD, EXTERNAL, ZDT1

#: The front runs from a = 1, on its limit, to a = 3. Of the variance of `load`, a has 9/13 and b 4/13.
PLATE = {
    "problem": {
        "type": "formula",
        "variables": [
            {"name": "a", "lower": 0, "upper": 3},
            {"name": "b", "lower": 0, "upper": 2},
            {"name": "n", "type": "integer", "lower": 0, "upper": 3},
            {"name": "finish", "type": "choice", "options": ["raw", "painted"]},
        ],
        "objectives": [{"name": "load", "formula": "a + b"}, {"name": "sag", "formula": "3 - a"}],
        "constraints": [{"name": "thick", "formula": "a >= 1"}],
    },
    "name": AWKWARD,
    "stop": {"evaluations": 4000},
    "seed": 1,
}


def shown_reliability(page, index):
    expect(page.locator(".reliability")).to_contain_text(f"of design {index} meet")
    return float(page.locator(".reliability strong").inner_text().rstrip("%")) / 100


@pytest.mark.firefox
def test_importance_and_tolerances_are_shown_and_follow_the_selection(visit, page):
    visit.refusals.add(422)
    job = visit.open_finished(PLATE)
    visit.button("Estimate importance").click()
    load = page.locator("#importance-result section").first
    expect(load.locator(".bar-list div")).to_have_text(["a69%", "b31%", "n0%", "finish0%"])

    expect(page.locator("#tolerance-rows th")).to_have_text(["a", "b", "n"])
    visit.button("Check the selected design").click()
    expect(page.locator("#tolerance-fault")).to_contain_text("at least one variable")
    page.get_by_label("Tolerance of a").fill("0.5")
    page.get_by_label("Tolerance of n").fill("0.1")
    visit.button("Check the selected design").click()
    expect(page.get_by_label("Tolerance of n")).to_have_accessible_description(re.compile("is rounded"))
    expect(page.get_by_label("Tolerance of a")).to_have_attribute("aria-invalid", "false")
    page.get_by_label("Tolerance of n").fill("")
    expect(page.locator("#tolerances")).not_to_contain_text("is rounded")

    page.get_by_label("Scatter of a").select_option("sd")
    page.locator("#table").press("Home")
    visit.button("Check the selected design").click()
    x = visit.get(f"jobs/{job}/result")["x"]
    assert shown_reliability(page, 0) == pytest.approx(NormalDist(1, 0.5).cdf(x[0][0]), abs=0.005)
    expect(page.locator("#tolerance-result tbody td:nth-child(4)")).to_have_text(["0.5", "0.5"])
    page.locator("#table").press("PageDown")
    assert shown_reliability(page, 10) == pytest.approx(NormalDist(1, 0.5).cdf(x[10][0]), abs=0.005)

    page.get_by_label("Set of designs").select_option("archive")
    archive = visit.get(f"jobs/{job}/result?set=archive")["x"]
    expect(page.locator("#rows")).to_contain_text(f"of {len(archive):,}")
    row = archive.index(x[10])
    assert shown_reliability(page, row) == pytest.approx(NormalDist(1, 0.5).cdf(x[10][0]), abs=0.005)
    visit.assert_fits_a_phone()


def test_one_tolerance_serves_a_long_vector(visit, page):
    visit.open_finished(ZDT1)
    expect(page.locator("#tolerance-rows th")).to_have_text(["x"])
    page.get_by_label("Tolerance of x").fill("0.003")
    page.keyboard.press("Enter")
    f1 = page.locator("#tolerance-result tbody tr").first
    expect(f1.locator("td").nth(3)).to_have_text(f"{0.003 / 3**0.5:.3g}")
    expect(page.locator(".reliability")).to_contain_text("no constraints")
    expect(page.locator("#robust-form")).to_be_hidden()


def test_a_check_leads_to_a_robust_search(visit, page):
    first = visit.open_finished(PLATE)
    page.get_by_label("Tolerance of a").fill("0.5")
    page.keyboard.press("Enter")
    page.get_by_label("Least reliability").fill("90")
    visit.button("Search for designs that survive these tolerances").click()
    page.wait_for_url(f"**?overlay={first}")
    expect(page.locator("#notices")).to_contain_text(re.compile("robust search.*90%.*a ± 0.5"))
    expect(page.locator("#status")).to_contain_text("Succeeded")
    expect(page.get_by_label("Tolerance of a")).to_have_value("0.5")
    page.locator("#table").press("Home")
    visit.button("Check the selected design").click()
    assert shown_reliability(page, 0) == pytest.approx(0.9, abs=0.03)


def test_an_external_job_shows_its_models_fit_or_that_it_has_too_few_trials(visit, page):
    visit.refusals.add(409)

    def estimate_from(n_trials):
        a = [place / n_trials for place in range(n_trials)]
        given = {"x": [[each] for each in a], "f": [[each, (1 - each) ** 2] for each in a]}
        job = visit.submit({"problem": EXTERNAL, "algorithm": "nsga2", "start_from": given})
        page.goto(f"/dashboard/jobs/{job}")
        visit.button("Estimate importance").click()

    estimate_from(2)
    expect(page.locator("#importance-fault")).to_contain_text("trials")
    estimate_from(20)
    expect(page.locator("#importance-status")).to_contain_text("models fitted to 20 trials")
    expect(page.locator("#importance-result h3")).to_have_text([re.compile(r"fit R² (0\.99|1\.00)")] * 2)
    expect(page.locator("#tolerance-advice")).to_contain_text("when the job has ended")
