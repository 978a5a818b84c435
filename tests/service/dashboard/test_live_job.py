"""A job's page keeps still under a person's hands, and offers only what will work."""

import re
import shlex

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import EXTERNAL, ZDT1, troubled
from tests.support.processes import until


class Feed:
    """An open page of a running job, whose front moves only when the test tells it results."""

    def __init__(self, visit, rows):
        self._visit = visit
        problem = EXTERNAL | {"asynchronous": True}
        self.id = visit.submit({"problem": problem, "algorithm": "nsga2", "stop": {"evaluations": 500}})
        self._told = 0
        self._tell(rows)
        visit.page.goto(f"/dashboard/jobs/{self.id}")
        expect(visit.page.locator("#rows")).to_contain_text(f"of {len(rows)}")
        expect(visit.page.locator("#design-title")).to_contain_text("Knee")

    def tell(self, *rows):
        """Returns once the page has had time to fetch the new front, which it may hold back."""
        self._tell(rows)
        until(lambda: self._visit.get(f"jobs/{self.id}/result")["evaluations"] == self._told)
        self._visit.page.wait_for_timeout(1000)

    def _tell(self, rows):
        api, trials = self._visit.api, []
        while len(trials) < len(rows):
            asked = api.post(f"jobs/{self.id}/ask?wait=20", json={"count": len(rows) - len(trials)})
            trials += asked.json()["trials"]
        self._told += len(rows)
        told = [{"id": trial["id"], "f": row} for trial, row in zip(trials, rows, strict=True)]
        api.post(f"jobs/{self.id}/tell", json={"trials": told}).raise_for_status()


def expect_objectives(page, *values):
    expect(page.locator("#design-objectives dd")).to_have_text([str(value) for value in values])


def test_a_picked_design_never_becomes_another(visit, page):
    feed = Feed(visit, [[10, 50], [20, 20], [50, 10]])
    page.locator("#table").press("End")
    feed.tell([5, 90])
    expect(page.locator("#design-title")).to_have_text("Design 3")
    expect_objectives(page, 50, 10)

    feed.tell([40, 9])
    expect(page.locator("#design")).to_contain_text("no longer in the front")
    expect_objectives(page, 50, 10)
    expect(page.locator("#table [aria-selected=true]")).to_have_count(0)
    visit.button("Select the nearest").click()
    expect_objectives(page, 40, 9)


@pytest.mark.firefox
def test_a_click_gets_the_design_that_was_pointed_at(visit, page):
    feed = Feed(visit, [[10, 50], [20, 20], [50, 10]])
    page.locator("#design-2 td").nth(1).hover()
    feed.tell([5, 90])
    page.mouse.down()
    feed.tell([4, 95])
    page.mouse.up()
    expect_objectives(page, 50, 10)
    expect(page.locator("#paused")).to_be_visible()
    page.mouse.move(0, 0)
    expect(page.locator("#design-title")).to_have_text("Design 4")
    expect(page.locator("#paused")).to_be_hidden()


def test_an_update_leaves_the_page_the_typing_and_the_marked_text_alone(visit, page):
    feed = Feed(visit, [[p, 1000 / p] for p in range(10, 260, 10)])
    page.locator("#table").press("Home")
    visit.button("Next page").press("Enter")
    page.locator("#design-parts dd").evaluate("(value) => getSelection().selectAllChildren(value)")
    marked = page.evaluate("getSelection().toString()")
    feed.tell([5, 500])
    expect(page.locator("#rows")).to_contain_text("11\N{EN DASH}20 of 26")
    assert page.evaluate("getSelection().toString()") == marked != ""

    page.get_by_label("p at most").press_sequentially("1e")
    feed.tell([4, 600])
    page.keyboard.type("2")
    expect(page.locator("#choice-summary")).to_contain_text("12 of 27 designs")


