"""A fluid's saturation line as a table, quick enough for a model that steps in plain Python."""

from bisect import bisect
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np

from rig._errors import RigError
from rig.fluids._pure import new_state

_STEP = 0.25  # K; interpolating over this is good to a millikelvin


class Saturated(NamedTuple):
    T: float
    P: float
    h_l: float
    h_v: float
    rho_l: float
    rho_v: float
    cp_l: float
    cp_v: float
    mu_l: float
    mu_v: float
    k_l: float
    k_v: float


class SaturationLine:
    """A look-up beyond either end of the table gives that end."""

    def __init__(self, fluid: str) -> None:
        state = new_state(fluid)
        self.critical_pressure: float = state.p_critical()
        self.molar_mass: float = state.molar_mass() * 1e3
        keys = [coolprop.iHmass, coolprop.iDmass, coolprop.iCpmass]
        keys += [coolprop.iviscosity, coolprop.iconductivity]
        phases = state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output
        self._rows: list[Saturated] = []
        for T in np.arange(max(state.Tmin(), 268.0), min(state.T_critical() - 2, 400.0), _STEP):
            try:
                state.update(coolprop.QT_INPUTS, 0, T)
                properties = [phase(key) for key in keys for phase in phases]
            except ValueError:
                continue
            self._rows.append(Saturated(float(T), state.p(), *properties))
        if len(self._rows) < 2:
            raise RigError(
                f"{fluid} cannot be simulated: CoolProp lacks its viscosity or conductivity,"
                " or it does not boil between -5 and 125 degC"
            )
        self._temperatures, self._pressures, self._enthalpies, *_ = zip(*self._rows, strict=True)

    def at_temperature(self, temperature: float) -> Saturated:
        return self._between(self._temperatures, temperature)

    def at_pressure(self, pressure: float) -> Saturated:
        return self._between(self._pressures, pressure)

    def temperature(self, enthalpy: float, saturated: Saturated) -> float:
        """Of liquid, mixture or vapour, at the pressure of `saturated`."""
        if enthalpy < saturated.h_l:
            return self._between(self._enthalpies, enthalpy).T
        return saturated.T + max(enthalpy - saturated.h_v, 0) / saturated.cp_v

    def _between(self, keys: tuple[float, ...], key: float) -> Saturated:
        upper = min(max(bisect(keys, key), 1), len(keys) - 1)
        share = min(max((key - keys[upper - 1]) / (keys[upper] - keys[upper - 1]), 0), 1)
        pairs = zip(self._rows[upper - 1], self._rows[upper], strict=True)
        return Saturated._make([low + share * (high - low) for low, high in pairs])
