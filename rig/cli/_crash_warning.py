"""Warning whoever opens a session that its heater may still be on."""

from contextlib import suppress
from pathlib import Path

from rig.cli._console import as_argument, tell
from rig.core import RigError


def warn_if_crashed(path: Path) -> Path:
    """Print a warning if this real run is over and was not stopped safely. Return the path."""
    from rig.session import Session, ending_alarm, may_be_heating

    # The command itself says what is wrong with a session that cannot be read.
    with suppress(RigError), Session(path) as session:
        if may_be_heating(session):
            tell(f"{path}: {ending_alarm(session.events_but_setpoints())}")
            command = f"phaserig control {as_argument(path)} --heater-off"
            tell(f"To switch the heater off and measure it: {command}")
    return path
