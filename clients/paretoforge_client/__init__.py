"""The paretoforge SDK. The names in `__all__` are its whole public surface.

They load on first use, so that a command which needs no NumPy, or a run which needs no HTTP, starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from paretoforge_client.errors import (
    ApiError,
    AuthenticationError,
    ConflictError,
    ConnectionFailedError,
    EvaluationError,
    InvalidRequestError,
    JobFailedError,
    NotFoundError,
    ParetoforgeError,
    SpecFileError,
    UnavailableError,
    WaitTimeoutError,
)
from paretoforge_client.specs import read_spec

if TYPE_CHECKING:
    from paretoforge_client.analyses import Importance, Spread, Tolerance
    from paretoforge_client.client import Client
    from paretoforge_client.evaluation.task import current_trial
    from paretoforge_client.experiment import Experiment, Table
    from paretoforge_client.job import Job
    from paretoforge_client.plots import plot_convergence, plot_fronts
    from paretoforge_client.result import Choice, Result
    from paretoforge_client.trials import Trials

__all__ = [
    "ApiError",
    "AuthenticationError",
    "Choice",
    "Client",
    "ConflictError",
    "ConnectionFailedError",
    "EvaluationError",
    "Experiment",
    "Importance",
    "InvalidRequestError",
    "Job",
    "JobFailedError",
    "NotFoundError",
    "ParetoforgeError",
    "Result",
    "SpecFileError",
    "Spread",
    "Table",
    "Tolerance",
    "Trials",
    "UnavailableError",
    "WaitTimeoutError",
    "current_trial",
    "plot_convergence",
    "plot_fronts",
    "read_spec",
]

_MODULES = {
    "Choice": "result",
    "Client": "client",
    "Experiment": "experiment",
    "Importance": "analyses",
    "Job": "job",
    "Result": "result",
    "Spread": "analyses",
    "Table": "experiment",
    "Tolerance": "analyses",
    "Trials": "trials",
    "current_trial": "evaluation.task",
    "plot_convergence": "plots",
    "plot_fronts": "plots",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)
