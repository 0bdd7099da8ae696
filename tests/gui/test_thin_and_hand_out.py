import threading
from dataclasses import replace
from datetime import date

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from crewiis.gui.dialogs.who_to_tell import WhoToTellDialog
from crewiis.gui.panels.roster import Card
from crewiis.gui.shell.exports import hand_out, show_who_to_tell
from crewiis.gui.state.case import Case
from crewiis.gui.views.thin import ThinView
from crewiis.report.handouts import write
from crewiis.report.handouts.notices import count_to_tell
from tests.builders import ceiling, person, rostered
from tests.gui.driver import LEFT, settle
from tests.report.test_open_seats import short
from tests.solver.test_thin import one_speaker


@pytest.fixture
def view(qtbot, session):
    view = ThinView(session)
    qtbot.addWidget(view)
    view.resize(900, 600)
    session.open(Case(one_speaker()))
    settle(qtbot, session)
    assert view.spots.about is None
    view.show()
    settle(qtbot, session)
    return view


def test_the_view_follows_the_month(qtbot, session, view):
    assert view.headline.text() == "One absence can leave no roster: 1 person, on 1 day"
    assert view.model.rows[0][:3] == ("Critical", "A", "1 Jan")
    session.change(replace(session.month, crew=[*session.month.crew, person("D", "JA")]), "edit")
    assert view.spots.shown is None
    settle(qtbot, session)
    assert view.headline.text() == "Any one person can be absent on any one day"
    session.open(Case(ceiling()))
    settle(qtbot, session)
    assert view.spots.shown is None


def test_days_and_people_go_to_the_shared_selection(qtbot, session, view):
    row = view.table.visualRect(view.model.index(0, 1)).center()
    qtbot.mouseClick(view.table.viewport(), LEFT, pos=row)
    assert session.selection.item.id == "A"
    assert session.selection.block == (("A",), date(2027, 1, 1), date(2027, 1, 1))
    days = view.days
    box = days.chart.column(days.brushes, days.viewport().width(), date(2027, 1, 2))
    qtbot.mouseClick(days.viewport(), LEFT, pos=QPoint(round(box.x + 5), 10))
    view.catch_up()
    assert session.selection.block.first == date(2027, 1, 2)
    assert [note.what for note in view.model.rows] == ["Spare credit"]
    qtbot.keyClick(days, Qt.Key.Key_Left)
    view.catch_up()
    assert [note.what for note in view.model.rows] == ["Critical", "Spare credit"]


def test_the_roster_panel_lists_open_time(ui):
    ui.open(short())
    (card,) = ui.window.findChildren(Card)
    assert "2 of 3 seats, 10:00 of credit each" in ui.text(card)
    ui.click(card)
    assert ui.session.selection.item.id == "=R1"


def test_only_a_legal_roster_is_handed_out(ui, tmp_path, monkeypatch):
    folder = tmp_path / "out"
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    ui.open(ceiling())
    hand_out(ui.window)
    box = ui.window.findChild(QMessageBox)
    assert "Only a legal roster" in box.text()
    box.close()
    assert not folder.exists()
    ui.open(one_speaker())
    hand_out(ui.window)
    ui.settle()
    assert sorted(path.name[0] for path in folder.glob("pages/*.pdf")) == ["A", "B", "C"]


def test_a_hand_out_is_not_dropped_unasked_by_closing_or_by_another_export(
    ui, tmp_path, monkeypatch
):
    ui.open(one_speaker())
    release = threading.Event()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    monkeypatch.setattr(write, "write_hand_outs", lambda *_: release.wait(10))
    monkeypatch.setattr(ui.window.files, "choose_target", lambda *_: tmp_path / "r.pdf")
    hand_out(ui.window)
    ui.window.exports.report(".pdf")
    box = ui.window.findChild(QMessageBox)
    assert box.text().startswith("r.pdf was not written.")
    box.close()
    with ui.answering("Keep writing", "Close anyway"):
        assert not ui.window.close()
        assert ui.window.session.writing == "the hand-outs"
        assert ui.window.close()
    release.set()


def test_a_previewed_repair_is_not_handed_out(ui, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "out"))
    ui.open(ceiling())
    ui.session.selection.show_preview(ui.session.repairs.suggestions[0])
    hand_out(ui.window)
    assert "only a preview" in ui.window.findChild(QMessageBox).text()
    assert not (tmp_path / "out").exists()
    assert ui.session.month.published is None


def test_a_hand_out_is_a_step_and_later_changes_are_listed(ui, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "out"))
    monkeypatch.setattr(ui.window.files, "choose_target", lambda *_: tmp_path / "tell.csv")
    ui.open(rostered())
    hand_out(ui.window)
    ui.settle()
    first = ui.session.month.published
    assert (ui.session.case.undo_step, ui.session.month.originals) == ("hand-out", None)
    ui.session.change(ui.session.month.with_roster({**rostered().roster, "R3": ["C"]}), "move")
    ui.settle()
    show_who_to_tell(ui.window)
    dialog = ui.window.findChild(WhoToTellDialog)
    assert "2 people must be told" in ui.text(dialog)
    assert [cells[:4] for _, cells in dialog.model.rows] == [
        ("A", "Sat 9 Jan 00:00 UTC", "Loses", "R3"),
        ("C", "Sat 9 Jan 00:00 UTC", "Gains", "R3"),
    ]
    ui.press(dialog, "Export as CSV…")
    assert '"C","","Gains","R3"' in (tmp_path / "tell.csv").read_text("utf-8-sig")
    ui.press(dialog, "Hand out…")
    assert ui.session.month.published.id != first.id
    show_who_to_tell(ui.window)
    assert "Nobody's trips or activities have changed" in ui.text(ui.dialog())


@pytest.mark.parametrize("is_closed", [False, True])
def test_what_happens_during_a_hand_out_is_not_taken_as_told(ui, tmp_path, monkeypatch, is_closed):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "out"))
    ui.open(rostered())
    hand_out(ui.window)
    moved = ui.session.month.with_roster({**rostered().roster, "R3": ["C"]})
    if is_closed:
        ui.session.open(Case(moved))
    else:
        ui.session.change(moved, "move")
    ui.settle()
    assert ui.session.month.roster == moved.roster
    if is_closed:
        assert ui.session.month.published is None
        assert "not recorded" in ui.window.findChild(QMessageBox).text()
    else:
        assert count_to_tell(ui.session.month) == 2
