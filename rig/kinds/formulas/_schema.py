"""The `[test_section]` of a rig whose reduction is written as formulas."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from pydantic import Field, PrivateAttr

from rig.core import UNITS, Column, convert, is_convertible, suggest
from rig.core.flags import Flag
from rig.kinds.formulas._as_channels import with_result_channels, without_results
from rig.kinds.formulas._calculation import Calculation, CalculationError
from rig.kinds.formulas._charts import stated_chart, usual_charts, with_emphasis
from rig.kinds.formulas._responses import response_problems
from rig.kinds.formulas._tables import (
    FlagsTable,
    Result,
    ResultsTable,
    StatedChart,
    StatedPrediction,
    name_problem,
)
from rig.rigfile import (
    ChannelUse,
    Chart,
    Criteria,
    KeyWarning,
    Kind,
    Prediction,
    Rig,
    TubeShape,
    UnreadableError,
)

# A run and an import refuse a rig that has no gate, so its window is never used.
_NO_GATES = Criteria.model_construct(window_s=math.inf, hold_s=0.0, channels={})
_SAME_DIAMETER = 0.005


class FormulaSection(Kind):
    """The formulas, and which of them are results. With no results, the rig is a plain logger."""

    SIMULATION_KEYS = frozenset({"channels", "lag_factor", "gain_factor"})
    DEFAULTS = {"fluid": "", "instruments": {}, "test_section": {}, "steady": _NO_GATES}  # noqa: RUF012

    formulas: dict[str, str] = Field(default_factory=dict)
    """The named steps of the calculation, in any order, such as `power / (pi * d * L)`. Inside a
    formula everything is in SI, with temperatures in kelvin."""
    results: ResultsTable = Field(default_factory=dict)
    """The formulas, channels and constants that the tables show, in this order. With no results,
    each point lists the channels."""
    flags: FlagsTable = Field(default_factory=dict)
    """The conditions under which results are in doubt. The name of each entry is the
    flag's text."""
    charts: list[StatedChart] = Field(default_factory=list)
    """The charts of the window and the report. They replace the usual chart."""
    predictions: dict[str, StatedPrediction] = Field(default_factory=dict)
    """Your own correlations, which the report scores. The name of each entry is the correlation's
    name."""
    bore: TubeShape | None = None
    """The tube in which the fluid flows. With it, the built-in correlations and flow maps
    are used."""

    # `completed` finds these, from the rig's channels and constants.
    _columns: dict[str, Column] | None = PrivateAttr(None)
    _calculation: Calculation | None = PrivateAttr(None)
    _problems: Sequence[str] = PrivateAttr(())
    _uses: Sequence[ChannelUse] = PrivateAttr(())

    @property
    def PARTS(self) -> str:  # type: ignore[override]
        return "Sections" if self.calculation.rows > 1 else "Results"

    @property
    def COLUMNS(self) -> Sequence[Column]:  # type: ignore[override]
        return list(self._by_name.values())

    @property
    def CHARTS(self) -> Sequence[Chart]:  # type: ignore[override]
        if self.charts or not self.results:
            return [stated_chart(chart, self._by_name) for chart in self.charts]
        return list(usual_charts(self._by_name, self.PREDICTIONS))

    @property
    def PREDICTIONS(self) -> Sequence[Prediction]:  # type: ignore[override]
        columns = self._by_name
        return [
            Prediction(name, each.measured, columns[each.predicted], columns[each.measured])
            for name, each in self.predictions.items()
        ]

    @property
    def calculation(self) -> Calculation:
        """The checked formulas. A rig that was read without a problem has them."""
        assert self._calculation
        return self._calculation

    @classmethod
    def is_marked_by(cls, has_column: Callable[[str], bool]) -> bool:
        return False  # its results may have any names

    def completed(self, rig: Rig) -> Rig:
        section = self.model_copy()
        rig = rig.model_copy(update={"test_section": section})
        shown = {name: (name, result) for name, result in self.results.items()} or _means(rig)
        section._columns = self._columns_of({name: result for name, (_, result) in shown.items()})
        try:
            calculation = Calculation(self.formulas, shown, self.flags, rig.given_quantities)
        except (CalculationError, UnreadableError) as error:
            section._problems = getattr(error, "problems", ())
            return without_results(rig, self.results)  # or they would be called unknown channels
        section._calculation = calculation
        section._uses = [
            ChannelUse("test_section.formulas", name, UNITS[channel.unit].quantity)
            for name, channel in rig.installed_channels.items()
            if calculation.results_from(name)
        ]
        units = {name: result.unit for name, result in self.results.items()}
        return with_result_channels(rig, calculation, units)

    def problems(self, rig: Rig) -> Iterator[str]:
        yield from self._problems
        if self._calculation:
            yield from self._of_calculation(rig)
        yield from self._of_names()
        yield from response_problems(rig)
        if self.bore:
            yield from (f"test_section.bore: {p}" for p in self.bore.problems_with(self.COLUMNS))
            if not self.bore.process:  # many write a condenser's heat flux as positive
                yield 'test_section.bore.process: missing; write "evaporation" or "condensation"'
            if not rig.fluid:
                yield "fluid: missing, and the correlations for test_section.bore need it"

    def properties_in_results(self) -> set[str]:
        return set()

    def left_out_of_uncertainty(self, rig: Rig) -> Iterator[str]:
        yield "what the formulas assume, such as that a sensor represents the wall"

    def likely_slips(self, rig: Rig) -> Iterator[str]:
        if not self.bore:
            return
        behind = self.calculation.formulas.sources(self.calculation.formula_of["G"])
        lengths = [
            (name, convert(constant.value, constant.unit, "mm"))
            for name, constant in rig.constants.items()
            if name in behind and is_convertible(constant.unit, "mm")
            if not isinstance(constant.value, list)
        ]
        if len(lengths) == 1:  # with more, the channel is not round
            (name, mm), stated = lengths[0], self.bore.diameter_mm
            if not any(math.isclose(stated, d, rel_tol=_SAME_DIAMETER) for d in (mm, 2 * mm)):
                yield KeyWarning(
                    f"test_section.bore.diameter_mm is {stated:g}, but G is computed from {name} ="
                    f" {mm:g} mm. The correlations use the first, so make them agree",
                    "test_section.bore.diameter_mm",
                )

    def uses(self) -> Iterator[ChannelUse]:
        yield from self._uses

    def named_formulas(self) -> Mapping[str, str]:
        return self.formulas

    def tube_shape(self, rig: Rig) -> TubeShape | None:
        return self.bore

    def results_from(self, channel: str) -> frozenset[str] | None:
        # A stored flag may say "5 channels", or name a channel that this file no longer has.
        return self.calculation.results_from(channel) or None

    def read_flag(self, text: str) -> Flag:
        stated = {flag.text: flag for flag in self.calculation.flags.values()}
        flag = stated.get(text) or super().read_flag(text)
        return flag if flag.only or text in stated else self.calculation.blank_flag(text)

    @property
    def _by_name(self) -> dict[str, Column]:
        return self._columns or self._columns_of(self.results)

    def _columns_of(self, results: Mapping[str, Result]) -> dict[str, Column]:
        columns = [result.column(name) for name, result in results.items()]
        predicted = {prediction.predicted for prediction in self.predictions.values()}
        return dict(zip(results, with_emphasis(columns, predicted), strict=True))

    def _of_calculation(self, rig: Rig) -> Iterator[str]:
        if not self._uses:
            yield "test_section.results: none of them depends on a channel"
        for formula, _ in self.calculation.outcomes:
            properties = sorted(self.calculation.formulas.properties(formula))
            needing = [function for function, fluid in properties if not fluid]
            if needing and not rig.fluid:
                yield f"fluid: missing, and {formula} needs its {needing[0]}"
                return

    def _of_names(self) -> Iterator[str]:
        """Yield the problems with the results that flags, charts and predictions name."""
        for text, flag in self.flags.items():
            yield from self._unknown(f"flags.{text}.affects", flag.affects or ())
        for number, chart in enumerate(self.charts, 1):
            key, drawn = f"charts[{number}]", [*chart.y, *chart.lines]
            if unknown := list(self._unknown(key, [chart.x, *drawn])):
                yield from unknown
            elif len({self._by_name[name].unit for name in drawn}) > 1:
                yield f"test_section.{key}: y and lines share an axis, so they need the same unit"
        for name, prediction in self.predictions.items():
            key, pair = f"predictions.{name}", [prediction.predicted, prediction.measured]
            if unknown := list(self._unknown(key, pair)):
                yield from unknown
            elif not is_convertible(*(self._by_name[each].unit for each in pair)):
                yield f"test_section.{key}: {pair[0]} and {pair[1]} are not the same quantity"

    def _unknown(self, key: str, names: Iterable[str]) -> Iterator[str]:
        for name in names:
            if name not in self._by_name:
                hint = suggest(name, self._by_name)
                yield f"test_section.{key}: there is no result {name!r}; {hint}"


def _means(rig: Rig) -> dict[str, tuple[str, Result]]:
    """Return the results of a plain logger, which are its channels."""
    shown = {}
    for name, channel in rig.installed_channels.items():
        result = name
        while name_problem(result) or (result != name and result in rig.installed_channels):
            result = "mean " + "_".join(result.replace("[", "(").replace("]", ")").split())
            result = "".join(filter(str.isprintable, result))
        shown[result] = name, Result(unit=channel.unit)
    return shown
