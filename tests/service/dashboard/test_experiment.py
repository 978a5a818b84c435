import json

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import AWKWARD

LABEL = AWKWARD[:24]
SPEC = {
    "name": "Compared in a browser",
    "problems": ["zdt1", "zdt2"],
    "algorithms": ["nsga2", {"name": "nsga2", "population_size": 10, "label": LABEL}],
    "runs": 5,
    "stop": {"generations": 30},
    "indicators": ["hypervolume", "igd"],
    "seed": 1,
}


@pytest.mark.firefox
def test_an_experiment_file_gives_a_table_plots_and_exports(visit, page, tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(SPEC), encoding="utf-16")
    page.goto("/dashboard/new")
    expect(visit.button("Run job")).to_be_enabled()
    page.locator("#files").set_input_files(tmp_path / "study.json")
    expect(visit.button("Run experiment")).to_be_visible()
    path = f"experiments/{visit.run_form('experiments')['id']}"
    expect(page.locator("#status")).to_contain_text("Succeeded")

    expect(page.get_by_label("Problem", exact=True)).to_have_value("zdt1")
    page.get_by_label("Indicator", exact=True).select_option("igd")
    rows = [row for row in visit.get(f"{path}/table")["rows"] if row["indicator"] == "igd"]
    assert [row["verdict"] for row in rows] == [None, "-", None, "-"]
    expect(page.get_by_role("img", name="worse")).to_have_count(2)
    expect(page.locator("#notices")).to_be_empty()
    shown = [float(text.split()[0]) for text in page.locator("#table tbody td").all_inner_texts()]
    assert shown == pytest.approx([row["mean"] for row in rows], rel=1e-3)
    expect(page.locator("#boxes .xtick")).to_have_text(["nsga2", LABEL])
    expect(page.locator("#boxes .point")).to_have_count(10)
    expect(page.locator("#curves .legendtext")).to_have_text(["nsga2", LABEL])

    page.get_by_label("Holm").check()
    latex = visit.api.get(f"{path}/table?format=latex&correction=holm").content
    assert visit.download("Download LaTeX") == latex
    visit.assert_fits_a_phone()
    page.goto("/dashboard/experiments")
    expect(page.locator("#experiments")).to_contain_text(SPEC["name"])


def test_runs_without_a_value_are_not_called_failures(visit, page):
    problem = {
        "type": "formula",
        "variables": [{"name": "a", "lower": 0, "upper": 1}],
        "objectives": ["a", "1 - a"],
        "constraints": ["a >= 2"],
    }
    spec = {"problems": [problem], "algorithms": ["nsga2"], "runs": 2, "stop": {"generations": 2}}
    spec["indicators"] = ["spacing"]
    page.goto(f"/dashboard/experiments/{visit.finish(spec, 'experiments')}")
    expect(page.locator("#notices")).to_contain_text("It found no feasible design.")
    expect(page.locator("#notices")).not_to_contain_text("failed")
    for chart in ("#boxes", "#curves"):
        expect(page.locator(chart)).to_contain_text("No values to plot.")


def test_one_lucky_run_among_infeasible_ones_is_not_in_bold(visit, page):
    spec = {
        "problems": [{"type": "benchmark", "name": "mw1", "reference_front": [[0, 0]]}],
        "algorithms": [
            {"label": "steady", "fronts": {"mw1": [[[0, 2]], [[0, 2]]]}},
            {"label": "lucky", "fronts": {"mw1": [[[0, 1]], []]}},
        ],
        "runs": 2,
        "indicators": ["igd"],
    }
    page.goto(f"/dashboard/experiments/{visit.finish(spec, 'experiments')}")
    expect(page.locator("#table td.best")).to_contain_text("2.000e+0")
