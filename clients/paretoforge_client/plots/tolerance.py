"""How a design's objectives and constraints spread when it is made."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from paretoforge_client.plots import style
from paretoforge_client.support.text import brief, percent
from paretoforge_client.support.values import FilePath, Json

_MOST_OBJECTIVES, _MOST_PANELS = 6, 12
_WITHIN, _BEYOND = style.colour(0), style.colour(1)


def plot_tolerance(document: Json, path: FilePath | None = None) -> Figure:
    """A histogram for each objective, and for the constraints that fail most often."""
    weakest_first = sorted(document["constraints"], key=lambda constraint: constraint["share"])
    items = [*document["objectives"][:_MOST_OBJECTIVES], *weakest_first][:_MOST_PANELS]
    figure, axes = style.panels(path, len(items), (3.6, 2.2))
    figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.08)
    for ax, item in zip(axes, items, strict=True):
        _draw_panel(ax, item)
    title = f"Design {document['index']} is feasible in {percent(document['reliability'])} of the samples"
    if document["fit"] is not None:
        title += "\n(by models, which allow {} to {})".format(*map(percent, document["reliability_range"]))
    figure.suptitle(title, fontsize=12)
    entries: style.LegendEntries = {"the design itself": Line2D([], [], color="black", linestyle=":")}
    if weakest_first:
        entries["limit"] = Line2D([], [], color=_BEYOND)
        entries["beyond the limit"] = Patch(color=_BEYOND, alpha=0.6)
    style.legend(figure, entries, loc="outside lower center", ncols=3)
    return style.finish(axes[0], path)


def _draw_panel(ax: Axes, item: Json) -> None:
    title = style.literal(item["name"])
    if "share" in item:
        title += f" holds in {percent(item['share'])}"
    style.heading(ax, style.with_fit(title, item["fit"]))
    style.tidy(ax)
    ax.set_yticks([])
    ax.spines["left"].set_visible(False)
    histogram = item["histogram"]
    if histogram and len(histogram["counts"]) > 1:
        _draw_histogram(ax, item, np.array(histogram["edges"]), np.array(histogram["counts"]))
    else:
        words = f"stays at {brief(item['mean'])}" if histogram else "could not be evaluated"
        ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center")
        ax.set_xticks([])


def _draw_histogram(ax: Axes, item: Json, edges: style.Points, counts: style.Points) -> None:
    """A limit that is far from every sample is left out, since it would squeeze them into a line."""
    limits = [item[side] for side in ("min", "max") if item.get(side) is not None]
    # A bin with a limit in it is cut in two, so that the colour changes just there.
    cuts = np.union1d(edges, np.clip(limits, edges[0], edges[-1]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    heights = counts[(edges.searchsorted(middles) - 1).clip(0)]
    is_beyond = np.zeros(len(middles), bool)
    if item.get("min") is not None:
        is_beyond |= middles < item["min"]
    if item.get("max") is not None:
        is_beyond |= middles > item["max"]
    ax.stairs(heights * ~is_beyond, cuts, fill=True, color=_WITHIN, alpha=0.6, linewidth=0)
    ax.stairs(heights * is_beyond, cuts, fill=True, color=_BEYOND, alpha=0.6, linewidth=0)
    width = edges[-1] - edges[0]
    for limit in limits:
        if edges[0] - 2 * width <= limit <= edges[-1] + 2 * width:
            ax.axvline(limit, color=_BEYOND)
    if item["nominal"] is not None:
        ax.axvline(item["nominal"], color="black", linestyle=":")
    ax.locator_params(axis="x", nbins=3)
    style.plain_numbers(ax.xaxis)
