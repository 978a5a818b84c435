"""The command that copies out the manual's examples, for those who have no checkout."""

import shutil
from pathlib import Path

import click

from paretoforge_client.cli.group import Failure
from paretoforge_client.cli.options import json_option
from paretoforge_client.cli.output import note, print_json
from paretoforge_service.example_folder import EXAMPLE_FOLDER


@click.command()
@click.argument("folder", default="examples", type=click.Path(file_okay=False, path_type=Path))
@json_option
def examples(folder: Path, as_json: bool) -> None:
    """Copy the manual's example files into FOLDER (./examples by default).

    A file that is already there is kept as it is.
    """
    copied, kept = [], []
    for name, source in _example_files().items():
        target = folder / name
        if target.exists() or target.is_symlink():
            kept.append(name)
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)  # Without its mode, since an installation may be read-only.
        except OSError as error:
            raise Failure(f"Cannot write {target}: {error.strerror}") from None
        copied.append(name)

    if as_json:
        print_json({"folder": str(folder), "copied": copied, "kept": kept})
    else:
        note(f"Example files in {folder}: {len(copied)} copied, {len(kept)} already there and kept.")


def _example_files() -> dict[str, Path]:
    paths = sorted(path for path in EXAMPLE_FOLDER.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(EXAMPLE_FOLDER).as_posix(): path for path in paths}
