"""A plan for the autopilot, and the columns that it may have."""

from typing import Literal

from pydantic import ConfigDict, Field

from rig.core._records import MOST_ROWS, Column, Condition, Record

LONGEST_RECORD = 14400.0  # s; a record's scans are kept in memory

Order = Literal["as written", "nearest", "up and down"]


class PlanColumn(Column):
    """Something that a plan can set, with the values that it may take."""

    range: tuple[float, float]
    sets: Literal["output", "loop", "regulator"]


class Plan(Record):
    """The conditions to measure at, and how to go through them. autopilot.md explains it."""

    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")

    conditions: list[Condition] = Field(min_length=1, max_length=MOST_ROWS)
    order: Order | None = None
    """With None, the regulator takes the nearest row next, and any other plan runs as written."""
    scatter_percent: float | None = Field(default=None, gt=0)
    """The accepted standard error of a result's mean. With None, a point is one steady window."""
    scatter_of: str = ""
    """The name of that result. With none, it is α, or else the rig's first measured result."""
    longest_record_s: float = Field(default=1800.0, gt=0, le=LONGEST_RECORD)
    reference: Condition | None = None
    """The condition that is measured first, last, and at the intervals below."""
    reference_every_rows: int | None = Field(default=None, ge=1)
    reference_every_min: float | None = Field(default=None, gt=0)
    end_when: str = Field(default="", max_length=1000)
    """A formula that ends a sweep as soon as it is true."""
    on_end: Literal["stop", "turn back"] = "stop"
    earlier: dict[int, Literal["logged", "dropped"]] | None = None
    """If the plan is resumed, the rows that an earlier session has dealt with, by number."""

    @property
    def names(self) -> list[str]:
        """The names of its columns."""
        return list(self.conditions[0])
