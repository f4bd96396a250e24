"""Noticing a guard thermometer that does not respond to the heat. See loose-sensors.md.

The idea is that of `verify_heater` in the Klipper firmware for 3D printers. A printer has a target
temperature to compare with. Here the target is the least that the other sensors make possible.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rig.core import UNITS, Array, convert
from rig.engine.safety._hazard import Hazard, ScanFacts
from rig.physics import fluids
from rig.rigfile import HeatedSensor, Interlock, Rig

_LEAST_HEAT = 0.05  # of a heater's range; below it, the room may cool a sensor more
_COUNTED_HEAT = 0.6  # of the power; the rest allows for losses and for a flowmeter's error
_RESPONSE = 2.0  # K; a sensor that has gained this much is on its way, however slow the rig
_EVERY = 3.0  # s between checks


def heated_guards(rig: Rig) -> list[tuple[Interlock, HeatedSensor]]:
    """Return each interlock's thermometers that are known to be warmed by the heaters.

    An interlock on a computed channel, such as the hottest wall, has those among its sources.
    """
    declared = {sensor.channel: sensor for sensor in rig.test_section.heated_sensors()}
    guards = []
    for interlock in rig.interlocks:
        name, K_per_W = interlock.channel, interlock.by_K_per_kW / 1e3
        if interlock.warmer_than:
            sensor = HeatedSensor(name, [interlock.warmer_than], {}, K_per_W=K_per_W)
            guards.append((interlock, sensor))
        elif name and (interlock.above is not None or interlock.rise_per_s):
            behind = {name} if name in declared else rig.sources_of(name)
            guards += [(interlock, declared[other]) for other in declared if other in behind]
    return guards


@dataclass
class _Watched:
    """One thermometer, and how long it has been too cold."""

    interlock: Interlock
    sensor: HeatedSensor
    shortfall: float = 0.0
    """In K s, since it was last warm enough or last responded."""
    lowest: float = math.inf
    """Its lowest reading in that time, in K."""

    def is_loose(self, reading: float, least: float, seconds: float) -> bool:
        """Add the latest `seconds` to the account. Without either value, it stays as it is."""
        missing = least - self.interlock.loose_below_K - reading
        if missing <= 0 or reading >= self.lowest + _RESPONSE:
            self.shortfall, self.lowest = 0.0, reading
        elif missing > 0:
            self.shortfall += missing * seconds
            self.lowest = min(self.lowest, reading)
        return missing > 0 and self.shortfall >= self.interlock.loose_after_K_s


class LooseSensors:
    """Compares each heated guard thermometer with the least that it could truly read."""

    def __init__(self, rig: Rig, names: Sequence[str]) -> None:
        self._rig = rig
        self._names = names
        exempt = {limit.channel for limit in rig.interlocks if not limit.loose_after_K_s}
        self._watched = [
            _Watched(interlock, sensor)
            for interlock, sensor in heated_guards(rig)
            if not exempt & {sensor.channel, interlock.channel}
        ]
        units = [UNITS[rig.installed_channels[name].unit] for name in names]
        self._scales = np.array([unit.scale for unit in units])
        self._offsets = np.array([unit.offset for unit in units])
        needs_fluid = any(watched.sensor.flow for watched in self._watched)
        self._fluid = fluids.open_fluid(rig.fluid) if needs_fluid else None
        self._heaters = {name: rig.outputs[name] for name in rig.heat_sources}
        self._powers = rig.electric_powers
        self._checked_at = math.inf

    def hazards(self, scan: ScanFacts) -> Iterator[Hazard]:
        """Yield a hazard for each thermometer that has been too cold for too long."""
        heaters = self._heaters
        asked = {
            name: held - heater.off
            for name, heater in heaters.items()
            if (held := scan.setpoints[name]) is not None and heater.is_heat(held)
        }
        is_heating = any(
            heat > _LEAST_HEAT * (heaters[name].range[1] - heaters[name].off)
            for name, heat in asked.items()
        )
        if not (is_heating and self._watched):
            self._checked_at = scan.elapsed
            for watched in self._watched:
                watched.shortfall, watched.lowest = 0.0, math.inf
            return
        self._checked_at = min(self._checked_at, scan.elapsed)
        seconds = scan.elapsed - self._checked_at
        if seconds < _EVERY:
            return
        self._checked_at = scan.elapsed
        in_si = (scan.values * self._scales + self._offsets).tolist()
        si = dict(zip(self._names, in_si, strict=True))
        power = sum(heat for name, heat in asked.items() if heaters[name].unit == "W")
        measured = sum(si[name] for name in self._powers)
        if self._powers and math.isfinite(measured):
            # A supply at its current limit gives less than was asked.
            is_in_watts = all(heaters[n].unit == "W" or heaters[n].is_bath for n in asked)
            power = min(power, measured) if is_in_watts else measured
        for watched, least in zip(self._watched, self._least(si, power).tolist(), strict=True):
            name = watched.sensor.channel
            if watched.is_loose(si[name], least, seconds):
                unit = self._rig.installed_channels[name].unit
                read, expected = (convert(T, "K", unit) for T in (si[name], least))
                yield Hazard(
                    name,
                    f"{name} does not respond to the heat, and may have come loose:"
                    f" it read {read:.1f} {unit}, and should be above {expected:.0f}",
                )

    def _least(self, si: dict[str, float], power: float) -> Array:
        """Return the least temperature of each watched sensor in K, or NaN if it is unknown."""
        rows = [
            (
                min(filter(math.isfinite, map(si.__getitem__, sensor.fluid)), default=math.nan),
                sum(si[name] * share for name, share in sensor.heat.items()),
                si.get(sensor.flow, math.nan),
                si.get(sensor.pressure, math.nan),
                sensor.K_per_W,
            )
            for sensor in (watched.sensor for watched in self._watched)
        ]
        T_fluid, heat, flow, pressure, K_per_W = np.array(rows).T
        if (flows := (flow > 0) & np.isfinite(pressure + heat + T_fluid)).any():
            gain = _COUNTED_HEAT * heat[flows] / flow[flows]
            T_fluid[flows] = self._after_heating(T_fluid[flows], pressure[flows], gain)
        least: Array = T_fluid + K_per_W * power
        return least

    def _after_heating(self, T_inlet: Array, pressure: Array, gain: Array) -> Array:
        """Return a low estimate of a liquid's temperature once it has gained `gain` J/kg.

        The saturated liquid's heat capacity serves throughout, since the colder liquid's and the
        vapour's are seldom higher. A blend is taken to boil at its bubble point.
        """
        assert self._fluid
        saturated = self._fluid.saturation(pressure)
        capacity = self._fluid.liquid_heat_capacity(pressure, saturated.temperature)
        as_liquid = T_inlet + gain / capacity
        as_vapour = as_liquid - (saturated.h_vapour - saturated.h_liquid) / capacity
        return np.asarray(np.clip(saturated.temperature, as_vapour, as_liquid))
