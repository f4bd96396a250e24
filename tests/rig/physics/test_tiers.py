"""Each correlation, map and prediction meets the check that its tier claims.

The files `reference_values*.csv` hold values from other programs and books, and name each source.
"""

import csv
import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rig.core.references import Tier, authors_and_year
from rig.physics.correlations import CORRELATIONS, Bore, _friction_grooved, film, subcooled, varied
from rig.physics.correlations import _condensation_smooth as condensation
from rig.physics.correlations._correlation import THESIS, THESIS_VALUES, VALUES
from rig.physics.correlations._terms import mass_flow, with_glide
from rig.physics.fluids import open_fluid, saturated
from rig.physics.maps import MAPS, _wojtan
from tests.rig.kinds.examples import FILM, POOL, TUBE
from tests.thesis import BORES, DEVIATIONS, A, F, bias_ratios, correlation, flow_at

WITHIN = 0.01
SLIP = 0.97  # a slip of this size must not pass as "independent source"
AGREEMENT = 0.2  # set before any ratio was known; the thesis's own grid is not printed
BY_KEY = {(c.name, c.quantity): c for c in CORRELATIONS}
ROWS = [
    row
    for path in sorted(Path(__file__).parent.glob("reference_values*.csv"))
    for row in csv.DictReader(path.read_text("utf-8").splitlines())
]
# The worked example of Thome's Engineering Data Book III, section 8.3, states its own properties.
BOOK = {"rho_l": 528, "rho_v": 11, "mu_l": 1.345e-4, "mu_v": 7.5e-6, "k_l": 0.108, "cp_l": 2470}
BOOK_BLEND = {"glide": 5, "h_lv": 383975, "cp_v": 1880, "k_v": 0.0159}


def flow_of_row(row):
    def number(header):
        return float(row[header] or "nan")

    grooved = [bore for name, bore in BORES.items() if f"tube {name}" in row["note"]]
    bore = grooved[0] if grooved else Bore(number("D [mm]"))
    state = number("T_sat [degC]"), number("G [kg/m2s]"), number("x"), bore
    flow = flow_at(row["fluid"], *state, q=number("q [W/m2]"), dT=number("dT [K]"))
    return with_values(flow, BOOK) if "the book's properties" in row["note"] else flow


def with_values(flow, values):
    return varied(flow, **{name: np.array([value], float) for name, value in values.items()})


def nusselts_mean(row):
    fluid = open_fluid(row["fluid"])
    state = saturated(fluid, np.array(fluid.pressure_at(float(row["T_sat [degC]"]) + 273.15)))
    return 4 / 3 * film.nusselt_condensation(float(row["dT [K]"]), 0.05, state)


def vertical_liu_winterton(row):
    upright = with_values(flow_of_row(row), {"inclination": math.pi / 2})
    return correlation("liu-winterton-1991", A).predict(upright)


def dobson_chato_with_glide(row):
    flow = with_values(flow_of_row(row), BOOK_BLEND)
    return with_glide(flow, condensation.dobson_chato(flow))


OUTSIDE_THE_CATALOGUE = {
    "nusselt vertical wall": nusselts_mean,
    "wojtan-2005": lambda row: _wojtan.stratified_flux(flow_of_row(row)),
    "liu-winterton-1991 (no Froude term)": vertical_liu_winterton,
    "dobson-chato + silver-bell-ghaly": dobson_chato_with_glide,
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['correlation']} {row['value']}")
def test_a_reference_value_is_met_within_one_per_cent(row):
    if compute := OUTSIDE_THE_CATALOGUE.get(row["correlation"]):
        found = compute(row)
    else:
        found = BY_KEY[row["correlation"], row["quantity"]].predict(flow_of_row(row))
    assert found == pytest.approx(float(row["value"]), rel=WITHIN)


def from_the_libraries():
    """Yield a correlation's key, a state, and the value of a source that it does not call."""
    for G, x, q in ((300, 0.2, 5e3), (500, 0.5, 2e4), (800, 0.9, 5e4)):
        s = flow_at("R134a", 30, G, x, q=q)
        m, d, rho_l, rho_v, mu_l = (v[0] for v in (mass_flow(s), s.d, s.rho_l, s.rho_v, s.mu_l))
        k_l, P, P_crit = s.k_l[0], s.P[0], s.P_crit[0]
        # This one is `ht`'s own function, so its second source is the thesis's table 1.3.
        weber = G**2 * d / (s.sigma[0] * rho_l)
        nusselt = 6 * (G * d / mu_l) ** 1.05 * (q / G / s.h_lv[0]) ** 0.54 / weber**0.191
        yield ("sun-mishima-2009", A), s, nusselt / (rho_l / rho_v) ** 0.142 * k_l / d
        # `ht` takes a superheat. At this one, its pool boiling is Cooper's at the whole heat flux.
        superheat = q / ht.Cooper(P, P_crit, 102.032, q=q)
        liquid = rho_l, rho_v, mu_l, k_l, s.cp_l[0]
        boiling = ht.Liu_Winterton(m, x, d, *liquid, 102.032, P, P_crit, superheat)
        yield ("liu-winterton-1991", A), s, boiling


