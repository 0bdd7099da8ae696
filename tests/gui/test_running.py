"""A running month in the window: a sick call, its cover, a trade, now, and a broken roster."""

from dataclasses import replace
from datetime import UTC, datetime

from PySide6.QtCore import QDate

from crewiis.gui.dialogs.past import FlownByDialog
from crewiis.gui.dialogs.roster import Dropped, TradeDialog
from crewiis.report.handouts.told import record_of
from crewiis.workflows.ask import MoveQuestion
from crewiis.workflows.moves import Move
from tests.bids.months import contested
from tests.builders import at
from tests.gui.driver import table_rows
from tests.running.test_workflows import PAST, past_of, running


def mark_sick(ui, who, day, dropped=Dropped.PAID):
    ui.menu("Roster", "Mark sick")
    dialog = ui.dialog()
    dialog.people.search.setText(who)
    ui.tick(dialog.people)
    dialog.days.first.setDate(QDate(2027, 1, day))
    dialog.trips.setCurrentText(dropped)
    ui.click(dialog.confirm)
    ui.settle()


def test_a_sick_call_opens_a_seat_which_cover_fills(ui):
    ui.open(running())
    mark_sick(ui, "C", 9)
    assert "C gives up F2 (9 Jan): the same credit." in ui.text(ui.bench.kept)
    ui.press(ui.bench.kept, "Cover…")
    dialog = ui.dialog()
    ui.qtbot.waitUntil(lambda: bool(dialog.ways))
    assert table_rows(dialog.table)[0][:2] == ["Reserve on call", "Call out R"]
    dialog.person.setCurrentText("B")
    ui.press(dialog, "Why not?")
    assert dialog.remark.text().startswith("B was awarded 9 Jan off.")
    assert table_rows(dialog.changes) == [["B", "", "F2, 9 Jan", "20:00 → 30:00"]]
    dialog.table.selectRow(0)
    ui.click(dialog.confirm)
    ui.settle()
    assert (ui.session.month.roster["F2"], ui.session.has_roster) == (("R",), True)
    assert past_of(ui.session.month.roster) == PAST


def test_a_search_does_not_hide_someone_who_is_about_to_be_marked_sick(ui):
    ui.open(running())
    ui.menu("Roster", "Mark sick")
    people = ui.dialog().people
    people.search.setText("B")
    ui.tick(people)
    people.search.setText("C")
    rows = (row for row in range(people.list.count()) if not people.list.isRowHidden(row))
    assert [people.list.item(row).text()[0] for row in rows] == ["B", "C"]
    assert people.list.currentItem().text()[0] == "C"
    ui.dialog().reject()


def test_a_grant_is_named_before_it_is_given_up(ui):
    ui.open(contested())
    view = ui.show(ui.bench.award)
    ui.click(view.start)
    ui.settle()
    view.catch_up()
    ui.click(view.keep)
    ui.settle()
    awarded = ui.session.month
    mark_sick(ui, "Ann", 5)
    assert "Take back what Ann Aldous (A1), seniority 1, was awarded" in ui.text(ui.dialog())
    assert ui.session.month is awarded
    ui.agree()
    assert "1 awarded bid given up" in ui.window.banner.accessibleName()


def test_a_broken_roster_stays_until_the_nearest_is_agreed(ui):
    ui.open(running())
    mark_sick(ui, "B", 12, Dropped.REROSTERED)
    assert (ui.headline, ui.session.month.roster) == (
        "The kept roster is not legal",
        running().roster,
    )
    ui.press(ui.bench.why, "Review the legal roster…")
    assert [row[0] for row in ui.agree()] == ["B", "C"]
    assert ui.headline == "A legal roster exists"


def test_a_trade_is_checked_and_made(ui):
    ui.open(replace(running(), grants=()))
    dialog = TradeDialog(ui.window, ui.session, "F2", "C")
    assert dialog.picker.list.item(0).text() == "✓ B · F3, 12 Jan, 10:00"
    dialog.accept()
    ui.settle()
    ui.press(ui.bench.answer, "Trade and pin them")
    assert [ui.session.month.roster[trip] for trip in ("F2", "F3")] == [("B",), ("C",)]


def test_now_follows_the_clock_until_it_is_set_and_the_past_can_be_corrected(ui, monkeypatch):
    monkeypatch.setenv("CREWIIS_CLOCK", "2027-01-06T01:00")
    made = running()
    ui.open(made.with_published(record_of(made, made.roster, datetime(2026, 12, 20, tzinfo=UTC))))
    assert ("F1" in ui.session.month.begun, ui.session.case.modified) == (True, False)
    monkeypatch.setenv("CREWIIS_CLOCK", "2027-01-09T01:00")
    ui.session.follow_clock()
    assert ("F2" in ui.session.month.begun, ui.session.case.undo_step) == (True, "")
    ui.menu("Roster", "Set now")
    ui.dialog().time.setDate(QDate(2027, 1, 7))
    ui.dialog().accept()
    ui.session.follow_clock()
    assert ui.session.month.frozen_until == at(6 + 1 / 24)
    dialog = FlownByDialog(ui.window, ui.session, "P0")
    dialog.people.search.setText("R")
    ui.tick(dialog.people)
    dialog.accept()
    assert ui.session.month.begun["P0"] == ("R",)


def test_a_move_onto_a_busy_line_can_leave_that_lines_trip_open(ui):
    made = replace(running(), grants=())
    clash = replace(made.rotation_by_id["F2"], id="F4")
    ui.open(replace(made, rotations=(*made.rotations, clash), roster={**made.roster, "F4": ["B"]}))
    ui.session.ask(MoveQuestion(Move("F2", "B", "C")))
    ui.settle()
    assert "F4 on 9 Jan in open time" in ui.text(ui.bench.answer)
    ui.press(ui.bench.answer, "Move it that way")
    roster = ui.session.month.roster
    assert (roster["F2"], roster.get("F4", ()), ui.session.has_roster) == (("B",), (), True)
