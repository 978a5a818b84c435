"""Puts the labels of points on whichever side they cover nothing else."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from paretoforge_client.plots import style

#: In points: the distance from a point to its label, and the room that a point's own symbol takes.
_OFFSET, _SYMBOL = 7, 11
#: To the right and upwards, in order of preference.
_SIDES = ((1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1.4), (0, -1.4), (1.6, 0), (-1.6, 0))
_HORIZONTAL: dict[int, Literal["left", "center", "right"]] = {1: "left", 0: "center", -1: "right"}
_VERTICAL: dict[int, Literal["bottom", "center", "top"]] = {1: "bottom", 0: "center", -1: "top"}


def arrange(ax: Axes, labels: Sequence[Annotation]) -> None:
    """Call it once all else is drawn. The axes' other texts stay, and a label with no room is hidden."""
    for label in labels:
        label.set_in_layout(False)  # Or moving one could move the axes.
    style.figure_of(ax).draw_without_rendering()
    symbol = _SYMBOL * ax.figure.dpi / 72
    points = ax.transData.transform([label.xy for label in labels])
    taken = [Bbox([point - symbol / 2, point + symbol / 2]) for point in points]
    taken += [text.get_window_extent().padded(2) for text in ax.texts if text not in labels]
    for label in labels:
        box = _place(label, taken, ax.bbox)
        if box is None:
            label.set_visible(False)
        else:
            taken.append(box.padded(2))


def _place(label: Annotation, taken: Sequence[Bbox], frame: Bbox) -> Bbox | None:
    for right, up in _SIDES:
        label.set_position((_OFFSET * right, _OFFSET * up))
        label.set_horizontalalignment(_HORIZONTAL[int(np.sign(right))])
        label.set_verticalalignment(_VERTICAL[int(np.sign(up))])
        box = label.get_window_extent()
        if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(taken):
            return box
    return None