def test_overlays_are_the_jobs_with_the_same_objectives_each_under_its_own_name(visit, page):
    def formula(*objectives):
        entries = [{"name": name, "formula": text, "sense": sense} for name, text, sense in objectives]
        problem = {"type": "formula", "variables": EXTERNAL["variables"], "objectives": entries}
        return ZDT1 | {"name": "twin", "problem": problem, "stop": {"generations": 2}}

    f1, f2 = ("f1", "a", "minimize"), ("f2", "1 - a", "minimize")
    short = {"name": "twin", "stop": {"generations": 2}}
    alike = [visit.finish(spec) for spec in (ZDT1 | short, troubled() | short, *[formula(f2, f1)] * 2)]
    unlike = [
        visit.finish(formula(f1, ("f2", "a", "maximize"))),
        visit.finish(formula(f1, f2, ("f3", "a * a", "minimize"))),
        visit.finish(ZDT1 | short | {"problem": "dtlz2"}),
    ]
    visit.open_finished(formula(f1, f2))
    options = [page.locator(f"#overlay [value='{job}']") for job in alike]
    assert len({option.text_content() for option in options}) == len(alike)
    for job in unlike:
        expect(page.locator(f"#overlay [value='{job}']")).to_have_count(0)


def test_a_job_that_its_client_left_before_any_result_can_be_extended(visit, page):
    first = visit.finish({"problem": EXTERNAL | {"client_timeout": 1}, "stop": {"evaluations": 40}})
    page.goto(f"/dashboard/jobs/{first}")
    expect(page.locator("#notices")).to_contain_text("No client asked")
    expect(page.locator("#notices")).not_to_contain_text("Fix the cause")
    visit.button("Extend").click()
    expect(page.get_by_label("Evaluations in all")).to_have_value("40")
    visit.button("Carry on").click()
    page.wait_for_url(lambda url: first not in url)
    expect(page.locator("#record")).to_be_visible()


def test_the_drive_hint_names_this_service_and_a_cancelled_wait_can_be_extended(visit, page):
    job = visit.submit({"problem": EXTERNAL})
    visit.api.post(f"jobs/{job}/ask?wait=20", json={})
    page.goto(f"/dashboard/jobs/{job}")
    command = page.locator("#notices code").filter(has_text="drive").inner_text()
    assert shlex.split(command) == ["paretoforge", "drive", job, "--url", visit.url, "--", "PROGRAM"]

    expect(page.locator("#notices")).not_to_contain_text("PARETOFORGE_API_KEY")
    page.evaluate("sessionStorage.setItem('paretoforge.key', 'secret')")
    expect(page.locator("#notices")).to_contain_text("with your key in PARETOFORGE_API_KEY")
    expect(page.locator("#notices")).not_to_contain_text("secret")
    page.evaluate("sessionStorage.removeItem('paretoforge.key')")

    visit.api.post(f"jobs/{job}/cancel")
    visit.button("Extend").click()
    visit.button("Carry on").click()
    page.wait_for_url(lambda url: job not in url)


@pytest.mark.parametrize(("code", "is_offered"), [("worker_lost", True), ("exception", False)])
def test_extend_is_offered_after_a_lost_worker_but_not_after_a_fault(visit, page, code, is_offered):
    job_id = visit.finish(ZDT1)
    job = visit.get(f"jobs/{job_id}") | {"status": "failed", "error": {"code": code, "message": "It broke."}}
    page.route(f"**/v1/jobs/{job_id}", lambda route: route.fulfill(json=job))
    page.goto(f"/dashboard/jobs/{job_id}")
    expect(page.locator("#design-title")).to_contain_text(re.compile(r"Design \d"))
    expect(page.locator("#extend")).to_be_visible(visible=is_offered)


@pytest.mark.firefox
def test_after_back_the_controls_agree_with_the_plot(visit, page):
    visit.open_finished(ZDT1)
    page.get_by_label("Set of designs").select_option("archive")
    page.get_by_label("f1 at most").fill("0.5")
    page.get_by_label("Zoom to the limits").check()
    page.get_by_role("link", name="Jobs", exact=True).click()
    page.wait_for_url(f"{visit.url}/")
    page.go_back()
    expect(page.locator("#design-title")).to_contain_text("Knee")
    expect(page.get_by_label("f1 at most")).to_be_empty()
    expect(page.get_by_label("Zoom to the limits")).not_to_be_checked()
    expect(page.get_by_label("Set of designs")).to_have_value("front")
