"""Noting a month's edits in its `originals`, and finding the month without them again.

Pins are decisions, not edits: they are left out of what is noted, and stay in what is found again.
"""

from collections import Counter
from dataclasses import fields, replace
from typing import Any

from crewiis.month.fields import fields_of
from crewiis.month.month import Month
from crewiis.month.originals import Originals
from crewiis.month.records import Rotation

_LISTS = ("crew", "rotations", "activities", "limits")
Key = tuple[object, ...]
"""Names a field of a record, or a decision, from one version of a month to the next."""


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
        gone = [row for key, row in old.items() if row is not new.get(key) and row != new.get(key)]
        # Each list stays in the order of its edits, with those of this step last.
        last = {row.id: unpinned(before, row) for row in getattr(before, name)}
        places = {row.id: n for n, row in enumerate(getattr(before.originals, name, ()))}
        gone.sort(key=lambda r: (last.get(r.id) != new.get(r.id), places.get(r.id, 0)))
        lists[name] = tuple(_as(kind, row) for row in gone)
        if ids := tuple(key for key in new if key not in old):
            added[name] = ids
    originals = Originals(added=added, **lists) if added or any(lists.values()) else None
    return after if originals == after.originals else after.with_originals(originals)


def touched(before: Month, after: Month) -> set[Key]:
    """Name the fields that a step changed, and the decisions that it added."""
    keys = set(decision_keys(after)).difference(decision_keys(before))
    for name in (n for n in _LISTS if getattr(before, n) is not getattr(after, n)):
        old, new = ({row.id: row for row in getattr(month, name)} for month in (before, after))
        keys.update(k for own in old | new for k in row_keys(name, old.get(own), new.get(own)))
    return keys


def row_keys(name: str, old: Any, new: Any) -> list[Key]:
    """Name the fields in which two versions of a record differ. One of them may be None."""
    if old is new:
        return []
    names = (own.name for own in fields(old or new))
    differing = (n for n in names if not (old and new) or getattr(old, n) != getattr(new, n))
    return [(name, (old or new).id, field) for field in differing]


def decision_keys(month: Month) -> list[Key]:
    """Name the relaxations in their order, and then the other decisions."""
    times, keys = Counter[str](), list[Key]()
    for relaxation in month.relaxations:
        times[relaxation.rule] += 1
        keys.append(("relaxations", relaxation.rule, times[relaxation.rule]))
    keys += [("pins", trip, person) for trip, people in month.pins.items() for person in people]
    return keys + [(name, own) for name in ("locked", "open_time") for own in getattr(month, name)]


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
