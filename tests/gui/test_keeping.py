"""The roster is kept: it changes only when something makes it, and then as little as it can."""

import threading
from dataclasses import replace
from datetime import date

import pytest

from crewiis.files.month.reader import load_month
from crewiis.gui.shell.window import MainWindow
from crewiis.gui.state.autosave import Autosave, Draft
from crewiis.gui.state.case import Case, read_case, read_sample
from crewiis.gui.state.preferences import Preferences
from crewiis.month.checker import check_roster
from crewiis.month.edits import Block, Table, remove_row, with_absences
from crewiis.month.roster_figures import credit_spread
from crewiis.report import write
from crewiis.workflows import moves
from crewiis.workflows.findings import Options
from tests.builders import ceiling, month, person, rostered, rotation
from tests.gui.driver import PATIENCE_MS, settle
from tests.pilots import capped


def opened(qtbot, session, case):
    session.open(case)
    settle(qtbot, session)
    return session.month.roster


def call_in_sick(session, who="A", day=2):
    block = Block([who], date(2027, 1, day), date(2027, 1, day))
    session.attempt("absence", lambda month: with_absences(month, block, "sick"))


def agree(qtbot, session, propose):
    """Take the step that is put up for review."""
    with qtbot.waitSignal(session.review_wanted, timeout=PATIENCE_MS) as asked:
        propose()
    session.change(asked.args[0].month, asked.args[0].step)
    settle(qtbot, session)


def told(session):
    return {
        change.person.id: ([t.id for t in change.gained], [t.id for t in change.lost])
        for change in session.kept.changes
    }


def test_save_close_and_reopen_give_the_same_roster(qtbot, session, tmp_path):
    shown = opened(qtbot, session, read_sample("feasible"))
    assert check_roster(session.month, shown) == []
    assert (session.case.modified, session.case.undo_step) == (False, "")
    session.save(tmp_path / "m.json")
    session.open(None)
    session.options = Options(seed=7)
    assert opened(qtbot, session, read_case(tmp_path / "m.json")) == shown
    assert {trip: tuple(team) for trip, team in session.rostered()[1].items()} == shown
    assert (session.case.modified, session.kept.changes) == (False, [])
    session.diagnose(Options(seed=8))
    settle(qtbot, session)
    assert session.month.roster == shown


def lopsided():
    crew = [person(name, max_credit=6000) for name in "AB"]
    return month(crew, [rotation(f"R{day}", day, day + 1) for day in (1, 4, 7, 10)])


def test_a_first_roster_is_evened_and_a_kept_one_only_on_request(qtbot, session):
    opened(qtbot, session, Case(lopsided()))
    (spread,) = credit_spread(*session.rostered())
    assert spread.lowest == spread.highest
    uneven = lopsided().with_roster({trip.id: ["A"] for trip in lopsided().rotations})
    assert opened(qtbot, session, Case(uneven)) == uneven.roster
    agree(qtbot, session, session.even_out)
    assert [len(lost) for _, lost in told(session).values()] == [2, 0]
    session.undo()
    settle(qtbot, session)
    assert session.month is uneven


@pytest.mark.parametrize("ending", ["stop", "save"])
def test_stop_keeps_what_evening_has_done_and_save_keeps_what_is_shown(
    qtbot, session, monkeypatch, tmp_path, ending
):
    begun, other = threading.Event(), {}

    def slowly(month, roster, control):
        other.update({trip: ("B" if team[0] == "A" else "A",) for trip, team in roster.items()})
        begun.set()
        while not control.expired:
            begun.wait(0.005)
        return other

    monkeypatch.setattr(moves, "even_roster", slowly)
    session.open(Case(lopsided()))
    qtbot.waitUntil(begun.is_set, timeout=PATIENCE_MS)
    first = session.month.roster
    session.stop() if ending == "stop" else session.save(tmp_path / "m.json")
    settle(qtbot, session)
    assert session.month.roster == (other if ending == "stop" else first)
    assert not session.case.modified


