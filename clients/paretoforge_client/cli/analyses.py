"""The commands that say which variables matter, and whether a design survives its tolerances."""

from pathlib import Path

import click

from paretoforge_client.analyses import Importance, Spread, Tolerance
from paretoforge_client.cli.options import json_option, plot_option, set_option, with_client
from paretoforge_client.cli.output import (
    note,
    print_fields,
    print_json,
    print_table,
    showing_warnings,
    writing,
)
from paretoforge_client.client import Client
from paretoforge_client.support.text import brief, percent
from paretoforge_client.support.values import Json

_SHOWN_VARIABLES, _SHOWN_OUTPUTS, _SHOWN_CONSTRAINTS = 30, 10, 20
_FIGURES = ["nominal", "mean", "sd", "5%", "95%"]


class _Size(click.ParamType):  # type: ignore[type-arg]
    """`NAME=SIZE`, or several with commas between them."""

    name = "NAME=SIZE"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> object:
        try:
            assignments = [part.rsplit("=", 1) for part in value.split(",")]
            return [(name.strip(), float(size)) for name, size in assignments]
        except ValueError:
            self.fail(f"write it like width=0.05 or width=0.05,height=0.1; got {value!r}.")


@click.command()
@click.argument("job_id", metavar="JOB")
@plot_option
@json_option
@with_client
@showing_warnings()
def importance(client: Client, job_id: str, plot: Path | None, as_json: bool) -> None:
    """Show how much each variable of JOB matters to each objective and constraint.

    A share is the part of the variance, over the whole of the bounds, in which the variable has a hand: its
    total Sobol index. Shares add up to more than 1 where variables act together.
    """
    found = client.job(job_id).importance()
    if as_json:
        print_json(found.to_dict())
    else:
        _print_importance(found)
    if plot:
        with writing(plot):
            found.plot(plot)


def _print_importance(found: Importance) -> None:
    """The variables that matter most to anything come first."""
    every = found.to_dict()["items"]
    items = every[:_SHOWN_OUTPUTS]
    names = list(dict.fromkeys(name for item in items for name in item["importance"]))
    names.sort(key=lambda name: -max(round(item["importance"].get(name, 0), 3) for item in items))
    rows = [[name, *(_fixed(item["importance"].get(name)) for item in items)] for name in names]
    rows = rows[:_SHOWN_VARIABLES]
    if found.fits:
        rows.append(["(model's fit)", *(_fixed(item["fit"]) for item in items)])
    print_table(["variable", *(item["name"] for item in items)], rows)
    _note_left_out(len(names) - _SHOWN_VARIABLES, "variables, which matter less")
    _note_left_out(len(every) - _SHOWN_OUTPUTS, "objectives and constraints")


def _fixed(number: float | None) -> str | None:
    return None if number is None else f"{number:.3f}"


@click.command()
@click.argument("job_id", metavar="JOB")
@click.argument("index", type=click.IntRange(min=0))
@click.option(
    "--sd", type=_Size(), multiple=True, help="A variable's standard deviation, for normal scatter."
)
@click.option(
    "--plus-minus", type=_Size(), multiple=True, help="How far a variable may be off, for uniform scatter."
)
@click.option("--samples", type=int, help="How many made designs to try. [default: up to 131,072]")
@set_option
@plot_option
@json_option
@with_client
@showing_warnings()
def tolerance(
    client: Client,
    job_id: str,
    index: int,
    samples: int | None,
    set_name: str,
    plot: Path | None,
    as_json: bool,
    **sizes: list[list[tuple[str, float]]],
) -> None:
    """Find how often the design at INDEX of JOB stays feasible when it is made.

    For example: paretoforge tolerance JOB 0 --sd width=0.05,depth=0.05 --plus-minus height=0.2
    """
    tolerances = _tolerances(sizes)
    found = client.job(job_id).result(set_name).tolerance(index, tolerances, samples=samples)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_tolerance(found)
    if plot:
        with writing(plot):
            found.plot(plot)


def _tolerances(sizes: dict[str, list[list[tuple[str, float]]]]) -> Json:
    """`sizes` has the options' values, by the kind of scatter."""
    tolerances = {}
    for kind, options in sizes.items():
        for name, size in (assignment for option in options for assignment in option):
            if name in tolerances:
                raise click.UsageError(f"{name!r} has two tolerances. Give each variable one.")
            tolerances[name] = {kind: size}
    if not tolerances:
        raise click.UsageError("Give some tolerances, such as --sd width=0.05 or --plus-minus height=0.2.")
    return tolerances


def _print_tolerance(found: Tolerance) -> None:
    least, most = map(percent, found.reliability_range)
    models = None if found.fit is None else f"from {found.trials:,} trials, least fit {found.fit:.3f}"
    print_fields(
        {
            "index": found.index,
            "reliability": f"{percent(found.reliability)} (from {least} to {most})",
            "samples": f"{found.samples:,}",
            "failed": found.failed or None,
            "models": models,
        }
    )
    click.echo()
    print_table(
        ["objective", *_FIGURES], ([name, *_figures(each)] for name, each in found.objectives.items())
    )
    weakest_first = sorted(found.to_dict()["constraints"], key=lambda constraint: constraint["share"])
    if weakest_first:
        click.echo()
        rows = (
            [each["name"], percent(each["share"]), _limits(each), *_figures(found.constraints[each["name"]])]
            for each in weakest_first[:_SHOWN_CONSTRAINTS]
        )
        print_table(["constraint", "holds in", "limit", *_FIGURES], rows)
    _note_left_out(len(weakest_first) - _SHOWN_CONSTRAINTS, "constraints, which hold at least as often")


def _figures(spread: Spread) -> list[float | None]:
    return [spread.nominal, spread.mean, spread.sd, spread.p05, spread.p95]


def _limits(constraint: Json) -> str:
    if constraint["min"] is None:
        return f"<= {brief(constraint['max'])}"
    if constraint["max"] is None:
        return f">= {brief(constraint['min'])}"
    return f"{brief(constraint['min'])} to {brief(constraint['max'])}"


def _note_left_out(count: int, what: str) -> None:
    if count > 0:
        note(f"Not shown: {count:,} more {what}. --json gives them all.")
