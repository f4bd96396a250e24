"""The command that sends commands to a running rig."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from rig.cli._console import tell, tell_each
from rig.cli._crash_warning import warn_if_crashed
from rig.cli._plans import parse_condition
from rig.core import RigError

if TYPE_CHECKING:
    from rig.core import Condition, Snapshot

TRIPPED = 3  # exit code


def control(
    session: Annotated[Path, Argument(metavar="SESSION", help="The session file of the run.")],
    heater_off: Annotated[
        bool,
        Option(
            "--heater-off",
            help="Switch every heater off. If the run does not answer, the command goes straight"
            " to the supplies.",
        ),
    ] = False,
    safe_state: Annotated[
        bool, Option("--safe-state", help="Set every output to its safe value, and go on logging.")
    ] = False,
    acknowledge: Annotated[
        bool, Option("--acknowledge", help="Acknowledge a trip, so that you can heat again.")
    ] = False,
    sensors_back: Annotated[
        bool,
        Option(
            "--sensors-back",
            help="Confirm that the sensors are back in the rig after a bath calibration. This"
            " allows heating again.",
        ),
    ] = False,
    setpoints: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="OUTPUT=VALUE",
            help="Change a set-point, such as heater=250. May be repeated.",
        ),
    ] = None,
    manual: Annotated[bool, Option("--manual", help="Take over from the autopilot.")] = False,
    aim: Annotated[
        str | None,
        Option(
            metavar="CONDITION",
            help='Let the autopilot reach and hold one condition, such as "G=150 x_in=0.3'
            ' T_sat=40 q=5000".',
        ),
    ] = None,
    learn: Annotated[
        bool, Option("--learn", help="Start the step test of a double pipe's regulator.")
    ] = False,
    tune: Annotated[str, Option(metavar="LOOP", help="Start this loop's step test.")] = "",
    pause: Annotated[
        bool, Option("--pause", help="Pause the plan. The rig stays at the present condition.")
    ] = False,
    skip: Annotated[bool, Option("--skip", help="Skip the plan's present row.")] = False,
    resume: Annotated[
        bool, Option("--resume", help="Start or continue the plan. This switches the heater on.")
    ] = False,
    done: Annotated[
        bool, Option("--done", help="Confirm that you have done what the autopilot asked.")
    ] = False,
    log_point: Annotated[bool, Option("--log-point", help="Log a point now.")] = False,
    stop: Annotated[bool, Option("--stop", help="Stop the run safely.")] = False,
) -> None:
    """Send commands to a running rig, or show its state.

    With no option, it shows the state. Several options are carried out in the order in which they
    are listed here.
    """
    from rig.engine.sentinel import require_heater_off, switch_heater_off
    from rig.session.client import Command, is_running, send

    if heater_off:  # before anything else can turn out to be mistyped
        tell(switch_heater_off(session))
    elif not is_running(session):
        warn_if_crashed(session)
    # The whole list is made first, so that a mistyped option sends none of these.
    wanted = []
    if safe_state:
        wanted.append(Command(action="safe_state"))
    if acknowledge:
        wanted.append(Command(action="acknowledge"))
    if sensors_back:
        wanted.append(Command(action="sensors_back"))
    for output, value in map(parse_setpoint, setpoints or []):
        wanted.append(Command(action="set", output=output, value=value))
    if manual:
        wanted.append(Command(action="manual"))
    if aim:
        wanted.append(Command(action="aim", conditions=[_parse_aim(aim, session)]))
    if learn:
        wanted.append(Command(action="learn"))
    if tune:
        wanted.append(Command(action="learn", output=tune))
    if pause:
        wanted.append(Command(action="pause"))
    if skip:
        wanted.append(Command(action="skip"))
    if resume:
        wanted.append(Command(action="start_plan"))
    if done:
        wanted.append(Command(action="answer"))
    if log_point:
        wanted.append(Command(action="log_point"))
    if stop:
        wanted.append(Command(action="stop"))
    for command in wanted:
        tell(send(session, command).text)
    if heater_off and not wanted:
        require_heater_off(session)
    if wanted or heater_off:
        return
    if snapshot := send(session, Command(action="status")).snapshot:
        tell_each(_status_lines(snapshot))
        if snapshot.tripped:
            raise typer.Exit(TRIPPED)
        if snapshot.is_old:
            raise RigError("The engine is held up, so the rig may no longer be as it says")


def _status_lines(snapshot: "Snapshot") -> list[str]:
    """Return how a run stands: its alarms first, and its set-points last."""
    from rig.engine.autopilot import duration_text

    lines = [*snapshot.alarms, *snapshot.notices]
    if snapshot.steadiness:
        lines.append(snapshot.steadiness.summary)
    pilot = snapshot.autopilot
    if pilot and pilot.mode != "manual":
        target = ", ".join(f"{name} = {value:g}" for name, value in (pilot.target or {}).items())
        aiming = f" ({target})" if target else ""
        lines.append(f"The autopilot is {pilot.mode}{aiming}: {pilot.status}")
        if pilot.row and pilot.seconds_left:
            lines.append(f"The plan has roughly {duration_text(pilot.seconds_left)} to go")
    for name, loop in snapshot.loops.items():
        if loop.mode != "off":
            numbers = {"target": loop.target, "measured": loop.measured}
            found = "".join(f", {what} {v:.5g}" for what, v in numbers.items() if v is not None)
            lines.append(f"The loop {name}: {loop.mode}{found}. {loop.note}".rstrip())
    setpoints = (
        f"{name} = stopped" if value is None else f"{name} = {value:g}"
        for name, value in snapshot.setpoints.items()
    )
    return [*lines, f"The last scan is {snapshot.age_s:.1f} s old", ", ".join(setpoints)]


def _parse_aim(text: str, session: Path) -> "Condition":
    """Return the condition, checked now so that a mistake in it lets no other command through."""
    from rig.engine.autopilot import condition_of
    from rig.session import Session

    rig = None
    with suppress(RigError), Session(session) as opened:  # or else the engine checks it
        rig = opened.rig_file.rig
    try:
        values = parse_condition(text)
        return condition_of(values, rig) if rig else values
    except RigError as error:
        raise RigError(f"--aim {error}") from error


def parse_setpoint(text: str) -> tuple[str, float]:
    """Return the output's name and the value from a text like `heater=550.5`."""
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise RigError(f"--set {text}: write it like heater=550.5") from None
