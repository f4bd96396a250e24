"""Reducing other programs' logs: the mean of each one's last rows is a point."""

from collections.abc import Sequence

import numpy as np

from rig.core import UNITS, Array, Mask, RigError, valid_mean
from rig.core.flags import NOT_STEADY, ChannelFault, Flag
from rig.logs import HELD_HEADER, TextTable, held_in
from rig.pipeline._evaluation import Evaluation
from rig.pipeline._from_table import ReducedRow
from rig.pipeline._means import means_of
from rig.pipeline._table_columns import TableColumns
from rig.pipeline._table_readings import column_for, si_columns
from rig.pipeline.checks import Window
from rig.pipeline.reduction import reducer_for_file
from rig.pipeline.steady import FEWEST_READINGS
from rig.pipeline.uncertainty import Scatter
from rig.rigfile import Rig, RigFile


def reduce_log_ends(rig_file: RigFile, logs: Sequence[TextTable], count: int) -> list[ReducedRow]:
    """Return a point for each log. The logs must hold only their last `count` rows."""
    rig, reducer = rig_file.rig, reducer_for_file(rig_file)
    evaluation, reduced = Evaluation(rig, reducer), []
    for log in logs:
        if len(log.rows) < count:
            raise RigError(
                f"{log.path}: has only {len(log.rows)} rows, and --last asks for {count}"
            )
        elapsed = log.elapsed()
        columns, is_held = _scans(rig, log, si_columns(rig, reducer, log))
        scans, none = columns.readings(reducer.channels), np.zeros(len(log.rows), bool)
        held = np.column_stack([is_held.get(name, none) for name in reducer.channels])
        means, has_gaps, is_scarce = means_of(scans, held)
        flags = list(dict.fromkeys(flag for row in columns.flags for flag in row))
        moving = []
        for column, name in enumerate(reducer.channels):
            if has_gaps[column]:
                flags.append(rig.test_section.channel_flag(ChannelFault.GAPS, name))
            if is_scarce[column]:
                flags.append(rig.test_section.channel_flag(ChannelFault.FEW_READINGS, name))
            if _moves(rig, name, elapsed, np.where(held[:, column], np.nan, scans[:, column])):
                moving.append(name)
        if moving:
            flags.append(Flag(f"{NOT_STEADY.text}: {', '.join(moving)}"))
        others = {n: float(valid_mean(values)) for n, values in columns.in_own_units(rig).items()}
        names = list(columns.si)
        all_held = np.column_stack([is_held.get(name, none) for name in names])
        window = Window(names, elapsed, columns.readings(names), all_held, is_steady=not moving)
        sections = evaluation.point(means, others, flags, Scatter(scans, held), window)
        reduced.append(ReducedRow(log.path.stem, rig.fluid, rig.tube, sections, others))
    return reduced


def _scans(rig: Rig, log: TextTable, read: TableColumns) -> tuple[TableColumns, dict[str, Mask]]:
    """Return the columns with the computed channels, and where each only repeats a reading.

    An export of scans leaves such a cell empty, and says so.
    """
    cells = log.texts(HELD_HEADER) or [""] * len(log.rows)
    by_column = held_in(cells, [column_for(rig, log, name).column for name in read.si])
    held = dict(zip(read.si, by_column.T, strict=True))
    read.carry_forward(held)
    columns = read.completed(rig)
    for name, formula in rig.formulas.items():
        if name in columns.si and name not in held:
            held[name] = np.zeros(len(cells), bool)
            if sources := [held[source] for source in formula.channels]:
                has_no_value = np.isnan(columns.si[name])
                held[name] = np.all(sources, axis=0) | (np.any(sources, axis=0) & has_no_value)
    return columns, held


def _moves(rig: Rig, name: str, elapsed: Array, values: Array) -> bool:
    """Return whether a channel's readings, in SI, drift or scatter beyond its `[steady]` limits."""
    valid = np.isfinite(values)
    times = elapsed[valid]
    if name not in rig.steady.channels or len(set(times.tolist())) < FEWEST_READINGS:
        return False
    gate = rig.steady.channels[name]
    readings = values[valid] / UNITS[rig.installed_channels[name].unit].scale
    slope, _ = np.polyfit(times - times[0], readings, 1)
    drift = abs(slope) * (times[-1] - times[0])
    return bool(drift > gate.drift or readings.std(ddof=1) > gate.scatter)
