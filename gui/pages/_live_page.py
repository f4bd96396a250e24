"""A running rig."""

from functools import partial

from PySide6.QtCore import QTimer, Signal

from gui.common import CAUTION, GOOD, NEUTRAL, Badge, HeaterOffButton, WindowSettings, icon_button
from gui.pages._rig_page import RigPage
from gui.panels import AutopilotPanel
from rig.core import EventKind, Snapshot
from rig.engine.sentinel import switch_heater_off
from rig.session import ending_alarm
from rig.session.client import Command
from rig.views import ChecklistStep, LiveRun, Update, mark_seen, tick

_POLL_MS = 250
_REPLY_SHOWN_MS = 8000


class LivePage(RigPage):
    """The page of a running rig. It polls the engine, and sends the operator's commands."""

    ended = Signal(str)
    """The run has ended. It carries an alarm, or an empty text after a safe stop."""

    def __init__(self, run: LiveRun, settings: WindowSettings | None = None) -> None:
        super().__init__(run.layout, run.history, run.result_scans, settings, live=True)
        self._run = run
        self.is_running_on = False
        """Whether the run is stopping, and waits only for its pump to carry the heat away."""
        self.autopilot = AutopilotPanel(self.path)
        self._autopilot_tab = self.add_view(self.autopilot, "Autopilot", scrolls=True, at=2)
        self.piloted = Badge()
        self.header.insertWidget(2, self.piloted)

        self.setpoints.requested.connect(
            lambda name, value: self._send(Command(action="set", output=name, value=value))
        )
        self.setpoints.tune_wanted.connect(
            lambda name: self._send(Command(action="learn", output=name))
        )
        self.setpoints.mistyped.connect(self._refused)
        self.setpoints.told.connect(self._refused)  # it stays up, since it may come unasked
        self.checklist.ticked.connect(self._tick)
        self.alarms.acknowledge.clicked.connect(self._acknowledge_all)
        self._reply_timer = QTimer(self, singleShot=True, interval=_REPLY_SHOWN_MS)
        self._reply_timer.timeout.connect(self.reply.hide)
        # The fields come last, so that a reply or an alarm never moves one from under the mouse.
        self.notices = Badge(wrap=True)
        self.side.insertWidget(1, self.notices)
        self.side.insertWidget(2, self.reply)
        self.reply.hide()

        self.log_point = icon_button("Log a point now", "map-marker-plus")
        self.log_point.clicked.connect(lambda: self._send(Command(action="log_point")))
        self.stop_run = icon_button("Stop the run…", "stop")
        self.heater_off = HeaterOffButton()
        self.heater_off.clicked.connect(self.switch_heater_off)
        self.acknowledge = icon_button("Acknowledge the trip", "bell-check")
        self.acknowledge.clicked.connect(lambda: self._send(Command(action="acknowledge")))
        self.sensors_back = icon_button("The sensors are back", "thermometer-check")
        self.sensors_back.clicked.connect(lambda: self._send(Command(action="sensors_back")))
        self.header.addWidget(self.sensors_back)
        for button in (self.acknowledge, self.log_point, self.stop_run, self.heater_off):
            self.header.addWidget(button)

        self.show_snapshot(None)
        self._poll_timer = QTimer(self, singleShot=True)
        self._poll_timer.timeout.connect(self._poll)
        self._poll()

    def stop(self) -> None:
        """Ask the engine to end the run."""
        self._send(Command(action="stop"))

    def switch_heater_off(self) -> None:
        def failed(problem: str) -> None:
            self._refused(f"THE HEATER MAY STILL BE ON. {problem}")

        self._background.run(partial(switch_heater_off, self.path), self._accepted, failed)

    def show_snapshot(self, snapshot: Snapshot | None) -> None:
        super().show_snapshot(snapshot)
        self.is_running_on = bool(snapshot and snapshot.run_on_s is not None)
        self.stop_run.setText("Stop the pump now…" if self.is_running_on else "Stop the run…")
        notices = [f"{notice}." for notice in snapshot.notices] if snapshot else []
        self.notices.show_state("\n".join(notices), CAUTION)
        self.sensors_back.setVisible(bool(snapshot and snapshot.sensors_out))
        is_tripped = bool(snapshot and snapshot.tripped)
        if is_tripped and self.acknowledge.isHidden() and self._reply_timer.isActive():
            self.reply.hide()  # the trip has undone what was accepted just before it
        self.acknowledge.setVisible(is_tripped)
        self.autopilot.show_snapshot(snapshot)
        if snapshot and not snapshot.autopilot and self.plots.isTabVisible(self._autopilot_tab):
            self.plots.setTabVisible(self._autopilot_tab, False)
        mode = snapshot.autopilot.mode if snapshot and snapshot.autopilot else "manual"
        self.piloted.show_state("" if mode == "manual" else f"AUTOPILOT {mode}", GOOD)

    def release(self) -> None:
        self._poll_timer.stop()
        self._run.worker.close()  # first, or the page would wait for it to load CoolProp
        self.autopilot.release()
        super().release()
        self._run.close()

    def _poll(self) -> None:
        self._background.run(self._run.poll, self._update, self._lost)

    def _update(self, update: Update) -> None:
        if update.ended:
            self.ended.emit(ending_alarm([*self.events.values(), *update.events.values()]) or "")
            return
        self._poll_timer.start(0 if update.is_behind else _POLL_MS)
        self.show_snapshot(update.snapshot)
        self.show_outlook(update.outlook)
        if update.problem:
            self._lost(update.problem)
        self._run.history.extend(update.elapsed, update.values)
        self.trends.refresh()
        self.trends.mark_steady(update.steady_spans)
        self.add_events(update.events)
        self.results.add_points(update.points)

    def _lost(self, problem: str) -> None:
        """Blank the values under an alarm, and go on polling."""
        self.show_snapshot(None)
        self.show_outlook(None)
        self.show_alarms([f"{problem}. The heater may be unguarded: check the rig."])
        self._poll_timer.start(_POLL_MS)

    def _tick(self, step: ChecklistStep, done: bool) -> None:
        def failed(problem: str) -> None:
            self.checklist.show_events(self.events.values())
            self._refused(problem)

        self._background.run(partial(tick, self.path, step, done), lambda _: None, failed)

    def _acknowledge_all(self) -> None:
        """Mark the other alarms as seen, and ask the engine to acknowledge a trip."""
        kinds = {alarm.event.kind for alarm in self.alarms.waiting}
        if kinds - {EventKind.TRIP}:
            work = partial(mark_seen, self.path, max(self.events))
            self._background.run(work, lambda _: None, self._refused)
        if EventKind.TRIP in kinds:
            self._send(Command(action="acknowledge"))

    def _send(self, command: Command) -> None:
        self._background.run(partial(self._run.command, command), self._accepted, self._refused)

    def _accepted(self, text: str) -> None:
        self.reply.show_state(text, NEUTRAL)
        self._reply_timer.start()

    def _refused(self, problem: str) -> None:
        super()._refused(problem)
        self._reply_timer.stop()
