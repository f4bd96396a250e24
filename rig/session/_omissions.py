"""Sensors that the operator leaves out of some points, during the run or after it.

Each decision is one more event, and the latest one on a sensor and a point counts. The engine
never reads these events, so the guard goes on watching every sensor.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rig.core import Event, EventKind, Point, RigError, suggest
from rig.core.flags import ChannelFault
from rig.rigfile import Rig
from rig.session._appending import append_event, tidied
from rig.session._point_ranges import PointRange
from rig.session._reader import Session

_PLAINEST_FAULTS = (
    ChannelFault.CONTRADICTED_UNHEATED,
    ChannelFault.CONTRADICTED,
    ChannelFault.SWAPPED,
    ChannelFault.SPIKE,
    ChannelFault.DRIFT,
)


class Omission(NamedTuple):
    """A decision to leave a sensor out of some points, or to use it again."""

    sensor: str
    points: PointRange
    reason: str
    """It is empty if the sensor is used again."""


def omissions_in(events: Iterable[Event]) -> list[Omission]:
    """Return the decisions among these events, in their order."""
    return [
        Omission(str(event.data["sensor"]), PointRange.of(event), str(event.data["words"] or ""))
        for event in events
        if event.kind == EventKind.OMIT
    ]


def left_out_of(point: int, omissions: Iterable[Omission]) -> dict[str, str]:
    """Return the reason for each sensor that is left out of a point."""
    latest = {each.sensor: each.reason for each in omissions if each.points.covers(point)}
    return {sensor: reason for sensor, reason in latest.items() if reason}


def leave_out(path: Path, sensor: str, reason: str, points: str = "") -> str:
    """Leave a sensor out, and return a message that says so.

    `points` is like 3, 3-5 or 3-, or empty for all.
    """
    with Session(path) as session:
        _require_sensor(session, sensor)
        chosen = PointRange.parse(points, session.point_count())
    reason = tidied(reason, "Say why the sensor is left out")
    text = f"{sensor} is left out of {chosen}: {reason}"
    return _store(path, text, Omission(sensor, chosen, reason))


def use_again(path: Path, sensor: str, points: str = "") -> str:
    """Take back the leaving out of a sensor, and return a message that says so."""
    with Session(path) as session:
        _require_sensor(session, sensor)
        chosen = PointRange.parse(points, session.point_count())
        omissions = omissions_in(session.events_but_setpoints())
    # What is in force changes only where a range starts or ends.
    edges = {chosen.first}.union(*((o.points.first, (o.points.last or 0) + 1) for o in omissions))
    if not any(sensor in left_out_of(n, omissions) for n in edges if chosen.covers(n)):
        raise RigError(f"{path}: {sensor} is not left out of {chosen}")
    return _store(path, f"{sensor} is used again in {chosen}", Omission(sensor, chosen, ""))


def suspects_in(point: Point, rig: Rig) -> dict[str, str]:
    """Return the sensors that a point's flags name, each with its flag. The likeliest is first."""
    texts = dict.fromkeys(text for section in point.sections for text in section.flags)
    found: dict[str, str] = {}
    for fault in dict.fromkeys([*_PLAINEST_FAULTS, *ChannelFault]):
        for text in texts if fault is not ChannelFault.LEFT_OUT else ():
            for channel in fault.channels_in(text):
                for sensor in _sensors_behind(channel, rig):
                    found.setdefault(sensor, text)
    return found


def _sensors_behind(channel: str, rig: Rig) -> list[str]:
    """Return a measured channel itself, or the measured ones that a computed one comes from."""
    if channel not in rig.installed_channels:
        return []
    return [name for name in rig.measured if name == channel or name in rig.sources_of(channel)]


def _require_sensor(session: Session, sensor: str) -> None:
    rig = session.rig_file.rig
    if sensor in rig.measured:
        return
    if behind := _sensors_behind(sensor, rig):
        problem = f"{sensor} is computed, and is no sensor; it comes from {', '.join(behind)}"
    else:
        problem = f"there is no sensor {sensor!r}; {suggest(sensor, rig.measured)}"
    raise RigError(f"{session.path}: {problem}")


def _store(path: Path, text: str, omission: Omission) -> str:
    sensor, (first, last), reason = omission
    append_event(
        path,
        EventKind.OMIT,
        text,
        sensor=sensor,
        first_point=first,
        last_point=last,
        words=reason or None,
    )
    return text
