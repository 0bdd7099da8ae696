"""The one selection that all views share."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from crewiis.gui.state.items import Item
from crewiis.gui.state.repairs import Suggestion
from crewiis.month.calendar import dates_touched
from crewiis.month.edits import Block, Table
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation
from crewiis.workflows.findings import Finding


class Spot(NamedTuple):
    """What a command is about. The days of `block` are a mere default unless it `has_days`.

    `giver` is the person on whose line the `rotation` was selected.
    """

    block: Block
    has_days: bool = False
    rotation: str | None = None
    giver: str | None = None


class Selection(QObject):
    """A conflict, a person, rotation or activity, and the repair being previewed.

    `block` is the people and days marked on a timeline, and `person` whoever was selected last.
    """

    finding_changed = Signal()
    item_changed = Signal()
    preview_changed = Signal()
    block_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.finding: Finding | None = None
        self.item: Item | None = None
        self.preview: Suggestion | None = None
        self.block: Block | None = None
        self.person: str | None = None
        self._wanted: frozenset[str] = frozenset()

    def choose(self, finding: Finding | None) -> None:
        """Select a conflict, as the user's own choice."""
        self._wanted = frozenset(finding.conflict.rules if finding else ())
        self.show_preview(None)
        self._set(finding)

    def month_of_finding(self, month: Month) -> Month:
        """Return the month that has the selected conflict's rules: this one, or a denial's."""
        return self.finding.denied.month if self.finding and self.finding.denied else month

    def follow(self, findings: Sequence[Finding]) -> None:
        """Keep to the chosen conflict while it is listed, and else to the first."""
        kin = (f for f in findings if not self._wanted.isdisjoint(f.conflict.rules))
        fallback = self.finding if self.finding in findings else next(iter(findings), None)
        self._set(next(kin, fallback))

    def point_at(self, item: Item | None) -> None:
        """Select a person, a rotation or an activity."""
        if item != self.item:
            self.item = item
            self.person = item.id if item and item.table is Table.CREW else self.person
            self.mark(None)
            self.item_changed.emit()

    def mark(self, block: Block | None) -> None:
        """Select people and days."""
        if block != self.block:
            self.block = block
            self.block_changed.emit()

    def spot(self, month: Month, line: str | None = None, day: date | None = None) -> Spot:
        """Sum up what is selected. A timeline adds the `line` and the `day` that it is on."""
        if self.block:
            return Spot(self.block, has_days=True)
        record, start = self.item and self.item.row(month), month.calendar.period.start
        if isinstance(record, Rotation):
            is_on_it = line in (*(month.roster or {}).get(record.id, ()), *record.assigned)
            giver, days = line if is_on_it else None, dates_touched(record, month.calendar.zone)
            block = Block([giver] if giver else [], *((day, day) if day else days))
            return Spot(block, True, record.id, giver)
        people = [record.crew if isinstance(record, Activity) else record.id] if record else []
        return Spot(Block(people, day or start, day or start), day is not None)

    def show_preview(self, suggestion: Suggestion | None) -> None:
        """Start or end the preview of a repair."""
        if suggestion is not self.preview:
            self.preview = suggestion
            self.preview_changed.emit()

    def _set(self, finding: Finding | None) -> None:
        if finding is not self.finding:
            self.finding = finding
            self.finding_changed.emit()
