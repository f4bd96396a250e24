"""Conventions that SCPI instruments share."""

from drivers._instrument import InstrumentError
from drivers._reading import Reading, Status
from drivers.links._visa import VisaLink

_OVERLOAD = 9e37  # sent as 9.9E+37, with either sign


def parse_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InstrumentError(f"expected a number, got {text[:40]!r}") from None


def parse_reading(text: str, scale: float = 1, on_overload: Status = Status.OVER_RANGE) -> Reading:
    value = parse_number(text)
    return Reading.bad(on_overload) if abs(value) >= _OVERLOAD else Reading.of(value * scale)


def check_error_queue(link: VisaLink, doing: str) -> None:
    reply = link.query("SYST:ERR?")
    if parse_number(reply.partition(",")[0]) != 0:
        raise InstrumentError(f"refused {doing}: {reply}")
