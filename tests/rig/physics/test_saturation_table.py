"""A user's saturation table gives what the fluid's equation of state gives, or is refused."""

import re

import numpy as np
import pytest

from rig.core import RigError
from rig.physics.fluids import add_table, open_fluid, open_single_phase, transport_at
from tests.saturation_tables import table_of
from tests.support import TESTS

TEXT = table_of("Novec649")
LINES = TEXT.splitlines()


@pytest.fixture(scope="module")
def name():
    return add_table("tables/My fluid.csv", TEXT)


def test_between_its_rows_it_follows_the_equation_of_state(name):
    ours, theirs = open_fluid(name), open_fluid("Novec649")
    P, x = np.geomspace(13e3, 4.4e5, 60), np.array(0.5)
    found, expected = ours.saturation(P), theirs.saturation(P)
    assert found.temperature == pytest.approx(expected.temperature, abs=0.01)
    assert np.array(found[3:]) == pytest.approx(np.array(expected[3:]), rel=1e-3)
    zero = expected.h_liquid[0] - found.h_liquid[0]
    assert np.array(found[1:3]) + zero == pytest.approx(np.array(expected[1:3]), abs=20)
    assert np.array(ours.transport(P, x)) == pytest.approx(np.array(theirs.transport(P, x)), 2e-3)
    assert [*map(ours.pressure_at, found.temperature)] == pytest.approx(P, rel=1e-12)


def test_subcooled_liquid_and_superheated_vapour(name):
    P, T = np.array([3e5, 3e5, 9e5, 1e5]), np.array([290.0, 350.0, 320.0, 342.0])
    ours, theirs = open_single_phase(name), open_single_phase("Novec649")
    found, expected = ours.enthalpy(P, T), theirs.enthalpy(P, T)
    assert found[1:3] - found[0] == pytest.approx(expected[1:3] - expected[0], abs=20)
    assert found[3] - found[0] == pytest.approx(expected[3] - expected[0], abs=200)
    for method in ("density", "heat_capacity", "conductivity"):
        assert getattr(ours, method)(P, T) == pytest.approx(getattr(theirs, method)(P, T), rel=0.02)
    # A table cannot know how viscosity depends on pressure, so it gives the saturated phase's.
    at_T = transport_at(open_fluid("Novec649"), T)
    assert ours.viscosity(P, T) == pytest.approx([*at_T[2, :3], at_T[3, 3]], rel=2e-3)


def test_nothing_is_extrapolated(name):
    fluid = open_fluid(name)
    assert np.isnan(fluid.saturation(np.array([1e4, 5e5, 0, -1, np.inf, np.nan]))).all()
    assert np.isnan(fluid.liquid_enthalpy(np.array(1e6), np.array([273, 374, 0, np.nan]))).all()
    assert np.isnan(open_single_phase(name).density(np.array([1e3, -1]), np.array(300.0))).all()
    assert np.isfinite([fluid.pressure_at(273.15), fluid.pressure_at(373.15)]).all()


def test_its_name_follows_its_numbers_and_not_its_layout(name):
    european = "\r\n".join(["# a remark", LINES[0], *LINES[:0:-1], ",,"]).replace(",", ";")
    assert add_table("My fluid.csv", european.replace(".", ",")) == name
    assert name.startswith("My fluid (table ")
    assert add_table("My fluid.csv", "\n".join(LINES[:-1])) != name


def test_a_column_that_is_left_out_has_a_reason():
    fluid = open_fluid(add_table("a.csv", table_of("Novec649", without="sigma")))
    assert np.isnan(fluid.transport(np.array(1e5), np.array(0.0)).sigma)
    assert fluid.gaps == {"sigma": "a.csv has no column sigma, for the surface tension"}
    assert (fluid.source("sigma"), fluid.source("k_liquid")) == (None, "the table a.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[kJ/kg]", "[J/kg]", "line 2: no fluid has a latent_heat of"),
        ("[kPa]", "[psi]", "below the critical"),
        ("[kPa]", "[hPa]", "Clapeyron"),
        ("[kPa]", "[kPaG]", "needs a unit, as in pressure"),
        ("[cP]", "[Pa]", "needs a unit, as in mu_liquid"),
        ("[degC]", "", "needs a unit"),
        ("sigma", "sigmas", "did you mean sigma"),
        ("rho_vapour", "rho_liquid", "two columns rho_liquid"),
        ("\n20,", "\n10,", "its own temperature"),
        ("\n20,", "\n,", "line 4: temperature is '', which is not a number"),
        ("\n20,", "\nnan,", "line 4: no fluid has"),
        (LINES[3], LINES[3] + ",,,,7", "line 4: a value has no header"),
        (LINES[3], LINES[3] + ",300", "one value of molar_mass"),
        (TEXT, "\n".join(LINES[:3]), "at least 4 rows"),
        (TEXT, table_of("Novec649", without="cp_liquid"), "no column cp_liquid"),
    ],
    ids=lambda text: text[:12],
)
def test_a_faulty_table_is_refused(old, new, message):
    with pytest.raises(RigError, match=f"^a.csv: .*{message}"):
        add_table("a.csv", TEXT.replace(old, new))


def test_a_damaged_table_is_refused_or_usable():
    random, usable = np.random.default_rng(1), 0
    for _ in range(150):
        place = random.integers(len(TEXT))
        text = TEXT[:place] + random.choice(list(',;"\n-e9. \0')) + TEXT[place + 1 :]
        try:
            name = add_table("a.csv", text)
        except RigError:
            continue
        assert 300 < open_fluid(name).saturation(np.array(1e5)).temperature < 340
        usable += 1
    assert usable


def test_the_manuals_example():
    page = (TESTS.parent / "docs/reference/fluids.md").read_text(encoding="utf-8")
    (text,) = re.findall(r"```csv\n(.*?)```", page, re.DOTALL)
    boils_at = open_fluid(add_table("a.csv", text)).saturation(np.array(101325.0)).temperature
    assert boils_at == pytest.approx(273.15 + 49.05, abs=0.05)


@pytest.mark.parametrize(
    "lines",
    [["sep=,", *LINES], [f"Remarks,{LINES[0]}", *(f"data sheet,{line}" for line in LINES[1:])]],
    ids=["Excel's first line", "remarks"],
)
def test_what_a_spreadsheet_adds_changes_nothing(name, lines):
    assert add_table("My fluid.csv", "\n".join(lines)) == name
