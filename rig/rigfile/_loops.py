"""The `[loops]` tables of a rig file, and those that a kind offers. loops.md has more."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Self

from pydantic import Field, PrivateAttr, field_validator

from rig.core import Column, advice, suggest
from rig.rigfile._base import NotNegative, Positive, Range, TomlTable

if TYPE_CHECKING:
    from rig.rigfile._rig import Rig

_USUAL_TOLERANCE = 0.002  # of the target's range
_NO_RANGE = "range: missing. Give the lowest and highest target"
_WHAT_IS_HELD = {"channel", "result", "section", "output"}


class LoopGains(TomlTable):
    """The gains of a PID controller in its standard form."""

    proportional: float
    """The change of the output for each unit of error. It is negative if more output lowers the
    reading."""
    integral_s: Positive
    """The integral time of the PID controller."""
    derivative_s: NotNegative = 0.0
    """The derivative time of the PID controller. With 0, it is a PI controller."""

    @field_validator("proportional")
    @classmethod
    def _is_not_zero(cls, gain: float) -> float:
        if gain == 0:
            raise ValueError("must not be 0, or the loop would do nothing")
        return gain


class Loop(TomlTable):
    """One entry of `[loops]`: a channel or a result that an output holds at a target.

    An entry with the name of a built-in loop changes only the keys that it gives.
    """

    channel: str = ""
    """The channel that the loop holds at the target."""
    result: str = ""
    """The result that the loop holds at the target, in place of a channel."""
    section: int | None = Field(default=None, ge=1)
    """The section whose result is held, counted from 1. Without it, the mean of all sections is
    held."""
    output: str = ""
    """The output that the loop moves. It cannot be an on/off output."""
    range: Range = Field(default_factory=list)
    """The lowest and the highest target. Without it, the channel's range is used. A loop on a
    result needs it."""
    output_range: Range | None = None
    """The part of the output's range that the loop may use. Make both ends safe, because a loose
    sensor can drive a valve or a pump to either end."""
    tolerance: NotNegative = 0.0
    """A value this near to the target counts as on target. It is in the target's unit. With no
    tolerance given, it is twice the channel's accuracy, or else 0.2 % of `range`."""
    tolerance_percent: NotNegative = 0.0
    """The tolerance as a percentage of the target. The larger of the two tolerances is used."""
    gains: LoopGains | None = None
    """The controller's gains, which a step test can find. A loop without gains takes no target."""
    hold_s: float = Field(default=15.0, ge=0, le=300)
    """If the reading is bad, the output stays as it is for this long. Then the rig trips, and the
    output goes to its safe value. A pump keeps running."""
    response_s: Positive | None = None
    """If the reading has not responded to more heat within this time, its sensor counts as loose.
    Without it, the time is 120 s, or twice the integral time if that is longer."""
    step_s: float = Field(default=600.0, ge=30, le=7200)
    """How long a step test watches the response."""

    _unit: str = PrivateAttr("")
    _shares: Mapping[str, float] = PrivateAttr({})
    _inputs: Sequence[str] = PrivateAttr(())

    @classmethod
    def built_in(
        cls, result: Column, shares: Mapping[str, float], inputs: Sequence[str], **keys: Any
    ) -> Self:
        """Return a loop that a kind offers. `shares` and `inputs` become those properties."""
        loop = cls(result=result.name, output=next(iter(shares)), **keys)
        loop._unit, loop._shares, loop._inputs = result.unit, shares, inputs
        return loop

    @property
    def unit(self) -> str:
        """The unit of the target."""
        return self._unit

    @property
    def is_built_in(self) -> bool:
        """Whether the kind offers it, and so guides it with its own balance."""
        return bool(self._shares)

    @property
    def shares(self) -> Mapping[str, float]:
        """The outputs that it moves, each with its share of their sum. Most loops have one."""
        return self._shares or {self.output: 1.0}

    @property
    def inputs(self) -> Sequence[str]:
        """The channels that must all be read again before the loop has a new reading."""
        return self._inputs

    def tolerance_at(self, target: float) -> float:
        """Return how far from this target still counts as on target."""
        return max(self.tolerance, self.tolerance_percent / 100 * abs(target))

    def completed(self, rig: "Rig") -> Self:
        """Return a copy with the unit, the inputs and the defaults that follow from the rig."""
        section, channels = rig.test_section, rig.installed_channels
        unit, ends, accuracy, inputs = "", self.range, 0.0, []
        if channel := channels.get(self.channel):
            unit, ends, accuracy = channel.unit, self.range or channel.range, channel.accuracy
            inputs = [self.channel]
        elif column := section.result(self.result):
            unit = column.unit
            for name in dict.fromkeys(use.channel for use in section.uses()):
                affected = section.results_from(name)
                if name in channels and (affected is None or self.result in affected):
                    inputs.append(name)
        usual = 2 * accuracy or (_USUAL_TOLERANCE * (ends[1] - ends[0]) if ends else 0.0)
        loop = self.model_copy(update={"range": ends, "tolerance": self.tolerance or usual})
        loop._unit, loop._inputs = unit, inputs
        return loop


