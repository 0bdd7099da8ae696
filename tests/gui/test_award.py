"""The Award view, driven as a scheduler would."""

import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QLabel

from crewiis import reserves
from crewiis.gui.dialogs.bid import BidDialog
from crewiis.gui.panels.plan_cards import OptionCard
from crewiis.gui.state.case import Case
from crewiis.gui.views.award import AwardView
from crewiis.solver.award import bases
from tests.bids.months import contested
from tests.builders import person
from tests.gui.driver import settle


@pytest.fixture
def view(qtbot, session):
    view = AwardView(session)
    qtbot.addWidget(view)
    view.resize(900, 700)
    session.open(Case(contested()))
    view.show()
    settle(qtbot, session)
    return view


def awarded(qtbot, view):
    view.start.click()
    qtbot.waitUntil(lambda: not view.awarding.under_way, timeout=120_000)
    view.catch_up()


def cells(view, column):
    view.catch_up()
    return [view.model.index(row, column).data() for row in range(view.model.rowCount())]


def words(widget):
    return "\n".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def test_an_award_is_listed_explained_charted_and_kept(qtbot, session, view):
    assert view.headline.text() == "3 bids to award"
    assert cells(view, 2)[:4] == ["", "2", "1", "⚠ 0"]
    awarded(qtbot, view)
    assert view.headline.text() == "The best award by seniority"
    assert cells(view, 3)[4:7] == [
        "1 of 3 requests granted",
        "◐ 1 granted and 1 denied",
        "✖ Denied",
    ]
    view.table.selectRow(5)
    assert "Denied: 2 Jan off" in words(view.reasons)
    assert session.selection.item.id == "B2"
    view.shown.setCurrentText("Denied")
    assert len(cells(view, 0)) == 3 + 4
    view.pages.setCurrentIndex(1)
    view.chart.grab()
    assert "Held down to seniority 1" in view.chart.tip_at(QPointF(230, 100))
    view.keep.click()
    view.catch_up()
    assert list(session.month.roster["LIS5"]) == ["A1"]
    assert (view.headline.text(), view.keep.isEnabled()) == ("The best award by seniority", False)


def test_an_edit_is_checked_as_it_is_typed_and_makes_the_award_stale(qtbot, session, view):
    awarded(qtbot, view)
    view.table.selectRow(0)
    view.edit.click()
    dialog = view.findChild(BidDialog)
    dialog.bid.setPlainText("want days = 1\n\navoid reprot < 6:00")
    dialog.seniority.setValue(2)
    qtbot.waitUntil(lambda: "1. Matches 3 rotations" in words(dialog.checks))
    assert 'at character 7, "reprot" is no test; did you mean "report"?' in words(dialog.checks)
    dialog.accept()
    assert "Line 2" in dialog.problem.text()
    assert "Bob Birch (B2) has 2 already" in dialog.problem.text()
    dialog.bid.setPlainText("want days = 1")
    dialog.seniority.setValue(9)
    dialog.accept()
    assert cells(view, 1)[-2:] == ["Ann Aldous (A1)", "1.  want days = 1"]
    assert (view.headline.text(), view.keep.isEnabled()) == ("The award is out of date", False)
    session.undo()
    view.catch_up()
    assert (view.headline.text(), view.write.isEnabled()) == ("The best award by seniority", True)


def test_a_stopped_award_is_legal_but_not_called_the_best(qtbot, session, view, monkeypatch):
    begun, real = threading.Event(), bases.award_bases

    def held(problem, roster, bids, control, *more, **options):
        def stop_now(message, fraction=None):
            begun.set()
            while not control.cancelled:
                begun.wait(0.01)

        control.report = stop_now
        return real(problem, roster, bids, control, *more, **options)

    monkeypatch.setattr(bases, "award_bases", held)
    view.start.click()
    qtbot.waitUntil(begun.is_set, timeout=120_000)
    assert session.busy is view.awarding.runner
    view.stop.click()
    qtbot.waitUntil(lambda: not view.awarding.under_way, timeout=60_000)
    view.catch_up()
    assert "undecided" in view.headline.text()
    assert "? Undecided" in cells(view, 3)
    assert view.write.isEnabled()
    reviews = []
    session.review_wanted.connect(reviews.append)
    view.keep.click()
    assert reviews[0].notes[0].startswith("Ann Aldous (A1) at seniority 1")
    monkeypatch.setattr(bases, "award_bases", real)
    view.go_on.click()
    qtbot.waitUntil(lambda: not view.awarding.under_way, timeout=60_000)
    view.catch_up()
    assert (view.headline.text(), view.go_on.isVisible()) == ("The best award by seniority", False)


def test_a_short_month_is_awarded_after_one_of_the_options(qtbot, session, view):
    crew = tuple(replace(person, max_credit=600) for person in session.month.crew[:2])
    session.change(replace(session.month, crew=crew, activities=()), "edit")
    settle(qtbot, session)
    awarded(qtbot, view)
    assert view.remark.text().endswith("Take one of these options, then award again.")
    view.options.findChild(OptionCard).take.click()
    settle(qtbot, session)
    awarded(qtbot, view)
    assert (view.headline.text(), view.options.isVisible()) == (
        "The best award by seniority",
        False,
    )


def test_days_on_call_leave_the_award_current(qtbot, session, view):
    session.change(
        replace(session.month, crew=(*session.month.crew, person("R", reserve=True))), "edit"
    )
    settle(qtbot, session)
    awarded(qtbot, view)
    session.change(reserves(session.month, 1).month, "days on call")
    view.catch_up()
    assert (view.headline.text(), view.write.isEnabled()) == ("The best award by seniority", True)


def test_bad_bids_are_marked_and_stop_the_award(qtbot, session, view):
    ann, bob, cy = session.month.crew
    crew = replace(ann, bid=("of Sat",)), replace(bob, seniority=None), cy
    session.change(replace(session.month, crew=crew), "edit")
    assert cells(view, 3)[0] == "✖ Needs a seniority"
    assert 'did you mean "off"?' in cells(view, 3)[4]
    awarded(qtbot, view)
    assert view.headline.text() == "Nothing was awarded"
    assert len(view.remark.text().splitlines()) == 2


def test_a_chosen_denial_is_the_conflict_of_every_view_until_the_month_changes(qtbot, ui):
    ui.open(contested())
    bench, selection = ui.bench, ui.window.session.selection
    view = bench.award
    ui.show(view)
    awarded(qtbot, view)
    for row, text in enumerate(cells(view, 3)):
        if "enied" in text and view.model.rows[row].line:
            view.table.selectRow(row)
            ui.settle()
            assert selection.finding.conflict.irreducible
            assert selection.finding.denied.decision.reason in ui.text(bench.why)
            for each in (bench.timeline, bench.credits, bench.graph, bench.data, view):
                ui.show(each)
            assert bench.graph.canvas.drawing.boxes or bench.graph.canvas.sums
    assert selection.finding.explanation.rotations == ("LIS5",)
    view.table.selectRow(5)
    ui.settle()
    assert "Ann Aldous (A1) asks for 2 Jan off." in ui.text(bench.why)
    assert set(selection.finding.explanation.rotations) == {"OPO2", "FAO2"}
    ui.window.session.set_locked("cover:OPO2", True)
    ui.settle()
    assert selection.finding is None
    assert view.headline.text() == "The best award by seniority"
