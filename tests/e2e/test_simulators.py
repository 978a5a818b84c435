"""The walk-through of docs/guides/simulators.md works as it stands."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.e2e.test_docs import ROOT, blocks
from tests.support.processes import environment

PAGE = ROOT / "docs" / "guides" / "simulators.md"
EXAMPLE = ROOT / "examples" / "heat-sink"


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_page_shows_the_example_s_problem():
    [(_, text)] = blocks(PAGE, "json")
    assert json.loads(text)["problem"] == json.loads((EXAMPLE / "job.json").read_text())["problem"]


def test_the_commands_lead_to_a_design(service_url, tmp_path):
    example = shutil.copytree(EXAMPLE, tmp_path / "examples" / "heat-sink")
    shorter = json.loads((example / "job.json").read_text()) | {"stop": {"evaluations": 10}}
    (example / "job.json").write_text(json.dumps(shorter))
    script = "".join(code for _, code in blocks(PAGE, "sh"))
    env = environment(url=service_url) | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    ran = subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert (tmp_path / "front.png").stat().st_size

    for name in ("runs.csv", "local.csv"):
        rows = rows_of(tmp_path / name)
        given, run = rows[:6], rows[6:]
        assert [row["status"] for row in given] == ["given"] * 6
        assert (len(run), float(run[0]["thickness"])) == (10, 0.7)
        for row in run:
            fins, folder = int(row["fins"]), tmp_path / row["folder"]
            assert 80 - fins * float(row["thickness"]) >= 1.5 * (fins - 1)
            assert folder.name == f"trial-{int(row['id']):04}"
            assert f"HEIGHT_MM {row['height']}\n" in (folder / "sink.in").read_text()
            if row["status"] == "failed":
                assert "turbulent" in row["failed"]
            else:
                assert (row["feasible"].lower() == "true") == (float(row["pressure_drop"]) <= 40)
