"""Recognises splits, cancellations and retimings among a month's edits, to tell each as one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation
from crewiis.month.retiming import moved
from crewiis.month.trip_copies import CANCELLED, copies_of, station_after, whole_id
from crewiis.month.trip_times import leg_name, legs_of
from crewiis.month.words import hmm, listed

_RETIMED = ("start", "end", "duties", "block")
_SPLIT = (*_RETIMED, "credit", "rest", "name")


class TripEdit(NamedTuple):
    """`restored` has each rotation without the edit, by id, or None if the edit added it.

    It also added `activities`, and took `crews` off the rotations that it removed. `alone` has the
    rotations with this edit and no other.
    """

    text: str
    restored: Mapping[str, Rotation | None]
    alone: Mapping[str, Rotation]
    activities: Sequence[Activity] = ()
    crews: Mapping[str, Sequence[str]] = {}
    is_retiming: bool = False


def trip_edits(opened: Month, month: Month) -> Iterator[TripEdit]:
    """List them by trip, with all its positions together."""
    if opened.rotations is month.rotations:
        return
    old, new = opened.rotation_by_id, month.rotation_by_id
    parts, stand_ins = defaultdict(list), _stand_ins(opened, month)
    for trip in sorted((t for t in month.rotations if t.id not in old), key=lambda t: t.start):
        parts[whole_id(trip.id)].append(trip)

    def sort_of(trip: Rotation) -> str:
        if trip.id not in new:
            return "gone"
        if _fields(trip, _RETIMED[:3]) == _fields(new[trip.id], _RETIMED[:3]):
            return ""
        return "split" if parts[trip.id] or stand_ins[trip.id] else "retimed"

    waiting = {
        t.id: sort for t in opened.rotations if t is not new.get(t.id) and (sort := sort_of(t))
    }
    while waiting:
        trip_id, sort = next(iter(waiting.items()))
        trips = [t for t in copies_of(opened, old[trip_id]) if waiting.get(t.id) == sort]
        for trip in trips:
            del waiting[trip.id]
        activities = [activity for trip in trips for activity in stand_ins[trip.id]]
        if sort == "split":
            yield _split(month, trips, parts, activities)
        elif sort == "gone" and (activities or len(trips) > 1):
            yield _cancelled(month, trips, activities)
        elif sort == "retimed" and (len(trips) > 1 or _retimed_legs(trips[0], new[trip_id])):
            yield _retimed(month, trips)


def _stand_ins(opened: Month, month: Month) -> dict[str, list[Activity]]:
    """Gather the activities that were added in the place of a trip, or of a part of it."""
    known, found = {activity.id for activity in opened.activities}, defaultdict(list)
    for activity in (own for own in month.activities if own.id not in known):
        if (place := _place_of(activity)) != activity.id:
            found[place if place in opened.rotation_by_id else whole_id(place)].append(activity)
    return found


def _place_of(activity: Activity) -> str:
    """Name the rotation in whose place an activity stands, by undoing `stand_in_id`."""
    return activity.id.rstrip("'").removesuffix(f"-{activity.crew}")


def _fields(trip: Rotation, names: Sequence[str]) -> dict[str, object]:
    return {name: getattr(trip, name) for name in names}


def _with(trip: Rotation, names: Sequence[str], source: Rotation) -> Rotation:
    return replace(trip, **{name: getattr(source, name) for name in names})


def _names(month: Month, activities: Sequence[Activity]) -> str:
    return listed(dict.fromkeys(month.person_by_id[own.crew].label for own in activities))


def _cancelled(month: Month, trips: Sequence[Rotation], kept: Sequence[Activity]) -> TripEdit:
    text = f"Cancelled {listed(trip.id for trip in trips)}, {month.calendar.dates_text(*trips)}"
    text += f", with the credit protected for {_names(month, kept)}" if kept else ""
    crews = {t.id: [own.crew for own in kept if _place_of(own) == t.id] for t in trips}
    return TripEdit(text, {trip.id: trip for trip in trips}, {}, kept, crews)


def _split(
    month: Month,
    trips: Sequence[Rotation],
    parts: Mapping[str, Sequence[Rotation]],
    activities: Sequence[Activity],
) -> TripEdit:
    restored, alone = dict[str, Rotation | None](), {}
    for trip in trips:
        first, later = month.rotation_by_id[trip.id], parts[trip.id]
        whole = _with(first, _SPLIT, trip)
        duties = tuple(duty for part in (first, *later) for duty in part.duties)
        if later and len(duties) == len(trip.duties):  # Joined up, it keeps any delay.
            block = trip.block and sum(part.flight_minutes for part in (first, *later))
            whole = replace(whole, start=first.start, end=later[-1].end, duties=duties, block=block)
        restored |= {trip.id: whole, **dict.fromkeys(part.id for part in later)}
        alone[trip.id] = _with(trip, _SPLIT, first)
    first = month.rotation_by_id[trips[0].id]
    where = f" in {station}" if (station := station_after(first)) else ""
    when = month.calendar.instant_text(first.bare_span[1])
    clauses = [f"Split {listed(trip.id for trip in trips)}{where} at {when}"]
    for own in (own for own in activities if own.kind != CANCELLED):
        credit = f"keeps {hmm(own.credit)} of credit" if own.credit else "is not paid for it"
        clauses.append(f"{_names(month, [own])} leaves {_place_of(own)} and {credit}")
    if kept := [own for own in activities if own.kind == CANCELLED]:
        gone = listed(dict.fromkeys(map(_place_of, kept)))
        clauses.append(f"cancelled {gone}, with the credit protected for {_names(month, kept)}")
    return TripEdit("; ".join(clauses), restored, alone, activities)


def _retimed_legs(old: Rotation, new: Rotation) -> list[str]:
    """Word the legs that moved, unless they all moved together or are not the same legs."""
    before, after = legs_of(old), legs_of(new)
    if list(map(leg_name, before)) != list(map(leg_name, after)):
        return []
    if legs_of(moved(old, new.start - old.start)) == after:
        return []
    pairs = zip(before, after, strict=True)
    return [
        f"{leg_name(leg)} {shift_text(was.bare_span, leg.bare_span, 'leaves', 'lands')}"
        for was, leg in pairs
        if was.bare_span != leg.bare_span
    ]


def shift_text(old: Sequence[int], new: Sequence[int], starts: str, ends: str) -> str:
    """Write "leaves 1:00 later and lands 1:20 later", or less if that says it all."""
    first, last = (minute - was for was, minute in zip(old, new, strict=True))
    sides = ((starts, first), (ends, last * (last != first)))
    return " and ".join(
        f"{verb} {hmm(abs(by))} {'later' if by > 0 else 'earlier'}" for verb, by in sides if by
    ) + (f" and {ends} as before" if first and not last else "")


def _retimed(month: Month, trips: Sequence[Rotation]) -> TripEdit:
    now = month.rotation_by_id
    old, new = trips[0], now[trips[0].id]
    how = listed(_retimed_legs(old, new), 4)
    how = how or shift_text(old.bare_span, new.bare_span, "starts", "ends") or "other duties"
    return TripEdit(
        f"Retimed {listed(trip.id for trip in trips)}: {how}",
        {trip.id: _with(now[trip.id], _RETIMED, trip) for trip in trips},
        {trip.id: _with(trip, _RETIMED, now[trip.id]) for trip in trips},
        is_retiming=True,
    )
