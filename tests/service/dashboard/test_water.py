"""Schedules and rehabilitations in the dashboard, and their reports in a browser."""

from playwright.sync_api import expect

from paretoforge_client import read_spec
from tests.core.water.report.towers import leaning_on_the_step
from tests.service.dashboard.test_new_job import drop
from tests.service.dashboard.visiting import EXAMPLES


def test_a_schedule_has_its_downloads_and_says_what_it_breaks(visit, page):
    spec = read_spec(EXAMPLES / "hillside.json") | {"stop": {"evaluations": 100}}
    spec["problem"]["min_pressure"] = 40
    job = f"jobs/{visit.finish(spec)}"
    page.goto(f"/dashboard/{job}")
    page.locator("#table").press("Home")
    expect(page.locator("#cases")).to_contain_text("Fails in the period.")
    expect(page.locator("#design-parts h3").first).to_contain_text("When each pump is on")
    report = f"{job}/solutions/0?format=html"
    assert visit.download("Download this design's report") == visit.api.get(report).content
    assert b"AT TIME" in visit.download("Download this design as .inp")

    page.goto(f"/v1/{report}")
    expect(page.locator(".verdict")).to_contain_text("This schedule breaks its limits.")
    expect(page.locator(".verdict")).to_have_css("border-left-width", "5px")  # Both policies allow the style.
    visit.assert_fits_a_phone()


def test_a_schedule_that_fails_the_step_check_gets_a_notice(visit, page):
    visit.open_finished(leaning_on_the_step())
    expect(page.locator("#cases")).to_contain_text("This design fails the step check.")
    expect(page.locator("#cases")).to_contain_text("At tank T")
    expect(page.locator("#design-0")).to_contain_text("Fails step check")


def test_a_rehabilitation_can_be_dropped_with_its_catalogue(visit, page, editor):
    drop(page, EXAMPLES.glob("old-town*"))
    expect(page.get_by_label("Design hour")).to_have_value("18")
    page.get_by_label("Evaluations").fill("200")
    assert visit.run_form()["spec"]["problem"]["catalogs"]["new"][0]["roughness"] == 145
    expect(page.locator("#network")).to_be_visible()
    expect(page.locator("#design-parts h3").first).to_contain_text("Work on each pipe")
