"""The commands that set a rig up and run it."""

import math
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rig.cli._arguments import RigArgument, positive
from rig.cli._console import as_argument, tell
from rig.cli._control import TRIPPED, control, parse_setpoint
from rig.cli._crash_warning import warn_if_crashed
from rig.cli._plans import InOrder, Settings, with_options
from rig.cli._reading import reads_tables
from rig.cli._results import list_points
from rig.core import RigError, new_text_file
from rig.rigfile import kind_names

commands = typer.Typer()


def _choices(names: Sequence[str]) -> str:
    """Return the names like "a, b or c"."""
    return " or ".join(", ".join(names).rsplit(", ", 1))


@commands.command()
def init(
    preset: Annotated[
        str,
        Argument(metavar="PRESET", help=f"The kind of rig: {_choices(kind_names())}."),
    ],
    file: Annotated[
        Path, Argument(metavar="FILE", help="The rig file to write, such as my-rig.toml.")
    ],
    clean: Annotated[
        bool,
        Option(
            "--clean",
            help="Write a short file, with standard sensor curves and no numbers that were"
            " measured on another rig.",
        ),
    ] = False,
) -> None:
    """Write a rig file that you can adapt to your own rig."""
    from rig.rigfile import preset_text

    text = preset_text(preset, clean=clean)
    with new_text_file(file) as stream:
        stream.write(text)
    tell(f"Wrote {file}. Fill in your addresses, sensor curves and limits.")


@commands.command()
@reads_tables
def run(
    rig: RigArgument,
    session: Annotated[
        Path,
        Option(
            metavar="FILE",
            help="The session file to create. An existing file is never overwritten.",
        ),
    ],
    simulate: Annotated[bool, Option("--simulate", help="Use the simulated rig.")] = False,
    speed: Annotated[
        float,
        Option(
            metavar="N",
            help="Run a simulation this many times faster than real time.",
            callback=positive,
        ),
    ] = 1,
    duration: Annotated[
        float | None,
        Option(
            metavar="SECONDS",
            help="Stop after this much time. In a simulation, the simulated time counts.",
            callback=positive,
        ),
    ] = None,
    points: Annotated[
        int | None, Option(metavar="N", help="Stop after this many points.", min=1)
    ] = None,
    setpoints: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="OUTPUT=VALUE",
            help="Start with this set-point, such as heater=250. May be repeated.",
        ),
    ] = None,
    plan: Annotated[
        Path | None,
        Option(metavar="TABLE", help="Work through the plan in this table, and then stop."),
    ] = None,
    in_order: InOrder = False,
    settings: Settings = None,
    resume: Annotated[
        Path | None,
        Option(
            metavar="SESSION",
            help="Continue this session's unfinished plan. The heater stays off until you agree"
            " with control --resume.",
        ),
    ] = None,
    learn: Annotated[
        bool,
        Option(
            "--learn",
            help="Find the gains of a double pipe's regulator with a step test, and then stop.",
        ),
    ] = False,
    tune: Annotated[
        str, Option(metavar="LOOP", help="Find this loop's gains with a step test, and then stop.")
    ] = "",
    seed: Annotated[int, Option(metavar="N", help="The seed of the simulated noise.", min=0)] = 0,
    trace: Annotated[
        bool,
        Option(
            "--trace",
            help="Write all messages to and from the instruments into the run's log file.",
        ),
    ] = False,
    unwatched_limit: Annotated[float, Option(hidden=True)] = math.inf,
) -> None:
    """Run the rig, and log a point at each steady state.

    Ctrl-C stops the run safely. At the end, the points are listed.
    """
    from rig.cli._progress import ProgressPrinter
    from rig.engine import Run, RunOptions, errors_naming_the_file, stop_requests
    from rig.engine.autopilot import read_plan, require_autopilot, summary, unfinished
    from rig.rigfile import load_rig
    from rig.session import Session

    rig_file = load_rig(rig)
    starting, to_follow = dict(map(parse_setpoint, setpoints or [])), None
    if plan and resume:
        raise RigError("Give --plan or --resume, and not both")
    if settings and not (plan or resume):
        raise RigError("--with gives a setting of a plan, so it needs --plan or --resume")
    if plan:
        with errors_naming_the_file(rig_file):
            require_autopilot(rig_file.rig)
        to_follow = read_plan(plan, rig_file.rig, tell)
    if resume:
        with Session(warn_if_crashed(resume)) as earlier:
            is_trial = simulate or rig_file.rig.simulation.emulated
            to_follow = unfinished(earlier, rig_file.rig, simulated=is_trial)
    if to_follow:
        to_follow = with_options(to_follow, rig_file.rig, settings, starting, in_order=in_order)
        starting = {}
    options = RunOptions(
        session=session,
        simulate=simulate,
        speed=speed,
        seed=seed,
        duration=duration or math.inf,
        points=points or math.inf,
        setpoints=starting,
        unwatched_limit=unwatched_limit,
        plan=to_follow,
        learn=learn,
        trace=trace,
        tune=tune,
    )
    with (
        closing(ProgressPrinter()) as progress,
        stop_requests() as interrupted,
        Run(rig_file, options, progress.announce) as running,
    ):
        progress.snapshot = running.engine.snapshot
        if resume:
            command = f"phaserig control {as_argument(session)} --resume"
            tell(f"The heater stays off until you agree: {command}")
        running.execute(interrupted)
    list_points(session)
    if trip := running.engine.guard.trip:
        tell(f"phaserig: the run ended with the heater cut: {trip}")
        raise typer.Exit(TRIPPED)
    if tune and not (loop := running.engine.controls.loops.states[tune]).is_tuned:
        raise RigError(loop.note or f"No gains were learned for {tune}")
    if pilot := running.engine.pilot:
        if pilot.state.rows:
            command = f"phaserig plan {as_argument(session)}"
            tell(f"The plan: {summary(pilot.state.rows)}. {command} lists them")
        if learn and not pilot.state.learned:
            raise RigError(f"No gains were learned. {pilot.state.status}")
        if pilot.has_given_up:
            raise RigError(pilot.state.status)


commands.command()(control)
