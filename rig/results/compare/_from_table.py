"""A table of measurements as rows to compare. correlations.md lists its columns."""

import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
from pydantic import ValidationError

from rig.core import UNITS, Array, RigError, columns, suggest
from rig.core.flags import SEPARATOR, Flag
from rig.logs import TextTable
from rig.physics.correlations import Bore, PhaseChange
from rig.physics.fluids import open_fluid
from rig.results.compare._dataset import HEADERS, MeasuredRow
from rig.results.compare._from_points import (
    FRICTION_QUALITY,
    bore_of,
    charge_name,
    tube_name,
    with_friction_apart,
)
from rig.rigfile import Fins, Rig, part_of_every_kind
from rig.session import is_rejected

_Units = dict[str, tuple[float, float]]
"""The scale and the offset of each unit that a column may have."""


def _scaled(scales: dict[str, float]) -> _Units:
    return {unit: (scale, 0) for unit, scale in scales.items()}


def _units_of(quantity: str) -> _Units:
    absolute = {name: unit for name, unit in UNITS.items() if not unit.is_gauge}
    return {name: (u.scale, u.offset) for name, u in absolute.items() if u.quantity == quantity}


_MILLIMETRES = _scaled({"mm": 1, "m": 1e3, "um": 1e-3})
_NUMBER, _DEGREES = _scaled({"": 1, "-": 1}), _scaled({"deg": 1, "°": 1})
_FINS = {
    "root_diameter": _MILLIMETRES,
    "fin_height": _MILLIMETRES,
    "fin_count": _NUMBER,
    "apex_angle": _DEGREES,
    "helix_angle": _DEGREES,
}
_COLUMNS = {
    "G": _scaled({"kg/m2s": 1}),
    "x": _NUMBER | _scaled({"%": 0.01}),
    FRICTION_QUALITY: _NUMBER,
    "P": _units_of("pressure"),
    **dict.fromkeys(("T_sat", "T_ref", "T_wall"), _units_of("temperature")),
    "dT": _scaled({"K": 1, "degC": 1}),
    "q": _scaled({"W/m2": 1, "kW/m2": 1e3}),
    "alpha": _scaled({"W/m2K": 1, "kW/m2K": 1e3}),
    "dpdz_friction": _scaled({"Pa/m": 1, "kPa/m": 1e3, "mbar/m": 1e2, "bar/m": 1e5}),
    "d": _MILLIMETRES,
    "inclination": _DEGREES,
    "area_enlargement": _NUMBER,
    "roughness": _scaled({"um": 1, "mm": 1e3, "m": 1e6}),
    **_FINS,
}
_TEXTS = "fluid", "tube", "point", "flags", "source"
_SOUNDS_GROOVED = re.compile(r"groov|fin|^GT", re.IGNORECASE)
_LARGEST_DIAMETER = 1000  # mm
_PLAIN_UNIT = str.maketrans({"²": "2", "µ": "u", "μ": "u"} | dict.fromkeys("()^·*. "))


