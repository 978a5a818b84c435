"""The full `paretoforge` command: the client's commands, `run`, and the operator's."""

from paretoforge_client.cli import COMMANDS
from paretoforge_client.cli.group import Commands

_OPERATE = "paretoforge_service.operate"

main = Commands(
    {
        "run": ("paretoforge_service.cli.run", "Run a job or an experiment here, without a service."),
        "examples": ("paretoforge_service.cli.examples", "Copy the manual's example files here."),
        "serve": (_OPERATE, "Start the whole service on this machine."),
        **COMMANDS,
        "api": (_OPERATE, "Run the HTTP API alone."),
        "worker": (_OPERATE, "Run a worker alone."),
        "backup": (_OPERATE, "Write every job and result to a file."),
        "restore": (_OPERATE, "Read a backup into the store."),
    },
    distribution="paretoforge",
)
