"""Ranges of cells, and edits that outlive the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from crewiis.files.edit_texts import edit_texts
from crewiis.files.editor_columns import COLUMNS
from crewiis.files.month.reader import load_month
from crewiis.month.edits import Table, put_row, remove_row
from tests.builders import person, rostered, stack
from tests.gui.driver import LEFT

FIELDS = [column.field for column in COLUMNS[Table.CREW]]


def select(ui, first, last):
    table = ui.bench.data.table
    for (row, field), keys in (
        (first, Qt.KeyboardModifier(0)),
        (last, Qt.KeyboardModifier.ShiftModifier),
    ):
        index = table.model().index(row, FIELDS.index(field))
        table.scrollTo(index)
        ui.qtbot.mouseClick(table.viewport(), LEFT, keys, table.visualRect(index).center())


def paste(ui, text):
    QApplication.clipboard().setText(text)
    ui.keys("Ctrl+V")


def windows(ui):
    return [(each.min_credit, each.max_credit) for each in ui.session.month.crew]


def test_a_range_is_pasted_copied_and_typed_over_in_one_step_or_not_at_all(ui):
    ui.open(rostered())
    view = ui.show(ui.bench.data)
    select(ui, (1, "min_credit"), (2, "max_credit"))
    paste(ui, "1:00\t20:00\r\n0:00\t30:00\r\n")
    assert windows(ui) == [(0, None), (60, 1200), (0, 1800), (0, None)]
    ui.keys("Ctrl+C")
    assert QApplication.clipboard().text() == "1:00\t20:00\n0:00\t30:00"
    for text, problem in (
        ("40:00\t50:00\nlots\t1:00", "C, Min credit: 'lots' is not H:MM"),
        ("40:00\t50:00\n2:00\t1:00", "C, Min credit: the minimum"),
        ("1:00\n" * 4, "has 4 rows, but the table has 3 rows from B on"),
    ):
        paste(ui, text)
        assert problem in view.message.text()
        assert windows(ui)[1] == (60, 1200)
    ui.keys("F2")
    ui.type_in(QApplication.focusWidget(), "45:00")
    ui.keys("Return")
    assert windows(ui)[1:3] == [(60, 2700), (0, 2700)]
    ui.keys("Backspace")
    assert ui.session.month == rostered()
    for _ in range(3):
        ui.keys("Ctrl+Z")
    assert not ui.session.case.modified


def test_selected_rows_are_marked_sick_or_removed_together(ui):
    ui.open(rostered())
    view = ui.show(ui.bench.data)
    select(ui, (2, "name"), (3, "name"))
    assert view.spot().block.people == ["C", "D"]
    ui.keys("Del")
    assert [each.id for each in ui.session.month.crew] == ["A", "B"]


def test_edits_survive_saving_and_can_be_taken_back_after_reopening(ui, tmp_path):
    ui.open(stack())
    session = ui.session
    session.attempt("removal", lambda month: remove_row(month, Table.CREW, "P2"))
    session.attempt("edit", lambda month: put_row(month, Table.CREW, person("P3", "JA")))
    ui.settle()
    listed = ui.text(ui.bench.changes)
    session.save(tmp_path / "m.json")
    assert edit_texts(load_month(tmp_path / "m.json")) == [
        "Qualifications of P3: added JA",
        "Removed P2",
        "Removed training A1 for P2, 3 Jan",
    ]
    ui.window.files.adopt(None)
    ui.window.files.open_paths([tmp_path / "m.json"])
    ui.settle()
    assert ui.text(ui.bench.changes) == listed
    ui.press(ui.bench.changes, "Revert this change")
    assert session.month.person_by_id["P3"] == person("P3")
    ui.press(ui.bench.changes, "Revert all")
    assert (set(session.month.crew), session.month.originals) == (set(stack().crew), None)
    assert session.month.activities == stack().activities
