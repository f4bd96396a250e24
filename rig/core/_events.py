"""The events of a session: everything that happened besides the scans."""

from enum import StrEnum

from pydantic import Field

from rig.core._records import Record

# The texts of some `COMMAND` events. Sessions have no other sign of them, so never change these.
HEATER_OFF_TEXT = "Heater off, by the operator"
SENSORS_OUT_TEXT = "Out of the rig for calibration"
SENSORS_BACK_TEXT = "The sensors are back"


class EventKind(StrEnum):
    """What an event tells of. Sessions store these words, so never change one."""

    START = "start"
    INSTRUMENT = "instrument"  # an instrument was identified, or answers again
    WARNING = "warning"
    SETPOINT = "setpoint"
    COMMAND = "command"
    REFUSED = "refused"  # a set-point or an acknowledgement was not accepted
    GAP = "gap"  # scans or an instrument were lost
    TRIP = "trip"
    ACKNOWLEDGE = "acknowledge"  # the operator cleared a trip
    POINT = "point"
    SAMPLE = "sample"  # an analysis of a blend's composition
    PATTERN = "pattern"  # an observed flow pattern
    ENTRY = "entry"  # a number that the operator entered for a point
    NOTE = "note"
    REJECT = "reject"  # a point was rejected or restored
    OMIT = "omit"  # a sensor was left out of some points, or is used again
    CALIBRATION = "calibration"  # a procedure began, took a step or ended
    PICK = "pick"  # a point was picked in a replay
    CHECK = "check"  # a step of the start-up checklist
    SENSORS = "sensors"  # the sensors were compared with no heat on
    SEEN = "seen"  # the operator has seen the alarms other than trips
    AUTOPILOT = "autopilot"
    HOLD = "hold"  # the autopilot is on target and holds its set-points
    PROMPT = "prompt"  # the autopilot asks for something by hand
    PLAN = "plan"
    ROW = "row"  # a plan's row was logged or skipped
    WEBHOOK = "webhook"
    REMARK = "remark"  # a comment from an imported log
    STOP = "stop"

    @classmethod
    def _missing_(cls, value: object) -> "EventKind | None":
        """Keep a word that a later PhaseRig has added, so that its sessions still open whole."""
        if not isinstance(value, str):
            return None
        unknown = str.__new__(cls, value)
        unknown._name_, unknown._value_ = value.upper(), value
        return unknown


class Event(Record):
    """One thing that happened in a session, with its time."""

    scan: int
    """The number of the first scan after the event."""
    elapsed: float
    kind: EventKind
    text: str
    data: dict[str, str | float | bool | None] = Field(default_factory=dict)
