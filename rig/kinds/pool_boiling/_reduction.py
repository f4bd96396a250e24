"""The reduction of a heated block under a pool. pool-boiling.md has the equations."""

import math

import numpy as np

from rig.core import GRAVITY, ZERO_CELSIUS, Array, Column, valid_mean
from rig.core import columns as shared
from rig.core.flags import Flag
from rig.kinds import HeatedReducer, above
from rig.kinds.pool_boiling import _schema as own
from rig.kinds.pool_boiling._block import Kirchhoff, fit_profile, fit_side_loss
from rig.physics.correlations import nucleate
from rig.physics.fluids import Saturated
from rig.pipeline.reduction import Results
from rig.rigfile import Rig

_MOST_OF_POWER = 1.1  # the largest share of the heater's power that may seem to reach the surface
_POWER_MARGIN = 1.0  # W, so that noise raises no flag while the heater is off
_PEAKS_PER_MEAN = 2.5  # Cooper's roughness R_p over the mean roughness R_a

_LIQUID_THERMOMETERS_DISAGREE = Flag("liquid thermometers disagree")
_LIQUID_OFF_SATURATION = Flag("liquid off saturation")
_SURFACE_COLDER_THAN_LIQUID = Flag("surface colder than the liquid")
_SURFACE_NOT_ABOVE_SATURATION = Flag("surface not above saturation")
_HEAT_FLUX_NOT_POSITIVE = Flag("heat flux not positive")
_MORE_HEAT_THAN_POWER = Flag("more heat than the heater gives")
_LITTLE_OF_THE_POWER = Flag("little of the heater's power")
_TOO_FEW_BLOCK_TEMPERATURES = Flag("too few block temperatures")
_BLOCK_TEMPERATURES_OFF_THE_FIT = Flag("block temperatures off the fit")


