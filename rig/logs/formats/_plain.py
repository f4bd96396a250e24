"""A table as people and small programs write it: titles, perhaps names and units, and data."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from rig.core import RigError, advice, assumed, split_foreign_header
from rig.logs._counts import LABVIEW_TIMES, UNIX_TIMES
from rig.logs._odd_rows import other_names
from rig.logs._sheet import Grid, Heading, Row, Sheet, filled_width, numbered_name, padded
from rig.logs._spelling import (
    is_data,
    is_number,
    is_reading,
    is_unit,
    label_and_value,
    number_and_unit,
)
from rig.logs._stamps import read_stamp
from rig.logs.formats._header import Layout, find_layout
from rig.logs.formats._mixed import noting_mixed_columns
from rig.logs.formats._named import sheet_below
from rig.logs.formats._rearranged import with_channel_column, with_unit_columns

_SAMPLE = 30  # rows


def plain_sheet(grid: Grid) -> Sheet:
    """Return the columns of a table that has no logger's header."""
    layout = find_layout(grid)
    _check_above(grid, layout)
    columns = _named_columns(grid, layout)
    width = len(columns)
    if layout.units is not None:
        cells = padded(grid.head[layout.units][1], width)
        columns = [
            (name, _unwrapped(cell).strip("- ") or unit)
            for (name, unit), cell in zip(columns, cells, strict=True)
        ]
    header = [index for index in (layout.names, layout.units) if index is not None]
    shortest = min(len(layout.typical), width) if grid.is_log else 0
    kind = "text table" if grid.delimiter else "workbook"
    sheet = sheet_below(grid, kind, columns, header, layout.data, shortest)
    sheet, sample = sheet.with_sample(_SAMPLE)
    if grid.is_log and sample:
        sheet, sample = _without_labels(sheet, sample).with_sample(_SAMPLE)
    if layout.names is None and sample:
        _mention_titles(grid, layout)
        _find_time(sheet.heading, sample)
    _take_units_from_cells(sheet.heading, sample)
    if grid.hides_percent:
        _mention_shares(sheet.heading, sample)
    return noting_mixed_columns(with_channel_column(with_unit_columns(sheet)))


def _named_columns(grid: Grid, layout: Layout) -> list[tuple[str, str]]:
    """Return each column's name and unit. A log may have names for too few or too many."""
    if layout.names is None:
        if not layout.filled_length:
            raise RigError(f"{grid.path}: has no row of numbers")
        return [(numbered_name(i), "") for i in range(layout.filled_length)]
    line, cells = grid.head[layout.names]
    names = cells[: filled_width(cells)]
    if names[0].startswith(("# ", "% ")) and len(names[0]) > 2:  # as NumPy writes a header
        names[0] = names[0][2:].strip()
    columns = list(map(split_foreign_header, names))
    if not (grid.is_log and layout.typical):
        return columns
    if (
        layout.filled_length > len(cells)
        and grid.delimiter
        and _lacks_first(columns, layout.typical)
    ):
        columns.insert(0, ("", ""))
    missing = layout.filled_length - len(columns)
    mismatch = (
        f"{grid.path}: line {line} names {len(columns)} columns, but the rows have"
        f" {max(layout.filled_length, min(len(layout.typical), len(columns)))}"
    )
    is_ragged = layout.filled_length > max(len(cells), len(columns))
    if grid.delimiter and (is_ragged or len(layout.typical) < len(columns)):
        _check_mismatch(grid, layout, mismatch, has_more_cells=is_ragged)
        grid.notes.append(f"{mismatch}; check that the names, taken from the left, fit")
    return columns + [("", "")] * missing


def _lacks_first(columns: Sequence[tuple[str, str]], typical: Sequence[str]) -> bool:
    """Return whether the time is in the second cell, though its name stands first.

    Then the first cell is a date with no name of its own, or the number of the row.
    """
    if len(typical) < 2 or not (second := read_stamp(typical[1])):
        return False
    first = read_stamp(typical[0])
    names = [name.lower() for name, _ in columns[:2]]
    if first:
        return bool(first.date and not second.date and "time" not in "".join(names[1:]))
    return "time" in names[0] or "date" in names[0]


def _check_mismatch(grid: Grid, layout: Layout, mismatch: str, *, has_more_cells: bool) -> None:
    """Refuse names that do not match the cells, if the delimiter may be the cause."""
    if assumed().header_line is not None:
        return
    way_on = advice(
        "give --header-line 0 to read it without names",
        window='tick "It has no names" in Import logs',
    )
    if grid.delimiter == " " and not has_more_cells:
        raise RigError(f"{mismatch}, since spaces separate them; {way_on}")
    rows = [cells for _, cells in grid.head[layout.data :]]
    has_points = any("." in cell and is_number(cell) for cells in rows for cell in cells)
    if grid.delimiter == "," and has_more_cells and not has_points:
        raise RigError(f"{mismatch}, perhaps since they have decimal commas; if not, {way_on}")


