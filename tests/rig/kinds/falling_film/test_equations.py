"""Every result of the falling film against a calculation by hand, and each flag at its limit."""

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.interpolate import make_interp_spline

from rig.physics.correlations import film
from rig.physics.fluids import PureFluid, saturated
from rig.pipeline.reduction import build_reducer
from tests.rig.kinds.examples import FILM, NAN, Limit

pytestmark = pytest.mark.filterwarnings("error")

DIAMETER = 2.11e-3
ALL = list(range(1, 11))
MEASURED = {"alpha", "alpha_real", "Nu"}
PREDICTED = {"alpha_wright", "alpha_dilao", "alpha_lo", "1/X_tt", "Re_l"}


def boiling(output, P, quality=0):
    return PropsSI(output, "P", P, "Q", quality, "R123")


def by_hand(example, number):
    """Return one section's results by the equations of falling-film.md."""
    read, section = example.readings, example.rig.test_section
    part, upstream = section.sections[number - 1], section.sections[: number - 1]
    ports = [(port.position_mm, read[port.channel]) for port in section.ports]
    line = make_interp_spline(*zip(*ports, strict=True), k=min(1, len(ports) - 1))
    top = sum(other.length_mm for other in upstream)
    P_top, P, P_bottom = line([top, top + part.length_mm / 2, top + part.length_mm])
    kept = 1 - section.heat_loss_percent / 100
    Q, G = kept * read[part.power], read["flow"] / 1.02e-3
    q = Q / (0.202 * part.length_mm / sum(other.length_mm for other in section.sections))
    h_top = PropsSI("H", "P", read["P_inlet"], "T", read["T_inlet"], "R123")
    h_top += kept * sum(read[other.power] for other in upstream) / read["flow"]
    x_top = PropsSI("Q", "P", P_top, "H", h_top, "R123")
    x = (x_top + PropsSI("Q", "P", P_bottom, "H", h_top + Q / read["flow"], "R123")) / 2
    T_wall = np.average([read[name] for name in part.walls], weights=part.wall_areas)
    alpha, k, mu = q / (T_wall - boiling("T", P)), boiling("L", P), boiling("V", P)
    reynolds = G * (1 - x) * DIAMETER / mu
    alpha_lo = ht.turbulent_Dittus_Boelter(reynolds, boiling("Prandtl", P)) * k / DIAMETER
    densities = boiling("D", P), boiling("D", P, 1)
    X_tt = fluids.Lockhart_Martinelli_Xtt(x, *densities, mu, boiling("V", P, 1))
    # Only what goes into Dilao's correlation is checked here. test_paper.py checks its equation.
    state = saturated(PureFluid("R123"), np.array(P))
    return {
        "G": G,
        "x": x,
        "q": q,
        "T_sat": boiling("T", P) - 273.15,
        "T_wall": T_wall - 273.15,
        "alpha": alpha,
        "alpha_wright": 10.18 * 2.72 * X_tt**-0.56 * alpha_lo,
        "alpha_dilao": 10.18 * float(film.dilao(np.array(G), np.array(x), DIAMETER, state)),
        "alpha_real": alpha / 10.18,
        "alpha_lo": alpha_lo,
        "1/X_tt": 1 / X_tt,
        "Re_l": reynolds,
        "Nu": alpha * DIAMETER / k,
        "T_fluid": read.get(part.fluid, NAN) - 273.15,
        "Q": Q,
        "P": P / 1000,
    }


def with_sections(change):
    parts = [part.model_dump() for part in FILM.rig.test_section.sections]
    return FILM.with_keys(sections=[part | change(n) for n, part in enumerate(parts)])


def with_ports(**positions):
    ports = [{"channel": name, "position_mm": mm} for name, mm in positions.items()]
    return FILM.with_keys(ports=ports)


CASES = {
    "uneven": with_sections(lambda n: {"length_mm": 80 + 5 * n, "wall_areas": [0.1, 0.3, 0.2]}),
    "no areas or fluid thermometers": with_sections(lambda _: {"wall_areas": None, "fluid": None}),
    "heat loss": FILM.with_keys(heat_loss_percent=4),
    "one port": with_ports(P_5=450),
    "sections beyond both ports": with_ports(P_5=450, P_8=750),
}


@pytest.mark.parametrize("case", CASES)
def test_every_result_follows_the_manuals_equations(case):
    found = CASES[case].reduced()
    assert found.flags == [["subcooled"]] + [[]] * 9
    for number in (2, 5, 7, 10):
        section = {name: values[number - 1] for name, values in found.values.items()}
        assert section == pytest.approx(by_hand(CASES[case], number), rel=1e-9, nan_ok=True)


