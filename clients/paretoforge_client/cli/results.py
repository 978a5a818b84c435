"""The commands that read a job's result."""

from pathlib import Path
from typing import Any

import click

from paretoforge_client.cli.following import command_line, following
from paretoforge_client.cli.group import Failure
from paretoforge_client.cli.options import (
    OutputFile,
    json_option,
    period_plot_option,
    plot_option,
    result_options,
    set_option,
    with_client,
)
from paretoforge_client.cli.output import (
    print_fields,
    print_json,
    print_sections,
    print_table,
    watched,
    writing,
)
from paretoforge_client.cli.presenting import present_result
from paretoforge_client.cli.water import is_schedule, readable
from paretoforge_client.client import Client
from paretoforge_client.support.documents import as_failures


def _per_objective(_: click.Context, __: click.Parameter, text: str | None) -> object:
    """Numbers in the objectives' order (`2,1`), or by name (`cost=2,mass=1`)."""
    if text is None:
        return None
    parts = text.split(",")
    assignments = [part.rpartition("=") for part in parts]
    try:
        if all(name for name, _, _ in assignments):
            return {name.strip(): float(number) for name, _, number in assignments}
        return [float(part) for part in parts]
    except ValueError:
        raise click.BadParameter(f"write it like 2,1 or cost=2,mass=1; got {text!r}.") from None


@click.command()
@click.argument("job_id", metavar="JOB")
@click.option("--wait", is_flag=True, help="Wait for the job to end.")
@result_options
@with_client
def result(client: Client, job_id: str, wait: bool, **presentation: Any) -> None:
    """Print, save or plot the result of JOB; while it runs, the latest one."""
    job = client.job(job_id)
    if wait:
        with following(job, command_line("result", job.id, "--wait")):
            found = job.wait(progress=watched())
    else:
        found = job.result(presentation["set_name"])
    present_result(found, awaited=wait, **presentation)


@click.command()
@click.argument("job_id", metavar="JOB")
@click.option(
    "--weights", callback=_per_objective, help="How much each objective matters: 2,1 or cost=2,mass=1."
)
@click.option("--aspiration", callback=_per_objective, help="The values that you hope for, written likewise.")
@click.option(
    "--min", "floors", type=(str, float), multiple=True, metavar="NAME VALUE", help="An objective's floor."
)
@click.option(
    "--max",
    "ceilings",
    type=(str, float),
    multiple=True,
    metavar="NAME VALUE",
    help="An objective's ceiling.",
)
@click.option("--count", type=int, default=5, show_default=True, help="How many designs to list.")
@set_option
@json_option
@with_client
def choose(
    client: Client,
    job_id: str,
    floors: list[tuple[str, float]],
    ceilings: list[tuple[str, float]],
    set_name: str,
    as_json: bool,
    **preferences: Any,
) -> None:
    """Rank the designs of JOB, best first. Without weights or an aspiration, the knee comes first."""
    limits: dict[str, dict[str, float]] = {}
    for name, value in floors:
        limits.setdefault(name, {})["min"] = value
    for name, value in ceilings:
        limits.setdefault(name, {})["max"] = value
    found = client.job(job_id).result(set_name)
    failures = as_failures(found.failures)
    if not len(found) and failures["count"] and not as_json:
        reason = failures["reasons"][0]["reason"]
        raise Failure(f"There is no design to choose: the evaluations failed. The commonest reason: {reason}")
    choices = found.choose(limits=limits or None, **preferences)
    if as_json:
        print_json({"items": [vars(choice) for choice in choices]})
    elif not choices:
        raise Failure("No design is within those limits.")
    else:
        rows = ([choice.index, choice.score, *choice.f.values()] for choice in choices)
        print_table(["index", "score", *found.objective_names], rows)


@click.command()
@click.argument("job_id", metavar="JOB")
@click.argument("index", type=click.IntRange(min=0))
@set_option
@click.option(
    "--output",
    "-o",
    "outputs",
    type=OutputFile(".inp", ".html"),
    multiple=True,
    help="Save it as an EPANET file or an HTML report. Give it twice for both.",
)
@plot_option
@period_plot_option
@json_option
@with_client
def solution(
    client: Client,
    job_id: str,
    index: int,
    set_name: str,
    outputs: list[Path],
    plot: Path | None,
    plot_period: Path | None,
    as_json: bool,
) -> None:
    """Show the design at INDEX of JOB in full. That of a water problem can also be saved and drawn."""
    found = client.job(job_id).result(set_name)
    design = found.solution(index)
    if as_json:
        print_json(design)
    else:
        print_fields({"index": index, "feasible": design["feasible"]})
        variables = {name: "inactive" if value is None else value for name, value in design["x"].items()}
        print_sections(
            {"objectives": design["f"], "variables": variables, "constraints": design["constraints"]}
        )
        print_sections(readable(design["details"]))
    for output in outputs:
        save = found.to_html if output.suffix.lower() == ".html" else found.to_inp
        with writing(output):
            save(index, output)
    if plot:
        draw = found.plot_period if is_schedule(design["details"]) else found.plot_network
        with writing(plot):
            draw(index, plot)
    if plot_period:
        with writing(plot_period):
            found.plot_period(index, plot_period)
