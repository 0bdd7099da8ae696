"""Records that run over the period's edge: the part that counts in this month, and the whole."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING

from crewiis.month.intervals import Span
from crewiis.month.records import Activity, Rotation

if TYPE_CHECKING:
    from crewiis.month.month import Month


def period_span(month: "Month") -> Span:
    """Return the period in minutes, from its first midnight to its last."""
    calendar = month.calendar
    first, last = calendar.period.start, calendar.period.end
    return calendar.minute_of(first), calendar.minute_of(last + timedelta(days=1))


def _is_inside(item: Rotation | Activity, period: Span) -> bool:
    return period[0] <= item.bare_span[0] and item.bare_span[1] <= period[1]


def _share(item: Rotation | Activity, period: Span) -> tuple[int, int]:
    """Give an item's minutes in the period, and in all: by legs, duties, or else time."""
    flown = [span for duty in item.duties for span in duty.counted("flight")]
    spans: Sequence[Span] = flown or [duty.bare_span for duty in item.duties] or [item.bare_span]
    part = sum(max(0, min(end, period[1]) - max(start, period[0])) for start, end in spans)
    return part, sum(end - start for start, end in spans)


def within_period(item: Rotation | Activity, period: Span) -> Rotation | Activity:
    """Leave an item the credit and block that fall in the period."""
    if _is_inside(item, period):
        return item
    part, whole = _share(item, period)
    credit = (2 * item.credit * part + whole) // (2 * whole)
    if isinstance(item, Rotation) and item.flight_minutes:
        block = (2 * item.flight_minutes * part + whole) // (2 * whole)
        return replace(
            item, credit=credit, block=item.block if block == item.flight_minutes else block
        )
    return replace(item, credit=credit)


def whole_credits(month: "Month") -> dict[str, int]:
    """Estimate all the credit of each rotation that has some in another month.

    A copy of its pairing inside the period gives it. Failing that, `within_period` is undone, up
    to the credit of the month's largest rotation.
    """
    period, found = period_span(month), {}
    inside = (t for t in month.rotation_by_id.values() if t.pairing and _is_inside(t, period))
    copies = {t.pairing: t.credit for t in sorted(inside, key=lambda trip: trip.credit)}
    largest = max((trip.credit for trip in month.rotations), default=0)
    for trip in (trip for trip in month.rotations if not _is_inside(trip, period)):
        part, whole = _share(trip, period)
        flown = sum(b - a for duty in trip.duties for a, b in duty.counted("flight"))
        guess = max(flown, min(largest, trip.credit * whole // max(1, part)))
        if (credit := copies.get(trip.pairing, guess)) > trip.credit:
            found[trip.id] = credit
    return found
