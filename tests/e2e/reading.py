"""A reader's folder for the manual's tests, in which the examples have small budgets."""

import json
import shutil
import sys
from pathlib import Path

from tests.support.manual import ROOT, follow

PROGRAMS = Path(sys.executable).parent
BUDGETS = {
    "heat-sink/job.json": 10,
    "buffer.json": 8,
    "old-town.json": 500,
    "hillside.json": 500,
    "village.json": 5000,
}


def follow_quickly(page, folder, url):
    """`paretoforge examples` keeps the files that it finds, so the page gets these shortened ones."""
    examples = shutil.copytree(ROOT / "examples", folder / "examples")
    for name, evaluations in BUDGETS.items():
        spec = json.loads((examples / name).read_text(encoding="utf-8"))
        (examples / name).write_text(json.dumps(spec | {"stop": {"evaluations": evaluations}}))
    return follow(page, folder, url, PROGRAMS, edit=with_fewer_runs)


def with_fewer_runs(text):
    return text.replace('"runs": 10,', '"runs": 2,')
