"""What needs no browser."""

import re
import subprocess
import sys

import httpx
import pytest


@pytest.mark.parametrize(
    "path",
    ["/", "/dashboard/experiments", "/dashboard/new", "/dashboard/jobs/a", "/dashboard/experiments/%22%3E"],
)
def test_a_page_runs_only_the_services_own_script_files(service_url, path):
    response = httpx.get(service_url + path)
    policy = response.headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self';" in policy
    assert "unsafe-eval" not in policy
    (script,) = re.findall(r'<script type="module" src="([^"]+)"></script>', response.text)
    assert response.text.count("<script") == 1
    assert "javascript" in httpx.get(service_url + script).headers["Content-Type"]


def test_plotly_is_served_without_being_imported():
    script = """
import sys, flask
from paretoforge_service.dashboard import blueprint
app = flask.Flask("test")
app.register_blueprint(blueprint)
assert b"plotly.js" in app.test_client().get("/dashboard/plotly.min.js").data[:100]
assert "plotly" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
