"""An external job's table of trials and its timeline."""

import csv
import re
from datetime import datetime

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import AWKWARD, EXTERNAL
from tests.support.processes import until

_COUNT_PIXELS = """(canvas, colour) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return new Uint32Array(data.buffer).filter((pixel) => pixel === colour).length;
}"""
#: As a canvas holds them: alpha, blue, green, red.
COMPLETE, FAILED, RUNNING = 0xFFB27200, 0xFF005ED5, 0xFFB2A69A


class Study:
    """An external job, whose client is the test."""

    def __init__(self, visit, population=20, budget=40, problem=EXTERNAL, **fields):
        algorithm = {"name": "nsga2", "population_size": population}
        spec = {"problem": problem, "algorithm": algorithm, "stop": {"evaluations": budget}, "seed": 1}
        self.visit = visit
        self.path = f"jobs/{visit.submit(spec | fields)}"
        visit.refusals.add(409)

    def open(self):
        self.visit.page.goto(f"/dashboard/{self.path}")

    def ask(self, count):
        def take():
            return self.visit.api.post(f"{self.path}/ask?wait=20", json={"count": count}).json()["trials"]

        return [trial["id"] for trial in until(take)]

    def tell(self, trials, **answer):
        told = [{"id": trial} | answer for trial in trials]
        self.visit.api.post(f"{self.path}/tell", json={"trials": told}).raise_for_status()


def expect_rows(page, trials):
    expect(page.locator("#trials-table td:first-child")).to_have_text([str(trial) for trial in trials])


def pixels(page, colour):
    return page.locator("#timeline canvas").evaluate(_COUNT_PIXELS, colour)


@pytest.mark.firefox
def test_trials_are_followed_filtered_and_tied_to_the_front(visit, page):
    problem = EXTERNAL | {"constraints": [{"name": "stress", "max": 10}]}
    given = {"x": [[0.25]], "f": [[5, 1]], "g": [[3]]}
    study = Study(visit, problem=problem, start_from=given)
    study.open()
    expect(page.locator("#trial-0")).to_contain_text("Given")
    assert study.ask(4) == [1, 2, 3, 4]
    expect(page.locator("#trial-1")).to_contain_text("Running")
    study.tell([1], f=[1, 7], g=[2], outputs={"mesh": AWKWARD})
    study.tell([2], failed=AWKWARD)
    study.tell([3], f=[0, 0], g=[11])
    expect(page.locator("#trial-1 td").nth(3)).to_have_text("1")
    expect(page.locator("#trial-2 .reason")).to_have_text(AWKWARD)
    expect(page.locator("#trial-3")).to_contain_text("Infeasible")
    expect(page.locator("#trials-table th")).to_have_text(
        ["Trial", "Status", "Duration", "p", "q", "stress", "a", "mesh"]
    )
    expect(page.locator("#timeline-summary")).to_contain_text("up to 4 out at once")
    until(lambda: all(pixels(page, colour) for colour in (COMPLETE, FAILED, RUNNING)))

    expect(page.locator("#trial-1")).to_contain_text("Design")
    front = visit.get(f"{study.path}/result")["f"]
    page.locator("#trial-1").click()
    expect(page.locator("#trial-values")).to_contain_text(AWKWARD)
    expect(page.locator("#design-title")).to_contain_text(f"Design {front.index([1, 7])}")
    page.keyboard.press("ArrowUp")
    expect(page.locator("#trial-failure")).to_have_text(AWKWARD)
    expect(page.locator("#trial-design")).to_be_hidden()

    page.get_by_label("Status of the trials").select_option("running")
    expect_rows(page, [4])
    page.locator(f"#design-{front.index([5, 1])}").click()
    expect(page.locator("#trial-0")).to_have_attribute("aria-selected", "true")
    visit.button(f"Show design {front.index([5, 1])}").click()
    expect(page.locator("#plot")).to_be_focused()

    rows = csv.DictReader(visit.download("Download trials").decode().splitlines())
    assert [row["status"] for row in rows] == ["given", "complete", "failed", "complete", "running"]
    visit.assert_fits_a_phone()


