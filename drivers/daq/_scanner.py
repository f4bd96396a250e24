"""What scanning multimeters share: their cards, and sweeps that are matched by channel."""

import logging
import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import ClassVar, Self

from pydantic import Field, PrivateAttr, model_validator

from drivers import Input, Instrument, InstrumentError, Reading, RefusedError
from drivers.daq._cards import Card, by_slot
from drivers.daq._functions import Function, function_of, greatest_readable, scale_of
from drivers.daq._measure import greatest_signal, smallest_range
from drivers.links import VisaLink, VisaSettings, check_error_queue, parse_number, parse_reading

_LOG = logging.getLogger("phaserig.instruments")
_SWEEP_ALLOWANCE = 2  # a sweep is given this many times what it should take
_LEAST_TIMEOUT_S = 10.0  # since no sweep has been timed on an instrument
_BITS_PER_READING = 200  # on a serial line, with its channel


class ScannerSettings(VisaSettings):
    """The rig file's keys that all scanners share."""

    slots: ClassVar[str]
    known_cards: ClassVar[tuple[Card, ...]]
    """The commonest comes first."""

    timeout_s: float = Field(5.0, gt=0, le=60)
    """The longest wait for a reply, which must be longer than a sweep of all channels. Without it,
    twice the time of a sweep is added to the default, and the wait is at least 10 s."""
    cards: dict[str, str] = Field(default_factory=dict)
    """The model of the card in each slot, such as `34901A` in slot `1`. PhaseRig checks your wiring
    against it."""

    _states_timeout: bool = PrivateAttr(False)

    def model_post_init(self, context: object) -> None:
        # It is noted now, because a later copy with changes counts those as stated.
        self._states_timeout = "timeout_s" in self.model_fields_set

    @model_validator(mode="after")
    def _has_known_cards(self) -> Self:
        models = [card.model for card in self.known_cards]
        for slot, model in self.cards.items():
            if slot not in list(self.slots):
                raise ValueError(f"cards: no slot {slot!r}; the slots are {', '.join(self.slots)}")
            if model not in models:
                raise ValueError(f"cards: unknown card {model!r}; write one of {', '.join(models)}")
        return self

    @abstractmethod
    def check_function(self, function: Function) -> None:
        """Raise ValueError if this model cannot measure in this way."""

    def check_input(self, source: Input) -> None:
        if not re.fullmatch(rf"[{self.slots}](?!00)[0-9]{{2}}", source.name):
            raise ValueError(f"{source.name!r} is not a slot and channel, like '101'")
        self.check_function(function_of(source))

    def timeout_for(self, functions: Sequence[Function]) -> float:
        """Return the seconds to wait for a sweep. Unless they are stated, its length decides."""
        if self._states_timeout:
            return self.timeout_s
        seconds = sum(function.seconds for function in functions)
        if self.address.upper().startswith("ASRL"):
            seconds += len(functions) * _BITS_PER_READING / self.baud
        return max(_LEAST_TIMEOUT_S, round(self.timeout_s + _SWEEP_ALLOWANCE * seconds, 1))

    def card_in(self, slot: str, inputs: Mapping[str, Input]) -> Card:
        """Return a slot's stated card, or else the commonest on which its inputs can work."""
        possible = [
            card for card in self.known_cards if card.model == self.cards.get(slot, card.model)
        ]
        return next((card for card in possible if not any(card.problems(inputs))), possible[0])

    def wiring_problems(self, inputs: Mapping[str, Input]) -> Iterator[tuple[str, str]]:
        for slot, in_slot in by_slot(inputs).items():
            yield from self.card_in(slot, in_slot).problems(in_slot)

    def wiring_doubts(self, inputs: Mapping[str, Input]) -> Iterator[tuple[str, str]]:
        usual = self.known_cards[0]
        for slot, in_slot in by_slot(inputs).items():
            card = self.card_in(slot, in_slot)
            if card != usual and slot not in self.cards:
                name, problem = next(usual.problems(in_slot))
                key = f'cards = {{ {slot} = "{card.model}" }}'
                yield name, f"{problem}. If the card is another, state it, like {key}"
        for name, source in inputs.items():
            needed, top = greatest_signal(source), greatest_readable(source)
            if needed and top and not smallest_range(needed, [top]):
                unit = source.signal
                yield name, f"it needs {needed:g} {unit}, but the scanner reads {top:g} at most"


