"""Orders, bits, shares and outputs, in the design panel and in the table."""

import re

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import AWKWARD

VARIABLES = [
    {"name": "route", "type": "permutation", "items": ["cut", AWKWARD, "paint"]},
    {"name": "fund", "type": "binary", "size": 5},
    {"name": "hours", "type": "simplex", "size": 3, "total": 8},
    {"name": "w", "lower": 0, "upper": 1, "size": 2},
    {"name": "depth", "lower": 0, "upper": 20, "size": 15},
]
DESIGN = {
    "route": [AWKWARD, "paint", "cut"],
    "fund": [1, 0, 0, 1, 0],
    "hours": [2, 0, 6],
    "w": [0.4, 0.6],
    "depth": list(range(15)),
}
PROBLEM = {
    "type": "formula",
    "variables": VARIABLES,
    "define": {"funded": "sum(fund)", "miss": "sum(abs(depth - range(0, 15)))"},
    "objectives": [{"name": "off", "formula": "miss"}, {"name": "twice", "formula": "2 * miss"}],
    "constraints": ["sum(w) == 1"],
    "outputs": ["funded"],
}


def test_orders_bits_shares_and_outputs_can_be_read(visit, page):
    visit.open_finished({"problem": PROBLEM, "start_from": {"x": [DESIGN]}, "stop": {"generations": 1}})
    panel = page.locator("#design")
    expect(panel.locator(".order li")).to_have_text(DESIGN["route"])
    expect(panel.locator(".bits .on")).to_have_text(["0", "3"])
    expect(panel.locator(".bar-list dd")).to_have_text(["2 (25%)", "0 (0%)", "6 (75%)", "40%", "60%"])
    widths = [bar.evaluate("(bar) => bar.offsetWidth") for bar in panel.locator(".track span").all()]
    assert widths[0] / widths[2] == pytest.approx(1 / 3, abs=0.02)
    expect(panel.locator("section", has_text="Outputs")).to_have_text("Outputsfunded2")
    expect(panel).not_to_contain_text("depth[14]")
    panel.get_by_text("depth (15 values)").click()
    expect(panel).to_contain_text("depth[14]14")

    headings = ["Design", "off", "twice", "funded", "route", "fund", "hours", "w"]
    expect(page.locator("#table th")).to_have_text(headings + [f"depth[{at}]" for at in range(15)])
    cells = page.locator("#design-0 td")
    expect(cells.nth(4)).to_have_text(" → ".join(DESIGN["route"]))
    expect(cells.nth(5)).to_have_attribute("title", "2 of 5 on: 0, 3")
    expect(cells.nth(6)).to_have_attribute("title", "[0] 25%, [1] 0%, [2] 75%")
    visit.assert_fits_a_phone()

    page.get_by_label("Set of designs").select_option("population")
    expect(page.locator("#table tbody tr")).to_have_count(10)
    visit.button("fund").click()
    expect(page.locator("#table tbody td:nth-child(6)").first).to_have_text(re.compile("^[01] of 5 on"))


def test_a_plugins_vectors_are_known_by_their_values(visit, page):
    page.goto("/")
    rows = [[2, 0, 1, 1, 0, 1, 0.5, 0.25, 0.25, 1.5, 2, 3], [0, 1, 2, 0, 0, 1, 0.1, 0.9, 0, 2, 2, 2]]
    result = {"variables": [f"{name}[{at}]" for name in "abcd" for at in range(3)], "x": rows}
    types = page.evaluate(
        """async (result) => {
            const { variablesOf } = await import("/dashboard/static/design/variables.js");
            return variablesOf({ type: "plugin" }, result).map(({ type }) => type);
        }""",
        result,
    )
    assert types == ["permutation", "binary", "simplex", None]
