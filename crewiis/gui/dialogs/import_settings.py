"""The import dialog's fields for what the files leave out: the month's own, and rules for all."""

from datetime import date
from typing import Any

from PySide6.QtCore import QDate, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QDateEdit, QLineEdit, QWidget

from crewiis.files.tables.columns import Kind
from crewiis.files.tables.importer import Attempt
from crewiis.files.tables.interpret.legs import BRIEF, DEBRIEF
from crewiis.files.tables.options import WORK_DAY, ImportOptions, parse_work_day, work_day_text
from crewiis.gui.widgets.parts import column, framed, row
from crewiis.gui.widgets.text import label
from crewiis.month.limits.sets import LIMIT_SETS
from crewiis.month.month import Month
from crewiis.month.records import Period
from crewiis.month.value_types import zone_names
from crewiis.month.words import hmm, parse_hmm
from crewiis.runtime.errors import InputError

_FOR_ALL = {
    "rest": "Rest",
    "min_credit": "Min credit",
    "max_credit": "Max credit",
    "max_block": "Max block",
    "min_days_off": "Days off",
    "max_consecutive_days": "Days in a row",
}
_OF_LEGS = {"brief": "Report before departure", "debrief": "Release after arrival"}
_COUNTS = ("min_days_off", "max_consecutive_days")


def _captioned(text: str, field: QWidget) -> QWidget:
    caption = label(text, wrap=False)
    caption.setBuddy(field)
    field.setAccessibleName(text)
    layout = row(caption, field)
    if field.minimumWidth() == field.maximumWidth():
        layout.insertStretch(0)
    return framed("", layout)


