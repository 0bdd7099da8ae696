"""File > Import, driven with the keyboard and the mouse."""

import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest
from PySide6.QtCore import QDate, QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QLabel

from crewiis.files.month.writer import save_month
from crewiis.files.tables.importer import TableSource
from crewiis.gui.dialogs import importing as import_dialog
from crewiis.gui.dialogs.bid import BidDialog
from crewiis.gui.dialogs.import_values import ValuesDialog
from crewiis.gui.dialogs.importing import ImportDialog
from crewiis.gui.panels.banners import Notices
from crewiis.gui.state.case import Case, read_case
from crewiis.gui.state.jobs import wait_for_jobs
from crewiis.month.records import Activity
from tests.builders import ceiling
from tests.files import airlines
from tests.files.packets import as_pdf
from tests.tables.helpers import CLEAN, EXPECTED, Files, clean_workbook, utc
from tests.tables.test_bids import GROUPS, one_bid
from tests.tables.test_next_month import LAST, MARCH


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture
def opened(qtbot, files, tmp_path, monkeypatch):
    store = str(tmp_path / "settings.ini")
    monkeypatch.setattr(import_dialog, "QSettings", lambda: QSettings(store, QSettings.IniFormat))

    def open_dialog(wait=True):
        dialog = ImportDialog(files.write(), None)
        qtbot.addWidget(dialog)
        dialog.show()
        if wait:
            settle(qtbot, dialog)
        return dialog

    yield open_dialog
    assert wait_for_jobs(10)


def settle(qtbot, dialog):
    qtbot.waitUntil(lambda: not dialog.busy, timeout=20_000)


def choose(qtbot, dialog, box, value):
    assert box.findData(value) >= 0
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(box.findData(value), 0))
    qtbot.keyClick(box.view(), Qt.Key.Key_Return)
    settle(qtbot, dialog)


def confirm(qtbot, dialog):
    qtbot.mouseClick(dialog.confirm, Qt.MouseButton.LeftButton)
    return dialog.month


def messages(dialog):
    return [dialog.messages.item(row).text() for row in range(dialog.messages.count())]


def test_a_workbook_is_previewed_and_imported(qtbot, files, opened):
    files.only("month.xlsx", clean_workbook())
    dialog = opened()
    assert [dialog.tabs.tabText(index) for index in range(dialog.tabs.count())] == list(CLEAN)
    assert dialog.previews[0].grid.item(1, 0).text() == "007"
    assert dialog.month is None
    assert confirm(qtbot, dialog) == EXPECTED


def test_bid_lines_that_are_left_out_are_listed_and_shown_beside_the_bid(qtbot, files, opened):
    one_bid(files, *GROUPS)
    dialog = opened()
    assert "Left out: 6 bid lines" in dialog.status.text()
    assert dialog.findings.left_out.isVisible()
    listed = [own.text() for own in dialog.findings.left_out.findChildren(QLabel)]
    assert sum(text.startswith("bids.csv") for text in listed) == 6
    place = listed.index("bids.csv, row 5, Zoé Fictive (007), bid line 4")
    assert listed[place + 1] == "“wnat days = 3”"
    month = confirm(qtbot, dialog)
    editor = BidDialog(dialog, SimpleNamespace(month=month), month.crew[0])
    shown = [own.text() for own in editor.left_out.findChildren(QLabel)]
    assert shown[1].startswith("Imported line 4, “wnat days = 3”")


def test_the_values_of_a_column_are_mapped(qtbot, files, opened):
    files.swap("CDG,FA,ES", "Roissy,FA,ES")
    dialog = opened()
    dialog.previews[0].grid.setCurrentCell(1, 2)
    qtbot.mouseClick(dialog.previews[0].map_values, Qt.MouseButton.LeftButton)
    editor = dialog.findChild(ValuesDialog)
    qtbot.keyClicks(editor.fields["Roissy"], "CDG")
    qtbot.keyClick(editor.fields["Roissy"], Qt.Key.Key_Return)
    settle(qtbot, dialog)
    assert dialog.previews[0].grid.item(2, 2).text() == "Roissy → CDG"
    month = confirm(qtbot, dialog)
    assert (month.crew, month.imported.answers) == (EXPECTED.crew, {"value:base:Roissy": "CDG"})


def test_an_ambiguity_is_asked_and_the_answer_can_be_changed(qtbot, files, opened):
    files.swap("10:30", "10.30")
    dialog = opened()
    assert dialog.status.text() == "Not ready: 1 question to answer."
    assert confirm(qtbot, dialog) is None
    (buttons,) = dialog.answer_buttons.values()
    assert not any(button.isChecked() for button in buttons.values())
    for style, minutes in (("hours", 618), ("h.mm", 630)):
        qtbot.keyClick(buttons[style], Qt.Key.Key_Space)
        settle(qtbot, dialog)
        assert dialog.attempt.month.rotations[0].credit == minutes
    assert confirm(qtbot, dialog) == EXPECTED
    assert not opened().confirm.isEnabled()


