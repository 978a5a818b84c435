"""`paretoforge.experiment`, as scripts and notebooks call it."""

import json
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import psutil
import pytest

import paretoforge
from paretoforge import SpecError
from paretoforge.plugins import AlgorithmError
from paretoforge_client import JobFailedError
from tests.core.plugins.examples import Genetic
from tests.support.processes import is_alive, until

ROOT = Path(__file__).parents[3]
STUDY = {"problems": ["zdt1"], "runs": 2, "stop": {"generations": 5}, "indicators": ["igd"], "seed": 1}
#: It has no `if __name__ == "__main__"`, and its annotations are text that only it can resolve.
SCRIPT = """
from __future__ import annotations
import json, os, sys, time
from dataclasses import dataclass
from typing import Literal
import paretoforge
from paretoforge.plugins import Algorithm, mutate, option

PARENT = os.getpid()

@dataclass(frozen=True, kw_only=True)
class Mine(Algorithm):
    mood: Literal["calm", "fatal", "endless"] = option("calm", "What it does in another process.")

    def propose(self, members, context):
        if self.mood == "fatal" and os.getpid() != PARENT:
            os.kill(os.getpid(), 9)
        if self.mood == "endless" and os.getpid() != PARENT:
            print("busy")
            time.sleep(600)
        return mutate(members.genes, context)

    def select(self, members, offspring, context):
        return offspring

study = json.loads(sys.argv[1])
"""


def python(code, **options):
    """As in a notebook, the class has no file that another process could import."""
    command = [sys.executable, "-c", SCRIPT + code, json.dumps(STUDY)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def test_a_class_in_main_gives_the_same_table_in_any_number_of_processes():
    code = """
study["algorithms"] = [Mine, "nsga2"]
print(json.dumps([paretoforge.experiment(study, workers=n).to_dict() for n in (1, 2)]))
"""
    output, errors = python(code).communicate()
    assert errors == ""
    alone, shared = json.loads(output)
    assert alone == shared
    assert [(row["algorithm"], row["n"]) for row in shared["rows"]] == [("Mine", 2), ("nsga2", 2)]


def test_a_process_that_dies_fails_only_its_run():
    code = """
study |= {"algorithms": [Mine(mood="fatal"), Mine(mood="fatal"), Mine], "runs": 1}
print(json.dumps(paretoforge.experiment(study, workers=2).rows))
"""
    *fatal, calm = json.loads(python(code).communicate()[0])
    assert [row["failed"] for row in fatal] == [[{"run": 0, "message": "Its process died of signal 9."}]] * 2
    assert calm["n"] == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=lambda number: number.name)
def test_no_process_outlives_the_caller_and_ctrl_c_keeps_what_has_ended(number):
    code = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    paretoforge.experiment(study | {"algorithms": [Mine, Mine(mood="endless")]}, workers=2)
except KeyboardInterrupt as error:
    print(error.result.partial, [row["n"] for row in error.result.rows])
"""
    with python(code, start_new_session=True) as caller:
        try:
            assert "busy" in caller.stdout.readline() + caller.stdout.readline()
            workers = psutil.Process(caller.pid).children()
            os.killpg(caller.pid, number)  # A terminal signals the whole group.
            output, errors = caller.communicate(timeout=60)
        finally:
            caller.kill()
    assert len(workers) == 2
    until(lambda: not any(map(is_alive, workers)))
    assert (output, errors) == ("True [2, 0]\n" if number == signal.SIGINT else "", "")


def test_progress_is_told_and_an_interruption_here_keeps_what_has_ended():
    seen = []

    def listener(progress):
        seen.append(progress)
        if progress["succeeded"] == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        paretoforge.experiment(STUDY | {"algorithms": [Genetic, Genetic(index=5)]}, progress=listener)
    assert [progress["fraction"] for progress in seen] == [0, 0.25, 0.5, 0.75]
    table = caught.value.result
    assert [(row["algorithm"], row["n"]) for row in table.rows] == [
        ("Genetic", 2),
        ("Genetic (index=5.0)", 1),
    ]
    assert "Partial: 3 of 4" in table.render("markdown")


def test_a_tables_spec_repeats_it():
    table = paretoforge.experiment(STUDY | {"algorithms": [Genetic(index=5)], "seed": None})
    assert paretoforge.experiment(table.spec).to_dict() == table.to_dict()


class Early(Genetic):
    def propose(self, members, context):
        return members.genes + 1


class Late(Genetic):
    def propose(self, members, context):
        return members.genes[: 12 // (4 - context.generation)]


class Unseeded(Genetic):
    def propose(self, members, context):
        return np.random.default_rng().random(members.genes.shape)


def test_an_early_mistake_is_raised_and_a_late_one_fails_its_runs():
    with pytest.raises(AlgorithmError, match=r"Early\.propose"):
        paretoforge.experiment(STUDY | {"algorithms": ["nsga2", Early]})
    good, late = paretoforge.experiment(STUDY | {"algorithms": [Genetic, Late]}).rows
    assert (good["n"], late["n"]) == (2, 0)
    assert late["failed"][0]["message"].startswith("ZeroDivisionError")
    with pytest.raises(JobFailedError, match=r"Every run failed\. The last: ZeroDivisionError"):
        paretoforge.experiment(STUDY | {"algorithms": [Late]})


def test_a_class_that_ignores_the_seed_gets_a_warning(caplog):
    with caplog.at_level(logging.WARNING, "paretoforge"):
        paretoforge.experiment(STUDY | {"algorithms": [Genetic, Unseeded]})
    [message] = caplog.messages
    assert "Unseeded gave two different runs from one seed" in message


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"workers": 0}, "workers: Must be a whole number, at least 1; got 0"),
        ({"workers": "2"}, "workers: Must be a whole number"),
        ({"correction": "holms"}, 'Did you mean "holm"'),
        ({"workers": 2}, "cannot be sent to another process .* use workers=1"),
    ],
)
def test_what_cannot_work_is_refused(options, words):
    class Locked(Genetic):
        lock = threading.Lock()

    with pytest.raises(SpecError, match=words):
        paretoforge.experiment(STUDY | {"algorithms": [Locked]}, **options)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_guides_document_compiles_with_awkward_labels(tmp_path):
    problem = {"type": "benchmark", "name": "zdt1", "label": "[#1]-- ~{x}^2 $"}
    theirs = {"label": "a_b & 50%", "fronts": {problem["label"]: [[[0, 1]], []]}}
    table = paretoforge.experiment(STUDY | {"problems": [problem], "algorithms": [theirs, Genetic]})
    (tmp_path / "table.tex").write_text(table.render("latex"), encoding="utf-8")
    guide = (ROOT / "docs" / "guides" / "study.md").read_text(encoding="utf-8")
    document = re.search(r"```latex\n(.*?)```", guide, re.DOTALL)[1]
    # The log then spells out every character that was set.
    (tmp_path / "paper.tex").write_text(rf"\showoutput{document}", encoding="utf-8")

    command = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    log = (tmp_path / "paper.log").read_text(encoding="latin-1")
    assert done.returncode == 0, log[-2000:]
    printed = "".join(re.findall(r"^\.+\\\w+/\w+/\w+/\w+/\d+ (.)$", log, re.MULTILINE))
    assert "Problemab&50%Genetic[#1]--" in printed  # The underscore is drawn as a rule.
    assert "Overfull" not in log
