"""The equations of reduction.md, one value at a time, with plain CoolProp and `fluids`."""

import math
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import CoolProp.CoolProp as coolprop
import fluids
from scipy.optimize import brentq


class Tap(NamedTuple):
    P: float
    x: float
    T: float
    rho_liquid: float
    rho_vapour: float
    glide: float
    x_mass: float


class ByHand:
    def __init__(self, example):
        self.read, self.section = example.readings, example.rig.test_section
        self.tube = example.rig.tubes[example.rig.tube]
        names, _, per_cent = example.rig.fluid.partition(" ")
        self.state = coolprop.AbstractState("HEOS", names.replace("/", "&"))
        self.is_blend = bool(per_cent)
        if self.is_blend:
            self.state.set_mass_fractions([float(share) / 100 for share in per_cent.split("/")])
        self.flow = self.read["flow_ref"]
        self.heat = [self._water_heat(part) for part in self.section.subsections]
        self.h = [self._first_enthalpy()]
        for heat in self.heat:
            self.h.append(self.h[-1] + heat / self.flow)

    def _first_enthalpy(self):
        read, power = self.read, self.read["power_preheater"]
        T_pipe = (read["T_preheater_in"] + read["T_section_in"]) / 2
        heat = power - (0.05017 * power + 2.151)
        heat += -1.440 * (T_pipe - read["T_air_preheater"]) + 0.6471
        self.state.specify_phase(coolprop.iphase_liquid)
        self.state.update(coolprop.PT_INPUTS, read["P_preheater_in"], read["T_preheater_in"])
        self.state.unspecify_phase()
        return self.state.hmass() + heat / self.flow

    def _water_heat(self, part):
        T_in, T_out = self.read[part.water_in], self.read[part.water_out]
        T, P = (T_in + T_out) / 2, 1000 * self.section.water_pressure_kPa
        cp = coolprop.PropsSI("C", "P", P, "T", T, "Water")
        gain = -3.042 * (T - self.read["T_air_section"]) + 29.13
        share = part.length_mm / sum(other.length_mm for other in self.section.subsections)
        return self.read["flow_water"] * cp * (T_in - T_out) + gain * share

    def _boiling(self, P, molar_quality):
        self.state.update(coolprop.PQ_INPUTS, P, molar_quality)
        return self.state.hmass(), self.state.T()

    def at(self, P, h):
        """Return the two-phase state at a pressure and an enthalpy."""
        (h_bubble, T_bubble), (h_dew, T_dew) = self._boiling(P, 0), self._boiling(P, 1)
        molar_quality = brentq(lambda Q: self._boiling(P, Q)[0] - h, 0, 1, xtol=1e-11)
        _, T = self._boiling(P, molar_quality)
        liquid, vapour = (
            self.state.saturated_liquid_keyed_output,
            self.state.saturated_vapor_keyed_output,
        )
        x_mass = molar_quality * vapour(coolprop.imolar_mass) / self.state.molar_mass()
        x = (h - h_bubble) / (h_dew - h_bubble)
        densities = liquid(coolprop.iDmass), vapour(coolprop.iDmass)
        return Tap(P, x, T, *densities, T_dew - T_bubble, x_mass)

    def tap(self, n):
        return self.at(self.read["P_section_in"] - self.read[f"dP_{n}"], self.h[n])

    def inlet(self):
        return self.at(self.read["P_section_in"], self.h[0])

    def power_for(self, x, n, P=None):
        """Return the preheater's power that gives quality `x` at tap `n`, or at the pressure P."""
        P = P or self.read["P_section_in"] - self.read[f"dP_{n}"]
        (h_bubble, _), (h_dew, _) = self._boiling(P, 0), self._boiling(P, 1)
        lacking = (h_bubble + x * (h_dew - h_bubble) - self.h[n]) * self.flow
        return self.read["power_preheater"] + lacking / (1 - 0.05017)

    def _momentum(self, G, tap):
        x, rho_l, rho_v = tap.x, tap.rho_liquid, tap.rho_vapour
        void = fluids.Smith(x, rho_l, rho_v)
        if self.tube.grooved:
            weight = x ** (100 * (rho_v / rho_l) ** 0.8)
            void = 0.81 * void + 0.19 * weight * fluids.homogeneous(x, rho_l, rho_v)
        return G**2 * (x**2 / (void * rho_v) + (1 - x) ** 2 / ((1 - void) * rho_l))

    def _measured_temperatures(self):
        first = self.read["T_section_in"] + self.tap(0).T - self.inlet().T
        rise = self.read["T_section_out"] - first
        return [first + rise * sum(self.heat[:n]) / sum(self.heat) for n in range(len(self.h))]

    def results(self):
        """Return each result by name, as a list over the subsections."""
        tube, taps = self.tube, [self.tap(n) for n in range(len(self.h))]
        d, d_outer = tube.equivalent_diameter_mm / 1000, tube.outer_diameter_mm / 1000
        G = self.flow / (math.pi * d**2 / 4)
        measured, rows = self._measured_temperatures(), []
        for n, (a, b) in enumerate(pairwise(taps)):
            part, Q = self.section.subsections[n], self.heat[n]
            L, spacing = part.length_mm / 1000, part.tap_spacing_mm / 1000
            T_equilibrium, T_measured = (a.T + b.T) / 2, (measured[n] + measured[n + 1]) / 2
            takes_measured = self.is_blend and self.section.blend_temperature == "measured"
            T_ref = T_measured if takes_measured else T_equilibrium
            T_outer = fmean(self.read[name] for name in part.walls if name in self.read)
            T_wall = T_outer - Q * math.log(d_outer / d) / (2 * math.pi * 339 * L)
            q = Q / (math.pi * d * L * tube.area_enlargement)
            acceleration = self._momentum(G, b) - self._momentum(G, a)
            row = {"G": G, "x": (a.x + b.x) / 2, "q": q, "Q": Q, "P": (a.P + b.P) / 2000}
            row |= {"T_ref": T_ref - 273.15, "T_wall": T_wall - 273.15}
            row["alpha"] = q / (T_wall - T_ref)
            row["alpha_eq"] = Q / (math.pi * d * L) / (T_wall - T_ref)
            row["dpdz_friction"] = (a.P - b.P - acceleration) / spacing
            if self.is_blend:
                row["glide"], row["x_mass"] = (a.glide + b.glide) / 2, (a.x_mass + b.x_mass) / 2
                row["T_equilibrium"] = T_equilibrium - 273.15
                row["T_offset"] = T_measured - T_equilibrium
            rows.append(row)
        return {name: [row[name] for row in rows] for name in rows[0]}
