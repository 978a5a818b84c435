"""Plots of results and experiments. Each function returns its figure, and saves it if given a path."""

from paretoforge_client.support.extras import require

require("matplotlib", extra="plot")

from paretoforge_client.plots.boxes import plot_boxes  # noqa: E402
from paretoforge_client.plots.convergence import plot_bands, plot_convergence  # noqa: E402
from paretoforge_client.plots.fronts import plot_fronts  # noqa: E402
from paretoforge_client.plots.importance import plot_importance  # noqa: E402
from paretoforge_client.plots.network import plot_network  # noqa: E402
from paretoforge_client.plots.period import plot_period  # noqa: E402
from paretoforge_client.plots.tolerance import plot_tolerance  # noqa: E402

__all__ = [
    "plot_bands",
    "plot_boxes",
    "plot_convergence",
    "plot_fronts",
    "plot_importance",
    "plot_network",
    "plot_period",
    "plot_tolerance",
]
