"""The editor, as a student uses it."""

import shutil
from functools import partial

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit

from gui.editor import NewRigDialog
from gui.editor._cells import Cells
from gui.editor._paste import PasteDialog
from gui.wiring import InstrumentTest
from rig.rigfile import load_rig, parse_draft, preset_text
from rig.views.editing import Shape, text_of
from tests.gui.clicks import click
from tests.gui.editor.typist import (
    add,
    answer,
    choose,
    click_row,
    field,
    fill,
    go_to,
    grids,
    paste,
    settle,
    type_in,
    type_in_cell,
)
from tests.rig.views.editing.files import FILES, key_in
from tests.rig.views.test_wiring import PATIENT, emulated
from tests.support import TESTS


def shown_by(widget):
    QApplication.sendPostedEvents(None, QEvent.Type.MetaCall)  # which shows new widgets
    assert widget.isVisible()
    if isinstance(widget, Cells):
        assert widget.currentItem().flags() & Qt.ItemFlag.ItemIsEditable
        return widget.currentItem().text()
    assert isinstance(widget, QLineEdit)
    return widget.text()


def pattern_of(key):
    """Return what decides which widget shows a key: its place, but for the entries' names."""
    steps = pattern_of(key.parent) if key.parent else ()
    return (*steps, "*" if key.is_entry else key.name, key.model, key.is_short)


def test_every_key_of_every_file_has_a_field(open_editor, pool):
    page, seen = open_editor(pool), set()
    for file in FILES:
        text = file.read_text(encoding="utf-8")
        keys = {pattern_of(key): key for key in key_in(text).walk() if key.shape is Shape.VALUE}
        if not (new := [key for pattern, key in keys.items() if pattern not in seen]):
            continue
        seen.update(keys)
        page.editing.do(partial(page.editing.document.change_text, text))
        for key in new:
            assert shown_by(page.reveal(key.place)) == text_of(key, key.value), key.place
        page.editing.finishing.emit()
        assert page.editing.document.text == text
    assert len(seen) > 200


def test_a_kind_that_the_window_has_never_heard_of(qtbot, heated_wire, open_editor, tmp_path):
    qtbot.addWidget(dialog := NewRigDialog())
    dialog.show()
    choose(dialog.kind, heated_wire)
    settle()
    type_in(dialog.folder, str(tmp_path), enter=False)
    type_in(dialog.fluid.line, "Ethanol", enter=False)
    type_in(dialog.geometry_fields["test_section", "diameter_mm"], "thin", enter=False)
    click(dialog.create_button)
    assert dialog.message.text() == "Test section → Diameter [mm]: 'thin' is not a number."
    type_in(dialog.geometry_fields["test_section", "diameter_mm"], "0,5", enter=False)
    with qtbot.waitSignal(dialog.created) as created:
        click(dialog.create_button)

    page = open_editor(*created.args)
    go_to(page, "Channels")
    type_in_cell(grids(page)[0], "T_wire", "Name", "T_hot")
    go_to(page, "Test section")
    fill(page, "Length [mm]", "80")
    assert field(page, "Wall").line.text() == "T_hot"
    click(page.save_button)
    rig = load_rig(str(page.path)).rig
    assert (rig.fluid, rig.test_section.diameter_mm) == ("Ethanol", 0.5)
    assert (rig.test_section.length_mm, rig.interlocks[0].channel) == (80, "T_hot")


def test_errors_show_at_their_fields_and_a_draft_is_saved_but_not_run(qtbot, open_editor, pool):
    page = open_editor(pool)
    go_to(page, "Test section")
    fill(page, "Diameter", "12 mm")
    assert field(page, "Diameter").note.text().splitlines()[0] == "⚠ '12 mm' is not a number"
    go_to(page, "Channels")
    type_in_cell(channels := grids(page)[0], "T_liquid", "Input", "101")
    assert "T_block_1 already reads input 101" in channels.cell_note.text()
    click(page.save_button)

    page = open_editor(pool)
    assert page.problems.lines.count() == 2
    click_row(page.problems.lines, 1)
    assert grids(page)[0].chosen == ("channels", "T_liquid")
    with qtbot.assertNotEmitted(page.connect_wanted):
        click(page.connect_button)
    assert field(page, "Diameter").line.text() == "12 mm"


def test_what_is_still_being_typed_is_saved_before_a_run(qtbot, open_editor, pool):
    page = open_editor(pool)
    go_to(page, "Interlocks")
    type_in_cell(grids(page)[0], 1, "Trips above", "120", enter=False)
    assert grids(page)[0].cells.horizontalHeaderItem(2).text() == "Ratio of"
    assert grids(page)[0].cells.item(1, 6).text() == "°C"
    with qtbot.waitSignal(page.simulate_wanted, timeout=180_000):
        click(page.simulate)
    assert load_rig(str(pool)).rig.interlocks[1].above == 120


