"""The command that puts PhaseRig on the desktop."""

import typer

from rig.cli._console import tell

commands = typer.Typer()


@commands.command()
def shortcut() -> None:
    """Put an icon on the desktop that opens the window. It replaces an earlier PhaseRig icon."""
    from rig.desktop import make_shortcut
    from rig.engine import session_folder

    for path in make_shortcut(session_folder()):
        tell(f"Made {path}")
