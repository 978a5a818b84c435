"""Which variables matter, and whether a design survives its tolerances."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

from paretoforge_client.support.extras import require
from paretoforge_client.support.text import counted
from paretoforge_client.support.values import FilePath, Json, plain

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


class Importance:
    """Made by `Job.importance` and `Result.importance`."""

    def __init__(self, document: Json) -> None:
        self._document = document
        items = document["items"]
        #: By objective, each variable's total Sobol index.
        self.objectives: dict[str, dict[str, float]] = _shares(items, "objective")
        #: Likewise by constraint.
        self.constraints: dict[str, dict[str, float]] = _shares(items, "constraint")
        #: The cross-validated R² of each objective and constraint for which a model stood in.
        self.fits: dict[str, float] = {item["name"]: item["fit"] for item in items if item["fit"] is not None}
        self.samples: int = document["samples"]
        #: How many trials the models learnt from; None if the problem itself was sampled.
        self.trials: int | None = document["trials"]
        self.warnings: list[str] = document["warnings"]

    def __repr__(self) -> str:
        constraints = counted(len(self.constraints), "constraint")
        return f"<Importance for {list(self.objectives)} and {constraints}>"

    def to_dict(self) -> Json:
        """As the service sends it. `Importance(that)` reads it back."""
        return plain(self._document)

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each variable, and a column for each objective and constraint. Needs pandas."""
        items = self._document["items"]
        shares = [item["importance"] for item in items]
        return require("pandas", extra="pandas").DataFrame(shares, [item["name"] for item in items]).T

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw the shares as bars, in a panel for each objective and constraint. Needs matplotlib."""
        from paretoforge_client.plots import plot_importance

        return plot_importance(self._document, path)


def _shares(items: list[Json], kind: str) -> dict[str, dict[str, float]]:
    return {item["name"]: item["importance"] for item in items if item["kind"] == kind}


@dataclass(frozen=True)
class Spread:
    """An objective or a constraint over the made designs. Its figures are None if none could be evaluated."""

    nominal: float | None
    mean: float | None
    sd: float | None
    #: The 5% and 95% points.
    p05: float | None
    p95: float | None
    #: The cross-validated R² of the model that stood in for it, if one did.
    fit: float | None
    #: For a constraint, the share of the samples in which it holds.
    share: float | None


class Tolerance:
    """Made by `Job.tolerance` and `Result.tolerance`."""

    def __init__(self, document: Json) -> None:
        self._document = document
        self.index: int = document["index"]
        self.x: dict[str, Any] = document["x"]
        #: The share of the samples that are feasible.
        self.reliability: float = document["reliability"]
        #: The least and the most that it may well be, given the sampling and any models' doubt.
        self.reliability_range: tuple[float, float] = tuple(document["reliability_range"])
        self.samples: int = document["samples"]
        #: The samples that could not be evaluated. They count as infeasible.
        self.failed: int = document["failed"]
        self.objectives: dict[str, Spread] = _spreads(document["objectives"])
        self.constraints: dict[str, Spread] = _spreads(document["constraints"])
        #: The least `fit` among them, and how many trials the models learnt from. None without models.
        self.fit: float | None = document["fit"]
        self.trials: int | None = document["trials"]
        self.warnings: list[str] = document["warnings"]

    def __repr__(self) -> str:
        return f"<Tolerance of design {self.index}: reliability {self.reliability:.6g}>"

    def to_dict(self) -> Json:
        """As the service sends it, with the histograms. `Tolerance(that)` reads it back."""
        return plain(self._document)

    def plot(self, path: FilePath | None = None) -> "Figure":
        """Draw a histogram of each objective and constraint, with its limits. Needs matplotlib."""
        from paretoforge_client.plots import plot_tolerance

        return plot_tolerance(self._document, path)


def _spreads(items: list[Json]) -> dict[str, Spread]:
    return {item["name"]: Spread(*(item.get(field.name) for field in fields(Spread))) for item in items}