@pytest.mark.parametrize(
    ("reply", "closes", "saves"),
    [("Save", True, True), ("Discard", True, False), ("Cancel", False, False)],
)
def test_closing_asks_about_unsaved_changes(open_editor, pool, reply, closes, saves):
    page = open_editor(pool)
    assert page.may_close()
    type_in(field(page, "Name").line, "mine", enter=False)
    answer(reply)
    assert page.may_close() is closes
    assert (load_rig(str(pool)).rig.name == "mine") is saves


def test_a_change_on_the_disk_is_taken_in_and_a_clash_is_asked_about(open_editor, pool):
    page, text = open_editor(pool), pool.read_text(encoding="utf-8")
    fill(page, "Name", "mine")
    pool.write_text(text := text.replace('"Water"', '"Ethanol"'), encoding="utf-8")
    page.follow_disk()
    assert field(page, "Fluid").line.text() == "Ethanol"
    pool.write_text(text.replace("my-pool-boiling", "theirs"), encoding="utf-8")
    answer("Keep my")
    click(page.save_button)
    assert pool.read_text(encoding="utf-8") == text.replace("my-pool-boiling", "mine")


def test_undo_and_redo_show_in_the_field(open_editor, pool):
    page = open_editor(pool)
    fill(page, "Name", "mine")
    click(page.undo)
    assert field(page, "Name").line.text() == "my-pool-boiling"
    click(page.redo)
    assert field(page, "Name").line.text() == "mine"


def test_a_list_of_channels_grows_by_choosing(open_editor, pool):
    page = open_editor(pool)
    go_to(page, "Test section")
    choice = field(page, "Liquid").findChild(QComboBox)
    QTest.keyClick(choice, Qt.Key.Key_Down)
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Return):
        QTest.keyClick(choice.view(), key)
    assert page.editing.key(("test_section", "liquid")).value == ["T_liquid", "T_block_1"]


def test_a_calibration_never_goes_to_another_sensor_in_silence(open_editor, tmp_path):
    for sample in (TESTS / "samples").glob("*calibration-format-*"):
        shutil.copy(sample, tmp_path)
    page = open_editor(path := tmp_path / "rig-for-calibration-format-2.toml")
    fill(page, "Calibration records", "calibration-format-2-bath.toml")
    rig, before = parse_draft(page.editing.document.text, path).rig, path.read_bytes()
    name = next(name for name, channel in rig.channels.items() if channel.calibration.curve)
    go_to(page, "Channels")
    type_in_cell(grids(page)[0], name, "Name", "other")
    type_in_cell(grids(page)[0], "other", "Range", "wrong")  # which stops the usual checks
    assert f"{name} is calibrated, but no channel" in page.harm.text() and page.harm.isVisible()
    answer("Cancel")
    assert not page.save() and path.read_bytes() == before
    answer("Save anyway")
    assert page.save() and not page.harm.isVisible()


def test_unsaved_changes_come_back_after_a_crash_but_not_after_a_discard(open_editor, pool):
    fill(open_editor(pool), "Name of the rig", "mine")
    page = open_editor(pool)
    assert field(page, "Name of the rig").line.text() == "mine" and "back" in page.message.text()
    answer("Discard")
    assert page.may_close() and list(pool.parent.glob("pool*")) == [pool]


def test_what_a_rehearsal_finds_enters_the_file_only_after_a_question(open_editor, pool):
    page = open_editor(pool)
    page.wiring.source.setCurrentIndex(1)  # it is hidden, so no emulator starts
    for reply in ("Cancel", "anyway"):
        answer(reply)
        page.wiring.swap_wanted.emit("T_block_1", "T_block_2")
        answer(reply)
        page.wiring.limits_proposed.emit({"V": {"drift": 0.2, "scatter": 0.3}})
        assert page.editing.document.is_modified is (reply == "anyway")


def test_the_test_button_takes_the_address_that_is_still_being_typed(open_editor, pool, until):
    pool.write_text(PATIENT, encoding="utf-8")
    go_to(page := open_editor(pool), "Instruments")
    with emulated() as (bench, _):
        address = bench.connections["scanner"]["address"]
        type_in_cell(grids(page)[0], "scanner", "Address", address, enter=False)
        click((test := page.findChild(InstrumentTest)).button)
        until(test.button.isEnabled)
    assert "scanner: It answers as" in test.answer.text()


def test_a_change_on_the_disk_does_not_replace_text_that_is_being_typed(open_editor, pool):
    go_to(page := open_editor(pool), "The file's text")
    page.reveal(()).insertPlainText("# mine\n")
    pool.write_text(pool.read_text("utf-8").replace('"Water"', '"Ethanol"'), "utf-8")
    page.follow_disk()
    assert page.save() and all(word in pool.read_text("utf-8") for word in ("# mine", "Ethanol"))


