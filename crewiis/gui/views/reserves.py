"""Reserves by day, under a need for each group that can be typed over."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QFont
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QTableView

from crewiis.explain import reserves as words
from crewiis.files.tables.options import parse_work_day
from crewiis.gui.state.reserves import OnCall
from crewiis.gui.state.session import Session
from crewiis.gui.views.base import View, tool_row
from crewiis.gui.views.tables import Index, RowsModel, chosen_cells, chosen_index, plain_table
from crewiis.gui.widgets.parts import button, column, framed
from crewiis.gui.widgets.text import label, tooltip
from crewiis.gui.widgets.theme import colours
from crewiis.month import size_limits
from crewiis.month.intervals import overlap
from crewiis.month.records import Person
from crewiis.month.reserves.needs import PERCENT_OF_FLYING
from crewiis.month.reserves.pools import Pool
from crewiis.month.results.awards import Decision, Outcome
from crewiis.month.rules.bids import OffStep
from crewiis.month.words import counted
from crewiis.report.handouts.lines import WEEKDAYS, weekday_text

_Role = Qt.ItemDataRole
_BEFORE_DAYS = 2
_MOST_DENIALS = 4
_KEY = "● on call    ▲ called out    – away    ✓ off as bid    ✕ on call, though bid off"
_NOBODY = "Nobody is on reserve. Mark people as reserves in the Data view."
_HOW = (
    f"The need is suggested: {PERCENT_OF_FLYING}% of each day's crew on trips, plus open seats, as "
    "far as the reserves go. Select days in a Need row and type a number to set it."
)


@dataclass(frozen=True)
class _Row:
    """A reserve's days or, with no `person`, their group's need."""

    pool: Pool
    person: Person | None = None


class ReservesModel(RowsModel[_Row]):
    """`typed` carries the number for the selected days, or None for the suggestion."""

    typed = Signal(object)

    def __init__(self, table: QTableView, state: OnCall) -> None:
        super().__init__(table)
        self._state = state

    def show_pools(self) -> None:
        """List the state's groups. The same rows are only repainted, which keeps the selection."""
        pools = self._state.pools
        rows = [_Row(pool, person) for pool in pools for person in (None, *pool.reserves)]
        dates = list(map(pools[0].month.calendar.date_of, pools[0].days)) if pools else []
        titles = ["Reserve", "Days", *(f"{WEEKDAYS[d.weekday()][:2]}\n{d.day}" for d in dates)]
        if (rows, titles) != (self.rows, self.titles):
            self.titles = titles
            self.show_rows(rows)
        elif rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(titles) - 1))

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags, row = super().flags(index), self.rows[index.row()]
        is_need = row.person is None and index.column() - _BEFORE_DAYS in row.pool.days_ahead
        return flags | Qt.ItemFlag.ItemIsEditable if is_need else flags

    def setData(self, index: Index, value: Any, role: int = _Role.EditRole) -> bool:
        text = str(value).strip()
        is_count = text.isascii() and text.isdigit() and len(text) < 9
        if text and not (is_count and int(text) <= size_limits.CREW):
            return False
        self.typed.emit(int(text) if text else None)
        return True

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        row, day, palette = self.rows[index.row()], index.column() - _BEFORE_DAYS, colours()
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter if index.column() else None
        if role == _Role.FontRole and row.person is None:
            font = QFont()
            font.setBold(day < 0 or self._state.is_stated(row.pool, day))
            return font
        if role not in (_Role.DisplayRole, _Role.EditRole, _Role.ToolTipRole, _Role.BackgroundRole):
            return None
        text, meaning, tone = self._cell(row, day)
        if role == _Role.BackgroundRole:
            plain = palette.panel if row.person is None else None
            return (shade := palette.tint(tone, 0.22) if tone else plain) and QColor(shade)
        if role == _Role.ToolTipRole:
            when = weekday_text(row.pool.month.calendar.date_of(day)) if day >= 0 else ""
            return tooltip(filter(None, (when, meaning)))
        return text

    def _cell(self, row: _Row, day: int) -> tuple[str, str, str]:
        """Give the text, what it means, and the colour."""
        pool, state = row.pool, self._state
        if day == -_BEFORE_DAYS:
            name = row.person.label if row.person else f"Need: {pool.name}"
            return name, name if row.person else f"On call {words.hours_text(pool)}", ""
        if day >= 0:
            return self._day(pool, row.person, day) if row.person else self._need(pool, day)
        if row.person:
            return str(len(state.days(pool, row.person.id))), "Days on call", ""
        total = sum(state.need(pool, ahead) for ahead in pool.days_ahead)
        return str(total), "Days on call needed in all", ""

    def _need(self, pool: Pool, day: int) -> tuple[str, str, str]:
        state = self._state
        if day not in pool.days_ahead:
            return "", "This day has begun", ""
        count, group = state.need(pool, day), state.group(pool)
        if group and group.conflict and pool.month.calendar.date_of(day) in group.conflict.days:
            return str(count), "This day's need is part of the conflict", colours().conflict
        source = "Set by you" if state.is_stated(pool, day) else "Suggested"
        return str(count), f"{source}; the flying asks for {state.asked(pool, day)}", ""

    def _day(self, pool: Pool, person: Person, day: int) -> tuple[str, str, str]:
        palette = colours()
        bids = [
            d
            for d in self.decisions(_Row(pool, person))
            if isinstance(d.step, OffStep) and overlap(d.step.span, pool.spans[day])
        ]
        is_on_call = day in self._state.days(pool, person.id)
        if day in pool.flown[person.id] and not is_on_call:
            return "▲", "Called out", palette.warning
        if is_on_call and bids:
            return "✕", bids[0].reason or "Time ran out before this bid was decided", palette.accent
        if is_on_call:
            return "●", "On call", palette.accent
        if rule := pool.away[person.id].get(day):
            return "–", rule.absence[:1].upper() + rule.absence[1:], palette.activity
        is_granted = any(decision.outcome is Outcome.GRANTED for decision in bids)
        return ("✓", "Off, as bid", "") if is_granted else ("", "Off", "")

    def decisions(self, row: _Row) -> list[Decision]:
        """List what became of a reserve's bid."""
        group = self._state.group(row.pool)
        steps = group.steps if group and row.person else ()
        return [d for d in steps if row.person and d.step.person.id == row.person.id]


