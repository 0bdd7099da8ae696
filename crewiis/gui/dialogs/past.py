"""The forms for setting now, and for correcting who really flew a rotation."""

from datetime import datetime

from PySide6.QtCore import QDate, QDateTime, QTime, QTimeZone
from PySide6.QtWidgets import QButtonGroup, QDateTimeEdit, QRadioButton, QWidget

from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog
from crewiis.gui.widgets.parts import row
from crewiis.gui.widgets.pickers import Picker
from crewiis.month.calendar import local_time
from crewiis.month.past import clock, follows_the_clock, with_flown_by
from crewiis.month.value_types import parse_time
from crewiis.month.words import counted
from crewiis.runtime.errors import InputError


class NowDialog(FormDialog):
    """Sets `frozen_until`. The field's own zone is UTC, so that it skips no hour of the month's."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        month, calendar = session.month, session.month.calendar
        start = local_time(calendar.minute_of(calendar.period.start), calendar.zone)
        present = clock(month).astimezone(calendar.zone)
        is_current = calendar.period.start <= present.date() <= calendar.period.end
        now = (month.frozen_until or (present if is_current else start)).astimezone(calendar.zone)
        time = QDateTimeEdit(calendarPopup=True, displayFormat="d MMM yyyy  HH:mm")
        time.setTimeZone(QTimeZone.utc())
        day, hour = QDate(now.year, now.month, now.day), QTime(now.hour, now.minute)
        time.setDateTime(QDateTime(day, hour, QTimeZone.utc()))
        time.setAccessibleName("Now")
        at, follow = QRadioButton("&It is"), QRadioButton("Follow the &clock")
        never, line = QRadioButton("&Nothing has begun"), QWidget()
        line.setLayout(row(at, time, None))
        intro = (
            f"A rotation that starts before now ({month.timezone}) has begun, and keeps its crew. "
            "Once the month is handed out, now follows the clock while that is within the period."
        )
        fields: list[tuple[str, QWidget]] = [("", line), ("", follow), ("", never)]
        super().__init__(parent, "Set now", intro, fields, "Set", self._set)
        self.time, self.follow, self.never, self._session = time, follow, never, session
        group = QButtonGroup(self)
        for choice in (at, follow, never):
            group.addButton(choice)
        follow.setEnabled(follows_the_clock(month))
        (follow if follow.isEnabled() and not session.holds_now else at).setChecked(True)
        time.dateTimeChanged.connect(lambda: at.setChecked(True))
        time.setFocus()

    def _set(self) -> None:
        month = self._session.month
        if self.follow.isChecked():
            self._session.set_now(clock(month), follow=True)
        else:
            self._session.set_now(None if self.never.isChecked() else self._typed())

    def _typed(self) -> datetime:
        text = self.time.dateTime().toString("yyyy-MM-ddTHH:mm")
        try:
            return parse_time(text, self._session.month.calendar.zone)
        except ValueError:
            raise InputError.at(
                "", "The clocks change then. Choose an hour before or after."
            ) from None


class FlownByDialog(FormDialog):
    """Changes the crew of a rotation that has begun."""

    def __init__(self, parent: QWidget, session: Session, rotation: str) -> None:
        month, trip = session.month, session.month.rotation_by_id[rotation]
        team = month.begun[rotation]
        crew = sorted(month.crew, key=lambda p: (p.id not in team, not month.is_eligible(trip, p)))
        people = Picker("People", {person.id: person.label for person in crew}, team)

        def correct() -> None:
            if len(people.chosen()) > trip.seats:
                raise InputError.at("", f"It has {counted(trip.seats, 'seat')}. Untick someone.")
            session.change(with_flown_by(session.month, rotation, people.chosen()), "correction")

        intro = (
            f"Tick who really flew {trip.label}, {month.calendar.dates_text(trip)}. "
            "It then counts in their credit, days and limits."
        )
        super().__init__(parent, "Who flew it", intro, [("&People", people)], "Correct", correct)
        self.people = people
