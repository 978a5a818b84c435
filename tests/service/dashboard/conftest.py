import pytest
from playwright.sync_api import expect

from tests.service.dashboard.visiting import PATIENCE_MILLISECONDS, Visit
from tests.support.browser import CHROMIUM, FIREFOX, chromium, firefox

_BROWSERS = {"chromium": (CHROMIUM, chromium), "firefox": (FIREFOX, firefox)}


def pytest_generate_tests(metafunc):
    """Every journey is made in Chromium, and one marked `firefox` in Firefox too."""
    if "browser" in metafunc.fixturenames:
        is_marked = metafunc.definition.get_closest_marker("firefox")
        names = ["chromium", "firefox"] if is_marked else ["chromium"]
        metafunc.parametrize("browser", names, indirect=True, scope="module")


@pytest.fixture(scope="module")
def browser(request):
    program, launch = _BROWSERS[request.param]
    if not program:
        pytest.skip(f"The dashboard's journeys need `{request.param}` on PATH.")
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with launch() as running:
        yield running


@pytest.fixture
def visit(browser, service_url):
    with Visit(browser, service_url) as visiting:
        yield visiting


@pytest.fixture
def page(visit):
    return visit.page


@pytest.fixture
def editor(visit):
    return visit.open_editor()