class ReservesPage(View):
    """Finds days on call on request, and shows them before they are kept."""

    title = "Reserves"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.state = state = OnCall(self)
        session.watch(state.runner)
        self.start = button("Give days on call", self.give, "primary")
        self.stop = button("Stop", state.runner.stop)
        self.suggest = button("Suggested need", state.clear_needs)
        self.keep = button("Keep these days", self._keep)
        self.hours = QLineEdit(placeholderText="Usual hours")
        self.hours.setAccessibleName("Hours on call")
        self.hours.setToolTip(tooltip(["When a day on call starts and ends, such as 06:00-18:00"]))
        self.hours.setMaximumWidth(14 * self.fontMetrics().horizontalAdvance("0"))
        self.hours.editingFinished.connect(self.invalidate)
        self.headline, self.remark = label(role="strong"), label(role="muted")
        self.detail, self._hours_fault = label(_KEY, "muted"), ""
        self.table = table = plain_table("Reserves by day")
        self.model = ReservesModel(table, state)
        table.setModel(self.model)
        table.setAlternatingRowColors(False)
        table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        header = table.horizontalHeader()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(1)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        header.setStyleSheet("QHeaderView::section { padding: 2px 0; }")
        self.model.typed.connect(self._set_need)
        table.selectionModel().selectionChanged.connect(self._show_detail)
        tools = tool_row(self.start, self.stop, self.hours, self.suggest, None, self.keep)
        summary = framed("bar", column(self.headline, self.remark, margin=8, spacing=2))
        self.arrange(table, tools, summary, below=column(self.detail, margin=8))
        session.case_changed.connect(state.forget)
        state.runner.changed.connect(self._show_state)
        self.follow(state.changed, session.case_changed, session.month_changed, session.roster_kept)

    def give(self) -> None:
        """Find the days for the need that is shown."""
        self.invalidate()
        self.catch_up()
        if not self._hours_fault:
            self.state.start(self.session.options)

    def refresh(self) -> None:
        hours, self._hours_fault = None, ""
        try:
            hours = parse_work_day(text) if (text := self.hours.text().strip()) else None
        except ValueError as error:
            self._hours_fault = f"{error}."
        self.state.look_at(self.session.month, hours)
        self.model.show_pools()
        digit = self.fontMetrics().horizontalAdvance("0")
        names = (self.model.index(n, 0).data() for n in range(len(self.model.rows)))
        widths = [min(28, max(map(len, names), default=0) + 2), 5]
        for number in range(len(self.model.titles)):
            self.table.setColumnWidth(number, digit * (widths[number:] or [3])[0])
        self.excuse("" if self.state.pools else _NOBODY)
        self._show_state()
        self._show_detail()

    def _show_state(self) -> None:
        state, is_running = self.state, self.state.runner.running
        headline, remark = self._words()
        self.headline.setText(headline)
        self.remark.setText(remark)
        self.start.setVisible(not is_running)
        self.start.setEnabled(bool(state.pools))
        self.stop.setVisible(is_running)
        self.suggest.setEnabled(bool(state.stated))
        self.keep.setText("✔ Days kept" if state.is_kept else "Keep these days")
        self.keep.setEnabled(bool(state.current and state.current.month) and not state.is_kept)

    def _words(self) -> tuple[str, str]:
        state = self.state
        if state.runner.running:
            return f"{state.runner.progress.message}…", "Stop leaves the other bids undecided."
        if fault := self._hours_fault or state.error:
            return "No days on call were given", "\n".join(fault.splitlines()[:3])
        if found := state.current:
            conflicts = [
                f"{g.name}: {g.conflict.explanation} {words.what_would_help(g.conflict)}"
                for g in found.groups
                if g.conflict
            ]
            hours = dict.fromkeys(words.hours_text(group.pool) for group in found.groups)
            given = f"On call {' or '.join(hours)}. {words.bids_sentence(found)}"
            other = given.strip() if found.month else "Try again with a longer time limit."
            return words.reserves_headline(found), "\n".join(conflicts) or other
        if not (people := [(pool, p.id) for pool in state.pools for p in pool.reserves]):
            return "No reserves", ""
        days = sum(len(state.days(*own)) for own in people)
        has = counted(days, "day") if days else "no days"
        return f"{counted(len(people), 'reserve')}, with {has} on call so far", _HOW

    def _show_detail(self) -> None:
        index = chosen_index(self.table)
        decisions = self.model.decisions(self.model.rows[index.row()]) if index.isValid() else []
        denied = [f"Denied: {d.step.wish}. {d.reason}" for d in decisions if d.reason]
        if (more := len(denied) - _MOST_DENIALS) > 0:
            denied[_MOST_DENIALS:] = [f"… and {more:,} more. Point at a ✕ for its reason."]
        self.detail.setText("\n".join([*denied, _KEY]))
        self.detail.setVisible(bool(self.state.pools))

    def _set_need(self, count: int | None) -> None:
        current = self.table.currentIndex()
        cells = {*chosen_cells(self.table), (current.row(), current.column())}
        days = ((self.model.rows[row], column - _BEFORE_DAYS) for row, column in cells)
        self.state.set_need([(r.pool, day) for r, day in days if not r.person and day >= 0], count)

    def _keep(self) -> None:
        self.catch_up()
        if (month := self.state.kept()) is not None:
            self.session.change(month, "days on call", by_hand=False)