def rows_of_table(
    table: TextTable, process: PhaseChange | None, rig: Rig | None
) -> list[MeasuredRow]:
    """Return the table's rows to compare.

    A row that is not two-phase, or lacks part of its state, is left out with a note.
    """
    _require_columns(table, rig)
    numbers = {name: _numbers(table, name) for name in _COLUMNS}
    texts = {name: table.texts(name) or [""] * len(table.rows) for name in _TEXTS}
    wall_excess = numbers["T_wall"] - _first_known(numbers["T_ref"], numbers["T_sat"])
    by_flux = numbers["q"] / np.where(numbers["alpha"] > 0, numbers["alpha"], np.nan)
    numbers["dT"] = _first_known(numbers["dT"], wall_excess, by_flux)
    # Papers list the size of a heat flux, and PhaseRig's own tables its sign as well.
    is_own_table = all(table.find(name) is not None for name in ("section", "flags", "alpha_eq"))
    q_has_sign = is_own_table or bool((numbers["q"] < 0).any())
    direction = _first_known(numbers["q"], wall_excess) if q_has_sign else wall_excess
    numbers["q"] = _first_known(numbers["q"], numbers["alpha"] * numbers["dT"])
    if process is None and np.isnan(direction).all():
        raise RigError(f"{table.path}: does not say which way the heat went; add --process")
    uncertainties = _uncertainties(table) if is_own_table else {}
    fluids = cache(open_fluid)
    rows, left_out = [], []
    for index in range(len(table.rows)):
        cell = {name: float(values[index]) for name, values in numbers.items()}
        text = {name: values[index] for name, values in texts.items()}
        is_flagged = bool(text["flags"])
        try:
            if not text["fluid"]:
                raise RigError("column fluid is empty; fill in every row")
            if cell["G"] <= 0 and not is_flagged:
                raise RigError("G must be above 0")
            fluid, bore = fluids(text["fluid"]), _bore(cell, text["tube"], rig)
            lacks_T_ref = cell["T_wall"] > 0 and math.isnan(cell["T_ref"])
            if fluid.recipe.is_blend and lacks_T_ref and not is_flagged:
                raise RigError("a blend's T_wall needs T_ref, its local temperature")
            P = cell["P"] if math.isfinite(cell["P"]) else fluid.pressure_at(cell["T_sat"])
            has_state = math.isfinite(cell["P"]) or math.isfinite(cell["T_sat"])
            if has_state and not is_flagged and np.isnan(fluid.saturation(np.array(P)).temperature):
                raise RigError(f"{text['fluid']} has no saturation state there; check the unit")
        except RigError as error:
            raise RigError(f"{table.place(index)}: {error}") from error
        row_process = process
        if math.isfinite(direction[index]):
            row_process = "evaporation" if direction[index] > 0 else "condensation"
        if not (0 < cell["x"] < 1 and cell["G"] > 0 and P > 0 and row_process):
            left_out.append(table.lines[index])
            continue
        if math.isfinite(cell["inclination"]):
            bore = bore._replace(inclination_deg=cell["inclination"])
        row = MeasuredRow(
            source=table.path.name,
            point=text["point"] or f"line {table.lines[index]}",
            section=1,
            simulated=text["source"] == "simulated",
            process=row_process,
            fluid=text["fluid"],
            charge=charge_name(text["fluid"], text["fluid"]),
            tube=text["tube"] or tube_name(bore),
            bore=bore,
            P=P,
            G=cell["G"],
            x=cell["x"],
            q=cell["q"],
            dT=cell["dT"],
            values={
                **{header: cell[quantity] for quantity, header in HEADERS.items()},
                **{header: float(U95[index]) for header, U95 in uncertainties.items()},
            },
            flags=_read_flags(text["flags"], rig),
        )
        rows += with_friction_apart(row, cell[FRICTION_QUALITY])
    _note_what_is_unused(table, numbers, left_out)
    return rows


def without_repeats(table: TextTable) -> TextTable:
    """Return a table of points with each reference point once, as a session counts it."""
    references, points, flags = map(table.texts, ("reference_point", "point", "flags"))
    if not (references and points and flags):
        return table
    doubts: dict[tuple[str, str], float] = {}
    for key, cell in zip(zip(references, points, strict=True), flags, strict=True):
        count = math.inf if is_rejected([cell]) else len(cell.split(SEPARATOR)) if cell else 0
        doubts[key] = doubts.get(key, 0) + count
    best: dict[str, str] = {}
    for name, point in sorted(doubts, key=doubts.__getitem__):
        best.setdefault(name, point)
    rows = [n for n, name in enumerate(references) if not name or best[name] == points[n]]
    if len(rows) == len(table.rows):
        return table
    note = f"{table.path.name}: a reference point counts once, so its repeats are left out."
    cells, lines = [table.rows[n] for n in rows], [table.lines[n] for n in rows]
    return replace(table, rows=cells, lines=lines, notes=[*table.notes, note])


def _uncertainties(table: TextTable) -> dict[str, Array]:
    """Return the U95 columns of one of PhaseRig's own tables, by their headers."""
    found = {}
    for column in (columns.QUALITY, columns.HEAT_FLUX, columns.ALPHA, columns.FRICTION):
        place = table.find(f"U95_{column.name}")
        if place is not None and column.is_in(table.units[place]):
            found[column.uncertainty_header] = table.numbers(place)
    return found


def _note_what_is_unused(table: TextTable, numbers: dict[str, Array], left_out: list[int]) -> None:
    """Add a note to the table on the lines, the values and the columns that were not used."""
    if left_out:
        table.notes.append(
            f"{table.path}: {len(left_out)} row(s) left out, the first on line {left_out[0]}:"
            " x is not between 0 and 1, or part of the state is empty"
        )
    for name in HEADERS:
        if count := int((numbers[name] <= 0).sum()):
            table.notes.append(f"{table.path}: {count} value(s) of {name} not above 0 left out")
    unused = table.others([*_COLUMNS, *_TEXTS])
    if unused and table.find("flags") is None:
        table.notes.append(f"{table.path}: columns not used: {', '.join(unused)}")


