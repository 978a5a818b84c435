"""What the browser still holds of a person's work once they have left."""

import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import Visit, choose_files
from tests.support.processes import Api

FILES = {"secret-small.csv": b"a,b\n1,2\n", "secret-large.csv": b"a,b\n" + b"1,2\n" * 200_000}
NAMES_ON_DISK = """() => new Promise((resolve) => {
  indexedDB.open("paretoforge").onsuccess = ({ target }) => {
    const request = target.result.transaction("files").objectStore("files").getAll();
    request.onsuccess = () => resolve(request.result.map(({ key }) => key));
  };
})"""


@pytest.mark.firefox
def test_forget_key_takes_the_files_and_specs_of_every_tab(browser, worker_redis_url, tmp_path):
    key = "a-key-for-the-dashboard-test"

    def sign_in(tab):
        tab.get_by_label("API key").fill(key)
        tab.keyboard.press("Enter")
        expect(tab.locator("#submit")).to_be_enabled()

    with (
        Api(tmp_path, worker_redis_url, api_keys=f"leaver:{key}") as api,
        Visit(browser, api.url, key) as visit,
    ):
        visit.refusals.add(401)
        page, other = visit.page, visit.page.context.new_page()
        for tab in (other, page):
            tab.goto("/dashboard/new")
            sign_in(tab)
            tab.locator("#name").fill("A secret that is set aside")
            tab.get_by_role("button", name="Town water mains").click()
            tab.locator("#name").fill("A secret draft")
            choose_files(tab, FILES)
            expect(tab.locator("#attached li")).to_have_count(2)
            tab.reload()
            expect(tab.locator("#attached li")).to_have_count(2)
        # A small file is never there, so it goes with its tab.
        assert page.evaluate(NAMES_ON_DISK) == ["secret-large.csv"] * 2
        page.get_by_label("Evaluations").fill("30")
        job = visit.run_form()

        other.get_by_role("button", name="Forget key").click()
        for tab in (other, page):
            expect(tab.get_by_label("API key")).to_be_visible()
        page.evaluate("history.back()")
        expect(page.locator("#editor")).to_be_attached()
        for tab in (other, page):
            sign_in(tab)
            assert "secret" not in tab.content() + tab.evaluate("JSON.stringify(sessionStorage)")
        assert page.evaluate(NAMES_ON_DISK) == []
        visit.discard(job)
