"""Set-points on their way to the instruments, and the guard on the heater."""

from collections.abc import Mapping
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
    confirmed: Future[float | None]
    reply: Future[str] | None


class Outputs:
    def __init__(self, rig: Rig, station: Station, journal: Journal) -> None:
        self._rig = rig
        self._station = station
        self._journal = journal
        self._changed = False
        self._heaters = rig.outputs_with("heater")
        self._changes: list[_Change] = []
        self._recorded: dict[str, float | None] = {}
        self._waiting: dict[str, float] = {}
        self._last_refusal = ""
        self._hazard: str | None = "no scan has been taken yet"
        self.maybe_hot: set[str] = set()
        """The heaters that are not confirmed off."""
        self.trip: str | None = None
        """Why the heater was cut. It stands until the operator sets the heater again."""

    def setpoints(self) -> dict[str, float | None]:
        outputs = self._rig.outputs
        return {name: self._station.setpoint(out.instrument) for name, out in outputs.items()}

    def alarms(self) -> list[str]:
        if self.trip is None:
            return []
        if self.maybe_hot:
            return [f"THE HEATER MAY STILL BE ON. It is being cut: {self.trip}"]
        return [f"The heater was cut, and stays off until it is set again: {self.trip}"]

    def take_change(self) -> bool:
        """Whether any set-point has changed since the last call."""
        changed, self._changed = self._changed, False
        return changed

    def start(self, setpoints: Mapping[str, float]) -> None:
        """Baths and pump now; heat once they have confirmed and every interlock allows it."""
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
        if name in self._heaters and (heats or not self.maybe_hot):
            self.trip = None
        if heats:
            self.maybe_hot.add(name)
        self._send(name, value, reply)

    def heaters_off(self) -> None:
        self._waiting.clear()
        for name in self._heaters:
            self._send(name, 0, None)

    def guard(self, hazard: str | None, elapsed: float) -> None:
        """Call for every scan, before anything slow."""
        self._hazard = hazard
        if self.maybe_hot and (cause := self.trip or hazard):
            self._cut(cause)
        elif self._waiting and hazard is None and not self._changes:
            for name, value in list(self._waiting.items()):
                self.request(name, value)
        elif self._waiting and hazard and elapsed > _START_UP_WAIT:
            self._cut(f"it could not start, because {hazard}")
        self._notice_panel_changes()

    def collect(self) -> None:
        """Record what the instruments have answered."""
        for change in [change for change in self._changes if change.confirmed.done()]:
            self._changes.remove(change)
            name = change.output
            if error := change.confirmed.exception():
                text = f"Could not set {name} to {self._amount(name, change.value)}: {error}"
                if name in self._heaters:
                    self.maybe_hot.add(name)
                if (name in self._heaters or self._waiting) and self.trip is None:
                    self._cut(text)
                self._refuse(text, change.reply)
                continue
            if change.value == 0 and not self._pending(name):
                self.maybe_hot.discard(name)
            held = change.confirmed.result()
            text = f"Set {name} to {self._amount(name, held)}"
            self._record(name, held, text)
            if change.reply:
                change.reply.set_result(text)

    def _notice_panel_changes(self) -> None:
        """Also records how the instruments stood when the run began."""
        for name, held in self.setpoints().items():
            unknown = (
                self._pending(name) or self._rig.outputs[name].instrument in self._station.failures
            )
            if unknown or (name in self._recorded and self._recorded[name] == held):
                continue
            if held is None and name in self._recorded and (self.maybe_hot or self._waiting):
                self._cut(f"{name} has stopped")
            self._record(name, held, f"{name} is {self._amount(name, held)}, by its own report")

    def _record(self, name: str, held: float | None, text: str) -> None:
        changed = name not in self._recorded or self._recorded[name] != held
        self._recorded[name] = held
        self._changed |= changed
        self._journal.note("setpoint", text, output=name, value=held, changed=changed)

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
        for name in self.maybe_hot:
            if self._pending(name)[-1:] != [0]:
                self._send(name, 0, None)
        if self.trip is None:
            self.trip = cause
            self._journal.note("trip", f"Cutting the heater: {cause}")

    def _send(self, name: str, value: float, reply: Future[str] | None) -> None:
        confirmed = self._station.set(self._rig.outputs[name].instrument, value)
        self._changes.append(_Change(name, value, confirmed, reply))

    def _pending(self, name: str) -> list[float]:
        return [change.value for change in self._changes if change.output == name]

    def _amount(self, name: str, value: float | None) -> str:
        return "stopped" if value is None else f"{value:g} {self._rig.output_unit(name)}"