def _check_above(grid: Grid, layout: Layout) -> None:
    """Refuse or note data above the header, since whatever stands there is ignored."""
    if not grid.head:
        return
    top = layout.data if layout.names is None else layout.names
    line, header = grid.head[min(top, len(grid.head) - 1)]
    names = {split_foreign_header(cell)[0] for cell in header if cell}
    earlier, rows_of_data = None, 0
    for index, (above, cells) in enumerate(grid.head[: max(top, layout.data)]):
        filled = [cell for cell in cells if cell]
        if index in (layout.names, layout.units):
            continue
        if not any(map(is_data, filled)):
            shared = len(names & {split_foreign_header(cell)[0] for cell in filled})
            earlier = above if 2 * shared >= max(len(filled), 2) else earlier
        elif (
            earlier
            and assumed().header_line is None
            and 2 * sum(map(is_data, filled)) > len(filled)
        ):
            raise other_names(grid.path, line, earlier)
        elif len(filled) > 1 and all(map(is_data, filled)):
            rows_of_data += 1
    if rows_of_data:
        where = f"above the column names on line {line}"
        if layout.units is not None and layout.units > top:
            where = f"above the units on line {grid.head[layout.units][0]}"
        grid.notes.append(f"{grid.path}: {rows_of_data} row(s) of numbers {where} were left out")


def _mention_titles(grid: Grid, layout: Layout) -> None:
    """Note what stands above a log that seems to have no names, in case that it is them."""
    if layout.data and layout.units is None and assumed().header_line is None:
        line, _ = grid.head[layout.data - 1]
        remedy = advice(f"give --header-line {line}", window="point that row out in Import logs")
        grid.notes.append(
            f"{grid.path}: line {line} is taken as a title; if it names the columns, {remedy}"
        )


def _unwrapped(cell: str) -> str:
    """Return a cell without the brackets around it."""
    return cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "()") else cell


def _without_labels(sheet: Sheet, sample: Sequence[Row]) -> Sheet:
    """Return the sheet with cells like `T_in: 21.5` as numbers, and their labels as the names."""
    _, cells = sample[len(sample) // 2]
    labels = {
        i: label
        for i, (label, value) in enumerate(map(label_and_value, cells))
        if label and is_reading(value)
        if 2 * sum(row[i].startswith(label) for _, row in sample) > len(sample)
    }
    for column, label in labels.items():
        sheet.heading.names[column], unit = split_foreign_header(label)
        sheet.heading.set_unit(column, unit or sheet.heading.units[column])

    def rows() -> Iterator[Row]:
        for line, row in sheet.rows:
            parts = enumerate(map(label_and_value, row))
            yield line, [value if label == labels.get(i) else row[i] for i, (label, value) in parts]

    return sheet._replace(rows=rows(), is_verbatim=False) if labels else sheet


def _find_time(heading: Heading, sample: Sequence[Row]) -> None:
    """Take a first column with no name as the time, if it rises as only a clock does."""
    cells = [row[0] for _, row in sample]
    has_stamps = any(map(read_stamp, sample[-1][1]))
    if assumed().interval or has_stamps or len(cells) < 3 or not all(map(is_number, cells)):
        return
    counts = [float(cell.replace(",", ".")) for cell in cells]
    is_epoch = any(low <= counts[0] < high for low, high in (UNIX_TIMES, LABVIEW_TIMES))
    # Whole numbers may as well count scans or milliseconds.
    is_from_zero = counts[0] == 0 and not all(cell.isdigit() for cell in cells)
    if (is_epoch or is_from_zero) and all(a < b for a, b in itertools.pairwise(counts)):
        heading.time = 0
        if not assumed().time_column:
            heading.notes.append(
                f"{heading.path}: has no column names, and column 1 is taken as the time"
            )


def _take_units_from_cells(heading: Heading, sample: Sequence[Row]) -> None:
    """Give a column with no unit the one that stands after its numbers, as in `21.5 C`.

    If each number has a unit but they differ, the commonest one is taken.
    """
    for column, cells in enumerate(zip(*(row for _, row in sample), strict=True)):
        if not heading.units[column]:
            suffixes = Counter(
                number_and_unit(cell)[1] for cell in cells if cell.strip("+-")[:1].isdigit()
            )
            unit = max(suffixes, key=suffixes.__getitem__, default="")
            # Under a name with no unit, 25% is a share of 0.25, as a quality is.
            is_share = unit == "%" and heading.names[column] != numbered_name(column)
            if unit and all(map(is_unit, suffixes)) and not is_share:
                heading.set_unit(column, unit)


def _mention_shares(heading: Heading, sample: Sequence[Row]) -> None:
    """Note each column in % whose cells may be shown as percentages, which cannot be seen."""
    for column, cells in enumerate(zip(*(row for _, row in sample), strict=True)):
        numbers = [abs(float(cell.replace(",", "."))) for cell in cells if is_number(cell)]
        if heading.units[column] == "%" and 0 < max(numbers, default=0) <= 1:
            heading.notes.append(
                f"{heading.path}: column {heading.names[column]}: a cell that is shown as 25% is"
                " read as 0.25 %; if it has such cells, save it as an ordinary xlsx workbook"
            )
