import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from paretoforge.experiments import load_experiment
from paretoforge.specs.job import load_spec
from tests.service.dashboard.visiting import AWKWARD, EXAMPLES, ZDT1, choose_files, request_shown


@pytest.mark.firefox
def test_every_example_is_valid_and_the_first_runs(visit, page, editor):
    for example in reversed(page.locator("#examples button").all()):
        example.click()
        spec = request_shown(page)
        (load_experiment if "problems" in spec else load_spec)(spec)
    assert visit.run_form()["name"] == spec["name"]
    expect(page.locator("#status")).to_contain_text("Succeeded")
    expect(page.locator("#design")).to_contain_text("yielding")
    page.get_by_role("link", name="Edit a copy").click()
    page.wait_for_url("**/dashboard/new")
    assert json.loads(editor.input_value()) == spec
    visit.assert_fits_a_phone()


def test_options_come_from_the_catalogue_and_errors_appear_beside_them(visit, page, editor):
    visit.refusals.add(422)
    editor.fill(json.dumps(ZDT1 | {"indicators": ["igd", {"name": "hypervolumn"}]}, indent=2))
    page.get_by_label("Algorithm", exact=True).select_option("moead")
    neighbors = page.get_by_label("Neighbors")
    neighbors.fill("-3")
    page.get_by_label("Normalize").select_option("No")
    visit.button("Run job").click()
    expect(neighbors).to_be_focused()
    expect(neighbors).to_have_accessible_description(re.compile("got -3"))

    page.locator("#editor-faults button").click()
    assert "hypervolumn" in editor.evaluate("(box) => box.value.slice(box.selectionStart, box.selectionEnd)")
    neighbors.fill("7")
    editor.fill(editor.input_value().replace("hypervolumn", "hypervolume"))
    algorithm = visit.run_form()["spec"]["algorithm"]
    assert (algorithm["name"], algorithm["neighbors"], algorithm["normalize"]) == ("moead", 7, False)


def test_a_spec_that_would_be_misread_is_refused(page, editor):
    for text, message in {
        '{"problem": "zdt1",}': "Line 1",
        '{"stop": {"seconds": 1, "seconds": 2}}': '"seconds" appears twice',
        '{"problem": "zdt1", "seed": 9007199254740993}': "cannot hold a seed",
        '{"problem": "zdt1", "archive_size": 1e999}': "archive_size: A browser cannot hold the number 1e999",
        '{"problem": {"variables": [{}, {"lower": -1E+400}]}}': "problem.variables[1].lower: A browser",
        '{"problems": [{"values": [1, -9007199254740993]}]}': "problems[0].values[1]: A browser",
        '{"stop": {"seconds": 1e-999}}': "stop.seconds: A browser",
        "[]": "must be an object",
    }.items():
        editor.fill(text)
        expect(page.locator("#editor-faults")).to_contain_text(message)
        expect(page.locator("#submit")).to_be_disabled()
    choose_files(page, {"sizes.xlsx": b"PK\3\4\0\0", "job.json": b'{"archive_size": 1e999}'})
    expect(page.locator("#file-faults")).to_contain_text("job.json was not used")
    expect(page.locator("#file-faults")).to_contain_text("sizes.xlsx was not used")


def test_large_numbers_are_sent_as_written_or_refused(visit, page, editor):
    visit.refusals.add(422)
    editor.fill(
        '{"name": "1e999", "problem": "zdt1", "stop": {"generations": 2}, "reference_front": [[0.0e5, 1e20]]}'
    )
    page.get_by_label("Seconds").fill("1e999")
    visit.button("Run job").click()
    expect(page.get_by_label("Seconds")).to_have_accessible_description(re.compile("1e999"))
    page.get_by_label("Seconds").fill("")
    page.reload()
    expect(page.get_by_label("Name", exact=True)).to_have_value("1e999")
    assert visit.run_form()["spec"]["reference_front"] == [[0, 1e20]]

    visit.button("Extend").click()
    for total in ("1e999", "9007199254740993"):
        page.get_by_label("Evaluations in all").clear()
        page.keyboard.type(total)
        expect(page.locator("#total:invalid")).to_be_visible()


@pytest.mark.firefox
def test_a_network_reads_the_same_in_any_encoding(visit, page, editor):
    network = (EXAMPLES / "village.inp").read_text().replace("Church", "Église")
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"):
        choose_files(page, {f"{encoding}.inp": network.encode(encoding)})
        expect(page.locator("#attached")).to_contain_text(f"{encoding}.inp")
        guess = {"encoding": "windows-1252", "encoding_guessed": True} if encoding == "latin-1" else {}
        assert request_shown(page)["problem"]["network"] == {"inp": network} | guess
    expect(page.locator("#editor-faults")).to_contain_text("Drop catalog.csv")

    choose_files(page, {"sizes.csv": (EXAMPLES / "village-catalog.csv").read_text().encode("utf-16")})
    expect(page.locator("#editor-faults")).to_be_empty()
    page.get_by_label("Min pressure").fill("20")
    page.get_by_label("Evaluations").fill("300")
    problem = visit.run_form()["spec"]["problem"]
    assert (problem["network"]["inp"], problem["min_pressure"]) == (network, 20)


def drop(page, paths):
    files = {path.name: path.read_text(encoding="utf-8-sig") for path in paths}
    transfer = page.evaluate_handle(
        """(files) => {
            const transfer = new DataTransfer();
            for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
            return transfer;
        }""",
        files,
    )
    page.locator("#drop").dispatch_event("drop", {"dataTransfer": transfer})
    return files


@pytest.mark.firefox
def test_a_spec_can_be_dropped_with_its_earlier_results(visit, page, editor):
    drop(page, [EXAMPLES / "heat-sink" / name for name in ("job.json", "earlier-runs.csv")])
    expect(page.get_by_label("Evaluations")).to_have_value("60")
    assert visit.run_form()["spec"]["start_from"]["f"][0] == [280.8, 49.86]


def test_a_spec_can_be_dropped_with_the_files_that_it_names(visit, page, editor):
    files = drop(page, EXAMPLES.glob("village*"))
    expect(page.get_by_label("Design hour")).to_have_value("8")
    page.get_by_label("Evaluations").fill("300")
    assert visit.run_form()["spec"]["problem"]["network"]["inp"] == files["village.inp"]


@pytest.mark.parametrize(("language", "program"), [("curl", "sh"), ("Python", sys.executable)])
def test_the_code_shown_submits_the_same_request(visit, page, editor, language, program):
    if language == "curl" and not shutil.which("curl"):
        pytest.skip("curl is not on PATH.")
    spec = ZDT1 | {"name": f"{AWKWARD} true", "algorithm": {"name": "moead", "normalize": False}}
    editor.fill(json.dumps(spec))
    page.get_by_label(language).check()
    code = page.locator("#snippet").text_content()
    subprocess.run([program, "-c", code], check=True, env=os.environ | {"no_proxy": "127.0.0.1"})
    job = visit.get("jobs?limit=1")["items"][0]
    assert (job["name"], job["spec"]["algorithm"]["normalize"]) == (spec["name"], False)
    visit.api.delete(f"jobs/{job['id']}")
