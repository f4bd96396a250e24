"""Every result of the pool against a calculation by hand, and each flag at its limit."""

import math
from dataclasses import replace

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rig.physics.correlations import nucleate
from rig.physics.fluids import PureFluid, saturated
from rig.pipeline.reduction import build_reducer
from tests.rig.kinds.examples import NAN, POOL, Limit, block

pytestmark = pytest.mark.filterwarnings("error")

G = 9.80665
AREA = math.pi * 0.02**2 / 4
DEPTHS = np.array([0.003, 0.010, 0.017, 0.024])
T_SAT = PropsSI("T", "P", 101325, "Q", 0, "Water")
CAS_NUMBERS = {"Water": "7732-18-5", "Ethanol": "64-17-5"}
BY_SITES = {"site_density", "q_boiling", "q_kocamustafaogullari_ishii", "q_tien", "q_hara"}
BY_SITES |= {"q_mikic_rohsenow"}
ENHANCED = {"alpha_over_plain", "dT_nucleus", "dT_porous", "best_particle"}
NOT_ASKED_FOR = BY_SITES | ENHANCED | {"h_side"}
"""The results that the example's rig file and readings do not give."""
FROM_HEAT_FLUX = {"alpha", "alpha_cooper", "alpha_gorenflo", "alpha_rohsenow"}
FROM_SUPERHEAT = FROM_HEAT_FLUX | {"q_natural"}
FROM_BLOCK = FROM_SUPERHEAT | {"T_surface", "dT", "q", "q_over_CHF", "Q", "residual"}
FROM_PRESSURE = FROM_SUPERHEAT | {"T_sat", "dT", "q_over_CHF"}

EVERYTHING = POOL.with_keys(
    conductivity_per_K=-0.07,
    liquid_depth_mm=100,
    plain_curve=[[8, 40e3], [15, 200e3], [22, 900e3]],
    cavity_radius_um=50,
    porous_layer={"particle_diameter_um": 350, "beta_per_m": 500},
).changed(site_density=2e4, T_block_2=POOL.readings["T_block_2"] + 0.2)


def by_hand(example):
    """Return the results by the equations of pool-boiling.md and of its papers."""
    read, fluid = example.readings, example.rig.fluid
    T = np.array([read[f"T_block_{n}"] for n in range(1, 5)])
    conductivity = np.poly1d([-0.07, 393 + 0.07 * (273.15 + 120)])
    integral = conductivity.integ()
    q, at_surface = np.polyfit(DEPTHS, integral(T), 1)
    T_surface = min((integral - at_surface).roots)
    P = read["P_pool"] + PropsSI("D", "P", read["P_pool"], "Q", 0, fluid) * G * 0.1
    T_sat, rho_l, h_l, cp, k, Pr, sigma = PropsSI([*"TDHCL", "Prandtl", "I"], "P", P, "Q", 0, fluid)
    rho_v, h_v = PropsSI(["D", "H"], "P", P, "Q", 1, fluid)
    dT, latent, n = T_surface - T_sat, h_v - h_l, read["site_density"]
    capillary = math.sqrt(sigma / (G * (rho_l - rho_v)))
    jakob = rho_l * cp / (rho_v * latent)  # for each kelvin
    D_ishii = 0.0012 * ((rho_l - rho_v) / rho_v) ** 0.9 * 0.0208 * 50 * capillary
    nusselt_ishii = 14 * (n * D_ishii**2) ** 0.375 * Pr**-0.39 * (jakob * dT) ** 0.5
    D = (1.5e-4 if fluid == "Water" else 4.65e-4) * capillary * (jakob * T_sat) ** 1.25
    frequency = 0.6 * (sigma * G * (rho_l - rho_v) / rho_l**2) ** 0.25 / D
    bubbles = 2 * math.sqrt(math.pi * k * rho_l * cp * frequency) * D**2 * n * dT
    natural = 1300 * dT**1.3333333
    between_sites = (1 - n * math.pi * D**2) * natural
    laplace = 2 * sigma * T_sat / (rho_v * latent)  # the superheat times the radius
    # Only what goes into Hara's correlation is checked here. test_papers.py checks its constant.
    hara = nucleate.hara(np.array(dT), np.array(n), saturated(PureFluid(fluid), np.array(P)))
    P_crit, molar_mass, CAS = PropsSI("pcrit", fluid), PropsSI("M", fluid), CAS_NUMBERS[fluid]
    bubble_reynolds = q * capillary / (Pr * k / cp * latent)
    prandtl = Pr if fluid == "Water" else Pr**1.7
    return {
        "T_surface": T_surface - 273.15,
        "T_sat": T_sat - 273.15,
        "dT": dT,
        "q": q,
        "alpha": q / dT,
        "q_over_CHF": q / ht.Zuber(sigma, latent, rho_l, rho_v, K=math.pi / 24),
        "site_density": n,
        "T_liquid": (read["T_liquid_1"] + read["T_liquid_2"]) / 2 - 273.15,
        "P": P / 1000,
        "Q": q * AREA,
        "residual": np.std(integral(T) - at_surface - q * DEPTHS) / conductivity(T.mean()),
        "h_side": NAN,
        "q_natural": natural,
        "q_boiling": q - between_sites,
        "q_kocamustafaogullari_ishii": nusselt_ishii * k / D_ishii * dT,
        "q_tien": 61.3 * Pr**0.33 * k * math.sqrt(n) * dT,
        "q_hara": float(hara),
        "q_mikic_rohsenow": bubbles + between_sites,
        "alpha_over_plain": 15 * (22 / 15) ** math.log(q / 200e3, 900 / 200) / dT,
        "dT_nucleus": laplace / 50e-6,
        "dT_porous": 500 * 175e-6**2 * q / k + laplace / 175e-6,
        "best_particle": 2e6 * (laplace * k / (2 * 500 * q)) ** (1 / 3),
        "alpha_cooper": ht.Cooper(P, P_crit, 1000 * molar_mass, q=q),
        "alpha_gorenflo": ht.Gorenflo(P, P_crit, q=q, CASRN=CAS),
        "alpha_rohsenow": q / (0.013 * latent / cp * bubble_reynolds ** (1 / 3) * prandtl),
    }


