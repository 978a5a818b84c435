"""`start_from.csv`, as people save it."""

import pytest

from paretoforge.problems import build_problem
from paretoforge.specs.start import load_start
from paretoforge.specs.stop import Stop
from tests.core.start.beam import faults, started

HEADER = "width,height,mass,deflection,stress\n"
CLEAN = HEADER + "20.5,50,1234.5,-1.25,140\n21,60,2000,0.002,190\n"
EXPECTED = {"x": [[20.5, 50], [21, 60]], "f": [[1234.5, -1.25], [2000, 0.002]], "g": [[140], [190]]}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
MIXED = [
    {"name": "t", "type": "discrete", "values": [1 / 3, 0.5, 1.001, 1.004]},
    {"name": "metal", "type": "choice", "options": ["Steel", "1.5", "none", "-"]},
    {"name": "x", "lower": 0, "upper": 3.14159265, "size": 2},
]


def mixed(rows):
    header = "t;metal;X[0] (mm);x_1;mass;deflection\n"
    return {"csv": header + rows}, {"variables": MIXED, "constraints": []}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        GERMAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r"),
        "# " + CLEAN,
        "\ufeff" + CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.encode("utf-16").decode("latin-1"),
        "sep=:\n" + CLEAN.replace(",", ":"),
        "Beam study 3: width and height;;\nmass;12\n;;\n" + GERMAN.replace("\n", "\n;;;;\n"),
        "".join(f",{line},,\n" for line in CLEAN.splitlines()),
        CLEAN.replace(HEADER, " Width [mm],HEIGHT (mm),Mass (kg/(m s)),de flection,Stress [N/mm²]\n"),
        GERMAN.replace("1234,5", "1.234,5").replace("2000", "2.000"),
        GERMAN.replace("1234,5", "1\u202f234,5").replace("-", "\u2212"),
        CLEAN.replace("1234.5", '"$1,234.50"').replace("2000", '"2,000"').replace("0.002", "2.00E-03"),
        CLEAN.replace("20.5", "\uff12\uff10\uff0e\uff15"),
        CLEAN + CLEAN,
    ],
)
def test_every_way_to_save_a_sheet_gives_the_same(text):
    assert started({"csv": text}).document == EXPECTED


def test_units_notes_and_summaries_are_skipped_with_a_warning():
    text = "run," + HEADER + ",mm,mm,kg,1/s,MPa\na,20,50,1,2,3\nMean,20,51,1,2,3\nChecked in May 2026\n"
    start = started({"csv": text})
    assert start.document["x"] == [[20, 50]]
    assert start.warnings == ["Skipped, as a note or a summary: rows 2, 4, 5 of start_from.csv."]


def test_further_columns_become_outputs():
    header = "width;height;mass;deflection;stress;Run;cost (€);version;ok;note;note\n"
    start = started({"csv": header + '20,5;50;1;2;3;007;-1.234,5;1.2;TRUE;"a;\nb";4\n'})
    assert start.given.outputs == [
        {"Run": "007", "cost (€)": -1234.5, "version": 1.2, "ok": True, "note": "a;\nb", "note (K)": 4}
    ]


def test_rows_to_run_to_leave_out_and_that_failed():
    rows = "20,50,1,2,3\n21,50,,,\n22,50,#N/A,-,NA\n\n99,50,1,2,3\n23,50,#DIV/0!,,3\n23,50\n20,50\n24,50"
    start = started({"csv": HEADER + rows})
    assert start.values.tolist() == [[21, 50], [22, 50], [24, 50]]
    assert start.given.values.tolist() == [[20, 50], [23, 50]]
    assert start.given.failed == [None, '"mass" is #DIV/0!.']
    assert start.warnings == [
        "Left out, as outside the problem's bounds or options: row 6 of start_from.csv. "
        "width must be from 5 to 40; got 99.0.",
        'Taken as failed, and not run again: row 7 of start_from.csv. "mass" is #DIV/0!.',
    ]


def test_a_design_with_two_results_keeps_both():
    start = started({"csv": HEADER + "20,50,1,2,3\n20,50,failed,,\n20,50,1.1,2,3\n"})
    assert start.given.f.tolist() == [[1, 2], [1.1, 2]]
    assert "row 4 of start_from.csv. The design is that of row 2." in start.warnings[-1]


def test_labels_vectors_and_rounded_values():
    request, problem = mixed(
        "0,333;STEEL ;0;3,1416;1;2\n0,5;1,50;1;1;1;2\n0,5;none;1;1\n0,5;'-;1;1\n0,4;none;1;1"
    )
    start = started(request, **problem)
    assert start.document["x"] == [
        [1 / 3, "Steel", 0, 3.14159265],
        [0.5, "1.5", 1, 1],
        [0.5, "none", 1, 1],
        [0.5, "-", 1, 1],
    ]
    assert '"0,333" is read as 0.333333333333333' in start.warnings[0]
    assert "row 6 of start_from.csv. 0.4 is no value of t" in start.warnings[1]


def test_an_accent_may_be_saved_apart_from_its_letter():
    variables = [{"name": "qualit\u00e9", "type": "choice", "options": ["brut", "tremp\u00e9"]}]
    start = started({"csv": "qualite\u0301\ntrempe\u0301"}, variables=variables, constraints=[])
    assert start.values.tolist() == [[1]]


