"""A spec is not lost before it is sent, and a copy is of what was sent."""

import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import AWKWARD, EXAMPLES, ZDT1, choose_files

MINE = json.dumps(ZDT1 | {"name": AWKWARD})
HALF_TYPED = '{"problem": "zdt2", "sto'
CATALOG = {"sizes.csv": (EXAMPLES / "village-catalog.csv").read_bytes()}
NETWORK = {"village.inp": (EXAMPLES / "village.inp").read_bytes()}


@pytest.mark.parametrize("text", [MINE, HALF_TYPED])
def test_a_spec_outlasts_a_reload_and_other_pages(page, editor, text):
    editor.fill(text)
    page.reload()
    expect(editor).to_have_value(text)
    page.get_by_role("link", name="Jobs").click()
    page.go_back()
    expect(editor).to_have_value(text)
    page.get_by_role("link", name="New job").click()
    expect(page.locator("#examples button").first).to_be_visible()
    expect(editor).to_have_value(text)


def test_fields_and_files_outlast_a_reload_until_the_spec_is_sent(visit, page, editor):
    choose_files(page, NETWORK | CATALOG)
    page.get_by_label("Min pressure", exact=True).fill("20")
    page.get_by_label("Evaluations").fill("300")
    page.reload()
    expect(page.get_by_label("Evaluations")).to_have_value("300")
    assert visit.run_form()["spec"]["problem"]["network"]["inp"] == NETWORK["village.inp"].decode()
    page.get_by_role("link", name="New job").click()
    expect(page.get_by_label("Name", exact=True)).to_have_value("Cantilever tube")
    expect(page.locator("#asides")).to_be_empty()


def test_whatever_replaces_a_spec_sets_it_aside(visit, page, editor):
    job_id = visit.finish(ZDT1)
    for replace in (
        lambda: [example.click() for example in page.locator("#examples button").all()],
        lambda: choose_files(page, {"other.json": b'{"problem": "zdt3"}'}),
        lambda: choose_files(page, NETWORK | CATALOG),
        lambda: page.goto(f"/dashboard/new?job={job_id}"),
    ):
        for text in (MINE, HALF_TYPED):
            editor.fill(text)
            replace()
            expect(page.locator("#asides .notice")).to_have_count(1)
            expect(editor).not_to_have_value(text)
            page.reload()
            visit.button("Bring it back").click()
            expect(editor).to_have_value(text)
            for button in visit.button("Discard").all():
                button.click()


def test_a_catalogue_costs_no_work(visit, page, editor):
    editor.fill(MINE)
    choose_files(page, CATALOG)
    expect(page.locator("#file-faults")).to_contain_text("sizes.csv was not used")
    expect(editor).to_have_value(MINE)

    written_out = (EXAMPLES / "two-loop.json").read_text()
    editor.fill(written_out)
    choose_files(page, CATALOG)
    expect(page.locator("#asides .notice")).to_have_count(1)
    choose_files(page, {"dearer.csv": CATALOG["sizes.csv"]})
    expect(page.locator("#attached")).to_contain_text("dearer.csv")
    assert json.loads(editor.input_value())["problem"]["catalog"] == "dearer.csv"
    visit.button("Bring it back").click()
    expect(editor).to_have_value(written_out)


def test_a_spec_too_large_to_keep_is_not_left_without_a_question(page, editor):
    page.evaluate("sessionStorage.filler = 'x'.repeat(5_200_000)")
    text = json.dumps(ZDT1 | {"name": "y" * 50_000})
    editor.click()
    editor.fill(text)
    expect(page.locator("#unkept")).to_contain_text("too large")
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    asked.value.dismiss()
    expect(editor).to_have_value(text)
    editor.fill(MINE)
    expect(page.locator("#unkept")).to_be_empty()


def test_a_pipe_added_to_a_copy_is_sized(visit, page):
    spec = json.loads((EXAMPLES / "two-loop.json").read_text()) | {"stop": {"generations": 2}}
    page.goto(f"/dashboard/jobs/{visit.finish(spec)}")
    page.get_by_role("link", name="Edit a copy").click()
    expect(page.get_by_label("Generations", exact=True)).to_have_value("2")
    editor = page.get_by_label("Spec", exact=True)
    assert json.loads(editor.input_value()) == spec
    expect(page.locator("#copy-note")).to_be_empty()

    pipes = spec["problem"]["network"]["pipes"]
    pipes.append(pipes[-1] | {"id": "added"})
    editor.fill(json.dumps(spec))
    page.reload()
    expect(page.get_by_label("Generations", exact=True)).to_have_value("2")
    assert "added" in visit.run_form()["spec"]["problem"]["sized_pipes"]


@pytest.mark.parametrize(
    ("kind", "spec"),
    [
        ("job", {"name": "Copied", "problem": "zdt1", "stop": {"generations": 2}}),
        ("experiment", {"name": "Copied", "problems": ["zdt1"], "algorithms": ["nsga2"], "runs": 1}),
    ],
)
def test_a_copy_has_no_defaults_unless_it_says_so(visit, page, kind, spec):
    record_id = visit.finish(spec, f"{kind}s")
    editor = page.get_by_label("Spec", exact=True)
    page.goto(f"/dashboard/new?{kind}={record_id}")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Copied")
    assert json.loads(editor.input_value()) == spec

    # This is the answer for a record that was stored without the submitted spec.
    page.route("**/submitted", lambda route: route.fulfill(json={"spec": None}))
    page.goto(f"/dashboard/new?{kind}={record_id}")
    page.wait_for_url("**/dashboard/new")
    page.reload()
    expect(page.locator("#copy-note")).to_contain_text("filled-in defaults")
    assert json.loads(editor.input_value()) == visit.get(f"{kind}s/{record_id}")["spec"]
