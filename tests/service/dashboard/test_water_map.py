"""The map of a water network, its slider of time, its charts and its tables."""

import re

import pytest
from playwright.sync_api import expect

from paretoforge_client import read_spec
from tests.core.water.networks import request
from tests.core.water.period.plain_period import plain_run
from tests.core.water.period.towns import TOWN
from tests.core.water.report.towers import only
from tests.service.dashboard.maps import count_clear_labels, is_crossed, point_at
from tests.service.dashboard.visiting import EXAMPLES

pytest.importorskip("epanet_plus")
ONE_SIZE = [{"diameter": 300, "unit_cost": 1}]
LINED = {f"P{number}": "line" for number in (2, 5, *range(6, 19))}
PLAN = LINED | {"P1": "parallel 305", "P7": "leave", "High St": "replace 255", "Estate": "replace 159"}


def open_only_design(visit, spec):
    """Its details and its path, whether it is feasible or not."""
    job = f"jobs/{visit.finish(spec)}"
    visit.page.goto(f"/dashboard/{job}")
    expect(visit.page.locator("#table tbody tr")).to_have_count(1)
    visit.page.locator("#table").press("Home")
    expect(visit.page.locator("#network")).to_be_visible()
    return visit.get(f"{job}/solutions/0")["details"], f"{job}/solutions/0"


def old_town():
    given = {"algorithm": "nsga2", "start_from": {"x": [PLAN]}, "stop": {"evaluations": 1}}
    return read_spec(EXAMPLES / "old-town.json") | given


def long_names_without_coordinates():
    names = [f"WWW水道-{'long' * (at % 5)}{at}" for at in range(150)]
    junctions = [f"{name} 0 0.1" for name in names]
    pipes = [f"p{at} {names[(at - 1) // 2] if at else 'R'} {name} 90 12 120" for at, name in enumerate(names)]
    text = "\n".join(["[JUNCTIONS]", *junctions, "[RESERVOIRS]", "R 200", "[PIPES]", *pipes])
    return {"problem": request(text, catalog=[{"diameter": 12, "unit_cost": 1}])}


def strip(page, name):
    return page.locator(".strip").filter(has_text=name)


@pytest.mark.firefox
def test_every_junction_of_the_village_has_a_label_of_its_own(visit, page):
    visit.open_finished(read_spec(EXAMPLES / "village.json") | {"stop": {"evaluations": 300}})
    assert count_clear_labels(page) >= 18
    expect(page.locator("#map-labels .junction")).to_have_count(10)
    cases = page.locator("#loading-cases tbody tr")
    expect(cases).to_contain_text(["design✓ Passes52", "fire at the school✓ Passes67", "burst on P1✓ Passes"])


@pytest.mark.parametrize("spec", [old_town, long_names_without_coordinates])
def test_labels_keep_apart_and_within_the_map_at_any_width_and_zoom(visit, page, spec):
    open_only_design(visit, spec())
    frame, counts = page.locator("#network"), []
    for width in (1400, 1010, 360):
        page.set_viewport_size({"width": width, "height": 900})
        for keys in (["0"], ["+"], ["+", "ArrowLeft"], ["+", "+", "ArrowUp"]):
            for key in keys:
                frame.press(key)
            counts.append(count_clear_labels(page))
    assert max(counts) >= 10
    assert len(set(counts)) > 3
    visit.assert_fits_a_phone()


@pytest.mark.firefox
def test_a_plan_shows_its_works_and_its_hydrants(visit, page):
    details, _ = open_only_design(visit, old_town())
    kinds = ["Left as it is", "Lined", "Replaced or new", "New parallel"]
    expect(page.locator("#map-legend li")).to_contain_text(kinds)
    for label in ("P1: + 305 mm", "P6: lined", "P20: 159 mm"):
        expect(page.locator("#map-labels").get_by_text(label, exact=True)).to_be_visible()
    rows = page.locator("#works tbody tr")
    expect(rows).to_have_count(19)
    expect(rows.filter(has_text="Parallel").locator("td")).to_have_text(
        ["P1", "Parallel 305 mm", f"{470 * 290:,}", "470", "290", "250"]
    )
    expect(page.locator("#works tfoot")).to_contain_text(f"{details['measures']['cost']:,.0f}")

    weakest = min(details["hydrants"], key=lambda row: row["surplus"])
    expect(page.locator("#hydrants tbody td").first).to_have_text(weakest["id"])
    page.get_by_label("What the map shows").select_option("Hydrants")
    point_at(page, details, next(row for row in details["junctions"] if row["id"] == weakest["id"]))
    expect(page.locator("#map-tip")).to_contain_text(f"available {weakest['available_flow']:.3g} LPS")

    page.get_by_label("Time", exact=True).press("End")
    expect(page.get_by_label("What the map shows")).to_have_value("hour")
    assert count_clear_labels(page) >= 18


