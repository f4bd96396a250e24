"""What a single-phase run found, as a record keeps it. single-phase.md describes it."""

import math
from statistics import fmean
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Verdict = Literal["agrees", "disagrees", "too uncertain", "not compared"]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class ComparedPoint(_Part):
    """One measured value. Unless it was compared, it has no `expected` and a `remark` says why."""

    number: int
    reynolds: float
    measured: float
    U95: float = Field(ge=0)
    expected: float | None = Field(default=None, gt=0)
    U95_percent: float = Field(default=0, ge=0)
    """The U95 of the deviation. An error of the flow or the diameter moves `expected` too."""
    verdict: Verdict
    remark: str = ""

    @property
    def deviation_percent(self) -> float:
        return 100 * (self.measured / self.expected - 1) if self.expected else math.nan


class Agreement(_Part):
    """How one quantity agrees with what is expected of it."""

    title: str
    axis: str
    """The name of the measured value, with its unit."""
    reference: str
    allowance_percent: float
    points: list[ComparedPoint] = Field(default_factory=list)
    verdict: Verdict
    remark: str = ""

    @property
    def compared(self) -> list[ComparedPoint]:
        return [point for point in self.points if point.expected]

    def summary(self) -> list[str]:
        """Return its row under `SUMMARY_HEADERS`."""
        numbers = ["", "", ""]
        if points := self.compared:
            deviations = [point.deviation_percent for point in points]
            worst = max(points, key=lambda point: abs(point.deviation_percent))
            numbers = [
                f"{fmean(deviations):+z.1f}",
                f"{worst.deviation_percent:+z.1f} ± {worst.U95_percent:.1f}",
                f"{self.allowance_percent:g}",
            ]
        verdict = f"{self.verdict}: {self.remark}" if self.remark else self.verdict
        return [self.title, self.reference, str(len(points)), *numbers, verdict]


SUMMARY_HEADERS = (
    "Quantity",
    "Against",
    "Points",
    "Mean [%]",
    "Largest ± U95 [%]",
    "Allowed [%]",
    "Verdict",
)


class Validation(_Part):
    """The comparisons of one run, and what they were made with."""

    fluid: str
    tube: str = ""
    fingerprint: str
    """It changes with the numbers of the test section and its sensors, so a report can tell."""
    agreements: list[Agreement]
    exact_properties: list[str] = []
    """The fluid's properties that had no stated uncertainty, and so are not in the U95."""

    def titles(self, verdict: Verdict) -> list[str]:
        return [each.title for each in self.agreements if each.verdict == verdict]

    @property
    def remarks(self) -> list[str]:
        """A sentence on each quantity that does not simply agree."""
        remarked = (each for each in self.agreements if each.remark)
        return [f"{a.title[:1].upper()}{a.title[1:]}, {a.verdict}: {a.remark}." for a in remarked]

    @property
    def has_passed(self) -> bool:
        doubts = self.titles("disagrees") + self.titles("too uncertain")
        return bool(self.titles("agrees")) and not doubts

    @property
    def verdict(self) -> str:
        """The outcome in a few sentences."""
        outcome = "Passed" if self.has_passed else "Not decided"
        sentences = ["Failed" if self.titles("disagrees") else outcome]
        for verdict in ("disagrees", "too uncertain", "agrees", "not compared"):
            if titles := self.titles(verdict):
                sentences.append(f"{verdict.capitalize()}: {', '.join(titles)}")
        return ". ".join(sentences) + "."
