"""The two views on a time axis: the month with its conflict, and the roster."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox

from crewiis.charts.timeline.axis import Axis, conflict_frame
from crewiis.charts.timeline.lanes import Scope, Section
from crewiis.charts.timeline.month_lanes import month_sections
from crewiis.charts.timeline.roster_lanes import roster_sections
from crewiis.charts.timeline.strips import (
    LoadStrip,
    TotalStrip,
    conflict_strip,
    fixed_strip,
    load_strip,
    total_strip,
)
from crewiis.explain.explain import whole_conflict
from crewiis.gui.state.jobs import JobRunner, error_text
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.timeline.lines_board import LinesBoard
from crewiis.gui.timeline.roster_board import RosterBoard
from crewiis.gui.views.base import View, tool_row
from crewiis.gui.widgets.parts import Part, restyle, search_box
from crewiis.gui.widgets.text import label
from crewiis.month.month import Month
from crewiis.month.open_time import open_seats
from crewiis.month.records import Activity, Person, Roster, Rotation
from crewiis.month.roster_faults import Fault, known_roster, roster_faults
from crewiis.month.words import counted
from crewiis.workflows.findings import Finding


class _Choice(QComboBox):
    """A filter on one field, hidden where the month gives no choice."""

    def __init__(self, everything: str, fewest: int) -> None:
        super().__init__()
        self._everything, self._fewest = everything, fewest
        self._values: list[str] | None = None
        self.setAccessibleName(everything)
        self.setMinimumWidth(70)
        self.setMaximumWidth(150)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

    @property
    def value(self) -> str:
        return self.currentText() if self.currentIndex() > 0 else ""

    def offer(self, values: Iterable[str]) -> None:
        offered, chosen = sorted(set(values) - {""}), self.value
        if offered != self._values:
            self._values = offered
            self.blockSignals(True)
            self.clear()
            self.addItems([self._everything, *offered])
            self.setCurrentIndex(offered.index(chosen) + 1 if chosen in offered else 0)
            self.blockSignals(False)
            self.setVisible(len(offered) >= self._fewest)


class _BoardView(View):
    """A board under its filters."""

    zooms = True

    def __init__(
        self, session: Session, board: LinesBoard, *controls: Part, below: Part = None
    ) -> None:
        super().__init__(session)
        self.search = self._search = search_box(self._refilter)
        self.base, self.position = _Choice("All bases", 2), _Choice("All positions", 2)
        self.qualification = _Choice("All qualifications", 1)
        self.fleet = _Choice("All fleets", 2)
        choices = self._choices = self.base, self.fleet, self.position, self.qualification
        self.board = board
        self.board.setAccessibleName(self.title)
        tools = tool_row(
            self._search, *choices, *controls, self.zoom_buttons("Show the whole month")
        )
        self.arrange(self.board, tools, below=below)
        self._is_new_case = True
        self._match_wanted = False
        self._runner = JobRunner(self)
        for choice in choices:
            choice.currentIndexChanged.connect(self._refilter)
        self._search.returnPressed.connect(self._next_match)
        session.case_changed.connect(self._start_over)
        session.selection.item_changed.connect(self._follow_person)
        self.follow(session.month_changed)

    def zoom(self, factor: float) -> None:
        self.board.zoom(factor)

    def fit(self) -> None:
        self.board.show_all()

    def spot(self) -> Spot:
        return self.board.spot()

    def _scope(self, month: Month, only_conflict: bool = False) -> Scope:
        """Bring the filters' choices up to date, and read them."""
        records: tuple[Person | Rotation, ...] = (*month.crew, *month.rotations)
        self.base.offer(record.base for record in records)
        self.position.offer(record.position for record in records)
        fleets = {fleet for person in month.crew for fleet in person.fleets}
        self.fleet.offer(fleets.union(rotation.fleet for rotation in month.rotations))
        held = {code for person in month.crew for code in person.qualifications}
        self.qualification.offer(held.union(*(rotation.requires for rotation in month.rotations)))
        filters = self.base.value, self.position.value, self.qualification.value
        return Scope(*filters, self._search.text().strip(), only_conflict, self.fleet.value)

    def _clear_filters(self) -> None:
        self._search.clear()
        for choice in self._choices:
            choice.setCurrentIndex(0)

    def _start_over(self) -> None:
        self._clear_filters()
        self._runner.discard()
        self.board.clear()
        self._is_new_case = True
        self._refilter()

    def _refilter(self) -> None:
        self.board.verticalScrollBar().setValue(0)
        self.invalidate()

    def _build(
        self,
        month: Month,
        make: Callable[[], Sequence[Section]],
        then: Callable[[], None] = lambda: None,
    ) -> None:
        """Make the rows on a job thread, and show them."""

        def show(built: tuple[Axis, Sequence[Section]]) -> None:
            self.excuse("")
            self.board.show_sections(*built)
            if self._is_new_case:
                self._is_new_case = False
                self.board.show_all()
            self._show_total()
            then()
            if self._match_wanted:
                self._next_match()

        self._runner.start(lambda _: (Axis.of(month), make()), show, self.fail)

    def _total(self, person: Person | None) -> TotalStrip | None:
        """Work out the rolling total to show while a person, or nobody, is selected."""
        raise NotImplementedError

    def _follow_person(self) -> None:
        if not self.session.month.limits:
            return
        if not self.isVisible():
            self.invalidate()
        elif not self.stale and not self._runner.running:
            self._show_total()

    def _show_total(self) -> None:
        month, item = self.session.month, self.session.selection.item
        row = item.row(month) if item and month.limits else None
        row = month.person_by_id[row.crew] if isinstance(row, Activity) else row
        self.board.show_total(self._total(row if isinstance(row, Person) else None))

    def _next_match(self) -> None:
        self._match_wanted = self.stale or self._runner.running
        if not self._match_wanted:
            self.board.step_to_match(self._search.text().strip())


