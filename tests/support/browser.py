"""The machine's own Chromium and Firefox, for tests and benchmarks. Nothing is downloaded."""

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")

_ARGUMENTS = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
)

_PREFERENCES = {
    # Playwright turns off updates and telemetry. Without DNS, nothing else in Firefox finds a host either.
    "network.captive-portal-service.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.trr.mode": 5,
    # Asking for /favicon.ico on a page of the API would count as a breach of its content security policy.
    "browser.chrome.site_icons": False,
    # Scroll bars take no width, as in Chromium without a window.
    "ui.useOverlayScrollbars": 1,
}

#: Where each running Firefox saves files. Playwright does not hear of those that a script makes there.
DOWNLOADS: dict[Browser, Path] = {}


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=CHROMIUM, args=_ARGUMENTS) as browser,
    ):
        yield browser


@contextlib.contextmanager
def firefox() -> Iterator[Browser]:
    """Mozilla's own build, driven through WebDriver BiDi. Playwright's usual one is a patched download."""
    with (
        tempfile.TemporaryDirectory() as downloads,
        sync_playwright() as playwright,
        playwright.firefox.launch(
            channel="moz-firefox",
            executable_path=FIREFOX,
            firefox_user_prefs=dict(_PREFERENCES),
            downloads_path=downloads,
        ) as browser,
    ):
        DOWNLOADS[browser] = Path(downloads)
        yield browser
