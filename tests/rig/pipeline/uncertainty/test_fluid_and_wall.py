"""The keys for the fluid, a blend and the wall, against hand calculations with CoolProp."""

import math
from functools import cache

import numpy as np
import pytest
from CoolProp import CoolProp

from rig.core import RigError
from rig.pipeline.reduction import build_reducer
from rig.pipeline.uncertainty import Propagation, left_out, unstated
from rig.rigfile import kind_part, parse_rig
from rig.simulation import drive_of
from tests.kinds import rig_of

FORMULAS = """
format = 1
name = "by hand"
kind = "formulas"
fluid = "{fluid}"
[uncertainty]
{stated}
[constants]
d = {{ value = 4.0, unit = "mm" {constant} }}
[channels]
P = {{ unit = "kPa" }}
T = {{ unit = "degC" {channel} }}
volume = {{ unit = "L/min" }}
flow = {{ formula = "volume * density(P, T)", unit = "kg/h" }}
[test_section.formulas]
y = "{formula}"
[test_section.results]
y = "{unit}"
"""
P, T, VOLUME = 8e5, 290.0, 1e-5


def formula_rig(formula, unit, stated="", fluid="R134a", channel="", constant=""):
    return parse_rig(FORMULAS.format(**locals()), "rig.toml").rig


def budgets(rig, values):
    """Return the last section's values, and the standard uncertainties of each by source."""
    reducer = build_reducer(rig)
    readings = np.array([values.get(name, np.nan) for name in reducer.channels])
    sections = reducer.reduce(readings[None]).sections(0)
    known = {"P": P / 1e3, "T": T - 273.15}
    section = Propagation(rig, reducer).add_to(sections, readings, known)[-1]
    return section.values, {name: budget.sources for name, budget in section.budgets.items()}


def sources_of(*arguments, **keywords):
    flow = VOLUME * liquid("D")
    values = {"P": P, "T": T, "volume": VOLUME, "flow": flow}
    return next(iter(budgets(formula_rig(*arguments, **keywords), values)[1].values()), {})


def liquid(name):
    return CoolProp.PropsSI(name, "P", P, "T", T, "R134a")


def saturated(name, quality=0):
    return CoolProp.PropsSI(name, "P", P, "Q", quality, "R134a")


def test_a_quality_takes_on_three_errors_of_the_fluid():
    stated = "saturation_temperature_K = 0.1\nlatent_heat_percent = 1\nheat_capacity_percent = 2"
    latent = saturated("H", 1) - saturated("H")
    x = (saturated("H") - liquid("H")) / latent
    assert sources_of("quality(P, enthalpy(P, T))", "", stated) == pytest.approx(
        {
            "fluid's saturation temperature": 0.05 * saturated("C") / latent,
            "fluid's latent heat": 0.005 * x,
            "fluid's heat capacity": 0.01 * x,
        },
        rel=1e-3,
    )


@pytest.mark.parametrize(
    ("key", "formula", "unit", "value"),
    [
        ("viscosity", "viscosity(P, T)", "Pa s", lambda: liquid("V")),
        ("fluid_conductivity", "vapour_conductivity(P)", "W/(m K)", lambda: saturated("L", 1)),
        ("surface_tension", "surface_tension(P)", "N/m", lambda: saturated("I")),
        ("density", "flow", "kg/s", lambda: VOLUME * liquid("D")),
        (
            "density",
            "liquid_density(P) / vapour_density(P)",
            "",
            lambda: math.sqrt(2) * saturated("D") / saturated("D", 1),
        ),
    ],
)
def test_a_property_in_per_cent(key, formula, unit, value):
    (size,) = sources_of(formula, unit, f"{key}_percent = 4").values()
    assert size == pytest.approx(0.02 * value(), rel=1e-3)


def test_the_density_in_a_computed_channel_cancels_against_that_in_a_result():
    sources = sources_of("flow / density(P, T)", "m3/s", "density_percent = 4")
    assert sum(sources.values()) < 1e-5 * VOLUME


@pytest.mark.parametrize(
    ("names", "shares"), [("R32/R134a", (0.3, 0.7)), ("R32/R125/R134a", (0.23, 0.25, 0.52))]
)
def test_a_blends_composition_moves_its_bubble_point(names, shares):
    def bubble_point(fractions):
        state = CoolProp.AbstractState("HEOS", names.replace("/", "&"))
        state.set_mass_fractions(list(fractions))
        state.update(CoolProp.PQ_INPUTS, P, 0)
        return state.T()

    count = len(shares)
    moves = np.eye(count) - 1 / count
    slopes = (
        np.array([bubble_point(shares + 1e-4 * m) - bubble_point(shares) for m in moves]) / 1e-4
    )
    covariance = 0.0025**2 * moves / moves[0, 0]  # equal variances, and a fixed sum
    fluid = f"{names} {'/'.join(f'{100 * share:g}' for share in shares)}"
    sources = sources_of("saturation_temperature(P)", "degC", "composition_points = 0.5", fluid)
    by_hand = math.sqrt(slopes @ covariance @ slopes)
    assert sources == pytest.approx({"composition": by_hand}, rel=5e-3)