class Scanner(Instrument):
    """A scanning multimeter. A subclass has the commands of its make."""

    reads_some_faster = True

    def __init__(self, settings: ScannerSettings, inputs: Sequence[Input]) -> None:
        self._settings = settings
        self._inputs = inputs
        self._channels = [int(source.name) for source in inputs]
        self._functions = [function_of(source) for source in inputs]
        self._scan_list: list[int] = []
        self._names_cards: bool | None = None
        """Whether it answers the query for a card. None until it has been asked."""
        timeout = settings.timeout_for(self._functions)
        self._link = VisaLink(settings.model_copy(update={"timeout_s": timeout}))

    @abstractmethod
    def _card_query(self, slot: str) -> str:
        """Return the query whose reply names the card in a slot."""

    @abstractmethod
    def _set_up_commands(self, channels: Mapping[Function, str]) -> Iterator[str]:
        """Yield the commands that give each channel list its function, and prepare for sweeps."""

    @abstractmethod
    def _list_command(self, channels: str) -> str:
        """Return the command that replaces the scan list, and keeps each channel's function."""

    @abstractmethod
    def _sweep_query(self, count: int) -> str:
        """Return the query that takes one sweep, as "value,channel,value,channel" and so on."""

    def set_up(self) -> None:
        self._check_cards()
        groups: dict[Function, list[int]] = {}
        for channel, function in zip(self._channels, self._functions, strict=True):
            groups.setdefault(function, []).append(channel)
        lists = {function: channel_list(channels) for function, channels in groups.items()}
        self._link.write(*self._set_up_commands(lists))
        self._scan_list = sorted(self._channels)
        self._link.write(self._list_command(channel_list(self._scan_list)))
        check_error_queue(self._link, "the set-up")

    def read(self) -> list[Reading]:
        return self.read_some(range(len(self._inputs)))

    def read_some(self, places: Sequence[int]) -> list[Reading]:
        wanted = sorted({self._channels[place] for place in places})
        if not wanted:
            return []
        query = self._sweep_query(len(wanted))
        if wanted != self._scan_list:
            query = f"{self._list_command(channel_list(wanted))};:{query}"
        self._scan_list = []  # it is unknown until the sweep has shown it
        values = _by_channel(self._link.query(query), wanted)
        self._scan_list = wanted
        return [
            parse_reading(
                values[self._channels[place]],
                scale_of(self._inputs[place]),
                self._functions[place].on_overload,
            )
            for place in places
        ]

    def close(self) -> None:
        self._link.close()

    def _check_cards(self) -> None:
        """Raise RefusedError if an input cannot work on the card that is really in its slot."""
        for slot, inputs in by_slot({source.name: source for source in self._inputs}).items():
            fields = [part.strip() for part in self._card_identity(slot).split(",")]
            for card in self._settings.known_cards:
                if card.model in fields[:2] and (found := [p for _, p in card.problems(inputs)]):
                    raise RefusedError(f"the card in slot {slot} does not fit: {found[0]}")

    def _card_identity(self, slot: str) -> str:
        """Return what it says of a slot's card, or nothing if this model ignores the query."""
        if self._names_cards is False:
            return ""
        try:
            identity = self._link.query(self._card_query(slot))
        except InstrumentError as error:
            if self._names_cards:
                raise
            self.open()  # which fails if it is the link that is at fault
            _LOG.warning("%s: its cards are not checked: %s", self._settings.table_name, error)
            self._names_cards = False
            return ""
        self._names_cards = True
        return identity


def _by_channel(sweep: str, wanted: Sequence[int]) -> dict[float, str]:
    """Return a sweep's values by the channel that came with each, never by their position."""
    fields = sweep.split(",")
    values = dict(zip(map(parse_number, fields[1::2]), fields[::2], strict=False))
    if absent := [channel for channel in wanted if channel not in values]:
        raise InstrumentError(f"the scan came back without channel {absent[0]}")
    if len(fields) != 2 * len(wanted):
        raise InstrumentError("the scan came back with channels that were not asked for")
    return values


def channel_list(channels: Iterable[int]) -> str:
    """Return a SCPI channel list, like (@101,102,105:110)."""
    parts: list[str] = []
    for _, pairs in groupby(enumerate(sorted(channels)), lambda pair: pair[1] - pair[0]):
        run = [str(channel) for _, channel in pairs]
        parts += [f"{run[0]}:{run[-1]}"] if len(run) > 2 else run
    return f"(@{','.join(parts)})"


def on_or_off(is_on: bool) -> str:
    """Return SCPI's word for a switch's position."""
    return "ON" if is_on else "OFF"
