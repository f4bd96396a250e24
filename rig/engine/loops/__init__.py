"""Control loops, which hold a channel or a result with an output. See loops.md."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.engine.loops._loops import Loops
    from rig.engine.loops._reach import ReachChecker
    from rig.engine.loops._sensing import Sensing
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = ["Loops", "ReachChecker", "Sensing"]
