"""A decimal comma, and daylight saving."""

import os
import time
from datetime import UTC, datetime
from unittest.mock import Mock

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractSpinBox

from gui.dialogs import CalibrationWindow, EntryDialog, PatternDialog
from gui.pages import SessionPage
from gui.panels import CriteriaForm, Setpoints
from gui.panels._autopilot_fields import ConditionFields
from rig.core import RigError, parse_number
from rig.engine._schedule import Clock
from rig.rigfile import load_rig
from rig.views import OutputRange
from tests.support import preset_with, read, simulate_with


@pytest.fixture(
    params=[(name, text) for name in ("de_DE", "en_US") for text in ("1.5", "1,5")], ids=" ".join
)
def enter(request, qtbot):
    """Types one and a half into fields, with that locale in force."""
    name, text = request.param
    before = QLocale()
    QLocale.setDefault(QLocale(name))

    def type_into(*fields, prefix=""):
        for field in fields:
            field.clear()
            QTest.keyClicks(field, prefix + text)

    yield type_into
    QLocale.setDefault(before)


def test_set_points_conditions_and_limits_read_either_mark(enter):
    got = []
    setpoints = Setpoints([OutputRange("heater", "W", 0, 100)], editable=True)
    setpoints.requested.connect(lambda _, value: got.append(value))
    enter(setpoints.fields["heater"])
    QTest.keyClick(setpoints.fields["heater"], Qt.Key.Key_Return)
    setpoints.show_setpoints({"heater": got[0]})
    assert setpoints.held["heater"].text() == "1.5 W"

    conditions = ConditionFields(load_rig("double-pipe").rig)
    enter(*conditions.fields.values())
    with pytest.raises(RigError, match=r"x_in .* is 1\.5$"):
        conditions.conditions()
    conditions.fields["x_in"].setText("0")
    got += (value for name, value in conditions.conditions()[0].items() if name != "x_in")

    form = CriteriaForm(["T"])
    form.channels.item(0).setCheckState(Qt.CheckState.Checked)
    enter(*form.fields.values())
    criteria = form._criteria()
    gate = criteria.channels["T"]
    assert [*got, criteria.window_s, criteria.hold_s, gate.drift, gate.scatter] == [1.5] * 8


def test_the_calibration_form_reads_either_mark(enter, tmp_path, monkeypatch):
    (rig := tmp_path / "rig.toml").write_text(preset_with(), encoding="utf-8")
    dialog = CalibrationWindow(load_rig(str(rig)), None, None)
    setup = dialog.setup
    setup.procedure.setCurrentIndex(setup.procedure.findData("bath"))
    setup.channels.item(0).setCheckState(Qt.CheckState.Checked)
    enter(setup.reference_U95, setup.temperatures, setup.drift, setup.scatter)
    request = setup.request()
    numbers = [request.reference_U95, *request.temperatures, request.drift_K, request.scatter_K]
    assert numbers == [1.5] * 4
    setup.procedure.setCurrentIndex(setup.procedure.findData("heat-balance"))
    enter(setup.setpoints, prefix="heater=")
    assert setup.request().setpoints == [{"heater": 1.5}]

    monkeypatch.setattr(
        "gui.dialogs._calibration.adopt", adopt := Mock(side_effect=RigError("not saved"))
    )
    draft = Mock(observations=[], simulated=False)
    dialog._draft = draft
    dialog._offer()
    dialog._leader = Mock(live=None, waits_for_operator=True)
    enter(dialog.typed, dialog.months)
    dialog._answer()
    dialog._save()
    assert parse_number(*dialog._leader.advance.call_args.args) == adopt.call_args.args[-1] == 1.5
    dialog.reject()


def test_an_entry_reads_either_mark_and_a_subsection_is_never_typed(enter, recorded, monkeypatch):
    monkeypatch.setattr("gui.dialogs._notes.add_entry", add_entry := Mock(return_value=""))
    (point,) = read(recorded, "points")
    dialog = EntryDialog(None, recorded, point, load_rig("pool-boiling").rig.test_section.ENTRIES)
    enter(*dialog.fields.values())
    dialog.accept()
    assert add_entry.call_args.args[-1] == 1.5
    assert not PatternDialog(None, recorded, point).findChildren(QAbstractSpinBox)


@pytest.fixture
def in_berlin(monkeypatch):
    """Windows cannot change a process's zone, so there it stays the PC's own."""
    apply = getattr(time, "tzset", lambda: None)
    with monkeypatch.context() as patch:
        patch.setitem(os.environ, "TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        apply()
        yield
    apply()


def test_a_run_across_both_changeovers(in_berlin, window, page_of, path, monkeypatch, phaserig):
    spring, autumn = (
        datetime(2027, *day, 1, tzinfo=UTC).timestamp() for day in ((3, 28), (10, 31))
    )
    summer = round(autumn - spring)
    monkeypatch.setattr("rig.engine._run.Clock", lambda: Clock(utc=lambda: spring - 2))

    def skip_the_summer(run, elapsed):
        if elapsed == 4:
            run.engine._schedule._scans = summer

    simulate_with(path, skip_the_summer, duration=summer + 3)
    assert (read(path, "scans").utc - spring).tolist() == [
        changeover + seconds for changeover in (0, summer) for seconds in (-2, -1, 0, 1)
    ]
    stamps = [row["time"] for row in phaserig("export", path, "--scans").rows]
    assert stamps[1:3] == ["2027-03-28T00:59:59.000+00:00", "2027-03-28T01:00:00.000+00:00"]
    assert stamps[5:7] == ["2027-10-31T00:59:59.000+00:00", "2027-10-31T01:00:00.000+00:00"]

    window.open(path)
    axis = page_of(SessionPage).trends._plots[-1].plot.getAxis("bottom")

    def labels(start, end):
        ((_, ticks),) = axis.tickValues(start, end, 400)
        return axis.tickStrings(ticks)

    assert labels(-1, 10_801) == ["0:00:00", "1:00:00", "2:00:00", "3:00:00"]
    assert labels(summer - 3601, summer + 7201) == [f"{h}:00:00" for h in range(5207, 5211)]
    assert labels(-1, summer) == [f"{24 * days}:00:00" for days in range(0, 217, 44)]


@pytest.mark.parametrize(
    ("text", "value"), [("1,5", 1.5), (" 1.5", 1.5), ("0,125", 0.125), ("-3", -3)]
)
def test_either_decimal_mark_is_read(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["1,500", "1,500.5", "1 500", "", "nan", "5 W", "1_0"])
def test_a_number_that_could_be_misread_is_refused(text):
    with pytest.raises(RigError):
        parse_number(text)
