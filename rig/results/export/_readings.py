"""Reducing a table of averaged readings, or the ends of logs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from rig.logs import read_table
from rig.physics.fluids import noting_gaps
from rig.pipeline.reduction import gap_warnings, result_columns
from rig.results.export._points import SectionRow, sections_table
from rig.results.export._typed import TypedTable
from rig.results.export._warnings import about_rig_file
from rig.rigfile import RigFile

if TYPE_CHECKING:
    from rig.pipeline import ReducedRow


def reduce_readings(
    rig_file: RigFile, paths: Sequence[Path], last: int | None = None
) -> tuple[list["ReducedRow"], TypedTable]:
    """Reduce one table of averages, or logs whose `last` rows are averaged.

    Return the reduced points, and the table of their results.
    """
    readings = [read_table(path, last) for path in paths]
    # This import is slow, so a file that cannot be read is refused first.
    from rig.pipeline import reduce_log_ends, reduce_table
    from rig.pipeline.checks import sensor_notes

    with noting_gaps() as gaps:
        if last:
            reduced = reduce_log_ends(rig_file, readings, last)
        else:
            reduced = reduce_table(rig_file, readings[0])
    simulated = any("simulated" in (table.texts("source") or ()) for table in readings)
    warnings = [note for table in readings for note in table.notes]
    warnings += about_rig_file(rig_file, simulated=simulated, reads_signals=False)
    warnings += gap_warnings(rig_file.rig, gaps)
    if simulated:
        warnings.append("These readings are simulated.")
    if flagged := sum(any(section.flags for section in row.sections) for row in reduced):
        warnings.append(f"{flagged} of {len(reduced)} points have flags.")
    warnings += sensor_notes(rig_file.rig, reduced)
    labels = [row.point for row in reduced for _ in row.sections]
    rows = [SectionRow(r.fluid, r.tube, s, n) for r in reduced for n, s in enumerate(r.sections, 1)]
    table = sections_table(result_columns(rig_file.rig), labels, rows, {})
    return reduced, replace(table, warnings=warnings)
