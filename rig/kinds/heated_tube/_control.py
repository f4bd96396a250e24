"""The guide of the heated tube's loops, from its energy balance. loops.md describes it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from rig.core import ZERO_CELSIUS, Array
from rig.kinds import FlowGuide, Guidance, Situation, trim_gains
from rig.kinds.heated_tube import _balance as balance
from rig.kinds.heated_tube._schema import HeatedTube, Preheater
from rig.rigfile import LoopGains, Rig

_PREHEATER_INTEGRAL = 15.0  # s
_COOLER_GAINS = LoopGains(proportional=1.5, integral_s=200.0)
_CONDENSER_DIFFERENCE = 10.0  # K with all the heaters at their most; a guess that the loop corrects
_WARMEST_COOLER = 10.0  # K above the target


class HeatedTubeGuide(FlowGuide):
    """Guides `G`, `x_in`, `T_sat` and `q`."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(HeatedTube)
        pressure = section.inlet_pressure or section.outlet_pressure or ""
        super().__init__(rig, section.flow, section.flow_area_m2, pressure, section.dryout_quality)
        self._kept = 1 - section.heat_loss_percent / 100

    def guidance(self, name: str, now: Situation) -> Guidance:
        if name == "G":
            return self._of_pump(now)
        if name == "T_sat":
            return self._of_cooler(now)
        if name == "x_in" and self._section.preheater:
            return self._of_preheater(self._section.preheater, now)
        return self._of_tube(now)

    def problems(self, row: Mapping[str, float]) -> Iterator[str]:
        section, loops = self._section, self._rig.loops
        flow, inlets = self._planned_flow(row), self._possible_inlets(row)
        yield from self._flow_problems(flow)
        if "T_sat" in row and "T_sat" in loops:
            yield from self._pressure_problems(row["T_sat"], inlets)
        heat = row["q"] * section.heated_area_m2 if "q" in row and "q" in loops else 0.0
        if heat:
            yield from self._power_problems("q", section.power, heat / self._kept, flow)
        if not inlets:
            return
        if section.preheater and "x_in" in row and "x_in" in loops:
            x_in, kept = row["x_in"], 1 - section.preheater.heat_loss_percent / 100
            needs = [flow * (subcooling + x_in * latent) / kept for subcooling, latent in inlets]
            if max(needs) < 0:
                yield "x_in is below the quality of the liquid that enters the preheater"
            yield from self._power_problems("x_in", section.preheater.power, min(needs), flow)
            rise = heat / flow / max(latent for _, latent in inlets)
            yield from self._dryout_problems(x_in + (rise if math.isfinite(rise) else 0))
        else:
            outlets = ((heat / flow - subcooling) / latent for subcooling, latent in inlets)
            yield from self._dryout_problems(min(outlets))

    def _pressure_problems(self, T_sat: float, inlets: list[tuple[float, float]]) -> Iterator[str]:
        pressure = self._fluid.pressure_at(T_sat + ZERO_CELSIUS)
        if not inlets:
            yield f"{self._rig.fluid} does not boil at {T_sat:g} degC"
        elif not max(subcooling for subcooling, _ in inlets):
            yield f"the liquid would not be subcooled at a T_sat of {T_sat:g} degC"
        gauges = self._section.inlet_pressure, self._section.outlet_pressure
        before = self._section.preheater.inlet_pressure if self._section.preheater else None
        for gauge in filter(None, (*gauges, before)):
            if not self._limit_of(gauge, "below") < pressure < self._limit_of(gauge, "above"):
                yield f"T_sat needs {pressure / 1e3:.0f} kPa, beyond the limits of {gauge}"

    def _of_cooler(self, now: Situation) -> Guidance:
        heaters, target = self._rig.outputs_with("heater"), now.targets["T_sat"]
        full = sum(self._rig.outputs[name].range[1] for name in heaters)
        load = sum((now.setpoints[name] or 0) / full for name in heaters)
        is_known = np.isfinite(now.results["T_sat"][0])
        return Guidance(
            _COOLER_GAINS,
            target - _CONDENSER_DIFFERENCE * load,
            most=target + _WARMEST_COOLER,
            limited_by=f"a cooler that is {_WARMEST_COOLER:g} K warmer than the target",
            waits_for="" if is_known else "a saturation temperature",
        )

    def _of_preheater(self, preheater: Preheater, now: Situation) -> Guidance:
        def read(name: str) -> Array:
            return np.array([[now.readings[name]]])

        flow, kept = self._sure_flow(now), 1 - preheater.heat_loss_percent / 100
        P_in = balance.tap_pressures(self._section, read)[0].item()
        subcooling = self._subcooling(P_in, now.readings[preheater.inlet_temperature])
        latent = self._boiling(P_in)[1]
        loss = now.readings[preheater.power] * kept - balance.preheater_heat(preheater, read).item()
        if not (flow > 0 and math.isfinite(now.results["x_in"][0] + subcooling + latent + loss)):
            return Guidance(waits_for="a flow of subcooled liquid into the preheater")

        def watts(x: float) -> float:
            return (flow * (subcooling + x * latent) + loss) / kept

        return Guidance(
            trim_gains(flow * latent / kept, _PREHEATER_INTEGRAL),
            watts(now.targets["x_in"]),
            most=min(watts(self._dryout), flow * self._most_per_flow(preheater.power)),
            limited_by="the flow, so that nothing dries out",
        )

    def _of_tube(self, now: Situation) -> Guidance:
        section, readings = self._section, now.readings
        P_in = readings[self._pressure]
        latent = self._boiling(P_in)[1]
        if section.preheater:
            x_in = max(float(now.results["x_in"][0]), now.targets.get("x_in", -math.inf))
        else:
            x_in = -self._subcooling(P_in, readings[section.inlet_temperature or ""]) / latent
        area = section.heated_area_m2
        loss = readings[section.power] * self._kept - float(now.results["q"].mean()) * area
        watts = (now.targets["q"] * area + loss) / self._kept
        room = (self._dryout - x_in) * latent / self._kept
        return self._of_heat_flux(now, section.power, watts, area / self._kept, room)