def test_a_makers_limit_is_divided_by_the_root_of_three():
    limit = ', accuracy = 0.3, distribution = "rectangular"'
    assert sources_of("T", "degC", channel=limit) == pytest.approx({"T accuracy": 0.3 / 3**0.5})
    assert sources_of("d * T / T", "mm", constant=limit)["constant d"] == pytest.approx(
        0.3 / 3**0.5
    )


@cache
def true_readings(kind):
    """Return what perfect sensors read on a preset's model, soon after its start."""
    rig = rig_of(kind).rig
    model, drives = kind_part(kind, "Model")(rig), {}
    for name, value in rig.simulation.setpoints.items():
        drives[rig.outputs[name].role] = drives.get(rig.outputs[name].role, 0) + value
        drives[drive_of(name)] = value
    model.step(3000 if kind == "pool-boiling" else 400, drives)
    return {name: value for name, value in model.truth().items() if name in rig.installed_channels}


def at_its_point(kind, stated):
    """Return the budgets of a preset, with more `stated`."""
    rig = rig_of(kind, ("[uncertainty]", f"[uncertainty]\n{stated}")).rig
    return budgets(rig, true_readings(kind))


@pytest.mark.parametrize("kind", ["double-pipe", "heated-tube", "falling-film", "pool-boiling"])
def test_the_wall_and_the_boiling_point_move_alpha_by_their_share_of_the_difference(kind):
    values, sources = at_its_point(kind, "wall_K = 0.8\nsaturation_temperature_K = 0.6")
    alpha, of_alpha = values["alpha [W/m2K]"], sources["alpha [W/m2K]"]
    rel = 5e-3  # the derivative is one-sided, with a step of 4 mK on a difference of a few K
    per_kelvin = alpha**2 / values["q [W/m2]"]
    assert of_alpha["wall's mean temperature"] == pytest.approx(0.4 * per_kelvin, rel=rel)
    found = of_alpha.get("fluid's saturation temperature", 0)
    assert found == pytest.approx(0.3 * per_kelvin, rel=rel)


def test_the_jackets_heat_capacity_counts_like_its_flow():
    _, sources = at_its_point("double-pipe", "jacket_heat_capacity_percent = 4")
    point = true_readings("double-pipe")
    inlet, outlet = point["T_water_in_5"], point["T_water_out_5"]
    cp = CoolProp.PropsSI("C", "P", 101325, "T", (inlet + outlet) / 2, "Water")
    q = point["flow_water"] * cp * (inlet - outlet) / (math.pi * 8.32e-3 * 0.557)
    assert sources["q [W/m2]"]["jacket's heat capacity"] == pytest.approx(0.02 * q, rel=1e-3)


def test_what_is_left_out_shrinks_as_it_is_stated():
    assert left_out(rig_of("pool-boiling").rig)[:2] == [
        "the fluid's saturation temperature and density",
        "how well the sensors represent the wall",
    ]
    stated = (
        "[uncertainty]",
        "[uncertainty]\nwall_K = 0\nsaturation_temperature_K = 0.02\ndensity_percent = 1",
    )
    assert not any(
        "fluid" in t or "wall" in t for t in left_out(rig_of("pool-boiling", stated).rig)
    )
    blend = left_out(rig_of("double-pipe", ('"R245fa" ', '"R410A" ')).rig)
    assert {"the blend's composition", "the choice of void fraction"} <= set(blend)
    assert left_out(formula_rig("d * viscosity(P, T, 'Water')", "kg/s", "density_percent = 1")) == [
        "the accuracy of P, T and d",
        "the properties of Water",
        "what the formulas assume, such as that a sensor represents the wall",
    ]


def test_a_key_for_the_fluid_does_not_pass_for_the_geometry():
    rig = rig_of("pool-boiling").rig
    rig = rig.model_copy(update={"uncertainty": type(rig.uncertainty)(wall_K=0.1)})
    assert "the geometry" in unstated(rig)[0]


def test_a_formula_rig_has_no_wall_key():
    with pytest.raises(RigError, match="wall_K: a formulas rig has no use"):
        formula_rig("T", "degC", "wall_K = 0.1")


def test_the_u95_of_a_blend_is_said_to_leave_out_how_its_temperature_is_found():
    words = "the choice between the blend's measured and equilibrium temperatures"
    assert words in left_out(rig_of("double-pipe", ('"R245fa" ', '"R407C" ')).rig)
    assert words not in left_out(rig_of("double-pipe").rig)
