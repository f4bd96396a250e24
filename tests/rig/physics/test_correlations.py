"""The correlations keep their limits and their ranges. test_tiers.py has their outside checks."""

import re
from dataclasses import fields

import fluids
import ht
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.core.references import Tier
from rig.physics.correlations import (
    CORRELATIONS,
    Bore,
    Flow,
    _evaporation_grooved,
    varied,
)
from rig.physics.correlations._friction_smooth import fang_friction
from rig.physics.correlations._terms import mass_flow, pool_boiling_factor
from tests.support import TESTS
from tests.thesis import BLENDS, A, F, correlation, flow_at, grid

ROUNDING = 1e-12  # for one formula computed in two ways; the differences are about 1e-15
EACH = pytest.mark.parametrize("c", CORRELATIONS, ids=lambda c: f"{c.name} {c.quantity}")


def states(c, x=(0.2, 0.5, 0.8)):
    return with_every_input(
        flow_at(BLENDS[1], 40, [60, 150, 400], x, "GT(LF)" if c.grooved else "ST")
    )


def with_every_input(flow):
    return varied(flow, dpdz=np.full(len(flow), 1e3), fluid_factor=np.full(len(flow), 1.5))


def only(flow, **names):
    return {theirs: float(getattr(flow, ours)[0]) for theirs, ours in names.items()}


@given(st.floats(300, 800), st.floats(0.5, 0.95), st.floats(2e3, 5e4))
def test_against_ht_and_fluids(G, x, q):
    s = flow_at("R134a", 30, G, x, q=q)
    tube = {"m": float(mass_flow(s)[0]), "x": x, "D": 8.32e-3}
    liquid = only(s, rhol="rho_l", mul="mu_l", kl="k_l", Cpl="cp_l", P="P", Pc="P_crit")

    # In forced flow Shah's later form is his of 1979 with a viscosity factor.
    viscosities = (s.mu_l / 14 / s.mu_v) ** (0.0058 + 0.557 * s.P_reduced)
    shah = correlation("shah-2013", A).predict(s)
    assert shah == pytest.approx(ht.Shah(**tube, **liquid) * viscosities, rel=ROUNDING)

    weber = G**2 * s.d / (s.sigma * s.rho_l)
    printed = 6 * s.Re_lo**1.05 * s.boiling_number**0.54 / weber**0.191 * s.k_l / s.d
    printed /= (s.rho_l / s.rho_v) ** 0.142
    assert correlation("sun-mishima-2009", A).predict(s) == pytest.approx(printed, rel=ROUNDING)

    fluid = only(s, rhol="rho_l", rhog="rho_v", mul="mu_l", kl="k_l", Cpl="cp_l", Hvap="h_lv")
    pool = ht.Stephan_Abdelsalam(
        **fluid, **only(s, sigma="sigma", Tsat="T"), q=q, correlation="refrigerant"
    )
    assert pool_boiling_factor(s) * q**0.745 == pytest.approx(pool, rel=0.002)
    assert fang_friction(s.Re_lo) == pytest.approx(fluids.friction_factor(s.Re_lo[0]), rel=0.002)


def test_shahs_slow_flow_is_nusselts_film_with_mcadams_20_percent():
    s = flow_at("R134a", 30, 10, 0.5)
    film = 4 * 0.5 * float(mass_flow(s)[0]) / (np.pi * s.d * s.mu_l)
    thickness = (3 * film * s.mu_l**2 / (4 * s.rho_l * (s.rho_l - s.rho_v) * 9.80665)) ** (1 / 3)
    assert correlation("shah-2013", A).predict(s) == pytest.approx(
        1.2 * s.k_l / thickness, rel=0.002
    )


