"""PhaseRig's Python API: running a rig, its results, and the physics. See python-api.md.

Only the names in `__all__` are public. Headers and numbers are those of the commands.
"""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.api._comparing import compare, predictions
    from rig.api._correlations import correlations, register_correlation
    from rig.api._errors import RigTimeoutError, RigWarning, TripError
    from rig.api._properties import saturation_properties, single_phase_properties
    from rig.api._run import Run
    from rig.api._session import Session, reduce
    from rig.api._tube_flow import TubeFlow
    from rig.core import RigError
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = [
    "RigError",
    "RigTimeoutError",
    "RigWarning",
    "Run",
    "Session",
    "TripError",
    "TubeFlow",
    "compare",
    "correlations",
    "predictions",
    "reduce",
    "register_correlation",
    "saturation_properties",
    "single_phase_properties",
]


def __dir__() -> list[str]:
    """Let a notebook complete the names that have not been used yet."""
    return __all__
