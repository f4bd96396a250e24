"""A live page is clicked through a trip, a plan and a set-point."""

from PySide6.QtCore import QLocale
from PySide6.QtTest import QTest

from gui.dialogs import LeaveOutDialog
from gui.pages import LivePage, SessionPage
from tests.gui.clicks import ask, click, show
from tests.support import dawdle, events, heating, quick_rig, running, stick


def test_a_trip_from_the_checklist_to_its_replay(window, until, page_of, path, monkeypatch):
    monkeypatch.setattr("gui.pages._live_page._REPLY_SHOWN_MS", 600_000)
    with running(path) as run:
        window.open(path)
        page = page_of(LivePage)
        heating(run)
        show(page, "Start-up")
        until(lambda: "550" in page.checklist.evidence[4].text())
        page.checklist.boxes[2].click()
        until(lambda: events(path, "check"))
        page._accepted("Ramping heater to 800 W")

        stick(run, "refrigerant_meter", {"flow": 0.0})
        until(lambda: "cut until you acknowledge" in page.alarm.text())
        assert not page.reply.isVisible()
        until(lambda: page.alarms.waiting)
        until(lambda: "bad" in page.schematic.state_of("flow_ref")[1])
        assert page.heater_off.isVisible() and window.height() <= 720
        show(page, "Alarms (")
        click(page.alarms.acknowledge)
        until(lambda: not page.alarms.waiting and not page.acknowledge.isVisible())
        assert not run.bench.emulators["supply"].on
    page = page_of(SessionPage)
    assert [box.isChecked() for box in page.checklist.boxes] == [n == 2 for n in range(6)]
    assert not page.alarm.isVisible()
    page.transport.slider.setValue(events(path, "trip")[0].scan)
    assert "Cutting the heater" in page.alarm.text()


def test_a_sensor_that_is_left_out_of_a_live_run_still_guards_the_heater(
    window, until, page_of, path, quick_start
):
    with running(path) as run:
        window.open(path)
        page = page_of(LivePage)
        heating(run)
        click(page.log_point)
        until(lambda: page.results.points)
        dawdle(run)
        dialog = ask(page, page.results.leave_out, LeaveOutDialog)
        dialog.sensor.setCurrentIndex(dialog.sensor.findData("flow_ref"))
        dialog.points.setCurrentText("all points of the session")
        dialog.reason.setText("noisy")
        click(dialog.save)
        click(page.log_point)
        until(lambda: [point.readings["flow_ref"] for point in page.results.points] == [None] * 2)
        assert run.bench.emulators["supply"].on
        stick(run, "refrigerant_meter", {"flow": 0.0})
        until(lambda: events(path, "trip"))
    assert "flow_ref" in events(path, "trip")[0].text


def test_a_plan_runs_until_the_heater_is_switched_off(window, until, page_of, path):
    with running(path, quick_rig(), speed=300) as run:
        window.open(path)
        page = page_of(LivePage)
        show(page, "Autopilot")
        panel = page.autopilot
        for name, text in {"G": "150", "x_in": "0,2 0,4", "T_sat": "32", "q": "5000"}.items():
            QTest.keyClicks(panel.conditions.fields[name], text)
        for button in (panel.sweep, panel.start):
            until(button.isEnabled)
            click(button)
        until(lambda: page.piloted.text() == "AUTOPILOT running")
        show(page, "α–x")
        until(lambda: page.quality.plot.series)
        assert page.quality.plot.series[0].label == "G 150 kg/m²s"
        show(page, "Correlations")
        click(page.comparison.load)
        until(page.comparison.alpha.isVisible)
        click(page.heater_off)
        until(lambda: not run.bench.emulators["supply"].on)
        until(lambda: page.piloted.text() != "AUTOPILOT running")


def test_a_comma_in_a_set_point_is_a_decimal_mark_in_any_locale(window, until, page_of, path):
    with running(path) as run:
        window.open(path)
        page = page_of(LivePage)
        heating(run)
        QLocale.setDefault(QLocale("en_US"))  # where a comma groups thousands
        QTest.keyClicks(page.setpoints.fields["heater"], "1,5\r")
        until(lambda: page.setpoints.held["heater"].text() == "1.5 W")
