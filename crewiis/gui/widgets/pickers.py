"""Fields for choosing among many records, and for a stretch of days."""

from collections.abc import Collection, Mapping
from datetime import date
from string import Template

from PySide6.QtCore import QDate, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QComboBox, QCompleter, QDateEdit, QListWidget, QWidget

from crewiis.gui.widgets.parts import column, row, search_box
from crewiis.gui.widgets.text import label
from crewiis.gui.widgets.theme import colours
from crewiis.runtime.errors import InputError

_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_LIST_KEYS = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown

# The theme's lists are transparent, which would paint the boxes for ticks black.
_LIST_STYLE = Template("""
QListWidget { background: $background; border: 1px solid $line; }
QListWidget::indicator:unchecked {
    width: 12px; height: 12px; background: $background; border: 1px solid $muted; }
""")


class Picker(QWidget):
    """A list of ids by their words, under a search field. With `ticked`, several can be chosen."""

    activated = Signal()

    def __init__(self, name: str, words: Mapping[str, str], ticked: Collection[str] | None = None):
        super().__init__()
        self._ids, self._has_ticks = list(words), ticked is not None
        self.search, self.list = search_box(self._filter), QListWidget()
        self.search.setMaximumWidth(10_000)
        self.list.setAccessibleName(name)
        self.list.setUniformItemSizes(True)
        self.list.setSpacing(1)
        self.list.setStyleSheet(_LIST_STYLE.substitute(vars(colours())))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.addItems(list(words.values()))
        self.list.setCurrentRow(0)
        self.list.itemDoubleClicked.connect(self.activated)
        for number, own_id in enumerate(self._ids if ticked is not None else ()):
            state = _CHECKED if own_id in (ticked or ()) else _UNCHECKED
            self.list.item(number).setCheckState(state)
        self.setLayout(column(self.search, self.list, spacing=4))
        self.setFocusProxy(self.search)

    def chosen(self) -> list[str]:
        """List the ticked ids, or else the highlighted one."""
        if self._has_ticks:
            return [
                i for n, i in enumerate(self._ids) if self.list.item(n).checkState() == _CHECKED
            ]
        return [self._ids[self.list.currentRow()]] if self.list.currentRow() >= 0 else []

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Let the arrows go from the search field into the list."""
        if event.key() in _LIST_KEYS and self.search.hasFocus():
            self.list.setFocus()
            if not self._has_ticks:
                QApplication.sendEvent(self.list, event)
        else:
            super().keyPressEvent(event)

    def _filter(self) -> None:
        wanted = self.search.text().strip().casefold()
        found = [wanted in self.list.item(n).text().casefold() for n in range(len(self._ids))]
        for number, is_found in enumerate(found):
            # Out of sight, a ticked entry would be acted on unawares.
            is_ticked = self._has_ticks and self.list.item(number).checkState() == _CHECKED
            self.list.setRowHidden(number, not (is_found or is_ticked))
        self.list.setCurrentRow(found.index(True) if any(found) else -1)


class RecordChoice(QComboBox):
    """One id, chosen by any part of its words."""

    def __init__(self, noun: str) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self._noun, self._words = noun, dict[str, str]()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if completer := self.completer():
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)

    def offer(self, words: Mapping[str, str], chosen: str | None) -> None:
        """Replace the choices."""
        self._words = dict(words)
        self.clear()
        self.addItems(list(words.values()))
        self.setCurrentIndex(list(words).index(chosen) if chosen and chosen in words else -1)

    def value(self) -> str:
        """Return the id that the text stands for. Raises `InputError` unless there is just one."""
        text = self.currentText().strip()
        exact = [own_id for own_id, words in self._words.items() if text in (own_id, words)]
        found = exact or [i for i, own in self._words.items() if text.casefold() in own.casefold()]
        if len(found) == 1 and text:
            return found[0]
        self.setFocus()
        many = (
            f"“{text}” matches {len(found):,}; choose"
            if found
            else f"Nothing matches “{text}”; choose"
        )
        raise InputError.at("", f"{many if text else 'Choose'} a {self._noun} from the list.")


class DayRange(QWidget):
    """A first and a last day. Moving one past the other takes that along."""

    def __init__(self, first: date, last: date) -> None:
        super().__init__()
        self.first, self.last = _day_field(first, "First day"), _day_field(last, "Last day")
        self._follows = first == last
        self.first.dateChanged.connect(self._move_last)
        self.last.editingFinished.connect(self._note_length)
        self.setLayout(row(self.first, label("to", wrap=False), self.last, None))
        self.setFocusProxy(self.first)

    def days(self) -> tuple[date, date]:
        """Return both days. Raises `InputError` if they are out of order."""
        first, last = (field.date() for field in (self.first, self.last))
        if last < first:
            raise InputError.at("", "The last day is before the first.")
        return _plain(first), _plain(last)

    def _move_last(self, first: QDate) -> None:
        if self._follows or self.last.date() < first:
            self.last.setDate(first)

    def _note_length(self) -> None:
        self._follows = self.first.date() == self.last.date()


def _plain(day: QDate) -> date:
    return date(day.year(), day.month(), day.day())


def _day_field(day: date, name: str) -> QDateEdit:
    field = QDateEdit(QDate(day.year, day.month, day.day))
    field.setCalendarPopup(True)
    field.setDisplayFormat("d MMM yyyy")
    field.setAccessibleName(name)
    field.setMinimumWidth(field.fontMetrics().horizontalAdvance("28 May 2027") + 44)
    return field
