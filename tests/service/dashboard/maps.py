"""Finding and measuring things on the map of a water network."""

import numpy as np

MARGIN = 34
VERMILION = [213, 94, 0, 255]

_COLOR_AT = """(canvas, [x, y]) => {
  const [across, down] = [x, y].map((pixels) => Math.floor(pixels * devicePixelRatio));
  return [...canvas.getContext("2d").getImageData(across, down, 1, 1).data];
}"""

_LABEL_FAULTS = """async (frame) => {
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  const edge = frame.getBoundingClientRect();
  const labels = [...frame.querySelectorAll("#map-labels span")];
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const faults = labels.flatMap((label, at) => {
    const box = boxes[at];
    const meets = (other) =>
      box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
    const isInside =
      box.left >= edge.left && box.right <= edge.right && box.top >= edge.top && box.bottom <= edge.bottom;
    return [
      !isInside && `${label.textContent} runs off`,
      label.scrollWidth > label.clientWidth && `${label.textContent} is cut`,
      boxes.slice(0, at).some(meets) && `${label.textContent} overlaps`,
    ];
  });
  return [labels.length, faults.filter(Boolean)];
}"""


def pixel_of(page, details, node):
    """Where the whole map has this node, from its top left corner."""
    size = np.array(page.locator("#network").evaluate("(frame) => [frame.clientWidth, frame.clientHeight]"))
    nodes = details.get("nodes") or details["junctions"] + details["sources"]
    places = np.array([[row["x"], -row["y"]] for row in nodes])
    scale = ((size - 2 * MARGIN) / np.ptp(places, axis=0)).min()
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    return (size / 2 + ([node["x"], -node["y"]] - middle) * scale).tolist()


def point_at(page, details, node):
    x, y = pixel_of(page, details, node)
    page.locator("#network").hover(position={"x": x, "y": y})


def is_crossed(page, details, node):
    return page.locator("#network canvas").evaluate(_COLOR_AT, pixel_of(page, details, node)) == VERMILION


def count_clear_labels(page):
    """How many labels there are, once each is known to be whole, within the map and clear of the others."""
    count, faults = page.locator("#network").evaluate(_LABEL_FAULTS)
    assert not faults
    return count
