"""The reduction of a rig by its own formulas. formula-rigs.md describes it."""

import numpy as np

from rig.core import UNITS, Array, Mask
from rig.core.flags import ChannelFault
from rig.kinds.formulas._schema import FormulaSection
from rig.pipeline.reduction import Results
from rig.rigfile import Rig


class FormulaReducer:
    """Turns readings into results, with a flag for every blank and every stated doubt."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(FormulaSection)
        self._calculation = calculation = section.calculation
        self._outcomes = [outcome.formula for outcome in calculation.outcomes]
        self._evaluator = calculation.formulas.evaluator(rig.fluid, only=self._outcomes)
        self._constants = {name: constant.si for name, constant in rig.constants.items()}
        self._columns = [
            (column, calculation.formula_of[column.name], UNITS[column.unit])
            for column in section.COLUMNS
        ]
        self.channels = [use.channel for use in section.uses()]
        self.optional: set[str] = set()

    def read_by(self, channel: str) -> Mask:
        """Return which sections depend on this channel."""
        return np.array([channel in sources for sources in self._calculation.sources_by_row])

    def reduce(self, readings: Array) -> Results:
        """Return the results and flags for readings in SI, which have a row per scan."""
        calculation = self._calculation
        results = Results((len(readings), calculation.rows))
        by_channel = np.ascontiguousarray(readings.T)[:, :, None]
        given = self._constants | dict(zip(self.channels, by_channel, strict=True))
        values, reasons = self._evaluator.explained(given)
        for column, formula, unit in self._columns:
            in_unit = (values[formula] - unit.offset) / unit.scale
            results.values[column] = np.broadcast_to(in_unit, results.shape)

        missing = np.isnan(by_channel)
        for place in np.flatnonzero(missing.any(axis=(1, 2))):
            name = self.channels[place]
            flag = self._section.channel_flag(ChannelFault.NO_READING, name)
            results.flag(flag, missing[place] & self.read_by(name))
        for condition, flag in calculation.flags.items():
            results.flag(flag, self._by_section(values[condition] == 1))
        for formula in self._outcomes:
            for reason, where in reasons[formula].items():
                results.flag(calculation.blank_flag(reason), self._by_section(where))
        return results

    def _by_section(self, where: Mask) -> Mask:
        """Return where a flag is raised. A list of another length raises it in every section."""
        if where.shape[1] == self._calculation.rows:
            return where
        return np.asarray(where.any(axis=1, keepdims=True))
