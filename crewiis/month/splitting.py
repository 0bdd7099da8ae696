"""Cutting a rotation in two, so that its credit and block add up."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime

from crewiis.month.duties import epoch_minutes
from crewiis.month.intervals import Span
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.straddling import period_span
from crewiis.month.trip_copies import part_id, station_after
from crewiis.runtime.errors import InputError


def cut(
    month: Month, trip: Rotation, at: datetime, taken: Collection[str]
) -> tuple[Rotation, Rotation]:
    """Cut between two duties or, if it has none, anywhere. The second part's id is not `taken`.

    Nobody is pre-assigned to the second part. Raises `InputError` for a time that won't do.
    """
    calendar, minute = month.calendar, epoch_minutes(at)
    done = sum(duty.bare_span[1] <= minute for duty in trip.duties)
    earlier, later, when = trip.duties[:done], trip.duties[done:], calendar.instant_text(minute)
    if not trip.bare_span[0] < minute < trip.bare_span[1]:
        runs = calendar.span_text(*trip.bare_span)
        raise InputError.at(trip.id, f"it runs from {runs}, so it can't be split at {when}")
    if trip.duties and not (earlier and later and minute <= later[0].bare_span[0]):
        raise InputError.at(trip.id, f"it can only be split between two duties, and not at {when}")
    station = station_after(trip, done)
    first = replace(trip, end=earlier[-1].end if earlier else at, duties=earlier)
    second = replace(trip, start=later[0].start if later else at, duties=later, assigned=())
    day = calendar.days_touched(second).start - calendar.days_touched(first).start + 1
    credit = _share(month, trip.credit, first, second, deadhead_weight=1)
    block = trip.block and _share(month, trip.block, first, second, deadhead_weight=0)
    return (
        replace(first, credit=credit, block=block, name=f"to {station}" if station else trip.name),
        replace(
            second,
            id=part_id(trip.id, day, taken),
            credit=trip.credit - credit,
            block=trip.block and trip.block - (block or 0),
            name=f"from {station}" if station else trip.name,
        ),
    )


def _share(
    month: Month, amount: int, first: Rotation, second: Rotation, *, deadhead_weight: int
) -> int:
    """Give the first part's share by legs, which weigh 2, or else by duties, or else by time.

    An amount is what counts in this month, so only minutes of the period weigh, if there are any.
    """

    def weights(part: Rotation, within: Span) -> list[int]:
        def inside(span: Span) -> int:
            return max(0, min(span[1], within[1]) - max(span[0], within[0]))

        legs = (leg for duty in part.duties for leg in duty.legs)
        flown = sum(inside(n.bare_span) * (deadhead_weight if n.deadhead else 2) for n in legs)
        return [flown, sum(inside(duty.bare_span) for duty in part.duties), inside(part.bare_span)]

    own, other = next(
        pair
        for within in (period_span(month), (first.bare_span[0], second.bare_span[1]))
        for pair in zip(weights(first, within), weights(second, within), strict=True)
        if any(pair)
    )
    return (2 * amount * own + own + other) // (2 * (own + other))
