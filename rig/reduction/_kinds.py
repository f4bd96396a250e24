"""Which reduction belongs to which kind of rig."""

from rig._errors import RigError
from rig._records import Column
from rig.definition._reader import RigFile
from rig.definition._rig import Rig
from rig.reduction import _columns
from rig.reduction._results import Reducer


def result_columns(rig: Rig) -> list[Column]:
    return {"double-pipe": _columns.DOUBLE_PIPE}[rig.kind]


def build_reducer(rig: Rig) -> Reducer:
    """Raises RigError for a fluid that cannot be reduced."""
    from rig.reduction._double_pipe import DoublePipeReducer  # loads CoolProp

    return {"double-pipe": DoublePipeReducer}[rig.kind](rig)


def reducer_for_file(rig_file: RigFile) -> Reducer:
    try:
        return build_reducer(rig_file.rig)
    except RigError as error:
        raise RigError(f"{rig_file.origin}: fluid: {error}") from error
