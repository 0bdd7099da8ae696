"""A running month in the window: the trip forms, now, a broken roster, menus and changes."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QPointF

from crewiis.charts.timeline.lanes import Lane, Mark, Scope
from crewiis.charts.timeline.roster_lanes import open_time_section
from crewiis.gui.dialogs.trips import trip_entries
from crewiis.gui.state.items import Item
from crewiis.gui.state.selection import Spot
from crewiis.gui.widgets.relaxing import rule_menu
from crewiis.month.edits import Block, Table, put_row, with_pins
from crewiis.month.records import Grant, Relaxation
from crewiis.workflows.trips import retime_trip
from tests.builders import activity, at
from tests.gui.driver import LEFT
from tests.month.test_trips import running


def view(ui, title):
    return ui.show(next(own for own in ui.bench.views if own.title == title))


def entries(ui, trip):
    spot = Spot(Block([], at(0).date(), at(0).date()), rotation=trip)
    return {text.split()[0]: run for text, run in trip_entries(ui.window, ui.session, spot)}


def outcome(ui, form):
    ui.qtbot.waitUntil(lambda: not form._pause.isActive())
    ui.settle()
    return ui.text(form.outcome)


def lane_of(board, person):
    lanes = (row for row in board.rows if isinstance(row, Lane) and row.item)
    return next(lane for lane in lanes if lane.item.id == person)


def test_a_trip_offers_what_can_still_be_done(ui):
    for now, offered in (
        (3, ["Retime", "Split", "Cancel"]),
        (4.5, ["Retime", "Split"]),
        (6.1, ["Retime"]),
        (7, []),
    ):
        ui.open(running(now))
        assert list(entries(ui, "T-4-CA")) == offered


def test_a_split_names_what_it_relaxes_before_it_can_be_accepted(ui):
    ui.open(running())
    entries(ui, "T-4-CA")["Split"]()
    form = ui.dialog()
    assert "keeps 7:30 of credit" in outcome(ui, form)
    form.paid.setChecked(False)
    assert not form.confirm.isEnabled()
    assert "minimum" in outcome(ui, form)
    ui.press(form, "Split")
    assert ui.session.has_roster
    listed = ui.text(ui.bench.changes)
    assert listed.splitlines()[1].startswith("Split T-4-CA in MEX")
    assert "Changes made (2)" in listed
    ui.press(ui.bench.changes, "Revert this change")
    assert ui.session.month == running()


def test_a_cancellation_names_the_awarded_bid(ui):
    ui.open(running(grants=(Grant("G", "C", "want pairing T limit 2"),)))
    entries(ui, "T-10-FO")["Cancel"]()
    form = ui.dialog()
    assert "Take back what C was awarded" in outcome(ui, form)
    ui.press(form, "Cancel the trip")
    assert list(ui.session.month.rotation_by_id) == ["T-4-CA", "T-4-FO"]


def test_a_delay_is_typed_and_a_bad_time_is_refused(ui):
    ui.open(running())
    entries(ui, "T-4-CA")["Retime"]()
    form = ui.dialog()
    assert outcome(ui, form) == "Nothing changes yet."
    ui.type_in(form.start, "soon")
    assert outcome(ui, form).startswith("Start: ")
    assert not form.confirm.isEnabled()
    ui.type_in(form.start, "2027-01-06 08:00")
    assert "The layover in MIA lasts 12:00, instead of 14:00." in outcome(ui, form)
    ui.press(form, "Retime")
    assert [trip.duties[1].end for trip in ui.session.month.rotations[:2]] == [at(5.5)] * 2


def test_the_data_view_moves_all_positions_and_nothing_across_now(ui):
    ui.open(running())
    data = view(ui, "Data")
    data.show_table(Table.ROTATIONS)

    def start(text):
        ui.settle()
        data.model.setData(data.model.index(2, data.model.titles.index("Start")), text)
        ui.settle()
        return [trip.start for trip in ui.session.month.rotations[2:]]

    assert start("2027-01-15 00:00") == [at(14), at(14)]
    assert data.message.text() == "Retimed along with it: T-10-FO."
    assert start("2027-01-01 00:00") == [at(14), at(14)]
    assert "it has not begun" in data.message.text()
    data.together.setChecked(False)
    assert start("2027-01-16 00:00") == [at(15), at(14)]


def test_a_begun_trip_is_grey_and_says_why_it_cannot_be_dragged(ui):
    ui.open(running())
    roster = view(ui, "Roster")
    board = roster.board
    assert board.axis.now == at(4.5).timestamp() // 60
    assert [bar.mark for bar in lane_of(board, "C").bars] == [Mark.FLOWN, Mark.ROTATION]
    point = ui.point_on(board, Item(Table.ROTATIONS, "T-4-CA"))
    ui.qtbot.mousePress(board.viewport(), LEFT, pos=point)
    ui.qtbot.mouseMove(board.viewport(), point + QPoint(0, 2 * board.row_height))
    assert board.carried is None
    assert "T-4-CA began at 00:00 UTC on 5 Jan" in ui.text(roster)
    ui.qtbot.mouseRelease(board.viewport(), LEFT, pos=point)


def test_only_open_time_that_is_to_come_is_counted():
    section = open_time_section(running(), {"T-4-CA": ["C"], "T-10-CA": ["C"]}, Scope())
    assert section.title == "Open time: 1 seat, 15:01 of credit; 1 seat went unfilled before now"
    assert [bar.mark for bar in section.lanes[0].bars] == [Mark.RELEASED, Mark.OPEN]


def test_the_roster_stays_with_its_faults_and_a_conflict_shows_what_is_flown(ui):
    case = running()
    ui.open(
        replace(case, crew=(replace(case.crew[0], min_credit=0, max_credit=1500), *case.crew[1:3]))
    )
    assert ui.headline.startswith("No legal roster")
    roster = view(ui, "Roster")
    board = roster.board
    assert board.rows[0].title == "Lines that break a rule (1)"
    assert "This roster is not legal: it has 1 fault." in ui.text(roster)
    tip = board.tip_at(QPointF(ui.point_on(board, Item(Table.ROTATIONS, "T-10-CA"))))
    assert "Broken: C may take at most 25:00 of credit. The line misses that by 5:02." in tip
    board = view(ui, "Timeline").board
    [flown] = [bar for bar in lane_of(board, "C").bars if bar.mark is Mark.FLOWN]
    assert board.axis.first <= flown.start


def test_a_persons_menu_has_the_clicked_day_on_top_and_no_past(ui):
    away = [activity(f"A{d}", "D", d, d + 1, kind="leave") for d in (-9, 1, 14, 16, 18, 20)]
    grants = [Grant(f"G{day}", "D", f"off 2027-01-{day:02}") for day in (2, 15, 25, 26)]
    ui.open(running(activities=tuple(away), grants=tuple(grants)))
    menu = rule_menu(ui.window, ui.session, Item(Table.CREW, "D"), day=at(14).date())
    assert [action.text() for action in menu.actions()] == [
        "D is on leave from 15 Jan 00:00 to 16 Jan 00:00 UTC.",
        "D was awarded 15 Jan off.",
        "Other rules (4)",
        "Awarded bids (2)",
    ]


def test_changes_of_every_kind_are_listed_newest_first(ui):
    ui.open(running())
    for step in (
        lambda m: m.lock("min:C"),
        lambda m: retime_trip(m, "T-10-CA", at(11)),
        lambda m: m.relax(Relaxation("cover:T-10-FO", 1)),
        lambda m: with_pins(m, "C", ["T-10-CA"]),
        lambda m: put_row(m, Table.CREW, replace(m.crew[3], name="Dee")),
    ):
        ui.session.attempt("step", step)
    ui.settle()
    firsts = [line.split()[0] for line in ui.text(ui.bench.changes).splitlines()[1:]]
    assert firsts == ["Name", "Pinned", "Leave", "Retimed", "Locked:", "Call"]
