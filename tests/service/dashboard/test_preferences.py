"""Picking a point or a region of the front, and searching on there."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import ZDT1, retype, troubled

CONVERGED = ZDT1 | {"stop": {"generations": 200}}


def wish(page):
    return [float(field.input_value()) for field in page.locator("#wish input").all()]


def search(visit, button="Search near this point"):
    """The job that the button makes, once it has ended and its page shows it."""
    page, before = visit.page, visit.page.url
    visit.button(button).click()
    page.wait_for_url(lambda url: url != before)
    expect(page.locator("#status")).to_contain_text("Succeeded")
    path = "jobs/" + page.url.partition("?")[0].rpartition("/")[2]
    return visit.get(path), np.array(visit.get(f"{path}/result")["f"])


@pytest.mark.firefox
def test_a_point_on_the_plot_gathers_the_front_and_the_whole_front_comes_back(visit, page):
    first = visit.open_finished(CONVERGED)
    visit.picture()
    visit.button("Pick on the plot").click()
    page.mouse.click(*visit.in_plot(0.3, 0.7))
    expect(page.locator("#legend")).to_contain_text("Your point")
    f1, f2 = wish(page)
    assert 0.15 < f1 < 0.3
    assert 0.1 < f2 < 0.3
    retype(page.get_by_label("Target f2"), "0.45")
    retype(page.get_by_label("Further evaluations"), "3000")

    job, f = search(visit)
    assert job["spec"]["preferences"] == {"reference_points": [{"f1": f1, "f2": 0.45}], "spread": 0.2}
    assert job["progress"]["evaluations"] == 23_000
    assert f[:, 0].min() < f1 < f[:, 0].max() < f[:, 0].min() + 0.25
    expect(page.locator("#legend")).to_contain_text("Reference point")
    expect(page.locator("#legend")).to_contain_text(first[:8])
    expect(page.get_by_label("Overlay another job")).to_have_value(first)
    visit.assert_fits_a_phone()

    job, f = search(visit, "Search the whole front")
    assert "preferences" not in job["spec"]
    assert np.ptp(f[:, 0]) > 0.9


def test_limits_become_the_region_that_is_searched(visit, page):
    visit.open_finished(CONVERGED)
    visit.button("Use the limits").click()
    expect(page.locator("#search-fault")).to_contain_text("No limits are set")
    for low, high in ((0.5, 0.8), (0.6, 0.7)):
        page.get_by_label("f1 at least").fill(str(low))
        page.get_by_label("f1 at most").fill(str(high))
        visit.button("Use the limits").click()
        expect(page.locator("#legend")).to_contain_text("Your point")
        page.get_by_label("Further evaluations").fill("3000")
        _, f = search(visit)
        assert (f[:, 0].min(), f[:, 0].max()) == pytest.approx((low, high), abs=0.03)


@pytest.mark.parametrize("n_objectives", [3, 5])
def test_a_point_is_picked_among_more_objectives(visit, page, n_objectives):
    problem = {"type": "benchmark", "name": "dtlz2", "n_objectives": n_objectives}
    first = visit.open_finished(ZDT1 | {"problem": problem})
    rows = np.array(visit.get(f"jobs/{first}/result")["f"])
    page.locator("#table").press("End")
    visit.button("Use the selected design").click()
    assert wish(page) == pytest.approx(rows[-1], rel=1e-6)

    visit.button("Pick on the plot").click()
    visit.picture()
    page.mouse.click(*visit.in_plot(0.5, 0.5))
    point = wish(page)
    if n_objectives == 3:
        assert np.isclose(rows[:-1], point).all(axis=1).any()
    else:
        assert list(np.isclose(point, rows[-1])) == [True, True, False, True, True]
        assert point[2] == pytest.approx(rows[:, 2].max() / 2, rel=0.2)
    page.get_by_label("Further evaluations").fill("500")
    job, _ = search(visit)
    assert list(job["spec"]["preferences"]["reference_points"][0].values()) == point


def test_an_algorithm_without_preferences_hands_over_to_auto(visit, page):
    visit.open_finished(ZDT1 | {"algorithm": "moead"})
    expect(page.locator("#search-advice")).to_contain_text("moead always searches the whole front")
    visit.button("Use the selected design").click()
    job, _ = search(visit, "Search near this point with auto")
    assert job["spec"]["algorithm"]["name"] == "auto"
    assert job["spec"]["start_from"]["x"]
    assert job["spec"]["preferences"]


def test_a_running_job_says_when_it_can_be_searched_on(visit, page):
    visit.refusals.add(409)
    job = visit.submit(troubled(delay=0.1))
    page.goto(f"/dashboard/jobs/{job}")
    expect(page.locator("#search-advice")).to_contain_text("when this job has ended")
    expect(page.locator("#search-near")).to_be_disabled()
    visit.api.post(f"jobs/{job}/cancel")
    expect(page.locator("#search-near")).to_be_enabled()
