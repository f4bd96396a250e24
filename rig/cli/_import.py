"""The command that makes a session of other programs' logs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from rig._errors import RigError, suggest
from rig._numbers import parse_number
from rig.cli._console import tell
from rig.cli._reading import reads_logs

if TYPE_CHECKING:
    from rig.logs._readings import Readings

commands = typer.Typer()


@commands.command("import")
@reads_logs
def import_(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="The first one sets the scans.")],
    session: Annotated[Path, Option(help="The new session file.")],
    rig: Annotated[
        str | None, Option(help="Match columns to this rig, and log its points.")
    ] = None,
    offset: Annotated[
        list[str] | None,
        Option(metavar="[LOG=]SECONDS", help="Add this to a log's clock. May repeat."),
    ] = None,
) -> None:
    """Make a session of one or more logs of other programs, merged by time."""
    from rig.definition._reader import load_rig
    from rig.importing._importer import import_logs
    from rig.importing._links import link_channels
    from rig.importing._merge import Merged
    from rig.logs._log import read_readings
    from rig.session._creation import require_unused

    require_unused(session)
    rig_file = load_rig(rig) if rig else None
    read = [read_readings(log) for log in dict.fromkeys(logs)]
    merged = Merged(read, _offsets(offset or [], read))
    links = link_channels(rig_file.rig, merged.units) if rig_file else []
    for note in import_logs(merged, session, rig_file, links):
        tell(f"{note}.")


def _offsets(texts: list[str], logs: list["Readings"]) -> dict[Path, float]:
    """Seconds alone go to every log that has other columns than the first."""
    offsets: dict[Path, float] = {}
    for text in texts:
        name, _, seconds = text.rpartition("=")
        if name:
            chosen = [log for log in logs if log.path == Path(name)]
            chosen = chosen or [log for log in logs if log.path.name == name]
        else:
            chosen = [log for log in logs if log.names != logs[0].names] or logs[1:] or logs
        if not chosen:
            names = (log.path.name for log in logs)
            raise RigError(f"--offset {text}: {name} is not among the logs; {suggest(name, names)}")
        try:
            value = parse_number(seconds)
        except RigError as error:
            raise RigError(f"--offset {text}: {error}") from error
        offsets |= {log.path: value for log in chosen}
    return offsets
