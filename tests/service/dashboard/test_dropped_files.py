"""Every dropped file is used, or the page says that it is not."""

import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import EXAMPLES, choose_files

NETWORK = (EXAMPLES / "village.inp").read_bytes()
CATALOG = (EXAMPLES / "village-catalog.csv").read_bytes()
RUNS = (EXAMPLES / "heat-sink/earlier-runs.csv").read_bytes()
SINK = json.loads((EXAMPLES / "heat-sink/job.json").read_text())
del SINK["start_from"]


def listed(page, name):
    return page.locator("#attached li").filter(has=page.get_by_text(name, exact=True))


def drop(page, files):
    choose_files(page, files)
    for name in files:
        expect(
            page.locator("#snippet") if name.endswith(".json") else page.locator("#attached")
        ).to_contain_text(json.loads(files[name])["name"] if name.endswith(".json") else name)


@pytest.mark.firefox
def test_back_keeps_even_a_large_file(visit, page, editor):
    large = NETWORK.replace(b"[PIPES]", b"; A remark.\n" * 100_000 + b"[PIPES]")
    drop(page, {"town.inp": large, "sizes.csv": CATALOG})
    page.get_by_label("Min pressure", exact=True).fill("20")
    page.get_by_label("Evaluations").fill("100")
    visit.run_form()
    page.go_back()
    expect(page.locator("#attached")).to_contain_text("town.inp")
    expect(page.locator("#editor-faults")).to_be_empty()
    visit.run_form()


@pytest.mark.parametrize("example", ["Town water mains", "Cantilever tube"])
def test_a_new_network_keeps_the_catalogue(page, editor, example):
    page.get_by_role("button", name=example).click()
    for files in ({"sizes.csv": CATALOG}, {"town.inp": NETWORK}, {"city.inp": NETWORK}):
        drop(page, files)
        assert json.loads(editor.input_value())["problem"]["catalog"] == "sizes.csv"
    expect(page.locator("#editor-faults")).to_be_empty()


def test_of_two_files_for_one_place_the_other_is_named_and_can_be_used(page, editor):
    drop(page, {"town.inp": NETWORK, "city.inp": NETWORK, "pvc.csv": CATALOG, "iron.csv": CATALOG})
    for name in ("city.inp", "iron.csv"):
        expect(page.locator("#attached")).to_contain_text("Not used")
        expect(listed(page, name)).to_contain_text("Not used")
        listed(page, name).get_by_role("button", name="Use as").first.click()
    problem = json.loads(editor.input_value())["problem"]
    assert (problem["network"], problem["catalog"]) == ({"inp_file": "city.inp"}, "iron.csv")
    expect(listed(page, "pvc.csv")).to_contain_text("Not used")
    page.get_by_role("button", name="Remove pvc.csv").click()
    page.reload()
    expect(page.locator("#attached li")).to_have_count(3)

    choose_files(page, {"a.json": b'{"problem": "zdt1"}', "b.json": b'{"problem": "zdt2"}'})
    expect(page.locator("#file-faults")).to_contain_text("b.json was not used")
    choose_files(page, {"Runs.csv": RUNS, "runs.csv": CATALOG})
    expect(page.locator("#file-faults")).to_contain_text("runs.csv was not used")


@pytest.mark.parametrize("step", [1, -1])
def test_earlier_results_are_taken_before_or_after_their_spec(visit, page, editor, step):
    too_tall = b"20;99;1;2;700;30;20;\r\n"
    for files in [{"job.json": json.dumps(SINK).encode()}, {"march.csv": RUNS + too_tall}][::step]:
        drop(page, files)
    expect(page.locator("#start")).to_contain_text("6 results and 1 design to run first")
    expect(page.locator("#start")).to_contain_text(
        "Left out, as outside the problem's bounds or options: row 10"
    )
    page.locator("[id='problem.variables[1].upper']").fill("100")
    expect(page.locator("#start")).to_contain_text("7 results")
    job = visit.run_form()
    assert len(visit.get(f"jobs/{job['id']}/trials?status=given")["items"]) == 7
    visit.discard(job)


def test_faults_in_earlier_results_name_their_rows(visit, page, editor):
    visit.refusals.add(422)
    editor.fill(json.dumps(SINK))
    drop(page, {"march.csv": RUNS.replace(b"45,16", b"").replace(b"38,85", b"warm")})
    expect(page.locator("#start .fault")).to_contain_text(["Row 4", "Row 5"])
    visit.button("Run job").click()
    expect(page.locator("#verdict")).to_contain_text("2 things")
    expect(page.locator("#start")).to_be_focused()
    drop(page, {"march.csv": RUNS})
    expect(page.locator("#start")).to_contain_text("6 results")
    choose_files(page, {"march.csv": b"\r\n"})
    expect(page.locator("#file-faults")).to_contain_text("march.csv was not used. It is empty.")
    visit.button("Remove march.csv").click()
    expect(page.locator("#start")).to_be_hidden()
    assert json.loads(editor.input_value()) == SINK


def test_results_catalogues_and_tables_are_told_apart(page, editor):
    page.get_by_role("button", name="Finned heat sink").click()
    drop(page, {"sizes.csv": CATALOG, "march.csv": RUNS})
    expect(listed(page, "sizes.csv")).to_contain_text("Not used")
    assert json.loads(editor.input_value())["start_from"] == {"csv_file": "march.csv"}

    # These results have just the headings of a catalogue.
    variables = [{"name": "diameter", "lower": 0, "upper": 500}]
    editor.fill(
        json.dumps({"problem": {"type": "external", "variables": variables, "objectives": ["unit_cost"]}})
    )
    drop(page, {"tubes.csv": CATALOG})
    expect(listed(page, "tubes.csv")).to_contain_text("Earlier results")

    editor.fill((EXAMPLES / "knapsack.json").read_text())
    drop(page, {"my projects.csv": (EXAMPLES / "knapsack-projects.csv").read_bytes()})
    listed(page, "my projects.csv").get_by_role("button", name="Use as table “projects”").click()
    expect(page.locator("#editor-faults")).to_be_empty()
    assert "start_from" not in json.loads(editor.input_value())
