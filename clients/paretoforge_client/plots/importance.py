"""How much each variable matters."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paretoforge_client.plots import style
from paretoforge_client.support.values import FilePath, Json

_MOST_PANELS, _MOST_BARS = 16, 12


def plot_importance(document: Json, path: FilePath | None = None) -> Figure:
    """A panel for each objective and constraint, with its largest shares first."""
    items = document["items"][:_MOST_PANELS]
    n_bars = min(max(len(item["importance"]) for item in items), _MOST_BARS)
    figure, axes = style.panels(path, len(items), (3.4, 0.8 + 0.27 * max(n_bars, 1)))
    for ax, item in zip(axes, items, strict=True):
        _draw_panel(ax, item)
    label = "share of the variance (total Sobol index)"
    if len(items) < len(document["items"]):
        label += f", for the first {len(items)} of {len(document['items']):,} objectives and constraints"
    figure.supxlabel(label, fontsize=10)
    return style.finish(axes[0], path)


def _draw_panel(ax: Axes, item: Json) -> None:
    # Shares that are shown alike keep the variables' order.
    ranked = sorted(item["importance"].items(), key=lambda entry: -round(entry[1], 2))
    shown = dict(ranked[:_MOST_BARS])
    colour = style.colour(0) if item["kind"] == "objective" else style.GREY
    bars = ax.barh(range(len(shown)), list(shown.values()), height=0.7, color=colour)
    ax.bar_label(bars, fmt="%.2f", padding=3, fontsize=8)
    ax.set_yticks(range(len(shown)), [style.literal(name) for name in shown])
    ax.set_ylim(max(len(shown), 1) - 0.4, -0.6)
    ax.set_xlim(0, 1.15)
    ax.set_xticks([0, 0.5, 1])
    if len(ranked) > len(shown):
        rest = f"{len(ranked) - len(shown):,} more, each {ranked[len(shown)][1]:.2f} or less"
        ax.text(0.98, 0.03, rest, transform=ax.transAxes, ha="right", fontsize=8)
    elif not ranked:
        ax.text(0.5, 0.5, "could not be evaluated", transform=ax.transAxes, ha="center", fontsize=9)
    style.heading(ax, style.with_fit(style.literal(item["name"]), item["fit"]))
    style.tidy(ax)
    ax.grid(visible=False, axis="y")