class TimelineView(_BoardView):
    """The selected conflict on top, brought into view, and the rest of the month below it."""

    title = "Timeline"

    def __init__(self, session: Session) -> None:
        only_conflict = QCheckBox("Only this conflict")
        super().__init__(session, LinesBoard(session), only_conflict, None)
        self.only_conflict = only_conflict
        self._framed: tuple[str, ...] | None = None
        self._load_runner = JobRunner(self)
        only_conflict.toggled.connect(self._refilter)
        self.follow(session.selection.finding_changed, session.analysis.finished)

    def refresh(self) -> None:
        selection = self.session.selection
        month, finding = selection.month_of_finding(self.session.month), selection.finding
        is_new = finding is not None and finding.conflict.rules != self._framed
        scope = self._scope(month, self.only_conflict.isChecked())
        if finding and is_new and _hides(scope, month, finding):
            self._clear_filters()
            scope = self._scope(month, scope.only_conflict)
        self.only_conflict.setEnabled(finding is not None)
        told = finding.explanation if finding else None
        whole = whole_conflict(finding.conflict, finding.explanation) if finding else None
        make = partial(month_sections, month, scope, whole, told)
        self._build(month, make, partial(self._complete, month, finding, scope))

    def _complete(self, month: Month, finding: Finding | None, scope: Scope) -> None:
        """Add what goes with new rows: the framing, the critical period and the load."""
        self.board.critical_period = finding.explanation.critical_period if finding else None
        if finding and finding.conflict.rules != self._framed:
            self.board.cursor_row = -1
            self.board.verticalScrollBar().setValue(0)
            total = self._total(None)
            window = total.window if total else None
            self.board.show_span(*conflict_frame(month, finding.explanation, window))
        elif finding is None and self._framed is not None and self.session.analysis.diagnosis:
            self.board.show_all()
        if finding or self.session.analysis.diagnosis:
            self._framed = finding.conflict.rules if finding else None
        self._work_out_load(month, finding, scope)

    def _total(self, person: Person | None) -> TotalStrip | None:
        selection = self.session.selection
        month, finding = selection.month_of_finding(self.session.month), selection.finding
        if finding and (
            own := conflict_strip(month, finding.conflict, finding.explanation, person)
        ):
            return own
        return fixed_strip(month, person) if person else None

    def _start_over(self) -> None:
        self._framed = None
        super()._start_over()

    def _work_out_load(self, month: Month, finding: Finding | None, scope: Scope) -> None:
        is_broad = False
        if finding and finding.explanation.rotations:
            is_broad = finding.explanation.is_broad
            rotations, code = finding.explanation.rotations, finding.explanation.qualification
        else:
            rotations = tuple(r.id for r in month.ahead.rotations if scope.admits_rotation(r))
            code = scope.qualification or None
        period = self.board.critical_period
        self.board.show_strip(LoadStrip((), "Crew"))
        self._load_runner.start(
            lambda _: load_strip(month, rotations, code, period, is_broad),
            self.board.show_strip,
            lambda error: self.board.show_strip(LoadStrip((), "", error_text(error))),
        )


