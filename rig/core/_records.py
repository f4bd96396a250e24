"""Results in the form in which they are stored, sent and shown."""

import math
from collections.abc import Mapping
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat

from drivers import Status
from rig.core._headers import split_header

_DIGITS = 5  # of a result whose size nobody knows in advance
_DIGITS_OF_U95 = 2
_MOST_DECIMALS = 12


class Record(BaseModel):
    """The base of all that is stored in a session or sent between processes as JSON."""

    model_config = ConfigDict(frozen=True)


class Column(Record):
    """The description of one result of a reduction."""

    header: str
    label: str
    decimals: int | None
    """How many are shown. With None, it goes by the size of the value, or of its U95."""
    main: bool = True
    """Whether it is shown where space is short."""
    summary: bool = False
    """Whether it is shown in a list of points, to tell them apart."""
    uncertain: bool = False
    """Whether a point gives its U95."""
    explained: bool = False
    """Whether a table names the largest source of its U95."""
    appended: bool = False
    """Whether a table gives it after all its other columns, which so keep their places."""
    words: tuple[str, ...] = ()
    """The words that are shown in place of the values 1, 2 and so on."""

    @property
    def name(self) -> str:
        return split_header(self.header)[0]

    @property
    def unit(self) -> str:
        return split_header(self.header)[1]

    @property
    def title(self) -> str:
        """The label without its unit."""
        return split_header(self.label)[0]

    def is_in(self, unit: str) -> bool:
        """Return whether the result is in this unit, whatever the letter case."""
        return self.unit.lower() == unit.lower()

    def word(self, value: float | None) -> str | None:
        """Return the word that stands for a value, or None if the column holds plain numbers."""
        return self.words[round(value) - 1] if self.words and value is not None else None

    def decimals_for(self, value: float | None, U95: float | None = None) -> int:
        """Return how many decimals to show of a value, and of its U95."""
        if self.decimals is not None:
            return self.decimals
        size, digits = (U95, _DIGITS_OF_U95) if U95 else (abs(value or 1), _DIGITS)
        return min(max(digits - 1 - math.floor(math.log10(size)), 0), _MOST_DECIMALS)

    def text(self, value: float | None, U95: float | None = None) -> str:
        """Return a value as `value ± U95`, or as its word. It is empty for no value."""
        decimals = self.decimals_for(value, U95)
        numbers = (f"{number:.{decimals}f}" for number in (value, U95) if number is not None)
        return self.word(value) or " ± ".join(numbers)

    @property
    def uncertainty_header(self) -> str:
        return f"U95_{self.header}"


class Budget(Record):
    """One result's uncertainty, in the result's unit."""

    standard: float
    coverage_factor: float
    sources: dict[str, float]
    """The standard uncertainty from each source, largest first. The last may sum up the rest."""

    @property
    def shares(self) -> dict[str, float]:
        """Each source's share of the variance."""
        return {name: (size / self.standard) ** 2 for name, size in self.sources.items()}


class Section(Record):
    """One subsection's results, by header, with the texts of its flags."""

    values: dict[str, float | None]
    flags: list[str]
    budgets: dict[str, Budget] = Field(default_factory=dict)
    observed: list[str] = Field(default_factory=list)
    """The flow patterns that the operator saw here."""


class AcceptedScatter(Record):
    """The standard error of a result's mean that a plan accepts, and how long it records for it."""

    result: str
    percent: float
    longest_s: float


class Span(Record):
    """The scans, both ends included, that make a point, and how they came to be chosen."""

    number: int
    first_scan: int
    last_scan: int
    steady: bool
    automatic: bool
    accepted: AcceptedScatter | None = None
    """What the record was lengthened for. A section that misses it is flagged."""
    unheated: tuple[tuple[int, int], ...] | None = None
    """The first and last scan of each earlier window with no heat that bears on the sensors."""


class Point(Record):
    """One logged point: the mean readings over a span of scans, and their reduction."""

    span: Span
    start: float
    end: float
    fluid: str
    tube: str
    readings: dict[str, float | None]
    sections: list[Section]
    sample: int | None = None
    """The number of the blend sample that `fluid` comes from. None means the rig file's fluid."""


class Steadiness(Record):
    """Whether the rig is steady at one scan, and if not, why."""

    steady: bool
    summary: str
    moving: dict[str, str]
    """The reason, for each channel that is not yet quiet."""

    @property
    def reasons(self) -> list[str]:
        return [f"{name}: {why}" for name, why in self.moving.items()]


