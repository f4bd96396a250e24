import math
import re
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rig.formulas import FormulaError, Formulas, Quantity, names_in, quoted
from rig.formulas._checking import FUNCTIONS

NAN = math.nan
READINGS = {
    "a": ("", [2.0]),
    "b": ("", [3.0]),
    "gone": ("", [NAN]),
    "P": ("kPa", [5e5]),
    "T_in": ("degC", [280.0]),
    "T_out": ("degC", [300.0]),
    "margin": ("K", [1.0]),
    "L": ("mm", [0.4]),
    "z": ("mm", [0.0, 0.1, 0.25, 0.4]),
    "walls": ("degC", [290.0, 291.5, 296.0, 299.0]),
    "pair": ("", [1.0, 4.0]),
}
GIVEN = {n: Quantity.of(unit, len(v) if v[1:] else None) for n, (unit, v) in READINGS.items()}
VALUES = {name: np.array([values]) for name, (_, values) in READINGS.items()}
Z, WALLS = VALUES["z"][0], VALUES["walls"][0]


def value_of(text, values=VALUES):
    return Formulas({"y": text}, GIVEN).evaluator("R134a")(values)["y"]


def problems_of(**texts):
    with pytest.raises(FormulaError) as caught:
        Formulas(texts, GIVEN)
    return caught.value.problems


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a**2 + 2**-a + a**b**a", [-4 + 0.25 + 512]),
        ("a - b - 1 + a / b / 2 * 3", [-1]),
        ("1e-3 * .5 # a comment\n + 2.", [2.0005]),
        ("log(exp(a)) + log10(100) + sqrt(abs(-9)) + sin(pi / 2) + cos(0)", [9]),
        ("pair * a + [a, b]", [4, 11]),
        ("[min(pair), max(pair), sum(pair), mean(pair)]", [1, 4, 5, 2.5]),
        (
            "join(min(pair, a), max(pair, a), mean(pair, a, b), sum(pair, pair))",
            [1, 2, 2, 4, 2, 3, 2, 8],
        ),
        ("join(cumsum(pair), diff(pair), middles(pair))", [1, 5, 3, 2.5]),
        ("[first(z), item(z, 2), last(z)]", [0, 0.1, 0.4]),
        (
            "log_mean([a, a, -a, -a, 0], [b, a, b, -b, b])",
            [1 / math.log(1.5), 2, NAN, -1 / math.log(1.5), NAN],
        ),
        ("where(pair > a and not a > b, pair, 0)", [0, 4]),
        ("where(pair >= 4 or pair <= 0, b)", [NAN, 3]),
        ("interpolate(z, walls, [0, L / 8, L, 2 * L])", [290, 290.75, 299, NAN]),
        ("interpolate(-z, walls, -L / 2)", [NAN]),
        ("fit(z, walls, 2, [0, L])", np.polyval(np.polyfit(Z, WALLS, 2), [0, 0.4])),
        ("fit_slope(z, walls, 3, z)", np.polyval(np.polyder(np.polyfit(Z, WALLS, 3)), Z)),
        ("fit_integral(z, walls, 2, 0, z)", np.polyval(np.polyint(np.polyfit(Z, WALLS, 2)), Z)),
        ("fit([L, L, 0], [a, b, a], 2, 0)", [NAN]),
        ("fit([L, L], pair, 1, 0)", [NAN]),
        ("1 / (1 / (a - 2))", [NAN]),
        ("exp(-exp(1000 * a))", [NAN]),
        ("sqrt(-a)", [NAN]),
    ],
)
def test_values(text, expected):
    assert value_of(text)[0] == pytest.approx(expected, nan_ok=True, abs=1e-10)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[a, gone] * b", [6, NAN]),
        ("cumsum([a, gone, b])", [2, NAN, NAN]),
        (
            "[gone ** 0, 1 ** gone, 0 * gone, max(a, gone), min([a, gone]), mean(a, gone)]",
            [NAN] * 6,
        ),
        ("[valid_mean(a, gone, b), valid_mean(gone, gone)]", [2.5, NAN]),
        ("[where(gone > 0, a, b), where(a > 0, a, gone)]", [NAN, 2]),
        ("gone > 0 or pair > a", [NAN, 1]),
        ("gone > 0 and pair > a", [0, NAN]),
        ("fit([a, b, gone], [a, b, a], 1, 0)", [NAN]),
        ("fit_slope([a, b, 0], [a, b, gone], 1, 0)", [NAN]),
    ],
)
def test_a_missing_reading_blanks_what_depends_on_it_and_nothing_else(text, expected):
    assert value_of(text)[0] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "character", "cause"),
    [
        ("T_out - T_inn", 9, "no channel, constant or formula 'T_inn'; did you mean T_in?"),
        ("P + T_in", 3, "one value is in Pa, and another is in K"),
        ("T_in - 273.15", 6, "give a number its unit under [constants]"),
        ("pair * z", 6, "one list has 2 entries, and another has 4"),
        ("a * log(P)", 5, "log: its argument must be a plain number, but it is in Pa"),
        ("ln(a)", 1, "did you mean log?"),
        ("a^2", 2, "write ** for a power"),
        ("a ** 99", 3, "a power must be between"),
        ("9 ** 9 ** 9", 3, "these numbers have no result"),
        ("L ** a", 3, "can only be raised to a bare number"),
        ("((L ** 12) ** 12)", 12, "too high"),
        ("2 a", 3, "an operator such as * must come before a"),
        ("(a + b", 7, "it ends where a closing ) must follow"),
        ("", 1, "it ends where a number or a name must follow"),
        ("z[1]", 2, "write item(list, 2)"),
        ("item(z, 0)", 1, "a whole number from 1 to 4"),
        ("[pair, a]", 1, "a list cannot hold a list"),
        ("0 < a < 1", 7, "write a < b and b < c"),
        ("(a > b) * 2", 9, "a condition is not a number"),
        ("T_in > 0", 6, "one value is a temperature"),
        ("fit(z, walls, 4, 0)", 1, "the degree must be a whole number from 1 to 3"),
        ("enthalpy(T_in, P)", 1, "enthalpy: P must be in Pa, but it is in K"),
        ("density(P, T_in + T_out)", 1, "T must be a temperature"),
        ("density(P)", 1, "it takes P, T, but was given 1"),
        ("void_fraction('smyth', P, a)", 1, "did you mean smith?"),
        ("__import__('os').system('x')", 17, "'.' cannot stand here"),
        ("__import__('os')", 1, "there is no function"),
        ("(" * 500 + "a" + ")" * 500, 101, "more than 100 steps deep"),
        ("a" + "+a" * 500, 200, "more than 100 steps deep"),
        ("a" * 2001, 2001, "longer than 2000 characters"),
        ("join(" + "z, " * 51 + ")", 1, "at most 200 entries"),
    ],
    ids=lambda part: str(part)[:20],
)
def test_a_fault_is_refused_with_its_formula_and_place(text, character, cause):
    problem = problems_of(y=text)["y"]
    assert problem.startswith(f"at character {character} of ")
    assert cause in problem
    assert text in problem or len(text) > 60