def test_tab_leads_from_a_fold_into_it(open_editor, pool):
    go_to(page := open_editor(pool), "Channels")
    line = page.reveal(("channels", "T_block_1", "current_loop", "at_4mA"))
    assert line.previousInFocusChain().text() == "4–20 mA transmitter"


def test_a_lab_s_own_driver_takes_keys_that_only_it_knows(open_editor, pool):
    page = open_editor(pool)
    go_to(page, "Instruments")
    add(grids(page)[0], "meter", Driver="my-meter")
    fill(page, "File of your own driver", "meter.py")
    lines = page.findChildren(QLineEdit)
    type_in(next(line for line in lines if "its name" in line.placeholderText()), "gain_V")
    fill(page, "Gain [V]", "2,5")
    table = page.editing.key(("instruments", "meter")).value
    assert table == {"driver": "my-meter", "driver_file": "meter.py", "gain_V": 2.5}


def test_an_ambiguous_paste_asks_and_is_one_step(open_editor, pool):
    page = open_editor(pool)
    go_to(page, "Channels")
    paste(grids(page)[0], "P_2|106|1,500")
    dialog = page.findChild(PasteDialog)
    for column, label in ((1, "Input"), (2, "Accuracy")):
        choose(dialog.columns[column], label)
    assert not dialog.ok.isEnabled()
    choose(dialog.mark, "A comma is the decimal mark")
    click(dialog.ok)
    assert page.editing.key(("channels", "P_2")).value == {"input": "106", "accuracy": 1.5}
    click(page.undo)
    assert not page.editing.document.is_modified


def test_a_file_that_is_not_toml_is_mended_as_text(open_editor, pool):
    pool.write_text("oops\n" + pool.read_text(encoding="utf-8"), encoding="utf-8")
    page = open_editor(pool)
    assert page.contents.count() == 1
    QTest.keyClicks(page.reveal(()), "# ")
    click(page.save_button)
    assert page.editing.problems == []
    assert pool.read_text(encoding="utf-8").startswith("# oops\n# A heated block")
    go_to(page, "Channels")


def test_formulas_follow_the_readings_and_the_wiring_view_edits(qtbot, open_editor, pool):
    pool.write_text(preset_text("formulas"), encoding="utf-8")
    page = open_editor(pool)
    page.wiring.keep_reading = lambda _: None  # the readings come from this test
    go_to(page, "Formulas")
    cells = grids(page)[0].cells
    assert cells.item(cells.parts.index("T_wall"), 2).text() == "38.5; 37.5 °C"
    page.live.setChecked(True)
    page.wiring.values_changed.emit({"T_wall_1": 20, "T_wall_2": 21, "P_in": 1016.6})
    assert cells.item(cells.parts.index("T_wall"), 2).text() == "20; 21 °C"
    assert cells.item(cells.parts.index("G"), 2).text() == "needs a reading of flow"
    assert "Still checking" in page.problems.summary.text()
    page._checks._ask()
    saturation = cells.item(cells.parts.index("T_sat"), 2)
    qtbot.waitUntil(lambda: bool(saturation.text()), timeout=180_000)
    assert float(saturation.text().split()[0]) == pytest.approx(40, abs=0.02)  # NIST, for R134a
    assert "Still checking" not in page.problems.summary.text()

    page.wiring.swap_wanted.emit("T_wall_1", "T_wall_2")
    assert "Still checking" in page.problems.summary.text()
    page.wiring.limits_proposed.emit({"T_in": {"drift": 0.2, "scatter": 0.3}})
    click(page.save_button)
    rig = load_rig(str(pool)).rig
    assert (rig.channels["T_wall_1"].input, rig.steady.channels["T_in"].scatter) == ("103", 0.3)


def test_a_table_in_a_form_stays_in_place_when_it_gains_a_row(open_editor, pool):
    def top_of(grid):
        for _ in range(20):  # each round lays out one more level of the page
            settle()
        return grid.mapTo(page, grid.rect().topLeft()).y()

    page = open_editor(pool)
    go_to(page, "Test section")
    (grid,) = grids(page)
    before = top_of(grid)
    add(grid)
    assert top_of(grid) == before
    assert grid.cells.geometry().bottom() < grid.cell_note.geometry().top()


def test_the_note_of_a_cell_names_the_other_cell_that_is_wrong(open_editor, pool):
    page = open_editor(pool)
    go_to(page, "Channels")
    add(channels := grids(page)[0], "T_new")
    assert channels.cell_note.text().splitlines()[0] == "⚠ Unit: missing"
