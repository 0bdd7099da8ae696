"""Splitting, cancelling and retiming a trip. None changes a line but those of its own crew."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from crewiis.month.duties import epoch_minutes
from crewiis.month.edits import with_records_of
from crewiis.month.history import unedited, with_edits_noted
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation
from crewiis.month.retiming import retimed
from crewiis.month.rules import RotationRule, rule_id, split_rule_id
from crewiis.month.rules.shapes import is_liftable
from crewiis.month.splitting import cut
from crewiis.month.trip_copies import (
    CANCELLED,
    copies_of,
    from_here_on,
    parts_of,
    stand_in_id,
)
from crewiis.month.trip_times import leg_name, legs_of, require_same_past, shifted, with_leg_at
from crewiis.month.validation import known_rotation, require_valid
from crewiis.month.value_types import TIME
from crewiis.month.words import counted
from crewiis.runtime.errors import InputError
from crewiis.workflows.leave_open import with_breaks_allowed


def split_trip(
    month: Month,
    rotation: str,
    after: int | datetime,
    leaving: str | None = None,
    *,
    kind: str = "sick",
    paid: bool = True,
) -> Month:
    """Split a trip `after` so many duties or, if it has none, at a time.

    Whoever is `leaving` gets an activity of that `kind` in the second part's place, with its credit
    if they are `paid`, and their seat goes into open time. Everyone else keeps both parts. If
    nobody leaves, all the trip's positions are split. What this breaks in the roster is relaxed.
    """
    trip = _trip(month, rotation)
    if leaving is not None and leaving not in _crew(month, trip):
        raise InputError.at(rotation, f"{leaving} is not on it in the kept roster")
    at, changed = _split_time(trip, after), month
    for copy in [trip] if leaving else copies_of(month, trip):
        # Another position may have been split there already.
        if copy is trip or copy.start < at < copy.end:
            changed, second = _split(changed, copy, at, leaving)
    if leaving:
        away = _in_place_of(changed, second, leaving, kind, second.credit if paid else 0)
        changed = replace(changed, activities=(*changed.activities, away))
    return _kept_legal(month, _settled(month, changed), f"{rotation} was split")


def cancel_trip(month: Month, rotation: str) -> Month:
    """Cancel a trip for all its positions, along with any later parts of it.

    Each of its crew gets an activity with its times and its credit, which is no work. What this
    breaks in the roster, such as an awarded bid, is relaxed.
    """
    trip, changed = _trip(month, rotation), month
    gone, partly = from_here_on(month, trip)
    for own in (own for own in gone if own.id in month.begun):
        advice = "split it after a duty, and cancel the second part"
        raise InputError.at(own.id, f"it has begun, so it can't be cancelled; {advice}")
    for own in partly:
        changed, second = _split(changed, own, trip.start, None)
        gone.append(second)
    protected = [
        _in_place_of(changed, own, person, CANCELLED, own.credit)
        for own in gone
        for person in _crew(changed, own)
    ]
    changed = replace(_without(changed, gone), activities=(*changed.activities, *protected))
    return _kept_legal(month, _settled(month, changed), f"{rotation} was cancelled")


def retime_trip(
    month: Month,
    rotation: str,
    start: datetime,
    end: datetime | None = None,
    *,
    leg: int | None = None,
    later_legs: bool = False,
) -> Month:
    """Give a trip, or its `leg` numbered from 1, new times in all its positions.

    Without an `end` it keeps its length. With `later_legs`, those of the leg's duty move as its
    arrival does. Credit stays. Nothing is relaxed, so the kept roster may no longer be legal.
    """
    trip = _trip(month, rotation)
    legs = legs_of(trip)
    if leg is not None and (type(leg) is not int or not 1 <= leg <= len(legs)):
        raise InputError.at(rotation, f"it has {counted(len(legs), 'leg')}, so no leg {leg}")
    old, what = (trip, "it") if leg is None else (legs[leg - 1], leg_name(legs[leg - 1]))
    start = _time("start", start)
    end = start + (old.end - old.start) if end is None else _time("end", end)
    if epoch_minutes(end) <= epoch_minutes(start):
        raise InputError.at(rotation, f"{what} must end after it starts")
    for verb, was, new in (("start", old.start, start), ("end", old.end, end)):
        if (now := month.frozen_until) and was != new and min(was, new) < now:
            when = f"now, {month.calendar.instant_text(epoch_minutes(now))}"
            past = f"{what} {verb}ed before {when}, so its {verb} can't change"
            raise InputError.at(
                rotation, past if was < now else f"{what} can't {verb} before {when}"
            )
    if leg is None:
        trips = list(shifted(month, trip, start - trip.start))
        same = trips[0].end
        trips = [retimed(t, "end", end) if t.end == same != end else t for t in trips]
    else:
        trips = list(with_leg_at(month, trip, leg - 1, start, end, later_too=later_legs))
    changed = _settled(month, _with_rotations(month, _joining_up(month, trips)))
    require_same_past(month, changed)
    return changed


def _trip(month: Month, rotation: str) -> Rotation:
    require_valid(month)
    return known_rotation(month, rotation)


def _crew(month: Month, trip: Rotation) -> Sequence[str]:
    return (month.roster or {}).get(trip.id, ())


def _time(place: str, moment: datetime) -> datetime:
    if fault := TIME.fault(moment):
        raise InputError.at(place, fault)
    # Python adds to a time of a named zone by its clocks, even across a change.
    return datetime.fromisoformat(moment.isoformat())


def _split_time(trip: Rotation, after: int | datetime) -> datetime:
    if len(trip.duties) == 1:
        raise InputError.at(trip.id, "it has only one duty, and a split is at a duty's end")
    if type(after) is not int:
        return _time("after", after)  # type: ignore[arg-type]
    if not trip.duties:
        raise InputError.at(trip.id, "it has no duties, so give the time at which to split it")
    if not 1 <= after < len(trip.duties):
        duties = counted(len(trip.duties), "duty", "duties")
        raise InputError.at(trip.id, f"it has {duties}, so it can't be split after duty {after}")
    return trip.duties[after].start


def _split(
    month: Month, trip: Rotation, at: datetime, leaving: str | None
) -> tuple[Month, Rotation]:
    """Return the month, not yet settled, and the second part."""
    taken = {*month.rotation_by_id, *unedited(month).rotation_by_id}
    first, second = cut(month, trip, at, taken)
    if month.frozen_until and second.start < month.frozen_until:
        began = month.calendar.instant_text(second.bare_span[0])
        raise InputError.at(trip.id, f"the second part would have begun already, at {began}")
    staying = tuple(person for person in _crew(month, trip) if person != leaving)
    if staying or not leaving:
        first = replace(first, rest=min(trip.rest, second.bare_span[0] - first.bare_span[1]))
    # Those who go on are already where it starts, so no solver may give it to anyone else.
    second = replace(second, assigned=staying if month.roster else trip.assigned)
    relaxations = [
        replace(own, for_=(*own.for_, second.id))
        if own.for_ and trip.id in own.for_ and _is_about(month, own.rule, staying)
        else own
        for own in month.relaxations
    ]
    seats = [
        r for r in month.stated_rules.about(trip) if isinstance(r, RotationRule) and not r.named
    ]
    twin = {r.id: rule_id(r.kind, second.id, *split_rule_id(r.id)[2:]) for r in seats}
    relaxations += [replace(r, rule=twin[r.rule]) for r in month.relaxations if r.rule in twin]
    locks = [twin[own] for own in month.locked if own in twin and trip.id not in month.begun]
    rotations = (p for t in month.rotations for p in ((first, second) if t is trip else (t,)))
    return replace(
        month,
        rotations=tuple(rotations),
        roster={**month.roster, second.id: staying} if month.roster and staying else month.roster,
        relaxations=tuple(relaxations),
        locked=(*month.locked, *locks),
    ), second


def _without(month: Month, gone: Sequence[Rotation]) -> Month:
    """Take rotations out. A part that is left gets back the rest and limits that a split eased."""
    left, notes = dict(month.rotation_by_id), set[str]()
    for trip in gone:
        del left[trip.id]
    for parts in (parts_of(month, trip) for trip in gone):
        notes |= {f"Because {part.id} was split" for part in parts}
        for last in [part for part in parts if part.id in left][-1:]:
            left[last.id] = replace(last, rest=max(last.rest, parts[-1].rest))
    eased = (r for r in month.relaxations if r.note not in notes or not r.rule.startswith("limit:"))
    return replace(month, rotations=tuple(left.values()), relaxations=tuple(eased))


def _is_about(month: Month, rule: str, people: Sequence[str]) -> bool:
    ban = month.stated_rules[rule]
    return is_liftable(ban) and ban.person.id in people


def _in_place_of(month: Month, trip: Rotation, person: str, kind: str, credit: int) -> Activity:
    """It keeps them from other flying at those times, which would be paid twice."""
    name, taken = stand_in_id(trip.id, person), {activity.id for activity in month.activities}
    while name in taken:
        name += "'"
    return Activity(name, person, trip.start, trip.end, kind, credit, counts_as_rest=True)


def _with_rotations(month: Month, trips: Iterable[Rotation]) -> Month:
    by_id = {**month.rotation_by_id, **{trip.id: trip for trip in trips}}
    return replace(month, rotations=tuple(by_id.values()))


def _joining_up(month: Month, trips: Sequence[Rotation]) -> Iterable[Rotation]:
    """Keep the parts of a split in order, and the first one's rest within the layover."""
    changed = {trip.id: trip for trip in trips}
    for trip in trips:
        for old, following in pairwise(parts_of(month, month.rotation_by_id[trip.id])):
            first, second = changed.get(old.id, old), changed.get(following.id, following)
            if (layover := second.bare_span[0] - first.bare_span[1]) < 0:
                raise InputError.at(second.id, f"it would start before {first.id} ends")
            if old.span[1] <= following.span[0] and layover < first.rest:
                changed[first.id] = replace(first, rest=layover)
    return changed.values()


def _settled(before: Month, after: Month) -> Month:
    """A period that follows the rotations must not move, or everyone's days off would."""
    if after.calendar.period != before.calendar.period:
        after = replace(after, period=before.calendar.period)
    return with_edits_noted(before, with_records_of(after, after))


def _kept_legal(before: Month, after: Month, cause: str) -> Month:
    if before.roster is None:
        return after
    return with_breaks_allowed(before, after, cause, f"Because {cause}")