def test_the_first_sections_quality_starts_from_the_subcooled_inlet():
    h_top = PropsSI("H", "P", 105e3, "T", 298, "R123")
    ends = (104e3, h_top), (103.5e3, h_top + 510 / 0.056)
    x = [(h - boiling("H", P)) / (boiling("H", P, 1) - boiling("H", P)) for P, h in ends]
    assert FILM.reduced().values["x"][0] == pytest.approx(np.mean(x), rel=1e-9)


LEVEL = with_ports(P_5=450)
T_SAT = boiling("T", 101.75e3)


def with_quality(x, after):
    """Return the example at one pressure, with this quality after that many sections."""
    read, P = LEVEL.readings, 101.75e3
    h = boiling("H", P) + x * (boiling("H", P, 1) - boiling("H", P))
    heat = (h - PropsSI("H", "P", 105e3, "T", 298, "R123")) * read["flow"]
    heat -= sum(read[f"power_{n}"] for n in range(1, after))
    return LEVEL.changed(**{f"power_{after}": heat})


def with_walls(others, middle_excess=0.0):
    middle = others + middle_excess
    return LEVEL.changed(T_wall_4_left=others, T_wall_4_middle=middle, T_wall_4_right=others)


# fmt: off
LIMITS = [
    Limit("no flow", lambda d: FILM.changed(flow=(5 - d) * 1.02e-3),
          ALL, MEASURED | PREDICTED | {"x"}, at_limit=False),
    Limit("inlet not subcooled", lambda d: FILM.changed(T_inlet=boiling("T", 105e3) - 0.3 + d),
          ALL, PREDICTED | {"x"}),
    Limit("no heat", lambda d: FILM.changed(power_4=-d), [4], MEASURED, at_limit=True),
    Limit("superheated", lambda d: with_quality(1 + d, after=10), [10]),
    Limit("fluid temperature off saturation",
          lambda d: LEVEL.changed(T_fluid_4=T_SAT + 1 + d), [4]),
    Limit("fluid temperature off saturation",
          lambda d: LEVEL.changed(T_fluid_4=T_SAT - 1 - d), [4]),
    Limit("wall temperature uneven", lambda d: with_walls(304, 2 + d), [4], at_limit=False),
    Limit("wall difference near zero", lambda d: with_walls(T_SAT + 0.3 - d), [4], MEASURED),
    Limit("wall colder than the fluid", lambda d: with_walls(T_SAT - 0.3 - d), [4], MEASURED),
    Limit("no saturation state at this pressure",
          lambda d: LEVEL.changed(P_5=PropsSI("pcrit", "R123") + d),
          ALL, MEASURED | PREDICTED | {"x", "T_sat"}, step=1000),
]
# fmt: on


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: limit.flag)
def test_a_flag_is_raised_just_past_its_limit_and_not_before(limit):
    limit.check()


def test_a_section_is_subcooled_if_the_liquid_enters_it_so():
    assert with_quality(1e-6, after=1).reduced().flagged("subcooled") == [1]
    assert with_quality(-1e-6, after=1).reduced().flagged("subcooled") == [1, 2]


def test_a_single_phase_section_has_no_alpha_and_need_not_read_saturation():
    liquid = with_quality(-1e-6, after=1).changed(T_fluid_1=T_SAT - 2).reduced()
    assert (liquid.flags[0], liquid.blank(1)) == (["subcooled"], MEASURED | PREDICTED)
    vapour = with_quality(1.001, after=9).changed(T_fluid_10=T_SAT + 2).reduced()
    assert (vapour.flags[9], vapour.blank(10)) == (["superheated"], MEASURED | PREDICTED)


def test_a_dead_power_reading_leaves_the_quality_unknown_from_there_on():
    found = FILM.changed(power_4=NAN).reduced()
    assert found.flagged("no reading from power_4") == [4]
    assert found.flagged("quality unknown") == ALL[3:]
    assert found.blank(4) == MEASURED | PREDICTED | {"x", "q", "Q"}
    assert found.blank(5) == PREDICTED | {"x"}


def test_a_dead_wall_sensor_is_left_out_with_its_area():
    found = CASES["uneven"].changed(T_wall_2_middle=NAN).reduced()
    assert found.flags[1:] == [["no reading from T_wall_2_middle"]] + [[]] * 8
    assert found.values["T_wall"][1] + 273.15 == pytest.approx((304.25 + 2 * 304.65) / 3, abs=1e-9)
    assert with_walls(NAN).reduced().blank(4) == MEASURED | {"T_wall"}


def test_only_the_sections_thermometers_are_optional():
    reducer = build_reducer(FILM.rig)
    assert reducer.optional == {n for n in reducer.channels if n.startswith(("T_wall", "T_fluid"))}


def test_a_flow_that_runs_backwards_has_no_alpha():
    assert FILM.changed(flow=-0.056).reduced().blank(4) == MEASURED | PREDICTED | {"x"}
