"""The example under "Adding an algorithm" in the architecture page works as written."""

import re
import sys
from pathlib import Path

import pytest

import paretoforge.algorithms
from paretoforge import SpecError
from paretoforge.algorithms.capabilities import Capabilities
from paretoforge.specs import algorithm, catalog, job
from paretoforge.validation.registry import Registry
from tests.core.algorithms import test_contract as contract
from tests.core.running import formula, solve

PAGE = Path(__file__).parents[3] / "docs" / "extending.md"
JITTER = {"name": "jitter"}


@pytest.fixture
def jitter(tmp_path, monkeypatch):
    """The example's class, saved as a module and registered by one line."""
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    (example,) = [block for block in blocks if "class Jitter(" in block]
    (tmp_path / "jitter.py").write_text(example, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    algorithms = Registry("algorithm", {"jitter": "jitter:Jitter"})
    for module in (paretoforge.algorithms, job, algorithm, catalog, contract):
        monkeypatch.setattr(module, "ALGORITHMS", algorithms)
    yield algorithms["jitter"]
    del sys.modules["jitter"]


def test_it_is_in_the_catalogue_with_its_options(jitter):
    (item,) = catalog.algorithms()
    assert list(item["options"]) == ["population_size", "step"]
    assert item["fewest_objectives"] == jitter.capabilities.fewest_objectives


@pytest.mark.parametrize(
    "check",
    [
        contract.test_a_seed_fixes_the_result_however_often_the_run_is_resumed,
        contract.test_ask_and_tell_with_a_checkpoint_between_them_equal_stepping,
        contract.test_it_approaches_a_simple_front,
        contract.test_with_nothing_feasible_the_least_infeasible_come_back_marked,
        contract.test_a_problem_that_always_fails_ends_with_no_rows,
    ],
)
def test_it_runs_and_resumes_as_the_contract_asks(jitter, check):
    check(JITTER)


def test_an_algorithm_that_takes_no_constraints_is_refused_only_where_there_are_some(jitter):
    jitter.capabilities = Capabilities(constraints=False)
    request = {"algorithm": JITTER, "stop": {"generations": 2}}
    assert solve(request | {"problem": "zdt1"}).summary["generations"] == 2
    with pytest.raises(SpecError, match="jitter takes no constraints; got 1"):
        solve(request | {"problem": formula(contract.PLANE, contract.TRADE_OFF, ["a <= b"])})
