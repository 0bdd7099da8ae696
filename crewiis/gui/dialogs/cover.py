"""The list of ways to fill an open seat."""

from PySide6.QtWidgets import QWidget

from crewiis.gui.dialogs.review import ChangesTable, TextTable
from crewiis.gui.state.jobs import JobRunner, error_text
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog, fit_on_screen
from crewiis.gui.widgets.parts import button, row
from crewiis.gui.widgets.pickers import RecordChoice
from crewiis.gui.widgets.text import label
from crewiis.month.words import hmm
from crewiis.runtime.errors import InputError
from crewiis.workflows.cover import Cover, cover
from crewiis.workflows.ways import Way, WayKind

_KINDS = {
    WayKind.RESERVE: "Reserve on call",
    WayKind.LINE_HOLDER: "Line with room",
    WayKind.TRADE: "Trade",
    WayKind.EXCEPTION: "Exception",
    WayKind.CHAIN: "Chain",
}
_CHAIN = "Look for a longer chain"


class CoverDialog(FormDialog):
    """Under the list are the lines that the chosen way changes."""

    def __init__(self, parent: QWidget, session: Session, rotation: str) -> None:
        session.kept.hold()
        month, trip = session.month, session.month.rotation_by_id[rotation]
        table = TextTable("Ways to fill it", ("Way", "Who", "What it costs"), (1, 2))
        changes, person, remark = ChangesTable(), RecordChoice("person"), label()
        changes.setMaximumHeight(150)
        crew = sorted(month.crew, key=lambda each: not month.is_eligible(trip, each))
        person.offer({each.id: each.label for each in crew}, None)
        person.setAccessibleName("Someone else")
        chain, tools = button(_CHAIN, self._look_for_a_chain), QWidget()
        line = row(
            label("Someone else:", wrap=False),
            person,
            button("Why not?", self._why_not),
            None,
            chain,
        )
        line.setStretchFactor(person, 2)
        tools.setLayout(line)
        heading = label("Lines that the chosen way changes", "heading")
        fields = [("", part) for part in (table, tools, remark, heading, changes)]
        when = month.calendar.span_text(*trip.bare_span)
        intro = f"{trip.label}, {when}, {hmm(trip.credit)} of credit. The best way is first."
        super().__init__(parent, f"Cover {trip.id}", intro, fields, "Take this way", self._take)
        self.table, self.changes, self.person, self.remark = table, changes, person, remark
        self.ways: list[Way] = []
        self._session, self._month, self._chain = session, month, chain
        self._found: Cover | None = None
        self.runner = JobRunner(self)
        table.itemSelectionChanged.connect(self._show_changes)
        table.itemDoubleClicked.connect(self.accept)
        person.activated.connect(self._why_not)
        self.finished.connect(self.runner.discard)
        self._show_changes()
        remark.setText("Looking…")
        self.runner.start(lambda job: cover(month, rotation, job.control), self._list, self._fail)
        self.resize(900, 680)
        fit_on_screen(self)

    def _list(self, found: Cover) -> None:
        self._found, self.ways = found, list(found.ways)
        self.remark.setText("" if found.ways else found.none_sentence)
        self._show_ways(0)
        self.table.setFocus()

    def _show_ways(self, chosen: int) -> None:
        self.table.show_rows([(_KINDS[w.kind], w.title, "\n".join(w.costs)) for w in self.ways])
        self.table.selectRow(chosen)
        self._show_changes()

    def _add(self, way: Way) -> None:
        known = [(each.changes, each.relaxations) for each in self.ways]
        key = way.changes, way.relaxations
        self.ways += [way] * (key not in known)
        self._show_ways([*known, key].index(key))

    def _chosen(self) -> Way | None:
        return next((self.ways[i.row()] for i in self.table.selectionModel().selectedRows()), None)

    def _show_changes(self) -> None:
        way = self._chosen()
        self.confirm.setEnabled(way is not None)
        self.changes.show_changes(
            self._month, way.month if way else self._month, way.changes if way else ()
        )

    def _why_not(self) -> None:
        if self._found is None:
            return
        try:
            person = self.person.value()
        except InputError as error:
            self._fail(error)
            return
        reason, way = self._found.why_not(person), self._found.way_for(person)
        anyway = " The list now has what it would take." if reason and way else ""
        self.remark.setText(f"{reason or 'Nothing keeps them from it.'}{anyway}")
        if way:
            self._add(way)
        else:
            self.table.clearSelection()

    def _look_for_a_chain(self) -> None:
        if self.runner.running and self._found:
            self.runner.stop()
        elif found := self._found:
            self._chain.setText("Stop looking")
            self.remark.setText("Searching the whole roster…")
            limit, seed = self._session.options.time_limit, self._session.options.seed
            self.runner.start(
                lambda job: found.chain(job.control),
                self._take_chain,
                self._fail,
                time_limit=limit,
                seed=seed,
            )

    def _take_chain(self, way: Way | None) -> None:
        self._chain.setText(_CHAIN)
        self.remark.setText("" if way else "No chain was found.")
        if way:
            self._add(way)

    def _fail(self, error: Exception) -> None:
        self._chain.setText(_CHAIN)
        self.remark.setText(error_text(error))

    def _take(self) -> None:
        if way := self._chosen():
            self._session.change(way.month, "cover")
