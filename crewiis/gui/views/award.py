"""Bids by seniority, what became of each line and why, and the days off that held."""

from dataclasses import replace

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QSpinBox,
    QTabWidget,
    QWidget,
)

from crewiis.charts.days_off import CAPTION, DaysOffChart, Mark
from crewiis.explain.awards import award_headline, award_summary, keeping_warning, planner_headline
from crewiis.gui.dialogs.bid import BidDialog
from crewiis.gui.panels.plan_cards import OptionCard
from crewiis.gui.state.awarding import Awarded, Awarding, fitting_minutes
from crewiis.gui.state.items import Item
from crewiis.gui.state.jobs import JobRunner
from crewiis.gui.state.session import Session
from crewiis.gui.views.award_model import BidRow, BidsModel, bid_rows
from crewiis.gui.views.award_reasons import ReasonsPane, write_reasons_to_a_folder
from crewiis.gui.views.base import View, tool_row
from crewiis.gui.views.reserves import ReservesPage
from crewiis.gui.views.tables import chosen_index, plain_table
from crewiis.gui.widgets.parts import Part, Scroller, button, column, framed, search_box
from crewiis.gui.widgets.screen import DrawingArea
from crewiis.gui.widgets.text import label, tooltip
from crewiis.month.edits import Table
from crewiis.month.results.awards import Award, Outcome
from crewiis.month.words import counted

_SHOWN = {"All lines": None, "Denied": Outcome.DENIED, "Undecided": Outcome.UNDECIDED}
_FAULTS_SHOWN = 3
_NO_BIDS = (
    "Nobody has a bid yet",
    "Import bids and seniorities from a spreadsheet, or choose a person and press Edit bid.",
)
_HOW = (
    "Each request is granted, most senior first, if everyone can still be rostered with it. "
    "Each denial is proved."
)
_STALE = (
    "The award is out of date",
    "The month has changed since it was made. Award again, or undo the change to get it back.",
)


class DaysOffArea(DrawingArea):
    """A day's tooltip has its figures."""

    def __init__(self) -> None:
        super().__init__()
        self.chart: DaysOffChart | None = None
        self.setAccessibleName("How far down the seniority list each day off held")

    def paint(self, painter: QPainter) -> None:
        super().paint(painter)
        if self.chart:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.chart.paint(self.brushes, self.viewport().width(), self.viewport().height())

    def tip_at(self, point: QPointF) -> str:
        day = self.chart.day_at(point.x(), self.viewport().width()) if self.chart else None
        if day is None:
            return ""
        counts = [f"{m.value}: {len(some)}" for m in Mark if (some := day.seniorities(m))]
        held = [f"Held down to seniority {day.held_to}"] if day.held_to else []
        return tooltip([day.name, *held, *(counts or ["Nobody asked for it"])])


