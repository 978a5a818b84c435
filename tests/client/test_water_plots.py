import itertools
from pathlib import Path

import pytest
from matplotlib.colors import to_rgba

import paretoforge
from paretoforge_client import read_spec
from tests.client.jobs import TWO_LOOP

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return paretoforge.optimize(read_spec(EXAMPLES / name) | {"stop": {"evaluations": 200}})


def test_a_schedule_is_drawn_over_its_tariff_and_on_its_map(tmp_path):
    result = example("hillside.json")
    details = result.solution(0)["details"]
    tariff, pumps, tanks, _ = result.plot_period(0, tmp_path / "day.png").axes
    assert tariff.patches[0].get_data().values.tolist() == details["tariff"]["prices"]["Large"]
    assert [label.get_text() for label in pumps.get_yticklabels()] == list(details["schedule"])
    bars = [path.get_extents() for bars in pumps.collections for path in bars.get_paths()]
    assert sum(bar.width for bar in bars if bar.height > 0.5) == result.x[0].sum()
    drawn = [list(line.get_ydata()) for line in tanks.lines]
    assert all(levels in drawn for levels in details["period"]["tank_levels"].values())

    worst = details["junctions"][0]
    labels = [text.get_text() for text in result.plot_network(0, tmp_path / "map.png").axes[0].texts]
    assert f"{worst['id']}: {worst['pressure']:.1f}" in labels


def test_a_rehabilitation_is_drawn_with_its_works_and_its_day(tmp_path):
    result = example("old-town.json")
    details = result.solution(0)["details"]
    ax = result.plot_network(0, tmp_path / "map.png").axes[0]
    legend = ax.get_legend()
    keys = dict(zip((text.get_text() for text in legend.texts), legend.legend_handles, strict=True))
    colours = zip(details["links"], ax.collections[0].get_colors(), strict=True)
    drawn = {link["id"] for link, colour in colours if tuple(colour) == to_rgba(keys["replaced"].get_color())}
    assert drawn == {work["pipe"] for work in details["works"] if work["action"] == "replace"}

    flows, _, _ = result.plot_period(0, tmp_path / "day.png").axes
    assert list(flows.lines[0].get_ydata()) == details["period"]["pump_flows"]["Pump"]


@pytest.mark.parametrize("name", ["village.json", "old-town.json", "two-loop.json"])
def test_every_label_is_shown_and_none_covers_another(name, tmp_path):
    result = example(name)
    figure = result.plot_network(len(result.f) - 1, tmp_path / "map.png")
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    assert all(text.get_visible() for text in texts)
    boxes = [text.get_window_extent() for text in texts]
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].overlaps(pair[1])]


def test_a_steady_design_has_no_period_to_draw():
    with pytest.raises(ValueError, match="a pipe network with a period"):
        paretoforge.optimize(TWO_LOOP).plot_period(0)
