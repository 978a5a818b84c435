import pytest

BEAM = {
    "type": "external",
    "variables": [{"name": "width", "lower": 5, "upper": 40}],
    "objectives": ["mass", "deflection"],
}
SHEET = "Width;Mass;Deflection;Mesh\n20;7,8;1,2;fine\n21;8;1;\n22;failed;;\n25;;;\n99;9;0,1;\n"


def test_a_spreadsheet_is_read_as_a_job_would_read_it_and_nothing_is_stored(idle):
    before = idle.get("/v1/jobs").json
    answer = idle.post("/v1/starts", json={"problem": BEAM, "csv": SHEET}).json
    assert idle.get("/v1/jobs").json == before
    job = idle.post("/v1/jobs", json={"problem": BEAM, "start_from": {"csv": SHEET}}).json
    warnings = job["spec"]["start_from"]["warnings"]
    assert answer == {"results": 2, "failed": 1, "to_run": 1, "outputs": ["Mesh"], "warnings": warnings}
    assert "row 6" in warnings[-1]


def test_the_documents_example_works(idle):
    [example] = idle.get("/openapi.json").json["components"]["schemas"]["StartCheckRequest"]["examples"]
    assert idle.post("/v1/starts", json=example).json["to_run"] == 1


@pytest.mark.parametrize(
    ("body", "field", "message"),
    [
        ({"problem": BEAM, "csv": SHEET.replace("7,8", "")}, "csv", "Row 2"),
        ({"problem": BEAM}, "csv", "Required"),
        ({"problem": BEAM | {"objectives": []}, "csv": SHEET}, "problem.objectives", "got 0"),
    ],
)
def test_a_fault_names_its_field(idle, body, field, message):
    [error] = idle.post("/v1/starts", json=body).json["errors"]
    assert error["field"] == field
    assert message in error["message"]
