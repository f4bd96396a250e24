"""What a falling film measures twice. sensor-checks.md explains each comparison."""

from collections.abc import Iterator

import numpy as np

from rig.core import Array
from rig.core import columns as shared
from rig.kinds.falling_film import _schema as own
from rig.pipeline.checks import Comparison, along, around, stated_unevenness
from rig.pipeline.reduction import Reducer, Results
from rig.rigfile import Rig

# What may truly differ on a sound rig. The share is of the wall's superheat.
_WALL_K, _WALL_SHARE = 0.05, 0.02
_SATURATION_K = 0.2
_LEAST_DIP = 0.8  # a heat flux above this share of its neighbours' is never in doubt
_STEEPEST = 6.0  # the exponent of the superheat in the heat flux; nucleate boiling has about 3


class FallingFilmChecks:
    """Compares a falling film's walls with each other, and its fluid with the pressures."""

    def __init__(self, rig: Rig, reducer: Reducer) -> None:
        self._section, self._channels = rig.section(own.FallingFilm), reducer.channels
        self._unevenness = stated_unevenness(rig)

    def compare(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the comparisons of each section's walls, its fluid's thermometer and its power."""
        section, values = self._section, results.values
        superheat = np.nan_to_num(abs(values[shared.T_WALL] - values[shared.T_SATURATION]))
        allowance = _WALL_K + _WALL_SHARE * superheat + self._unevenness
        yield around(readings, self._channels, [p.walls for p in section.sections], allowance)

        x, offset = values[shared.QUALITY], values[own.T_FLUID] - values[shared.T_SATURATION]
        # Near either end of the two-phase range, the phases are seldom in equilibrium.
        offset = np.where((x > 0.05) & (x < 0.85), offset, np.nan)
        fluids = {n: part.fluid for n, part in enumerate(section.sections) if part.fluid}
        off_saturation = _SATURATION_K + section.loosening("max_saturation_offset_K")
        yield Comparison(list(fluids.values()), offset[:, list(fluids)]).widened(off_saturation)
        if len(section.sections) > 2:
            yield self._powers(results)
            powers = [part.power for part in section.sections]
            yield along(powers, values[shared.ALPHA], np.arange(len(powers), dtype=float)).as_hint()

    def _powers(self, results: Results) -> Comparison:
        """Compare each inner section's power with its neighbours'. With much less, it is cooler."""
        q, heat = results.values[shared.HEAT_FLUX], results.values[shared.HEAT][:, 1:-1]
        superheat = q / results.values[shared.ALPHA]
        ratio = superheat[:, 1:-1] / np.fmin(superheat[:, :-2], superheat[:, 2:])
        area = np.where(np.isnan(ratio), np.nan, heat) / np.where(heat > 0, q[:, 1:-1], np.nan)
        beside = area * np.minimum(q[:, :-2], q[:, 2:])
        least = beside * np.minimum(ratio**_STEEPEST, _LEAST_DIP)
        names = [part.power for part in self._section.sections[1:-1]]
        return Comparison(names, heat - beside, least - beside, np.inf)