def test_every_faulty_formula_is_named_and_none_that_only_uses_one():
    problems = problems_of(u="v + 1", v="2 * u", w="u + P", x="P +", y="x + T_in", a="1", ok="b")
    assert list(problems) == ["u", "x", "a"]
    assert problems["u"] == 'at character 1 of "v + 1": it depends on itself: u uses v uses u'


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("P * L / L", "psi", None),
        ("(L ** 3) ** (1 / 3)", "mm", None),
        ("(L ** (1 / 3)) ** 3", "mm", None),
        ("P / L", "kPa", "in Pa/m, and not in kPa"),
        ("T_out - T_in", "degC", "a difference of temperatures"),
        ("walls - saturation_temperature(P)", "degF", "a difference of temperatures"),
        ("log_mean(T_out - T_in, mean(walls) - T_in)", "degC", "a difference of temperatures"),
        ("T_out - T_in", "K", None),
        ("T_out + T_in", "degC", "adds up"),
        ("(T_out + T_in + T_in) / 3", "degC", None),
        ("sum(walls) / 4", "degC", None),
        ("0.333 * T_in + 0.333 * T_out + 0.334 * T_out", "degC", None),
        ("T_in + margin", "degC", None),
        ("fit(z, walls, 1, 0)", "degC", None),
        ("sum(walls * z) / sum(z)", "degC", None),
    ],
)
def test_a_result_has_the_unit_of_its_formula(text, unit, cause):
    problem = Formulas({"y": text}, GIVEN).unit_problem("y", unit)
    assert cause in problem if cause else problem is None


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("[a, b] * u", ["a gone", "b gone"]),
        ("cumsum([a, b, u])", ["a", "a b", "a b gone"]),
        ("diff([a, b, u])", ["a b", "b gone"]),
        ("join(item([a, b], 2), valid_mean([a, u]), pair, 1)", ["b", "a gone", "pair", "pair", ""]),
        ("fit([1, 2], [a, b], 1, [u, 0])", ["a b gone", "a b"]),
        ("item([1, 2], 2)", [""]),
    ],
)
def test_each_row_knows_its_own_sources(text, rows):
    found = Formulas({"y": text, "u": "2 * gone"}, GIVEN).sources_by_row("y")
    assert found == [set(row.split()) for row in rows]