class AwardView(View):
    """Awards on request, since that can take minutes."""

    title = "Award"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.awarding = Awarding(self)
        session.watch(self.awarding.runner)
        self._current: Awarded | None = None
        self._fitting_minutes = 0
        self._is_following = False
        self.headline, self.remark = label(role="strong"), label(role="muted")
        self.start = button("Award bids", lambda: self.award(), "primary")
        self.go_on = button("Continue", self._go_on)
        self.go_on.setToolTip("Go on from the most senior undecided request")
        self.options = Scroller((8, 0, 8, 8))
        self.options.setAccessibleName("A planner's options")
        self.options.setFixedHeight(10 * self.fontMetrics().lineSpacing())
        self.stop = button("Stop", self.awarding.runner.stop)
        self.minutes = QSpinBox(minimum=1, maximum=24 * 60, prefix="within ", suffix=" min")
        self.minutes.setAccessibleName("Time limit")
        self.keep = button("Keep this roster", self._keep)
        self.write = button("Write reasons…", self._write)
        self._writer = session.watch(JobRunner(self))
        self._writer.changed.connect(self._show_state)
        self.pages = QTabWidget()
        self.pages.addTab(self._people_page(), "Bids")
        self.pages.addTab(self._chart_page(), "Days off")
        self.reserves = ReservesPage(session)
        self.pages.addTab(self.reserves, "Reserves")
        tools = tool_row(
            self.start, self.go_on, self.stop, self.minutes, None, self.write, self.keep
        )
        summary = framed(
            "bar", column(self.headline, self.remark, self.options, margin=8, spacing=2)
        )
        self.arrange(self.pages, tools, summary)
        for bar in (tools, summary):  # They are about the bids, and Reserves has its own.
            self.pages.currentChanged.connect(
                lambda _, bar=bar: bar.setVisible(self.pages.currentWidget() is not self.reserves)
            )
        self.setFocusProxy(self.table)
        session.case_changed.connect(self.awarding.forget)
        session.selection.item_changed.connect(self._follow_item)
        self.awarding.runner.changed.connect(self._show_state)
        self.awarding.changed.connect(self.reasons.drop_denial)
        self.follow(self.awarding.changed, session.month_changed, session.roster_kept)

    def _people_page(self) -> QWidget:
        self.search = self._search = search_box(self.invalidate)
        self.shown = QComboBox()
        self.shown.setAccessibleName("Outcome")
        self.shown.addItems(list(_SHOWN))
        self.edit = button("Edit bid…", self._edit)
        self.table = table = plain_table("Bids by seniority")
        self.model = BidsModel(table)
        table.setModel(self.model)
        table.setAlternatingRowColors(False)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.horizontalHeader().setStretchLastSection(False)
        table.horizontalHeader().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        for index, width in ((0, 9), (2, 8), (3, 31)):
            table.setColumnWidth(index, width * self.fontMetrics().horizontalAdvance("0") + 8)
        self.reasons = ReasonsPane(self.session)
        self.shown.currentIndexChanged.connect(self.invalidate)
        table.selectionModel().selectionChanged.connect(self._pick)
        table.activated.connect(self._edit)
        tools = tool_row(self._search, self.shown, None, self.edit)
        layout = column(tools, table, framed("ruled", column(margin=1)), self.reasons, spacing=0)
        return framed("page", layout)

    def _chart_page(self) -> QWidget:
        self.group, self.chart = QComboBox(), DaysOffArea()
        self.group.setAccessibleName("Base and position")
        self.group.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.group.currentIndexChanged.connect(self._show_chart)
        tools = tool_row(self.group, label(CAPTION, "muted"), stretch=1)
        layout = column(tools, self.chart, spacing=0)
        layout.setStretchFactor(self.chart, 1)
        return framed("page", layout)

    def award(self, after: Award | None = None) -> None:
        """Award the month's bids, or go on with an award, within the time limit that is shown."""
        self.catch_up()
        options = replace(self.session.options, time_limit=60.0 * self.minutes.value())
        self.awarding.start(self.session.month, options, after)

    def _go_on(self) -> None:
        self.catch_up()
        self.award(self._current.award if self._current else None)

    def refresh(self) -> None:
        month, awarded, chosen = self.session.month, self.awarding.awarded, self._chosen()
        self._current = current = awarded if awarded and awarded.suits(month) else None
        if self._fitting_minutes != (minutes := fitting_minutes(month)):
            self._fitting_minutes = minutes
            self.minutes.setValue(minutes)
        self.model.describe(month, current)
        self.model.show_rows(self._matching(list(bid_rows(month))))
        if chosen:
            self._select(chosen.person.id, chosen.line)
        self._follow_item()
        self._show_reasons()
        groups = [chart.group for chart in current.charts] if current else []
        if groups != [self.group.itemText(index) for index in range(self.group.count())]:
            self.group.clear()
            self.group.addItems(groups)
        self.group.setVisible(len(groups) > 1)
        self.pages.setTabEnabled(1, bool(groups))
        self._show_chart()
        self._show_options()
        self._show_state()

    def _show_options(self) -> None:
        parts: list[Part] = []
        for plan in self._current.award.plans if self._current else ():
            parts.append(label(planner_headline(plan), "strong"))
            parts += [OptionCard(self.session, plan, option) for option in plan.options]
        self.options.fill(parts, spacing=4)
        self.options.setVisible(bool(parts))

    def _show_state(self) -> None:
        awarding, month = self.awarding, self.session.month
        headline, remark = self._state()
        self.headline.setText(headline)
        self.remark.setText(remark)
        self.start.setVisible(not awarding.under_way)
        self.start.setEnabled(any(person.bid for person in month.crew))
        self.stop.setVisible(awarding.under_way)
        self.stop.setEnabled(awarding.runner.running)
        self.minutes.setEnabled(not awarding.under_way)
        roster = self._current.award.roster if self._current else None
        kept = self._current.award.kept_in(month) if self._current else month
        is_kept = roster is not None and (month.roster, month.grants) == (kept.roster, kept.grants)
        is_open = self._current is not None and not self._current.award.complete
        self.go_on.setVisible(roster is not None and is_open and not awarding.under_way)
        self.keep.setText("✔ Roster kept" if is_kept else "Keep this roster")
        self.write.setEnabled(roster is not None and not self._writer.running)
        self.keep.setEnabled(roster is not None and not is_kept)

    def _state(self) -> tuple[str, str]:
        awarding, progress = self.awarding, self.awarding.runner.progress
        if awarding.under_way:
            share = "" if progress.fraction is None else f": {progress.fraction:.0%}"
            doing = f"{progress.message}{share}" if awarding.runner.running else "Stopping"
            return f"{doing}…", "Stop keeps what is settled, and leaves the rest undecided."
        if faults := awarding.error.splitlines():
            more = [f"… and {len(faults) - _FAULTS_SHOWN:,} more."] * (len(faults) > _FAULTS_SHOWN)
            return "Nothing was awarded", "\n".join(faults[:_FAULTS_SHOWN] + more)
        if self._current:
            return award_headline(self._current.award), award_summary(self._current.award)
        if awarding.awarded:
            return _STALE
        bidders = sum(bool(person.bid) for person in self.session.month.crew)
        return (f"{counted(bidders, 'bid')} to award", _HOW) if bidders else _NO_BIDS

    def _matching(self, rows: list[BidRow]) -> list[BidRow]:
        text, outcome = self._search.text().strip().casefold(), _SHOWN[self.shown.currentText()]

        def matches(one: BidRow) -> bool:
            lines = one.person.bid[one.line - 1 : one.line] if one.line else one.person.bid
            return any(text in words.casefold() for words in (one.person.label, *lines))

        def has_outcome(one: BidRow) -> bool:
            return any(outcome in line.counts for line in self.model.outcomes(one))

        return [r for r in rows if (not text or matches(r)) and (not outcome or has_outcome(r))]

    def _chosen(self) -> BidRow | None:
        index = chosen_index(self.table)
        return self.model.rows[index.row()] if index.isValid() else None

    def _select(self, person_id: str, line: int) -> None:
        rows = [n for n, one in enumerate(self.model.rows) if one.person.id == person_id]
        exact = (n for n in rows if self.model.rows[n].line == line)
        self._is_following = True
        self.table.setCurrentIndex(self.model.index(next(exact, rows[0] if rows else -1), 1))
        self._is_following = False

    def _follow_item(self) -> None:
        item, chosen = self.session.selection.item, self._chosen()
        is_person = item is not None and item.table is Table.CREW
        if item and is_person and not self.stale and (not chosen or chosen.person.id != item.id):
            self._select(item.id, 0)

    def _pick(self) -> None:
        if (chosen := self._chosen()) and not self._is_following:
            self.session.selection.point_at(Item(Table.CREW, chosen.person.id))
        self._show_reasons()
        if not self._is_following:
            self.reasons.choose_first()

    def _show_reasons(self) -> None:
        chosen = self._chosen()
        self.edit.setEnabled(chosen is not None)
        if chosen is None:
            self.reasons.show_line(None, (), None)
            return
        decisions = [d for line in self.model.outcomes(chosen) for d in line.decisions]
        check = self.model.check(chosen) if chosen.line else None
        self.reasons.show_line(self._current.award if self._current else None, decisions, check)

    def _show_chart(self) -> None:
        charts, index = self._current.charts if self._current else [], self.group.currentIndex()
        self.chart.chart = charts[index] if 0 <= index < len(charts) else None
        self.chart.viewport().update()

    def _edit(self) -> None:
        if chosen := self._chosen():
            BidDialog(self, self.session, chosen.person).open()

    def _keep(self) -> None:
        self.catch_up()
        if self._current and self._current.award.roster is not None:
            session, kept = self.session, self._current.award.kept_in(self.session.month)
            # Until the crew are told, this view is preview enough.
            own = () if session.month.published else kept.person_by_id
            notes = list(filter(None, [keeping_warning(self._current.award)]))
            session.propose(kept, "keeping the award", "Keep it", own=own, notes=notes)

    def _write(self) -> None:
        if self._current:
            write_reasons_to_a_folder(self, self._writer, self._current.award, self.session.case)
