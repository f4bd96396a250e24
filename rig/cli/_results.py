"""The commands that work on what was recorded."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli import _boiling, _compare, _notes
from rig.cli._arguments import RigArgument, SessionArgument
from rig.cli._console import cleared_stdout, show, tell, tell_each
from rig.cli._reading import reads_logs
from rig.cli._wildcards import expand_wildcards
from rig.core import RigError, new_text_file

commands = typer.Typer()
commands.add_typer(_notes.commands)
commands.add_typer(_compare.commands)
commands.add_typer(_boiling.commands)

_AsLogged = Annotated[
    bool,
    Option(
        "--as-logged",
        help="Give the points as they were first logged, without anything that was added or"
        " changed by hand.",
    ),
]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause the garbage collector, which would search a growing heap of results again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@commands.command("points")
def list_points(session: SessionArgument, as_logged: _AsLogged = False) -> None:
    """List a session's points.

    They include any sample or entered number, and leave out any sensor that you left out.
    """
    export(session, points=True, as_logged=as_logged)


@commands.command()
def replay(
    session: SessionArgument,
    rig: Annotated[
        str | None,
        Option(
            metavar="RIG",
            help="Use this rig file's curves, dimensions and calibrations, and not the recorded"
            " ones. Channels are matched by name.",
        ),
    ] = None,
) -> None:
    """Compute a session's points again from its raw scans.

    The points keep their time spans, and the session is not changed.
    """
    from rig.results.export import replayed_points_table
    from rig.rigfile import load_rig
    from rig.session import Session

    with Session(session) as opened:
        table = replayed_points_table(opened, load_rig(rig) if rig else opened.rig_file)
    tell_each(table.warnings)
    show(table.listing())


@commands.command()
def budget(
    session: SessionArgument,
    rig: Annotated[
        str | None,
        Option(
            metavar="RIG", help="Use this rig file and its calibrations, and not the recorded ones."
        ),
    ] = None,
    point: Annotated[int | None, Option(metavar="N", help="List only this point.")] = None,
) -> None:
    """List the sources of each result's uncertainty.

    The largest source comes first.
    """
    from rig.cli._tables import budget_listing
    from rig.results.export import about_review, about_rig_file, about_session
    from rig.rigfile import load_rig
    from rig.session import Session, replay_points

    with Session(session) as opened:
        rig_file = load_rig(rig) if rig else opened.rig_file
        points = replay_points(opened, rig_file)
        if point is not None and not 1 <= point <= len(points):
            raise RigError(f"{session}: has no point {point}; it has {len(points)}")
        of_rig_file = about_rig_file(rig_file, simulated=opened.simulated)
        tell_each([*about_session(opened), *of_rig_file, *about_review(opened)])
    chosen = (p for p in points if point in (None, p.span.number))
    show(budget_listing((str(p.span.number), p.sections) for p in chosen))


@commands.command()
@reads_logs
def reduce(
    rig: RigArgument,
    tables: Annotated[
        list[Path],
        Argument(
            metavar="TABLE",
            help="One table with a row for each point. With --last, one or more logs.",
            callback=expand_wildcards,
        ),
    ],
    last: Annotated[
        int | None,
        Option(metavar="ROWS", help="Average this many rows at the end of each log.", min=1),
    ] = None,
    as_budget: Annotated[
        bool, Option("--budget", help="List the sources of the uncertainty instead.")
    ] = False,
) -> None:
    """Compute results from a table of averaged readings.

    With --last, it makes one point from the end of each log, and names it after the file.
    """
    from rig.cli._tables import budget_listing
    from rig.results.export import reduce_readings
    from rig.rigfile import load_rig

    if len(tables) > 1 and not last:
        raise RigError("give one table of averages, or logs with --last")
    with _collector_paused():
        reduced, table = reduce_readings(load_rig(rig), tables, last)
    tell_each(table.warnings)
    show(budget_listing((r.point, r.sections) for r in reduced) if as_budget else table.listing())


@commands.command()
@reads_logs
def steady(
    log: Annotated[Path, Argument(metavar="LOG", help="A log or a session file.")],
    channel: Annotated[
        list[str],
        Option(
            metavar="NAME",
            help="A channel that must be steady, named without its unit. May be repeated.",
        ),
    ],
    drift: Annotated[
        list[float],
        Option(
            metavar="LIMIT",
            help="The largest drift over the window, in the channel's unit. Give it once for all"
            " channels, or once for each.",
        ),
    ],
    scatter: Annotated[
        list[float],
        Option(
            metavar="LIMIT",
            help="The largest standard deviation in the window. Give it once for all channels,"
            " or once for each.",
        ),
    ],
    window: Annotated[
        float, Option(metavar="SECONDS", help="The time over which drift and scatter are judged.")
    ] = 240,
    hold: Annotated[
        float, Option(metavar="SECONDS", help="How long every channel must stay within its limits.")
    ] = 120,
) -> None:
    """List the steady intervals of a log or a session.

    It gives the channels' means in each interval.
    """
    from rig.cli._tables import intervals_listing
    from rig.pipeline.steady import judge, steady_intervals, why_no_interval
    from rig.rigfile import criteria_for
    from rig.views import read_trace

    criteria = criteria_for(channel, drift, scatter, window, hold)
    trace, notes = read_trace(log)
    try:
        gated = list(dict.fromkeys(map(trace.column, channel)))
    except RigError as error:
        raise RigError(f"{log}: {error}") from error
    tell_each(notes)
    verdicts = judge(trace, criteria)
    intervals = steady_intervals(verdicts)
    if not intervals:
        tell(f"{log}: {why_no_interval(trace, verdicts)}")
    show(intervals_listing(trace, gated, intervals))


@commands.command()
def export(
    session: SessionArgument,
    scans: Annotated[bool, Option("--scans", help="Write a row for each scan.")] = False,
    points: Annotated[
        bool, Option("--points", help="Write a row for each section of each point.")
    ] = False,
    events: Annotated[
        bool, Option("--events", help="Write a row for each command or event.")
    ] = False,
    raw: Annotated[bool, Option("--raw", help="With --scans, write the raw signals.")] = False,
    output: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="The file to write, ending in .csv, .xlsx or .parquet. Without it, the table is"
            " printed.",
        ),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace a file that already exists.")] = False,
    as_logged: _AsLogged = False,
    replay_with: Annotated[
        str | None,
        Option(
            metavar="RIG",
            help="Compute the points or scans again with this rig file and its calibrations.",
        ),
    ] = None,
) -> None:
    """Write a session's scans, points or events to a file.

    Choose one of --scans, --points and --events.
    """
    from rig.core import is_stream
    from rig.results.export import Export, TableName, export_sessions, session_table, write_table
    from rig.rigfile import load_rig
    from rig.session import Session

    if [scans, points, events].count(True) != 1 or (raw and not scans):
        raise RigError("choose one of --scans, --points and --events; --raw goes with --scans")
    name: TableName = "events"
    if points:
        name = "points as logged" if as_logged else "points"
    elif scans:
        name = "raw scans" if raw else "scans"
    wanted = Export(session, load_rig(replay_with) if replay_with else None)
    if output and not is_stream(output):
        tell_each(export_sessions([wanted], name, output, force=force, tell=tell))
        return
    with Session(session) as opened:
        table = session_table(opened, name, wanted)
        if output:
            with new_text_file(output, overwrite=force) as stream:
                write_table(stream, table)
        elif scans:
            write_table(cleared_stdout(), table)
        else:
            show(table.listing())
    tell_each(table.warnings)
