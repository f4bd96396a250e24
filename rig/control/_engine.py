"""The scan loop: read, guard, store, analyse, and obey commands in between."""

import math
import queue
from collections.abc import Callable
from concurrent.futures import Future

from rig._errors import RigError
from rig._pipeline import Pipeline
from rig._records import Point, Snapshot
from rig.control._analysis import Analysis, Scan
from rig.control._journal import Journal
from rig.control._messages import Command
from rig.control._outputs import Outputs
from rig.control._safety import Interlocks
from rig.control._schedule import Schedule, Tick
from rig.control._station import Station
from rig.session._writer import SessionWriter

_WAKE_EVERY = 0.05  # s; how soon a stop or an instrument's answer is noticed between scans


class Engine:
    """`submit` and `snapshot` may be called from any thread; the rest belongs to the loop's."""

    def __init__(
        self,
        pipeline: Pipeline,
        station: Station,
        schedule: Schedule,
        session: SessionWriter,
        journal: Journal,
    ) -> None:
        self._calibrator = pipeline.calibrator
        self._station = station
        self._schedule = schedule
        self._session = session
        self._journal = journal
        self._analysis = Analysis(pipeline)
        self._interlocks = Interlocks(pipeline.rig, pipeline.calibrator.names)
        self.outputs = Outputs(pipeline.rig, station, journal)
        self._commands: queue.SimpleQueue[tuple[Command, Future[str]]] = queue.SimpleQueue()
        self._failed: set[str] = set()
        self._stop_reason: str | None = None

    def run(
        self,
        interrupted: Callable[[], str | None],
        duration: float = math.inf,
        points: float = math.inf,
    ) -> str:
        """Scan until there is a reason to stop, and return it. The caller makes the rig safe."""
        while not (reason := self._stop_reason or interrupted()):
            self._obey(min(self._schedule.until_due(), _WAKE_EVERY))
            self.outputs.collect()
            if self._schedule.until_due() > 0:
                continue
            self._scan(self._schedule.tick())
            out_of_time = self._journal.elapsed >= duration
            if out_of_time or len(self._analysis.waiting) >= self._schedule.batch:
                self._analyse()
            if self._analysis.points >= points:
                return f"{self._analysis.points} point(s) logged"
            if points < math.inf and self.outputs.trip and not self.outputs.maybe_hot:
                return "no point can be logged with the heater cut"
            if out_of_time:
                return f"{duration:g} s have passed"
        return reason

    def submit(self, command: Command) -> Future[str]:
        reply: Future[str] = Future()
        self._commands.put((command, reply))
        return reply

    def snapshot(self) -> Snapshot | None:
        failures = [f"{name}: {cause}" for name, cause in self._station.failures.items()]
        return self._analysis.snapshot(self.outputs.setpoints(), self.outputs.alarms() + failures)

    def _scan(self, tick: Tick) -> None:
        journal = self._journal
        signals, raw_statuses = self._station.scan(self._schedule.patience)
        self._schedule.scanned()
        journal.elapsed = tick.elapsed
        values, statuses = self._calibrator.apply(signals[None], raw_statuses[None])
        faults = self._calibrator.faults(statuses[0])
        self.outputs.collect()  # what was sent before this scan is recorded ahead of it
        hazard = self._interlocks.hazard(values[0], faults, self._station.failures)
        self.outputs.guard(hazard, tick.elapsed)
        self._note_gaps(tick)
        self._session.add_scan(journal.scans, tick.elapsed, tick.utc, signals, raw_statuses)
        may_log, new_condition = self.outputs.trip is None, self.outputs.take_change()
        scan = Scan(journal.scans, tick.elapsed, values[0], faults, may_log, new_condition)
        self._analysis.waiting.append(scan)
        journal.scans += 1

    def _note_gaps(self, tick: Tick) -> None:
        failures = self._station.failures
        if tick.missed:
            self._journal.note("gap", f"{tick.missed} scan(s) missed: the PC was busy or asleep")
        for name in sorted(failures.keys() - self._failed):
            self._journal.note("gap", f"Lost {name}: {failures[name]}", instrument=name)
        for name in sorted(self._failed - failures.keys()):
            self._journal.note("instrument", f"{name} answers again", instrument=name)
        self._failed = set(failures)

    def _analyse(self) -> None:
        for point in self._analysis.catch_up():
            self._log(point)

    def _log(self, point: Point) -> str:
        self._session.add_point(point)
        text = f"Logged point {point.span.number}{'' if point.span.steady else ', not steady'}"
        self._journal.note("point", text, number=point.span.number)
        return text

    def _obey(self, timeout: float) -> None:
        try:
            command, reply = self._commands.get(timeout=max(timeout, 0))
        except queue.Empty:
            return
        match command.action:
            case "set":
                self.outputs.request(command.output, command.value, reply)
            case "heater_off":
                self.outputs.heaters_off()
                self._journal.note("command", "Heater off, by the operator")
                reply.set_result("Switching the heater off")
            case "log_point":
                self._analyse()
                if point := self._analysis.point_on_demand():
                    reply.set_result(self._log(point))
                else:
                    reply.set_exception(RigError("There is no scan to log yet"))
            case "stop":
                self._stop_reason = "the operator stopped it"
                reply.set_result("Stopping")