QUANTITIES = {
    "G": Column(header="G [kg/m2s]", label="G [kg/m²s]", decimals=1),
    "x_in": Column(header="x_in", label="x in", decimals=3),
    "T_sat": Column(header="T_sat [degC]", label="T sat [°C]", decimals=2),
    "q": Column(header="q [W/m2]", label="q [W/m²]", decimals=0),
}
"""The columns of a plan for the regulator."""
MOST_ROWS = 400  # in a plan, because it must fit into one request to the engine

Mode = Literal["manual", "aiming", "running", "paused", "learning"]
Direction = Literal["", "up", "down"]
Condition = dict[str, FiniteFloat]
"""What the autopilot is to reach: a value for each of some plan columns, in that column's unit."""


class PlanRow(Record):
    """One condition of a plan, and what became of it."""

    number: int
    """The row's place in the plan's table, counted from 1. Rows that the plan adds come after."""
    target: Condition
    state: Literal["waiting", "refused", "skipped", "logged", "dropped"] = "waiting"
    """A row is dropped if it lies beyond the end of its sweep."""
    note: str = ""
    point: int | None = None
    reached: Condition | None = None
    seconds: float | None = None
    direction: Direction = ""
    """Which way the swept column moves to this row. Once it is logged, which way it did move."""
    is_reference: bool = False


class AutopilotState(Record):
    """What the autopilot is doing, for a client to show."""

    mode: Mode
    status: str
    target: Condition | None = None
    now: dict[str, float] = Field(default_factory=dict)
    prompt: str = ""
    rows: list[PlanRow] = Field(default_factory=list)
    """The plan's rows, in the order in which they are run."""
    row: int | None = None
    """The number of the row that is under way."""
    interrupted: bool = False
    """Whether the plan waits for the operator's agreement to heat again."""
    met_end_condition: bool = False
    """Whether the plan has stopped because its own end condition said so."""
    learned: str = ""
    """A step test's gains, as a line for the rig file."""
    seconds_left: float | None = None
    """The time that the waiting rows are expected to take."""


class LoopState(Record):
    """What one control loop is doing, for a client to show."""

    mode: Literal["off", "waiting", "steering", "at limit", "on target", "no reading", "tuning"]
    target: float | None = None
    measured: float | None = None
    note: str = ""
    """What it waits for or is limited by, or how its last step test ended."""
    is_tuned: bool = False
    """Whether a step test of this run has given it gains."""


class Snapshot(Record):
    """The state of the rig at one scan."""

    elapsed: float
    values: list[float | None]
    faults: Mapping[str, Status | None]
    """The status of each channel that has no value. A plain log gives none."""
    steadiness: Steadiness | None
    sections: list[Section] = Field(default_factory=list)
    setpoints: dict[str, float | None] = Field(default_factory=dict)
    targets: dict[str, float] = Field(default_factory=dict)
    """The final value of each set-point that is ramping."""
    alarms: list[str] = Field(default_factory=list)
    tripped: bool = False
    """Whether a trip waits to be acknowledged."""
    sensors_out: bool = False
    is_starting_up: bool = False
    """Whether the start-up has still to set an output."""
    may_be_heating: bool = False
    """Whether any heater is on, or not yet confirmed off."""
    age_s: float = 0.0
    """The real seconds since a live run took this scan."""
    is_old: bool = False
    """Whether a newer scan is long overdue."""
    run_on_s: float | None = None
    """The seconds left, while a run that is stopping only waits to stop its pump."""
    notices: list[str] = Field(default_factory=list)
    autopilot: AutopilotState | None = None
    """The state of the autopilot. It is None if this rig has no autopilot."""
    beyond_range: dict[str, float] = Field(default_factory=dict)
    """An estimate for each channel that has no value because it is beyond its range."""
    loops: dict[str, LoopState] = Field(default_factory=dict)

    def fault_text(self, channel: str) -> str:
        """Return why a channel has no value, in words. It is empty for a good reading."""
        if channel not in self.faults:
            return ""
        if (estimate := self.beyond_range.get(channel)) is not None:
            return f"beyond range: {float(f'{estimate:.4g}'):g}"
        status = self.faults[channel]
        return "no value" if status is None else status.label