def test_a_mapping_is_remembered_until_it_is_reset(qtbot, files, opened):
    files.swap("rest,credit", "rest,CR Val")
    dialog = opened()
    assert any('no "credit" column' in text and "--" not in text for text in messages(dialog))
    dialog.tabs.setCurrentIndex(1)
    choose(qtbot, dialog, dialog.previews[1].field_boxes[4], "credit")
    assert confirm(qtbot, dialog) == EXPECTED
    later = opened()
    assert later.attempt.month == EXPECTED
    qtbot.mouseClick(later.forget, Qt.MouseButton.LeftButton)
    settle(qtbot, later)
    assert later.previews[1].field_boxes[4].currentData() == "ignore"
    assert opened().attempt.month is None


def test_mapping_a_field_takes_it_from_the_column_that_had_it(qtbot, files, opened):
    files.put(crew="ID,Ref,Name\n1,007,A\n2,012,B\n")
    dialog = opened()
    choose(qtbot, dialog, dialog.previews[0].field_boxes[1], "id")
    assert dialog.previews[0].field_boxes[0].currentData() == "ignore"
    assert [person.id for person in confirm(qtbot, dialog).crew] == ["007", "012"]


def test_a_table_with_unknown_headers_can_be_mapped_from_scratch(qtbot, files, opened):
    files.contents["export.csv"] = "Kennung,Wohnort\n007,CDG\n012,CDG\n"
    del files.contents["crew.csv"]
    dialog = opened()
    dialog.tabs.setCurrentIndex(2)
    choose(qtbot, dialog, dialog.previews[2].kind_box, "crew")
    assert dialog.tabs.currentWidget() is dialog.previews[2]
    for position, field in enumerate(("id", "base")):
        choose(qtbot, dialog, dialog.previews[2].field_boxes[position], field)
    assert confirm(qtbot, dialog).crew[1].base == "CDG"
    assert opened().attempt.month == dialog.month


def test_all_problems_are_listed_as_plain_text_and_files_can_be_read_again(qtbot, files, opened):
    files.swap("10:30", "<b>x</b>").swap("85:00", "soon").swap("9:00", "9.30")
    dialog = opened()
    assert dialog.status.text() == "Not ready: 1 question to answer and 2 problems to correct."
    assert messages(dialog)[1].startswith('rotations.csv, row 2, column "credit"')
    assert "<b>x</b>" in messages(dialog)[1]
    shown = [label for label in dialog.findChildren(QLabel) if label.text()]
    assert {label.textFormat() for label in shown} == {Qt.TextFormat.PlainText}
    files.put(**CLEAN).write()
    qtbot.mouseClick(dialog.reread, Qt.MouseButton.LeftButton)
    settle(qtbot, dialog)
    assert confirm(qtbot, dialog) == EXPECTED


def test_zone_name_and_period_apply_and_a_stale_month_is_not_accepted(qtbot, opened):
    dialog = opened()
    qtbot.keyClicks(dialog.settings.name, "February")
    dialog.settings.timezone.setText("Europe/Paris")
    dialog.accept()
    assert dialog.month is None
    dialog.settings.own_period.click()
    dialog.settings.first_day.setDate(QDate(2027, 2, 1))
    settle(qtbot, dialog)
    month = confirm(qtbot, dialog)
    assert (month.name, month.period.days) == ("February", 20)
    assert month.rotations[0].start == utc(3, 5, 15)


def test_reading_is_off_the_ui_thread_and_cancel_stops_it(qtbot, opened, monkeypatch):
    threads = []

    def endless(self, options, control):
        threads.append(threading.current_thread())
        while True:
            control.checkpoint()

    monkeypatch.setattr(TableSource, "attempt", endless)
    dialog = opened(wait=False)
    qtbot.waitUntil(lambda: bool(threads))
    assert threads[0] is not threading.main_thread()
    assert not dialog.confirm.isEnabled()
    qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert wait_for_jobs(10)
    assert dialog.month is None


def test_a_file_is_added_and_rules_are_given_for_all(qtbot, files, opened, tmp_path):
    crew = tmp_path / "people.csv"
    crew.write_text("id,Name,Fleet qualified\n007,x,320\n012,y,320\n")
    del files.contents["crew.csv"]
    dialog = opened()
    assert not dialog.confirm.isEnabled()
    dialog.add_files([crew])
    settle(qtbot, dialog)
    qtbot.keyClick(dialog.answer_buttons["column:crew:Fleet qualified"]["fleets"], Qt.Key.Key_Space)
    dialog.settings.amounts["max_credit"].setText("8")
    settle(qtbot, dialog)
    assert messages(dialog) == ["Max credit: expected hours and minutes, such as 12:00"]
    dialog.settings.amounts["max_credit"].setText("80:00")
    settle(qtbot, dialog)
    assert {(p.fleets, p.max_credit) for p in confirm(qtbot, dialog).crew} == {(("320",), 4800)}


