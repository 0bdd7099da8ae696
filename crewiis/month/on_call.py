"""A reserve's standby, which gives way to the trips that they are called out for."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeVar

from crewiis.month.duties import Duty
from crewiis.month.intervals import Span, overlap
from crewiis.month.records import Activity, Person, Rotation

_Timed = TypeVar("_Timed", Activity, Duty)


def gives_way(activity: Activity, person: Person) -> bool:
    """Tell whether a trip replaces what it overlaps of a person's activity."""
    return person.reserve and activity.standby is not None


def standby_name(activity: Activity) -> str:
    """Write "standby" or "airport standby", or nothing for any other activity."""
    return {"home": "standby", "airport": "airport standby"}.get(activity.standby or "", "")


def still_on_call(standby: Activity, trips: Iterable[Rotation]) -> Iterator[Activity]:
    """Yield the parts of a standby that some trips and their rest leave."""
    taken = sorted(trip.span for trip in trips if overlap(trip.span, standby.bare_span))
    if not taken:
        yield standby
        return
    start, last = standby.bare_span
    for begins, ends in (*taken, (last, last)):
        free = start, begins
        duties = tuple(_cut(d, free) for d in standby.duties if overlap(d.bare_span, free))
        if start < begins and (duties or not standby.duties):
            rest = standby.rest if begins == last else 0
            yield replace(_cut(standby, free), duties=duties, rest=rest)
        start = max(start, ends)


def _cut(item: _Timed, span: Span) -> _Timed:
    start, end = (datetime.fromtimestamp(60 * minute, UTC) for minute in span)
    return replace(item, start=max(item.start, start), end=min(item.end, end))


def is_on_call(person: Person, activities: Iterable[Activity], trip: Rotation) -> bool:
    """Tell whether a reserve's standby holds a trip's report. One with none is always on call."""
    standby = [activity.bare_span for activity in activities if gives_way(activity, person)]
    return person.reserve and (not standby or any(a <= trip.span[0] < b for a, b in standby))
