"""A row of results for each subsection."""

from collections.abc import Sequence

from gui.common import NO_VALUE, ReadOnlyTable
from rig.core import Column, Section, split_header
from rig.core.flags import IF_SENSOR_IS_SOUND, SEPARATOR, sensors_in_doubt


class SectionTable(ReadOnlyTable):
    """The main results and the flags of each subsection."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._offered = columns
        super().__init__(["No."])
        self.add_columns([])

    def add_columns(self, extras: Sequence[Column]) -> None:
        """Show these columns besides the main ones."""
        self._columns = [column for column in self._offered if column.main or column in extras]
        self.set_headers(["No.", *(two_lines(c.label) for c in self._columns), "Flags"])

    def show_sections(self, sections: Sequence[Section]) -> None:
        self.setRowCount(len(sections))
        columns = [rounded_alike(column, sections) for column in self._columns]
        for row, section in enumerate(sections):
            values = [c.text(section.values.get(c.header)) or NO_VALUE for c in columns]
            texts = [str(row + 1), *values, SEPARATOR.join(section.flags)]
            self.fill_row(row, texts, marked=bool(section.flags))
            if sensors_in_doubt(section.flags):
                flags = self.cell(row, len(texts) - 1)
                flags.setToolTip(f"{flags.toolTip()}<p>{IF_SENSOR_IS_SOUND}</p>")


def rounded_alike(column: Column, sections: Sequence[Section]) -> Column:
    """Return the column with one number of decimals that suits all these sections."""
    if column.decimals is not None:
        return column
    found = [
        (s.values.get(column.header), s.values.get(column.uncertainty_header)) for s in sections
    ]
    decimals = [column.decimals_for(value, U95) for value, U95 in found if value is not None]
    return column.model_copy(update={"decimals": min(decimals, default=0)})


def two_lines(label: str) -> str:
    """Return a label with its unit on a second line."""
    name, unit = split_header(label)
    if ", " in name:  # a long name would push the flags out of sight
        return label.replace(", ", ",\n", 1)
    return f"{name}\n[{unit}]" if unit else name
