"""PhaseRig on the desktop: its icon, its shortcut, and the launcher that the shortcut starts."""

from typing import TYPE_CHECKING

from rig.core.lazy import import_on_first_use

if TYPE_CHECKING:
    from rig.desktop._shortcut import ICON, make_shortcut
else:
    __getattr__ = import_on_first_use(__name__)

__all__ = ["ICON", "make_shortcut"]
