"""The forms for giving a rotation away, asking what if, and entering absences."""

from enum import StrEnum

from PySide6.QtWidgets import QComboBox, QCompleter, QFormLayout, QLineEdit, QWidget

from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.gui.widgets.pickers import DayRange, Picker, RecordChoice
from crewiis.gui.widgets.text import label
from crewiis.month.bids.language import EXAMPLES, BidError, read_line
from crewiis.month.edits import Block, with_absences
from crewiis.month.words import counted, hmm, parse_hmm
from crewiis.runtime.errors import InputError
from crewiis.workflows.absent import absent_together
from crewiis.workflows.ask import BidQuestion, MoveQuestion, Question, days_off_question
from crewiis.workflows.moves import Move, ready_takers, trades_for

_KINDS = ("sick", "leave")


class TakerDialog(FormDialog):
    """Chooses who is to fly a rotation. With `act` they get it, and otherwise it is a question."""

    def __init__(self, parent: QWidget, session: Session, spot: Spot, *, act: bool) -> None:
        session.kept.hold()
        month, roster = session.month, session.month.roster or {}
        trip = month.rotation_by_id[spot.rotation or ""]
        ready, tally = ready_takers(month, trip.id, spot.giver), month.tally(roster)
        people = [
            person for person in month.eligible(trip) if person not in roster.get(trip.id, ())
        ]
        words = {
            person: f"{'✓ ' * (person in ready)}{month.person_by_id[person].label}"
            f" · {hmm(tally.credit(person))}{' · has room' * (person in ready)}"
            for person in sorted(people, key=lambda person: person not in ready)
        }
        picker = Picker("People", words)

        def submit() -> None:
            if not picker.chosen():
                raise InputError.at("", "Choose a person from the list.")
            session.ask(MoveQuestion(Move(trip.id, picker.chosen()[0], spot.giver)), act=act)

        held = f", now with {month.person_by_id[spot.giver].label}" if spot.giver else ""
        room = counted(len(ready), "line has", "lines have") if ready else "No line has"
        intro = (
            f"{trip.label}, {month.calendar.dates_text(trip)}, {hmm(trip.credit)} of credit{held}. "
            f"{room} room for it. For anyone else, you see first what else would change."
        )
        title, verb = ("Give a rotation", "Give and pin") if act else ("Who can fly it?", "Ask")
        super().__init__(parent, title, intro, [("&Person", picker)], verb, submit)
        self.picker = picker
        picker.activated.connect(self.accept)


class TradeDialog(FormDialog):
    """Chooses what the holder of a rotation is to get in return, and asks whether that works."""

    def __init__(self, parent: QWidget, session: Session, rotation: str, giver: str) -> None:
        session.kept.hold()
        month, moves = session.month, dict[str, Move]()
        words = {}
        for move, works in sorted(trades_for(month, rotation, giver), key=lambda pair: not pair[1]):
            trip, key = month.rotation_by_id[move.swap or ""], str(len(moves))
            facts = f"{trip.id}, {month.calendar.dates_text(trip)}, {hmm(trip.credit)}"
            moves[key] = move
            words[key] = f"{'✓ ' * works}{month.person_by_id[move.taker].label} · {facts}"
        picker, own = Picker("Rotations", words), month.rotation_by_id[rotation]

        def submit() -> None:
            if not picker.chosen():
                raise InputError.at("", "Choose a rotation from the list.")
            session.ask(MoveQuestion(moves[picker.chosen()[0]]))

        intro = (
            f"{month.person_by_id[giver].label} gives {own.label}, "
            f"{month.calendar.dates_text(own)}, {hmm(own.credit)}. "
            "A ✓ marks the trades that work with nothing else changed."
        )
        super().__init__(parent, "Trade a rotation", intro, [("&For", picker)], "Check", submit)
        self.picker = picker
        self.setMinimumWidth(560)
        picker.activated.connect(self.accept)


class Wish(StrEnum):
    """What a question is about, as the form lists it."""

    DAYS_OFF = "Can they have days off?"
    ROTATION = "Can they fly a rotation?"
    BID_LINE = "Can they have a bid line?"