@pytest.mark.parametrize("name", ["takamatsu-1992", "choi-2000", "cavallini-1998", "watanabe-2016"])
def test_a_blends_form_meets_the_pure_one_and_falls_below_it(name):
    blend, pure = correlation(f"{name}-blend", A), correlation(name, A)
    tube = "GT(LF)" if pure.grooved else "ST"
    trace, mixed = (
        flow_at(f, 40, 200, [0.3, 0.7], tube) for f in ("R245fa/R134a 99.99/0.01", BLENDS[3])
    )
    assert blend.predict(trace) == pytest.approx(pure.predict(trace), rel=0.005)
    assert (blend.predict(mixed) < pure.predict(mixed)).all()


def test_an_area_basis_conserves_the_heat():
    chamra = correlation("chamra-2005", A)
    flow, eta = states(chamra), 1.31
    on_root = chamra.formula(varied(flow, d=np.full(3, 8.95e-3)))
    assert chamra.predict(flow) * 8.89 * eta == pytest.approx(on_root * 8.95, rel=ROUNDING)


@EACH
def test_a_missing_input_blanks_a_result_or_does_not_matter(c):
    flow = states(c)
    whole = c.predict(flow)
    assert np.isfinite(whole).all()
    for name in (f.name for f in fields(Flow) if not f.name.startswith("is_")):
        damaged = c.predict(varied(flow, **{name: np.full(3, np.nan)}))
        assert (np.isnan(damaged) | (damaged == whole)).all(), name


@EACH
def test_results_are_of_a_possible_size_and_do_not_depend_on_their_neighbours(c):
    process = c.process or "condensation"
    flow = with_every_input(grid(process, "GT(HF)" if c.grooved else "ST", c.blend))
    values = c.predict(flow)
    low, high = (200, 1e5) if c.quantity == A else (3, 1e5)
    assert ((values > low) & (values < high)).all()
    assert c.predict(flow[[7]])[0] == pytest.approx(values[7], rel=ROUNDING)


def test_out_of_range_use_is_marked_with_its_limit():
    flow = flow_at("R134a", 40, [99, 200, 500], 0.5, Bore(8.4))
    outside = correlation("haraguchi-1994", F).outside
    assert {k: v.tolist() for k, v in outside(flow, "condensation").items()} == {"G": [0, 0, 1]}
    assert "process" in outside(flow, "evaporation")
    assert "glide" in correlation("mori-1999", A).outside(states(CORRELATIONS[0]), "evaporation")


@pytest.mark.parametrize("name", ["cavallini-1998", "cavallini-1998-blend", "chamra-mago-2007"])
def test_boiling_in_a_grooved_tube_follows_the_heat_flux_and_not_the_measured_wall(name):
    c = correlation(name, A)
    flow = flow_at(BLENDS[1], 40, 100, 0.1, "GT(LF)", q=np.array([1e4, 1e4, 3e4]), dT=[1, 8, 1])
    alpha = c.predict(flow)
    assert alpha[0] == alpha[1] < alpha[2]


@given(st.floats(50, 600), st.floats(0.02, 0.98), st.floats(1e3, 1e5))
def test_cavallinis_bubbles_get_the_heat_flux_that_the_thesis_prints(G, x, q):
    s = flow_at("R134a", 10, G, x, "GT(LF)", q=q)
    nucleate, convective = _evaporation_grooved._cavallini_1998(s)
    own_flux = float(nucleate[0] * q / (nucleate + convective)[0])
    pool = ht.Cooper(s.P[0], s.P_crit[0], 102.032, q=own_flux)
    assert nucleate == pytest.approx(pool * 1.36 * s.X_tt**0.36 * (0.01 / s.d) ** 0.38, rel=1e-9)


def test_the_manual_lists_every_correlation_with_its_tier(phaserig):
    manual = (TESTS.parent / "docs/reference/correlations.md").read_text(encoding="utf-8")
    tiers = "|".join(Tier)
    listed = re.findall(rf"^\| `([a-z0-9-]+)` \|.*\| ({tiers}) \|$", manual, re.M)
    rows = phaserig("correlations").rows
    assert sorted(listed) == sorted((r["correlation"], r["tier"]) for r in rows)
    assert list(rows[0])[-2:] == ["citation", "tier"]
    assert all((r["status"] == "unverified") == (r["tier"] == "unverified") for r in rows)
