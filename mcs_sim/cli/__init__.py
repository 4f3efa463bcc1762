"""The command line: arguments in, exit codes out.

Commands import what they need when they run, so that ``--help`` answers at once.
"""

import sys

import typer

from mcs_sim import __version__
from mcs_sim.cli.messages import reporting
from mcs_sim.cli.select_command import select_command

_COMMANDS = {
    "select": select_command,
}


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and exit: 0 for success, 2 for bad input, 1 for any other failure."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments == ["--version"]:
        print(f"mcs_sim {__version__}")
        return
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command()(_COMMANDS[arguments[0]])
    with reporting():
        app(arguments[1:], prog_name=f"mcs-sim {arguments[0]}")
