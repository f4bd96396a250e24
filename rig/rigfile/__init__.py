"""The rig file: its schema, its reader, and the changes that PhaseRig makes to it."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.rigfile._allowed import Code, not_yet_allowed
    from rig.rigfile._autopilot import Gains, Tolerance
    from rig.rigfile._base import NotNegative, Positive, Range, TomlTable, UnitName
    from rig.rigfile._borrowed import borrowed_numbers
    from rig.rigfile._calibrations import (
        atmosphere_of,
        calibration_warnings,
        due_date,
        fits_of,
        record_warnings,
        records_in_force,
        simulated_record,
        wiring_of,
        with_balance,
        with_entry,
        with_records,
    )
    from rig.rigfile._channel import Channel, absolute_unit
    from rig.rigfile._columns import NEEDS_ATMOSPHERE, ColumnUse, Holds, as_logged
    from rig.rigfile._compensation import compensations
    from rig.rigfile._constant import Constant
    from rig.rigfile._editing import require_unchanged, rewrite, save_columns
    from rig.rigfile._interlock import Interlock
    from rig.rigfile._key_warning import KeyWarning, channel_key
    from rig.rigfile._kind import (
        ChannelUse,
        Chart,
        Dimension,
        Duty,
        HeatBalanceFit,
        HeatedSensor,
        Kind,
        Prediction,
        PropertyUse,
        require_rising,
        uses_of,
    )
    from rig.rigfile._kind_lookup import (
        DEFAULT_PRESET,
        has_part,
        kind_names,
        kind_part,
        part_of_every_kind,
        preset_text,
    )
    from rig.rigfile._loops import Loop, LoopGains, reach_of, target_problem
    from rig.rigfile._output import Output
    from rig.rigfile._output_checks import driver_problem, setpoint_problem
    from rig.rigfile._partial import UnreadableError
    from rig.rigfile._reader import (
        RigFile,
        RigFileError,
        load_rig,
        parse_draft,
        parse_rig,
        read_record,
        rig_text,
        with_drivers,
    )
    from rig.rigfile._rig import Rig
    from rig.rigfile._signal_curve import SignalCurve
    from rig.rigfile._slips import likely_slips
    from rig.rigfile._steady import Criteria, Gate, criteria_for
    from rig.rigfile._toml import key_of, parse_toml
    from rig.rigfile._tube import FLOW_RESULTS, Fins, Inclination, Tube, TubeShape
    from rig.rigfile._wiring import Wiring, read_wiring
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = [
    "DEFAULT_PRESET",
    "FLOW_RESULTS",
    "NEEDS_ATMOSPHERE",
    "Channel",
    "ChannelUse",
    "Chart",
    "Code",
    "ColumnUse",
    "Constant",
    "Criteria",
    "Dimension",
    "Duty",
    "Fins",
    "Gains",
    "Gate",
    "HeatBalanceFit",
    "HeatedSensor",
    "Holds",
    "Inclination",
    "Interlock",
    "KeyWarning",
    "Kind",
    "Loop",
    "LoopGains",
    "NotNegative",
    "Output",
    "Positive",
    "Prediction",
    "PropertyUse",
    "Range",
    "Rig",
    "RigFile",
    "RigFileError",
    "SignalCurve",
    "Tolerance",
    "TomlTable",
    "Tube",
    "TubeShape",
    "UnitName",
    "UnreadableError",
    "Wiring",
    "absolute_unit",
    "as_logged",
    "atmosphere_of",
    "borrowed_numbers",
    "calibration_warnings",
    "channel_key",
    "compensations",
    "criteria_for",
    "driver_problem",
    "due_date",
    "fits_of",
    "has_part",
    "key_of",
    "kind_names",
    "kind_part",
    "likely_slips",
    "load_rig",
    "not_yet_allowed",
    "parse_draft",
    "parse_rig",
    "parse_toml",
    "part_of_every_kind",
    "preset_text",
    "reach_of",
    "read_record",
    "read_wiring",
    "record_warnings",
    "records_in_force",
    "require_rising",
    "require_unchanged",
    "rewrite",
    "rig_text",
    "save_columns",
    "setpoint_problem",
    "simulated_record",
    "target_problem",
    "uses_of",
    "wiring_of",
    "with_balance",
    "with_drivers",
    "with_entry",
    "with_records",
]
