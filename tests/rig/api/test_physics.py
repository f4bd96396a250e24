"""Properties, correlations, flow maps and comparisons from Python."""

import inspect
import io

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from fluids import Friedel
from ht import Shah

from rig import api
from rig.api import _correlations
from rig.api._tables import TableFiles
from rig.engine.autopilot import read_plan
from rig.physics.correlations import INPUTS
from rig.rigfile import load_rig
from tests.support import TESTS

pytestmark = pytest.mark.filterwarnings("ignore::rig.api.RigWarning")
X = np.array([0.2, 0.5, 0.8])
STATE = {"G": 300, "x": X, "T_sat": 313.15, "d": 0.008}
SHAH = "0.023 * Re_lo**0.8 * Pr_l**0.4 * k_l / d * ((1 - x)**0.8 + 3.8 * x**0.76 * (1 - x)**0.04 / P_reduced**0.38)"  # noqa: E501


@pytest.fixture(autouse=True)
def no_own_correlations(monkeypatch):
    monkeypatch.setattr(_correlations, "_own", {})


def shah():
    """The library ht's Shah (1979) at STATE, with CoolProp's properties."""
    liquid = [PropsSI(key, "T", 313.15, "Q", 0, "R134a") for key in "DVLCP"]
    flow = 300 * np.pi * 0.008**2 / 4
    return np.array([Shah(flow, x, 0.008, *liquid, PropsSI("Pcrit", "R134a")) for x in X])


def table(alpha):
    state = {"fluid": "R134a", "G [kg/m2s]": 300, "T_sat [degC]": 40, "d [mm]": 8}
    return state | {"x": X, "q [W/m2]": -5000, "alpha [W/m2K]": alpha}


def test_properties_are_coolprops():
    found = api.saturation_properties("R134a", T=[280, 900, 310])
    expected = [PropsSI("P", "T", T, "Q", 0, "R134a") for T in (280, 310)]
    assert found["pressure [Pa]"][[0, 2]].tolist() == pytest.approx(expected, rel=1e-5)
    assert found.iloc[1].isna().all()
    assert "1 of 3 rows have no values" in found.attrs["warnings"][0]
    by_pressure = api.saturation_properties("R134a", P=expected)
    assert by_pressure["temperature [K]"].tolist() == pytest.approx([280, 310])
    water = api.single_phase_properties("Water", T=[300, 400], P=1e5)
    expected = [PropsSI("D", "T", T, "P", 1e5, "Water") for T in (300, 400)]
    assert water["density [kg/m3]"].tolist() == pytest.approx(expected, rel=1e-5)


def test_a_formula_and_a_function_agree_with_ht():
    def mine(Re_lo, Pr_l, k_l, d, x, P_reduced, a, b=3.8):
        factor = (1 - x) ** 0.8 + b * x**0.76 * (1 - x) ** 0.04 / P_reduced**0.38
        x[:] = 0  # which must not reach the next correlation
        return a * Re_lo**0.8 * Pr_l**0.4 * k_l / d * factor

    api.register_correlation("function", mine, constants={"a": 0.023})
    api.register_correlation("Formula", SHAH)
    flow = api.TubeFlow("R134a", **STATE)
    for name in ("function", "formula"):
        assert flow.alpha(name) == pytest.approx(shah(), rel=1e-4)
    with pytest.warns(api.RigWarning, match="function is unverified") as caught:
        flow.alpha("function")
    assert caught[0].filename == __file__


def test_a_published_correlation_agrees_with_fluids():
    keys = ("D", 0), ("D", 1), ("V", 0), ("V", 1), ("I", 0)
    phases = [PropsSI(key, "T", 313.15, "Q", Q, "R134a") for key, Q in keys]
    expected = [Friedel(300 * np.pi * 0.008**2 / 4, x, *phases, D=0.008) for x in X]
    found = api.TubeFlow("R134a", **STATE).dpdz_friction("friedel-1979")
    assert found == pytest.approx(expected, rel=0.02)  # the two take different friction factors


