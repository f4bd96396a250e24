"""What a pool-boiling rig measures twice. sensor-checks.md explains each comparison."""

from collections.abc import Iterator

import numpy as np

from rig.core import Array
from rig.core import columns as shared
from rig.kinds.pool_boiling import _schema as own
from rig.pipeline.checks import Comparison, around
from rig.pipeline.reduction import Reducer, Results
from rig.rigfile import Rig

_SHAPE_K = 0.02  # by which a true profile may miss the fitted one
_ASSUMED_POSITION_MM = 0.25
_LIQUID_SUPERHEAT_K = 0.5  # that a boiling pool may truly have


class PoolBoilingChecks:
    """Compares the block's thermocouples with their profile, and the liquid with its pressure."""

    def __init__(self, rig: Rig, reducer: Reducer) -> None:
        self._section, self._channels = rig.section(own.PoolBoiling), reducer.channels
        self._position = (rig.uncertainty.position_mm or _ASSUMED_POSITION_MM) / 1e3

    def compare(self, readings: Array, results: Results) -> Iterator[Comparison]:
        """Yield the fit's residual, which wrong depths explain in part, and the superheat."""
        section = self._section
        gradient = abs(results.values[own.HEAT_FLUX]) / section.conductivity_W_mK
        allowance = _SHAPE_K + self._position * gradient + section.loosening("max_residual_K")
        residual = results.values[own.RESIDUAL]
        yield Comparison([section.thermocouples[0].channel], residual).widened(allowance)

        if section.liquid and section.pressure:  # the liquid may be subcooled by any amount
            superheat = results.values[own.T_LIQUID] - results.values[shared.T_SATURATION]
            most = _LIQUID_SUPERHEAT_K + section.loosening("max_saturation_offset_K")
            yield Comparison(section.liquid[:1], superheat, -np.inf, most)
            yield around(readings, self._channels, [section.liquid], 0 * superheat).as_hint()
