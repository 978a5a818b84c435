"""Optuna's samplers with their own defaults. Each run is made once and saved.

Both take running trials into account: TPE by its constant liar, and the GP sampler by a batch acquisition.
Listed values are offered by their index, so that they keep their order. A failed run is told as failed, and
both samplers then ignore it.
"""

import importlib.metadata
import time
from typing import Any

import numpy as np

from benchmarks.surrogate.cache import cached, path_for
from benchmarks.surrogate.case import AT_A_TIME, Case, SimulationError, Simulator
from paretoforge.support.arrays import Floats, Json

PEERS = ("tpe", "gp")
#: A run that needs more CPU time is given up, and counts as not run.
MOST_SECONDS = 400
#: Beyond this, the GP sampler's boxes take too much time and memory to try.
_MOST_GP_OBJECTIVES = 4


class Study:
    """Optuna's ask and tell, in terms of a case's designs."""

    def __init__(self, case: Case, peer: str, seed: int) -> None:
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        if peer == "gp":
            import torch

            torch.set_num_threads(1)
            sampler = optuna.samplers.GPSampler(seed=seed)
        else:
            sampler = optuna.samplers.TPESampler(seed=seed, constant_liar=True)
        self._case = case
        self._failed = optuna.trial.TrialState.FAIL
        self._study = optuna.create_study(directions=["minimize"] * len(case.objectives), sampler=sampler)

    def ask(self) -> tuple[Any, Json]:
        """Optuna's trial, and its design."""
        trial, design = self._study.ask(), {}
        for variable in self._case.problem["variables"]:
            name = variable["name"]
            if "size" in variable:
                design[name] = [_suggest(trial, f"{name}[{k}]", variable) for k in range(variable["size"])]
            else:
                design[name] = _suggest(trial, name, variable)
        return trial, design

    def run_and_tell(self, trial: Any, design: Json, simulator: Simulator) -> None:
        try:
            result = simulator(design)
        except SimulationError:
            self._study.tell(trial, state=self._failed)
            return
        for name in self._case.constraints:
            trial.set_constraint(name, result[name])
        self._study.tell(trial, [result[name] for name in self._case.objectives])

    def enqueue(self, parameters: Json) -> None:
        """Fix what the next `ask` returns."""
        self._study.enqueue_trial(parameters)


def peer_designs(case: Case, peer: str, seed: int, *, saved_only: bool = False) -> Floats | None:
    """The designs that the sampler ran, or `None` if there is no whole run."""
    if peer == "gp" and len(case.objectives) > _MOST_GP_OBJECTIVES:
        return None
    version = importlib.metadata.version("optuna")
    key = [case.problem, case.budget, case.noise, case.fails, AT_A_TIME, MOST_SECONDS, version]
    path = path_for(f"{case.name}-{peer}-{seed}", key)
    if saved_only and not path.exists():
        return None
    designs = cached(path, lambda: _run(case, peer, seed))["designs"]
    return np.array(designs) if len(designs) == case.budget else None


def _run(case: Case, peer: str, seed: int) -> Json:
    study, simulator = Study(case, peer, seed), Simulator(case, seed)
    started = time.process_time()
    for done in range(0, case.budget, AT_A_TIME):
        if time.process_time() - started > MOST_SECONDS:
            break
        for trial, design in [study.ask() for _ in range(min(AT_A_TIME, case.budget - done))]:
            study.run_and_tell(trial, design, simulator)
    return {"designs": simulator.designs.tolist(), "seconds": time.process_time() - started}


def _suggest(trial: Any, name: str, variable: Json) -> Any:
    match variable.get("type", "real"):
        case "integer":
            return trial.suggest_int(name, variable["lower"], variable["upper"])
        case "discrete":
            values = sorted(variable["values"])
            return values[trial.suggest_int(name, 0, len(values) - 1)]
        case "choice":
            return trial.suggest_categorical(name, list(variable["options"]))
        case _:
            is_log = variable.get("scale") == "log"
            return trial.suggest_float(name, variable["lower"], variable["upper"], log=is_log)
