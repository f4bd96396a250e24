"""Other labs' rigs, and the double pipe, as the example files describe them.

The expected values of the seven rigs were computed with CoolProp alone, or are their authors'.
"""

import json
from functools import cache

import numpy as np
import pytest
from GTC import reporting, type_b, ureal

from rig.core import split_header
from rig.logs import read_table
from rig.pipeline import reduce_table
from rig.rigfile import load_rig
from rig.session import Session
from tests.rig.kinds.formulas.rigs import EXAMPLES, double_pipe, example
from tests.support import TESTS, simulate

EXPECTED = json.loads((TESTS / "reference/other-labs.json").read_text(encoding="utf-8"))
POINTS = TESTS / "reference/points.csv"


def U95_of(result):
    return reporting.k_factor(result.df) * result.u


def reduced(phaserig, name):
    rows = phaserig("reduce", EXAMPLES / f"{name}.toml", EXAMPLES / f"{name}.csv").rows
    return [{split_header(header)[0]: cell for header, cell in row.items()} for row in rows]


@pytest.mark.parametrize("name", EXPECTED)
def test_another_labs_rig_gives_its_results_with_their_uncertainty(phaserig, name):
    rows = reduced(phaserig, name)
    for result, expected in EXPECTED[name].items():
        each = expected if isinstance(expected, list) else [expected] * len(rows)
        assert [float(row[result]) for row in rows] == pytest.approx(each, rel=2e-4), result
        assert all(float(row[f"U95_{result}"]) > 0 for row in rows), result
    assert not any(row["flags"] for row in rows)


def test_the_uncertainty_is_that_of_an_independent_library(phaserig):
    def stated(value, accuracy):
        return ureal(value, accuracy / 2)  # as uncertainty.md reads a stated accuracy

    power = stated(23.9, 0.0239) * stated(2.02, 0.00404)
    base, inlet, outlet = (stated(T, 0.1) for T in (108.522986, 95.00724, 96.542398))
    net = power - stated(0.0344, 0.00344) * (base - stated(24.695, 1))
    flow = stated(958.35, 0.003 * 958.35) * stated(0.5, 0.005) / 60e3
    sensible = stated(4215.7, 0.002 * 4215.7) * flow * (outlet - inlet)
    (row,) = reduced(phaserig, "heat-sink")
    for name, result in {
        "q": net / (stated(28.326e-3, 5e-5) * stated(28.58e-3, 5e-5)),
        "R_th": (base - inlet) / net,
        "x_out": (net - sensible) / (stated(2257e3, 0.002 * 2257e3) * flow),
    }.items():
        assert float(row[f"U95_{name}"]) == pytest.approx(U95_of(result), rel=1e-3), name


def test_so_is_that_of_a_fit_through_uncertain_positions(phaserig):
    depths = [ureal(mm / 1e3, 0.05e-3) for mm in (13.1826, 10.6426, 8.1026, 5.5626)]
    temperatures = [ureal(T, 0.1) for T in (154.7385, 145.842, 136.9455, 128.0489)]
    surface, slope = type_b.line_fit(depths, temperatures).a_b
    (row,) = reduced(phaserig, "block-in-pool")
    assert float(row["U95_T_surface"]) == pytest.approx(U95_of(surface), rel=1e-3)
    assert float(row["U95_q"]) == pytest.approx(U95_of(ureal(392, 3.92) * slope), rel=1e-3)


@pytest.mark.parametrize("name", EXPECTED)
def test_it_simulates_to_a_point_near_its_table(name, path):
    quick = ("\nkind =", "\nscan_interval_s = 3\nkind =")
    rig_file = example(name, quick)
    simulate(path, rig_file, points=1, duration=900)
    with Session(path) as session:
        (point,) = session.points()
        assert not [event.text for event in session.events() if event.kind == "trip"]
    (row,) = reduce_table(rig_file, read_table(EXAMPLES / f"{name}.csv"))
    for simulated, section in zip(point.sections, row.sections, strict=True):
        assert simulated.flags == []
        for column in rig_file.rig.test_section.COLUMNS:
            value, U95 = (section.values[h] for h in (column.header, column.uncertainty_header))
            # The emulated heater delivers 1 % less than it is set to.
            assert simulated.values[column.header] == pytest.approx(value, abs=U95, rel=0.03)


@cache
def built_in():
    return reduce_table(load_rig("double-pipe"), read_table(POINTS))


@pytest.mark.parametrize("first", range(0, 16, 2))
def test_the_double_pipe_in_formulas_equals_the_built_in_one(first, tmp_path):
    header, *lines = POINTS.read_text(encoding="utf-8").splitlines()
    (table := tmp_path / "points.csv").write_text("\n".join([header, *lines[first : first + 2]]))
    theirs = built_in()[first : first + 2]
    rig_file = double_pipe(theirs[0].fluid, theirs[0].tube)
    ours = reduce_table(rig_file, read_table(table))
    for column in rig_file.rig.test_section.COLUMNS:
        found, wanted = (
            np.array([s.values[column.header] for row in rows for s in row.sections], float)
            for rows in (ours, theirs)
        )
        assert np.isfinite(wanted).sum() >= 8
        np.testing.assert_allclose(found, wanted, rtol=1e-5, err_msg=column.name)
