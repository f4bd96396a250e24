"""The command that makes a session of other programs' logs."""

import atexit
import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from rig.cli._console import tell
from rig.cli._reading import reads_logs
from rig.cli._wildcards import expand_wildcards
from rig.core import RigError, parse_number, suggest

if TYPE_CHECKING:
    from rig.logs import LogReadings

commands = typer.Typer()


@commands.command("import")
@reads_logs
def import_(
    logs: Annotated[
        list[Path],
        Argument(
            metavar="LOG",
            help="The logs. Each row of the first one becomes a scan.",
            callback=expand_wildcards,
        ),
    ],
    session: Annotated[Path, Option(metavar="FILE", help="The session file to create.")],
    rig: Annotated[
        str | None,
        Option(
            metavar="RIG",
            help="Match the columns to this rig's channels, and log a point at each steady state.",
        ),
    ] = None,
    offset: Annotated[
        list[str] | None,
        Option(
            metavar="[LOG=]SECONDS", help="Add this many seconds to a log's clock. May be repeated."
        ),
    ] = None,
) -> None:
    """Make a session from other programs' logs.

    Several logs are merged by their times.
    """
    if not rig:  # CoolProp would complain of every object that is left at the end
        _spare_idle_work()
    from rig import rigfile
    from rig.logs import read_parts
    from rig.session import importing, require_unused

    require_unused(session)
    rig_file = rigfile.load_rig(rig) if rig else None
    read = [part for log in dict.fromkeys(logs) for part in read_parts(log)]
    merged = importing.Merged(read, _offsets(offset or [], read))
    links = []
    if rig_file:
        is_export = merged.is_own_export
        links = importing.link_channels(rig_file.rig, merged.units, is_own_export=is_export)
    for note in importing.import_logs(merged, session, rig_file, links):
        tell(f"{note}.")


def _spare_idle_work() -> None:
    """Switch off work that does nothing for an import, but takes an eighth of its time."""
    if "numpy" in sys.modules:  # the process is not this command's alone
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # further threads would spin as they wait
    gc.set_threshold(100_000)  # loading modules makes many objects, and next to no garbage
    atexit.register(gc.freeze)  # nor need they be searched once more at the end


def _offsets(texts: list[str], logs: list["LogReadings"]) -> dict[Path, float]:
    """Return the seconds to add to each log's clock, from the `--offset` options.

    An offset that names no log goes to every log whose columns differ from those of the first.
    """
    offsets: dict[Path, float] = {}
    for text in texts:
        name, _, seconds = text.rpartition("=")
        if name:
            chosen = [log for log in logs if log.path == Path(name)]
            chosen = chosen or [log for log in logs if log.path.name == name]
        else:
            others = [log for log in logs if log.path != logs[0].path]
            own_names = [log.names for log in logs if log.path == logs[0].path]
            chosen = [log for log in others if log.names not in own_names] or others or logs
        if not chosen:
            names = (log.path.name for log in logs)
            raise RigError(f"--offset {text}: {name} is not among the logs; {suggest(name, names)}")
        try:
            value = parse_number(seconds)
        except RigError as error:
            raise RigError(f"--offset {text}: {error}") from error
        offsets |= {log.path: value for log in chosen}
    return offsets
