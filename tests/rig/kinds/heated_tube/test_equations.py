"""Every result of the heated tube against a calculation by hand, and each flag at its limit."""

import math
from dataclasses import replace
from statistics import fmean

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.optimize import brentq

from rig.pipeline.reduction import build_reducer
from tests.rig.kinds.examples import NAN, TUBE, Limit

pytestmark = pytest.mark.filterwarnings("error")

BORE, AREA = 0.008, math.pi * 0.008**2 / 4
ALL = list(range(1, 9))
MEASURED = {"alpha", "share_boiling", "share_convective"}
FOR_WATER = {"alpha_jens_lottes", "alpha_thom"}
SEKOGUCHI = {"alpha_sekoguchi", "share_boiling_sekoguchi"}
PREDICTED = FOR_WATER | SEKOGUCHI | {"x_true", "void", "region", "alpha_convective"}
FROM_BALANCE = MEASURED | PREDICTED | {"x", "T_bulk"}


def boiling(output, P, quality=0):
    return PropsSI(output, "P", P, "Q", quality, "Water")


def liquid(output, T):
    return PropsSI(output, "T", T, "Q", 0, "Water")


def sekoguchi(x, G, q, P, T_film):
    """Return B*, the true quality, the void, the convective α and the boiling share."""
    cp, mu, k = liquid("C", T_film), liquid("V", T_film), liquid("L", T_film)
    rho_l, rho_v, latent = boiling("D", P), boiling("D", P, 1), boiling("H", P, 1) - boiling("H", P)
    colburn = ht.turbulent_Colburn(G * BORE / mu, cp * mu / k) * k / BORE

    def given(B):
        s = 5 / 6 * (1 + x / B)
        if s <= 0:
            return 0, 0, colburn
        x_true = x if x >= 0.2 * B else B * (2 / 7 * s**9 - 3 / 35 * s**16)
        void = fluids.Smith(x_true, rho_l, rho_v)
        return x_true, void, colburn * ((1 - x_true) / (1 - void)) ** 0.8

    B = brentq(lambda B: B - q * cp / (given(B)[2] * latent), 1e-6, 1, xtol=1e-14)
    zeta = min(max(1 + x / B, 0), 1.2) ** 4 * B / (cp * mu / k)
    xi = 60 * zeta**1.6 + 2.6 * zeta**0.4
    return B, *given(B), xi / (1 + xi)


def by_hand(example, number):
    """Return one station's results by the equations of heated-tube.md."""
    read, section = example.readings, example.rig.test_section
    station = section.stations[number - 1]
    along, Q = station.position_mm / 1500, read["power"] * (1 - section.heat_loss_percent / 100)
    G, q = read["flow"] / AREA, Q / (math.pi * BORE * 1.5)
    P_outlet = read["P_outlet"] if section.outlet_pressure else read["P_inlet"]
    P = read["P_inlet"] * (1 - along) + P_outlet * along
    h = PropsSI("H", "P", read["P_inlet"], "T", read["T_inlet"], "Water") + Q * along / read["flow"]
    x = (h - boiling("H", P)) / (boiling("H", P, 1) - boiling("H", P))
    T_bulk, T_sat = PropsSI("T", "P", P, "H", h, "Water"), boiling("T", P)
    shape = math.log(1.25)
    if section.heating == "direct":
        shape = 1.25**2 * math.log(1.25) / (1.25**2 - 1) - 1 / 2
    T_wall = fmean(read[name] for name in station.walls) - Q / (2 * math.pi * 16 * 1.5) * shape
    alpha, T_film = q / (T_wall - T_bulk), T_bulk
    for _ in range(3):
        B, x_true, void, convective, share = sekoguchi(x, G, q, P, T_film)
        T_film = (T_bulk + (T_bulk + q / (convective / (1 - share)))) / 2
    region = 1 if x <= -B else 4 if x >= 0.2 * B else 3 if void >= section.detachment_void else 2
    share = NAN if region == 4 else share
    subcooling = NAN if region == 1 else T_sat - T_bulk
    return {
        "G": G,
        "x": x,
        "x_true": x_true,
        "void": void,
        "region": region,
        "q": q,
        "T_wall": T_wall - 273.15,
        "alpha": alpha,
        "alpha_sekoguchi": convective / (1 - share),
        "alpha_jens_lottes": q / (subcooling + 25 * (q / 1e6) ** 0.25 * math.exp(-P / 6.2e6)),
        "alpha_thom": q / (subcooling + 22.65 * (q / 1e6) ** 0.5 * math.exp(-P / 8.7e6)),
        "alpha_convective": convective,
        "share_boiling": 1 - convective / alpha if T_wall >= T_sat else NAN,
        "share_convective": convective / alpha,
        "share_boiling_sekoguchi": share,
        "T_bulk": T_bulk - 273.15,
        "T_sat": T_sat - 273.15,
        "P": P / 1000,
        "z": station.position_mm,
    }


ONE_STATION = TUBE.with_keys(stations=[{"position_mm": 750, "walls": ["T_wall_1", "T_wall_2"]}])
CASES = {
    "preset": TUBE,
    "heated from outside": ONE_STATION.with_keys(heating="external", heat_loss_percent=4),
    "no outlet pressure": ONE_STATION.with_keys(outlet_pressure=None),
    "far below saturation": ONE_STATION.changed(T_inlet=280.0, flow=0.05),
}