def results_of(example):
    return {name: value for name, (value,) in example.reduced().values.items()}


@pytest.mark.parametrize(("fluid", "T_liquid"), [("Water", 373.4), ("Ethanol", 351.8)])
def test_every_result_follows_the_manuals_equations(fluid, T_liquid):
    example = replace(EVERYTHING, rig=EVERYTHING.rig.model_copy(update={"fluid": fluid}))
    example = example.changed(T_liquid_1=T_liquid - 0.2, T_liquid_2=T_liquid + 0.1)
    assert example.reduced().flags == [[]]
    assert results_of(example) == pytest.approx(by_hand(example), rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("stated", [400, None], ids=["stated", "fitted"])
def test_a_side_loss_bends_the_profile_below_the_insulation(stated):
    m, bare = math.sqrt(4 * 400 / (393 * 0.02)), np.maximum(DEPTHS - 0.005, 0)
    gradient, surface = 3e5 / 393, 388.0 - 298.15
    straight = surface + gradient * np.minimum(DEPTHS, 0.005)
    T = 298.15 + straight * np.cosh(m * bare) + gradient / m * np.sinh(m * bare)
    example = POOL.changed(**{f"T_block_{n}": value for n, value in enumerate(T, 1)})
    loss = {"insulated_mm": 5, "air_degC": 25, "coefficient_W_m2K": stated}
    found = results_of(example.with_keys(side_loss=loss))
    expected = {"T_surface": 388.0 - 273.15, "q": 3e5, "h_side": 400}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-11)


def test_a_stated_side_loss_is_not_fitted():
    loss = {"insulated_mm": 5, "air_degC": 25, "coefficient_W_m2K": 12}
    assert results_of(POOL.with_keys(side_loss=loss))["h_side"] == pytest.approx(12, rel=1e-12)


def test_a_stated_critical_heat_flux_replaces_zubers():
    found = results_of(POOL.with_keys(critical_heat_flux_W_m2=6e5))
    assert found["q_over_CHF"] == pytest.approx(0.5, rel=1e-12)


def test_the_surfaces_own_constants_replace_the_assumed_ones_and_their_notes():
    rohsenow = {"surface_constant": 0.0065, "prandtl_exponent": 2}
    own = POOL.with_keys(roughness_um=4, gorenflo_alpha_0_W_m2K=2800, rohsenow=rohsenow)
    usual, found = results_of(POOL), results_of(own)
    ratios = {
        "alpha_cooper": (101325 / PropsSI("pcrit", "Water")) ** -0.2,
        "alpha_gorenflo": 10**0.133 / 2,
        "alpha_rohsenow": 2 / PropsSI("Prandtl", "P", 101325, "Q", 0, "Water"),
    }
    assert {name: found[name] / usual[name] for name in ratios} == pytest.approx(ratios, rel=1e-8)
    noted = [p.correlation for p in POOL.rig.test_section.PREDICTIONS if p.note]
    assert noted == ["cooper-1984", "gorenflo-1993", "rohsenow-1952"]
    assert not any(p.note for p in own.rig.test_section.PREDICTIONS)


def test_gorenflo_is_blank_for_a_fluid_that_his_table_lacks():
    example = replace(POOL, rig=POOL.rig.model_copy(update={"fluid": "R245fa"}))
    assert example.reduced().blank(1) == NOT_ASKED_FOR | {"alpha_gorenflo"}
    assert example.with_keys(gorenflo_alpha_0_W_m2K=3000).reduced().blank(1) == NOT_ASKED_FOR


