"""What a split, a cancellation or a retiming does, found by comparing the months on both sides."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from crewiis.explain.changes import describe_applied
from crewiis.month.calendar import Calendar
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.roster_faults import roster_faults
from crewiis.month.trip_copies import CANCELLED, station_after
from crewiis.month.trip_times import legs_of
from crewiis.month.words import counted, hmm, listed, verb


class TripChanges(NamedTuple):
    """Sentences: what happens, what is `relaxed` for it, and what it leaves newly `broken`."""

    happens: list[str]
    relaxed: list[str]
    broken: list[str]


def trip_changes(before: Month, after: Month) -> TripChanges:
    """Word a step that changed trips."""
    known = set(before.relaxations)
    relaxed = [
        f"{sentence}{' (this limit is law)' * after.stated_rules[change.rule].is_law}."
        for change, sentence in zip(after.relaxations, describe_applied(after), strict=True)
        if change not in known and change.note.startswith("Because ")
    ]
    faults = {fault.text for fault in roster_faults(before)}
    broken = [fault.text for fault in roster_faults(after) if fault.text not in faults]
    return TripChanges([*_trips(before, after), *_activities(before, after)], relaxed, broken)


def _crew(month: Month, trip: Rotation) -> str:
    team = (month.roster or {}).get(trip.id, ())
    names = [month.person_by_id[p].label for p in team if p in month.person_by_id]
    unfilled = trip.seats - len(team) if month.roster is not None else 0
    return listed([*names, *[f"{counted(unfilled, 'seat')} in open time"] * (unfilled > 0)], 8)


def _trips(before: Month, after: Month) -> Iterator[str]:
    old, calendar = before.rotation_by_id, after.calendar
    if gone := [trip.id for trip in before.rotations if trip.id not in after.rotation_by_id]:
        yield f"{listed(gone)} {verb(len(gone), 'is', 'are')} taken out of the month."
    remarks = dict[str, None]()  # Each is said once for all the positions.
    for trip in (trip for trip in after.rotations if trip != old.get(trip.id)):
        was, crew = old.get(trip.id), _crew(after, trip)
        credit = f", {hmm(trip.credit)} of credit" * (was is None or was.credit != trip.credit)
        yield f"{trip.id}, {calendar.span_text(*trip.bare_span)}{credit}{': ' * bool(crew)}{crew}."
        station = next((leg.from_ for leg in legs_of(trip)), "")
        if was is None and station and station != (trip.base or station_after(trip)):
            remarks[f"The second part starts in {station}, away from base."] = None
        elif was and len(was.duties) == len(trip.duties):
            remarks |= dict.fromkeys(_lengths(calendar, was, trip))
    yield from remarks


def _lengths(calendar: Calendar, old: Rotation, new: Rotation) -> Iterator[str]:
    for pair in zip(old.duties, new.duties, strict=True):
        was, length = (len(range(*duty.bare_span)) for duty in pair)
        if was != length:
            day = calendar.instant_text(pair[1].bare_span[0])
            yield f"The duty from {day} lasts {hmm(length)}, instead of {hmm(was)}."
    lengths = ([b.bare_span[0] - a.bare_span[1] for a, b in pairwise(t.duties)] for t in (old, new))
    for number, (was, length) in enumerate(zip(*lengths, strict=True), 1):
        if was != length:
            where = f"in {at}" if (at := station_after(new, number)) else f"after duty {number}"
            yield f"The layover {where} lasts {hmm(length)}, instead of {hmm(was)}."


def _activities(before: Month, after: Month) -> Iterator[str]:
    known = {activity.id for activity in before.activities}
    for own in (activity for activity in after.activities if activity.id not in known):
        name, when = after.person_by_id[own.crew].label, after.calendar.span_text(*own.bare_span)
        keeps = f"keeps {hmm(own.credit)} of credit" if own.credit else "gets no credit"
        away = "flies nothing else" if own.kind == CANCELLED else f"is away ({own.kind})"
        yield f"{name} {away} from {when}, and {keeps} for that time."
