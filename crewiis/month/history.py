"""Noting a month's edits in its `originals`, and finding the month without them again.

Pins are decisions, not edits: they are left out of what is noted, and stay in what is found again.
"""

from dataclasses import fields, replace
from typing import Any

from crewiis.month.fields import fields_of
from crewiis.month.month import Month
from crewiis.month.originals import Originals
from crewiis.month.records import Rotation

_LISTS = ("crew", "rotations", "activities", "limits")


def unedited(month: Month) -> Month:
    """Put back the records as they were. It is for comparing with: its decisions may not fit."""
    if month.originals is None:
        return month
    lists: dict[str, Any] = {}
    for name in _LISTS:
        added, kind = set(month.originals.added.get(name, ())), fields_of(Month)[name].type.record
        rows = {row.id: row for row in getattr(month, name) if row.id not in added}
        rows |= {row.id: _pinned(month, _as(kind, row)) for row in getattr(month.originals, name)}
        lists[name] = tuple(rows.values())
    return replace(month, originals=None, **lists)


def with_edits_noted(before: Month, after: Month) -> Month:
    """Note in a month the edits that led to it from another, along with that one's own."""
    if all(getattr(before, name) is getattr(after, name) for name in _LISTS):
        return after
    first, lists, added = unedited(before), dict[str, Any](), {}
    for name in _LISTS:
        old, new = (
            {row.id: unpinned(month, row) for row in getattr(month, name)}
            for month in (first, after)
        )
        kind = fields_of(Originals)[name].type.record
        gone = (row for key, row in old.items() if row is not new.get(key) and row != new.get(key))
        lists[name] = tuple(_as(kind, row) for row in gone)
        if ids := tuple(key for key in new if key not in old):
            added[name] = ids
    originals = Originals(added=added, **lists) if added or any(lists.values()) else None
    return after if originals == after.originals else after.with_originals(originals)


def _as(kind: Any, row: Any) -> Any:
    return kind(**{own.name: getattr(row, own.name) for own in fields(row)})


def unpinned(month: Month, row: Any) -> Any:
    """Return a record without the pre-assignments that are pins."""
    if isinstance(row, Rotation) and (pins := month.pins.get(row.id)):
        return replace(row, assigned=tuple(p for p in row.assigned if p not in pins))
    return row


def _pinned(month: Month, row: Any) -> Any:
    if isinstance(row, Rotation) and (pins := month.pins.get(row.id)):
        return replace(row, assigned=tuple(dict.fromkeys((*row.assigned, *pins))))
    return row
