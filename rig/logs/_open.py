"""Telling from a file's content what it is, whatever its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rig._errors import RigError
from rig._text import opened
from rig.logs._delimited import delimited_grid
from rig.logs._limits import LARGEST_FILE
from rig.logs._readings import Readings
from rig.logs._sheet import Sheet
from rig.logs._workbook import workbook_grid
from rig.logs.formats._benchlink import benchlink_sheet
from rig.logs.formats._campbell import campbell_sheet
from rig.logs.formats._ks2 import is_ks2, read_ks2
from rig.logs.formats._kyowa import kyowa_sheet
from rig.logs.formats._labview import labview_sheet
from rig.logs.formats._plain import plain_sheet
from rig.logs.formats._tdms import read_tdms
from rig.logs.formats._yokogawa import yokogawa_sheet

_LOGGERS = labview_sheet, yokogawa_sheet, campbell_sheet, kyowa_sheet, benchlink_sheet
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Excel workbook; save it as xlsx with no password",
    b"SQLite format 3\0": "is a session or another database, and not a table or a log",
    b"PAR1": "is Parquet, which is not read; use CSV or xlsx",
    b"TDSh": "is only the index of a TDMS file; give the .tdms file itself",
}


@contextmanager
def open_content(path: Path) -> Iterator[Sheet | Readings]:
    """A binary log has no cells to show, and comes as its readings."""
    with opened(path, LARGEST_FILE) as file:
        head = file.read(256)
        file.seek(0)
        for signature, problem in _NOT_READ.items():
            if head.startswith(signature):
                raise RigError(f"{path}: {problem}")
        if head.startswith(b"TDSm"):
            yield read_tdms(file, path)
        elif is_ks2(head):
            yield read_ks2(file, path)
        else:
            grid = (workbook_grid if head.startswith(b"PK\3\4") else delimited_grid)(file, path)
            sheets = (logger(grid) for logger in _LOGGERS)
            yield next(filter(None, sheets), None) or plain_sheet(grid)
