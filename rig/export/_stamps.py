"""A session's clock as dates and times."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rig._arrays import Array
from rig.session._reader import Session


@dataclass(frozen=True)
class Stamps:
    moments: NDArray[np.datetime64]
    """In milliseconds. NaT where there is no date."""
    is_utc: bool
    """If not, the zone is unknown."""

    def texts(self) -> list[str]:
        offset = "+00:00" if self.is_utc else ""
        spelled = np.datetime_as_string(self.moments).tolist()
        return ["" if text == "NaT" else text + offset for text in spelled]


def stamps(session: Session, seconds: Array) -> Stamps:
    """`seconds` are from the session's `utc` column."""
    whole = np.floor(seconds)
    # To microseconds first, or a float just short of a millisecond would lose it.
    milliseconds = whole * 1000 + np.round((seconds - whole) * 1e6) // 1000
    return Stamps(milliseconds.astype("datetime64[ms]"), is_utc=True)
