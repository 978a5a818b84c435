"""A water network: widths show diameters, and colours show pressures and a rehabilitation's works."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Annotation

from paretoforge_client.plots import style
from paretoforge_client.plots.labels import arrange
from paretoforge_client.plots.network_details import network_of
from paretoforge_client.plots.records import Junction, Link, NetworkDetails, Node
from paretoforge_client.plots.style import LegendEntries, Points
from paretoforge_client.support.values import FilePath, Json

#: A network of up to this many links has every value written on it.
_MOST_LABELLED = 45
_MOST_SIZES_LISTED = 6
_SIZED_PIPE = "#5c6b78"
_FIXED_PIPE = "#b4bcc4"
_OUTLINE = "#333333"
_ALERT = style.colour(1)
_WORKS = {
    "line": ("lined", style.colour(2)),
    "replace": ("replaced", style.colour(4)),
    "parallel": ("new parallel", style.colour(3)),
}
_SYMBOLS = {"reservoir": "s", "tank": "p", "pump": ">", "valve": "X"}


def plot_network(solution: Json, path: FilePath | None = None, *, ax: Axes | None = None) -> Figure:
    """Draw what `Result.solution` returns."""
    details = network_of(solution["details"])
    nodes: list[Node] = [*details["junctions"], *details["sources"]]
    places = {node["id"]: _place(node) for node in nodes}
    ax = style.axes_for(ax, path, _figure_size(places))

    drawing = _Drawing(ax, details)
    drawing.draw_links(_routes(details["links"], places))
    drawing.draw_nodes()

    style.heading(ax, style.solution_title(solution), wrap=True)
    style.legend(ax, drawing.legend, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, fontsize=9)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.07)
    ax.set_axis_off()
    if drawing.node_labels:
        arrange(ax, drawing.node_labels)
    return style.finish(ax, path)


class _Drawing:
    """Draws a network's parts, and gathers the legend as it goes."""

    def __init__(self, ax: Axes, details: NetworkDetails) -> None:
        self.legend: LegendEntries = {}
        self.node_labels: list[Annotation] = []
        self._ax = ax
        self._details = details
        self._links = details["links"]
        self._junctions = details["junctions"]
        self._pipes = [link for link in self._links if link["kind"] == "pipe"]
        self._diameters = sorted({pipe["diameter"] for pipe in self._pipes if pipe["diameter"]})
        self._actions = {work["new_pipe"]: work["action"] for work in details.get("works", ())}
        self._is_labelled = len(self._links) <= _MOST_LABELLED
        #: Symbols shrink as the network grows.
        self._scale = float(np.clip(6 / np.sqrt(len(self._links)), 0.2, 1))
        self._dot_size = 130 * self._scale**1.5

    def draw_links(self, routes: list[Points]) -> None:
        lines = LineCollection(
            routes,
            linewidths=[self._line_width(link["diameter"]) for link in self._links],
            linestyles=["-" if _carries_water(link) else ":" for link in self._links],
            colors=[self._line_colour(link) for link in self._links],
        )
        self._ax.add_collection(lines)
        self._list_line_styles()
        for link, route in zip(self._links, routes, strict=True):
            middle = route[1:3].mean(axis=0)
            if link["kind"] != "pipe":
                self._draw_symbol(link["kind"], middle)
            elif self._is_labelled and link["diameter"] and link["sized"]:
                self._label_pipe(link["diameter"], middle)

    def draw_nodes(self) -> None:
        self._draw_junctions()
        for source in self._details["sources"]:
            self._draw_symbol(source["kind"], _place(source))
        self._ring_weakest_junctions()
        if self._is_labelled:
            self._label_nodes()

    def _line_colour(self, link: Link) -> str:
        if link["id"] in self._actions:
            return _WORKS[self._actions[link["id"]]][1]
        return _SIZED_PIPE if link["sized"] else _FIXED_PIPE

    def _line_width(self, diameter: float | None) -> float:
        if not diameter or not self._diameters:
            return 1.0
        share_of_largest = min(diameter / self._diameters[-1], 1)
        return 0.3 + 7 * self._scale**0.6 * share_of_largest

    def _list_line_styles(self) -> None:
        unit = self._details["units"]["diameter"]
        for diameter in _evenly_picked(self._diameters, _MOST_SIZES_LISTED):
            line = Line2D([], [], color=_SIZED_PIPE, lw=self._line_width(diameter))
            self.legend[f"{diameter:g} {unit}"] = line
        if self._diameters and not all(pipe["sized"] for pipe in self._pipes):
            self.legend["unchanged" if self._actions else "fixed pipe"] = Line2D(
                [], [], color=_FIXED_PIPE, lw=3
            )
        for action, (label, colour) in _WORKS.items():
            if action in self._actions.values():
                self.legend[label] = Line2D([], [], color=colour, lw=3)
        if not all(map(_carries_water, self._links)):
            self.legend["closed or not built"] = Line2D([], [], color=_SIZED_PIPE, lw=1, linestyle=":")

    def _label_pipe(self, diameter: float, middle: Points) -> None:
        x, y = middle
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.9}
        self._ax.annotate(f"{diameter:g}", (x, y), ha="center", va="center", fontsize=7.5, bbox=box)

    def _draw_symbol(self, kind: str, place: Points) -> None:
        (self.legend[kind],) = self._ax.plot(
            *place,
            color="black",
            marker=_SYMBOLS[kind],
            markersize=5 + 7 * self._scale,
            markeredgecolor="white",
            linestyle="",
            zorder=4,
        )

    def _draw_junctions(self) -> None:
        pressures = np.array([junction["pressure"] for junction in self._junctions], dtype=float)
        dots = self._ax.scatter(
            [junction["x"] for junction in self._junctions],
            [junction["y"] for junction in self._junctions],
            s=self._dot_size,
            c=pressures,
            cmap="viridis",
            edgecolors=_OUTLINE,
            lw=0.6 * self._scale,
            zorder=3,
            plotnonfinite=True,
        )
        if np.isfinite(pressures).any():
            when = " at its worst step" if "schedule" in self._details else ""
            label = f"pressure{when} ({self._details['units']['pressure']})"
            self._ax.figure.colorbar(dots, ax=self._ax, shrink=0.7, aspect=28, label=label)

    def _ring_weakest_junctions(self) -> None:
        """Those below their minimum pressure, or else the one that is nearest to it."""
        too_low = [junction for junction in self._junctions if _is_below_minimum(junction)]
        critical = self._details["critical_junction"]
        if too_low:
            self._ring(too_low, "below its minimum")
        elif critical:
            nearest = [junction for junction in self._junctions if junction["id"] == critical["id"]]
            self._ring(nearest, "critical junction")

    def _ring(self, junctions: list[Junction], label: str) -> None:
        self.legend[label] = self._ax.scatter(
            [junction["x"] for junction in junctions],
            [junction["y"] for junction in junctions],
            s=2 * self._dot_size + 40,
            facecolors="none",
            edgecolors=_ALERT,
            linewidths=1.6,
            zorder=4,
        )

    def _label_nodes(self) -> None:
        hollow_dot = Line2D([], [], color=_OUTLINE, marker="o", fillstyle="none", linestyle="")
        self.legend["id: pressure"] = hollow_dot
        for junction in self._junctions:
            self._label_node(junction, junction["pressure"])
        for source in self._details["sources"]:
            self._label_node(source, pressure=None)

    def _label_node(self, node: Node, pressure: float | None) -> None:
        text = style.literal(node["id"])
        if pressure is not None:
            text += f": {pressure:.1f}"
        label = self._ax.annotate(
            text,
            (node["x"], node["y"]),
            (7, 7),
            textcoords="offset points",
            fontsize=8,
            zorder=5,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
        self.node_labels.append(label)


def _place(node: Node) -> Points:
    return np.array((node["x"], node["y"]))


def _figure_size(places: dict[str, Points]) -> tuple[float, float]:
    """In inches. The map keeps the network's proportions, within limits, with room for the text."""
    width, height = np.ptp(list(places.values()), axis=0)
    map_height = np.clip(7.4 * height / (width or height or 1), 3, 7)
    return 9, float(map_height) + 1.3


def _routes(links: list[Link], places: dict[str, Points]) -> list[Points]:
    """Four points for each link. Links between the same two nodes bow apart, so that each can be seen."""
    extent = np.ptp(list(places.values()), axis=0).max()
    n_drawn = Counter[tuple[str, str]]()
    routes = []
    for link in links:
        first, second = sorted((link["from"], link["to"]))
        routes.append(_route(places[first], places[second], n_drawn[first, second], extent))
        n_drawn[first, second] += 1
    return routes


def _route(start: Points, end: Points, n_earlier: int, extent: float) -> Points:
    """The first link between two nodes is straight. Later ones take turns on each side, ever further out."""
    along = end - start
    to_the_left = np.array((-along[1], along[0]))
    length = np.hypot(*along) or 1
    lane_width = min(0.2, 0.03 * extent / length)
    lane = (n_earlier + 1) // 2
    side = 1 if n_earlier % 2 == 0 else -1
    aside = to_the_left * (lane_width * lane) * side
    return np.array((start, start + 0.2 * along + aside, end - 0.2 * along + aside, end))


def _evenly_picked(values: list[float], most: int) -> list[float]:
    """Up to `most` of them, from the first to the last."""
    positions = np.linspace(0, len(values) - 1, min(len(values), most))
    return [values[round(position)] for position in positions]


def _carries_water(link: Link) -> bool:
    return link["open"] and link["diameter"] != 0


def _is_below_minimum(junction: Junction) -> bool:
    return junction["surplus"] is not None and junction["surplus"] < 0
