"""The built packages work away from the checkout. `python -m benchmarks.install` also serves them."""

import json
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement

import paretoforge
from tests.client.jobs import ROOT, ZDT1


def unpacked_wheel(project, folder):
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in found if not path.name.startswith(".")}


def run_from(site, code, *arguments, **env):
    env = os.environ | {"PYTHONPATH": str(site)} | env
    command = [sys.executable, "-c", code, *arguments]
    ran = subprocess.run(
        command, cwd=site.parent, env=env, input=json.dumps(ZDT1), capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    return ran


def test_the_wheel_holds_every_file_and_runs_without_writing_to_itself(tmp_path):
    site = unpacked_wheel(ROOT, tmp_path)
    installed = files_in(site)
    sources = {path for root in ("workers", "service", "clients") for path in files_in(ROOT / root)}
    assert sources - installed == {Path("pyproject.toml")}

    code = "import sys, paretoforge_service.cli as cli; print(cli.__file__, file=sys.stderr); cli.main()"
    env = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    first, second = (run_from(site, code, "run", "-", "--json", **env) for _ in range(2))
    assert str(site) in first.stderr
    assert ("Compiling" in first.stderr, "Compiling" in second.stderr) == (True, False)
    assert json.loads(first.stdout) == json.loads(second.stdout) == paretoforge.optimize(ZDT1).to_dict()
    assert files_in(site) == installed
    assert not list(site.rglob("*.nb?"))


def test_the_wheel_copies_out_the_examples_and_keeps_edited_ones(tmp_path):
    site = unpacked_wheel(ROOT, tmp_path)
    code = "import paretoforge_service.cli as cli; cli.main()"
    run_from(site, code, "examples")
    assert files_in(tmp_path / "examples") == files_in(ROOT / "examples")

    (tmp_path / "examples" / "village.json").write_text("edited")
    (tmp_path / "examples" / "village.inp").unlink()
    assert json.loads(run_from(site, code, "examples", "--json").stdout)["copied"] == ["village.inp"]
    assert (tmp_path / "examples" / "village.json").read_text() == "edited"
    assert (tmp_path / "examples/village.inp").read_bytes() == (ROOT / "examples/village.inp").read_bytes()


def test_the_sdk_alone_needs_nothing_of_the_server(tmp_path, service_url):
    site = unpacked_wheel(ROOT / "clients", tmp_path)
    (metadata,) = site.glob("*.dist-info/METADATA")
    required = re.findall(r"^Requires-Dist: ([\w-]+)[^;\n]*$", metadata.read_text(), re.MULTILINE)
    assert required == ["chardet", "click", "httpx", "numpy", "rich"]

    absent = ["paretoforge", "paretoforge_service", "numba", "scipy", "marshmallow", "matplotlib", "pandas"]
    code = f"import sys; sys.modules.update(dict.fromkeys({absent})); import paretoforge_client.__main__"
    printed = run_from(site, code, "submit", "-", "--json", "--url", service_url).stdout
    assert json.loads(printed) == paretoforge.optimize(ZDT1).to_dict()


@pytest.mark.parametrize(
    ("system", "machine", "version", "has_wheel"),
    [
        ("linux", "x86_64", "#1 SMP Debian 6.1.0-18", True),
        ("linux", "aarch64", "#1 SMP Debian 6.1.0-18", False),
        ("darwin", "x86_64", "Darwin Kernel Version 19.6.0: root:xnu-6153", False),
        ("darwin", "arm64", "Darwin Kernel Version 23.6.0: root:xnu-10063", False),
        ("darwin", "arm64", "Darwin Kernel Version 24.1.0: root:xnu-11215", True),
        ("darwin", "arm64", "Darwin Kernel Version 25.0.0: root:xnu-12377", True),
    ],
)
def test_epanet_is_required_only_where_it_has_a_wheel(system, machine, version, has_wheel):
    platform = {"sys_platform": system, "platform_machine": machine, "platform_version": version}
    platform |= {"python_version": "3.12", "python_full_version": "3.12.0"}
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lines += (ROOT / "requirements.txt").read_text().splitlines()
    markers = [Requirement(line).marker for line in lines if line.startswith("epanet-plus")]
    assert [marker.evaluate(platform) for marker in markers] == [has_wheel] * 2


@pytest.mark.parametrize("name", ["requirements.txt", "requirements-dev.txt"])
def test_the_pins_cover_the_project_and_hold_no_address(name):
    text = (ROOT / name).read_text()
    assert all(re.fullmatch(r"#.*|[\w.-]+==[\w.]+( ; .*)?", line) for line in text.splitlines())
    assert "/" not in text
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wanted = project["project"]["dependencies"]
    if "dev" in name:
        groups = project["dependency-groups"] | project["project"]["optional-dependencies"]
        del groups["surrogate-peers"]  # PyTorch is too large to install with every checkout.
        wanted += [requirement for group in groups.values() for requirement in group]
    names = {re.match(r"[\w-]+", requirement)[0].lower() for requirement in wanted}
    assert not names - set(re.findall(r"^[\w-]+", text, re.MULTILINE)), "Run `make requirements`."
