"""The phaserig command. commands.md describes it.

Each command imports what it needs when it runs, so that --help answers at once.
"""

import sys

import typer

from rig.cli import _calibrate, _gains, _import, _instruments, _operate, _plans, _results, _shortcut
from rig.cli._console import tell
from rig.cli._home_folder import accept_home_folder
from rig.cli._progress_line import showing_progress
from rig.core import RigError, redirect_as_utf8

_app = typer.Typer(
    help="Run a boiling and condensation test rig, and work with what it recorded.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_app.add_typer(_operate.commands)
_app.add_typer(_plans.commands)
_app.add_typer(_gains.commands)
_app.add_typer(_instruments.commands)
_app.add_typer(_import.commands)
_app.add_typer(_results.commands)
_app.add_typer(_calibrate.commands)
_app.add_typer(_shortcut.commands)


def main() -> None:
    """Run the command line. A RigError becomes one message and exit code 1."""
    redirect_as_utf8()
    command = typer.main.get_command(_app)
    accept_home_folder(command)
    try:
        with showing_progress():
            # Typer would rewrite [2], %NAME% and ~ in every argument, even in a note.
            command(prog_name="phaserig", windows_expand_args=False)
    except RigError as error:
        tell(f"phaserig: {error}")
        sys.exit(1)


if __name__ == "__main__":
    main()
