"""The flow maps agree with Watanabe's observations, and their drawn lines with their regions."""

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.physics.correlations import Bore, Flow, cavallini_transition, level_angle, varied
from rig.physics.correlations._terms import mass_flow
from rig.physics.correlations.example import SMOOTH
from rig.physics.maps import MAPS
from rig.physics.maps import _wojtan as wojtan
from tests.support import TESTS
from tests.thesis import OBSERVED, flow_at

MORI, WOJTAN, TANDON, CAVALLINI = MAPS
QUALITIES = np.arange(0.05, 0.95, 0.01)  # the angle rises again as x nears 0


@pytest.mark.parametrize(
    ("G", "celsius", "low", "high"),
    [
        (50, 30, 1, 1),
        (50, 40, 1, 1),
        (100, 30, 0.5, 0.6),
        (150, 30, 0.15, 0.25),
        (150, 40, 0.25, 0.35),
    ],
)
def test_moris_angle_turns_annular_where_the_thesis_says(G, celsius, low, high):
    annular = np.array(MORI.regions(flow_at("R245fa", celsius, G, QUALITIES))) == "annular"
    assert low <= min(QUALITIES[annular], default=1) <= high


@pytest.mark.parametrize("flow_map", MAPS, ids=lambda m: m.name)
def test_the_manual_gives_each_maps_agreement_with_the_thesis(flow_map):
    flow = Flow.joined([flow_at("R245fa", T, G, x, Bore(8.4)) for T, G, x, _ in OBSERVED])
    agreed = np.array(
        [
            flow_map.agrees(r, seen[3])
            for r, seen in zip(flow_map.regions(flow), OBSERVED, strict=True)
        ]
    )
    counts = [agreed[[seen[0] == T for seen in OBSERVED]].sum() for T in (30, 40, 60)]
    row = " | ".join(
        map(str, [*counts, f"{agreed.sum()} ({agreed.mean():.0%})".replace("%", " %")])
    )
    manual = (TESTS.parent / "docs/reference/flow-maps.md").read_text(encoding="utf-8")
    assert f"| `{flow_map.name}` | {row} |" in manual


@given(st.floats(30, 700), st.floats(0.02, 0.9), st.floats(2e3, 5e4))
def test_wojtans_parts(G, x, q):
    s = flow_at("R134a", 10, G, x, q=q)
    void = fluids.Steiner(x, s.rho_l[0], s.rho_v[0], s.sigma[0], mass_flow(s)[0], s.d[0])
    assert wojtan.void_fraction(s) == pytest.approx(void, rel=1e-13)
    angle = level_angle(1 - np.array(void))
    assert (angle - np.sin(angle) * np.cos(angle)) / np.pi == pytest.approx(1 - void, rel=1e-5)

    # The limits of dryout are these two qualities solved for G, which settles their brackets.
    critical = 0.131 * s.rho_v**0.5 * s.h_lv * (9.80665 * (s.rho_l - s.rho_v) * s.sigma) ** 0.25
    for flux, x_0, a, b, powers in (
        (wojtan.dryout_flux, 0.58, 0.52, 0.235, (0.17, 0.37, 0.25, 0.7)),
        (wojtan.mist_flux, 0.61, 0.57, 0.0058, (0.38, 0.15, -0.09, 0.27)),
    ):
        at = varied(s, G=flux(s))
        groups = at.G**2 * s.d / (s.rho_v * s.sigma), at.Fr**2, s.rho_v / s.rho_l, q / critical
        product = np.prod([group**power for group, power in zip(groups, powers, strict=True)])
        assert b * product == pytest.approx(a + np.log(x_0 / x), rel=0.005)  # 0.943 is rounded


def test_wojtans_regions_change_on_the_lines_that_are_drawn():
    chart = WOJTAN.chart(flow_at("R245fa", 40, 200, 0.5))
    for (x, G), pair in zip(
        chart.lines, (["stratified", "wavy"], ["wavy", "annular"]), strict=False
    ):
        on_line = np.interp(0.6, x, G)
        assert WOJTAN.regions(flow_at("R245fa", 40, [0.99 * on_line, 1.01 * on_line], 0.6)) == pair
    for name, (x, G) in chart.names.items():
        assert WOJTAN.regions(flow_at("R245fa", 40, G, x)) == [name.replace("-\n", "")]


def test_moris_and_tandons_lines_are_drawn_at_their_published_limits():
    ((_, angle),) = MORI.chart(SMOOTH).lines
    assert angle.tolist() == pytest.approx([162, 162], rel=1e-13)
    *level, (upright, _) = TANDON.chart(SMOOTH).lines
    assert [J.tolist() for _, J in level] == [[1, 1], [6, 6], [0.01, 0.01], [0.5, 0.5]]
    assert upright.tolist() == [0.5, 0.5]


@pytest.mark.parametrize("is_hydrocarbon", [0.0, 1.0])
def test_cavallinis_line_is_drawn_where_his_regions_change(is_hydrocarbon):
    flow = varied(SMOOTH, is_hydrocarbon=np.array([is_hydrocarbon]))
    (line,) = CAVALLINI.chart(flow).lines
    assert np.interp(flow.X_tt, *line) == pytest.approx(cavallini_transition(flow), rel=1e-3)


def test_a_map_that_lacks_a_property_names_no_region():
    flow = flow_at("R1336mzz(E)", 40, 200, 0.5)
    assert [bool(flow_map.regions(flow)[0]) for flow_map in MAPS] == [True, False, True, False]
