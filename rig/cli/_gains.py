"""The command that shows and saves the gains of a run's step tests."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._console import tell
from rig.core import RigError

commands = typer.Typer()


@commands.command()
def gains(
    session: Annotated[Path, Argument(metavar="SESSION", help="The session file of the run.")],
    save: Annotated[bool, Option("--save", help="Write the gains into the rig file.")] = False,
    rig: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Save the gains into this rig file, and not into the run's own."
        ),
    ] = None,
    simulated: Annotated[
        bool, Option("--simulated", help="Save the gains although they come from a simulation.")
    ] = False,
) -> None:
    """Show or save the gains that a run's step tests found."""
    from rig.session import Session, SimulatedGainsError, learned_gains, save_gains

    with Session(session) as opened:
        if not (learned := learned_gains(opened)):
            raise RigError(f"{session}: no step test of this run has given gains")
        for each in learned:
            tell(each.text)
        if not save:
            tell("Nothing is changed. To keep them, add --save")
            return
        try:
            tell(save_gains(opened, rig, simulated_too=simulated))
        except SimulatedGainsError as error:
            raise RigError(f"{error}. To save them all the same, add --simulated") from error