def _read_flags(cell: str, rig: Rig | None) -> list[Flag]:
    """Return the flags in one cell.

    Without a rig file it is not known what a channel measures, so its flag affects every result.
    """
    texts = [text for text in cell.split(SEPARATOR) if text]
    if rig:
        return [rig.test_section.read_flag(text) for text in texts]
    return [_flags_of_tubes().get(text, Flag(text)) for text in texts]


@cache
def _flags_of_tubes() -> dict[str, Flag]:
    """Return, by text, the flags that affect only some results in the kinds with tubes."""
    kinds = [kind for kind in part_of_every_kind("Schema").values() if kind.HAS_TUBES]
    return {flag.text: flag for kind in kinds for flag in kind.PARTIAL_FLAGS}


def _require_columns(table: TextTable, rig: Rig | None) -> None:
    for name, kind in part_of_every_kind("Schema").items():
        if not kind.HAS_TUBES and kind.is_marked_by(lambda column: table.find(column) is not None):
            raise RigError(f"{table.path}: is of a {name} rig; add --rig with that rig's file")
    for choices in (["fluid"], ["G"], ["x"], ["T_sat", "P"], list(HEADERS)):
        if all(table.find(name) is None for name in choices):
            raise RigError(f"{table.path}: no column for {' or '.join(choices)}")
    if table.find("d") is None and rig is None:
        raise RigError(f"{table.path}: no column for d; add it, or take the tubes from --rig")


def _numbers(table: TextTable, name: str) -> Array:
    """Return a column converted from its unit, or all NaN if the table has no such column."""
    column = table.find(name)
    # Q is a heat and q a heat flux, and a table may well have only the first.
    if column is None or (name == "q" and table.units[column] in _units_of("power")):
        return np.full(len(table.rows), np.nan)
    units, written = _COLUMNS[name], table.units[column]
    plain = re.sub(r"(/m2)/", r"\1", written.translate(_PLAIN_UNIT))
    plain = next((unit for unit in units if unit.lower() == plain.lower()), plain)
    if plain not in units:
        cause = f"{written!r} is not one of its units" if written else "no unit"
        raise RigError(f"{table.path}: column {name}: {cause}; {suggest(plain, units)}")
    scale, offset = units[plain]
    return table.numbers(column) * scale + offset


def _first_known(first: Array, *others: Array) -> Array:
    """Return for each row the first of these values that is not NaN."""
    for other in others:
        first = np.where(np.isnan(first), other, first)
    return first


def _bore(cell: dict[str, float], tube: str, rig: Rig | None) -> Bore:
    """Return the inside of a row's tube, from the rig file or from the row's own columns."""
    if rig and (tube in rig.tubes or math.isnan(cell["d"])):
        if tube and tube not in rig.tubes:
            raise RigError(f"there is no tube {tube!r}; {suggest(tube, rig.tubes)}")
        with_tube = rig.model_copy(update={"tube": tube or rig.tube})
        if stated := rig.test_section.tube_shape(with_tube):
            return bore_of(stated)
    if not 0 < cell["d"] < _LARGEST_DIAMETER:
        raise RigError(f"d must be above 0 and below {_LARGEST_DIAMETER} mm")
    roughness = cell["roughness"] if cell["roughness"] > 0 else None
    shape = [cell[name] for name in _FINS]
    has_fins, enlargement = cell["fin_height"] > 0, cell["area_enlargement"]
    if not (has_fins or enlargement > 1 or _SOUNDS_GROOVED.search(tube)):
        return Bore(cell["d"], roughness_um=roughness)
    if not enlargement >= 1:
        raise RigError("a grooved tube needs its area_enlargement, or a --rig that has the tube")
    if not has_fins:
        return Bore(cell["d"], grooved=True, area_enlargement=enlargement)
    try:
        fins = Fins.model_validate(dict(zip(Fins.model_fields, shape, strict=True)), strict=False)
        fins.require_around(cell["d"])
    except ValidationError as error:
        column_of_field = dict(zip(Fins.model_fields, _FINS, strict=True))
        name = column_of_field[str(error.errors()[0]["loc"][0])]
        raise RigError(f"{name} is missing or impossible for a grooved tube") from error
    except ValueError as error:
        raise RigError(str(error)) from error
    return Bore(cell["d"], grooved=True, area_enlargement=enlargement, fins=fins)
