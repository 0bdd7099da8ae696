"""The Reserves page, driven as a scheduler would."""

import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel

from crewiis.gui.state.case import Case
from crewiis.gui.views.reserves import ReservesPage
from tests.builders import at, rostered
from tests.gui.driver import settle
from tests.running.test_reserves import pool


@pytest.fixture
def page(qtbot, session):
    page = ReservesPage(session)
    qtbot.addWidget(page)
    session.open(Case(pool(3, bids=[("off 2027-01-05",)] * 3)))
    page.show()
    settle(qtbot, session)
    return page


def give(qtbot, page, need):
    first, last = page.model.index(0, 2), page.model.index(0, 15)
    page.table.setCurrentIndex(first)
    select = QItemSelectionModel.SelectionFlag.Select
    page.table.selectionModel().select(QItemSelection(first, last), select)
    assert page.model.setData(first, need)
    page.start.click()
    settle(qtbot, page.session)
    page.catch_up()


def test_a_need_is_typed_refused_lowered_met_kept_and_undone(qtbot, session, page):
    before = session.month
    assert not page.model.setData(page.model.index(0, 2), "many")
    give(qtbot, page, "3")
    assert "That is 12 short" in page.remark.text()
    assert not page.keep.isEnabled()
    give(qtbot, page, "1")
    assert [page.model.index(row, 6).data() for row in range(4)] == ["1", "✓", "✓", "✕"]
    page.table.setCurrentIndex(page.model.index(3, 0))
    assert "2 seniors have it off" in page.detail.text()
    page.keep.click()
    settle(qtbot, session)
    page.catch_up()
    assert (len(session.month.activities), page.keep.text()) == (14, "✔ Days kept")
    assert session.month.originals is None
    session.undo()
    settle(qtbot, session)
    page.catch_up()
    assert session.month == before
    assert page.keep.isEnabled()


def test_bad_hours_and_a_month_without_reserves_are_told(qtbot, session, page):
    page.hours.setText("noon")
    page.start.click()
    assert "two times within a day" in page.remark.text()
    session.open(Case(rostered()))
    settle(qtbot, session)
    page.catch_up()
    assert not page.start.isEnabled()


def test_days_that_were_found_outlive_a_tick_of_the_clock_but_not_a_new_day(qtbot, session, page):
    session.set_now(at(2.1))
    settle(qtbot, session)
    page.catch_up()
    page.start.click()
    for now, is_current in ((2.2, True), (3.1, False)):
        settle(qtbot, session)
        session.set_now(at(now))
        page.catch_up()
        assert page.keep.isEnabled() is is_current
