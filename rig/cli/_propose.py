"""The command that proposes further conditions after a plan."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._console import show, tell, tell_each
from rig.cli._crash_warning import warn_if_crashed
from rig.cli._wildcards import expand_wildcards
from rig.logs import Listing

commands = typer.Typer()


@commands.command()
def propose(
    sessions: Annotated[
        list[Path],
        Argument(
            metavar="SESSION",
            callback=expand_wildcards,
            help="Sessions of one rig that ran a plan.",
        ),
    ],
    count: Annotated[
        int, Option(metavar="N", help="The number of conditions to propose.", min=1)
    ] = 4,
    result: Annotated[
        str, Option(metavar="NAME", help="Use the curves of this result, and not those of alpha.")
    ] = "",
    output: Annotated[
        Path | None, Option(metavar="CSV", help="Write the conditions to this file, as a plan.")
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace a file that already exists.")] = False,
) -> None:
    """Propose further conditions to measure after a plan.

    It chooses the conditions at which the measured curves are least certain.
    """
    from rig.engine.autopilot import columns_named, write_plan
    from rig.results import compare
    from rig.session import require_writable

    if output:
        require_writable(output, force=force)
    plan, rig, notes = compare.propose([warn_if_crashed(path) for path in sessions], count, result)
    if output:
        write_plan(output, plan, rig, overwrite=force)
    columns = columns_named(plan.names, rig)
    headers = [column.header for column in columns.values()]
    tell_each(notes)
    show(Listing(headers, [[row[name] for name in columns] for row in plan.conditions], headers))
    if output:
        tell(f"Wrote {output}. To accept it, run it as a plan.")