class AskDialog(FormDialog):
    """Puts a question about one person."""

    def __init__(self, parent: QWidget, session: Session, spot: Spot, wish: Wish) -> None:
        person, kind, trip = RecordChoice("person"), QComboBox(), RecordChoice("rotation")
        days, line = DayRange(spot.block.first, spot.block.last), QLineEdit()
        examples = label("\n".join(["For example:", *_examples(spot)]), "muted", wrap=False)
        fields = [("&Person", person), ("&Question", kind), ("&Days", days), ("&Rotation", trip)]
        fields += [("&Bid line", line), ("", examples)]
        intro = "Nothing changes until you apply the answer."
        super().__init__(parent, "Ask what if", intro, fields, "Ask", self._ask)
        self.person, self.kind, self.days, self.rotation, self.line = person, kind, days, trip, line
        self._session = session
        self._parts: dict[Wish, list[QWidget]] = {
            Wish.DAYS_OFF: [days],
            Wish.ROTATION: [trip],
            Wish.BID_LINE: [line, examples],
        }
        month, chosen = session.month, next(iter(spot.block.people), session.selection.person)
        person.offer({each.id: each.label for each in month.crew}, chosen)
        trips = sorted(month.rotations, key=lambda each: each.span)
        words = {each.id: f"{each.label}, {month.calendar.dates_text(each)}" for each in trips}
        trip.offer(words, None if spot.giver else spot.rotation)
        kind.addItems(list(Wish))
        kind.setCurrentText(wish)
        kind.currentIndexChanged.connect(self._show_fields)
        self._show_fields()
        (self._parts[wish][0] if chosen else person).setFocus()

    def _show_fields(self) -> None:
        for form in self.findChildren(QFormLayout):
            for wish, parts in self._parts.items():
                for part in parts:
                    form.setRowVisible(part, wish == self.kind.currentText())
        self.problem.hide()
        if layout := self.layout():
            layout.activate()
        self.resize(self.minimumWidth(), self.heightForWidth(self.minimumWidth()))

    def _ask(self) -> None:
        self._session.ask(self._question(self.person.value()))

    def _question(self, person: str) -> Question:
        if self.kind.currentText() == Wish.DAYS_OFF:
            return days_off_question(person, *self.days.days())
        if self.kind.currentText() == Wish.ROTATION:
            return MoveQuestion(Move(self.rotation.value(), person))
        try:
            read_line(self.line.text())
        except BidError as error:
            self.line.setFocus()
            self.line.setCursorPosition(error.column - 1)
            self.line.cursorWordForward(True)
            raise InputError.at("", f"The line can’t be read: {error}") from None
        return BidQuestion(person, self.line.text().strip())


def _examples(spot: Spot) -> list[str]:
    return list((EXAMPLES | {"off": f"off {spot.block.first}, Sat"}).values())


class Dropped(StrEnum):
    """What becomes of the trips in an absence, as the form lists it."""

    PAID = "Go into open time, and they keep the credit"
    UNPAID = "Go into open time, unpaid"
    REROSTERED = "Go to others, in the nearest legal roster"


class AbsenceDialog(FormDialog):
    """Enters the same absence for several people as one step."""

    def __init__(self, parent: QWidget, session: Session, spot: Spot) -> None:
        month, ticked = session.month, set(spot.block.people)
        crew = sorted(month.crew, key=lambda person: person.id not in ticked)
        people = Picker("People", {person.id: person.label for person in crew}, ticked)
        days, kind = DayRange(spot.block.first, spot.block.last), QComboBox(editable=True)
        known = sorted({a.kind for a in month.activities if a.kind and not a.is_work})
        kind.addItems(list(dict.fromkeys((*_KINDS, *known))))
        if completer := kind.completer():  # One that completes in line would swallow Enter.
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        credit = QLineEdit(placeholderText="H:MM for each day; empty for none")
        fields: list[tuple[str, QWidget]] = [("&Kind", kind), ("&Days", days)]
        trips = QComboBox()
        trips.addItems(list(Dropped))
        trips.setCurrentText(Dropped.REROSTERED if session.is_draft else Dropped.PAID)
        fields += [("Their &trips", trips)] * (month.roster is not None)
        fields += [("&Credit a day", credit), ("&People", people)]
        intro = f"They fly nothing on these days, from midnight to midnight ({month.timezone})."
        super().__init__(parent, "Mark sick or on leave", intro, fields, "Mark", self._mark)
        self.people, self.days, self.kind, self.credit = people, days, kind, credit
        self._session, self.trips = session, trips
        (kind if ticked else people).setFocus()

    def _mark(self) -> None:
        try:
            credit = parse_hmm(self.credit.text().strip() or "0:00")
        except ValueError:
            raise InputError.at("", "Type the credit as H:MM, such as 4:00.") from None
        block, kind = (
            Block(self.people.chosen(), *self.days.days()),
            self.kind.currentText().strip(),
        )
        session, dropped = self._session, self.trips.currentText()
        if session.month.roster is None or dropped == Dropped.REROSTERED:
            session.change(with_absences(session.month, block, kind, credit), "absence")
            return
        found = absent_together(session.month, block, kind, dropped == Dropped.PAID, credit)
        notes = () if found.is_plain else found.sentences
        session.propose(found.month, "absence", "Mark", own=block.people, notes=notes)
