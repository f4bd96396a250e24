"""What every other package builds on: arrays, errors, units, text files and stored records."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.core._advice import advice, advise_for_the_window
    from rig.core._arrays import (
        LEAST_VALID_SHARE,
        Array,
        Mask,
        Statuses,
        usual_interval,
        valid_mean,
        value_or_none,
    )
    from rig.core._assumptions import AmbiguityError, assumed, assuming
    from rig.core._constants import GRAVITY, STANDARD_ATMOSPHERE, ZERO_CELSIUS
    from rig.core._dimensions import BasePowers
    from rig.core._errors import RigError, short_list, suggest
    from rig.core._events import (
        HEATER_OFF_TEXT,
        SENSORS_BACK_TEXT,
        SENSORS_OUT_TEXT,
        Event,
        EventKind,
    )
    from rig.core._files import (
        draft_of,
        explaining_errors,
        is_stream,
        make_folder,
        move_into_place,
        new_text_file,
        write_file,
    )
    from rig.core._headers import (
        columns_called,
        make_header,
        name_and_unit,
        split_foreign_header,
        split_header,
    )
    from rig.core._levels import levels, mass_flux_levels
    from rig.core._numbers import parse_number, parse_scientific
    from rig.core._plans import LONGEST_RECORD, Order, Plan, PlanColumn
    from rig.core._records import (
        MOST_ROWS,
        QUANTITIES,
        AcceptedScatter,
        AutopilotState,
        Budget,
        Column,
        Condition,
        Direction,
        LoopState,
        Mode,
        PlanRow,
        Point,
        Record,
        Section,
        Snapshot,
        Span,
        Steadiness,
    )
    from rig.core._spellings import known_unit, standard_spelling
    from rig.core._streams import redirect_as_utf8
    from rig.core._text import blocks_of, encoding_of, opened, read_text
    from rig.core._trace import Trace
    from rig.core._units import UNITS, convert, is_convertible, si_unit
    from rig.core._versions import versions_of
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = [
    "GRAVITY",
    "HEATER_OFF_TEXT",
    "LEAST_VALID_SHARE",
    "LONGEST_RECORD",
    "MOST_ROWS",
    "QUANTITIES",
    "SENSORS_BACK_TEXT",
    "SENSORS_OUT_TEXT",
    "STANDARD_ATMOSPHERE",
    "UNITS",
    "ZERO_CELSIUS",
    "AcceptedScatter",
    "AmbiguityError",
    "Array",
    "AutopilotState",
    "BasePowers",
    "Budget",
    "Column",
    "Condition",
    "Direction",
    "Event",
    "EventKind",
    "LoopState",
    "Mask",
    "Mode",
    "Order",
    "Plan",
    "PlanColumn",
    "PlanRow",
    "Point",
    "Record",
    "RigError",
    "Section",
    "Snapshot",
    "Span",
    "Statuses",
    "Steadiness",
    "Trace",
    "advice",
    "advise_for_the_window",
    "assumed",
    "assuming",
    "blocks_of",
    "columns_called",
    "convert",
    "draft_of",
    "encoding_of",
    "explaining_errors",
    "is_convertible",
    "is_stream",
    "known_unit",
    "levels",
    "make_folder",
    "make_header",
    "mass_flux_levels",
    "move_into_place",
    "name_and_unit",
    "new_text_file",
    "opened",
    "parse_number",
    "parse_scientific",
    "read_text",
    "redirect_as_utf8",
    "short_list",
    "si_unit",
    "split_foreign_header",
    "split_header",
    "standard_spelling",
    "suggest",
    "usual_interval",
    "valid_mean",
    "value_or_none",
    "versions_of",
    "write_file",
]