class ImportSettings(QWidget):
    """Emits `changed` as the user types."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        month, for_all = self._month_row(), self._for_all_row()
        self.setLayout(column(month, self._choices_row(), for_all, self._of_legs, spacing=8))
        self._of_legs.hide()

    def _month_row(self) -> QWidget:
        self.name = QLineEdit(placeholderText="Optional")
        self.timezone = QLineEdit(placeholderText="UTC")
        self.timezone.setToolTip("Days are counted in it, and times with no Z or offset are in it.")
        self._completer = QCompleter(sorted(zone_names().values()), self)
        self._completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self._completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.timezone.setCompleter(self._completer)
        self.own_period = QCheckBox("Period")
        self.own_period.setToolTip("The days being rostered. By default, those of the rotations.")
        self.first_day = QDateEdit()
        self.last_day = QDateEdit()
        for day, name in ((self.first_day, "First day"), (self.last_day, "Last day")):
            day.setAccessibleName(name)
            day.setCalendarPopup(True)
            day.setDisplayFormat("d MMM yyyy")
            day.setSpecialValueText("Not yet known")
            day.setDate(day.minimumDate())
            day.setEnabled(False)
            day.dateChanged.connect(self.changed)
            self.own_period.toggled.connect(day.setEnabled)
        self.own_period.toggled.connect(self._start_from_today)
        for signal in (self.own_period.toggled, self.timezone.textChanged, self.name.textChanged):
            signal.connect(self.changed)
        self.work_day = QLineEdit(placeholderText=work_day_text(WORK_DAY))
        self.work_day.setToolTip("The duty that a whole day of training or standby counts as.")
        self.work_day.setFixedWidth(self.fontMetrics().horizontalAdvance("00:00-00:00") + 20)
        self.work_day.textChanged.connect(self.changed)
        names = _captioned("Name", self.name), _captioned("Time zone", self.timezone)
        period = self.own_period, self.first_day, label("to", wrap=False), self.last_day
        return framed("", row(*names, *period, _captioned("Working day", self.work_day), spacing=8))

    def _start_from_today(self) -> None:
        for day in (self.first_day, self.last_day):
            if day.date() == day.minimumDate():
                day.setDate(QDate.currentDate())

    def _choices_row(self) -> QWidget:
        self.choices = {name: QComboBox() for name in ("fleet", "position", "limits")}
        for name, box in self.choices.items():
            box.addItem("None added" if name == "limits" else "All", None)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            box.currentIndexChanged.connect(self.changed)
        for name, known in LIMIT_SETS.items():
            self.choices["limits"].addItem(known.title, name)
        self.prorate = QCheckBox("Prorate for absences")
        self.prorate.setToolTip("Scale minimum credit and days off to the days when each is here.")
        self.split = QCheckBox("Split credit at the period’s edges")
        self.split.setToolTip("Clear this if the files already give only this month's share.")
        self.split.setChecked(True)
        for check in (self.prorate, self.split):
            check.toggled.connect(self.changed)
        boxes = (_captioned(name.title(), box) for name, box in self.choices.items())
        return framed("", row(*boxes, self.prorate, self.split, None, spacing=12))

    def _for_all_row(self) -> QWidget:
        self.amounts = {name: QLineEdit() for name in _FOR_ALL | _OF_LEGS}
        hints = {"brief": hmm(BRIEF), "debrief": hmm(DEBRIEF), **dict.fromkeys(_COUNTS, "days")}
        for name, field in self.amounts.items():
            field.setPlaceholderText(hints.get(name, "H:MM"))
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("0000:00") + 14)
            field.textChanged.connect(self.changed)
        for_all, self._of_legs = (
            framed(
                "",
                row(
                    label("Where the files give none:", "muted", wrap=False),
                    *(_captioned(title, self.amounts[name]) for name, title in titles.items()),
                    None,
                    spacing=12,
                ),
            )
            for titles in (_FOR_ALL, _OF_LEGS)
        )
        return for_all

    def start_from(self, options: ImportOptions, month: Month | None) -> None:
        """Fill in the fields as an earlier import had them, and as a month to update has."""
        if month:
            self._show_month(month)
        self.timezone.setText(options.timezone or "")
        self.work_day.setText(work_day_text(options.work_day) if options.work_day else "")
        self.prorate.setChecked(options.prorate)
        self.split.setChecked(not options.whole_credit)
        for name in ("fleet", "position"):
            if code := getattr(options, name):
                self.choices[name].addItem(code, code)
                self.choices[name].setCurrentIndex(1)
        for name, field in self.amounts.items():
            if (amount := getattr(options, name)) is not None:
                field.setText(str(amount) if name in _COUNTS else hmm(amount))

    def options(self) -> dict[str, Any]:
        """Read the fields as `ImportOptions` names them. Raises `InputError`."""
        days = self.first_day.date(), self.last_day.date()
        first, last = (date(day.year(), day.month(), day.day()) for day in days)
        return {
            "name": self.name.text().strip() or None,
            "timezone": self.timezone.text().strip() or None,
            "period": Period(first, last) if self.own_period.isChecked() else None,
            "work_day": self._work_day(),
            "prorate": self.prorate.isChecked(),
            "whole_credit": not self.split.isChecked(),
            **{name: box.currentData() for name, box in self.choices.items()},
            **{name: self._amount(name) for name in self.amounts},
        }

    def _work_day(self) -> tuple[int, int] | None:
        text = self.work_day.text().strip()
        try:
            return parse_work_day(text) if text else None
        except ValueError as error:
            raise InputError.at("Working day", str(error)) from None

    def _amount(self, name: str) -> int | None:
        text = self.amounts[name].text().strip()
        try:
            return None if not text else int(text) if name in _COUNTS else parse_hmm(text)
        except ValueError:
            expected = "a number of days" if name in _COUNTS else "hours and minutes, such as 12:00"
            raise InputError.at((_FOR_ALL | _OF_LEGS)[name], f"expected {expected}") from None

    def show_attempt(self, attempt: Attempt) -> None:
        """Show what the files themselves say, and offer the fleets and positions that they have."""
        self._of_legs.setVisible(
            any(t.kind is Kind.LEGS and not t.sheet.exported for t in attempt.tables)
        )
        months = [*filter(None, [attempt.month, *(p.month for p in attempt.packets.values())])]
        for name in ("fleet", "position"):
            box = self.choices[name]
            for code in sorted({getattr(trip, name) for m in months for trip in m.rotations}):
                if code and box.findData(code) < 0:
                    box.addItem(code, code)
            box.setEnabled(box.count() > 1)
        if months:
            self._show_month(months[0])

    def _show_month(self, month: Month) -> None:
        self.timezone.setPlaceholderText(month.timezone)
        self.name.setPlaceholderText(month.name or "Optional")
        period = month.calendar.period
        if not self.own_period.isChecked():
            for field, day in ((self.first_day, period.start), (self.last_day, period.end)):
                with QSignalBlocker(field):
                    field.setDate(QDate(day.year, day.month, day.day))
