import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

import paretoforge
from paretoforge_client import Client, read_spec
from paretoforge_service.cli import main
from tests.client.jobs import AWKWARD, ENDLESS, EXPERIMENT, EXTERNAL, TWO_LOOP, ZDT1, asynchronous, simulate
from tests.core.water.report.towers import leaning_on_the_step
from tests.support.processes import COMMAND, free_port, is_alive, until

SIMULATOR = """
import json, sys, time
x = json.load(sys.stdin)
print("meshing [1/2]", sys.argv[1:])
if x["b"] > 0.6:
    sys.exit("no mesh")
print(json.dumps({"f": [x["a"] * x["a"] + x["b"], x["a"] - x["b"]], "g": [0.25 - x["a"]]}, indent=1))
"""


@pytest.fixture
def command(service_url, tmp_path, monkeypatch):
    """Runs `paretoforge` in an empty folder, with `spec` on standard input, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARETOFORGE_URL", service_url)

    def run(*arguments, spec=None, code=0):
        outcome = CliRunner().invoke(
            main, list(map(str, arguments)), json.dumps(spec), catch_exceptions=False
        )
        assert outcome.exit_code == code, outcome.output
        return outcome

    return run


def test_submit_and_run_print_the_same_json(command):
    printed = [json.loads(command(name, "-", "--json", spec=ZDT1).stdout) for name in ("submit", "run")]
    assert printed == [paretoforge.optimize(ZDT1).to_dict()] * 2


def test_a_suggested_command_names_the_service_if_the_last_one_did(command, service_url):
    for options, suggested in (([], ""), (["--url", service_url], f" --url {service_url}")):
        outcome = command("submit", "-", *options, spec=EXTERNAL)
        job = outcome.stdout.strip()
        assert f"paretoforge drive {job}{suggested} -- PROGRAM" in outcome.stderr
        command("cancel", job)


def test_from_a_network_to_a_chosen_and_exported_design(command):
    job = command("submit", TWO_LOOP, "--detach").stdout.strip()
    assert (
        "surplus_head_variance" in command("result", job, "--wait", "-o", "f.csv", "--plot", "f.png").stdout
    )
    assert Path("f.csv").read_text().startswith("1,2,3")
    ranked = command(
        "choose", job, "--weights", "cost=0,surplus_head_variance=1", "--max", "cost", 8e5, "--json"
    )
    best = json.loads(ranked.stdout)["items"][0]
    assert best["index"] > 0
    assert best["f"]["cost"] <= 8e5
    assert "junctions" in command("solution", job, best["index"], "-o", "n.inp", "--plot", "n.png").stdout
    assert "[PIPES]" in Path("n.inp").read_text()
    assert all(Path(name).read_bytes().startswith(b"\x89PNG") for name in ("f.png", "n.png"))
    assert "60,200, stopped by generations" in command("extend", job, "--generations", 301).stdout


def test_a_network_shows_its_demand_and_marks_or_else_what_fails(command):
    spec = json.loads(TWO_LOOP.read_text()) | {"algorithm": "auto", "stop": {"evaluations": 500}}
    lines = [line.split() for line in command("submit", "-", spec=spec).stdout.splitlines()]
    assert ["total_demand", "1,120"] in lines
    assert ["cheapest", "0"] in lines
    spec["problem"]["min_pressure_by_node"] = {"6": 44.9}
    lines = [line.split()[:3] for line in command("submit", "-", spec=spec).stdout.splitlines()]
    assert ["design", "min_pressure", "6"] in lines


def test_listing_cancelling_and_deleting(command):
    job = json.loads(command("submit", "-", "-d", "--json", spec=ENDLESS).stdout)["id"]
    assert job in command("jobs", "--limit", 1).stdout
    assert "cancelled" in command("cancel", job).stdout
    assert json.loads(command("status", job, "--json").stdout)["status"] == "cancelled"
    command("delete", job)
    assert job in command("status", job, code=1).stderr


def test_an_experiment_prints_and_saves_its_table(command):
    experiment = command("experiment", "-", "--detach", spec=EXPERIMENT).stdout.strip()
    assert "zdt2" in command("experiment", experiment, "--correction", "holm", "-o", "t.tex").stdout
    assert "tabular" in Path("t.tex").read_text()
    assert "12 of 12 runs" in command("status", experiment).stdout
    assert experiment in command("jobs", "--experiments").stdout


def test_users_text_cannot_steer_the_terminal(command):
    job = command("submit", "-", "-d", spec=AWKWARD).stdout.strip()
    calls = [("result", job, "--wait"), ("status", job), ("jobs",), ("choose", job), ("solution", job, 0)]
    for arguments in calls:
        output = command(*arguments).output
        assert "\\x1b" in output
        assert "[red]" in output or "[/bold]" in output
        assert not {"\x1b", "\x07"} & set(output)


@pytest.mark.parametrize(
    ("arguments", "spec", "message"),
    [
        (["submit", "-"], {"problem": "zdt11"}, 'Did you mean "zdt1"'),
        (["run", "-"], {"problem": "zdt11"}, 'Did you mean "zdt1"'),
        (["run", "-"], [], "Must be an object"),
        (["run", "-"], EXTERNAL, "paretoforge drive"),
        (["run", "absent.json"], None, "No such file"),
        (["run", "-", "-o", "absent/front.csv"], ZDT1, "folder exist"),
        (["run", "-", "--plot", "front.doc"], ZDT1, ".png"),
        (["submit", "-", "-d", "-o", "front.csv"], ZDT1, "no result yet"),
        (["choose", "x", "--weights", "a,b"], None, "2,1"),
        (["extend", "x"], None, "--generations"),
        (["drive", "-", "--", "./absent"], EXTERNAL, "not an executable"),
        (["drive", "-", "--", sys.executable], ZDT1, "external"),
    ],
)
def test_a_mistake_exits_with_2_and_a_message(command, arguments, spec, message):
    assert message in command(*arguments, spec=spec, code=2).stderr


def test_an_absent_service_exits_with_3(command):
    assert "No answer" in command("jobs", "--url", f"127.0.0.1:{free_port()}", code=3).stderr


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_listed_command_exists(name):
    assert f"paretoforge {name} [OPTIONS]" in CliRunner().invoke(main, [name, "--help"]).stdout


def test_a_client_command_loads_nothing_heavy(service_url):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], "jobs", "--url", service_url]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "click" in loaded
    assert not {"numpy", "numba", "flask", "celery", "marshmallow", "matplotlib", "pygments"} & loaded


def drive(tmp_path, url, script, *options, spec=EXTERNAL):
    (tmp_path / "job.json").write_text(json.dumps(spec))
    arguments = [
        "drive",
        "job.json",
        "--url",
        url,
        *options,
        "--",
        sys.executable,
        "-S",
        "-c",
        script,
        "$(x); *",
    ]
    return subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # A background shell ignores it.
    )


def test_drive_gives_the_result_of_the_same_function(tmp_path, service_url):
    out, log = drive(tmp_path, service_url, SIMULATOR, "--workers", "2", "--json").communicate()
    failure = {"failed": "The program exited with status 1. no mesh"}
    expected = paretoforge.optimize(EXTERNAL, evaluate=lambda x: failure if x["b"] > 0.6 else simulate(x))
    assert json.loads(out) == expected.to_dict()
    assert "status 1. no mesh" in log


@pytest.mark.parametrize(
    ("script", "timeout", "message"),
    [
        ("print('done')", "60", "end in JSON; got 'done'"),
        ("typo", "60", "The job is kept"),
        ("import time; time.sleep(60)", "0.05", "more than"),
    ],
)
def test_drive_explains_a_program_that_never_works(tmp_path, service_url, script, timeout, message):
    process = drive(tmp_path, service_url, script, "--timeout", timeout, "--workers", "4")
    assert message in process.communicate()[1]
    assert process.returncode == 1


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 1), (signal.SIGTERM, 2)])
def test_an_interrupted_drive_leaves_no_program_running(tmp_path, service_url, number, workers):
    process = drive(
        tmp_path, service_url, "import os, time; os.fork(); time.sleep(60)", f"--workers={workers}"
    )
    family = psutil.Process(process.pid).children
    until(lambda: len(family(recursive=True)) == 3 * workers)  # Each has a child and a watchdog.
    programs = family(recursive=True)
    os.kill(process.pid, number)
    assert "paretoforge drive" in process.communicate()[1]
    assert process.returncode == 130
    until(lambda: not any(map(is_alive, programs)), 20)


def test_a_command_that_only_prints_loads_neither_numpy_nor_matplotlib(client):
    job = client.submit(ZDT1)
    arguments = ["result", job.id, "--wait", "--url", client.url]
    code = (
        "import sys; from paretoforge_client.cli import main; "
        f"main({arguments}, standalone_mode=False); print(*sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "stopped by generations" in printed
    assert not {"numpy", "matplotlib"} & set(printed.split())


def test_trials_are_printed_and_saved(command, client):
    job = client.submit(EXTERNAL)
    job.optimize(lambda x: {"failed": "no \x1b[2Jmesh"} if x["b"] > 0.6 else simulate(x) | {"note": "=1+1"})
    failed = command("trials", job.id, "--status", "failed")
    assert failed.stdout.split("\n")[0].split() == ["id", "status", "a", "b", "seconds", "failed"]
    assert failed.stdout.count("no \\x1b[2Jmesh") == job.failures["count"] > 0
    assert json.loads(command("trials", job.id, "--json").stdout) == {"items": list(job.trials())}
    command("trials", job.id, "-o", "runs.csv")
    assert command("trials", job.id, "--csv").stdout_bytes == Path("runs.csv").read_bytes()
    assert Path("runs.csv").read_text().count("'=1+1") == 32 - job.failures["count"]
    assert "no such trials" in command("trials", job.id, "--status", "given").stderr


CLUSTER = """
from concurrent.futures import ProcessPoolExecutor
def pool():
    return ProcessPoolExecutor(2)
