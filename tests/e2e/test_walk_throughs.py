"""Each walk-through, followed as it stands, leads to what it promises."""

import csv
import math

import pytest

from tests.e2e.reading import follow_quickly
from tests.support.manual import DOCS, pictures


@pytest.fixture
def walk_through(service_url, tmp_path):
    def follow(name):
        page = DOCS / "guides" / f"{name}.md"
        printed = follow_quickly(page, tmp_path, service_url)
        assert pictures(page)
        for picture in pictures(page):  # The page's own steps draw what it shows.
            assert (tmp_path / picture).read_bytes().startswith(b"\x89PNG")
        return printed

    return follow


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_formulas_lead_to_the_best_cans(walk_through, tmp_path):
    walk_through("formulas")
    rows = rows_of(tmp_path / "can.csv")
    assert len(rows) == 100
    for row in rows:
        # Without the grip, the best can is twice as high as its radius. So the grip's limit is reached.
        volume = float(row["volume"])
        radius = min((volume / (3 * math.pi)) ** (1 / 3), 6)
        assert float(row["metal"]) == pytest.approx(2 * math.pi * radius**2 + 2 * volume / radius, rel=0.01)


def test_a_simulator_leads_to_a_table_of_its_runs(walk_through, tmp_path):
    walk_through("simulators")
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


@pytest.mark.parametrize(
    ("name", "stem", "exported"),
    [
        ("water-network", "sized", "176.2"),
        ("rehabilitation", "plan", "145"),
        ("pump-schedules", "schedule", "AT TIME"),
    ],
)
def test_a_network_leads_to_a_file_and_a_report(name, stem, exported, walk_through, tmp_path):
    printed = walk_through(name)
    assert exported in (tmp_path / f"{stem}.inp").read_text()
    assert "meets all its limits" in (tmp_path / f"{stem}.html").read_text(encoding="utf-8")
    assert max(map(len, printed.splitlines())) < 400  # No value for every step is printed.


def test_a_study_leads_to_a_table_for_a_paper(walk_through, tmp_path):
    walk_through("study")
    assert r"\begin{tabular}" in (tmp_path / "table.tex").read_text(encoding="utf-8")
    here, served = (rows_of(tmp_path / name) for name in ("here.csv", "served.csv"))
    assert len(here) == 9
    assert here == served
