"""Set-points on their way to the instruments, and the guard on the heater."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass

from rig._errors import RigError
from rig.control._journal import Journal
from rig.control._station import Station
from rig.definition._consistency import setpoint_problem
from rig.definition._rig import Rig

_START_UP_WAIT = 60.0  # s of rig time that a start-up heater waits for the flow to come


@dataclass
class _Change:
    output: str
    value: float
    previous: float | None
    sent: Future[None]
    reply: Future[str] | None


class Outputs:
    def __init__(
        self, rig: Rig, station: Station, journal: Journal, on_change: Callable[[], None]
    ) -> None:
        self._rig = rig
        self._station = station
        self._journal = journal
        self._on_change = on_change
        self._heaters = rig.outputs_with("heater")
        self._maybe_hot: set[str] = set()
        self._changes: list[_Change] = []
        self._last_refusal = ""
        self._waiting: dict[str, float] = {}
        self._hazard: str | None = "no scan has been taken yet"
        self.trip: str | None = None
        """Why the heater was cut. It stands until the operator sets the heater again."""

    def setpoints(self) -> dict[str, float | None]:
        outputs = self._rig.outputs
        return {name: self._station.setpoint(out.instrument) for name, out in outputs.items()}

    def alarms(self) -> list[str]:
        if self.trip is None:
            return []
        if self._maybe_hot:
            return [f"THE HEATER MAY STILL BE ON. It is being cut because {self.trip}"]
        return [f"The heater was cut, and stays off until it is set again: {self.trip}"]

    def start(self, setpoints: Mapping[str, float]) -> None:
        """Baths and pump now; heat once every interlock allows it."""
        for name, value in setpoints.items():
            if name in self._heaters and value > 0:
                self._waiting[name] = value
            else:
                self.request(name, value)

    def request(self, name: str, value: float, reply: Future[str] | None = None) -> None:
        self._waiting.pop(name, None)
        heats = name in self._heaters and value > 0
        if problem := setpoint_problem(self._rig, name, value) or (self._hazard if heats else None):
            self._refuse(f"Refused {name} = {value:g}: {problem}", reply)
            return
        if name in self._heaters and (heats or not self._maybe_hot):
            self.trip = None
        if heats:
            self._maybe_hot.add(name)
        self._send(name, value, reply)

    def heaters_off(self) -> None:
        self._waiting.clear()
        for name in self._heaters:
            self._send(name, 0, None)

    def guard(self, hazard: str | None, elapsed: float) -> None:
        """Call for every scan, before anything slow."""
        self._hazard = hazard
        if self._maybe_hot and (cause := self.trip or hazard):
            self._cut(cause)
        elif self._waiting and hazard is None:
            for name, value in list(self._waiting.items()):
                self.request(name, value)
        elif self._waiting and elapsed > _START_UP_WAIT:
            self._cut(f"it could not start, because {hazard}")

    def collect(self) -> None:
        """Record what the instruments have answered."""
        for change in [change for change in self._changes if change.sent.done()]:
            self._changes.remove(change)
            name, value = change.output, change.value
            wanted = f"{name} to {value:g} {self._rig.output_unit(name)}"
            if error := change.sent.exception():
                text = f"Could not set {wanted}: {error}"
                if name in self._heaters and self.trip is None:
                    self._cut(text)
                self._refuse(text, change.reply)
                continue
            if value == 0 and not any(later.output == name for later in self._changes):
                self._maybe_hot.discard(name)
            changed = change.previous is None or abs(change.previous - value) > 0.005
            if changed:
                self._on_change()
            self._journal.note(
                "setpoint", f"Set {wanted}", output=name, value=value, changed=changed
            )
            if change.reply:
                change.reply.set_result(f"Set {wanted}")

    def _refuse(self, text: str, reply: Future[str] | None) -> None:
        # A cut is tried again every scan, and one record of its failure is enough.
        if reply or text != self._last_refusal:
            self._journal.note("refused", text)
        self._last_refusal = text
        if reply:
            reply.set_exception(RigError(text))

    def _cut(self, cause: str) -> None:
        """Repeats itself, scan after scan, until every heater has confirmed."""
        self._waiting.clear()
        for name in self._maybe_hot:
            pending = [change.value for change in self._changes if change.output == name]
            if pending[-1:] != [0]:
                self._send(name, 0, None)
        if self.trip is None:
            self.trip = cause
            self._journal.note("trip", f"Cutting the heater: {cause}")

    def _send(self, name: str, value: float, reply: Future[str] | None) -> None:
        instrument = self._rig.outputs[name].instrument
        previous = self._station.setpoint(instrument)
        sent = self._station.set(instrument, value)
        self._changes.append(_Change(name, value, previous, sent, reply))
