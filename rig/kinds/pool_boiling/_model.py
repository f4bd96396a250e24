"""A dynamic model of a heated block under a saturated pool, in SI. simulation.md has more."""

import math
from collections.abc import Mapping
from enum import StrEnum

import ht
import numpy as np

from rig.core import GRAVITY, ZERO_CELSIUS, RigError
from rig.kinds.pool_boiling._schema import PoolBoiling
from rig.rigfile import Rig
from rig.simulation import SaturationLine

_NODES = 41
_LONGEST_STEP = 0.5  # s
_COPPER_CAPACITY = 3.45e6  # J/(K m3)
_LENGTH = 1.5  # times the deepest thermocouple's depth, unless the rig file gives it
_NATURAL = 1300.0  # W/(m2 K^(4/3))
_ONSET, _EXTINCTION = 8.0, 4.0  # K; between them the surface remembers whether it was boiling
_FILM_ALPHA = 250.0  # W/(m2 K)
_REWETTING = 20.0  # K


class Regime(StrEnum):
    """The way in which the surface gives its heat to the pool."""

    CONVECTION = "convection"
    NUCLEATE = "nucleate"
    FILM = "film"


class PoolBoilingModel:
    """A row of nodes, from the boiling surface down to the heater at the block's end."""

    def __init__(self, rig: Rig) -> None:
        self._section = section = rig.section(PoolBoiling)
        self._line = line = SaturationLine(rig.fluid)
        self._vapour = top = line.held_at(rig.simulation.pressure_kPa)
        self._pool = line.at_pressure(top.P + top.rho_l * GRAVITY * section.liquid_depth_mm / 1e3)
        critical = line.critical_pressure
        # Mostinski's, so that the model does not fail exactly where the reduction expects.
        mostinski = (
            367.0 * critical / 1e3 * (top.P / critical) ** 0.35 * (1 - top.P / critical) ** 0.9
        )
        self.critical_heat_flux: float = section.critical_heat_flux_W_m2 or mostinski
        self._sensors = np.array([sensor.depth_mm for sensor in section.thermocouples]) / 1e3
        deepest = self._sensors.max()
        stated = rig.simulation.block_length_mm or (
            section.side_loss and section.side_loss.length_mm
        )
        length = (stated or 0) / 1e3 or _LENGTH * deepest
        if length < deepest:
            raise RigError("simulation.block_length_mm: ends above the deepest thermocouple")
        self._depths = np.linspace(0, length, _NODES)
        spacing = self._depths[1]
        self._widths = np.full(_NODES, spacing)
        self._widths[[0, -1]] /= 2
        self._side, self._air = np.zeros(_NODES), 0.0
        if loss := section.side_loss:
            bare = np.clip((self._depths - loss.insulated_mm / 1e3) / spacing + 0.5, 0, 1)
            self._side = 4 * loss.usual_W_m2K / (section.diameter_mm / 1e3) * self._widths * bare
            self._air = loss.air_degC + ZERO_CELSIUS
        self._capacity = _COPPER_CAPACITY * rig.simulation.lag_factor
        self._boiling_factor = rig.simulation.gain_factor
        self._differences = np.diff(np.eye(_NODES), axis=0)
        self._T = np.full(_NODES, self._pool.T)
        self._power = self.q = self.superheat = 0.0
        self.regime, self._rewets_at = Regime.CONVECTION, _REWETTING

    def step(self, seconds: float, drives: Mapping[str, float]) -> None:
        """Advance the model. `drives` holds what each role applies: %, W or degC."""
        section, self._power = self._section, drives.get("heater", 0)
        steps = math.ceil(seconds / _LONGEST_STEP)
        for _ in range(steps):
            storage = self._capacity * self._widths * steps / seconds
            matrix = self._conduction() + np.diag(storage + self._side)
            sources = storage * self._T + self._side * self._air
            sources[-1] += self._power / (math.pi * (section.diameter_mm / 1e3) ** 2 / 4)
            # The surface's flux enters as its tangent, which keeps the implicit step linear.
            flux = self._flux(self.superheat)
            slope = (self._flux(self.superheat + 0.01) - flux) / 0.01
            matrix[0, 0] += slope
            sources[0] += slope * self._T[0] - flux
            self._T = np.linalg.solve(matrix, sources).astype(float)
            self.superheat = float(self._T[0]) - self._pool.T
            self.q = self._flux(self.superheat)
            self._change_regime()

    def truth(self) -> dict[str, float]:
        """Return what a perfect sensor on each modelled channel would read, in SI."""
        section = self._section
        names = (sensor.channel for sensor in section.thermocouples)
        values: dict[str, float] = dict(zip(names, self._at_sensors().tolist(), strict=True))
        values |= dict.fromkeys(section.liquid, self._vapour.T)
        if section.pressure:
            values[section.pressure] = self._vapour.P
        if section.power:
            values[section.power] = self._power
        return values

    def _conduction(self) -> np.ndarray:
        """Return the matrix of conduction. Each link conducts as at its own temperature."""
        section, T = self._section, (self._T[:-1] + self._T[1:]) / 2
        warmer = T - ZERO_CELSIUS - section.conductivity_at_degC
        k = section.conductivity_W_mK + section.conductivity_per_K * warmer
        return np.asarray(self._differences.T * (k / self._depths[1]) @ self._differences)

    def _at_sensors(self) -> np.ndarray:
        """Return the block's temperature at each thermocouple."""
        return np.asarray(np.interp(self._sensors, self._depths, self._T))

    def _flux(self, superheat: float) -> float:
        """Return the heat flux from the surface at this superheat, in its present regime."""
        if self.regime is Regime.FILM:
            return _FILM_ALPHA * superheat
        flux: float = _NATURAL * superheat * abs(superheat) ** (1 / 3)
        if self.regime is Regime.NUCLEATE and superheat > 0:
            line = self._line
            alpha = ht.Cooper(self._pool.P, line.critical_pressure, line.molar_mass, Te=superheat)
            flux += alpha * superheat
        return flux * self._boiling_factor

    def _change_regime(self) -> None:
        if self.regime is Regime.FILM:
            if self.superheat < self._rewets_at:
                self.regime = Regime.NUCLEATE
        elif self.q > self.critical_heat_flux:
            self.regime, self._rewets_at = Regime.FILM, min(_REWETTING, self.superheat / 2)
        elif self.superheat >= _ONSET:
            self.regime = Regime.NUCLEATE
        elif self.superheat <= _EXTINCTION:
            self.regime = Regime.CONVECTION