def test_each_input_has_values_and_is_in_the_manual():
    page = (TESTS.parent / "docs/reference/python-api.md").read_text(encoding="utf-8")
    flow = api.TubeFlow("R134a", **STATE, q=5000, dT=2)
    for name, unit in INPUTS.items():
        assert f"`{name}`" in page
        constants = {"one": (1, unit), "base": (1, "kW/m2K")}
        api.register_correlation("one", f"base * (1 + {name} / one)", constants=constants)
        is_of_fins = name in ("d_root", "fin_height", "fin_count", "helix", "apex", "roughness")
        assert np.isnan(flow.alpha("one")).all() == is_of_fins
    assert flow.alpha("one") == pytest.approx(1000 * (1 + 9.80665))
    assert [name for name in api.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("Re_lo**0.8 * k_l", {}, "not in W/m2K"),
        ("k_l / d + 3", {}, "one value is in W/m2K"),
        ("k_l / d", {"quantity": "dpdz_friction"}, "not in Pa/m"),
        ("k_liq / d", {}, "k_l"),
        ("[k_l, k_v] / d", {}, "a list"),
        ("conductivity(P, T) / d", {}, "looks up a fluid"),
        ("k_l / d", {"constants": {"d": 1}}, "name of an input"),
        ("k_l / d", {"constants": {"c": (1, "furlong")}}, "furlong"),
        ("k_l / d", {"limits": {"speed": (1, 2)}}, "speed"),
        ("k_l / d", {"process": "boiling"}, "process"),
        ("k_l / d", {"limits": {"G": 400}}, "G needs its lowest and then its highest"),
        ("k_l / d", {"limits": {"G": (400, 100)}}, "G needs its lowest and then its highest"),
        ("k_l / d", {"constants": {"c": "0.02"}}, "c must be a number"),
        (lambda Re: Re, {}, "no input 'Re'"),
        (lambda x, d=0.01: x, {}, "d is an input"),
    ],
)
def test_a_faulty_correlation_is_refused(formula, options, message):
    with pytest.raises(api.RigError, match=message):
        api.register_correlation("mine", formula, **options)
    assert "mine" not in api.correlations()["correlation"].tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"T_sat": 40}, "T_sat is in K"),
        ({"d": 8}, "in metres"),
        ({"d": [0.008, 0.008, 8]}, "in metres"),
        ({"G": [1, 2]}, "equally long"),
        ({"P": 1e6}, "one of T_sat and P"),
    ],
)
def test_a_slip_in_a_state_is_refused(change, message):
    with pytest.raises(api.RigError, match=message):
        api.TubeFlow("R134a", **STATE | change)


def test_a_state_without_a_value_is_blank_and_says_why():
    flow = api.TubeFlow("R134a", **STATE | {"x": [0.5, 1.2]})
    with pytest.warns(api.RigWarning, match="1 of 2 states: x must be between 0 and 1"):
        assert np.isnan(flow.dpdz_friction("friedel-1979")).tolist() == [False, True]
    with pytest.warns(api.RigWarning, match="the heat flux is not given"):
        assert np.isnan(flow.alpha("liu-winterton-1991")).all()
    assert flow.pattern("tandon-1982").tolist() == ["annular", ""]


def test_the_diameter_may_be_an_array_too():
    sizes = [0.008, 0.002, 0.008]
    each = [api.TubeFlow("R134a", **STATE | {"d": d}).alpha("shah-2013") for d in sizes]
    found = api.TubeFlow("R134a", **STATE | {"d": sizes}).alpha("shah-2013")
    assert found == pytest.approx(np.diag(each))


def test_a_message_names_an_argument_and_no_option_of_a_command():
    data = table(shah())
    with pytest.raises(api.RigError, match=r"add process=$"):
        api.compare({header: data[header] for header in data if header != "q [W/m2]"})
    with pytest.raises(api.RigError, match=r"as in heater \[W\]$"), TableFiles() as files:
        read_plan(files.path_of({"heater": [5]}), load_rig("pool-boiling").rig)


def test_compare_scores_ones_own_as_unverified_and_the_rest_as_the_command(phaserig, tmp_path):
    data = table(shah() / 1.1)
    pd.DataFrame(data).to_csv(tmp_path / "t.csv", index=False)
    printed = pd.read_csv(io.StringIO(phaserig("compare", tmp_path / "t.csv").out))
    scores = api.compare(data)
    assert list(scores) == list(printed)
    assert scores["MD [%]"].tolist() == printed["MD [%]"].tolist()
    with pytest.raises(api.RigError, match="published"):
        api.register_correlation("Shah-1982", SHAH)
    api.register_correlation("mine", "k_l / d")
    api.register_correlation("mine", SHAH, limits={"x": (0.1, 0.6)})
    (own,) = api.compare(data, correlations="mine").to_dict("records")
    assert (own["n"], own["out of range"], own["status"]) == (3, 1, "unverified")
    assert own["AD [%]"] == pytest.approx(10, abs=0.02)
    each = api.predictions([data])
    assert each["alpha mine [W/m2K]"].tolist() == pytest.approx(shah(), rel=1e-4)
    assert (each["file"][0], each["pattern tandon-1982"][1]) == ("the DataFrame", "annular")
    with pytest.raises(api.RigError, match=r"^the DataFrame: no column for fluid"):
        api.compare({"x": X})


def test_a_session_and_its_table_of_points_compare_alike(recorded):
    session = api.Session(recorded)
    of_table = api.compare(session.points(), rig="double-pipe")
    assert api.compare(session)["MD [%]"].tolist() == pytest.approx(of_table["MD [%]"], abs=0.02)
    assert len(api.TubeFlow("R134a", G=200, x=X, P=1e6, rig="double-pipe")) == 3


def test_the_signatures_stay_as_they_are():
    def spelled(function):
        parameters = inspect.signature(function).parameters.values()
        return " ".join(p.name for p in parameters if p.name != "self")

    assert spelled(api.Run) == "rig session simulate speed seed"
    assert {
        name: spelled(getattr(api.Run, name))
        for name in vars(api.Run)
        if name[0] != "_" and name != "session"
    } == {
        "attach": "session",
        "read": "",
        "read_results": "",
        "read_setpoints": "",
        "set": "setpoints",
        "aim": "condition",
        "run_plan": "plan timeout",
        "wait": "seconds",
        "wait_for_steady_state": "timeout",
        "wait_for_point": "timeout",
        "note": "text point",
        "stop": "",
    }
