"""Properties of a pure fluid, over arrays and in SI. A state that does not exist gives NaN."""

import math
from collections.abc import Callable
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import numpy as np

from rig._arrays import Array
from rig._errors import RigError


class BlendError(RigError):
    """The name is that of a blend."""


class Saturation(NamedTuple):
    temperature: Array
    h_liquid: Array
    h_vapour: Array
    rho_liquid: Array
    rho_vapour: Array


def new_state(name: str) -> coolprop.AbstractState:
    """CoolProp's state object for a pure fluid. It must stay with one thread at a time."""
    blend = BlendError(f"{name} is a blend, and only pure fluids are supported")
    if "/" in name or "&" in name:
        raise blend
    for spelling in (name, name[:1].upper() + name[1:], name.upper()):
        try:
            state = coolprop.AbstractState("HEOS", spelling)
        except ValueError:
            continue
        if len(state.fluid_names()) > 1 or state.fluid_param_string("pure") != "true":
            raise blend
        return state
    raise RigError(f"CoolProp knows no fluid called {name!r}")


class PureFluid:
    def __init__(self, name: str) -> None:
        self._state = new_state(name)
        self._liquid = new_state(name)
        # Left to choose the phase, CoolProp fails at saturation and gives vapour just beyond it.
        self._liquid.specify_phase(coolprop.iphase_liquid)
        self._lowest_pressure = self._state.trivial_keyed_output(coolprop.iP_triple)

    def saturation(self, pressure: Array) -> Saturation:
        rows = [self._saturation(value) for value in pressure.ravel().tolist()]
        return Saturation(*np.array(rows).T.reshape(5, *pressure.shape))

    def liquid_enthalpy(self, pressure: Array, temperature: Array) -> Array:
        return self._of_liquid(self._liquid.hmass, pressure, temperature)

    def liquid_heat_capacity(self, pressure: Array, temperature: Array) -> Array:
        return self._of_liquid(self._liquid.cpmass, pressure, temperature)

    def _saturation(self, pressure: float) -> tuple[float, ...]:
        state = self._state
        if not pressure >= self._lowest_pressure:
            return (math.nan,) * 5
        try:
            state.update(coolprop.PQ_INPUTS, pressure, 0)
        except ValueError:
            return (math.nan,) * 5
        liquid, vapour = state.saturated_liquid_keyed_output, state.saturated_vapor_keyed_output
        h, rho = coolprop.iHmass, coolprop.iDmass
        return state.T(), liquid(h), vapour(h), liquid(rho), vapour(rho)

    def _of_liquid(self, output: Callable[[], float], pressure: Array, temperature: Array) -> Array:
        pressure, temperature = np.broadcast_arrays(pressure, temperature)
        result = np.full(pressure.shape, np.nan)
        for index in np.flatnonzero((pressure > 0) & (temperature >= self._liquid.Tmin())):
            try:
                self._liquid.update(
                    coolprop.PT_INPUTS, pressure.flat[index], temperature.flat[index]
                )
                result.flat[index] = output()
            except ValueError:
                continue
        return result