def test_an_edit_changes_few_lines_which_undo_redo_and_a_crash_all_keep(qtbot, session, tmp_path):
    autosave = Autosave(session, tmp_path / "auto")
    before = opened(qtbot, session, Case(rostered()))
    call_in_sick(session)
    settle(qtbot, session)
    assert (session.month.roster, session.has_roster) == (before, False)
    agree(qtbot, session, session.review_proposal)
    after = session.month.roster
    assert told(session) == {"A": ([], ["R1"]), "C": (["R1"], [])}
    for step, roster in ((session.undo, before), (session.redo, after)):
        step()
        settle(qtbot, session)
        assert session.month.roster == roster
    autosave.flush()
    (copy,) = (tmp_path / "auto").glob("*.json")
    assert opened(qtbot, session, Draft(copy).recover()) == after
    autosave.close()


def test_a_roster_that_is_found_after_saving_is_an_unsaved_change(qtbot, session, tmp_path):
    kept = opened(qtbot, session, Case(replace(rostered(), roster=None)))
    call_in_sick(session, kept["R1"][0])
    session.save(tmp_path / "m.json")
    settle(qtbot, session)
    assert load_month(tmp_path / "m.json").roster != session.month.roster
    assert session.case.modified


def test_changes_are_told_from_the_last_legal_roster(qtbot, session):
    opened(qtbot, session, Case(rostered()))
    call_in_sick(session, "A")
    call_in_sick(session, "C")
    settle(qtbot, session)
    assert not session.has_roster
    session.apply(session.repairs.suggestions[0])
    settle(qtbot, session)
    agree(qtbot, session, session.review_proposal)
    assert session.has_roster
    assert set(told(session)) <= {"A", "B", "C"}
    assert session.month.roster["R3"] == ("A",)


def test_a_removed_record_is_among_the_changes(qtbot, session):
    opened(qtbot, session, Case(rostered()))
    session.attempt("removal", lambda month: remove_row(month, Table.ROTATIONS, "R3"))
    settle(qtbot, session)
    assert told(session) == {"A": ([], ["R3"])}


def test_a_file_whose_roster_is_no_longer_legal_opens_with_the_nearest_on_offer(qtbot, session):
    stale = replace(rostered(), roster={**rostered().roster, "R1": ["gone"], "R9": ["A"]})
    opened(qtbot, session, Case(stale))
    assert session.month is stale
    agree(qtbot, session, session.review_proposal)
    assert session.has_roster
    assert [gained for gained, _ in told(session).values()] == [["R1"]]


def test_an_applied_repairs_roster_is_kept(qtbot, session, tmp_path):
    opened(qtbot, session, Case(ceiling()))
    session.apply(session.repairs.suggestions[0])
    settle(qtbot, session)
    session.save(tmp_path / "m.json")
    saved = load_month(tmp_path / "m.json")
    assert saved.roster
    assert check_roster(saved, saved.roster) == []


def test_closing_during_an_export_asks_first(ui, tmp_path, monkeypatch):
    ui.open(rostered())
    release = threading.Event()
    monkeypatch.setattr(write, "write_report", lambda *_, **__: release.wait(10))
    with ui.answering(tmp_path / "r.pdf", "Keep writing", "Close anyway"):
        ui.window.exports.report(".pdf")
        assert not ui.window.close()
        assert ui.window.session.writing == "r.pdf"
        assert ui.window.close()
    release.set()


def test_the_window_starts_within_the_screen_and_can_be_as_small_as_half_of_1080p(tmp_path):
    window = MainWindow(Preferences(tmp_path))
    assert window.height() + 30 < window.screen().availableSize().height()
    smallest = window.minimumSizeHint()
    assert smallest.width() <= 944
    assert smallest.height() <= 492
    window.deleteLater()


def test_the_verdict_on_a_month_with_limits_says_which_were_checked(ui):
    ui.open(capped())
    assert "Checked 1 flight and duty limit" in ui.text(ui.bench.notices)
    ui.open(rostered())
    assert "Checked" not in ui.text(ui.bench.notices)


def test_evening_out_a_month_with_bids_asks_first(ui):
    crew = [person(name, max_credit=6000, bid=("off Sat",)) for name in "AB"]
    case = replace(lopsided(), crew=crew)
    ui.open(case.with_roster({trip.id: ["A"] for trip in case.rotations}))
    for answer, lines in (("Cancel", {"A"}), ("Even it out", {"A", "B"})):
        with ui.answering(answer):
            ui.menu("Roster", "Even out")
        ui.settle()
        if answer != "Cancel":
            ui.agree()
        assert set().union(*ui.session.month.roster.values()) == lines