"""


def test_drive_takes_an_executor_by_its_import_path(tmp_path, service_url):
    (tmp_path / "cluster.py").write_text(CLUSTER)
    script = "import json, os; print(json.dumps({'f': [1, 2], 'g': [0], 'parent': os.getppid()}))"
    process = drive(tmp_path, service_url, script, "--executor", "cluster:pool", "--workers", "2")
    job_id = process.communicate()[1].split()[1]
    assert process.returncode == 0
    parents = {trial["outputs"]["parent"] for trial in Client(service_url).job(job_id).trials()}
    assert len(parents - {process.pid}) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--executor", "os:getcwd"], "give --workers too"),
        (["--workers=2", "--executor", "os"], "write it like"),
        (["--workers=2", "--executor", "os:absent"], "AttributeError"),
        (["--workers=2", "--executor", "os:getcwd"], "got a str"),
    ],
)
def test_a_mistaken_executor_is_explained(command, options, message):
    assert message in command("drive", "-", *options, "--", "true", spec=EXTERNAL, code=2).stderr


def test_run_saves_its_trials_when_it_is_terminated(tmp_path):
    (tmp_path / "job.json").write_text(json.dumps(asynchronous(9)))
    script = 'if [ "$PARETOFORGE_TRIAL" = 3 ]; then kill -TERM $PPID; sleep 60; fi; echo [1,2,0]'
    arguments = ["run", "job.json", "--trials", "runs.json", "--", "sh", "-c", script]
    assert subprocess.run([*COMMAND, *arguments], cwd=tmp_path).returncode == 130
    trials = json.loads((tmp_path / "runs.json").read_text())["items"]
    assert [trial["status"] for trial in trials] == ["complete"] * 3 + ["running"]


def test_a_run_saves_a_report_and_is_refused_at_once_if_it_has_none(command):
    spec = read_spec(TWO_LOOP) | {"stop": {"evaluations": 400}, "seed": 1}
    command("run", "-", "-o", "report.html", spec=spec)
    result = paretoforge.optimize(spec)
    assert Path("report.html").read_text(encoding="utf-8") == result.to_html(result.choose()[0])
    command("run", "-", "-o", "none.html", spec=ENDLESS, code=2)


def test_a_result_names_the_rows_that_fail_the_step_check(command):
    pytest.importorskip("epanet_plus")
    lines = [line.split() for line in command("run", "-", spec=leaning_on_the_step()).stdout.splitlines()]
    assert ["fails_step_check", "row", "0"] in lines
