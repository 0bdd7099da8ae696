"""Finds a month's records again in another export, by what they are."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from itertools import count
from typing import Any

from crewiis.month.calendar import dates_touched
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation

Ids = Mapping[str, Mapping[str, str]]
"""By list, the id that each record of one month has in another."""

_MADE_UP_ID = re.compile(r"A\d+")


def ids_by_list(old: Month, new: Month) -> Ids:
    """Match the crew, the rotations and the activities."""
    return {
        "crew": {person.id: person.id for person in old.crew if person.id in new.person_by_id},
        "rotations": rotation_ids(old, new),
        "activities": activity_ids(old, new),
    }


def rotation_ids(old: Month, new: Month, *, same_month: bool = True) -> dict[str, str]:
    """R1 becomes R1-03JAN once the export has it on a second date, and trips get renumbered.

    Another month's packet uses the same numbers for other trips, so only times count there.
    """
    zone = old.calendar.zone
    keys: Sequence[Callable[[Rotation], Hashable]] = (
        lambda t: (t.id, t.start),
        lambda t: (t.pairing or t.id, t.start, t.position),
        lambda t: (t.name or t.duties) and (t.bare_span, t.pool_key, t.name, t.duties),
        lambda t: same_month and t.id,
        lambda t: same_month and (t.pairing or t.id, dates_touched(t, zone)[0], t.position),
        lambda t: (t.bare_span, t.pool_key),
    )
    found: dict[str, str] = {}
    for key in keys:
        if not (left := [trip for trip in old.rotations if trip.id not in found]):
            break
        taken, free = set(found.values()), defaultdict(list)
        for trip in (trip for trip in reversed(new.rotations) if trip.id not in taken):
            free[key(trip)].append(trip.id)
        for trip in left:
            if (own := key(trip)) and free[own]:
                found[trip.id] = free[own].pop()
    return found


def activity_ids(old: Month, new: Month) -> dict[str, str]:
    """An import numbers activities that have no id, so one new row renames all after it."""
    found: dict[str, str] = {}
    likenesses: Sequence[Callable[[Activity, Activity], bool]] = (
        lambda a, b: a == b,
        lambda a, b: a.start == b.start and a == replace(b, id=a.id),
        lambda a, b: (a.kind, a.bare_span) == (b.kind, b.bare_span),
        lambda a, b: a.id == b.id and a.kind == b.kind and not _MADE_UP_ID.fullmatch(a.id),
        lambda a, b: a.kind == b.kind and a.start < b.end and b.start < a.end,
    )
    for alike in likenesses:
        taken = set(found.values())
        for before in (activity for activity in old.activities if activity.id not in found):
            own = new.activities_by_person.get(before.crew, ())
            if after := next((b for b in own if b.id not in taken and alike(before, b)), None):
                found[before.id] = after.id
                taken.add(after.id)
    return found


def kinds_agree(first: Activity, second: Activity) -> bool:
    """Tell whether one kind is the other, or short for it, as "SCK" is for "sick"."""
    short, long = sorted((own.kind.strip().casefold() for own in (first, second)), key=len)
    letters = iter(long)
    return short[:1] == long[:1] and all(letter in letters for letter in short)


def free_ids(stem: str, taken: Set[str], first: int = 1) -> Iterator[str]:
    """Yield the stem with each number that gives an unused id."""
    return (f"{stem}{number}" for number in count(first) if f"{stem}{number}" not in taken)


def unused_id(wanted: str, taken: Set[str]) -> str:
    """Return an id, with a number after it if it is taken."""
    return next(free_ids(f"{wanted}-", taken, 2)) if wanted in taken else wanted


def with_earlier_ids(old: Month, new: Month, by_hand: Set[str]) -> Month:
    """Give records whose ids an import made up those that they had, as calendars know them."""
    # The export's own decisions and edits name its ids.
    if new.relaxations or new.locked or new.originals or new.roster or new.pins:
        return new
    before = {after: id for id, after in activity_ids(old, new).items()}
    made_up = [activity.id for activity in new.activities if _MADE_UP_ID.fullmatch(activity.id)]
    used = {activity.id for activity in old.activities} | by_hand
    free = free_ids("A", used | {activity.id for activity in new.activities})
    given = {activity.id for activity in new.activities}.difference(made_up)
    ids = {id: before[id] for id in made_up if id in before and before[id] not in given}
    ids |= {id: next(free) for id in made_up if id not in ids and id in used}
    renamed = (replace(a, id=ids[a.id]) if a.id in ids else a for a in new.activities)
    trips = _with_earlier_tags(old, new) if old.roster else new.rotations
    return replace(new, activities=tuple(renamed), rotations=tuple(trips))


def _with_earlier_tags(old: Month, new: Month) -> Iterator[Rotation]:
    """An import adds a date to a pairing's number only while it has several."""
    before = {after: old.rotation_by_id[id] for id, after in rotation_ids(old, new).items()}
    for trip in new.rotations:
        was, number = before.get(trip.id, trip), trip.pairing or trip.id
        is_same = was.id not in new.rotation_by_id and (was.pairing or was.id) == number
        yield replace(trip, id=was.id, pairing=was.pairing) if is_same else trip


def in_earlier_order(new: Month, ids: Ids, old: Month) -> Month:
    """Undo a sorting of the export's rows. New records stay where it has them."""
    lists: dict[str, Any] = {}
    for name, own in ids.items():
        rows, known = {row.id: row for row in getattr(new, name)}, set(own.values())
        in_order = (rows[own[row.id]] for row in getattr(old, name) if row.id in own)
        lists[name] = tuple(next(in_order) if key in known else row for key, row in rows.items())
    return replace(new, **lists)