def test_without_a_pressure_the_liquid_is_taken_as_saturated():
    found = results_of(POOL.with_keys(pressure=None))
    assert found["dT"] == pytest.approx(388.0 - 373.125, rel=1e-11)


def test_a_result_is_blank_without_the_key_that_it_needs():
    example = EVERYTHING.with_keys(contact_angle_deg=None, natural_convection=None)
    needs_convection = {"q_natural", "q_boiling", "q_mikic_rohsenow"}
    assert (
        example.reduced().blank(1) == {"h_side", "q_kocamustafaogullari_ishii"} | needs_convection
    )
    assert POOL.reduced().blank(1) == NOT_ASKED_FOR


@pytest.mark.parametrize("q", [39e3, 910e3])
def test_the_plain_curve_is_not_extrapolated(q):
    assert EVERYTHING.changed(**block(q)).reduced().blank(1) == {"h_side", "alpha_over_plain"}


def test_nothing_is_predicted_from_a_heat_flux_or_a_site_density_that_is_not_positive():
    blank = EVERYTHING.changed(**block(-1e4), site_density=0).reduced().blank(1)
    assert blank == (NOT_ASKED_FOR - {"dT_nucleus"}) | FROM_HEAT_FLUX


def with_residual(residual):
    """Return the example with errors that leave the fitted line where it is."""
    errors = zip(block().items(), (1, -1, -1, 1), strict=True)
    return POOL.changed(**{name: T + sign * residual for (name, T), sign in errors})


def with_liquid(mean, apart=0.0):
    return POOL.changed(T_liquid_1=mean - apart, T_liquid_2=mean + apart)


def with_third_thermometer(excess):
    """Return the example with a third thermometer that is this far from the mean of all."""
    example = with_liquid(373 - excess / 2).changed(T_third=373 + excess)
    return example.with_keys(liquid=["T_liquid_1", "T_liquid_2", "T_third"])


HEAT = 3e5 * AREA
# fmt: off
LIMITS = [
    Limit("liquid thermometers disagree", lambda d: with_liquid(373, 1 + d), [1], at_limit=False),
    Limit("liquid thermometers disagree", lambda d: with_third_thermometer(-1 - d), [1]),
    Limit("liquid off saturation", lambda d: with_liquid(T_SAT + 1 + d), [1]),
    Limit("liquid off saturation", lambda d: with_liquid(T_SAT - 1 - d), [1]),
    Limit("surface colder than the liquid", lambda d: with_liquid(388.3 + d), [1]),
    Limit("surface not above saturation",
          lambda d: POOL.changed(**block(T_surface=T_SAT + 0.3 - d)), [1], FROM_SUPERHEAT),
    Limit("heat flux not positive", lambda d: POOL.changed(**block(q=-d)),
          [1], FROM_HEAT_FLUX, step=0.1),
    Limit("more heat than the heater gives",
          lambda d: POOL.changed(power=(HEAT - 1) / 1.1 - d), [1]),
    Limit("little of the heater's power", lambda d: POOL.changed(power=(HEAT + 1) / 0.5 + d), [1]),
    Limit("block temperatures off the fit", lambda d: with_residual(0.5 + d), [1]),
    Limit("no saturation state at this pressure",
          lambda d: POOL.changed(P_pool=PropsSI("pcrit", "Water") + d),
          [1], FROM_PRESSURE, step=1e4),
]
# fmt: on


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: limit.flag)
def test_a_flag_is_raised_just_past_its_limit_and_not_before(limit):
    limit.check(always_blank=NOT_ASKED_FOR)


@pytest.mark.parametrize(
    ("dead", "more_flags", "blank"),
    [
        (["T_block_1", "T_block_3"], [], set()),
        (["T_block_1", "T_block_2", "T_block_3"], ["too few block temperatures"], FROM_BLOCK),
        (["T_liquid_2"], [], set()),
        (["T_liquid_1", "T_liquid_2"], [], {"T_liquid"}),
        (["P_pool"], [], FROM_PRESSURE | {"P"}),
        (["power"], [], set()),
    ],
)
def test_dead_channels_are_flagged_and_blank_only_what_depends_on_them(dead, more_flags, blank):
    found = POOL.changed(**dict.fromkeys(dead, NAN)).reduced()
    assert found.flags == [[f"no reading from {name}" for name in dead] + more_flags]
    assert found.blank(1) - NOT_ASKED_FOR == blank


def test_the_residual_is_the_mean_over_the_thermocouples_that_read():
    three = POOL.changed(T_block_4=NAN, T_block_2=POOL.readings["T_block_2"] + 0.3)
    assert results_of(three)["residual"] == pytest.approx(np.std([0, 0.3, 0]), rel=1e-11)


def test_only_the_site_density_is_optional():
    assert build_reducer(POOL.rig).optional == {"site_density"}
