"""The scan loop: read, guard, store, analyse, and obey commands in between.

Its thread waits for nothing but the next scan. The disk, the analysis and each instrument's line
have threads of their own.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from drivers import Status
from rig.core import Array, EventKind, Point, RigError, Snapshot, Statuses
from rig.engine._analysis import Scan
from rig.engine._analyst import Analyst
from rig.engine._calibration import Calibrated, LiveCalibration
from rig.engine._controls import SENSORS_OUT, Controls
from rig.engine._schedule import Schedule, Tick
from rig.engine._webhook import Webhook
from rig.engine.instruments import InstrumentSet
from rig.engine.loops import Sensing
from rig.engine.safety import FreezeWatch, Hazard, Interlocks, ScanFacts
from rig.pipeline import Pipeline
from rig.session import Journal, SessionWriter

_LONGEST_BLIND_SPELL = 5.0  # s
_WAKE_EVERY = 0.05  # s; how soon a stop or an instrument's answer is noticed between scans
_DISK_IS_SLOW = 5.0  # s for which a row has waited, from which there is an alarm
_DISK_HAS_HUNG = 30.0  # s, from which there is a trip
_SIMULATED_WRITE = 1.0  # real s for which a simulation waits for its disk
_SCANS_PER_PACE = 20  # between two looks at whether the rig is still settling
_LONGEST_CUT = 10.0  # s for which a stop scans on while a heater is not confirmed off


class Engine:
    """The scan loop of one run.

    Any thread may call `submit` and `snapshot`; the rest belongs to the loop's thread. `immerse`
    tells a simulation which bath the operator has put which sensors in.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        analyst: Analyst,
        instruments: InstrumentSet,
        schedule: Schedule,
        session: SessionWriter,
        journal: Journal,
        webhook: Webhook,
        immerse: Callable[[str, Sequence[str]], None] | None = None,
        sensing: Sensing | None = None,
    ) -> None:
        self._calibration = LiveCalibration(pipeline.rig)
        self._analyst = analyst
        self._instruments = instruments
        self._schedule = schedule
        self._session = session
        self._journal = journal
        self._webhook = webhook
        rig = pipeline.rig
        self._interval = rig.scan_interval_s
        self._interlocks = Interlocks(pipeline)
        self.warnings: Sequence[str] = ()
        """What clients are told for the whole of the run."""
        sensing = sensing or Sensing(pipeline, threaded=False)
        self.controls = controls = Controls(
            pipeline, sensing, instruments, journal, webhook.call, analyst.ask_for_point, immerse
        )
        self.guard, self.pilot, self.submit = controls.guard, controls.pilot, controls.submit
        if self.pilot:
            self.pilot.why_not_steady = analyst.why_not_steady
        self._outputs = controls.outputs
        steered_by = self.pilot.inputs if self.pilot else ()
        self._freeze_watch = FreezeWatch(rig, {*steered_by, *controls.loops.inputs})
        self._lost_instruments: set[str] = set()
        self._beyond_range: dict[str, float] = {}
        self._points = 0
        self._condition_began = 0
        """The number of the first scan since a set-point last changed."""

    @property
    def has_point(self) -> bool:
        return self._points > 0

    def run(
        self,
        interrupted: Callable[[], str | None],
        duration: float = math.inf,
        points: float = math.inf,
        until: Callable[[], str | None] = lambda: None,
    ) -> str:
        """Scan until there is a reason to stop, and return it. The caller makes the rig safe.

        `interrupted` is asked for such a reason all the time, and `until` after each scan.
        """

        def asked_to_stop() -> str | None:
            return "the operator stopped it" if self.controls.stops else interrupted()

        while not (reason := asked_to_stop()):
            if not self._step(asked_to_stop):
                continue
            if reason := until():
                return reason
            if self._points >= points:
                return f"{self._points} point(s) logged"
            heater_is_cut = self.guard.trip and not self._outputs.maybe_hot
            if points < math.inf and heater_is_cut:
                return "no point can be logged with the heater cut"
            if self._journal.elapsed >= duration:
                return f"{duration:g} s have passed"
        return reason

    def wind_down(self, cut_short: Callable[[], object]) -> None:
        """Scan on with the heat off, while a pump must run on."""
        safe_state, journal = self.controls.safe_state, self._journal
        give_up_at = journal.elapsed + _LONGEST_CUT

        def must_wait() -> bool:
            is_stuck_on = self._outputs.maybe_hot and journal.elapsed >= give_up_at
            return safe_state.run_on_left > 0 and not (is_stuck_on or cut_short())

        if not must_wait():
            return
        self.controls.wind_down()
        text = f"The pump runs on for {safe_state.run_on_left:.0f} s, to carry the stored heat away"
        journal.note(EventKind.COMMAND, f"{text}. Ctrl-C or another stop ends that now")
        while must_wait():
            self._step(cut_short)

    def pause(self, seconds: float) -> None:
        """Let time pass during the shutdown, and measure the heaters that a channel measures."""
        schedule = self._schedule
        schedule.pause(seconds)
        if not any(heater.power.channel for heater in self._outputs.heaters.values()):
            return
        self._journal.elapsed += seconds
        with suppress(Exception):  # whatever ended the run may fail again
            raw = self._instruments.scan(self._journal.elapsed, seconds, lockstep=schedule.lockstep)
            for heater in self._outputs.heaters.values():
                heater.power.take(self._facts(self._calibration.quick(*raw)), 0, 0)

    def finish(self) -> None:
        """Store the points that the analysis still has to find. Call it once the rig is safe."""
        self._calibration.close()
        self._analyst.catch_up()
        self._analyst.finish()
        self._log_points()

    def snapshot(self) -> Snapshot | None:
        """Return the state of the rig for a client, or None before the first scan is analysed."""
        controls = self.controls
        snapshot = self._analyst.snapshot(self._outputs.setpoints(), self._alarms())
        if not snapshot:
            return None
        live = {
            "autopilot": self.pilot.state if self.pilot else None,
            "loops": controls.loops.shown_with(snapshot.sections),
            "tripped": self.guard.trip is not None,
            "notices": self._notices(),
            "targets": self._outputs.targets(),
            "sensors_out": bool(controls.sensors_out),
            "is_starting_up": bool(controls.start_up.waiting),
            "may_be_heating": bool(self._outputs.maybe_hot),
            "beyond_range": self._beyond_range,
            "run_on_s": controls.safe_state.run_on_left if controls.is_stopping else None,
        }
        return snapshot.model_copy(update=live)

    def _alarms(self) -> list[str]:
        alarms = [*self.guard.alarms(), *self.controls.safe_state.unconfirmed.values()]
        alarms += [f"{name}: {cause}" for name, cause in self._instruments.failures.items()]
        alarms += filter(None, (heater.shortfall for heater in self._outputs.heaters.values()))
        if (waited := self._session.waiting_s) >= _DISK_IS_SLOW:
            alarms.append(f"The disk has taken no scan for {waited:.0f} s. They wait in memory")
        return alarms

    def _notices(self) -> list[str]:
        """Return what the operator should know, with the most pressing first."""
        controls, notices = self.controls, []
        if controls.is_stopping:
            notices.append(
                f"Stopping. The pump runs on for {controls.safe_state.run_on_left:.0f} s"
            )
        autopilot = self.pilot.state if self.pilot else None
        if autopilot and autopilot.interrupted:
            notices.append("The plan is interrupted, and waits until you resume it")
        if autopilot and autopilot.prompt:
            notices.append(autopilot.prompt)
        if waiting := controls.start_up.waiting:
            notices.append(f"Starting up. Still to come: {', '.join(waiting)}")
        notices += controls.loops.at_limits()
        lockout = self.guard.lockout
        if lockout and self._outputs.heaters and not self.guard.trip:
            notices.append(f"No heat while {lockout}")
        return [*notices, *self.warnings]

    def _step(self, abandon: Callable[[], object]) -> bool:
        """Attend to commands for a moment, take a scan if one is due, and return whether it was."""
        self._attend(min(self._schedule.until_due(), _WAKE_EVERY))
        if self._schedule.until_due() > 0 or not (scan := self._scan(abandon)):
            return False
        self._analyst.add(scan)
        # What depends on the analysis must happen at the same scan at any speed of a simulation.
        sets_pace = scan.number % _SCANS_PER_PACE == 0
        is_urgent = sets_pace or (self.pilot and self.pilot.awaits_point)
        if is_urgent or self._analyst.waiting >= self._schedule.batch:
            self._analyst.catch_up()
            self._log_points()
        if sets_pace:
            is_learning = self.pilot and self.pilot.state.mode == "learning"
            is_measuring = is_learning or self.controls.loops.is_tuning or self.controls.sensors_out
            is_settled = scan.may_log and self._analyst.is_quiet
            self._instruments.is_settling = not (is_settled or is_measuring)
        if self.pilot:
            self.pilot.scanned(scan.values)
        return True

    def _attend(self, timeout: float) -> None:
        self.controls.obey(timeout)
        self.controls.collect()
        self._log_points()

    def _scan(self, abandon: Callable[[], object]) -> Scan | None:
        """Read the instruments, guard the heater, store the scan, and move the outputs on."""
        journal, controls = self._journal, self.controls
        tick = self._schedule.tick()
        journal.elapsed = tick.elapsed
        if not (raw := self._read(abandon)):
            return None
        signals, statuses = raw
        statuses = self._freeze_watch.mark(
            tick.elapsed, signals, statuses, steered=controls.is_steered
        )
        controls.collect()  # what was sent before this scan is recorded ahead of it
        calibrated = self._calibrate(signals, statuses)
        facts = self._facts(calibrated)
        self._beyond_range = dict(facts.beyond_range)
        self.guard.judge(self._hazards(tick, facts))
        self._note_gaps(tick)
        scan = self._for_analysis(facts)
        if calibrated.is_late:
            scan = scan._replace(raw=(signals.copy(), statuses.copy()))
        self._store(tick, signals, statuses)
        controls.notice_trip()
        controls.loops.scanned(facts)
        controls.advance(tick.elapsed)
        for text in self._webhook.outcomes():
            journal.note(EventKind.WEBHOOK, text)
        return scan

    def _read(self, abandon: Callable[[], object]) -> tuple[Array, Statuses] | None:
        """Return a raw scan, or None if it was abandoned. What arrives early is guarded at once."""
        schedule, is_abandoned = self._schedule, False

        def meanwhile() -> bool:
            nonlocal is_abandoned
            self._attend(0)
            self._guard_early(*self._instruments.so_far())
            is_abandoned = bool(abandon())
            return is_abandoned

        raw = self._instruments.scan(
            self._journal.elapsed,
            schedule.scan_timeout,
            lockstep=schedule.lockstep,
            meanwhile=meanwhile,
        )
        schedule.scanned()
        return None if is_abandoned else raw

    def _calibrate(self, signals: Array, statuses: Statuses) -> Calibrated:
        """Return a whole scan. A limit that is passed does not wait for a fluid's properties."""
        calibration, is_simulated = self._calibration, self._schedule.lockstep
        if calibration.needs_fluid and not is_simulated:
            self._guard_early(signals, statuses)
        return calibration.whole(self._journal.elapsed, signals, statuses, may_wait=is_simulated)

    def _guard_early(self, signals: Array, statuses: Statuses) -> None:
        early = self._facts(self._calibration.quick(signals, statuses))
        self.guard.trip_on(self._in_rig(self._interlocks.early_hazards(early)))

    def _facts(self, scan: Calibrated) -> ScanFacts:
        return ScanFacts(
            self._journal.elapsed,
            scan.values,
            scan.statuses == Status.HELD,
            scan.faults,
            scan.beyond_range,
            self._instruments.failures,
            self._outputs.setpoints(),
        )

    def _hazards(self, tick: Tick, facts: ScanFacts) -> list[Hazard]:
        """Return everything that forbids heating in this scan."""
        hazards = [SENSORS_OUT] if self.controls.sensors_out else []
        hazards += self._in_rig(self._interlocks.hazards(facts))
        hazards += self._outputs.measure(facts)
        blind_spell = tick.missed * self._interval
        if tick.missed > 1 and blind_spell >= _LONGEST_BLIND_SPELL:
            hazards.append(Hazard("the PC", f"the PC was busy or asleep for {blind_spell:g} s"))
        return hazards + self._disk_hazards()

    def _in_rig(self, hazards: Iterable[Hazard]) -> list[Hazard]:
        """Leave out the sensors that are in a calibration bath: they say nothing about the rig."""
        return [hazard for hazard in hazards if hazard.source not in self.controls.sensors_out]

    def _disk_hazards(self) -> list[Hazard]:
        failure = self._session.failure
        if not failure and self._session.waiting_s >= _DISK_HAS_HUNG:
            failure = f"the disk has not answered for {_DISK_HAS_HUNG:g} s"
        text = f"the session cannot be written ({failure})"
        return [Hazard("the session", text, trips_when_cold=True)] if failure else []

    def _store(self, tick: Tick, signals: Array, statuses: Statuses) -> None:
        session = self._session
        session.add_scan(self._journal.scans, tick.elapsed, tick.utc, signals, statuses)
        self._journal.scans += 1
        if self._schedule.lockstep and session.waiting_s < _SIMULATED_WRITE:
            session.catch_up(_SIMULATED_WRITE)  # or a simulation would depend on the disk's speed
        self.guard.trip_on(self._disk_hazards())

    def _for_analysis(self, facts: ScanFacts) -> Scan:
        """Return the scan, with whether a point may end at it or reach back past it."""
        controls, number = self.controls, self._journal.scans
        is_moving = controls.start_up.waiting or self._outputs.targets() or controls.loops.is_busy
        is_idle = self.guard.trip or controls.sensors_out or controls.is_stopping
        may_log = not (is_moving or is_idle)
        new_condition = self._outputs.take_change() or bool(controls.sensors_out)
        if self.pilot:
            may_log &= self.pilot.may_log
            new_condition |= self.pilot.take_restart()
        new_condition |= controls.wants_new_window
        controls.wants_new_window = False
        if new_condition:
            self._condition_began = number
        faults = dict(facts.faults)
        scan = Scan(number, facts.elapsed, facts.values, facts.held, faults, may_log, new_condition)
        return scan._replace(accepted=self.pilot.accepted_scatter) if self.pilot else scan

    def _note_gaps(self, tick: Tick) -> None:
        """Record missed scans, and instruments that were lost or answer again."""
        failures = self._instruments.failures
        if tick.missed:
            self._journal.note(
                EventKind.GAP, f"{tick.missed} scan(s) missed: the PC was busy or asleep"
            )
        for name in sorted(failures.keys() - self._lost_instruments):
            self._journal.note(EventKind.GAP, f"Lost {name}: {failures[name]}", instrument=name)
        for name in sorted(self._lost_instruments - failures.keys()):
            self._journal.note(EventKind.INSTRUMENT, f"{name} answers again", instrument=name)
        self._lost_instruments = set(failures)

    def _log_points(self) -> None:
        """Store the points that the analysis has made, and answer whoever asked for one."""
        for points, reply, news in self._analyst.outcomes():
            for text in news:
                self._journal.note(EventKind.SENSORS, text)
            texts = [self._log(point) for point in points]
            if reply and texts:
                reply.set_result(texts[0])
            elif reply:
                reply.set_exception(RigError("There is no scan to log yet"))

    def _log(self, point: Point) -> str:
        """Store a point, and return a message that says so."""
        self._points += 1
        self._session.add_point(point)
        text = f"Logged point {point.span.number}{'' if point.span.steady else ', not steady'}"
        self._journal.note(EventKind.POINT, text, number=point.span.number)
        # A point that the analysis was late with may belong to a plan's earlier row.
        if self.pilot and point.span.last_scan >= self._condition_began:
            self.pilot.logged(point)
        return text
