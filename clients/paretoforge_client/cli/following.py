"""What a command says of the job or experiment that it has started, or waits for."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager

import click

from paretoforge_client.cli.output import note, print_json
from paretoforge_client.remote.resource import Resource


def announce(resource: Resource, as_json: bool) -> None:
    """What `--detach` prints."""
    if as_json:
        print_json(resource.to_dict())
    else:
        click.echo(resource.id)


def command_line(*words: str) -> str:
    """A command to suggest, aimed at the same service as the one that is running."""
    url = click.get_current_context().params.get("url")
    options = ["--url", url] if url else []
    return shlex.join(["paretoforge", *words, *options])


def drive_command(job_id: str) -> str:
    return f"{command_line('drive', job_id)} -- PROGRAM"


@contextmanager
def following(resource: Resource, resume: str) -> Iterator[None]:
    """Ctrl-C stops only the waiting, so say how to come back."""
    note(f"{type(resource).__name__} {resource.id}")
    try:
        yield
    except KeyboardInterrupt:
        cancel = command_line("cancel", resource.id)
        note(f"It carries on. Come back with `{resume}`, or stop it with `{cancel}`.")
        raise
