"""The walk-throughs for a rehabilitation and for a schedule work as they stand."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.e2e.test_docs import ROOT, blocks
from tests.support.processes import environment


@pytest.mark.parametrize(
    ("page", "town", "stem", "exported"),
    [
        ("rehabilitation.md", "old-town", "plan", "145"),
        ("pump-schedules.md", "hillside", "schedule", "AT TIME"),
    ],
)
def test_the_commands_lead_to_a_file_and_a_report(page, town, stem, exported, service_url, tmp_path):
    page = ROOT / "docs" / "guides" / page
    examples = shutil.copytree(ROOT / "examples", tmp_path / "examples")
    spec = json.loads((examples / f"{town}.json").read_text())
    _, shown = next(blocks(page, "json"))
    assert json.loads(shown)["problem"] == spec["problem"]

    (examples / f"{town}.json").write_text(json.dumps(spec | {"stop": {"evaluations": 500}}))
    script = "".join(code for _, code in blocks(page, "sh") if "$JOB" in code)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = environment(url=service_url) | {"PATH": path}
    ran = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert exported in (tmp_path / f"{stem}.inp").read_text()
    assert "meets all its limits" in (tmp_path / f"{stem}.html").read_text(encoding="utf-8")
    assert (tmp_path / "day.png").read_bytes().startswith(b"\x89PNG")
    assert max(map(len, ran.stdout.splitlines())) < 400  # No value for every step is printed.
