"""What the New job page says is wrong is short, has a place, and is about the spec as it is now."""

import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import EXAMPLES, ZDT1, choose_files

VILLAGE = {name: (EXAMPLES / name).read_bytes() for name in ("village.inp", "village-catalog.csv")}
#: A text, the line and column of its slip, and the cause that is named.
SLIPS = [
    ('{\n  "a": [1, 2,]\n}', 2, 13, "trailing comma"),
    ('{\n  "a": 1,\n}', 2, 9, "trailing comma"),
    ("{\n  “a”: 1}", 2, 3, "smart quotes"),
    ('{"a": "zdt1”,\n "b": 1}', 1, 12, "smart quotes"),
    ("{'a': 1}", 1, 2, "single quotes"),
    ("{a: 1}", 1, 2, "double quotes"),
    ('{"a": zdt1}', 1, 7, "double quotes"),
    ('{"a": 1\n "b": 2}', 2, 2, "comma is missing"),
    ('{"a" 1}', 1, 6, "colon"),
    ('{"a": 1 // one\n}', 1, 9, "comments"),
    ('```json\n{"a": 1}\n```', 1, 1, "Markdown"),
    ('{"a": True}', 1, 7, "Write true"),
    ('{"a": None}', 1, 7, "Write null"),
    ('{"a": NaN}', 1, 7, "finite"),
    ('{"a": .5}', 1, 7, "not a number"),
    ('{"a": 1_000}', 1, 7, "not a number"),
    ('{"a": 0,5}', 1, 9, "decimal"),
    ('{"a": "C:\\data"}', 1, 10, "backslash"),
    ('{"a": "one\n}', 1, 7, "not closed"),
    ('{"a": "one\ttwo"}', 1, 11, "tab"),
    ('{"a":\u00a01}', 1, 6, "U+00A0"),
    ('{"a": [1, 2}', 1, 12, "[ on line 1"),
    ('{\n"a": {"b": 1}', 2, 14, "{ on line 1"),
    ('{"a": 1}}', 1, 9, "already ended"),
    ('{"a": }', 1, 7, "value is missing"),
    ('{"a": 1,\n "a": 2}', 2, 2, "appears twice"),
    ('{\n"a": 1e999}', 2, 6, "cannot hold"),
]


@pytest.mark.firefox
def test_a_syntax_error_has_a_line_a_column_and_a_cause(page, editor):
    for text, line, column, cause in SLIPS:
        editor.fill(text)
        expect(page.locator("#editor-faults")).to_contain_text(f"Line {line}, column {column}")
        expect(page.locator("#editor-faults")).to_contain_text(cause)
    page.locator("#editor-faults button").press("Enter")
    assert editor.evaluate("(box) => box.value.slice(box.selectionStart, box.selectionEnd)") == "1e999}"
    choose_files(page, {"job.json": b'{\r\n"problem": "zdt1",\r\n}'})
    expect(page.locator("#file-faults")).to_contain_text("Line 2, column 18")


def test_the_page_finds_a_slip_exactly_where_the_browser_refuses_the_text(page, editor):
    disagreements = page.evaluate(
        """async (text) => {
            const { findSlip } = await import("/dashboard/static/new/syntax.js");
            const isValid = (text) => { try { JSON.parse(text); return true; } catch { return false; } };
            const edits = [...text].flatMap((_, at) => [
                text.slice(0, at),
                ...["", ...'{}[],:"\\\\ 0-.ex\\n'].flatMap((put) =>
                    [at, at + 1].map((rest) => text.slice(0, at) + put + text.slice(rest))),
            ]);
            return edits.filter((edit) => isValid(edit) === Boolean(findSlip(edit)));
        }""",
        json.dumps({"a": [1, -2.5e-30, {}, [], [True, None]], "é\n": {"b": 'c"', "d": False}}),
    )
    assert disagreements == []


def test_errors_go_when_the_spec_changes(visit, page, editor):
    visit.refusals.add(422)
    editor.fill(json.dumps(ZDT1 | {"indicators": ["nonsense"]}))
    page.get_by_label("Evaluations").fill("-1")
    visit.button("Run job").click()
    expect(page.locator("#verdict")).to_contain_text("2 things")
    choose_files(page, {"sizes.xlsx": b"PK\3\4\0\0"})
    expect(page.locator("#file-faults")).to_contain_text("sizes.xlsx")
    page.get_by_label("Evaluations").fill("300")
    expect(page.locator(".fault:visible, .notice:visible, [aria-invalid=true]")).to_have_count(0)


def test_a_late_refusal_is_not_shown_beside_a_newer_spec(visit, page, editor):
    visit.refusals.add(422)
    held = []
    page.route("**/v1/jobs", lambda route: held.append(route))
    page.get_by_label("Evaluations").fill("-1")
    with page.expect_request("**/v1/jobs"):
        visit.button("Run job").click()
    page.get_by_label("Evaluations").fill("300")
    held[0].continue_()
    expect(page.locator("#verdict")).to_contain_text("changed since")
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)


def test_a_broken_spec_shows_no_earlier_name_or_code(page, editor):
    editor.fill('{"name": "Mine", ')
    expect(page.locator("#snippet")).not_to_contain_text("Cantilever")
    expect(page.locator("#name")).to_be_hidden()
    expect(page.locator("#copy")).to_be_disabled()
    expect(page.locator("#examples [aria-pressed=true]")).to_have_count(0)


def test_a_name_that_the_page_gave_follows_the_problem(page, editor):
    page.get_by_role("button", name="ZDT3").click()
    page.get_by_label("Problem", exact=True).select_option("zdt1")
    expect(page.locator("#name")).to_have_value("")
    choose_files(page, VILLAGE)
    expect(page.locator("#name")).to_have_value("village")
    choose_files(page, {"town.inp": VILLAGE["village.inp"]})
    expect(page.locator("#name")).to_have_value("town")
    page.locator("#name").fill("Mine")
    choose_files(page, {"city.inp": VILLAGE["village.inp"]})
    expect(page.locator("#attached")).to_contain_text("city.inp")
    expect(page.locator("#name")).to_have_value("Mine")


def test_an_impossible_pressure_is_one_short_message(visit, page, editor):
    visit.refusals.add(422)
    choose_files(page, VILLAGE)
    page.get_by_label("Min pressure", exact=True).fill("500")
    visit.button("Run job").click()
    expect(page.locator("#verdict")).to_have_text("1 thing to put right.")
    message = page.locator("[id='problem.min_pressure-fault']").inner_text()
    # The reservoir's head is 105 m, and Farm lies at 66 m.
    assert "below 39 m" in message
    assert len(message) < 330


def test_a_long_list_of_faults_is_folded(visit, page, editor):
    visit.refusals.add(422)
    editor.fill(json.dumps(ZDT1 | {f"unknown{at}": 1 for at in range(9)}))
    visit.button("Run job").click()
    expect(page.locator("#editor-faults .fault:visible")).to_have_count(3)
    page.get_by_text("6 more").press("Enter")
    expect(page.locator("#editor-faults .fault:visible")).to_have_count(9)
