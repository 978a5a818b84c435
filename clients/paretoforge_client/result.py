"""The result of a job, whether it ran on a service or in this process."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from paretoforge_client.analyses import Importance, Tolerance
from paretoforge_client.errors import ParetoforgeError
from paretoforge_client.support.documents import as_failures, failures_of
from paretoforge_client.support.extras import require
from paretoforge_client.support.notices import log_warnings
from paretoforge_client.support.result_table import bounds_of, csv_text, table_of
from paretoforge_client.support.values import FilePath, Json, plain, without_none
from paretoforge_client.trials import Trials, TrialSource

if TYPE_CHECKING:
    import numpy as np
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray


class Source(TrialSource, Protocol):
    """Answers what a result document does not hold. Each method returns its route's JSON."""

    def result(self, set_name: str) -> Json: ...
    def history(self) -> Json: ...
    def reference_front(self) -> Json: ...
    def choose(self, request: Json) -> Json: ...
    def solution(self, index: int, set_name: str) -> Json: ...
    def export(self, index: int, file_format: str, set_name: str) -> bytes: ...
    def importance(self) -> Json: ...
    def tolerance(self, index: int, request: Json, set_name: str) -> Json: ...


@dataclass(frozen=True)
class Choice:
    """A ranked row of a result. `x` and `f` are keyed by the result's column names."""

    index: int
    score: float
    x: Json
    f: dict[str, float]


