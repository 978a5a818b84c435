"""Importance and tolerances through the SDK, in process, as plots and as commands."""

import json

import pytest
from click.testing import CliRunner
from matplotlib import rcParams

import paretoforge
from paretoforge_client import Importance, Tolerance
from paretoforge_client.support.text import percent
from paretoforge_service.cli import main
from tests.client.jobs import AWKWARD, AWKWARD_NAMES, EXTERNAL, ROOT, simulate

BEAM = ROOT / "examples" / "welded-beam.json"
SCATTER = {"h": {"sd": 0.005}, "b": {"sd": 0.005}, "t": {"plus_minus": 0.05}}


def test_the_service_and_this_process_give_the_same_answers(client):
    job, local = client.submit(BEAM), paretoforge.optimize(BEAM)
    assert job.importance().to_dict() == local.importance().to_dict()
    knee = job.wait().choose()[0]
    found = job.tolerance(knee, SCATTER, samples=2000)
    assert found.to_dict() == local.tolerance(knee, SCATTER, samples=2000).to_dict()
    assert {name: spread.nominal for name, spread in found.objectives.items()} == knee.f
    assert (
        local.with_set("archive").tolerance(-1, SCATTER, samples=100).index
        == len(local.with_set("archive")) - 1
    )


def test_a_function_is_modelled_from_its_trials_and_not_called_again(client):
    calls = []
    local = paretoforge.optimize(EXTERNAL, evaluate=lambda x: calls.append(x) or simulate(x))
    found = local.importance()
    assert found.objectives["far"] == pytest.approx({"a": 0.8, "b": 0.2}, abs=0.01)
    assert found.to_frame().loc["a", "room"] == pytest.approx(1, abs=0.01)
    assert min(found.fits.values()) > 0.99
    far = local.tolerance(1, {"b": {"sd": 0.01}}, samples=1024).objectives["far"]
    assert (far.mean, far.sd) == pytest.approx((far.nominal, 0.01), abs=0.001)
    assert len(calls) == found.trials == 32
    assert client.optimize(EXTERNAL, evaluate=simulate).importance().to_dict() == found.to_dict()


def test_the_plots_draw_the_figures_and_users_text(tmp_path, monkeypatch):
    monkeypatch.setitem(rcParams, "svg.fonttype", "none")
    picture = tmp_path / "plot.svg"
    limited = AWKWARD | {"problem": AWKWARD["problem"] | {"constraints": ["a >= 0.2"]}}
    result = paretoforge.optimize(limited)
    importance = Importance(result.importance().to_dict())
    bars = importance.plot(picture).axes[0].patches
    shares = importance.objectives[AWKWARD_NAMES[0]].values()
    assert [bar.get_width() for bar in bars] == sorted(shares, reverse=True)
    assert AWKWARD_NAMES[1] in picture.read_text()

    tolerance = Tolerance(result.tolerance(0, {"a": {"plus_minus": 0.15}}).to_dict())
    beyond = tolerance.plot(picture).axes[-1].patches[1].get_data()
    widths = beyond.edges[1:] - beyond.edges[:-1]
    drawn_share = beyond.values @ widths / (tolerance.samples * widths.max())
    assert drawn_share == pytest.approx(1 - tolerance.reliability, abs=0.005)
    assert drawn_share > 0.1
    assert AWKWARD_NAMES[1] in picture.read_text()
    assert "stays at" in picture.read_text()


def test_the_commands(client, service_url, tmp_path):
    job = client.submit(BEAM)
    job.wait()

    def run(name, *arguments, code=0):
        outcome = CliRunner().invoke(main, [name, job.id, *map(str, arguments), "--url", service_url])
        assert outcome.exit_code == code, outcome.output
        return outcome

    shown = run("importance", "--plot", tmp_path / "importance.png")
    assert shown.stdout.splitlines()[0].split()[:3] == ["variable", "cost", "deflection"]
    assert shown.stdout.splitlines()[1].split()[:3] == ["t", "0.019", "1.000"]
    assert "A few extreme designs" in shown.stderr
    assert json.loads(run("importance", "--json").stdout) == job.importance().to_dict()

    options = [0, "--sd", "h=0.005, b=0.005", "--plus-minus", "t=0.05"]
    found = job.tolerance(0, SCATTER)
    assert json.loads(run("tolerance", *options, "--json").stdout) == found.to_dict()
    shown = run("tolerance", *options, "--plot", tmp_path / "tolerance.png")
    assert f"reliability  {found.reliability:.1%}" in shown.stdout
    assert sorted(path.name for path in tmp_path.iterdir()) == ["importance.png", "tolerance.png"]
    for arguments, advice in [
        ([], "such as --sd width=0.05"),
        (["--sd", "h"], "write it like width=0.05"),
        (["--sd", "h=0,05"], "write it like width=0.05"),
        (["--sd", "h=nan"], "Must be a finite number"),
        (["--sd", "h=1", "--plus-minus", "h=1"], "two tolerances"),
        (["--sd", "width=1"], "Choose from: h, l, t, b"),
    ]:
        assert advice in run("tolerance", 0, *arguments, code=2).stderr


def test_a_share_that_is_nearly_whole_is_not_shown_as_whole():
    shares = [0, 0.000004, 0.126, 0.9996, 0.999992, 1]
    assert list(map(percent, shares)) == ["0%", "0.0004%", "12.6%", "99.96%", "99.9992%", "100%"]
