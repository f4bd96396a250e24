"""A pure substance's properties from a user's saturation table. fluids.md has the rules."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from rig.core import ZERO_CELSIUS, Array
from rig.physics.fluids._fluid import PROPERTY_NAMES, STATE, Phase, PhaseProperty, Transport
from rig.physics.fluids._table import SaturationTable

_NEWTON_STEPS = 4
_ENTHALPY_STEPS = 400
_PREFIXES = {
    PhaseProperty.DENSITY: "rho",
    PhaseProperty.HEAT_CAPACITY: "cp",
    PhaseProperty.VISCOSITY: "mu",
    PhaseProperty.CONDUCTIVITY: "k",
}


class TableSubstance:
    """What `PureFluid` asks of a substance. Beyond the table's rows, every value is NaN."""

    def __init__(self, table: SaturationTable) -> None:
        self._table = table
        self.molar_mass = table.constants["molar_mass"]
        self.critical_pressure = table.constants["critical_pressure"]
        self.critical_temperature = table.constants["critical_temperature"]
        T = table.columns["temperature"]
        # Against 1/T, the logarithms are nearly straight, and so is surface tension over T.
        self._curves = {}
        for name, values in table.columns.items():
            known = np.isfinite(values)
            heights = values / T if name == "sigma" else np.log(values)
            self._curves[name] = PchipInterpolator(-1 / T[known], heights[known], extrapolate=False)
        fine = np.linspace(T[0], T[-1], _ENTHALPY_STEPS)
        pressure_slope = self._at("pressure", fine) * self._log_slope("pressure", fine)
        rise = self._at("cp_liquid", fine) + self._compression(fine) * pressure_slope
        self._h_liquid = PchipInterpolator(fine, rise, extrapolate=False).antiderivative()

    def saturation(self, pressure: Array) -> Array:
        """Return the fields of `Saturation` along the first axis."""
        T = self._boiling_point(pressure)
        h = self._h_liquid(T)
        densities = self._at("rho_liquid", T), self._at("rho_vapour", T)
        return np.array([T, h, h + self._at("latent_heat", T), *densities])

    def transport(self, temperature: Array) -> Array:
        """Return the fields of `Transport` along the first axis."""
        return np.array([self._at(field, temperature) for field in Transport._fields])

    def pressure_at(self, temperature: float) -> float:
        """Return the saturation pressure, or NaN."""
        return float(self._at("pressure", np.array(temperature)))

    def look_up(
        self, phase: Phase, wanted: PhaseProperty, pressure: Array, temperature: Array
    ) -> Array:
        """Return a property of this phase at each state."""
        P, T = np.broadcast_arrays(pressure, temperature)
        T = np.where(P > 0, T, np.nan)
        if phase is Phase.UNDIVIDED:
            # Above the table's last pressure, all of its temperatures are those of a liquid.
            highest = self._table.columns["pressure"][-1]
            phase, T = Phase.LIQUID, np.where(np.greater(P, highest), T, np.nan)
        if phase is Phase.VAPOUR:
            return self._of_vapour(wanted, P, T)
        if wanted is PhaseProperty.ENTHALPY:
            above_saturation = P - self._at("pressure", T)
            return np.asarray(self._h_liquid(T) + self._compression(T) * above_saturation)
        return self._at(f"{_PREFIXES[wanted]}_liquid", T)

    def source(self, field: str) -> str | None:
        """Return where a field of `Transport`, or `STATE`, comes from. None if nothing gives it."""
        return f"the table {self._table.file}" if field in (STATE, *self._curves) else None

    def why_missing(self, field: str) -> str:
        """Return why a field of `Transport` may be NaN at a state that exists."""
        file, missing = self._table.file, PROPERTY_NAMES[field]
        if field not in self._curves:
            return f"{file} has no column {field}, for the {missing}"
        low, *_, high = -1 / self._curves[field].x - ZERO_CELSIUS
        return f"{file} gives the {missing} from {low:.0f} to {high:.0f} degC"

    def _of_vapour(self, wanted: PhaseProperty, P: Array, T: Array) -> Array:
        """Return a property of vapour, which is heated from its dew point as an ideal gas."""
        dew, _, h_vapour, _, rho_vapour = self.saturation(P)
        if wanted is PhaseProperty.ENTHALPY:
            return np.asarray(h_vapour + self._at("cp_vapour", dew) * (T - dew))
        if wanted is PhaseProperty.DENSITY:
            return np.asarray(rho_vapour * dew / T)
        at = dew + 0 * T if wanted is PhaseProperty.HEAT_CAPACITY else T
        return self._at(f"{_PREFIXES[wanted]}_vapour", at)

    def _at(self, name: str, temperature: Array) -> Array:
        """Return a column at each saturation temperature."""
        if name not in self._curves:
            return np.full(np.shape(temperature), np.nan)
        with np.errstate(divide="ignore"):
            height = self._curves[name](-1 / temperature)
        return np.asarray(height * temperature if name == "sigma" else np.exp(height))

    def _log_slope(self, name: str, temperature: Array) -> Array:
        """Return the derivative of a column's logarithm by the temperature."""
        with np.errstate(divide="ignore"):
            return np.asarray(self._curves[name](-1 / temperature, 1) / temperature**2)

    def _compression(self, T: Array) -> Array:
        """Return the rise of the liquid's enthalpy with pressure, at constant temperature."""
        return (1 + T * self._log_slope("rho_liquid", T)) / self._at("rho_liquid", T)

    def _boiling_point(self, pressure: Array) -> Array:
        """Return the temperature at which the table has each pressure, by Newton's method."""
        curve, columns = self._curves["pressure"], self._table.columns
        with np.errstate(all="ignore"):
            target = np.log(pressure)
            x = np.interp(target, np.log(columns["pressure"]), curve.x, np.nan, np.nan)
            for _ in range(_NEWTON_STEPS):
                x = np.clip(x - (curve(x) - target) / curve(x, 1), curve.x[0], curve.x[-1])
        return np.asarray(np.clip(-1 / x, *columns["temperature"][[0, -1]]))
