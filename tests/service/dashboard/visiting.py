"""A browser tab on the dashboard that fails its test on anything a page must never do."""

import json
import re
from pathlib import Path

import httpx
from playwright.sync_api import expect

from tests.support.browser import DOWNLOADS
from tests.support.processes import until

PATIENCE_MILLISECONDS = 60_000
EXAMPLES = Path(__file__).parents[3] / "examples"
#: Text that HTML, Plotly, a shell or Python would each read as more than text.
AWKWARD = """<b>é</b> &amp; %{x} '$(echo hi)' `id` "\\n"""

ZDT1 = {"problem": "zdt1", "algorithm": "nsga2", "stop": {"generations": 60}, "seed": 1}
EXTERNAL = {
    "type": "external",
    "variables": [{"name": "a", "lower": 0, "upper": 1}],
    "objectives": ["p", "q"],
}

_REPORT_VIOLATIONS = (
    "addEventListener('securitypolicyviolation', (event) => console.error(event.violatedDirective))"
)


def troubled(**parameters):
    problem = {"type": "plugin", "name": "troubled", "parameters": parameters}
    return {"problem": problem, "algorithm": "nsga2", "stop": {"generations": 2000}, "seed": 1}


def choose_files(page, files):
    given = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
    page.locator("#files").set_input_files(given)


def retype(field, text):
    """In Firefox, `fill` adds to what a number field holds."""
    field.clear()
    field.press_sequentially(text)


def _take_saved_file(folder):
    """Firefox holds the name with an empty file while it writes to a `.part`."""

    def whole_files():
        files = list(folder.iterdir())
        is_writing = any(file.suffix == ".part" for file in files)
        return [] if is_writing else [file for file in files if file.stat().st_size]

    until(whole_files)
    [file] = whole_files()
    content = file.read_bytes()
    file.unlink()
    return content


def request_shown(page):
    """What the New job page would send."""
    return json.loads(page.locator("#snippet").text_content().partition("<<'SPEC'")[2].removesuffix("SPEC\n"))


class Visit:
    def __init__(self, browser, url, key=None):
        self.url = url
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.api = httpx.Client(base_url=f"{url}/v1", headers=headers, timeout=60)
        #: Statuses that the test expects. The browser logs every refusal as an error.
        self.refusals = set()
        #: Whether the test breaks connections, which the browser logs too.
        self.has_bad_link = False
        self._complaints = []
        self._downloads = DOWNLOADS.get(browser)
        self._context = browser.new_context(base_url=url, viewport={"width": 1400, "height": 1000})
        self._context.set_default_timeout(PATIENCE_MILLISECONDS)
        self._context.add_init_script(_REPORT_VIOLATIONS)
        self._context.on("request", self._check_host)
        self._context.on("console", self._check_message)
        self._context.on("weberror", lambda thrown: self._complaints.append(thrown.error.stack))
        self.page = self._context.new_page()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._context.close()
        self.api.close()
        assert not self._complaints, self._complaints

    def submit(self, spec, kind="jobs"):
        response = self.api.post(kind, json=spec)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def discard(self, job):
        """Delete a job whose page may still be asking for it."""
        self.refusals.add(404)
        self.api.delete(f"jobs/{job['id']}")

    def finish(self, spec, kind="jobs"):
        record_id = self.submit(spec, kind)
        while not self.get(f"{kind}/{record_id}?wait=20")["finished_at"]:
            pass
        return record_id

    def get(self, path):
        return self.api.get(path).raise_for_status().json()

    def open_finished(self, spec):
        """Run a job, and open its page once that has settled."""
        job_id = self.finish(spec)
        self.page.goto(f"/dashboard/jobs/{job_id}")
        expect(self.page.locator("#design-title")).to_contain_text(re.compile(r"Design \d"))
        expect(self.page.locator("#design")).to_have_attribute("aria-busy", "false")
        return job_id

    def open_editor(self):
        self.page.goto("/dashboard/new")
        expect(self.page.locator("#examples [aria-pressed=true]")).to_be_visible()
        return self.page.get_by_label("Spec", exact=True)

    def run_form(self, kind="jobs"):
        """Submit the New job page, and give the record that it made."""
        self.page.locator("#submit").click()
        self.page.wait_for_url(f"**/dashboard/{kind}/*")
        return self.get(f"{kind}/{self.page.url.rpartition('/')[2]}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def download(self, name):
        if self._downloads:
            self.button(name).click()
            return _take_saved_file(self._downloads)
        with self.page.expect_download() as saved:
            self.button(name).click()
        return saved.value.path().read_bytes()

    def drag(self, start, end):
        """Across the plot, between two points given as shares of its width and height."""
        self.page.mouse.move(*self.in_plot(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.in_plot(*end), steps=3)
        self.page.mouse.up()

    def in_plot(self, across, down):
        self.page.locator("#plot").scroll_into_view_if_needed()
        box = self.page.locator("#plot").bounding_box()
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def picture(self):
        """The designs as the plot has drawn them."""
        expect(self.page.locator("#plot")).to_have_attribute("aria-busy", "false")
        return self.page.locator("#plot canvas").nth(1).evaluate("(canvas) => canvas.toDataURL()")

    def assert_fits_a_phone(self):
        self.page.set_viewport_size({"width": 360, "height": 720})
        expect(self.page.locator("html")).to_have_js_property("scrollWidth", 360)

    def _check_host(self, request):
        if not request.url.removeprefix("blob:").startswith((f"{self.url}/", "data:")):
            self._complaints.append(f"A request went to {request.url}.")

    def _check_message(self, message):
        is_expected = any(f"a status of {status} " in message.text for status in self.refusals)
        is_broken_link = self.has_bad_link and "net::ERR_" in message.text
        if message.type == "error" and not (is_expected or is_broken_link):
            self._complaints.append(f"{message.text} ({message.location['url']})")
