"""Reducing a table of averaged readings."""

from collections.abc import Iterable
from typing import NamedTuple

from rig.core import RigError, Section, suggest
from rig.core.progress import report_progress
from rig.logs import TextTable
from rig.physics.fluids import table_called
from rig.pipeline._evaluation import Evaluation
from rig.pipeline._table_readings import column_for, si_columns
from rig.pipeline.reduction import build_reducer, reducer_for_file
from rig.rigfile import Rig, RigFile

_ROWS_AT_ONCE = 128  # each becomes two rows for every channel, to find the sensitivities


class ReducedRow(NamedTuple):
    """The results of one row of a table, or of one log. `point` is its label."""

    point: str
    fluid: str
    tube: str
    sections: list[Section]
    readings: dict[str, float]
    """The channels' values, each in its own unit."""


def reduce_table(rig_file: RigFile, table: TextTable) -> list[ReducedRow]:
    """Return a point for each row of the table. A row may name its own fluid and tube."""
    rig = rig_file.rig
    reducer = reducer_for_file(rig_file)
    columns = si_columns(rig, reducer, table)
    _note_unused_columns(rig, columns.si, table)
    labels = table.texts("point") or [str(row + 1) for row in range(len(table.rows))]
    reduced: dict[int, ReducedRow] = {}
    for (fluid, tube), rows in _rows_by_fluid_and_tube(rig, table).items():
        try:
            variant = rig.model_copy(update={"fluid": fluid, "tube": tube})
            is_as_filed = (fluid, tube) == (rig.fluid, rig.tube)
            evaluation = Evaluation(variant, reducer if is_as_filed else build_reducer(variant))
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                block = rows[start : start + _ROWS_AT_ONCE]
                completed = columns.completed(variant, block)
                values = completed.in_own_units(variant)
                for place, sections in enumerate(evaluation.points(completed)):
                    row, readings = block[place], {n: float(v[place]) for n, v in values.items()}
                    reduced[row] = ReducedRow(labels[row], fluid, tube, sections, readings)
                report_progress("Reducing the points", len(reduced), len(table.rows))
        except RigError as error:
            raise RigError(f"{table.place(rows[0])}, column fluid: {error}") from error
    return [reduced[row] for row in range(len(table.rows))]


def _rows_by_fluid_and_tube(rig: Rig, table: TextTable) -> dict[tuple[str, str], list[int]]:
    fluids, tubes = table.texts("fluid"), table.texts("tube")
    tube_names = {name.lower(): name for name in rig.tubes} | {name: name for name in rig.tubes}
    groups: dict[tuple[str, str], list[int]] = {}
    for row in range(len(table.rows)):
        fluid = fluids[row] if fluids and not table_called(fluids[row], rig.fluid) else rig.fluid
        tube_cell = tubes[row] if tubes and rig.tubes else rig.tube
        # An empty cell is not taken as the rig's: it may as well mean "the same as above".
        lacks_fluid = rig.fluid and not fluid
        if lacks_fluid or (rig.tubes and not tube_cell):
            column = "fluid" if lacks_fluid else "tube"
            raise RigError(f"{table.place(row)}, column {column}: empty; fill in every row")
        tube = tube_names.get(tube_cell) or tube_names.get(tube_cell.lower(), "")
        if tube_cell and not tube:
            problem = f"there is no tube {tube_cell!r}; {suggest(tube_cell, rig.tubes)}"
            raise RigError(f"{table.place(row)}, column tube: {problem}")
        groups.setdefault((fluid, tube), []).append(row)
    return groups


def _note_unused_columns(rig: Rig, names: Iterable[str], table: TextTable) -> None:
    used = [column_for(rig, table, name).column for name in names]
    used += ["point", "fluid"]
    if rig.tubes:
        used.append("tube")
    if unused := table.others(used):
        table.notes.append(f"{table.path}: columns not used: {', '.join(unused)}")