def test_a_blank_that_no_missing_reading_explains_has_its_reason():
    texts = {
        "u": "1 / [a, a - 2, gone]",
        "y": "join(cumsum(u), quality(100 * P, 0), valid_mean(u))",
    }
    _, reasons = Formulas(texts, GIVEN).evaluator("R134a").explained(VALUES)
    assert {text: where[0].tolist() for text, where in reasons["y"].items()} == {
        "division by zero in u": [False, True, True, False, False],
        "R134a has no quality at this state in y": [False, False, False, True, False],
    }


def test_formulas_use_each_other_in_any_order():
    texts = {"y": "lambda * rho", "rho": "density(P, T_in, 'Water')", "lambda": "a + 1"}
    formulas = Formulas(texts, GIVEN)
    assert formulas.sources("y") == {"a", "P", "T_in"}
    assert formulas.properties("y") == {("density", "Water")}
    assert not formulas.needs_fluid("lambda")
    assert formulas.evaluator("", only=["lambda"])({"a": np.ones((1, 1))}) == {"lambda": 2}


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.text(min_size=1, max_size=20) | st.sampled_from(["and", "pi", "sum", "`", "1"]))
def test_any_name_can_be_written(name):
    assert names_in(f"2 * {quoted(name)}") == [name]


ARITHMETIC = st.recursive(
    st.sampled_from([("a", 2.0), ("b", 3.0), ("0.7", 0.7)]),
    lambda parts: st.builds(
        lambda left, step, right: (
            f"({left[0]}) {step[0]} ({right[0]})",
            step[1](left[1], right[1]),
        ),
        parts,
        st.sampled_from([("+", float.__add__), ("-", float.__sub__), ("*", float.__mul__)]),
        parts,
    ),
    max_leaves=12,
)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(ARITHMETIC)
def test_arithmetic_is_pythons(case):
    assert value_of(case[0]).item() == case[1]


def random_formula(random, depth):
    """Return a formula that is often valid, since a refused one tests only the parser."""
    if depth == 0 or random.random() < 0.25:
        return random.choice([*GIVEN, "a", "b", "pair", "0", "1", "2", "pi", "1e300", "1e-320"])
    parts = [random_formula(random, depth - 1) for _ in range(random.choice([1, 1, 2, 2, 3, 4, 5]))]
    form = random.random()
    if form < 0.45:
        return f"({f' {random.choice(OPERATORS)} '.join([*parts, parts[0]][:2])})"
    return (
        f"[{', '.join(parts)}]"
        if form < 0.55
        else f"{random.choice(list(FUNCTIONS))}({', '.join(parts)})"
    )


OPERATORS = ["+", "-", "*", "/", "**", "<", ">=", "and", "or"]


def test_a_fuzzed_formula_is_refused_or_computed_scan_by_scan_in_its_shape():
    random, computed = Random(1), 0
    scans = {name: np.vstack([v, v * 1.01, v * NAN]) for name, v in VALUES.items()} | {
        "z": VALUES["z"]
    }
    for _ in range(5000):
        text = random_formula(random, 3)
        if random.random() < 0.3:
            place = random.randrange(len(text))
            text = (
                text[:place]
                + random.choice([*"()[],'`\"#-*.e9 \0é\n", "", "not "])
                + text[place + 1 :]
            )
        try:
            formulas = Formulas({"y": text}, GIVEN)
        except FormulaError as error:
            assert str(error).isprintable()
            continue
        values = formulas.evaluator("R134a")(scans)["y"]
        assert values.shape in {(rows, formulas.quantities["y"].length or 1) for rows in (1, 3)}, (
            text
        )
        assert not np.isinf(values).any(), text
        assert values[0] == pytest.approx(value_of(text)[0], nan_ok=True), text
        assert len(formulas.sources_by_row("y")) == values.shape[1], text
        computed += 1
    assert computed > 1000


def test_the_manual_lists_every_function():
    manual = (Path(__file__).parents[3] / "docs/reference/formulas.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`(\w+)\(", manual)) == set(FUNCTIONS)
