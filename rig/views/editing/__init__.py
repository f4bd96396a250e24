"""Editing a rig file, without Qt: its keys by the schema, changes, undo, problems and pasting."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.views.editing._data import Data, Place
    from rig.views.editing._document import ClashError, Document
    from rig.views.editing._edits import added, moved, removed, renamed, swapped, typed, with_limits
    from rig.views.editing._formula_values import FormulaValues, stated_readings
    from rig.views.editing._keys import Key, Shape
    from rig.views.editing._names import (
        choices,
        entry_choices,
        is_definition,
        is_formula,
        named_by_value,
    )
    from rig.views.editing._new_rig import NewRig
    from rig.views.editing._paste import Paste
    from rig.views.editing._ports import port_addresses
    from rig.views.editing._problems import Problem, problems_in
    from rig.views.editing._typed import takes_list, text_of
    from rig.views.editing._units import takes_unit_from_elsewhere, unit_of
    from rig.views.editing._with_fluid import fluid_formula_values, fluid_problems
    from rig.views.editing._wording import (
        columns_of,
        help_of,
        hint_of,
        is_at_hand,
        is_common,
        is_offered,
        label_of,
        meaning_of,
        path_of,
    )
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = [
    "ClashError",
    "Data",
    "Document",
    "FormulaValues",
    "Key",
    "NewRig",
    "Paste",
    "Place",
    "Problem",
    "Shape",
    "added",
    "choices",
    "columns_of",
    "entry_choices",
    "fluid_formula_values",
    "fluid_problems",
    "help_of",
    "hint_of",
    "is_at_hand",
    "is_common",
    "is_definition",
    "is_formula",
    "is_offered",
    "label_of",
    "meaning_of",
    "moved",
    "named_by_value",
    "path_of",
    "port_addresses",
    "problems_in",
    "removed",
    "renamed",
    "stated_readings",
    "swapped",
    "takes_list",
    "takes_unit_from_elsewhere",
    "text_of",
    "typed",
    "unit_of",
    "with_limits",
]
