"""The scan loop: read, guard, store, judge, reduce, log."""

import math
import queue
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from typing import NamedTuple

import numpy as np

from rig._arrays import Array, value_or_none
from rig._errors import RigError
from rig._pipeline import Pipeline
from rig._records import Snapshot, Span
from rig.control._journal import Journal
from rig.control._messages import Command
from rig.control._outputs import Outputs
from rig.control._safety import Interlocks
from rig.control._schedule import Schedule, Tick
from rig.control._station import Station
from rig.reduction._results import Results
from rig.session._writer import SessionWriter
from rig.steady._detector import Detector, Verdicts
from rig.steady._plateau import Plateaus

_WAKE_EVERY = 0.05  # s; how soon a stop or an instrument's answer is noticed between scans


class _Latest(NamedTuple):
    elapsed: float
    values: Array
    faults: dict[str, str]
    verdicts: Verdicts
    results: Results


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
        rig = pipeline.rig
        self._pipeline = pipeline
        self._station = station
        self._schedule = schedule
        self._session = session
        self._journal = journal
        names = pipeline.calibrator.names
        self.outputs = Outputs(rig, station, journal, self._condition_changed)
        self._interlocks = Interlocks(rig, names)
        self._gated = [names.index(name) for name in rig.steady.channels]
        self._detector = Detector(rig.steady, rig.scan_interval_s)
        self._plateaus = Plateaus(rig.steady)
        self._restart_window = False
        self._window: deque[tuple[float, Array]] = deque()
        self._commands: queue.SimpleQueue[tuple[Command, Future[str]]] = queue.SimpleQueue()
        self._failed: set[str] = set()
        self._latest: _Latest | None = None
        self._stop_reason: str | None = None
        self.points = 0

    def run(
        self,
        interrupted: Callable[[], str | None],
        duration: float = math.inf,
        points: float = math.inf,
    ) -> str:
        """Scan until there is a reason to stop, and return it. The caller makes the rig safe."""
        while True:
            self._obey(min(self._schedule.until_due(), _WAKE_EVERY))
            self.outputs.collect()
            if reason := self._stop_reason or interrupted():
                return reason
            if self._schedule.until_due() <= 0:
                self._scan(self._schedule.tick())
                if self.points >= points:
                    return f"{self.points} point(s) logged"
                if self._journal.elapsed >= duration:
                    return f"{duration:g} s have passed"

    def submit(self, command: Command) -> Future[str]:
        reply: Future[str] = Future()
        self._commands.put((command, reply))
        return reply

    def snapshot(self) -> Snapshot | None:
        if (latest := self._latest) is None:
            return None
        failures = [f"{name}: {cause}" for name, cause in self._station.failures.items()]
        return Snapshot(
            elapsed=latest.elapsed,
            values=[value_or_none(value) for value in latest.values],
            faults=latest.faults,
            steadiness=latest.verdicts.describe(0),
            sections=latest.results.sections(0),
            setpoints=self.outputs.setpoints(),
            alarms=[*self.outputs.alarms(), *failures],
        )

    def _scan(self, tick: Tick) -> None:
        journal, calibrator = self._journal, self._pipeline.calibrator
        signals, raw_statuses = self._station.scan(self._schedule.patience)
        self._schedule.scanned()
        values, statuses = calibrator.apply(signals[None], raw_statuses[None])
        faults = calibrator.faults(statuses[0])
        journal.elapsed = tick.elapsed
        hazard = self._interlocks.hazard(values[0], faults, self._station.failures)
        # Set-points sent before this scan are in it, so they are recorded ahead of it.
        self.outputs.collect()
        self.outputs.guard(hazard, tick.elapsed)
        self._note_gaps(tick)
        self._session.add_scan(journal.scans, tick.elapsed, tick.utc, signals, raw_statuses)
        journal.scans += 1

        self._window.append((tick.elapsed, values[0]))
        while tick.elapsed - self._window[0][0] > self._pipeline.rig.steady.window_s + 1e-6:
            self._window.popleft()
        restarts, self._restart_window = [0] if self._restart_window else [], False
        verdicts = self._detector.feed(np.array([tick.elapsed]), values[:, self._gated], restarts)
        results = self._pipeline.reduce(values)
        self._latest = _Latest(tick.elapsed, values[0], faults, verdicts, results)
        steady = bool(verdicts.steady[0]) and self.outputs.trip is None
        if self._plateaus.is_new(steady, verdicts.mean[0]):
            self._log_point(steady=True, automatic=True)

    def _note_gaps(self, tick: Tick) -> None:
        failures = self._station.failures
        if tick.missed:
            self._journal.note("gap", f"{tick.missed} scan(s) missed: the PC was busy")
        for name in sorted(failures.keys() - self._failed):
            self._journal.note("gap", f"Lost {name}: {failures[name]}", instrument=name)
        for name in sorted(self._failed - failures.keys()):
            self._journal.note("instrument", f"{name} answers again", instrument=name)
        self._failed = set(failures)

    def _condition_changed(self) -> None:
        self._restart_window = True
        self._plateaus.forget()

    def _log_point(self, *, steady: bool, automatic: bool) -> str:
        span = Span(
            number=self.points + 1,
            first_scan=self._journal.scans - len(self._window),
            last_scan=self._journal.scans - 1,
            steady=steady,
            automatic=automatic,
        )
        elapsed, values = map(np.array, zip(*self._window, strict=True))
        self._session.add_point(self._pipeline.point(span, elapsed, values))
        self.points += 1
        text = f"Logged point {span.number}{'' if span.steady else ', not steady'}"
        self._journal.note("point", text, number=span.number)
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
            case "log_point" if self._latest:
                steady = bool(self._latest.verdicts.steady[0])
                reply.set_result(self._log_point(steady=steady, automatic=False))
            case "log_point":
                reply.set_exception(RigError("There is no scan to log yet"))
            case "stop":
                self._stop_reason = "the operator stopped it"
                reply.set_result("Stopping")
