"""The tabs of a campaign that have controls of their own."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QPlainTextEdit,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gui.campaign._plot import PointsPlot
from gui.campaign._tables import CampaignTable
from gui.common import ReadOnlyTable, Text, icon_button
from rig.views.campaign import (
    Campaign,
    Differences,
    Grouping,
    Scores,
    differences_in,
    parity_drawing,
    results_drawing,
)

_ABOUT_SCORES = (
    "MD is the mean of |predicted / measured − 1|, AD the same with its sign,"
    " and R30 the share within ±30 %."
)


def _lay_out(tab: QWidget, controls: Sequence[QWidget], body: QWidget, grows: int) -> None:
    """Put a row of controls over a tab's body. Control number `grows` takes the spare width."""
    row, column = QHBoxLayout(), QVBoxLayout(tab)
    for place, control in enumerate(controls):
        row.addWidget(control, int(place == grows))
    column.setContentsMargins(0, 4, 0, 0)
    column.addLayout(row)
    column.addWidget(body, 1)


class PlotTab(QWidget):
    """Any result against any other."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Campaign, Sequence[int]] | None = None
        self.view = PointsPlot("results")
        self.x_result, self.y_result, self.grouping = QComboBox(), QComboBox(), QComboBox()
        self.grouping.addItems([grouping.value for grouping in Grouping])
        self.logarithmic = QCheckBox("Log axes")
        self.save = icon_button("Save figure…", "content-save")
        self.save.setEnabled(False)  # until there is something to draw
        self.save.clicked.connect(self.view.canvas.save_action.trigger)
        for box in (self.x_result, self.y_result, self.grouping):
            box.setMinimumContentsLength(12)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.activated.connect(self._draw)
        self.logarithmic.toggled.connect(self._draw)
        axes = self.y_result, Text("against"), self.x_result
        controls = *axes, Text("  Symbols by"), self.grouping, self.logarithmic, self.save
        _lay_out(self, controls, self.view, grows=5)

    def show_rows(self, campaign: Campaign, rows: Sequence[int]) -> None:
        self._shown = campaign, rows
        for box, usual in zip((self.x_result, self.y_result), campaign.usual_axes, strict=True):
            chosen = box.currentData()
            box.clear()
            for column in (column for column in campaign.columns if not column.words):
                box.addItem(column.label, column.header)
            box.setCurrentIndex(box.findData(chosen if box.findData(chosen) >= 0 else usual))
        self._draw()

    def _draw(self) -> None:
        if not self._shown:
            return
        campaign, rows = self._shown
        x, y = (campaign.place_of(box.currentData()) for box in (self.x_result, self.y_result))
        drawing = None
        if x is not None and y is not None:
            grouping, is_log = Grouping(self.grouping.currentText()), self.logarithmic.isChecked()
            drawing = results_drawing(campaign, rows, (x, y), grouping, is_logarithmic=is_log)
        self.view.draw(drawing)
        self.save.setEnabled(self.view.canvas.save_action.isEnabled())


class PointsTab(QWidget):
    """The table of points, with a row for each subsection."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Campaign, Sequence[int]] | None = None
        self.view, self.every_result = CampaignTable(), QCheckBox("Every result")
        self.every_result.toggled.connect(lambda: self._shown and self.show_rows(*self._shown))
        hint = Text("Amber rows are flagged or rejected. Click a header to sort.")
        _lay_out(self, [hint, self.every_result], self.view, grows=0)

    def show_rows(self, campaign: Campaign, rows: Sequence[int]) -> None:
        self._shown = campaign, rows
        self.view.show_points(campaign, rows, is_brief=not self.every_result.isChecked())


class DifferencesTab(QWidget):
    """What has changed by reducing again, for each point and result."""

    def __init__(self) -> None:
        super().__init__()
        self.view, self.summary = CampaignTable(), Text(wrap=True)
        _lay_out(self, [self.summary], self.view, grows=0)

    def show_rows(self, campaign: Campaign, rows: Sequence[int]) -> None:
        found = Differences(
            [], "Choose a rig file or a calibration record above, and reduce again."
        )
        if campaign.recorded is not None:
            found = differences_in(campaign, rows)
        self.summary.setText(found.summary)
        self.view.show_differences(campaign, found)


class ScoresTab(QWidget):
    """The correlations' scores, and the parity plot of the one that is selected."""

    wanted = Signal()
    """The scores are out of date."""

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[Campaign, Scores] | None = None
        self.view, self.message = PointsPlot("parity"), Text(wrap=True)
        self.flagged = QCheckBox("Score flagged values too")
        self.save = icon_button("Save figure…", "content-save")
        self.save.setEnabled(False)  # until there is something to draw
        headers = ["Correlation", "Result", "n", "MD\n[%]", "AD\n[%]", "R30\n[%]", "Out of\nrange"]
        self.table = ReadOnlyTable(headers, wide=0)
        self.table.currentCellChanged.connect(self._draw)
        self.flagged.toggled.connect(self.wanted)
        self.save.clicked.connect(self.view.canvas.save_action.trigger)
        across = QSplitter(childrenCollapsible=False)
        across.addWidget(self.table)
        across.addWidget(self.view)
        across.setSizes([560, 480])
        _lay_out(self, [self.message, self.flagged, self.save], across, grows=0)

    def show_rows(self, _campaign: Campaign, _rows: Sequence[int]) -> None:
        self.wanted.emit()

    def show_message(self, text: str) -> None:
        """Show a text in place of any scores."""
        self._shown = None
        self.message.setText(text)
        self.table.setRowCount(0)
        self._draw(-1)

    def show_scores(self, campaign: Campaign, found: Scores) -> None:
        nothing = (
            "No correlation applies to these points. The tab Calibrations and notes says more."
        )
        self.show_message(_ABOUT_SCORES if found.scores else nothing)
        self._shown = campaign, found
        has_both = len({score.process for score in found.scores} - {""}) > 1
        for row, score in enumerate(found.scores):
            result = (
                f"{score.quantity}, {score.process}"
                if has_both and score.process
                else score.quantity
            )
            percentages = (f"{value:.1f}" for value in score.percentages)
            counts = str(len(score.measured)), *percentages, str(score.outside.sum())
            self.table.fill_row(row, [score.correlation, result, *counts])
        self.table.selectRow(0)

    def _draw(self, row: int, *_: int) -> None:
        drawing = None
        if self._shown and row >= 0:
            campaign, found = self._shown
            drawing = parity_drawing(campaign, found.scores[row], found.band)
        self.view.draw(drawing)
        self.save.setEnabled(drawing is not None)


class NotesTab(QWidget):
    """Each session's calibration records, and the warnings about its results and scores."""

    def __init__(self) -> None:
        super().__init__()
        self.table = ReadOnlyTable(["Session", "Rig", "Results", "Calibration records in force"])
        self.texts = QPlainTextEdit(readOnly=True, placeholderText="There are no warnings.")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.addWidget(self.table, 1)
        column.addWidget(self.texts, 1)

    def show_notes(self, campaign: Campaign, of_scores: Sequence[str]) -> None:
        self.table.setRowCount(0)
        for member in campaign.members:
            uses = [("as recorded", member.recorded_with)]
            if member.taken.replay_with:
                uses.append(("reduced again", member.reduced_with))
            for use in uses:
                self.table.fill_row(self.table.rowCount(), [member.name, member.rig, *use])
        notes = dict.fromkeys([*campaign.unread, *campaign.notes, *of_scores])
        self.texts.setPlainText("\n".join(notes))
