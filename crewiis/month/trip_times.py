"""New times for a trip or one of its legs, carried to every position that flies it."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

from crewiis.month.duties import Leg, epoch_minutes
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.retiming import moved, retimed
from crewiis.month.trip_copies import copies_of, from_here_on
from crewiis.runtime.errors import InputError


def legs_of(trip: Rotation) -> list[Leg]:
    """List a rotation's legs, through all its duties."""
    return [leg for duty in trip.duties for leg in duty.legs]


def leg_name(leg: Leg) -> str:
    """Write "601 CLE–EWR", or as much of that as is known."""
    route = f"{leg.from_ or '?'}–{leg.to or '?'}" if leg.from_ or leg.to else ""
    return f"{leg.flight} {route}".strip() or "a leg"


def shifted(month: Month, trip: Rotation, by: timedelta) -> Iterator[Rotation]:
    """Move a rotation, and all that shares its flying or goes on from it."""
    wholly, partly = from_here_on(month, trip)
    yield from (moved(own, by) for own in wholly)
    for own in partly:
        duties = tuple(moved(d, by) if d.end > trip.start else d for d in own.duties)
        yield _in_order(replace(own, end=own.end + by, duties=duties))


def with_leg_at(
    month: Month, trip: Rotation, number: int, start: datetime, end: datetime, *, later_too: bool
) -> Iterator[Rotation]:
    """Retime a rotation's leg, numbered from 0, in every position that has it."""
    leg, copies = legs_of(trip)[number], {copy.id for copy in copies_of(month, trip)}
    for own in (own for some in from_here_on(month, trip) for own in some):
        alike = [(n, its) for n, its in enumerate(legs_of(own)) if leg_name(its) == leg_name(leg)]
        found = [its for _, its in alike if its.start == leg.start]
        # A copy that was once moved alone has the leg at another time.
        found += [its for n, its in alike if n == number and own.id in copies]
        if found:
            new = replace(found[0], start=start, end=end)
            yield _with_leg(own, found[0], new, month.frozen_until, later_too)


def _with_leg(
    trip: Rotation, old: Leg, new: Leg, now: datetime | None, later_too: bool
) -> Rotation:
    """Let release follow the last leg, and report the first unless the crew have reported."""
    duty = next(duty for duty in trip.duties if old in duty.legs)
    place, push = duty.legs.index(old), (new.end - old.end) * later_too
    legs = (*duty.legs[:place], new, *(moved(leg, push) for leg in duty.legs[place + 1 :]))
    has_reported = now is not None and duty.start < now
    report = duty.start if has_reported else duty.start + (legs[0].start - duty.legs[0].start)
    release = duty.end + (legs[-1].end - duty.legs[-1].end)
    for first, second in pairwise(legs):
        if second.start < first.end:
            fault = f"{leg_name(second)} would leave before {leg_name(first)} lands"
            advice = "; move the later legs too" if first is new else ""
            raise InputError.at(trip.id, fault + advice)
    changed = replace(duty, start=report, end=release, legs=legs)
    duties = tuple(changed if each is duty else each for each in trip.duties)
    longer = 0 if old.deadhead else len(range(*new.bare_span)) - len(range(*old.bare_span))
    return _in_order(
        replace(
            trip,
            start=trip.start + (duties[0].start - trip.duties[0].start),
            end=trip.end + (duties[-1].end - trip.duties[-1].end),
            duties=duties,
            block=trip.block and max(0, trip.block + longer),
        )
    )


def _in_order(trip: Rotation) -> Rotation:
    for number, (first, second) in enumerate(pairwise(trip.duties), 1):
        if second.start < first.end:
            raise InputError.at(trip.id, f"duty {number + 1} would start before duty {number} ends")
    return trip


def following(before: Month, after: Month) -> list[Rotation]:
    """Retime the other positions of each rotation whose times were edited, unless theirs were."""
    pairs = [(before.rotation_by_id.get(new.id, new), new) for new in after.rotations]
    edited = {new.id: (old, new) for old, new in pairs if _times(old) != _times(new)}
    others: list[Rotation] = []
    for old, new in edited.values():
        trips = (
            shifted(before, old, new.start - old.start)
            if _times(moved(old, new.start - old.start)) == _times(new)
            else (_alike(copy, old, new) for copy in copies_of(before, old)[1:])
        )
        for trip in (trip for trip in trips if trip.id not in edited):
            # Its other fields may have been pasted over in the same step.
            own, was = after.rotation_by_id[trip.id], before.rotation_by_id[trip.id]
            block = trip.block if own.block == was.block else own.block
            if trip != was:
                own = replace(own, start=trip.start, end=trip.end, duties=trip.duties)
                others.append(replace(own, block=block))
    return others


def _times(trip: Rotation) -> tuple[object, ...]:
    return trip.start, trip.end, trip.duties


def _alike(copy: Rotation, old: Rotation, new: Rotation) -> Rotation:
    """Give a copy each of the new times that it had in common with the edited rotation."""
    for field in ("duties", "start", "end"):
        if getattr(copy, field) == getattr(old, field) != getattr(new, field):
            copy = retimed(copy, field, getattr(new, field))
    return copy


def require_same_past(before: Month, after: Month) -> None:
    """Raise `InputError` if new times have carried a rotation across now."""
    for trip in sorted(before.begun.keys() ^ after.begun.keys()):
        if before.frozen_until and trip in before.rotation_by_id and trip in after.rotation_by_id:
            now = before.calendar.instant_text(epoch_minutes(before.frozen_until))
            if trip in before.begun:
                raise InputError.at(trip, f"it has begun, so it can't start after now, {now}")
            raise InputError.at(trip, f"it has not begun, so it can't start before now, {now}")
