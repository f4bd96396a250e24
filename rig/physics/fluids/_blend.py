"""Properties of a blend. fluids.md gives the mixing rules."""

import math
from contextlib import suppress

import numpy as np

from rig.core import Array, Mask
from rig.physics.fluids import _isobars as table
from rig.physics.fluids._fluid import (
    PROPERTY_NAMES,
    STATE,
    Equilibrium,
    Fluid,
    Phase,
    PhaseProperty,
    Saturation,
    Transport,
    by_field,
    positive_or_nan,
)
from rig.physics.fluids._from_library import LibrarySubstance
from rig.physics.fluids._library import coolprop
from rig.physics.fluids._names import REFPROP, Recipe
from rig.physics.fluids._phases import PhaseTables
from rig.physics.fluids._pure import PureFluid

# The heat capacities are in the table; the other fields of `Transport` are mixed.
_MIXED = ("mu_liquid", "mu_vapour", "k_liquid", "k_vapour", "sigma")
_CHECKED = {"R245fa", "R134a"}
_HYDROGEN_BONDED = {"Water", "HeavyWater", "Ammonia", "Methanol", "Ethanol", "PropyleneGlycol"}


class Blend(Fluid):
    """A mixture of fixed overall composition. `parts` holds its components as pure fluids."""

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        self.parts = [PureFluid(part) for part in recipe.parts()]
        self._substances = [LibrarySubstance(part) for part in recipe.parts()]
        self._molar_masses = np.array([part.molar_mass for part in self.parts])
        self._phases = PhaseTables(recipe)
        liquid = self._phases.state(Phase.LIQUID)
        self.molar_mass = liquid.molar_mass()
        self._moles = moles = np.array(liquid.get_mole_fractions())
        # Kay's rule. These serve only as the scale of a correlation's reduced pressure.
        self.critical_pressure = float(moles @ [p.critical_pressure for p in self.parts])
        self.critical_temperature = float(moles @ [p.critical_temperature for p in self.parts])

    def saturation(self, pressure: Array) -> Saturation:
        isobars = table.Isobars(self.recipe, pressure)
        T, h_liquid, rho_liquid = isobars.at_bubble(
            table.TEMPERATURE, table.ENTHALPY, table.RHO_LIQUID
        )
        h_vapour, rho_vapour = isobars.at_dew(table.ENTHALPY, table.RHO_VAPOUR)
        return Saturation(T, h_liquid, h_vapour, rho_liquid, rho_vapour)

    def equilibrium(self, pressure: Array, quality: Array) -> Equilibrium:
        pressure, quality = np.broadcast_arrays(pressure, quality)
        isobars = table.Isobars(self.recipe, pressure)
        T, rho_liquid, rho_vapour, share = isobars.at(
            quality, table.TEMPERATURE, table.RHO_LIQUID, table.RHO_VAPOUR, table.VAPOUR_SHARE
        )
        (glide,) = isobars.at_dew(table.TEMPERATURE) - isobars.at_bubble(table.TEMPERATURE)
        return Equilibrium(T, rho_liquid, rho_vapour, glide, share)

    def compositions(self, pressure: Array, quality: Array) -> tuple[Array, Array]:
        """Return the liquid's and the vapour's mole fractions, with a row for each component."""
        liquid, vapour = np.split(
            table.look_up(self.recipe, pressure, quality)[table.COMPOSITIONS :], 2
        )
        return liquid, vapour

    def transport(self, pressure: Array, quality: Array) -> Transport:
        found = table.look_up(self.recipe, pressure, quality)
        states = found.reshape(len(found), -1)
        if self.recipe.backend == REFPROP:
            rows = [
                self._from_library(row, *np.split(row[table.COMPOSITIONS :], 2))
                if np.isfinite(row).all()
                else (math.nan,) * len(_MIXED)
                for row in states.T
            ]
            mixed = by_field(rows, len(_MIXED), found.shape[1:])
        else:
            liquid, vapour = np.split(states[table.COMPOSITIONS :], 2)
            T, density = states[table.TEMPERATURE], states[table.RHO_VAPOUR]
            mu_l, k_l, sigma = self._of_liquid(T, liquid)
            mu_v, k_v = self._of_vapour(T, density, vapour)
            mixed = np.reshape([mu_l, mu_v, k_l, k_v, sigma], (len(_MIXED), *found.shape[1:]))
        return Transport(found[table.CP_LIQUID], found[table.CP_VAPOUR], *mixed)

    def of_phase(
        self, phase: Phase, wanted: PhaseProperty, pressure: Array, temperature: Array
    ) -> Array:
        is_mixed = wanted in (PhaseProperty.VISCOSITY, PhaseProperty.CONDUCTIVITY)
        if not is_mixed or self.recipe.backend == REFPROP:
            return self._phases.look_up(phase, wanted, pressure, temperature)
        density = self._phases.look_up(phase, PhaseProperty.DENSITY, pressure, temperature)
        # The rules are for a liquid or a vapour.
        applies = np.isfinite(density) & (phase is not Phase.UNDIVIDED)
        T, moles = np.where(applies, temperature, np.nan).ravel(), self._moles[:, None]
        if phase is Phase.LIQUID:
            mu, k, _ = self._of_liquid(T, moles)
        else:
            mu, k = self._of_vapour(T, density.ravel(), moles)
        return (mu if wanted is PhaseProperty.VISCOSITY else k).reshape(density.shape)

    def source(self, field: str) -> str | None:
        sources = {part.recipe.components[0]: part.source(field) for part in self.parts}
        if self.recipe.backend == REFPROP:
            return self.parts[0].source(STATE)
        if None in sources.values():
            return None
        rule = "a mixing rule" if field in _MIXED else "CoolProp's mixture model"
        return f"{rule}, with " + " and ".join(f"{n} from {s}" for n, s in sources.items())

    def why_missing(self, field: str) -> str:
        lacking = [part for part in self.parts if part.source(field) is None]
        return (lacking or self.parts)[0].why_missing(field)

    def doubt(self, field: str) -> str | None:
        components = set(self.recipe.components)
        if field not in _MIXED or self.recipe.backend == REFPROP or components == _CHECKED:
            return None
        unchecked = (
            f"The viscosity, conductivity and surface tension of {'/'.join(self.recipe.components)}"
            " come from mixing rules that were checked only for R245fa/R134a"
        )
        if components & _HYDROGEN_BONDED:
            return (
                f"{unchecked}. Do not rely on them with water, ammonia or an alcohol:"
                " the viscosity of water/ethanol comes out 65 % low"
            )
        return ". ".join([unchecked, *filter(None, (part.doubt(field) for part in self.parts))])

    def pressure_at(self, temperature: float) -> float:
        # Wilson's estimate for each component is close enough for a start.
        logs = [
            math.log(p.critical_pressure) + 7 * (1 - p.critical_temperature / max(temperature, 1))
            for p in self.parts
        ]
        log_pressure = min(float(self._moles @ logs), math.log(self.critical_pressure / 2))
        last_good = -math.inf
        for _ in range(30):
            ends = table.look_up(self.recipe, np.exp([log_pressure]), np.array([0.0, 1.0]))
            mean = float(ends[table.TEMPERATURE].mean())
            if abs(mean - temperature) < 1e-7:
                return math.exp(log_pressure)
            if math.isfinite(mean):
                last_good = log_pressure
                log_pressure += 7 * self.critical_temperature * (1 / mean - 1 / temperature)
            elif abs(log_pressure - last_good) > 0.01 and math.isfinite(last_good):
                log_pressure = (log_pressure + last_good) / 2
            else:
                break
        return math.nan

    def _of_liquid(self, T: Array, moles: Array) -> tuple[Array, Array, Array]:
        """Return the viscosity, conductivity and surface tension of liquids.

        `moles` has the mole fractions, with a row for each component and a column for each state.
        """
        pure = Transport(*np.stack([each.transport(T) for each in self._substances], axis=1))
        for field in ("mu_liquid", "k_liquid", "sigma"):
            self._note_gaps(field, getattr(pure, field), T, np.isnan(pure.cp_liquid))
        masses = moles * self._molar_masses[:, None]
        return (
            np.exp((moles * np.log(pure.mu_liquid)).sum(axis=0)),
            (masses * pure.k_liquid).sum(axis=0) / masses.sum(axis=0),
            (moles * pure.sigma).sum(axis=0),
        )

    def _of_vapour(self, T: Array, density: Array, moles: Array) -> tuple[Array, Array]:
        """Return the viscosity and conductivity of vapours. `moles` is as in `_of_liquid`."""
        molar_density = density / (moles * self._molar_masses[:, None]).sum(axis=0)
        mu, k = np.stack([each.vapour(molar_density, T) for each in self._substances], axis=1)
        self._note_gaps("mu_vapour", mu, T, np.zeros(mu.shape, bool))
        self._note_gaps("k_vapour", k, T, np.zeros(k.shape, bool))
        return (moles * mu).sum(axis=0), (moles * k).sum(axis=0)

    def _note_gaps(self, field: str, values: Array, T: Array, is_no_liquid: Mask) -> None:
        """Keep the reason why a component, which has a row in `values`, lacks this field."""
        lacks = np.isnan(values) & np.isfinite(T)
        for n in np.flatnonzero(lacks.any(axis=1)):
            reason = self.parts[n].why_missing(field)
            if (lacks[n] & is_no_liquid[n]).any():
                reason = (
                    f"the mixing rule for {PROPERTY_NAMES[field]} needs {self.recipe.components[n]}"
                    " as a liquid, which it cannot be at this temperature"
                )
            self.note_gap(field, reason)

    def _from_library(self, row: Array, liquid: Array, vapour: Array) -> tuple[float, ...]:
        """Return the `_MIXED` properties at a row of the table, from the library's own models."""
        values = dict.fromkeys(_MIXED, math.nan)
        state = self.recipe.new_state()
        for quality, phase, composition in ((0, "liquid", liquid), (1, "vapour", vapour)):
            with suppress(ValueError):
                state.set_mole_fractions(composition.tolist())
                state.update(coolprop.QT_INPUTS, quality, row[table.TEMPERATURE])
                values[f"mu_{phase}"] = positive_or_nan(state.viscosity)
                values[f"k_{phase}"] = positive_or_nan(state.conductivity)
                if phase == "liquid":
                    values["sigma"] = positive_or_nan(state.surface_tension)
        for field, value in values.items():
            if math.isnan(value):
                self.note_gap(field, f"{REFPROP} gives no {PROPERTY_NAMES[field]} for this blend")
        return tuple(values.values())
