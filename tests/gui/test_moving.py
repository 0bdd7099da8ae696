"""Dragging a rotation, asking what if, and marking people sick."""

from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication

from crewiis.gui.dialogs.roster import Wish
from crewiis.gui.panels.rule_card import RuleCard
from crewiis.gui.state.items import Item
from crewiis.month.edits import Table
from crewiis.month.records import Relaxation
from tests.builders import rostered, stack
from tests.gui.driver import LEFT

R1 = Item(Table.ROTATIONS, "R1")


@pytest.fixture
def board(ui):
    ui.open(rostered())
    return ui.show(ui.bench.roster).board


def on_line(board, person, day):
    row, _ = board.place_of(Item(Table.CREW, person))
    minute = rostered().calendar.minute_of(date(2027, 1, day), 720)
    return QPoint(round(board.axis.x(minute)), round(board.row_box(row).center().y()))


def pick_up(ui, board, item, person):
    ui.qtbot.mousePress(board.viewport(), LEFT, pos=ui.point_on(board, item))
    ui.qtbot.mouseMove(board.viewport(), on_line(board, person, 6))
    ui.settle()


def drop(ui, board, person):
    ui.qtbot.mouseRelease(board.viewport(), LEFT, pos=on_line(board, person, 6))
    ui.settle()


def test_a_drag_marks_who_has_room_and_the_drop_pins(ui, board):
    pick_up(ui, board, R1, "C")
    assert (board.carried.ready, board.carried.allowed) == ({"C"}, {"B", "C"})
    assert "1 line has room for R1" in ui.text(ui.bench.roster)
    board.grab()
    drop(ui, board, "C")
    assert ui.session.month.pins == {"R1": ("C",)}
    assert ui.session.month.roster == {**rostered().roster, "R1": ("C",)}
    assert "A gives up R1" in ui.text(ui.bench.kept)
    assert board.place_of(R1)[1].pinned
    ui.pick(ui.right_click(board.viewport(), ui.point_on(board, R1)), "Take out the pin")
    ui.settle()
    assert ui.session.month == rostered().with_roster({**rostered().roster, "R1": ["C"]})


def test_a_drop_on_a_busy_line_shows_first_what_else_would_move(ui, board):
    pick_up(ui, board, R1, "B")
    drop(ui, board, "B")
    assert ui.session.month.roster["R1"] == ("A",)
    ui.press(ui.bench.answer, "Move and pin it…")
    assert ["B", "R2, 2–4 Jan", "R1, 2–3 Jan", "10:00 → 10:00"] in ui.agree()
    assert ui.session.month.roster["R1"] == ("B",)
    assert "B gives up R2" in ui.text(ui.bench.kept)


def test_escape_ends_a_drag_and_a_drop_on_another_base_is_refused(ui, board):
    pick_up(ui, board, R1, "C")
    ui.qtbot.keyClick(board, Qt.Key.Key_Escape)
    drop(ui, board, "C")
    assert ui.session.asking.question is None
    pick_up(ui, board, R1, "D")
    drop(ui, board, "D")
    assert "it is for YUL crew" in ui.text(ui.bench.answer)
    assert not ui.session.case.modified


def test_an_open_seat_is_dragged_too(ui):
    kept = rostered().relax(Relaxation("cover:R1"))
    ui.open(kept.with_roster({**kept.roster, "R1": []}))
    board = ui.show(ui.bench.roster).board
    pick_up(ui, board, R1, "A")
    drop(ui, board, "A")
    assert ui.session.month.roster == rostered().roster


def test_a_rotation_is_given_away_by_keyboard(ui, board):
    for keys in ("Ctrl+4", "Down", "Down", "Right", "Ctrl+G"):
        ui.keys(keys)
    dialog = ui.dialog()
    assert dialog.picker.list.item(0).text().startswith("✓ C")
    ui.qtbot.keyClicks(dialog.picker.search, "b")
    ui.qtbot.keyClick(dialog.picker.search, Qt.Key.Key_Return)
    ui.settle()
    ui.keys("Ctrl+Return")
    ui.agree()
    assert ui.session.month.pins == {"R1": ("B",)}
    ui.keys("Ctrl+Shift+G")
    assert ui.session.month.pins == {}


def test_a_day_off_is_asked_for_and_then_lasts(ui, board):
    ui.pick(ui.right_click(board.viewport(), on_line(board, "A", 2)), "Can A have 2 Jan off?")
    ui.settle()
    assert "Yes, by changing 2 lines" in ui.text(ui.bench.answer)
    assert not ui.session.case.modified
    ui.press(ui.bench.answer, "Give the day off…")
    ui.agree()
    (off,) = ui.session.month.activities
    assert (off.crew, off.kind, ui.session.month.calendar.dates_text(off)) == (
        "A",
        "day off",
        "2 Jan",
    )
    assert ui.session.month.roster["R1"] == ("C",)
    assert ui.bench.why.isVisible()