@pytest.mark.parametrize("case", CASES)
def test_every_result_follows_the_manuals_equations(case):
    found = CASES[case].reduced()
    for n, flags in enumerate(found.flags):
        expected = by_hand(CASES[case], n + 1)
        assert flags == []
        station = {name: values[n] for name, values in found.values.items()}
        assert station == pytest.approx(expected, rel=1e-5, nan_ok=True)
        for name in ("x", "T_bulk"):
            assert station[name] == pytest.approx(expected[name], rel=1e-6), name


def test_the_example_has_all_four_regions():
    assert set(TUBE.reduced().values["region"]) == {1, 2, 3, 4}


def test_a_wall_below_saturation_has_no_share_of_boiling():
    station = by_hand(TUBE, 5)
    subcooling = station["T_sat"] - station["T_bulk"]
    assert with_wall_difference(subcooling - 0.01).reduced().blank(5) == {"share_boiling"}
    assert not with_wall_difference(subcooling + 0.01).reduced().blank(5)


def test_region_three_starts_at_the_detachment_void():
    void = float(TUBE.reduced().values["void"][4])
    assert TUBE.with_keys(detachment_void=void).reduced().values["region"][4] == 3
    assert TUBE.with_keys(detachment_void=void * 1.001).reduced().values["region"][4] == 2


def with_quality(x):
    """Return the example of one station, with the flow that gives this quality there."""
    P, h_inlet = 152.5e3, PropsSI("H", "P", 160e3, "T", 333, "Water")
    h = boiling("H", P) + x * (boiling("H", P, 1) - boiling("H", P))
    return ONE_STATION.changed(power=45e3, flow=22.5e3 / (h - h_inlet), T_wall_1=500, T_wall_2=500)


def with_wall_difference(difference):
    station = by_hand(TUBE, 5)
    lacking = difference - (station["T_wall"] - station["T_bulk"])
    return TUBE.changed(T_wall_5=TUBE.readings["T_wall_5"] + lacking)


def with_reynolds(reynolds):
    """Return the example of one station, at which the water boils."""
    return ONE_STATION.changed(flow=reynolds * boiling("V", 152.5e3) / BORE * AREA)


# fmt: off
LIMITS = [
    Limit("no flow", lambda d: TUBE.changed(flow=(5 - d) * AREA), ALL, FROM_BALANCE),
    Limit("inlet not subcooled", lambda d: TUBE.changed(T_inlet=boiling("T", 160e3) - 1 + d),
          ALL, FROM_BALANCE),
    Limit("no heat", lambda d: TUBE.changed(power=-d),
          ALL, MEASURED | PREDICTED - {"x_true", "void"}, at_limit=True),
    Limit("superheated", lambda d: with_quality(1 + d), [1], FROM_BALANCE - {"x"}),
    Limit("laminar flow", lambda d: with_reynolds(2300 - d), [1], SEKOGUCHI, step=0.01),
    Limit("wall difference near zero", lambda d: with_wall_difference(0.3 - d), [5], MEASURED),
    Limit("wall difference near zero", lambda d: with_wall_difference(d - 0.3), [5], MEASURED),
    Limit("wall colder than the fluid", lambda d: with_wall_difference(-0.3 - d), [5], MEASURED),
    Limit("wall temperature uneven", lambda d: ONE_STATION.changed(T_wall_1=398, T_wall_2=400 + d),
          [1], at_limit=False),
    Limit("no saturation state at this pressure",
          lambda d: ONE_STATION.changed(P_outlet=2 * (PropsSI("pcrit", "Water") + d) - 160e3),
          [1], FROM_BALANCE | {"T_sat"}, step=1e4),
]
# fmt: on


@pytest.mark.parametrize("limit", LIMITS, ids=lambda limit: limit.flag)
def test_a_flag_is_raised_just_past_its_limit_and_not_before(limit):
    limit.check()


@pytest.mark.parametrize(
    ("channel", "sections", "blank"),
    [
        ("T_wall_5", [5], MEASURED | {"T_wall"}),
        ("T_inlet", ALL, FROM_BALANCE),
        ("flow", ALL, FROM_BALANCE | {"G"}),
        ("P_inlet", ALL, FROM_BALANCE | {"P", "T_sat"}),
    ],
)
def test_a_dead_channel_is_flagged_and_blanks_only_what_depends_on_it(channel, sections, blank):
    found = TUBE.changed(**{channel: NAN}).reduced()
    assert found.flags == [[f"no reading from {channel}"] if n in sections else [] for n in ALL]
    assert found.blank(5) == blank
    assert (np.flatnonzero(build_reducer(TUBE.rig).read_by(channel)) + 1).tolist() == sections


def test_unheated_liquid_holds_no_vapour():
    found = TUBE.changed(power=0).reduced().values
    assert found["x_true"].tolist() == found["void"].tolist() == [0] * 8


def test_only_the_walls_are_optional():
    assert build_reducer(TUBE.rig).optional == {f"T_wall_{n}" for n in ALL}


def test_a_flow_that_runs_backwards_has_no_results_from_the_balance():
    assert TUBE.changed(flow=-0.015).reduced().blank(5) == FROM_BALANCE


def test_the_fits_for_water_are_not_applied_to_another_fluid():
    ethanol = replace(TUBE, rig=TUBE.rig.model_copy(update={"fluid": "Ethanol"}))
    found = ethanol.changed(power=1500.0).reduced()
    assert found.values["region"][5] == 3
    assert found.blank(6) == FOR_WATER
