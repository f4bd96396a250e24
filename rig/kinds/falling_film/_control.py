"""The guide of the falling film's loops, from its energy balance. loops.md describes it."""

from collections.abc import Iterator, Mapping

from rig.kinds import FlowGuide, Guidance, Situation
from rig.kinds.falling_film._schema import FallingFilm
from rig.rigfile import Rig


class FallingFilmGuide(FlowGuide):
    """Guides `G`, and one `q` for all the sections."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(FallingFilm)
        pressure = section.ports[-1].channel
        super().__init__(rig, section.flow, section.flow_area_m2, pressure, section.dryout_quality)
        self._kept = 1 - section.heat_loss_percent / 100
        self._watts_per_flux = section.base_area_m2 / self._kept

    def guidance(self, name: str, now: Situation) -> Guidance:
        if name == "G":
            return self._of_pump(now)
        pressure, slope = now.readings[self._pressure], self._watts_per_flux
        subcooling = self._subcooling(pressure, now.readings[self._section.inlet_temperature])
        room = (subcooling + self._dryout * self._boiling(pressure)[1]) / self._kept
        return self._of_heat_flux(now, "", now.targets["q"] * slope, slope, room)

    def problems(self, row: Mapping[str, float]) -> Iterator[str]:
        flow = self._planned_flow(row)
        yield from self._flow_problems(flow)
        if "q" in row and "q" in self._rig.loops:
            watts = row["q"] * self._watts_per_flux
            yield from self._power_problems("q", "", watts, flow)
            gained = watts * self._kept / flow
            outlets = [(gained - cold) / latent for cold, latent in self._possible_inlets(row)]
            yield from self._dryout_problems(min(outlets, default=0.0))
