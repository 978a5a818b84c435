"""What the plots share: colours, labels, panels and saving."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from paretoforge_client.plots.records import ExperimentRecord
from paretoforge_client.support.text import brief, printable
from paretoforge_client.support.values import FilePath, Json

#: Objective vectors or places on a map, one to a row.
Points: TypeAlias = NDArray[np.float64]
#: What a legend shows beside each label.
LegendEntries: TypeAlias = dict[str, Artist]
_Record = TypeVar("_Record", bound=ExperimentRecord)

# Okabe and Ito's palette, which stays distinct in every kind of colour blindness. Shapes repeat the message.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "o^sDvPX*"
_DASHES = ("-", "--", "-.", ":")
GREY = "#9a9a9a"

_LONGEST_LABEL = 48
#: Positive values that span more than this ratio get a logarithmic axis.
_LOGARITHMIC_SPAN = 30


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def marker(series: int) -> str:
    return _MARKERS[series % len(_MARKERS)]


def dashes(series: int) -> Any:
    return _DASHES[series % len(_DASHES)]


def literal(text: str) -> str:
    """Users' text as a label. Matplotlib would read `$...$` as mathematics."""
    text = printable(text)
    if len(text) > _LONGEST_LABEL:
        text = text[: _LONGEST_LABEL - 1] + "\u2026"
    return text.replace("$", r"\$")


def pick(name: str | None, known: Iterable[str], what: str) -> str:
    """`name`, or else the first that is known."""
    names = list(dict.fromkeys(known))
    if not names:
        raise ValueError(f"There is no {what} to plot.")
    if name is not None and name not in names:
        raise ValueError(f"There is no {what} {name!r}. Choose from: {', '.join(names)}.")
    return names[0] if name is None else name


def by_problem(records: Iterable[_Record], indicator: str) -> dict[str, list[_Record]]:
    """An experiment's records of one indicator."""
    grouped: dict[str, list[_Record]] = {}
    for record in records:
        if record["indicator"] == indicator:
            grouped.setdefault(record["problem"], []).append(record)
    return grouped


def new_figure(path: FilePath | None, size: tuple[float, float]) -> Figure:
    """A figure for a file is kept from pyplot, so it needs no display and is freed. Others can be shown."""
    if path is not None:
        return Figure(size, layout="constrained")
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained")


def axes_for(ax: Axes | None, path: FilePath | None, size: tuple[float, float], **options: Any) -> Axes:
    """The caller's axes, or else those of a new figure."""
    if ax is not None:
        return ax
    return new_figure(path, size).add_subplot(**options)


def panels(path: FilePath | None, count: int, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    """A grid of `count` axes, each of `size`."""
    columns = count if count <= 3 else min(math.ceil(math.sqrt(count)), 5)
    rows = math.ceil(count / columns)
    width, height = size
    figure = new_figure(path, (max(width * columns, 6), height * rows + 0.6))
    return figure, [figure.add_subplot(rows, columns, number) for number in range(1, count + 1)]


def heading(ax: Axes, text: str, **options: Any) -> None:
    ax.set_title(text, loc="left", fontsize=11, **options)


def with_fit(title: str, fit: float | None) -> str:
    """Says how good a model is, if one stood in for the quantity."""
    return title if fit is None else f"{title} (R\N{SUPERSCRIPT TWO} {fit:.2f})"


def solution_title(solution: Json) -> str:
    objectives = [f"{literal(name)} {brief(value)}" for name, value in solution["f"].items()]
    title = " \N{MIDDLE DOT} ".join(objectives)
    if not solution["feasible"]:
        title += " (infeasible)"
    elif (solution["details"].get("step_check") or {}).get("violation"):
        title += " (fails the step check)"
    return title


def tidy(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#e8e8e8", linewidth=0.7)
    ax.set_axisbelow(True)


def plain_numbers(axis: Axis) -> None:
    """Each tick in full. An offset or a multiplier in the corner is easily missed."""

    def tick(value: float, _: object) -> str:
        lower, upper = axis.get_view_interval()
        if abs(value) < 1e-9 * abs(upper - lower):  # Zero, but for rounding.
            value = 0.0
        return f"{value:,.10g}".replace("-", "\u2212")

    axis.set_major_formatter(FuncFormatter(tick))


def evaluations_axis(ax: Axes) -> None:
    ax.set_xlabel("evaluations")
    ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    ax.locator_params(axis="x", nbins=5)


def fit_scale(axis: Axis, values: Sequence[float | None]) -> None:
    """Make an axis of indicator values logarithmic if they span decades, and label it plainly."""
    known = np.array([value for value in values if value is not None])
    if len(known) and known.min() > 0 and known.max() > _LOGARITHMIC_SPAN * known.min():
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        axis.set_major_locator(LogLocator())
        axis.set_minor_formatter(NullFormatter())
    else:
        plain_numbers(axis)


def legend(host: Axes | Figure, entries: Mapping[str, Artist], **options: Any) -> None:
    """Given in pairs, since Matplotlib would otherwise hide a label that starts with an underscore."""
    drawn = host.legend(list(entries.values()), ["label"] * len(entries), frameon=False, **options)
    for text, label in zip(drawn.get_texts(), entries, strict=True):
        text.set_text(literal(label))


def figure_of(ax: Axes) -> Figure:
    figure = ax.figure.figure  # The axes may lie in a subfigure.
    assert isinstance(figure, Figure)
    return figure


def finish(ax: Axes, path: FilePath | None) -> Figure:
    """The whole figure that holds `ax`, saved if there is a path."""
    figure = figure_of(ax)
    if path is not None:
        figure.savefig(path, dpi=150)
    return figure