def with_loops(rig: "Rig") -> "Rig":
    """Return the rig with its own loops completed, and with those that its kind offers."""
    loops = {}
    with suppress(KeyError):  # a channel's name is wrong, and the checks will say so
        offered = rig.test_section.offered_loops(rig)
        loops = {name: loop for name, loop in offered.items() if name not in rig.outputs}
    for name, own in rig.loops.items():
        if name in loops and not own.model_fields_set & _WHAT_IS_HELD:
            changed = {key: getattr(own, key) for key in own.model_fields_set}
            loops[name] = loops[name].model_copy(update=changed)
        else:
            loops[name] = own.completed(rig)
    return rig.model_copy(update={"loops": loops}) if loops else rig


def loop_problems(rig: "Rig") -> Iterator[str]:
    """Yield what the loops contradict in the other tables. Each problem starts with its key."""
    for name, loop in rig.loops.items():
        key = f"loops.{name}"
        if name in rig.outputs:
            yield f"{key}: an output has the same name, so a set-point could mean either"
        if not loop.model_fields_set & _WHAT_IS_HELD:
            # This raises if another table's fault is the reason why the loop is not offered.
            if name not in rig.test_section.offered_loops(rig):
                yield f"{key}: is not built into this rig, so it needs a channel and an output"
            continue
        if not loop.is_built_in:
            yield from _of_what_is_held(key, loop, rig)
        if loop.output not in rig.outputs:
            hint = suggest(loop.output, rig.outputs)
            yield f"{key}.output: there is no output {loop.output!r}; {hint}"
        elif rig.outputs[loop.output].on_off:
            yield f"{key}.output: {loop.output} is only on or off, and a loop needs a range"
        elif loop.output_range:
            low, high = reach_of(rig, loop)
            if loop.output_range[0] < low or loop.output_range[1] > high:
                yield f"{key}.output_range: must lie within {low:g} to {high:g}"


def _of_what_is_held(key: str, loop: Loop, rig: "Rig") -> Iterator[str]:
    section, channels = rig.test_section, rig.installed_channels
    if bool(loop.channel) == bool(loop.result):
        yield f"{key}: needs a channel or a result, and only one of them"
    elif loop.result:
        column = section.result(loop.result)
        if column is None:
            hint = suggest(loop.result, [each.name for each in section.COLUMNS])
            yield f"{key}.result: there is no result {loop.result!r}; {hint}"
        elif column in section.FROM_ENTRIES:
            yield f"{key}.result: {loop.result} has no value until a point has been logged"
        if not loop.range:
            yield f"{key}.{_NO_RANGE}"
    elif loop.channel not in channels:
        hint = suggest(loop.channel, channels)
        yield f"{key}.channel: there is no channel {loop.channel!r}; {hint}"
    else:
        low, high = channels[loop.channel].range
        if loop.range == [low, high] and not channels[loop.channel].has_range:
            yield f"{key}.{_NO_RANGE}"
        if loop.range and (loop.range[0] < low or loop.range[1] > high):
            yield f"{key}.range: must lie within that of {loop.channel}, {low:g} to {high:g}"
        if loop.section:
            yield f"{key}.section: goes with a result, and not with a channel"


def reach_of(rig: "Rig", loop: Loop) -> tuple[float, float]:
    """Return the least and the most that a loop's outputs can give together."""
    ends = [(rig.outputs[name].range, share) for name, share in loop.shares.items()]
    least = max(low / share for (low, _), share in ends)
    return least, min(high / share for (_, high), share in ends)


def target_problem(rig: "Rig", name: str, target: float, *, is_tuned: bool = False) -> str | None:
    """Return why a loop cannot take this target, or None if it can."""
    loop = rig.loops[name]
    low, high = loop.range
    if not low <= target <= high:
        return f"the range of {name} is {low:g} to {high:g} {loop.unit}".rstrip()
    if not (loop.gains or loop.is_built_in or is_tuned):
        how = advice(f"--tune {name}", window="press Tune")
        return f"{name} has no gains yet. Find them with a step test: {how}"
    return None
