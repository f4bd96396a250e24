"""What the reduction of any kind of rig takes and gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self

import numpy as np

from rig._arrays import Array, Mask, value_or_none
from rig._records import Column, Section


@dataclass
class Results:
    """Every array has a row per scan or point and a column per subsection."""

    shape: tuple[int, int]
    values: dict[Column, Array] = field(default_factory=dict)
    flags: dict[str, Mask] = field(default_factory=dict)

    @classmethod
    def joined(cls, blocks: Iterable[Self], rows: int) -> Self:
        """Of consecutive blocks with this many rows in all. Each is let go once it is copied."""
        whole, start = cls((rows, 0)), 0
        for block in blocks:
            whole.shape, here = (rows, block.shape[1]), slice(start, start + block.shape[0])
            for column, values in block.values.items():
                if column not in whole.values:
                    whole.values[column] = np.full(whole.shape, np.nan)
                whole.values[column][here] = values
            for text, where in block.flags.items():
                if text not in whole.flags:
                    whole.flags[text] = np.zeros(whole.shape, bool)
                whole.flags[text][here] = where
            start = here.stop
        return whole

    def flag(self, text: str, where: Mask) -> None:
        if where.any():
            self.flags[text] = np.broadcast_to(where, self.shape) | self.flags.get(text, False)

    def sections(self, row: int, extra_flags: Sequence[str] = ()) -> list[Section]:
        return [
            Section(
                values={c.header: value_or_none(v[row, n]) for c, v in self.values.items()},
                flags=[*extra_flags, *(text for text, on in self.flags.items() if on[row, n])],
            )
            for n in range(self.shape[1])
        ]


class Reducer(Protocol):
    @property
    def channels(self) -> list[str]:
        """The readings that `reduce` takes, in the order of its columns."""

    @property
    def optional(self) -> set[str]:
        """Those of them that a table may leave out."""

    def read_by(self, channel: str) -> Mask:
        """The subsections that use a channel directly."""

    def reduce(self, readings: Array) -> Results:
        """`readings` are in SI, with a row per scan or point and NaN for no value."""
