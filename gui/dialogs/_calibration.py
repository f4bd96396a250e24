"""The calibration window: measure, then review and accept."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gui.common import CAUTION, GOOD, NEUTRAL, SIMULATED, Background, Badge, HeaterOffButton, Text
from gui.dialogs._calibration_leader import ProcedureLeader
from gui.dialogs._calibration_progress import CalibrationProgress, ReferenceCorrection
from gui.dialogs._calibration_records import CalibrationRecords
from gui.dialogs._calibration_review import CalibrationReview
from gui.dialogs._calibration_setup import CalibrationSetup
from gui.dialogs._question import read_asking
from rig.calibrate import (
    CalibrationProposals,
    Draft,
    SinglePhaseRun,
    adopt,
    correct_reference,
    draft_from_files,
    file_for,
    load_draft,
    make_plan,
    new_draft,
    procedure_for,
    rig_path,
    set_aside,
    stop_using_record,
    typed_points,
    use_record,
)
from rig.core import RigError, parse_number
from rig.rigfile import RigFile, load_rig, record_warnings
from rig.views import ProcedureReadings, RunningProcedure, Worker, review_draft, start_procedure

_REHEARSAL = (
    "REHEARSAL. These points are simulated, so their record stays out of a real rig's file."
)


class CalibrationWindow(QDialog):
    """The window that runs a calibration procedure and reviews its result.

    It is not modal, and it has a heater-off button of its own, since it can cover the rig's.
    """

    rig_changed = Signal()
    """The rig file's list of records has been changed."""

    def __init__(self, rig_file: RigFile, running: Path | None, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Calibrate – {rig_path(rig_file)}")
        self.resize(1180, 620)
        self._rig_file, self._running = rig_file, running
        self._background = Background(self)
        self._worker = Worker()
        self._draft: Draft | None = None
        self._reviews = 0
        """How many reviews were asked for, so that only the latest is shown."""
        self._listed: Draft | None = None
        """The running procedure's draft, as its table of points last showed it."""
        self._leader = leader = ProcedureLeader(self._background, self)
        leader.advancing.connect(self._offer)
        leader.progressed.connect(self._show_progress)
        leader.finished.connect(self._measured)
        leader.ended_early.connect(self._ended)
        leader.failed_to_stop.connect(self._complain)

        self.setup, self.review = CalibrationSetup(rig_file.rig), CalibrationReview()
        self.setup.procedure.currentIndexChanged.connect(self._offer)
        self.review.points_changed.connect(self._review)
        self.progress, self.records = CalibrationProgress(self._background), CalibrationRecords()
        self.records.use_wanted.connect(partial(self._change_list, use_record))
        self.records.stop_wanted.connect(partial(self._change_list, stop_using_record))
        self.records.show_records(rig_file)
        self.correction = correction = ReferenceCorrection()
        correction.wanted.connect(self._correct)
        for points in (self.progress.points, self.review.points):
            points.currentCellChanged.connect(lambda row, *_: correction.choose(row + 1))
        self._measuring = QStackedWidget()
        self._measuring.addWidget(self.setup)
        self._measuring.addWidget(self.progress)
        self.start = self._button("Start on the running rig", self._start)
        self.keep = QCheckBox("Keep the last set-points at the end")
        self.keep.setToolTip("Otherwise the pump and the baths go to their safe values.")
        self.resume = self._button("", self._resume)
        self.from_file = self._button("Take from sessions or tables…", self._choose_file)
        self.go_on = self._button("Continue", self._answer)
        self.stop = self._button("Stop", leader.stop)
        self.save = self._button("Save the record and use it", self._save)
        self.typed = QLineEdit(placeholderText="the reference")
        self.typed.returnPressed.connect(self._answer)
        self.operator = QLineEdit(placeholderText="your name, for the record")
        self.months = QLineEdit(f"{rig_file.rig.calibration_months:g}")
        self.months.setMaximumWidth(50)
        self.typed.setMaximumWidth(170)
        self.message, self.rehearsal = Badge(wrap=True), Badge(wrap=True)

        self.tabs = QTabWidget()
        self.tabs.addTab(
            _page(self._measuring, self.keep, self.start, self.resume, self.from_file), "1  Measure"
        )
        signing = Text("Operator"), self.operator, Text("Due again in [months]"), self.months
        self.tabs.addTab(_page(self.review, *signing, self.save), "2  Review")
        self.tabs.addTab(self.records, "Records and drift")
        column, dialogue = QVBoxLayout(self), QHBoxLayout()
        dialogue.addWidget(self.message, 1)
        for widget in (self.typed, self.go_on, self.stop):
            dialogue.addWidget(widget)
        self.heater_off = HeaterOffButton()
        if running:
            self.tabs.setCornerWidget(self.heater_off)
        column.addWidget(self.rehearsal)
        column.addWidget(self.tabs, 1)
        column.addWidget(correction)
        column.addLayout(dialogue)
        self._say("" if running else "No rig is running, so the points come from a file.")
        if warnings := record_warnings(rig_file.rig, simulated=True):
            self._complain(f"{warnings[0]}.")
        self._offer()

    def take_from(self, *paths: Path) -> None:
        """Take the chosen procedure's points from sessions or tables, and review them."""

        def read() -> tuple[Draft, list[str]]:
            return draft_from_files(paths, self._rig_file, plan)

        def done(outcome: tuple[Draft, list[str]]) -> None:
            draft, notes = outcome
            self._measured(draft, " ".join(notes))

        try:
            plan = make_plan(self._rig_file.rig, self.setup.request())
        except RigError as error:
            self._complain(str(error))
            return
        self._say(f"Reading {', '.join(path.name for path in paths)}…")
        read_asking(self, self._background, read, done, self._complain)

    def done(self, result: int) -> None:
        self.progress.follow(None)
        self._leader.abandon()
        # A step may be waiting for CoolProp to load, and the heater-off button must not.
        self._background.close(wait=False)
        self._worker.close()
        super().done(result)

    def _button(self, text: str, slot: object) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(slot)
        return button

    def _offer(self) -> None:
        """Show the controls that make sense now."""
        is_live = self._leader.live is not None
        unfinished = None
        try:
            unfinished = load_draft(self._rig_file, self.setup.name)
        except RigError as error:
            self._say(str(error), CAUTION)
        self._measuring.setCurrentWidget(self.progress if is_live else self.setup)
        if not is_live:
            self.progress.follow(None)
        draft = self._leader.live.draft if self._leader.live else self._draft
        self.correction.offer(typed_points(self._rig_file, draft) if draft else [])
        self.rehearsal.show_state(_REHEARSAL if draft and draft.simulated else "", SIMULATED)
        self.tabs.setTabEnabled(2, not is_live)
        self.start.setEnabled(bool(self._running) and self.setup.is_possible and not is_live)
        self.keep.setEnabled(self.start.isEnabled())
        self.from_file.setEnabled(self.setup.is_possible and not is_live)
        self.resume.setVisible(bool(unfinished and unfinished.observations) and not is_live)
        if unfinished:
            verb = "Resume" if unfinished.steps_left and self._running else "Review"
            measured, planned = len(unfinished.observations), len(unfinished.plan.steps)
            self.resume.setText(f"{verb} the earlier run ({measured} of {planned} steps)")
        self.stop.setVisible(is_live)
        self.go_on.setVisible(self._leader.waits_for_operator)
        self.typed.setVisible(is_live and self._leader.wants == "reference")
        self.tabs.setTabEnabled(1, self._draft is not None)

    def _start(self) -> None:
        assert self._running
        try:
            plan = make_plan(self._rig_file.rig, self.setup.request())
            live = self._procedure_from(new_draft(self._running, plan))
            set_aside(self._rig_file, live.draft)
        except RigError as error:
            self._complain(str(error))
        else:
            self._lead(live)

    def _resume(self) -> None:
        try:
            draft = load_draft(self._rig_file, self.setup.name)
            if draft and draft.steps_left and self._running:
                self._lead(self._procedure_from(draft))
            elif draft:
                self._measured(draft)
        except RigError as error:
            self._complain(str(error))

    def _procedure_from(self, draft: Draft) -> RunningProcedure:
        assert self._running
        keep = self.keep.isChecked()
        return start_procedure(self._running, self._rig_file, draft, keeps_setpoints=keep)

    def _lead(self, live: RunningProcedure) -> None:
        """Begin to take a running rig through a procedure."""
        assert self._running
        self.progress.follow(ProcedureReadings(self._running, live.draft.plan))
        self._draft, self._listed = None, None
        self._leader.lead(live)

    def _show_progress(self, text: str) -> None:
        self._say(text, CAUTION if self._leader.waits_for_operator else NEUTRAL)
        self._offer()
        self._list_points()
        if self._leader.wants == "reference":
            self.typed.setFocus()

    def _list_points(self) -> None:
        """Show the points that the running procedure has, if they are not on show yet."""

        def show(outcome: CalibrationProposals) -> None:
            if draft is self._listed:
                self.progress.show_points(outcome.points)

        live = self._leader.live
        if live and live.draft.observations and live.draft != self._listed:
            draft = self._listed = live.draft
            work = partial(review_draft, self._worker, self._rig_file, draft, ())
            self._background.run(work, show, lambda _: None)  # the review will say what failed

    def _correct(self, number: int, text: str) -> None:
        """Replace a point's reference, in the running procedure or in the review."""

        def corrected(_: None = None) -> None:
            self.correction.reset()
            if live and live is not self._leader.live and self._draft:  # it has ended meanwhile
                self._draft = live.draft
            self._list_points()
            if self._draft:
                self._say(f"Corrected the reference of point {number}.")
                self._review()

        if live := self._leader.live:
            self._background.run(
                partial(live.correct, number, text), corrected, self.correction.refuse
            )
        elif self._draft:
            try:
                self._draft = correct_reference(self._rig_file, self._draft, number, text)
            except RigError as error:
                self.correction.refuse(str(error))
            else:
                corrected()

    def _answer(self) -> None:
        if self._leader.waits_for_operator:
            answer = self.typed.text()
            self.typed.clear()
            self._leader.advance(answer)

    def _ended(self, draft: Draft, text: str) -> None:
        """Say why a procedure ended early, and review the points that it has."""
        self._complain(text)
        if draft.observations:
            self._draft = draft
            self.review.start_afresh()
            self._review()
        self._offer()

    def _choose_file(self) -> None:
        if paths := QFileDialog.getOpenFileNames(self, "Sessions or tables")[0]:
            self.take_from(*map(Path, paths))

    def _measured(self, draft: Draft, note: str = "") -> None:
        """Go on to the review of a draft's points."""
        self._draft = draft
        is_check = isinstance(
            procedure_for(self._rig_file.rig, draft.plan.procedure), SinglePhaseRun
        )
        results = "" if is_check else ", or a result to leave it as it is"
        self._say(f"{note} Untick a point to leave it out{results}.".strip())
        self.review.start_afresh()
        self._offer()
        self.tabs.setCurrentIndex(1)
        self._review()

    def _review(self) -> None:
        self._reviews += 1
        number = self._reviews
        self.save.setEnabled(False)  # until what is shown is what would be saved

        def show(outcome: CalibrationProposals) -> None:
            if number == self._reviews:
                self.review.show_review(outcome)
                self.save.setEnabled(any(proposal.entry for proposal in outcome.proposals))

        assert self._draft
        work = partial(
            review_draft, self._worker, self._rig_file, self._draft, set(self.review.excluded)
        )
        self._background.run(work, show, self._complain)

    def _save(self) -> None:
        assert self._draft
        proposals, rejected = self.review.review.proposals, self.review.rejected
        try:
            months = parse_number(self.months.text())
            target = rig_path(file_for(self._rig_file, self._draft))
            path = adopt(
                self._rig_file, self._draft, proposals, rejected, self.operator.text(), months
            )
            self._reload()
        except RigError as error:
            self._complain(str(error))
            return
        afterwards = procedure_for(self._rig_file.rig, self._draft.plan.procedure).afterwards
        self.save.setEnabled(False)
        self._draft = None
        self.tabs.setCurrentIndex(0)
        use = "The next run uses it, and so does the next procedure; a run under way does not."
        if target != self._rig_file.path:
            use = f"Your rig file is as it was. To use the record, simulate its copy {target.name}."
        self._say(
            f"Saved {path.name} and its certificate in {path.parent}. {use} {afterwards}", GOOD
        )
        self._offer()

    def _change_list(self, change: Callable[[RigFile, str], None], name: str) -> None:
        try:
            change(self._rig_file, name)
            self._reload()
        except RigError as error:
            self._complain(str(error))
            return
        self._say("The rig file's list has changed, for the next run. No record was deleted.", GOOD)
        if self._draft:  # its proposals were made against the old calibrations
            self._review()

    def _reload(self) -> None:
        self._rig_file = load_rig(str(rig_path(self._rig_file)))
        self.records.show_records(self._rig_file)
        self.rig_changed.emit()

    def _complain(self, problem: str) -> None:
        self._say(problem, CAUTION)

    def _say(self, text: str, colours: tuple[str, str] = NEUTRAL) -> None:
        self.message.show_state(text, colours)


def _page(body: QWidget, *controls: QWidget) -> QWidget:
    page = QWidget()
    column, row = QVBoxLayout(page), QHBoxLayout()
    for control in controls:
        row.addWidget(control)
    column.addWidget(body, 1)
    column.addLayout(row)
    return page
