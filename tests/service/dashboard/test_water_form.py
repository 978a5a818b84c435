"""Tariffs, loading cases and limits for single junctions need no JSON."""

import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import EXAMPLES, choose_files, request_shown

PRICES = [round(0.05 + hour / 100, 2) for hour in range(24)]


def sheet(heading, row, hours=range(24)):
    def line(hour):
        price = PRICES[hour]
        return row.format(hour=hour, end=hour + 1, price=price, comma=str(price).replace(".", ","))

    return heading + "".join(map(line, hours))


PLAIN = sheet("Hour,Price\n", "{hour},{price}\n")
READABLE = [
    PLAIN,
    sheet("", "{price}\n"),
    sheet("Preis\r\n", "{comma}\r\n"),
    sheet("\ufeffWinter 2026;\r\n;\r\nStunde;Preis\r\n", "{end};{comma} €\r\n") + ";\r\n",
    sheet("", '{hour:02}:00-{end:02}:00,"{comma}"\n'),
    sheet("From\tTo\tRate\tBand\n", "{hour}:00\t{end}:00\t£{price}\tday\n", [*range(7, 24), *range(7)]),
]
UNREADABLE = [
    (sheet("Hour,Price\n", "{hour},{price}\n", range(23)), "This has 23."),
    (PLAIN.replace("\n3,", "\n2,"), "Row 5: The first column must have each hour"),
    (PLAIN.replace("0.08", ""), "Row 5: “” is not a clear price"),
    (PLAIN.replace("0.08", '"1,234"'), "Row 5: “1,234” is not a clear price"),
    (PLAIN.replace("Price", "EUR/MWh"), "per MWh"),
    (sheet("Hour,Summer price,Winter price\n", "{hour},{price},1\n"), "It has 3 columns"),
    (sheet("Hour,Price\n", "{hour},{comma}\n"), "It has 3 columns"),
]


def test_a_tariff_is_read_as_people_save_it_or_the_page_says_why_not(page, editor):
    page.get_by_role("button", name="Hillside's pumps").click()
    prices = page.get_by_label("Prices per kWh")
    for text in READABLE:
        prices.fill("1")
        choose_files(page, {"day.csv": text.encode()})
        expect(prices).to_have_value(", ".join(map(str, PRICES)))
        expect(page.locator("#attached .badge")).to_have_text("Tariff")
    before = editor.input_value()
    for at, (text, cause) in enumerate(UNREADABLE):
        choose_files(page, {f"tariff-{at}.csv": text.encode()})
        expect(page.locator("#file-faults")).to_contain_text(f"tariff-{at}.csv was not used.")
        expect(page.locator("#file-faults")).to_contain_text(cause)
        assert editor.input_value() == before


@pytest.mark.firefox
def test_a_network_and_a_tariff_make_a_pump_schedule(visit, page, editor):
    pytest.importorskip("epanet_plus")
    network = (EXAMPLES / "hillside.inp").read_bytes()
    choose_files(page, {"day.csv": PLAIN.encode(), "hill.inp": network, "night.csv": PLAIN.encode()})
    expect(page.locator("#file-faults")).to_contain_text("night.csv was not used. day.csv took its place.")
    page.get_by_label("Min pressure").fill("25")
    page.get_by_label("Evaluations").fill("30")
    job = visit.run_form()
    visit.discard(job)
    assert job["spec"]["problem"]["tariff"]["prices"] == PRICES


def test_loading_cases_and_limits_for_single_junctions_are_typed_in(visit, page, editor):
    visit.refusals.add(422)
    page.get_by_role("button", name="Town water mains").click()
    least = page.get_by_label("Least pressures")
    for text, fault in [("A 20\nA 30", "A: "), ("B", "B: "), ("Nowhere 20", "Nowhere")]:
        least.fill(text)
        visit.button("Run job").click()
        expect(page.locator("[id='problem.min_pressure_by_node-fault']")).to_contain_text(fault)
    least.fill("A\t20,5\nB: 22\n\nC None\n")
    visit.button("Add case").click()
    page.keyboard.type("Fire")
    page.get_by_label("Fire flows").fill("F,15")
    page.get_by_label("Closed links").fill("BE")
    expect(least).to_have_value("A 20.5\nB 22\nC none")
    assert json.loads(editor.input_value()) == request_shown(page)

    page.get_by_label("Evaluations").fill("30")
    job = visit.run_form()
    visit.discard(job)
    problem = job["spec"]["problem"]
    assert problem["min_pressure_by_node"] == {"A": 20.5, "B": 22, "C": None}
    [case] = problem["loading_cases"]
    assert (case["name"], case["fire_flow"], case["out_of_service"]) == ("Fire", {"F": 15}, ["BE"])
