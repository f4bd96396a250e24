"""The entries of a formula rig's `[test_section]`. formula-rigs.md describes their keys."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from rig.core import UNITS, Column, make_header
from rig.core.flags import REJECTED
from rig.kinds import PLACE
from rig.rigfile import TomlTable, UnitName

FIXED_COLUMNS = {
    *("point", "section", "fluid", "tube", "flags", "steady", "logged", "time", "elapsed"),
    *("start", "end", "source", "sample", "observed", "notes", PLACE),
}
"""The names that tables of results already use."""
_SHOWN_AS = {"degC": "°C", "degF": "°F", "ohm": "Ω", "m2": "m²", "m3": "m³"}


def _one_or_many(names: object) -> object:
    return [names] if isinstance(names, str) else names


Names = Annotated[list[str], BeforeValidator(_one_or_many)]


class Result(TomlTable):
    """One entry of `results`: a column of the tables."""

    unit: UnitName
    """The unit in which the result is shown. A difference of temperatures is in `K`."""
    label: str = ""
    """The result's name in the window and the report. Exported files keep its own name."""
    decimals: int | None = Field(default=None, ge=0, le=12)
    """The number of decimals in the window and the report. It does not round exported files."""
    main: bool = True
    """Whether the tables on the screen and in the report show this result. Exported files always
    have it."""

    @field_validator("unit")
    @classmethod
    def _is_absolute(cls, unit: str) -> str:
        if UNITS[unit].is_gauge:
            raise ValueError(f"{unit} is a gauge pressure, and results are absolute")
        return unit

    def column(self, name: str) -> Column:
        """Return the column of the result with this name."""
        shown = self.unit
        for plain, pretty in _SHOWN_AS.items():
            shown = shown.replace(plain, pretty)
        return Column(
            header=make_header(name, self.unit),
            label=make_header(self.label or name, shown),
            decimals=self.decimals,
            main=self.main,
            uncertain=True,
        )


class StatedFlag(TomlTable):
    """One entry of `flags`: a condition under which results are in doubt."""

    when: str
    """The condition that raises the flag, such as `x <= 0 or x >= 1`."""
    affects: Names | None = Field(None, min_length=1)
    """The results that the flag puts in doubt, with those that are computed from them. Without it,
    every result is in doubt."""


class StatedChart(TomlTable):
    """One of `[[test_section.charts]]`."""

    x: str
    """The result on the horizontal axis."""
    y: Names = Field(min_length=1)
    """The results that are drawn as dots, with their U95. They must have the same unit."""
    lines: Names = Field(default_factory=list)
    """The results that are drawn as lines, such as predictions."""
    over: Literal["points", "sections"] = "points"
    """With `points`, the chart shows all points together. With `sections`, it runs along
    one point."""
    logarithmic: bool = False
    """Whether both axes are logarithmic."""


class StatedPrediction(TomlTable):
    """One entry of `predictions`: a result that predicts another."""

    predicted: str
    """The result that holds the correlation's value."""
    measured: str
    """The measured result that the correlation predicts."""


def name_problem(name: str) -> str | None:
    """Return why no column of results can have this name, or None if one can."""
    if name.lower() in FIXED_COLUMNS or name.startswith(("U95_", "largest in U95_")):
        return "every table of results has a column of this name already; choose another"
    if not name or name != name.strip() or "[" in name or not name.isprintable():
        return "a result's name has no square brackets, and no space at either end"
    return None


def _can_be_a_result(name: str) -> str:
    if problem := name_problem(name):
        raise ValueError(problem)
    return name


def _can_be_a_flag(text: str) -> str:
    if not text.strip() or ";" in text or not text.isprintable() or text == REJECTED.text:
        raise ValueError(f"a flag is one line of words with no semicolon, and not {REJECTED.text}")
    return text


def _short_for(key: str) -> BeforeValidator:
    """Return a validator by which a text alone stands for the table that has it under this key."""
    return BeforeValidator(lambda entry: entry if isinstance(entry, dict) else {key: entry})


ResultsTable = dict[
    Annotated[str, AfterValidator(_can_be_a_result)], Annotated[Result, _short_for("unit")]
]
FlagsTable = dict[
    Annotated[str, AfterValidator(_can_be_a_flag)], Annotated[StatedFlag, _short_for("when")]
]
