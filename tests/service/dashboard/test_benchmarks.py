"""A benchmark with constraints, from the menu to its result."""

import json

from playwright.sync_api import expect

from tests.service.dashboard.visiting import ZDT1


def test_a_constrained_benchmark_runs_from_the_menu(visit, page, editor):
    editor.fill(json.dumps(ZDT1))
    page.get_by_label("Problem", exact=True).select_option("mw7")
    job = visit.run_form()
    assert job["spec"]["problem"] == {
        "type": "benchmark",
        "name": "mw7",
        "n_objectives": 2,
        "n_variables": 15,
    }
    expect(page.locator("#status")).to_contain_text("Succeeded")
    expect(page.locator("#design")).to_contain_text("g2")
    assert visit.get(f"jobs/{job['id']}/result")["feasible"]
    assert len(visit.get(f"jobs/{job['id']}/reference-front")["f"]) == 1000
