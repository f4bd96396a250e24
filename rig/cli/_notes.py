"""The commands that add what the operator saw or analysed to a session."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._arguments import SessionArgument
from rig.cli._console import show, tell

commands = typer.Typer()

_Points = Annotated[
    str,
    Option(
        metavar="RANGE",
        help="The points that it applies to: 3, or 3-5, or 3- for point 3 and all later"
        " ones. Without it, it applies to all.",
    ),
]
_Sensor = Annotated[str, Argument(metavar="SENSOR", help="The name of the sensor's channel.")]


@commands.command()
def sample(
    session: SessionArgument,
    analyses: Annotated[
        list[str],
        Argument(
            metavar="ANALYSIS",
            help="The percentage of each component, in the rig file's order, such as 80.2/19.8."
            " Several analyses are averaged.",
        ),
    ],
    mole: Annotated[
        bool, Option("--mole", help="The percentages are by mole, and not by mass.")
    ] = False,
    points: _Points = "",
) -> None:
    """Store a blend's measured composition.

    The points are then computed again with this composition, such as one from a gas chromatograph.
    """
    from rig.session import add_sample

    tell(f"{add_sample(session, analyses, by_mole=mole, points=points)}.")
    _show_points(session)


def _show_points(session: Path) -> None:
    from rig.pipeline.reduction import result_columns
    from rig.results.export import points_listing
    from rig.session import Session, current_points

    with Session(session) as opened:
        show(points_listing(opened, result_columns(opened.rig_file.rig), current_points(opened)))


@commands.command()
def enter(
    session: SessionArgument,
    point: Annotated[int, Argument(metavar="POINT", help="The point's number.")],
    name: Annotated[
        str,
        Argument(
            metavar="NAME", help="What you counted. For pool boiling, it is site_density, in 1/m2."
        ),
    ],
    value: Annotated[str, Argument(metavar="VALUE", help="The number. Write none to remove it.")],
) -> None:
    """Store a number that you counted at a point.

    The point's results then use it.
    """
    from rig.core import parse_scientific
    from rig.session import add_entry

    number = None if value == "none" else parse_scientific(value)
    tell(f"{add_entry(session, point, name, number)}.")


@commands.command()
def observe(
    session: SessionArgument,
    point: Annotated[int, Argument(metavar="POINT", help="The point's number.")],
    patterns: Annotated[
        list[str],
        Argument(
            metavar="PATTERN",
            help="One or more of stratified, wavy, slug, plug, annular, dryout, mist and bubbly."
            " Write none to remove them.",
        ),
    ],
    section: Annotated[
        int,
        Option(
            metavar="N", help="The number of the subsection that is nearest to the sight glass."
        ),
    ] = 1,
) -> None:
    """Store the flow pattern that you saw at a point."""
    from rig.session import add_pattern

    tell(f"{add_pattern(session, point, section, [] if patterns == ['none'] else patterns)}.")


@commands.command()
def note(
    session: SessionArgument,
    text: Annotated[str, Argument(metavar="TEXT", help="The note, in quotes.")],
    point: Annotated[
        int | None,
        Option(metavar="N", help="Put the note on this point. Without it, the note is on the run."),
    ] = None,
) -> None:
    """Store a note on the run or on a point."""
    from rig.session import add_note

    tell(add_note(session, text, point))


@commands.command()
def reject(
    session: SessionArgument,
    point: Annotated[int, Argument(metavar="POINT", help="The point's number.")],
    reason: Annotated[str, Argument(metavar="REASON", help="Your reason, in quotes.")],
) -> None:
    """Keep a point out of scores and figures.

    The point stays in the list, and restore brings it back.
    """
    from rig.session import reject_point

    tell(reject_point(session, point, reason))


@commands.command()
def restore(
    session: SessionArgument,
    point: Annotated[int, Argument(metavar="POINT", help="The point's number.")],
) -> None:
    """Use a rejected point again.

    It also lets you use a point that was logged during a calibration.
    """
    from rig.session import restore_point

    tell(f"{restore_point(session, point)}.")


@commands.command("leave-out")
def leave_sensor_out(
    session: SessionArgument,
    sensor: _Sensor,
    reason: Annotated[str, Argument(metavar="REASON", help="Your reason, in quotes.")],
    points: _Points = "",
) -> None:
    """Compute points again without a faulty sensor.

    The interlocks still watch that sensor.
    """
    from rig.session import leave_out

    tell(leave_out(session, sensor, reason, points))
    _show_points(session)


@commands.command("use-again")
def use_sensor_again(session: SessionArgument, sensor: _Sensor, points: _Points = "") -> None:
    """Use a sensor again that was left out."""
    from rig.session import use_again

    tell(f"{use_again(session, sensor, points)}.")
    _show_points(session)


@commands.command()
def pick(
    session: SessionArgument,
    start: Annotated[
        float,
        Argument(metavar="START", help="The start of the span, in seconds since the run began."),
    ],
    end: Annotated[
        float, Argument(metavar="END", help="The end of the span, in seconds since the run began.")
    ],
) -> None:
    """Make a point from a time span of a finished session."""
    from rig.session import add_picked_point

    tell(f"{add_picked_point(session, start, end)}.")
