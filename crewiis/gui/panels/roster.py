"""The kept roster: who gained and lost what at the last step, its open time and its spread."""

from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame

from crewiis.explain.open_seats import open_sentence, open_total
from crewiis.gui.dialogs.cover import CoverDialog
from crewiis.gui.state.items import Item
from crewiis.gui.state.roster import evening_warning
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.parts import LazyWidget, Paged, Part, Scroller, button, column, row
from crewiis.gui.widgets.text import label
from crewiis.month.checker import check_roster
from crewiis.month.open_time import open_seats
from crewiis.month.records import Person, Rotation
from crewiis.month.roster_figures import LineChange, credit_spread

FIRST_LINES = 8


class Card(QFrame):
    """A sentence about a person or a rotation, which a click selects."""

    def __init__(
        self, session: Session, record: Person | Rotation, sentence: str, *more: Part
    ) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self._session, self._item = session, Item.of(record)
        self.setLayout(column(label(sentence), *more, margin=6, spacing=0))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._item.row(self._session.month):
            self._session.selection.point_at(self._item)


class LineCard(Card):
    """What one person gains and loses."""

    def __init__(self, session: Session, change: LineChange) -> None:
        super().__init__(session, change.person, change.sentence(session.month.calendar))


class RosterPanel(LazyWidget):
    """Shown while the month works."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._heading = label(role="heading")
        self._heading.setContentsMargins(10, 10, 10, 0)
        self._page = Scroller((10, 0, 10, 10))
        self._page.setAccessibleName("The kept roster")
        self.setLayout(column(self._heading, self._page))
        self.setFocusProxy(self._page)
        self._shown: object = None
        self.follow(session.kept.changed, session.kept.runner.changed, session.analysis.changed)

    def refresh(self) -> None:
        session, kept = self.session, self.session.kept
        shown = (
            session.month,
            kept.step,
            kept.changes,
            kept.runner.running,
            kept.error,
            session.has_roster,
            session.proposal,
        )
        if shown != self._shown:  # Rebuilding would pull a button from under the pointer.
            self._shown = shown
            count = f" ({len(kept.changes):,})" if kept.changes else ""
            self._heading.setText(f"Lines changed{count}" if kept.has_earlier else "The roster")
            self._page.fill([*self._broken(), *self._lines(), *self._open_time(), *self._spread()])

    def _broken(self) -> list[Part]:
        session = self.session
        if session.proposal is None:
            return []
        faults = check_roster(session.month, session.month.roster or {})
        cards = Paged(
            faults,
            lambda fault: label(fault.partition(" is broken: ")[2] or f"{fault}.", "error"),
            3,
        )
        return [label("The kept roster breaks:", "muted"), cards]

    def _lines(self) -> list[Part]:
        session, kept = self.session, self.session.kept
        cause = f"in the last step ({kept.step})" if kept.step else "on opening"
        if kept.changes:
            cards = Paged(kept.changes, lambda change: LineCard(session, change), FIRST_LINES)
            return [label(f"Changed {cause}:", "muted"), cards]
        if session.proposal:
            return []
        if not session.has_roster:
            return [
                label("Checking…" if session.analysis.runner.running else "None is kept.", "muted")
            ]
        if kept.has_earlier:
            return [label(f"No line changed {cause}.", "muted")]
        return [label("It is saved with the month. Later changes move few of its lines.", "muted")]

    def _open_time(self) -> list[Part]:
        session, month = self.session, self.session.month
        if not session.can_ask or not (unfilled := open_seats(month, month.roster or {})):
            return []
        heading = label(open_total(month, unfilled), "heading")
        heading.setContentsMargins(0, 8, 0, 0)

        def card(trip: Rotation) -> Card:
            cover = button(
                "Cover…", lambda: CoverDialog(self.window(), session, trip.id).open(), "link"
            )
            return Card(
                session, trip, open_sentence(month, trip, unfilled[trip.id]), row(cover, None)
            )

        return [heading, Paged([month.rotation_by_id[t] for t in unfilled], card, FIRST_LINES)]

    def _spread(self) -> list[Part]:
        session, kept = self.session, self.session.kept
        if not session.has_roster:
            return []
        heading = label("Spread of credit", "heading")
        heading.setContentsMargins(0, 8, 0, 0)
        spreads = credit_spread(session.month, session.month.roster or {})
        parts: list[Part] = [heading, Paged(spreads, lambda each: label(each.sentence), 6)]
        if not spreads:
            parts[1] = label("Nobody has a maximum credit to measure it against.", "muted")
        if kept.runner.running:
            return [*parts, label("Evening it out… Stop keeps what is done.", "muted")]
        even = button("Even it out", session.even_out, "link")
        even.setToolTip("This may change every line, but no pin. Undo takes it back.")
        if warning := evening_warning(session.month):
            parts.append(label(warning, "strong"))
        return [*parts, *([label(kept.error, "error")] if kept.error else []), row(even, None)]
