"""Finding a job or an experiment again, and reading all of its labels."""

import pytest
from playwright.sync_api import expect

from paretoforge.algorithms import ALGORITHMS
from tests.service.dashboard.visiting import ZDT1

PUBLISHED = [
    *("NSGA-II", "NSGA II", "nsgaii", "NSGA-III", "AR-NSGA-III", "NSGA-III-OSTWS", "AGE-MOEA-II", "SPEA2"),
    *("MOEA/D", "MOEA/D-SBX", "MOEA/D-DE", "MOPSO-CD", "DDEA+NS", "Two_Arch2", "MaOEA/DCE", "SPEA/R"),
]


@pytest.fixture
def serve_jobs(visit, page):
    """Answers the list with altered copies of a real job, since a test cannot choose IDs."""
    job = visit.get(f"jobs/{visit.finish(ZDT1 | {'stop': {'generations': 1}})}")

    def serve(entries):
        items = [
            job | {"id": job_id, "name": name, "spec": job["spec"] | {"algorithm": {"name": algorithm}}}
            for job_id, name, algorithm in entries
        ]
        page.route("**/v1/jobs?*", lambda route: route.fulfill(json={"items": items, "next": None}))
        page.goto("/")

    return serve


@pytest.mark.firefox
def test_a_search_matches_what_is_shown_or_a_pasted_id(visit, page, serve_jobs):
    serve_jobs(
        [
            ("aaaaaaaaaaaaaaaa", "Bridge 42", "nsga2"),
            ("42bbbbbbbbbbbb42", "Église", "nsga3"),
            ("cccccccccccccc42", None, "moead"),
            ("dddddddddddddddd", "As NSGA-III does", "ibea"),
        ]
    )
    for query, names in {
        "42": ["Bridge 42"],
        "42bbbbbbbbbbbb42": ["Église"],
        "NSGA-II": ["Bridge 42"],
        "42bbbbbb": ["Église"],
        "ccc": ["zdt1 · cccccccc"],
        "NSGA-III": ["Église", "As NSGA-III does"],
        f"{visit.url}/dashboard/jobs/aaaaaaaaaaaaaaaa": ["Bridge 42"],
        "eglise succeeded ZDT1": ["Église"],
        "+": [],
    }.items():
        page.get_by_role("searchbox").fill(query)
        expect(page.locator("#jobs tbody a")).to_have_text(names)


def test_an_algorithm_is_found_by_its_published_name(page, serve_jobs):
    serve_jobs([(f"{at:016}", f"Run {at}", name) for at, name in enumerate(ALGORITHMS)])
    for name in PUBLISHED:
        page.get_by_role("searchbox").fill("nothing")
        expect(page.locator("#no-match")).to_be_visible()
        page.get_by_role("searchbox").fill(name)
        expect(page.get_by_role("cell", name=ALGORITHMS.canonical(name), exact=True)).to_be_visible()


@pytest.mark.firefox
def test_back_returns_to_the_same_place_in_the_list(visit, page, serve_jobs):
    visit.refusals.add(404)
    serve_jobs([(f"{at:016}", f"Run {at}", "nsga2") for at in range(120)])
    page.get_by_role("searchbox").fill("run")
    page.get_by_label("Filter by status").select_option("succeeded")
    visit.button("Show more jobs").click()
    link = page.get_by_role("link", name="Run 80", exact=True)
    link.scroll_into_view_if_needed()
    top = link.bounding_box()["y"]
    link.click()
    page.wait_for_url("**/dashboard/jobs/*")
    page.go_back()
    expect(link).to_be_focused()
    assert link.bounding_box()["y"] == pytest.approx(top, abs=2)
    expect(page.locator("#jobs tbody tr")).to_have_count(100)
    expect(page.get_by_role("searchbox")).to_have_value("run")
    expect(page.get_by_label("Filter by status")).to_have_value("succeeded")


def test_experiments_have_their_own_list_and_start(visit, page):
    page.goto("/")
    page.get_by_role("navigation").get_by_role("link", name="Experiments").click()
    page.get_by_role("link", name="New experiment").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("New experiment")
    for name in ("zdt3", "dtlz2", "auto"):
        visit.button(f"Remove {name}").click()
    page.get_by_label("Problems on offer").select_option("zdt2")
    visit.button("Add a problem").click()
    page.get_by_label("Runs").fill("2")
    page.get_by_label("Evaluations").fill("300")
    experiment = visit.run_form("experiments")
    assert [problem["name"] for problem in experiment["spec"]["problems"]] == ["zdt1", "zdt2"]
    assert [algorithm["name"] for algorithm in experiment["spec"]["algorithms"]] == ["nsga2", "moead"]

    expect(page.locator("#status")).to_contain_text("Succeeded")
    page.get_by_label("Problem", exact=True).select_option("zdt2")
    page.get_by_role("navigation").get_by_role("link", name="Experiments").click()
    page.get_by_role("searchbox").fill("MOEA/D")
    expect(page.locator(f"tr[data-id='{experiment['id']}']")).to_be_visible()
    page.go_back()
    expect(page.get_by_label("Problem", exact=True)).to_have_value("zdt2")
    visit.button("Delete").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    page.wait_for_url("**/dashboard/experiments")


def test_long_labels_can_be_read_in_full(visit, page):
    labels = [f"A label that differs only at its very end, {end}" for end in ("one", "two", "three", "four")]
    name = "A long name " * 12 + "and its end"
    spec = {
        "name": name,
        "problems": [{"type": "benchmark", "name": "zdt1", "label": labels[0]}],
        "algorithms": [{"label": label, "fronts": {labels[0]: [[[0, 2]]]}} for label in labels],
        "runs": 1,
    }
    experiment_id = visit.finish(spec, "experiments")
    page.goto(f"/dashboard/experiments/{experiment_id}")
    expect(page.locator("#boxes .xtick")).to_have_count(4)
    assert len(set(page.locator("#boxes .xtick").all_text_contents())) == 4
    expect(page.locator("#chart-key li")).to_have_text(labels)
    visit.assert_fits_a_phone()

    page.goto("/dashboard/experiments")
    row = page.locator(f"tr[data-id='{experiment_id}']")
    row.get_by_text("4 algorithms").press("Enter")
    expect(row.get_by_text(labels[3])).to_be_visible()
    visit.assert_fits_a_phone()
    row.get_by_role("button", name="Delete").click()
    expect(page.get_by_role("dialog")).to_contain_text(name)
