"""The `paretoforge` command of the SDK alone. The service's command adds to `COMMANDS`."""

from paretoforge_client.cli.group import Commands

#: Each command's module, which is imported only when the command runs, and its line in the help.
COMMANDS = {
    "submit": ("paretoforge_client.cli.starting", "Run a job on the service and print its front."),
    "status": ("paretoforge_client.cli.jobs", "Show a job or an experiment."),
    "result": ("paretoforge_client.cli.results", "Print, save or plot a job's result."),
    "choose": ("paretoforge_client.cli.results", "Rank a job's designs by your preferences."),
    "solution": ("paretoforge_client.cli.results", "Show, export or draw one design."),
    "importance": ("paretoforge_client.cli.analyses", "Show which variables matter."),
    "tolerance": ("paretoforge_client.cli.analyses", "Find whether one design survives its tolerances."),
    "extend": ("paretoforge_client.cli.starting", "Carry on from an ended job, with a larger budget."),
    "jobs": ("paretoforge_client.cli.jobs", "List your jobs or experiments."),
    "cancel": ("paretoforge_client.cli.jobs", "Stop a job or an experiment, keeping what it found."),
    "delete": ("paretoforge_client.cli.jobs", "Remove a job or an experiment."),
    "drive": ("paretoforge_client.cli.drive", "Evaluate an external problem with a program of yours."),
    "trials": ("paretoforge_client.cli.trials", "List an external job's trials, or save them."),
    "experiment": ("paretoforge_client.cli.experiments", "Compare algorithms and print the table."),
}

main = Commands(COMMANDS, distribution="paretoforge-client")