def test_a_value_rounded_too_far_is_refused():
    request, problem = mixed("1,00;Steel;0;1;1;2\n")
    [fault] = faults(request, **problem)
    assert fault.message.startswith('Row 2, column A ("t"): "1,00" could be 1.001 or 1.004')


def test_names_that_differ_only_in_case():
    variables = [{"name": name, "lower": 0, "upper": 9} for name in "dD"]
    assert started({"csv": "D,d\n1,2"}, variables=variables, constraints=[]).values.tolist() == [[2, 1]]
    [fault] = faults({"csv": "D (mm),d (mm)\n1,2"}, variables=variables, constraints=[])
    assert "both column A" in fault.message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "20,50,1,,3", 'Row 2, column D ("deflection"): Has no value, though the row has other'),
        (HEADER + "20,,1,2,3", 'Row 2, column B ("height"): Has no value'),
        (HEADER + "20,NaN,1,2,3", 'column B ("height"): "NaN" marks a failed result, and cannot be'),
        (HEADER + "20,-Infinity,1,2,3", '"-Infinity" marks a failed result'),
        (HEADER + "20,#DIV/0!,1,2,3", "Give the value that the design had, or delete the row."),
        (HEADER + "20 mm,50 mm,1 kg,2 mm,3 MPa", 'Row 2, column A ("width"): "20 mm" is not a number'),
        (
            'sep=,\n"Two\nlines"\n\n' + HEADER + "20,50,1,12%,3",
            'Row 4, column D ("deflection"): "12%" is not',
        ),
        (
            HEADER.replace(",", ";") + "20;50;1.234;2;3",
            'Row 2, column C ("mass"): "1.234" may have decimals or',
        ),
        (HEADER.replace(",", ";") + "20;50;1;-1,234;3", '"-1,234" may have decimals or thousands'),
        (HEADER + "20,5,50,1,2,3", "Row 2, column F: This number has no heading"),
        (HEADER + "20,50,1e999,2,3", '"1e999" is not a number'),
        (HEADER + '20,50,1,2,3,"oops\n21,50,1,2,3', "Row 2, column F: A quotation mark is never closed"),
        (
            "width,height,mass,sag,stress\n20,50,1,2,3",
            'no column for "deflection". Its other columns are "sag"',
        ),
        ("width,height,mass (kg),mass (lb)\n20,50,1,2", 'both column C ("mass (kg)") and column D'),
        (HEADER.replace(",", " ").strip() + " cost\n20 50 1   3 4", "Row 2 has 5 cells under 6 headings"),
        (HEADER + "20,50,10²,2,3", "is not a number"),
        ("20,50,1,2,3\n", "No row near the top names the columns"),
        ("width,20,21\nheight,50,60\n", "Each design must be a row"),
        (HEADER, "Has no design to use below its header, row 1."),
        (HEADER + "2,50,1,2,3", "width must be from 5 to 40"),
        ("PK\x03\x04", "Is a workbook"),
        pytest.param(HEADER + "20,50\n" * 10_001, "the limit of 10,000 rows", id="rows"),
    ],
)
def test_what_is_unclear_is_refused(text, words):
    [fault] = faults({"csv": text})
    assert fault.field == "csv"
    assert words in fault.message


def test_one_bad_row_stops_the_import_and_all_are_listed():
    found = faults({"csv": CLEAN + "22,50,x,2,3\n23,50,1,2,y\n"})
    assert [fault.message[:15] for fault in found] == ["Row 4, column C", "Row 5, column E"]


def test_a_sheet_without_results_gives_designs():
    assert not started({"csv": "width,height\n20,50"}).warnings
    start = started({"csv": "width,height,weight\n20,50,1"})
    assert start.values.tolist() == [[20, 50]]
    assert 'does not use "weight"' in start.warnings[0]


def test_a_jobs_result_reads_back():
    request = {"csv": "width,height,mass,deflection,violation\r\n20.5,50.0,0.30000000000000004,1e-07,0.0\r\n"}
    assert started(request, constraints=[]).document == {"x": [[20.5, 50]], "f": [[0.1 + 0.2, 1e-7]]}
    constrained = started(request)
    assert constrained.values.tolist() == [[20.5, 50]]
    assert "trial table" in constrained.warnings[0]


def test_a_jobs_result_has_only_the_constraints_with_limits():
    request = {"csv": HEADER.strip() + ",violation\n20,50,1,2,140,0"}
    assert started(request).document == {"x": [[20, 50]], "f": [[1, 2]], "g": [[140]]}
    start = started(request, constraints=[{"name": "stress", "max": 180}, "margin"])
    assert (start.values.tolist(), len(start.given)) == ([[20, 50]], 0)
    assert 'lacks "margin"' in start.warnings[0]


def test_any_problem_takes_its_designs_from_a_sheet():
    variables = [{"name": "n", "type": "integer", "lower": 0, "upper": 9}]
    problem = build_problem({"type": "formula", "variables": variables, "objectives": ["n"]})
    assert load_start({"csv": "n,n,violation\n3,3.0,0.0\n"}, problem, Stop()).document == {"x": [[3]]}
