"""A file for each layout of table or log. files-in.md says what each was checked against."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.logs.formats._benchlink import benchlink_sheet
    from rig.logs.formats._benchvue import benchvue_sheet
    from rig.logs.formats._campbell import campbell_sheet
    from rig.logs.formats._graphtec import graphtec_sheet
    from rig.logs.formats._hobo import hobo_sheet
    from rig.logs.formats._keithley import keithley_sheet
    from rig.logs.formats._ks2 import is_ks2, read_ks2
    from rig.logs.formats._kyowa import kyowa_sheet
    from rig.logs.formats._labview import labview_sheet
    from rig.logs.formats._plain import plain_sheet
    from rig.logs.formats._tdms import read_tdms
    from rig.logs.formats._yokogawa import yokogawa_sheet
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = [
    "benchlink_sheet",
    "benchvue_sheet",
    "campbell_sheet",
    "graphtec_sheet",
    "hobo_sheet",
    "is_ks2",
    "keithley_sheet",
    "kyowa_sheet",
    "labview_sheet",
    "plain_sheet",
    "read_ks2",
    "read_tdms",
    "yokogawa_sheet",
]