@pytest.mark.firefox
def test_rows_stay_under_the_pointer_and_catch_up_afterwards(visit, page):
    study = Study(visit)
    study.open()
    expect(page.locator("#trials-empty")).to_have_text("No trial has been handed out.")
    study.ask(2)
    expect_rows(page, [1, 0])
    page.locator("#trial-1").hover()
    cell = page.locator("#trial-1 td").nth(1).element_handle()
    place = cell.bounding_box()["y"]
    study.ask(3)
    expect(page.locator("#timeline-summary")).to_contain_text("5 trials")
    study.tell([1], failed="no mesh")
    expect(page.locator("#trial-1")).to_contain_text("no mesh")
    study.tell([0], f=[1, 1])
    expect(page.locator("#trial-0")).to_contain_text("Design 0")
    expect_rows(page, [1, 0])
    until(lambda: cell.bounding_box()["y"] == pytest.approx(place, abs=2))
    assert cell.evaluate("(cell) => cell.isConnected")
    page.mouse.move(0, 0)
    expect_rows(page, [4, 3, 2, 1, 0])


def test_the_timeline_packs_trials_and_leads_to_them_when_all_failed(visit, page):
    study = Study(visit, budget=20)
    study.tell(study.ask(2), failed="no licence")
    page.wait_for_timeout(300)  # The first two bars must be clear of the rest.
    for _ in range(9):
        study.tell(study.ask(2), failed="no mesh")
    until(lambda: visit.get(study.path)["finished_at"])
    study.open()
    expect_rows(page, range(19, 4, -1))

    trials = visit.get(f"{study.path}/trials")["items"]
    times = [
        [datetime.fromisoformat(trial[at]).timestamp() for at in ("asked_at", "told_at")] for trial in trials
    ]
    busy = sum(end - start for start, end in times) / (2 * (times[-1][1] - times[0][0]))
    summary = page.locator("#timeline-summary").inner_text()
    shown = re.fullmatch(r"20 trials in .* · up to 2 out at once · (\d+)% busy", summary)
    assert int(shown[1]) == pytest.approx(100 * busy, abs=0.51)

    first_bar = {"x": 3, "y": 60}
    page.locator("#timeline canvas").hover(position=first_bar)
    expect(page.locator("#timeline-pointed")).to_have_text(re.compile("Trial 0 · Failed · .* · no licence"))
    page.locator("#timeline canvas").click(position=first_bar)
    expect(page.locator("#trial-0")).to_have_attribute("aria-selected", "true")
    visit.button("Newer trials").click()
    expect_rows(page, range(15, 0, -1))
    visit.button("Newest trials").click()
    expect_rows(page, range(19, 4, -1))
    visit.button("Older trials").click()
    expect_rows(page, range(4, -1, -1))
    expect(visit.button("Older trials")).to_be_disabled()


@pytest.mark.parametrize("year", [2001, 2099])
def test_a_running_trial_is_timed_by_the_service_s_clock(visit, page, year):
    study = Study(visit)
    study.ask(1)
    page.add_init_script(f"Date.now = () => Date.UTC({year}, 0)")
    study.open()
    duration = page.locator("#trial-0 td").nth(2)
    expect(duration).to_have_text(re.compile(r"^[\d.]+ s$"))
    expect(duration).not_to_have_text(duration.inner_text())


def test_a_long_wide_table_is_read_a_little_at_a_time(visit, page):
    variables = [{"name": f"v{at}", "lower": 0, "upper": 1} for at in range(100)]
    study = Study(visit, population=1000, budget=2000, problem=EXTERNAL | {"variables": variables})
    trials = study.ask(900)
    study.tell(trials[:750] + trials[751:], failed="no mesh", outputs={f"o{at}": at for at in range(50)})
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    study.open()
    expect_rows(page, range(899, 884, -1))
    expect(page.locator("#trials-table th")).to_have_count(3 + 2 + 12 + 12)
    until(lambda: pixels(page, RUNNING))
    study.tell([750], failed="late")
    until(lambda: not pixels(page, RUNNING))
    page.locator("#trial-899").click()
    expect(page.locator("#trial-values dt")).to_have_count(150)
    pages = [visit.get(address)["items"] for address in addresses if "/trials?" in address]
    read = [trial["id"] for items in pages for trial in items]
    assert (min(read), read.count(800)) == (700, 1)
    page.get_by_label("Trials on the timeline").select_option("50")
    expect(page.locator("#timeline-summary")).to_contain_text("50 trials")