@pytest.mark.firefox
def test_the_slider_shows_what_epanet_finds_at_each_clock_time(visit, page):
    tariff = {"prices": [0.1] * 10 + [0.3] * 14}
    spec = only([1, 1, 0.9, 0, 0, 1] + [0] * 18, pumps=[{"id": "A", "speeds": [0.9, 1]}], tariff=tariff)
    _, solution = open_only_design(visit, spec)
    plain = plain_run(visit.api.get(f"{solution}?format=inp").content)
    expect(page.locator("#timetable li")).to_have_text(
        ["07:00\N{EN DASH}09:00", "09:00\N{EN DASH}10:00 at 90% speed", "12:00\N{EN DASH}13:00"]
    )

    slider = page.get_by_label("Time", exact=True)
    for hour, time, price in ((1, "08:00", 0.1), (2, "09:00", 0.1), (3, "10:00", 0.3)):
        slider.press("ArrowRight")
        step = plain.times.tolist().index(3600 * hour)
        flow = plain.flows["A"][step]
        expect(slider).to_have_attribute("aria-valuetext", time)
        expect(page.locator("#map-labels .junction")).to_have_text(f"J: {plain.pressures[step, 0]:.3g} m")
        expect(strip(page, "Tank T").locator(".reading")).to_have_text(f"{plain.levels[step, 0]:.3g} m")
        expect(strip(page, "Pump A").locator(".reading")).to_have_text(
            f"on, {flow:.3g} LPS" if flow else "off"
        )
        expect(strip(page, "Tariff").locator(".reading")).to_have_text(f"{price} per kWh")
    expect(page.locator("#map-labels .pump")).to_have_text("pump A: no flow")

    chart = strip(page, "Tariff").locator(".strip-plot")
    width = chart.bounding_box()["width"]
    chart.click(position={"x": width * 5 / 24, "y": 10})
    expect(page.locator("#hour-text")).to_have_text("12:00")
    cursor = strip(page, "Tank T").locator(".cursor").bounding_box()
    assert cursor["x"] - chart.bounding_box()["x"] == pytest.approx(width * 5 / 24, abs=2)


def test_a_week_counts_its_days_and_marks_a_junction_only_while_it_fails(visit, page):
    text = TOWN + "[CONTROLS]\nLINK U CLOSED AT TIME 120\n"
    problem = request(text, catalog=ONE_SIZE, period={"hours": 168, "step_minutes": 60}, min_pressure=5)
    details, _ = open_only_design(visit, {"problem": problem})
    junction = details["junctions"][1]
    page.get_by_label("Time", exact=True).press("ArrowRight")
    expect(page.locator("#hour-text")).to_have_text("Day 1, 01:00")
    expect(page.locator("#map-legend")).to_contain_text("Below its minimum now")
    assert not is_crossed(page, details, junction)

    visit.button("Worst pressure").click()
    expect(page.locator("#hour-text")).to_have_text(re.compile("Day 6, "))
    expect(page.locator("#map-labels")).to_contain_text("B: 0 m")
    assert is_crossed(page, details, junction)
    expect(page.locator(".time-axis span")).to_have_text(["Day 1", "Day 3", "Day 5", "Day 7"])


def test_a_schedule_whose_run_fails_at_once_has_a_map_and_no_slider(visit, page):
    open_only_design(visit, only([1] * 24, {"more": "Trials 1"}))
    expect(page.locator("#cases")).to_contain_text("does not converge")
    expect(page.locator("#map-labels")).to_contain_text("pump A")
    expect(page.locator("#hour-bar")).to_be_hidden()
    expect(page.locator("#pumping")).to_contain_text("only part of the period")


@pytest.mark.parametrize("objectives", [["energy_cost"], ["energy_cost", "switches"]])
def test_the_card_spans_the_page_between_the_design_and_the_table(visit, page, objectives):
    open_only_design(visit, only([1] * 24, objectives=objectives))
    parts = ("#results", "#design", "#water", "#designs")
    results, design, water, table = (page.locator(part).bounding_box() for part in parts)
    assert water["width"] == results["width"]
    assert design["y"] < water["y"] < table["y"]


def test_an_id_in_a_table_is_found_on_the_map(visit, page):
    open_only_design(visit, old_town())
    label = page.locator("#map-labels").get_by_text("P20: 159 mm")
    for key in ["+"] * 6 + ["ArrowUp"] * 4:
        page.locator("#network").press(key)
    expect(label).to_have_count(0)
    visit.button("P20").click()
    expect(label).to_be_in_viewport()


def test_the_map_does_not_slide_over_the_tables_below_it(visit, page):
    page.set_viewport_size({"width": 1400, "height": 700})
    open_only_design(visit, old_town())
    page.locator("#works").evaluate("table => table.scrollIntoView()")
    drawing, tables = (page.locator(part).bounding_box() for part in ("#map-part", "#water-tables"))
    assert drawing["y"] + drawing["height"] <= tables["y"]
