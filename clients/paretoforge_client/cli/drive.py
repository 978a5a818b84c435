"""The command that makes any program an external problem's evaluator."""

from typing import Any

import click

from paretoforge_client.cli.following import drive_command, following
from paretoforge_client.cli.options import names_a_file, result_options, spec_from, with_client
from paretoforge_client.cli.output import note, watched
from paretoforge_client.cli.presenting import present_result
from paretoforge_client.cli.programs import prepare, program_options, seconds_allowed
from paretoforge_client.client import Client, check_evaluator
from paretoforge_client.errors import ConnectionFailedError, EvaluationError, UnavailableError
from paretoforge_client.evaluation.program import Program
from paretoforge_client.support.notices import log_warnings
from paretoforge_client.support.signals import interrupted_by_termination


@click.command()
@click.argument("target", metavar="SPEC|JOB")
@click.argument("command", metavar="-- PROGRAM [ARGUMENT]...", nargs=-1, required=True)
@program_options
@result_options
@with_client
def drive(
    client: Client,
    target: str,
    command: tuple[str, ...],
    workers: int | None,
    timeout: float | None,
    executor_path: str | None,
    **presentation: Any,
) -> None:
    """Submit the external job in the file SPEC, or join JOB, and run PROGRAM once for each design.

    PROGRAM reads the design on standard input, as a JSON object keyed by variable. Its standard output ends
    with the objectives and constraints: {"cost": 3.2, "stress": -0.1}, or {"f": [3.2], "g": [-0.1]}. Any
    further names are kept as outputs. If it exits with an error or takes too long, that trial fails and the
    job goes on. PARETOFORGE_JOB and PARETOFORGE_TRIAL hold the ids. No shell is involved.
    """
    executor = prepare(command, workers, executor_path)
    if names_a_file(target):
        request = spec_from(target)
        check_evaluator(request, given=True)
        job = client.submit(request)
    else:
        job = client.job(target)
        log_warnings(job.warnings)
    resume = drive_command(job.id)
    with (
        interrupted_by_termination(then_terminate=False),
        following(job, resume),
        Program(command, seconds_allowed(timeout, job.spec["problem"]), job.id) as program,
    ):
        try:
            result = job.optimize(program, workers=workers, executor=executor, progress=watched())
        except (EvaluationError, ConnectionFailedError, UnavailableError):
            note(f"The job is kept. Once the fault is mended, run `{resume}`.")
            raise
    present_result(result, **presentation)
