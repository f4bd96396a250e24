"""Taking a running rig through a calibration procedure, off the window's thread."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from gui.common import Background
from rig.calibrate import ProcedureProgress
from rig.views import RunningProcedure

_POLL_MS = 300


class ProcedureLeader(QObject):
    """Advances one procedure at a time, until it ends or needs the operator."""

    advancing = Signal()
    progressed = Signal(str)
    """The procedure says what it is waiting for."""
    finished = Signal(object, str)
    """The procedure is complete. The arguments are its draft and its last words."""
    ended_early = Signal(object, str)
    """The arguments are the draft so far and the reason."""
    failed_to_stop = Signal(str)

    def __init__(self, background: Background, parent: QObject) -> None:
        super().__init__(parent)
        self._background = background
        self.live: RunningProcedure | None = None
        self.wants = ""
        """What the procedure waits for. It is empty while a step is being worked on."""
        self._timer = QTimer(self, singleShot=True, interval=_POLL_MS)
        self._timer.timeout.connect(self.advance)

    @property
    def waits_for_operator(self) -> bool:
        return self.live is not None and self.wants in ("go-ahead", "reference")

    def lead(self, live: RunningProcedure) -> None:
        self.live = live
        self.advance()

    def advance(self, answer: str | None = None) -> None:
        self.wants = ""
        self.advancing.emit()
        if live := self.live:
            take = partial(self._take_progress, live)
            self._background.run(partial(live.advance, answer), take, self._interrupt)

    def stop(self) -> None:
        self._timer.stop()
        if live := self.live:
            self.live = None
            text = "Stopped. The points so far are kept."
            self._background.run(
                live.stop,
                lambda _: self.ended_early.emit(live.draft, text),
                self.failed_to_stop.emit,
            )

    def abandon(self) -> None:
        """Stop the procedure because its window is closing, so no review follows."""
        self._timer.stop()
        if self.live:
            self._background.run(self.live.stop, lambda _: None, self.failed_to_stop.emit)

    def _take_progress(self, live: RunningProcedure, progress: ProcedureProgress) -> None:
        if live is not self.live:
            return
        self.wants = progress.wants
        if progress.wants == "nothing more":
            self.live = None
            self.finished.emit(live.draft, progress.text)
            return
        self.progressed.emit(progress.text)
        if progress.wants == "time":
            self._timer.start()

    def _interrupt(self, problem: str) -> None:
        if live := self.live:
            self.live = None
            self.ended_early.emit(live.draft, problem)