@cache
def outside_values():
    """Return, by correlation, the states for which an independent source gives a value."""
    found = defaultdict(list)
    for row in ROWS:
        if (key := (row["correlation"], row["quantity"])) in BY_KEY:
            found[key].append((flow_of_row(row), float(row["value"])))
    for key, flow, value in from_the_libraries():
        found[key].append((flow, value))
    return found


def meets(c, values):
    return all(c.predict(flow) == pytest.approx(value, rel=WITHIN) for flow, value in values)


@pytest.mark.parametrize(
    "key", [key for key, c in BY_KEY.items() if c.tier is Tier.INDEPENDENT], ids=" ".join
)
def test_an_independent_source_is_met_and_would_show_a_slip_of_three_per_cent(key):
    c, values = BY_KEY[key], outside_values()[key]
    assert len(values) >= 3
    assert meets(c, values)
    for factor in (SLIP, 1 / SLIP):
        assert not meets(replace(c, fitted={"factor": factor}), values)


def test_values_are_claimed_only_where_the_other_program_was_run():
    """The other sources' equations were written out again, and that copy gave the values."""
    run = Counter(
        (row["correlation"], row["quantity"])
        for row in ROWS
        if row["source"].startswith(("eeslib ", "fluids "))
    )
    with_ht = ("liu-winterton-1991", A)
    claiming = {key for key, c in BY_KEY.items() if c.checked == VALUES}
    assert claiming == {with_ht, *(key for key, count in run.items() if count >= 3)}


FROM_A_SECOND_PROGRAM = {
    ("miyara-2004", F): [242.6, 2052, 7402],
    ("watanabe-2016", A): [2416, 3741, 8076],
    ("watanabe-2016-measured-phi", A): [2416, 3741, 8076],  # given Miyara's friction as measured
    ("mori-1999", A): [1261, 2989, 4937],
}


@pytest.mark.parametrize("key", FROM_A_SECOND_PROGRAM)
def test_values_from_a_second_program_that_was_written_from_the_thesis(key):
    flow = flow_at("R245fa", 40, [100, 200, 300], [0.3, 0.5, 0.7])
    flow = varied(flow, dpdz=np.array(FROM_A_SECOND_PROGRAM["miyara-2004", F]))
    assert BY_KEY[key].predict(flow) == pytest.approx(FROM_A_SECOND_PROGRAM[key], rel=5e-4)


@pytest.mark.parametrize(
    "key", [key for key, c in BY_KEY.items() if c.checked == THESIS], ids=" ".join
)
def test_a_level_follows_each_of_the_thesis_tables_that_has_it(key):
    name, quantity = key
    tables = [n for n, table in DEVIATIONS.items() if table[2] == quantity and name in table[3]]
    assert tables
    for table in tables:
        assert bias_ratios(table)[name] == pytest.approx(1, abs=AGREEMENT), table


def test_the_second_program_is_claimed_only_where_it_gives_values():
    claiming = {key for key, c in BY_KEY.items() if c.checked == THESIS_VALUES}
    assert claiming <= set(FROM_A_SECOND_PROGRAM)


@pytest.mark.parametrize(
    ("key", "checks_that_it_was_changed_to_meet"),
    [
        (("miyara-2004", F), [THESIS, THESIS_VALUES]),  # the square on its multiplier
        (("kido-1994", F), [THESIS]),  # the equivalent diameter for the hydraulic one
        (("jung-2003", A), [THESIS]),  # its leading factor
        (("mori-1999", A), [THESIS_VALUES]),  # the heat flux of the wetted part
    ],
)
def test_a_form_is_not_certified_by_a_check_that_it_was_changed_to_meet(
    key, checks_that_it_was_changed_to_meet
):
    assert BY_KEY[key].checked not in checks_that_it_was_changed_to_meet


def test_gotos_form_misses_the_thesis_tables_which_scored_a_misprint(monkeypatch):
    def levels():
        return [bias_ratios.__wrapped__(table)["goto-2001"] for table in ("3.2", "3.3")]

    assert correlation("goto-2001", F).tier is Tier.UNVERIFIED
    assert levels() == pytest.approx([0.69, 0.61], abs=0.005)  # as correlations.md says
    mended = _friction_grooved.goto_friction
    for Re in (2000, 2600, 6500, 12700):
        below, above = mended(np.array([Re - 0.01, Re + 0.01]))
        assert below == pytest.approx(above, rel=0.04)
    monkeypatch.setattr(
        _friction_grooved,
        "goto_friction",
        lambda Re: mended(Re) * np.where((Re > 6500) & (Re <= 12700), 10, 1),
    )
    assert levels() == pytest.approx([1, 1], abs=AGREEMENT)


def test_only_cavallinis_map_claims_an_independent_source_which_would_show_a_slip(monkeypatch):
    """His boundary enters his coefficient, though weakly, so the limit here is 0.1 %."""
    assert [m.name for m in MAPS if m.tier is Tier.INDEPENDENT] == ["cavallini-2006"]

    def largest_error():
        pairs = outside_values()["cavallini-2006", A]
        return max(abs(condensation.cavallini(flow)[0] / value - 1) for flow, value in pairs)

    assert largest_error() < 0.001
    boundary = condensation.transition_velocity
    monkeypatch.setattr(condensation, "transition_velocity", lambda *a: SLIP * boundary(*a))
    assert largest_error() > 0.001


