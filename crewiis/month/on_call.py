"""A reserve's standby, which gives way to the trips that they are called out for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeVar

from crewiis.month.calendar import Calendar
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


def moments(span: Span) -> tuple[datetime, datetime]:
    """Turn a span into times."""
    return datetime.fromtimestamp(60 * span[0], UTC), datetime.fromtimestamp(60 * span[1], UTC)


def _cut(item: _Timed, span: Span) -> _Timed:
    start, end = moments(span)
    return replace(item, start=max(item.start, start), end=min(item.end, end))


def _hours_of(standby: Activity) -> list[Span]:
    return [duty.bare_span for duty in standby.duties] or [standby.bare_span]


def holds_report(activities: Iterable[Activity], trip: Rotation) -> bool:
    """Tell whether someone's standby holds a trip's report."""
    return any(a.standby and a.bare_span[0] <= trip.span[0] < a.bare_span[1] for a in activities)


def days_on_call(
    activities: Sequence[Activity], trips: Sequence[Rotation], calendar: Calendar
) -> set[int]:
    """Number the days on which someone's standby begins, or runs through noon.

    What a trip replaces doesn't count, nor a day's standby that leave or other work cuts into.
    """
    away, days = [own.bare_span for own in activities if not own.standby], set()
    for part in (p for own in activities if own.standby for p in still_on_call(own, trips)):
        for day in calendar.days_touched(part):
            first, noon, last = (
                calendar.minute_of(calendar.date_of(day), 60 * hour) for hour in (0, 12, 24)
            )
            for start, end in _hours_of(part):
                is_of_the_day = first <= start < last or start <= noon < end
                hours = max(start, first), min(end, last)
                if is_of_the_day and not any(overlap(hours, span) for span in away):
                    days.add(day)
    return days


def given_day(person_id: str, span: Span) -> Activity:
    """Make a day on call as `reserves` gives it. Its id says whose it is and when."""
    start, end = moments(span)
    name = f"call-{person_id}-{start:%Y%m%dT%H%MZ}-{span[1] - span[0]}"
    return Activity(name, person_id, start, end, "on call", standby="home")


def was_given(activity: Activity) -> bool:
    """Tell whether `reserves` made an activity. One that was edited since is the user's."""
    if activity.standby != "home" or activity.credit or activity.rest:
        return False
    return activity.id.rstrip("'") == given_day(activity.crew, activity.bare_span).id