class PoolBoilingReducer(HeatedReducer):
    """Turns the temperatures in the block and the pool into the surface's results."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(own.PoolBoiling)
        super().__init__(rig, [[]], set())
        self._depths = np.array([sensor.depth_mm for sensor in section.thermocouples]) / 1e3
        tabulated = nucleate.GORENFLO_ALPHA_0.get(self._fluid.recipe.cas_number(), math.nan)
        self._gorenflo_alpha_0 = section.gorenflo_alpha_0_W_m2K or tabulated

    def reduce(self, readings: Array) -> Results:
        """Return the results and flags for readings in SI, which have a row per scan."""
        section, results = self._section, self._begin(readings)
        T_surface, q, fit_values = self._conduction(readings, results)
        T_liquid = self._liquid_temperature(readings, results)
        pressure = self._pressure_at_surface(readings, T_liquid)
        state = self._saturated(pressure, results)
        off_saturation = abs(T_liquid - state.T) > section.max_saturation_offset_K
        results.flag(_LIQUID_OFF_SATURATION, off_saturation)

        superheat, least = T_surface - state.T, section.min_superheat_K
        results.flag(_SURFACE_COLDER_THAN_LIQUID, T_surface < T_liquid - least)
        results.flag(_SURFACE_NOT_ABOVE_SATURATION, superheat <= least)
        results.flag(_HEAT_FLUX_NOT_POSITIVE, q <= 0)
        heat = q * math.pi * (section.diameter_mm / 1e3) ** 2 / 4
        power = self._take(readings, section.power)
        results.flag(_MORE_HEAT_THAN_POWER, heat > _MOST_OF_POWER * power + _POWER_MARGIN)
        results.flag(_LITTLE_OF_THE_POWER, heat < section.min_power_share * power - _POWER_MARGIN)

        dT, sites = above(superheat, least), above(self._take(readings, shared.SITES.name))
        critical = section.critical_heat_flux_W_m2 or nucleate.critical_heat_flux(state)
        found = {
            own.T_SURFACE: T_surface - ZERO_CELSIUS,
            shared.T_SATURATION: state.T - ZERO_CELSIUS,
            shared.SUPERHEAT: superheat,
            own.HEAT_FLUX: q,
            shared.ALPHA: above(q) / dT,
            own.CRITICAL_SHARE: q / critical,
            shared.SITES: sites,
            own.T_LIQUID: T_liquid - ZERO_CELSIUS,
            shared.PRESSURE: pressure / 1e3,
            shared.HEAT: heat,
            **fit_values,
            **self._by_sites(q, dT, sites, state),
            **self._enhanced(above(q), dT, state),
            **self._by_heat_flux(np.where(np.isnan(dT), np.nan, above(q)), pressure, state),
        }
        blank = np.full(results.shape, np.nan)
        results.values = {column: found.get(column, blank) for column in section.COLUMNS}
        return results

    def _liquid_temperature(self, readings: Array, results: Results) -> Array:
        """Return the mean of the liquid's valid thermometers, and flag any that is far from it."""
        liquid = self._take(readings, *self._section.liquid)
        mean = valid_mean(liquid, axis=1)[:, None]
        apart = abs(liquid - mean) > self._section.max_saturation_offset_K
        results.flag(_LIQUID_THERMOMETERS_DISAGREE, np.any(apart, axis=1, keepdims=True))
        return mean

    def _pressure_at_surface(self, readings: Array, T_liquid: Array) -> Array:
        """Return the measured pressure, or else the saturated liquid's, plus the liquid's head."""
        section = self._section
        if section.pressure:
            pressure = self._take(readings, section.pressure)
        else:
            pressure = np.array([[self._fluid.pressure_at(T)] for T in T_liquid[:, 0].tolist()])
        if section.liquid_depth_mm:
            density = self._fluid.saturation(pressure).rho_liquid
            pressure = pressure + density * GRAVITY * section.liquid_depth_mm / 1e3
        return pressure

    def _conduction(
        self, readings: Array, results: Results
    ) -> tuple[Array, Array, dict[Column, Array]]:
        """Return the surface's temperature and heat flux, and the results that describe the fit."""
        section, loss = self._section, self._section.side_loss
        T = self._take(readings, *(sensor.channel for sensor in section.thermocouples))
        mean = valid_mean(T, axis=1)[:, None]
        if loss:
            block = Kirchhoff(section, ZERO_CELSIUS + loss.air_degC, mean)
            insulated, h_side = loss.insulated_mm / 1e3, loss.coefficient_W_m2K
        else:  # a straight line, for which any air temperature will do
            block = Kirchhoff(section, mean, mean)
            insulated, h_side = float(self._depths.max()), 0.0
        k, excess = block.conductivity, block.excess(T)
        m_squared_per_h = 4 / (k * section.diameter_mm / 1e3)
        if h_side is None:
            m_squared = fit_side_loss(self._depths, excess, insulated)
        else:
            m_squared = m_squared_per_h * h_side
        profile = fit_profile(self._depths, excess, insulated, m_squared)
        count = above(np.isfinite(T).sum(axis=1, keepdims=True))
        residual = np.sqrt((profile.residuals**2).sum(axis=1, keepdims=True) / count)
        results.flag(_TOO_FEW_BLOCK_TEMPERATURES, np.isnan(profile.surface))
        results.flag(_BLOCK_TEMPERATURES_OFF_THE_FIT, residual > section.max_residual_K)
        fit_values = {own.RESIDUAL: residual}
        if loss:
            fit_values[own.SIDE_LOSS] = m_squared / m_squared_per_h
        return block.temperature(profile.surface), k * profile.gradient, fit_values

    def _by_heat_flux(self, q: Array, pressure: Array, s: Saturated) -> dict[Column, Array]:
        """Return the coefficients that the general correlations predict from the heat flux."""
        section, fluid = self._section, self._fluid
        is_water = fluid.recipe.is_water
        reduced = np.where(np.isnan(q), np.nan, pressure / fluid.critical_pressure)
        roughness = (section.roughness_um or own.USUAL_ROUGHNESS_UM) / 1e6
        surface = section.rohsenow or own.Rohsenow(surface_constant=own.USUAL_SURFACE_CONSTANT)
        exponent = surface.prandtl_exponent or (1.0 if is_water else 1.7)
        return {
            own.COOPER: nucleate.cooper(q, reduced, fluid.molar_mass, _PEAKS_PER_MEAN * roughness),
            own.GORENFLO: nucleate.gorenflo(
                q, reduced, self._gorenflo_alpha_0, roughness, is_water=is_water
            ),
            own.ROHSENOW: nucleate.rohsenow(q, surface.surface_constant, exponent, s),
        }

    def _by_sites(self, q: Array, dT: Array, sites: Array, s: Saturated) -> dict[Column, Array]:
        """Return the heat fluxes that the correlations predict from the site density."""
        found = {own.TIEN: nucleate.tien(dT, sites, s), own.HARA: nucleate.hara(dT, sites, s)}
        if angle := self._section.contact_angle_deg:
            found[own.KOCAMUSTAFAOGULLARI] = nucleate.kocamustafaogullari_ishii(dT, sites, angle, s)
        if law := self._section.natural_convection:
            departure = nucleate.departure_diameter(s, is_water=self._fluid.recipe.is_water)
            found[own.NATURAL] = natural = law.coefficient * dT**law.exponent
            between_sites = nucleate.undisturbed_share(sites, departure) * natural
            found[own.BOILING] = q - between_sites
            found[own.MIKIC] = nucleate.mikic_rohsenow(dT, sites, departure, s) + between_sites
        return found

    def _enhanced(self, q: Array, dT: Array, s: Saturated) -> dict[Column, Array]:
        """Return the results for an enhanced surface, as far as the rig file describes one."""
        section, found = self._section, {}
        if section.plain_curve:
            log_dT, log_q = np.log(section.plain_curve).T
            plain_dT = np.exp(np.interp(np.log(q), log_q, log_dT, left=np.nan, right=np.nan))
            found[shared.ENHANCEMENT] = plain_dT / dT
        if section.cavity_radius_um:
            found[own.NUCLEUS] = nucleate.nucleus_superheat(section.cavity_radius_um / 1e6, s)
        if layer := section.porous_layer:
            particle = layer.particle_diameter_um / 1e6
            found[own.POROUS] = nucleate.porous_superheat(q, particle, layer.beta_per_m, s)
            found[own.BEST_PARTICLE] = 1e6 * nucleate.best_particle(q, layer.beta_per_m, s)
        return found
