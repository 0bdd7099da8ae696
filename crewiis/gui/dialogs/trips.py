"""The forms for splitting, cancelling and retiming a trip. Each shows what it would do."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPushButton, QWidget

from crewiis.explain.trip_changes import TripChanges, trip_changes
from crewiis.files.editor_columns import COLUMNS, route_text
from crewiis.gui.state.jobs import JobRunner, error_text
from crewiis.gui.state.selection import Spot
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import FormDialog, fit_on_screen
from crewiis.gui.widgets.parts import Scroller
from crewiis.gui.widgets.text import label
from crewiis.month.calendar import day_text, local_time
from crewiis.month.duties import Leg
from crewiis.month.edits import Table
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.trip_copies import station_after
from crewiis.month.trip_times import leg_name, legs_of
from crewiis.runtime.errors import InputError
from crewiis.workflows.trips import cancel_trip, retime_trip, split_trip

_Step = Callable[[Month], Month]
_TIME = next(column.format for column in COLUMNS[Table.ROTATIONS] if column.field == "start")
_PAUSE_MS = 200
_LINES_SHOWN = 14


def trip_entries(
    window: QWidget, session: Session, spot: Spot
) -> Iterator[tuple[str, Callable[[], object]]]:
    """Yield the entries of a menu for what can still be done to a spot's rotation."""
    month = session.month
    trip = month.rotation_by_id.get(spot.rotation or "")
    if trip is None or _is_past(month, trip.end):
        return
    yield f"Retime {trip.id}…", lambda: RetimeDialog(window, session, spot).open()
    if _layovers_ahead(month, trip) or not trip.duties:
        yield f"Split {trip.id}…", lambda: SplitDialog(window, session, spot).open()
    if trip.id not in month.begun:
        yield f"Cancel {trip.id}…", lambda: CancelDialog(window, session, spot).open()


def _is_past(month: Month, moment: datetime) -> bool:
    return month.frozen_until is not None and moment < month.frozen_until


def _layovers_ahead(month: Month, trip: Rotation) -> list[int]:
    return [n for n, duty in enumerate(trip.duties) if n and not _is_past(month, duty.start)]


def _clock(month: Month, minute: int) -> str:
    moment = local_time(minute, month.calendar.zone)
    return f"{day_text(moment)} {moment:%H:%M}"


def _read_time(month: Month, field: QLineEdit) -> datetime:
    try:
        moment: datetime = _TIME.read(field.text().strip(), month.calendar.zone)
    except ValueError as error:
        raise InputError.at(field.accessibleName(), str(error)) from None
    return moment


