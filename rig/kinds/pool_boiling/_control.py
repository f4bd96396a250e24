"""The guide of the pool's loops. loops.md describes it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rig.core import UNITS
from rig.kinds import Guidance, Situation, trim_gains
from rig.kinds.pool_boiling._schema import CRITICAL_SHARE, PoolBoiling
from rig.physics.correlations import nucleate
from rig.physics.fluids import open_pure_fluid, saturated
from rig.rigfile import LoopGains, Rig

_USUAL_SHARE = 0.85  # of the critical heat flux, unless an interlock states another
_INTERLOCK_MARGIN = 0.95
_FLUX_INTEGRAL, _SUPERHEAT_INTEGRAL = 30.0, 40.0  # s
_STEEPNESS = 2.0  # of q against the superheat; 4/3 in convection, and 3 in nucleate boiling
_LEAST_ALPHA = 1000.0  # W/(m2 K), for the first moves from a cold block
_NEAR_CRITICAL = 0.3  # of the critical pressure, where the critical heat flux is greatest


class PoolBoilingGuide:
    """Guides `q` and `superheat`.

    Their limit is on the electric power, since the measured flux lags behind it.
    """

    def __init__(self, rig: Rig) -> None:
        self._rig, self._section = rig, rig.section(PoolBoiling)
        self._fluid = open_pure_fluid(rig.fluid)
        limits = [
            _INTERLOCK_MARGIN * limit.above
            for limit in rig.interlocks
            if limit.result == CRITICAL_SHARE.name and limit.above is not None
        ]
        self._share = min(limits, default=_USUAL_SHARE)
        self._limit = f"{100 * self._share:.0f} % of the critical heat flux"

    def guidance(self, name: str, now: Situation) -> Guidance:
        area, target = self._section.area_m2, now.targets[name]
        q, superheat, T_surface, kPa = (
            float(now.results[each][0]) for each in ("q", "dT", "T_surface", "P")
        )
        loss = self._side_loss(T_surface)
        most = self._share * self._critical(kPa * 1e3) * area + loss
        if not math.isfinite(most):
            return Guidance(waits_for="a critical heat flux, and valid readings")
        if not target:
            most = 0.0
        if name == "q":
            gains = trim_gains(area, _FLUX_INTEGRAL)
            return Guidance(gains, target * area + loss, most=most, limited_by=self._limit)
        alpha = max(q / max(superheat, target, 1.0), _LEAST_ALPHA)
        gains = LoopGains(proportional=_STEEPNESS * alpha * area, integral_s=_SUPERHEAT_INTEGRAL)
        return Guidance(gains, most=most, limited_by=self._limit)

    def problems(self, row: Mapping[str, float]) -> Iterator[str]:
        most = self._share * self._critical(self._highest_pressure())
        if "q" in self._rig.loops and row.get("q", 0) > most:
            yield f"q is above {self._limit}, which is {most:.0f} W/m2 at most"

    def _critical(self, pressure: float) -> float:
        if stated := self._section.critical_heat_flux_W_m2:
            return stated
        return float(nucleate.critical_heat_flux(saturated(self._fluid, np.array([pressure])))[0])

    def _side_loss(self, T_surface: float) -> float:
        """Return the watts that the side loses at least. It is warmer than the surface."""
        loss = self._section.side_loss
        if not (loss and loss.length_mm and loss.coefficient_W_m2K):
            return 0.0
        bare = math.pi * self._section.diameter_mm * (loss.length_mm - loss.insulated_mm) / 1e6
        return max(loss.coefficient_W_m2K * bare * (T_surface - loss.air_degC), 0.0)

    def _highest_pressure(self) -> float:
        """Return the most in Pa that the interlocks leave the pool, since no plan states it."""
        section, highest = self._section, _NEAR_CRITICAL * self._fluid.critical_pressure
        for limit in self._rig.interlocks:
            if limit.above is None or limit.channel not in (section.pressure, *section.liquid):
                continue
            unit = UNITS[self._rig.installed_channels[limit.channel].unit]
            above = limit.above * unit.scale + unit.offset
            is_gauge = limit.channel == section.pressure
            highest = float(np.fmin(highest, above if is_gauge else self._fluid.pressure_at(above)))
        return highest