class Result:
    """A set of designs, one row each, in the user's values and signs and sorted by the first objective."""

    def __init__(self, document: Json, source: Source | None = None) -> None:
        self._document, self._given_source = document, source
        self.set: str = document["set"]
        self.variables: list[str] = document["variables"]
        #: Each is `{"name", "sense"}`.
        self.objectives: list[dict[str, str]] = document["objectives"]
        self.constraints: list[str] = document["constraints"]
        #: For each constraint, `{"min", "max"}`, with None where there is no limit.
        self.constraint_bounds: list[Json] = bounds_of(document)
        #: For each row, the names of the constraints that it breaks.
        self.violated: list[list[str]] = document["violated"]
        #: For each of a formula problem's `outputs`, its value in each row. An undefined one is None.
        self.outputs: dict[str, list[Any]] = document.get("outputs", {})
        #: If false, nothing feasible was found and the rows are the least infeasible.
        self.feasible: bool = document["feasible"]
        self.indicators: dict[str, float | None] = document["indicators"]
        self.indicator_settings: Json = document["indicator_settings"]
        self.evaluations: int = document["evaluations"]
        self.generations: int = document["generations"]
        self.stop_reason: str | None = document["stop_reason"]
        self.partial: bool = document["partial"]
        self.seed: int = document["seed"]
        self.algorithm: Json = document["algorithm"]
        self.details: Json = document["details"]
        self.warnings: list[str] = document["warnings"]
        #: `{"count", "reasons"}`, where each reason is `{"reason", "count"}` and the commonest is first.
        self.failures: Json = failures_of(document)

    @functools.cached_property
    def x(self) -> "NDArray[Any]":
        """Shape (rows, variables). Floats, or objects if there are labels among them.

        An inactive variable is NaN among floats, and None among objects.
        """
        rows = self._document["x"]
        has_labels = any(str in map(type, row) for row in rows)
        dtype = object if has_labels else float
        return _array(rows, dtype).reshape(len(rows), len(self.variables))

    @functools.cached_property
    def f(self) -> "NDArray[np.float64]":
        """Shape (rows, objectives)."""
        return _array(self._document["f"]).reshape(-1, len(self.objectives))

    @functools.cached_property
    def g(self) -> "NDArray[np.float64]":
        """Shape (rows, constraints), as reported. An older service gives none, which shows as NaN."""
        shape = (len(self), len(self.constraints))
        return _array(self._document.get("g", [[None] * shape[1]] * shape[0])).reshape(shape)

    @functools.cached_property
    def violation(self) -> "NDArray[np.float64]":
        """Each row's sum of constraint excesses; 0 if it is feasible."""
        return _array(self._document["violation"])

    @property
    def objective_names(self) -> list[str]:
        return [objective["name"] for objective in self.objectives]

    def __len__(self) -> int:
        return len(self._document["f"])

    def __repr__(self) -> str:
        facts = [f"{len(self)} designs", f"{self.evaluations} evaluations"]
        n_failed = as_failures(self.failures)["count"]
        if n_failed:
            facts.append(f"{n_failed} failed")
        if self.partial:
            facts.append("partial")
        if not self.feasible:
            facts.append("infeasible")
        return f"<Result {self.set} of {self.objective_names}: {', '.join(facts)}>"

    def __reduce__(self) -> tuple[type["Result"], tuple[Json]]:
        """A copy that is sent to another process keeps the data, but not the connection to the run."""
        return Result, (self._document,)

    def to_dict(self) -> Json:
        """The result as the service sends it. `Result(that)` reads it back."""
        return plain(self._document)

    def to_frame(self) -> "pandas.DataFrame":
        """The variables, the objectives, the constraints with limits, the outputs and `violation`.

        Needs pandas.
        """
        header, *rows = table_of(self._document)
        return require("pandas", extra="pandas").DataFrame(rows, columns=header)

    def to_csv(self, path: FilePath | None = None) -> str:
        """The columns of `to_frame` as CSV, also written to `path` if there is one."""
        text = csv_text(table_of(self._document))
        if path is not None:
            Path(path).write_text(text, encoding="utf-8", newline="")
        return text

    def with_set(self, name: str) -> "Result":
        """The same run's `front`, `population` or `archive`."""
        return Result(self._source.result(name), self._source)

    def history(self) -> list[Json]:
        """Snapshots of the run: `generation`, `evaluations`, `indicators`, `least_violation`, `algorithm`."""
        return self._source.history()["items"]

    def trials(self, status: str | None = None) -> Trials:
        """An external job's trials: all, or those `running`, `complete`, `failed` or `given`."""
        return Trials(self._source, status)

    def reference_front(self) -> "NDArray[np.float64] | None":
        """Points on the true front, if it is known."""
        rows = self._source.reference_front()["f"]
        return None if rows is None else _array(rows)

    def choose(
        self,
        method: str | None = None,
        *,
        weights: Sequence[float] | Mapping[str, float] | None = None,
        aspiration: Sequence[float] | Mapping[str, float] | None = None,
        limits: Mapping[str, Mapping[str, float]] | None = None,
        count: int | None = None,
    ) -> list[Choice]:
        """Rank the rows, best first: by `weights` or by nearness to `aspiration` if given, else by knee.

        `limits`, such as `{"cost": {"max": 5e5}}`, leaves rows out first.
        """
        options = {"weights": weights, "aspiration": aspiration, "limits": limits, "count": count}
        request = {"method": method or _implied_method(weights, aspiration), "set": self.set}
        request |= plain(without_none(options))
        return [self._choice(item) for item in self._source.choose(request)["items"]]

    def solution(self, index: int | Choice) -> Json:
        """One row by name, with each constraint's margin and the problem's `details`."""
        return self._source.solution(self._row(index), self.set)

    def importance(self) -> Importance:
        """How much each variable matters to each objective and constraint, over the whole of the bounds."""
        importance = Importance(self._source.importance())
        log_warnings(importance.warnings)
        return importance

    def tolerance(
        self,
        index: int | Choice,
        tolerances: Mapping[str, Mapping[str, float]],
        *,
        samples: int | None = None,
    ) -> Tolerance:
        """How often one row stays feasible when it is made, and how its objectives and constraints spread.

        `tolerances` is such as `{"width": {"sd": 0.05}, "height": {"plus_minus": 0.2}}`.
        """
        request = plain(without_none({"tolerances": tolerances, "samples": samples}))
        tolerance = Tolerance(self._source.tolerance(self._row(index), request, self.set))
        log_warnings(tolerance.warnings)
        return tolerance

    def to_inp(self, index: int | Choice, path: FilePath | None = None) -> bytes:
        """One row of a water problem as an EPANET file, also written to `path` if there is one."""
        return self._export(index, "inp", path)

    def to_html(self, index: int | Choice, path: FilePath | None = None) -> str:
        """One row of a water problem as a printable report, also written to `path` if there is one."""
        return self._export(index, "html", path).decode()

    def plot(
        self,
        path: FilePath | None = None,
        *,
        objectives: Sequence[str] | None = None,
        parallel: bool = False,
        ax: "Axes | None" = None,
    ) -> "Figure":
        """Draw the objectives, in 2-D, in 3-D or as parallel coordinates. Needs matplotlib."""
        from paretoforge_client.plots import plot_fronts

        return plot_fronts([self], path, objectives=objectives, parallel=parallel, ax=ax)

    def plot_convergence(self, path: FilePath | None = None, *, indicator: str | None = None) -> "Figure":
        """Draw each indicator, or the one named, against evaluations."""
        from paretoforge_client.plots import plot_convergence

        return plot_convergence([self], path, indicator=indicator)

    def plot_network(
        self, index: int | Choice, path: FilePath | None = None, *, ax: "Axes | None" = None
    ) -> "Figure":
        """Draw a water network with one row's diameters, works and pressures."""
        from paretoforge_client.plots import plot_network

        return plot_network(self.solution(index), path, ax=ax)

    def plot_period(self, index: int | Choice, path: FilePath | None = None) -> "Figure":
        """Draw one row's tariff, pumps, tank levels and least pressure through its period."""
        from paretoforge_client.plots import plot_period

        return plot_period(self.solution(index), path)

    @property
    def _source(self) -> Source:
        if self._given_source is None:
            raise ParetoforgeError("This result was loaded from saved data, so it cannot ask about its run.")
        return self._given_source

    def _export(self, index: int | Choice, file_format: str, path: FilePath | None) -> bytes:
        content = self._source.export(self._row(index), file_format, self.set)
        if path is not None:
            Path(path).write_bytes(content)
        return content

    def _choice(self, item: Json) -> Choice:
        x = dict(zip(self.variables, item["x"], strict=True))
        f = dict(zip(self.objective_names, item["f"], strict=True))
        return Choice(item["index"], item["score"], x, f)

    def _row(self, index: int | Choice) -> int:
        """A negative index counts from the end. One that is out of range is left for the run to refuse."""
        row = index.index if isinstance(index, Choice) else int(index)
        if -len(self) <= row < 0:
            return row + len(self)
        return row


def _implied_method(weights: object, aspiration: object) -> str:
    if weights is not None:
        return "weights"
    if aspiration is not None:
        return "aspiration"
    return "knee"


def _array(rows: list[Any], dtype: type = float) -> Any:
    import numpy as np  # Here, so that a command which only prints a result starts sooner.

    return np.array(rows, dtype)