class _TripDialog(FormDialog):
    """It can be accepted only while it shows the outcome of its fields as they stand."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        words: tuple[str, str, str],
        intro: str,
        fields: Sequence[tuple[str, QWidget]],
    ) -> None:
        title, verb, self._step_name = words
        super().__init__(parent, title, intro, fields, verb, self._take)
        self._session, self._runner = session, JobRunner(self)
        self._after: Month | None = None
        self.outcome = Scroller((0, 0, 8, 0))
        self.outcome.setAccessibleName("What will happen")
        self.outcome.setMinimumHeight(_LINES_SHOWN * self.fontMetrics().lineSpacing())
        self.layout().insertWidget(2, self.outcome, 1)  # type: ignore[union-attr]
        self.setMinimumWidth(640)
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._work_out)
        self.finished.connect(self._pause.stop)
        self.finished.connect(self._runner.discard)
        for caption, field in fields:
            field.setAccessibleName(caption.replace("&", ""))
            for name in ("textChanged", "currentIndexChanged", "toggled"):
                if signal := getattr(field, name, None):
                    signal.connect(self._outdate)
        session.kept.hold()
        session.month_changed.connect(self._outdate)
        session.roster_kept.connect(self._outdate)
        self.confirm.setEnabled(False)
        self._pause.start(0)
        self.adjustSize()
        fit_on_screen(self)

    def _step(self) -> _Step:
        """Read the fields. Raises `InputError`."""
        raise NotImplementedError

    def _outdate(self) -> None:
        self._runner.discard()
        self._after = None
        self.confirm.setEnabled(False)
        self._pause.start(_PAUSE_MS)

    def _work_out(self) -> None:
        month = self._session.month
        try:
            step = self._step()
        except InputError as error:
            self._refuse(error)
        else:
            self._runner.start(lambda _: _tried(month, step), self._show, self._refuse)

    def _refuse(self, error: Exception) -> None:
        self.outcome.fill([label(error_text(error), "error")])

    def _show(self, tried: tuple[Month, TripChanges]) -> None:
        after, told = tried
        parts = []
        for heading, sentences, role in (
            ("What will happen", told.happens, ""),
            ("What will be relaxed", told.relaxed, "error"),
            ("What this will break in the roster", told.broken, "error"),
        ):
            if sentences:
                title = label(heading, "heading")
                title.setContentsMargins(0, 8, 0, 0)
                parts += [title, *(label(own, role) for own in sentences)]
        if not told.happens:
            parts = [label("Nothing changes yet.", "muted")]
        elif not told.relaxed and not told.broken and after.roster is not None:
            parts.append(label("No rule is relaxed, and none is newly broken.", "muted"))
        self.outcome.fill(parts, spacing=4)
        self._after = after if told.happens else None
        self.confirm.setEnabled(bool(told.happens))

    def _take(self) -> None:
        if self._after is None:
            raise InputError.at("", "There is nothing to accept yet.")
        self._session.change(self._after, self._step_name)


def _tried(month: Month, step: _Step) -> tuple[Month, TripChanges]:
    after = step(month)
    return after, trip_changes(month, after)


class SplitDialog(_TripDialog):
    """Chooses where a trip is split, and who leaves it there."""

    def __init__(self, parent: QWidget, session: Session, spot: Spot) -> None:
        month = session.month
        trip = self._trip = month.rotation_by_id[spot.rotation or ""]
        after, time, leaving = QComboBox(), QLineEdit(placeholderText=_TIME.hint), QComboBox()
        for number in _layovers_ahead(month, trip):
            duty, station = trip.duties[number - 1], station_after(trip, number)
            route = f" ({route_text(duty)})" if duty.legs else ""
            release = f"{_clock(month, duty.bare_span[1])}{' in ' * bool(station)}{station}"
            after.addItem(f"Duty {number}{route}, released {release}", number)
        time.setText(_TIME.show(trip.start + (trip.end - trip.start) / 2, month.calendar.zone))
        team = [p for p in (month.roster or {}).get(trip.id, ()) if p in month.person_by_id]
        for person in team:
            leaving.addItem(month.person_by_id[person].label, person)
        leaving.addItem("Nobody: split it for all its positions", None)
        leaving.setCurrentIndex(team.index(spot.giver) if spot.giver in team else 0)
        kind, paid = QLineEdit("sick"), QCheckBox("They &keep the second part’s credit")
        paid.setChecked(True)
        fields: list[tuple[str, QWidget]] = [("&After", after) if trip.duties else ("&At", time)]
        fields += [("&Who leaves", leaving), ("&Reason", kind), ("", paid)]
        intro = (
            f"{trip.label} becomes two rotations. The seat of whoever leaves goes into open time "
            f"for the second, and everyone else keeps both. Times are in {month.timezone}."
        )
        super().__init__(parent, session, ("Split a trip", "Split", "split"), intro, fields)
        self.after, self.time, self.leaving, self.kind, self.paid = after, time, leaving, kind, paid
        leaving.currentIndexChanged.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        for field in (self.kind, self.paid):
            field.setEnabled(self.leaving.currentData() is not None)

    def _step(self) -> _Step:
        has_duties, month = self._trip.duties, self._session.month
        return partial(
            split_trip,
            rotation=self._trip.id,
            after=self.after.currentData() if has_duties else _read_time(month, self.time),
            leaving=self.leaving.currentData(),
            kind=self.kind.text().strip() or "absent",
            paid=self.paid.isChecked(),
        )


class CancelDialog(_TripDialog):
    """Shows what cancelling a trip would do."""

    def __init__(self, parent: QWidget, session: Session, spot: Spot) -> None:
        trip = self._trip = session.month.rotation_by_id[spot.rotation or ""]
        intro = (
            f"{trip.label}, {session.month.calendar.dates_text(trip)}, is cancelled for all its "
            "positions. Its crew keep its credit and get no other trip at its times, so that "
            "nobody is paid twice. Its days no longer count as worked."
        )
        words = "Cancel a trip", "Cancel the trip", "cancellation"
        super().__init__(parent, session, words, intro, [])
        for other in self.findChildren(QPushButton):
            if other is not self.confirm:
                other.setText("Keep the trip")  # Beside the other, "Cancel" could mean either.

    def _step(self) -> _Step:
        return partial(cancel_trip, rotation=self._trip.id)


class RetimeDialog(_TripDialog):
    """Takes new times for a trip, or for one of its legs."""

    def __init__(self, parent: QWidget, session: Session, spot: Spot) -> None:
        month = session.month
        trip = self._trip = month.rotation_by_id[spot.rotation or ""]
        what, start, end = QComboBox(), QLineEdit(), QLineEdit()
        what.addItem("The trip’s end" if trip.id in month.begun else "The whole trip", None)
        for number, leg in enumerate(legs_of(trip), 1):
            if not _is_past(month, leg.end):
                times = month.calendar.span_text(*leg.bare_span)
                what.addItem(f"{leg_name(leg)}{' (deadhead)' * leg.deadhead}, {times}", number)
        what.setCurrentIndex(int(trip.id in month.begun and what.count() > 1))
        later = QCheckBox("&Move the later legs of its duty by as much")
        fields = [("&Retime", what), ("&Start", start), ("&End", end), ("", later)]
        intro = (
            f"{trip.label} is retimed for all its positions. Its credit stays as it is, and no "
            "rule is relaxed. Check the length of its duties and layovers yourself. "
            f"Times are in {month.timezone}."
        )
        super().__init__(parent, session, ("Retime a trip", "Retime", "retiming"), intro, fields)
        self.what, self.start, self.end, self.later = what, start, end, later
        what.currentIndexChanged.connect(self._fill)
        start.textEdited.connect(self._follow_start)
        self._fill()
        (start if start.isEnabled() else end).setFocus()

    @property
    def _chosen(self) -> Rotation | Leg:
        number = self.what.currentData()
        return legs_of(self._trip)[number - 1] if number else self._trip

    def _fill(self) -> None:
        month, chosen = self._session.month, self._chosen
        self.start.setText(_TIME.show(chosen.start, month.calendar.zone))
        self.end.setText(_TIME.show(chosen.end, month.calendar.zone))
        self.start.setEnabled(not _is_past(month, chosen.start))
        self.later.setEnabled(any(chosen in duty.legs[:-1] for duty in self._trip.duties))

    def _follow_start(self) -> None:
        """Keep the length, until the user has typed an end."""
        month, chosen = self._session.month, self._chosen
        with suppress(InputError):
            end = _read_time(month, self.start).astimezone(UTC) + (chosen.end - chosen.start)
            if not self.end.isModified():
                self.end.setText(_TIME.show(end, month.calendar.zone))

    def _step(self) -> _Step:
        start, end = (_read_time(self._session.month, own) for own in (self.start, self.end))
        leg, later = self.what.currentData(), self.later.isChecked()
        return lambda month: retime_trip(
            month, self._trip.id, start, end, leg=leg, later_legs=later
        )