def test_an_update_is_summed_up_and_is_one_step(qtbot, ui, files, monkeypatch):
    old = EXPECTED.lock("cover:T1")
    ui.window.session.open(Case(old))
    paths = files.swap("26:45", "27:00").write()
    seen = []

    def accepted(dialog):
        settle(qtbot, dialog)
        seen.append(ui.text(dialog.summary))
        dialog.accept()
        return dialog.result()

    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (paths, ""))
    monkeypatch.setattr(ImportDialog, "exec", accepted)
    ui.window.files.update_from_export()
    assert "1 rotation changed in credit: T2." in seen[0]
    assert (ui.session.month.rotations[1].credit, ui.session.month.locked) == (1620, old.locked)
    ui.session.undo()
    assert ui.session.month == old


def test_a_click_mends_credit_outside_the_period(qtbot, session, tmp_path):
    late = Activity("V", "007", utc(9, month=3), utc(12, month=3), "leave", 600)
    save_month(replace(EXPECTED, activities=(late,)), tmp_path / "m.json")
    notices = Notices(session)
    qtbot.addWidget(notices)
    notices.show()
    session.open(read_case(tmp_path / "m.json"))
    qtbot.waitUntil(notices.mend.isVisible)
    assert "V (9–11 Mar) lies wholly outside the period" in notices.warning.text()
    notices.mend.click()
    assert session.month.activities[0].credit == 0
    qtbot.waitUntil(lambda: not notices.warning_bar.isVisible())


def test_the_working_day_is_set_in_the_dialog(qtbot, files, opened):
    files.swap("leave", "training")
    dialog = opened()
    qtbot.keyClicks(dialog.settings.work_day, "8:00-12:00")
    settle(qtbot, dialog)
    lines = [dialog.messages.item(row).text() for row in range(dialog.messages.count())]
    assert any("one duty a day, 08:00-12:00" in line for line in lines)


def test_an_update_starts_from_the_options_and_answers_of_the_import(qtbot, files):
    files.swap("10:30", "10.30").swap(",9:00", ",")
    old = files.month(prorate=True, max_block=5400, answers={"durations:rotations.credit": "h.mm"})
    dialog = ImportDialog(files.write(), None, update_of=old)
    qtbot.addWidget(dialog)
    settle(qtbot, dialog)
    assert (dialog.attempt.month, dialog.settings.amounts["max_block"].text()) == (old, "90:00")
    assert dialog.answer_buttons["durations:rotations.credit"]["h.mm"].isChecked()
    dialog.settings.prorate.click()
    settle(qtbot, dialog)
    assert dialog.attempt.month.crew[0].min_credit == 1200 > old.crew[0].min_credit
    dialog.forget.click()
    settle(qtbot, dialog)
    assert dialog.status.text() == "Not ready: 1 question to answer."


def test_an_update_from_next_months_files_offers_to_start_it(qtbot, ui, files, monkeypatch):
    ui.open(LAST)
    paths = files.only("trips.csv", MARCH).write()
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (paths, ""))

    def take_offer(dialog):
        settle(qtbot, dialog)
        assert not dialog.confirm.isVisible()
        ui.click(dialog.offer)

    def start(dialog):
        settle(qtbot, dialog)
        assert "Carry-ins of 1 person" in ui.text(dialog.summary)
        ui.click(dialog.confirm)

    with ui.answering(take_offer, start):
        ui.menu("File", "Update from export")
    ui.settle()
    assert [trip.id for trip in ui.session.month.rotations] == ["M1", "M2"]
    assert (ui.session.case.path, ui.session.case.modified) == (None, True)


def test_next_month_needs_a_roster(ui):
    ui.open(ceiling())
    ui.menu("File", "Start next month")
    assert "needs this month’s roster" in ui.dialog().text()


def test_a_packet_in_another_layout_is_previewed_line_by_line(qtbot, tmp_path):
    packet, layout = tmp_path / "trips.pdf", tmp_path / "own.toml"
    packet.write_bytes(as_pdf([line.replace("39:20", "39:25") for line in airlines.ONE_ZONE]))
    layout.write_text(airlines.ONE_ZONE_LAYOUT)
    qtbot.addWidget(dialog := ImportDialog([packet]))
    settle(qtbot, dialog)
    page = dialog.packet_pages[packet]
    assert page.heading.text().startswith("This is in no known layout")
    assert (page.lines.rowCount(), dialog.confirm.isEnabled()) == (10, False)

    page.layout_chosen.emit(str(layout))
    settle(qtbot, dialog)
    page = dialog.packet_pages[packet]
    assert page.heading.text().endswith("1 did not add up.")
    assert [page.lines.index(1, column).data() for column in (0, 1, 3)] == [
        "page 1, line 2",
        "trip",
        "number 11; weekdays TU; report 5:00; dates MARCH 2, MARCH 9, MARCH 23",
    ]
    page.views.setCurrentText("Trips that need a look")
    assert page.lines.rowCount() == 5
    page.table.selectRow(4)
    assert "its time away is 39:25" in page.detail.text()

    dialog.answer_buttons[f"unsound_trips:{packet}"]["leave"].click()
    settle(qtbot, dialog)
    dialog.accept()
    assert {trip.pairing for trip in dialog.month.rotations} == {"12"}
    assert dict(dialog.month.imported.answers) == {"layout:": str(layout)}
