"""Every example in the README and the manual works as it stands. tests/support/manual.py lists the marks."""

import ast
import importlib.util
import json
import re
import shlex
import subprocess
import tomllib

import click
import httpx
import pytest

import paretoforge
from paretoforge.experiments import load_experiment
from paretoforge.specs.job import load_spec
from paretoforge_client.specs import with_files
from paretoforge_jobs.settings import Settings
from paretoforge_service.cli import main
from tests.e2e.reading import PROGRAMS, follow_quickly
from tests.support.manual import DOCS, FURTHER_WALK_THROUGHS, PAGES, ROOT, WALK_THROUGHS, blocks, follow

BLOCKS = [block for page in PAGES for block in blocks(page)]
UNTESTED = [block for block in BLOCKS if "untested" in block.marks]
SPECS = [block for block in BLOCKS if block.language == "json" and block not in UNTESTED]
# test_walk_throughs.py follows the others, and checks where they lead.
PAGES_WITH_STEPS = sorted(
    {block.page for block in BLOCKS if block.is_step} - {*WALK_THROUGHS, *FURTHER_WALK_THROUGHS}
)
# The commands behind the measured figures take minutes, so they are only looked up.
MEASURING = re.compile(r"python -m (benchmarks[\w.]*)")


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", PAGES_WITH_STEPS, ids=name_of)
def test_the_steps_of_a_page_run(page, service_url, tmp_path):
    follow_quickly(page, tmp_path, service_url)


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        ("false\ntrue", "line-2.sh"),
        ("echo $NEVER_SET", "NEVER_SET"),
        ("curl http://127.0.0.1:8000/v1/jobs/none | cat", "404"),
    ],
)
def test_a_broken_step_is_noticed(step, complaint, service_url, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```sh\n{step}\n```\n")
    with pytest.raises(AssertionError, match=complaint):
        follow(page, tmp_path, service_url, PROGRAMS)


def request_in(block):
    """A file that an example names lies beside the example specs."""
    shown = json.loads(block.text)
    if "part-of" not in block.marks:
        return with_files(shown, ROOT / "examples")
    whole = json.loads((ROOT / "examples" / block.marks["part-of"]).read_text(encoding="utf-8"))
    return with_files({"problem": whole["problem"] | shown}, ROOT / "examples")


def stand_in_for(problem):
    """A simulator that reports 1 for everything."""
    entries = [*problem["objectives"], *problem.get("constraints", [])]
    reported = [entry for entry in entries if isinstance(entry, str) or "formula" not in entry]
    return lambda design: [1.0] * len(reported)


def run_briefly(job):
    problem = job["problem"]
    if isinstance(problem, dict) and problem["type"] == "external":
        return paretoforge.optimize(job | {"stop": {"evaluations": 8}}, evaluate=stand_in_for(problem))
    return paretoforge.optimize(job | {"stop": {"evaluations": 300}})


def shortened(experiment):
    stop = {"generations": 2}
    problems = [
        problem | {"stop": stop} if isinstance(problem, dict) else problem
        for problem in experiment["problems"]
    ]
    return experiment | {"problems": problems, "stop": stop, "runs": min(experiment.get("runs", 2), 2)}


@pytest.mark.parametrize("block", SPECS, ids=str)
def test_a_spec_is_valid_and_runs(block):
    request = request_in(block)
    if "problems" in request:
        assert load_experiment(request).document
        table = paretoforge.experiment(shortened(request))
        assert table.rows
        assert not [row for row in table.rows if row["failed"]]
    else:
        assert load_spec(request).document
        assert len(run_briefly(request).f)


@pytest.mark.parametrize(
    "block", [block for block in SPECS if block.marks.get("file", "").startswith("examples/")], ids=str
)
def test_an_excerpt_is_true_to_its_example(block):
    example = json.loads((ROOT / block.marks["file"]).read_text(encoding="utf-8"))
    assert json.loads(block.text).items() <= example.items()


def test_few_examples_are_untested_and_each_says_why():
    examples = [block for block in BLOCKS if block.language in ("python", "sh", "json")]
    assert len(UNTESTED) <= len(examples) / 4, list(map(str, UNTESTED))
    assert all(len(block.marks["untested"].split()) > 1 for block in UNTESTED)
    assert not [block for block in UNTESTED if block.page in WALK_THROUGHS and block.language == "sh"]


def test_no_example_escapes_by_a_misspelt_mark_or_language():
    for block in BLOCKS:
        assert block.language in ("python", "sh", "json", "toml", "latex", "text"), str(block)
        assert set(block.marks) <= {"file", "part-of", "untested"}, str(block)


def check_command(words):
    """Parse a `paretoforge` command's options, without converting them or running it."""
    context = click.Context(main)
    _, command, arguments = main.resolve_command(context, words)
    command.make_parser(context).parse_args(arguments)


def check_shell(text):
    subprocess.run(["bash", "-n"], input=text, text=True, check=True)
    # A command that makes a key is not run. Its place in the text stands in for the key.
    for line in re.sub(r"\$\(.*?\)", lambda call: f"KEY{call.start()}", text).splitlines():
        words = shlex.split(line, comments=True)
        given = dict(word.split("=", 1) for word in words if re.match(r"PARETOFORGE_\w+=", word))
        if words[:1] == ["make"]:
            assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
        if "paretoforge" in words[:2]:
            check_command(words[words.index("paretoforge") + 1 :])
        if "pytest" in words:
            assert (ROOT / words[-1]).exists()
        elif given:
            assert Settings.from_environment(given) != Settings()


@pytest.mark.parametrize("block", UNTESTED + [block for block in BLOCKS if block.language == "toml"], ids=str)
def test_what_cannot_run_is_well_formed(block):
    checks = {"sh": check_shell, "json": json.loads, "toml": tomllib.loads, "python": ast.parse}
    checks[block.language](block.text)


def test_the_sample_error_is_what_the_service_answers(service_url):
    [sample] = [block for block in blocks(DOCS / "reference" / "api.md") if '"status": 422' in block.text]
    answer = httpx.post(f"{service_url}/v1/jobs", json={"problem": "zdt1", "stop": {"generations": 0}})
    assert answer.json() == json.loads(sample.text)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_commands_that_measure_exist(page):
    for module in MEASURING.findall(page.read_text(encoding="utf-8")):
        assert importlib.util.find_spec(module.rstrip(".")), module


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each file that the page links to, with the anchor in it."""
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        yield (page.parent / file).resolve() if file else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{target}#{anchor}"


def test_every_page_and_picture_is_linked():
    linked = {target for page in PAGES for target, _ in links(page) if target != page}
    assert {path.resolve() for path in DOCS.rglob("*.*")} - linked == set()
