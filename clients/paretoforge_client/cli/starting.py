"""The commands that start a job."""

import math
from collections.abc import Sequence
from typing import Any

import click

from paretoforge_client.cli.following import announce, command_line, drive_command, following
from paretoforge_client.cli.options import detach_option, result_options, spec_from, with_client
from paretoforge_client.cli.output import note, watched
from paretoforge_client.cli.presenting import present_result
from paretoforge_client.client import Client
from paretoforge_client.job import Job
from paretoforge_client.support.notices import log_warnings
from paretoforge_client.support.values import without_none


@click.command()
@click.argument("spec")
@detach_option
@result_options
@with_client
def submit(client: Client, spec: str, detach: bool, **presentation: Any) -> None:
    """Run the job in the file SPEC (- for standard input) on the service, and print its front."""
    _check_detach(detach, presentation)
    _follow(client.submit(spec_from(spec)), detach, presentation)


def _points(_context: click.Context, _option: click.Parameter, texts: Sequence[str]) -> list[object]:
    return [_point(text) for text in texts]


def _point(text: str) -> object:
    """`cost=5,mass=2` as an object by name, or `5,2` as a list."""
    parts = [part.rpartition("=") for part in text.split(",")]
    names = [name.strip() for name, _, _ in parts]
    try:
        values = [float(value) for _, _, value in parts]
    except ValueError:
        values = []
    if values and all(map(math.isfinite, values)):
        if not any(names):
            return values
        if all(names) and len(set(names)) == len(names):
            return dict(zip(names, values, strict=True))
    raise click.BadParameter(f"Give one number for each objective, as cost=5,mass=2 or 5,2; got {text!r}.")


@click.command()
@click.argument("job_id", metavar="JOB")
@click.option("--generations", type=int, help="The new total of generations.")
@click.option("--evaluations", type=int, help="The new total of evaluations.")
@click.option("--seconds", type=float, help="The new total of seconds.")
@click.option("--stall-generations", type=int, help="Stop after this many generations without progress.")
@click.option(
    "--reference-point",
    "points",
    multiple=True,
    metavar="NAME=VALUE,...",
    callback=_points,
    help="Gather on the part of the front nearest to this point. Repeat it for several.",
)
@click.option("--spread", type=float, help="That part's width, as a share of the whole front's range.")
@click.option("--whole-front", is_flag=True, help="Drop the job's reference points.")
@detach_option
@result_options
@with_client
def extend(
    client: Client,
    job_id: str,
    generations: int | None,
    evaluations: int | None,
    seconds: float | None,
    stall_generations: int | None,
    points: list[object],
    spread: float | None,
    whole_front: bool,
    detach: bool,
    **presentation: Any,
) -> None:
    """Start a new job that carries on from where JOB ended."""
    limits = {
        "generations": generations,
        "evaluations": evaluations,
        "seconds": seconds,
        "stall_generations": stall_generations,
    }
    stop = without_none(limits)
    if not stop:
        raise click.UsageError("Give --generations, --evaluations, --seconds or --stall-generations.")
    preferences = without_none({"reference_points": points or None, "spread": spread})
    if whole_front:
        if preferences:
            raise click.UsageError("--whole-front goes with neither --reference-point nor --spread.")
        preferences = {"reference_points": []}
    _check_detach(detach, presentation)
    _follow(client.job(job_id).extend(stop, preferences=preferences or None), detach, presentation)


def _check_detach(detach: bool, presentation: dict[str, Any]) -> None:
    if detach and (presentation["output"] or presentation["plot"]):
        raise click.UsageError("With --detach there is no result yet. Give --output or --plot to `result`.")


def _follow(job: Job, detach: bool, presentation: dict[str, Any]) -> None:
    log_warnings(job.warnings)
    external = job.spec["problem"]["type"] == "external"
    if external:
        note(f"The job waits for its evaluator: {drive_command(job.id)}")
    if detach or external:
        announce(job, presentation["as_json"])
        return
    with following(job, command_line("result", job.id, "--wait")):
        result = job.wait(progress=watched())
    present_result(result, **presentation)
