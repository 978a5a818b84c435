"""A job's page says what its figures mean: reliabilities, unsolved runs, pumps and warnings."""

from statistics import NormalDist

import pytest
from playwright.sync_api import expect

from tests.core.water.report.towers import only
from tests.service.dashboard.test_analysis import PLATE
from tests.service.dashboard.test_water_map import old_town, open_only_design
from tests.service.dashboard.visiting import ZDT1


def constraint(page, name):
    return page.locator(".margins tr").filter(has=page.get_by_text(name, exact=True)).locator("td")


def test_a_robust_design_shows_its_reliability_as_a_percentage(visit, page):
    robust = {"tolerances": {"a": {"sd": 0.1}}, "reliability": 0.9}
    given = {"algorithm": "nsga2", "start_from": {"x": [[1.2, 0, 0, "raw"]]}, "stop": {"evaluations": 1}}
    visit.open_finished(PLATE | given | {"robust": robust})
    _, value, limit, margin, state = constraint(page, "reliability").all_inner_texts()
    assert float(value.rstrip("%")) == pytest.approx(100 * NormalDist().cdf(2), abs=0.5)
    assert float(margin.rstrip("%")) == pytest.approx(float(value.rstrip("%")) - 90, abs=0.06)
    assert (limit, state) == ("≥ 90%", "✓ Met")
    expect(constraint(page, "thick")).to_have_text(["thick", "", "", "0.2", "✓ Met"])
    assert page.locator("#design-parts").inner_text().count("reliability") == 1


def test_the_limits_of_a_run_that_failed_are_unknown(visit, page):
    open_only_design(visit, only([1] * 24, {"more": "Trials 1"}, max_switches=2))
    expect(constraint(page, "convergence").last).to_have_text("✕ Broken")
    expect(constraint(page, "tank_level")).to_have_text(["tank_level", "\N{EN DASH}", "Unknown"])
    expect(constraint(page, "max_switches").last).to_have_text("✓ Met")


def test_a_pump_takes_one_column_of_the_table(visit, page):
    speeds = [1] * 6 + [0] * 10 + [0.9] + [0] * 7
    open_only_design(visit, only(speeds, pumps=[{"id": "A", "speeds": [0.9, 1]}]))
    expect(page.locator("#table th:not(.objective)")).to_have_text(["Design", "A"])
    cell = page.locator("#table td.whole")
    expect(cell).to_have_text("7 of 24 slots")
    expect(cell).to_have_attribute("title", "On in 7 of 24 slots: 0\N{EN DASH}5, 16 at 90% speed")


def test_an_id_that_says_its_kind_is_not_told_it_again(visit, page):
    open_only_design(visit, old_town())
    expect(page.locator("#day")).to_contain_text("Tank Tower")
    assert "pump pump" not in page.locator("#water").inner_text().lower()


def test_many_warnings_are_folded_with_those_of_the_result_first(visit, page):
    job = visit.finish(ZDT1)

    def with_warnings(texts):
        return lambda route: route.fulfill(json=route.fetch().json() | {"warnings": texts})

    of_spec = [f"Spec {number}." for number in range(5)]
    page.route(f"**/v1/jobs/{job}", with_warnings(of_spec))
    page.route(f"**/v1/jobs/{job}/result?*", with_warnings([*of_spec, "Front."]))
    page.goto(f"/dashboard/jobs/{job}")
    shown = page.locator("#notices .notice:visible")
    expect(shown).to_have_text(["Note. Front.", "Note. Spec 0."])
    page.get_by_text("4 more").click()
    expect(shown).to_have_count(6)


def test_a_narrow_axis_has_two_ticks(page):
    page.goto("/dashboard/new")
    labels = page.evaluate("""async () => {
        const here = document.querySelector("script[type=module]").src;
        const { scaleOf } = await import(new URL("../front/scales.js", here));
        return scaleOf([[4.3], [18.7]], 0).ticks(2).map(({ label }) => label);
    }""")
    assert labels == ["5", "10", "15"]
