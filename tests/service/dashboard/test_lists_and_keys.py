import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import AWKWARD, EXTERNAL, ZDT1, Visit, troubled
from tests.support.processes import Api


@pytest.mark.firefox
def test_the_list_is_live_and_filters_cancels_and_deletes(visit, page):
    page.goto("/")
    name = f"Listed {AWKWARD}"
    job_id = visit.submit(troubled(delay=0.1) | {"name": name})
    row = page.locator(f"tr[data-id='{job_id}']")
    expect(row.get_by_role("link")).to_have_text(name)
    expect(row).to_contain_text("Running")
    visit.assert_fits_a_phone()
    row.get_by_role("button", name="Cancel").click()
    visit.button("Cancel job").click()
    expect(row).to_contain_text("Cancelled")

    page.get_by_role("searchbox").fill("listed TROUBLED")
    expect(page.locator("#jobs tbody tr")).to_have_count(1)
    page.get_by_label("Filter by status").select_option("failed")
    visit.button("Clear the filters").click()
    row.get_by_role("button", name="Delete").press("Enter")
    page.keyboard.press("Escape")
    assert visit.api.get(f"jobs/{job_id}").status_code == 200
    row.get_by_role("button", name="Delete").press("Enter")
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)
    assert visit.api.get(f"jobs/{job_id}").status_code == 404


@pytest.mark.parametrize("kind", ["job", "experiment"])
@pytest.mark.parametrize("is_list", [True, False])
def test_cancel_asks_first(visit, page, kind, is_list):
    spec = troubled(delay=0.1)
    if kind == "experiment":
        spec = {"problems": [spec["problem"]], "algorithms": ["nsga2"], "runs": 1, "stop": spec["stop"]}
    record_id = visit.submit(spec | {"name": AWKWARD}, f"{kind}s")
    listing = "/" if kind == "job" else "/dashboard/experiments"
    page.goto(listing if is_list else f"/dashboard/{kind}s/{record_id}")
    place = page.locator(f"tr[data-id='{record_id}']" if is_list else "#record")
    place.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("dialog")).to_contain_text(f"Cancel “{AWKWARD}”? ID {record_id}")
    page.keyboard.press("Enter")
    assert not visit.get(f"{kind}s/{record_id}?wait=0.3")["finished_at"]
    place.get_by_role("button", name="Cancel").click()
    visit.button(f"Cancel {kind}").click()
    expect(place).to_contain_text("Cancelled")


def test_rows_stay_under_a_pointer_that_aims_at_a_button(visit, page):
    aimed_at = visit.submit({"problem": EXTERNAL})
    page.goto("/")
    page.locator(f"tr[data-id='{aimed_at}']").get_by_role("button", name="Cancel").hover()
    newer = visit.submit({"problem": EXTERNAL})
    for _ in range(2):
        with page.expect_response("**/v1/jobs?*"):
            pass
    page.mouse.down()
    page.mouse.up()
    visit.button("Cancel job").click()
    rows = page.locator("#jobs tbody tr")
    expect(rows.nth(0)).to_have_attribute("data-id", newer)
    expect(rows.nth(0)).to_contain_text("Waiting")
    expect(rows.nth(1)).to_contain_text("Cancelled")
    visit.api.delete(f"jobs/{newer}")


@pytest.mark.firefox
def test_a_key_is_asked_for_once_and_goes_with_downloads(browser, worker_redis_url, tmp_path):
    key = "a-key-for-the-dashboard-test"
    # Each browser must find an empty list.
    owner = browser.browser_type.name
    with (
        Api(tmp_path, worker_redis_url, api_keys=f"{owner}:{key}") as api,
        Visit(browser, api.url, key) as visit,
    ):
        page = visit.page
        visit.refusals.add(401)
        page.goto("/")
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#key-fault")).to_contain_text("not one of the service's")
        page.get_by_label("API key").fill(f" {key} ")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Run your first job").click()
        expect(page.locator("#snippet")).to_contain_text("Bearer $PARETOFORGE_API_KEY")
        assert key not in page.content()

        job_id = visit.open_finished(ZDT1)
        assert visit.download("Download CSV") == visit.api.get(f"jobs/{job_id}/result?format=csv").content

        # One tab has the key to itself but is away, and one remembers it.
        away, open_tab = page.context.new_page(), page.context.new_page()
        for tab in (away, open_tab):
            tab.goto(f"/dashboard/jobs/{job_id}")
            tab.get_by_label("API key").fill(key)
            tab.get_by_label("Remember it").set_checked(tab is open_tab)
            tab.keyboard.press("Enter")
            expect(tab.locator("#record")).to_be_visible()
        away.goto("/healthz")
        visit.button("Forget key").click()
        expect(page.get_by_label("API key")).to_be_visible()
        away.go_back()
        for tab in (away, open_tab):
            expect(tab.get_by_label("API key")).to_be_visible()
            expect(tab.locator("#record")).to_be_hidden()
            assert key not in tab.evaluate("JSON.stringify([sessionStorage, localStorage])")