PREDICTIONS = [p for example in (FILM, TUBE, POOL) for p in example.rig.test_section.PREDICTIONS]


def test_the_predictions_that_claim_an_independent_source_are_those_tested_below():
    claiming = {p.correlation for p in PREDICTIONS if p.tier is Tier.INDEPENDENT}
    assert claiming == {"jens-lottes-1951", "thom-1965", *OF_A_POOL}


def gorenflo(fluid, q, P):
    """Return the coefficient by another public program's equations, since ours are `ht`'s."""
    p = P / PropsSI("pcrit", fluid)
    if fluid == "Water":
        F = 1.73 * p**0.27 + (6.1 + 0.68 / (1 - p)) * p**2
        return 5600 * F * (q / 2e4) ** (0.9 - 0.3 * p**0.15)
    F = 1.2 * p**0.27 + 2.5 * p + p / (1 - p)
    return {"Propane": 4000, "n-Pentane": 3400}[fluid] * F * (q / 2e4) ** (0.9 - 0.3 * p**0.3)


def cooper(fluid, q, P):
    return ht.Cooper(P, PropsSI("pcrit", fluid), 1e3 * PropsSI("M", fluid), q=q)


# Each row has a fluid, its saturation temperature in °C, a heat flux, and the coefficient.
POOLS = ("Water", 100, 3e5), ("Water", 250, 5e4), ("Propane", 60, 1e5), ("n-Pentane", 36, 1e4)
OF_A_POOL = {
    "cooper-1984": [(*state, cooper) for state in POOLS],
    "gorenflo-1993": [(*state, gorenflo) for state in POOLS],
    # The heat fluxes are what Nucleate_Boiling of eeslib 0.0.5 gave for these superheats.
    "rohsenow-1952": [
        ("Water", 100, 241639.9, 241639.9 / 12),
        ("Water", 80, 17030.39, 17030.39 / 6),
        ("R134a", 20, 52078.24, 52078.24 / 15),
        ("R245fa", 40, 34880.43, 34880.43 / 25),
    ],
}


@pytest.mark.parametrize("name", OF_A_POOL)
def test_a_pools_prediction_meets_a_source_that_it_does_not_call(name):
    (prediction,) = [p for p in PREDICTIONS if p.correlation == name]
    for fluid, T_sat, q, alpha in OF_A_POOL[name]:
        P = PropsSI("P", "T", T_sat + 273.15, "Q", 0, fluid)
        block = {
            sensor.channel: T_sat + 283.15 + q * sensor.depth_mm / 1e3 / 393
            for sensor in POOL.rig.test_section.thermocouples
        }
        pool = replace(POOL, rig=POOL.rig.model_copy(update={"fluid": fluid}))
        found = pool.changed(P_pool=P, **block).reduced().values[prediction.predicted.name][0]
        theirs = pytest.approx(alpha(fluid, q, P) if callable(alpha) else alpha, rel=WITHIN)
        assert found == theirs
        assert SLIP * found != theirs


@pytest.mark.parametrize(
    ("name", "superheat", "fahrenheit"),
    [
        ("jens-lottes-1951", subcooled.jens_lottes_superheat,
         lambda btu, psi: 60 * (btu / 1e6) ** 0.25 / math.exp(psi / 900)),
        ("thom-1965", subcooled.thom_superheat,
         lambda btu, psi: 0.072 * btu**0.5 / math.exp(psi / 1260)),
    ],
)  # fmt: skip
def test_a_fit_for_water_meets_its_form_in_british_units(name, superheat, fahrenheit):
    assert [p.tier for p in PREDICTIONS if p.correlation == name] == [Tier.INDEPENDENT]
    for q, P in ((1e5, 4e6), (5e5, 7e6), (2e6, 14e6)):
        theirs = pytest.approx(fahrenheit(q / 3.154591, P / 6894.757) / 1.8, rel=WITHIN)
        assert superheat(q, P) == theirs
        assert SLIP * superheat(q, P) != theirs


@pytest.mark.parametrize("each", [*CORRELATIONS, *MAPS, *PREDICTIONS], ids=lambda each: each.title)
def test_a_title_names_the_first_author_and_the_year_of_its_reference(each):
    author, year = each.title.split()[0], each.title.partition("(")[2][:4]
    assert each.reference.startswith(author)
    assert year.isdigit()
    assert f"({year})" in each.reference


def test_titles_read_as_in_a_paper_and_tell_the_correlations_apart():
    assert correlation("liu-winterton-1991", A).title == "Liu and Winterton (1991)"
    assert correlation("goto-2001-liquid", F).title == "Goto et al. (2001), liquid"
    assert not authors_and_year("My own fit")
    assert len({(c.title, c.quantity, c.process, c.grooved) for c in CORRELATIONS}) == len(BY_KEY)
