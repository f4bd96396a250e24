"""A plain CSV log as a trace."""

import re
from pathlib import Path

import numpy as np

from rig._errors import RigError
from rig._trace import Trace
from rig.logs._table import read_table
from rig.logs._times import elapsed_seconds


def read_log(path: Path) -> tuple[Trace, list[str]]:
    """The log's columns of numbers, and notes on what was left out or assumed."""
    table = read_table(path)
    elapsed, time_column = elapsed_seconds(table)
    columns = [
        column
        for column, name in enumerate(table.names)
        if name and column != time_column and table.holds_numbers(column)
    ]
    for column, name in enumerate(table.names):
        skipped = column not in (*columns, time_column)
        if skipped and re.match(r"[+-]?[0-9.,]+ ?[^0-9\s:/.,-]", cell := table.rows[0][column]):
            table.notes.append(f"{table.place(0)}: column {name} is left out: {cell!r} is text")
    if not columns:
        raise RigError(f"{path}: has no column of numbers besides the time")
    values = np.column_stack([table.numbers(column, text_is_blank=True) for column in columns])
    names, units = ([labels[c] for c in columns] for labels in (table.names, table.units))
    return Trace(names, units, elapsed, values), table.notes
