"""The command that runs an experiment and prints its table."""

import json
from pathlib import Path

import click

from paretoforge_client.cli.following import announce, command_line, following
from paretoforge_client.cli.group import Failure
from paretoforge_client.cli.options import (
    OutputFile,
    detach_option,
    json_option,
    names_a_file,
    plot_option,
    spec_from,
    with_client,
)
from paretoforge_client.cli.output import print_json, print_markdown, watched, writing
from paretoforge_client.client import Client
from paretoforge_client.experiment import Correction, Experiment, Table, TextFormat

_FORMATS: dict[str, TextFormat] = {".csv": "csv", ".md": "markdown", ".tex": "latex"}
#: How the service starts the message of a run in which no evaluation worked.
_ALL_FAILED = "Every evaluation failed."


@click.command()
@click.argument("target", metavar="FILE|ID")
@click.option("--correction", type=click.Choice(["none", "holm"]), default="none", help="For multiple tests.")
@click.option(
    "--output", "-o", type=OutputFile(*_FORMATS, ".json"), help="Save it as .csv, .md, .tex or .json."
)
@plot_option
@detach_option
@json_option
@with_client
def experiment(
    client: Client,
    target: str,
    correction: Correction,
    output: Path | None,
    plot: Path | None,
    detach: bool,
    as_json: bool,
) -> None:
    """Run the experiment in FILE, or follow the one with this ID, and print its table."""
    if detach and (output or plot):
        raise click.UsageError("With --detach there is no table yet to save or plot.")
    found = _submit_or_find(client, target)
    if detach:
        announce(found, as_json)
        return
    with following(found, command_line("experiment", found.id)):
        table = found.wait(progress=watched())
    if correction != "none":
        table = found.table(correction=correction)
    present_table(table, output, plot, as_json)


def present_table(table: Table, output: Path | None, plot: Path | None, as_json: bool) -> None:
    """Print it, and save and draw it as the options ask."""
    if as_json:
        print_json(table.to_dict())
    else:
        print_markdown(table.render("markdown"))
    if output:
        text_format = _FORMATS.get(output.suffix.lower())
        text = table.render(text_format) if text_format else json.dumps(table.to_dict())
        with writing(output):
            output.write_text(text, encoding="utf-8", newline="")
    if not table.partial and _all_failed(table):
        raise Failure("Every evaluation failed, in every run.")
    if plot:
        with writing(plot):
            table.plot(plot)


def _submit_or_find(client: Client, target: str) -> Experiment:
    if names_a_file(target):
        return client.submit_experiment(spec_from(target))
    return client.experiment(target)


def _all_failed(table: Table) -> bool:
    n_runs = sum(len(row["values"]) for row in table.rows)
    messages = [run["message"] for row in table.rows for run in row["failed"]]
    return sum(message.startswith(_ALL_FAILED) for message in messages) == n_runs