def test_the_person_selected_last_can_be_asked_to_fly_a_rotation(ui, board):
    ui.qtbot.mouseClick(board.viewport(), LEFT, pos=on_line(board, "C", 6))
    ui.pick(ui.right_click(board.viewport(), ui.point_on(board, R1)), "Can C fly R1?")
    ui.settle()
    ui.keys("Ctrl+Return")
    assert ui.session.month.pins == {"R1": ("C",)}


def ask_line(ui, person, line):
    ui.keys("Ctrl+K")
    dialog = ui.dialog()
    dialog.person.setEditText(person)
    dialog.kind.setCurrentText(Wish.BID_LINE)
    ui.type_in(dialog.line, line)
    ui.click(dialog.confirm)
    ui.settle()
    return dialog


def test_a_bid_line_that_cannot_be_read_gets_its_place_and_a_suggestion(ui, board):
    dialog = ask_line(ui, "C", "want pairng R1")
    assert "character 6" in dialog.problem.text()
    assert "pairing" in dialog.problem.text()
    assert dialog.line.selectedText().strip() == "pairng"
    dialog.reject()
    ask_line(ui, "C", "want starts 2027-01-09")
    ui.press(ui.bench.answer, "Pin it…")
    ui.agree()
    assert ui.session.month.pins == {"R3": ("C",)}


def test_a_question_ends_with_the_person_it_is_about(ui, board):
    ask_line(ui, "C", "run 1")
    assert "as it stands" in ui.text(ui.bench.answer)
    ui.session.change(replace(ui.session.month, crew=ui.session.month.crew[:2]), "removal")
    ui.settle()
    assert ui.session.asking.question is None


def test_people_and_days_are_marked_sick_in_one_step(ui, board):
    shift = Qt.KeyboardModifier.ShiftModifier
    ui.qtbot.mousePress(board.viewport(), LEFT, shift, on_line(board, "B", 5))
    ui.qtbot.mouseMove(board.viewport(), on_line(board, "C", 7))
    ui.qtbot.mouseRelease(board.viewport(), LEFT, shift, on_line(board, "C", 7))
    board.grab()
    ui.pick(ui.right_click(board.viewport(), on_line(board, "C", 6)), "Mark 2 people sick")
    dialog = ui.dialog()
    ui.type_in(dialog.credit, "4:00")
    ui.click(dialog.confirm)
    ui.settle()
    month = ui.session.month
    assert [
        (a.id, a.crew, a.kind, a.credit, month.calendar.dates_text(a)) for a in month.activities
    ] == [
        ("A1", "B", "sick", 720, "5–7 Jan"),
        ("A2", "C", "sick", 720, "5–7 Jan"),
    ]
    ui.keys("Ctrl+Z")
    assert ui.session.month == rostered()


def test_a_block_is_marked_by_keyboard(ui, board):
    for keys in ("Ctrl+4", "Down", "Down", "Right", *["Ctrl+Shift+Down"] * 2, "Ctrl+Shift+Right"):
        ui.keys(keys)
    assert ui.session.selection.block == (["A", "B"], date(2027, 1, 2), date(2027, 1, 4))


def test_a_month_without_a_roster_takes_absences_but_no_questions(ui):
    ui.open(stack())
    board = ui.bench.timeline.board
    menu = ui.right_click(board.viewport(), ui.point_on(board, Item(Table.CREW, "P3")))
    assert [a.text() for a in menu.actions() if a.text()] == ["Mark P3 sick or on leave…"]
    QApplication.activePopupWidget().close()
    assert not ui.window.commands.named["ask what if"].isEnabled()


def test_a_no_has_its_reason_and_a_fix_after_which_it_is_asked_again(ui):
    ui.open(replace(rostered(), crew=rostered().crew[:2]))
    board = ui.show(ui.bench.roster).board
    ui.pick(ui.right_click(board.viewport(), on_line(board, "A", 2)), "Can A have 2 Jan off?")
    ui.settle()
    assert "No: the rules forbid it" in ui.text(ui.bench.answer)
    cards = [c for c in ui.bench.answer.findChildren(RuleCard) if c.fix.isVisible()]
    assert {card.rule.id for card in cards} == {"cover:R1", "cover:R2"}
    ui.click(cards[0].fix)
    ui.settle()
    assert ui.session.month.relaxations[0].rule.startswith("cover:")
    ui.press(ui.bench.answer, "Give the day off…")
    ui.agree()
    assert ui.session.has_roster
    assert [activity.kind for activity in ui.session.month.activities] == ["day off"]