def _hides(scope: Scope, month: Month, finding: Finding) -> bool:
    rotations = (month.rotation_by_id[rotation] for rotation in finding.explanation.rotations)
    return not all(map(scope.admits_rotation, rotations))


class RosterView(_BoardView):
    """A line a person: the kept roster, legal or not, or that of a repair which is previewed."""

    title = "Roster"

    def __init__(self, session: Session) -> None:
        key = label(role="muted")
        key.setContentsMargins(8, 3, 8, 3)
        board = RosterBoard(session)
        super().__init__(session, board, None, below=key)
        self._key = key
        self._faults: Sequence[Fault] = ()
        board.hinted.connect(self._write_key)
        self.follow(session.analysis.changed, session.roster_kept)
        self.follow(session.selection.preview_changed)

    def _shown(self) -> tuple[Month, Roster] | None:
        month = self.session.month
        if self.session.selection.preview or month.roster is None:
            return self.session.rostered()
        return month, known_roster(month)

    def refresh(self) -> None:
        shown, is_preview = self._shown(), self.session.selection.preview is not None
        excuse = (
            "There is no legal roster yet. Resolve the conflicts, or preview a suggested repair."
        )
        scope = self._scope(self.session.month)
        self.excuse("" if shown else excuse)
        self._key.setVisible(shown is not None)
        if shown is None:
            self._runner.discard()
            self.board.clear()
            return
        (month, roster), faults = shown, list[Fault]()
        changes = () if is_preview else self.session.kept.changes

        def make() -> list[Section]:
            faults.extend(() if is_preview else roster_faults(month))
            return roster_sections(month, roster, scope, changes, faults)

        def finish() -> None:
            if {fault.text for fault in faults} - {fault.text for fault in self._faults}:
                self.board.verticalScrollBar().setValue(0)  # Where what is newly broken stands.
            self._faults = faults
            self._write_key()

        self._build(month, make, finish)

    def _total(self, person: Person | None) -> TotalStrip | None:
        if person is None or (shown := self._shown()) is None:
            return None
        month, roster = shown
        line = [month.rotation_by_id[trip] for trip, team in roster.items() if person.id in team]
        return total_strip(month, person, line)

    def _write_key(self, hint: str = "") -> None:
        self._key.setText(hint or self._key_text())
        restyle(self._key, "role", "error" if self._faults and not hint else "muted")

    def _key_text(self) -> str:
        session, (month, roster) = self.session, self._shown() or (self.session.month, {})
        past = " Grey: begun, and fixed." if month.begun else ""
        if self._faults:
            return (
                f"This roster is not legal: it has {counted(len(self._faults), 'fault')}. "
                "Point at a name or a solid bar with a warning triangle to see what is broken."
            )
        limits = {(person.min_days_off, person.max_consecutive_days) for person in month.crew}
        days = ", days off and longest run of work" if limits - {(None, None)} else ""
        preview = "Preview only. " if session.selection.preview else ""
        relaxed = " Solid bars and ◆ mark relaxed rules." if month.relaxations else ""
        totals = " Click a name for that person's rolling total." if month.limits else ""
        gained = " Heavy outline: just gained." if session.kept.changes and not preview else ""
        pins = " A pin holds a rotation on its line." if month.pins else ""
        is_open = open_seats(month.ahead, roster)
        unfilled = " Dashed bars on top: open time." if is_open else ""
        lead = preview or "Drag a rotation to another line, or right-click to ask what if. "
        if not preview and not session.has_roster:
            is_running = session.analysis.runner.running
            lead = "This roster is still being checked against the last change. " * is_running
        marks = f"{past}{unfilled}{gained}{pins}{relaxed}{totals}"
        return f"{lead}Beside each name: credit{days}.{marks}"
