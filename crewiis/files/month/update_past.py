"""Keeps an update from rewriting what has begun. Each function notes what it did in `said`."""

from collections.abc import Mapping, Set
from dataclasses import replace
from datetime import timedelta

from crewiis.files.month.matching import rotation_ids, unused_id
from crewiis.month.calendar import local_time
from crewiis.month.history import unedited, unpinned
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation, epoch_minutes
from crewiis.month.seniority import yielding_seniority
from crewiis.month.straddling import period_span
from crewiis.month.words import listed, verb

GONE = "off the crew list"
"""The kind of the activity that keeps someone who has left from flying again."""

_MOST = 10


def leavers(month: Month) -> dict[str, Activity]:
    """Find those who are kept only for what they flew, each with what keeps them from more."""
    return {activity.crew: activity for activity in month.activities if activity.kind == GONE}


def with_leavers(old: Month, new: Month, said: list[str]) -> Month:
    """Keep those who flew something and are not in the export, but let them fly no more."""
    first, flew = unedited(old), {person for team in old.begun.values() for person in team}
    gone = [p for p in first.crew if p.id in flew and p.id not in new.person_by_id]
    if not gone or old.frozen_until is None:
        return new
    activities, now = {own.id: own for own in new.activities}, old.frozen_until
    last = max(period_span(old)[1], *(trip.span[1] for trip in (*old.rotations, *new.rotations)))
    end = max(local_time(last, old.calendar.zone), now + timedelta(1))
    for person in gone:
        own = first.activities_by_person.get(person.id, ())
        stay = [activity for activity in own if activity.start < now or activity.kind == GONE]
        if all(activity.kind != GONE for activity in stay):
            stay.append(Activity(f"LEFT-{person.id}", person.id, now, end, GONE))
        for activity in stay:
            name = unused_id(activity.id, activities.keys())
            activities[name] = replace(activity, id=name)
    said.append(
        f"{listed((person.label for person in gone), _MOST)} {verb(len(gone), 'is', 'are')} not in"
        " the export, but flew this month: kept for that, with no minimum and no more flying."
    )
    crew = (replace(person, min_credit=0, bid=()) for person in gone)
    new = replace(new, crew=(*new.crew, *crew), activities=tuple(activities.values()))
    return yielding_seniority(new, {person.id for person in gone})


def with_begun_rotations(old: Month, new: Month, said: list[str]) -> Month:
    """Put back, as they were before any edit, those that the export drops or puts after now."""
    if (now := old.frozen_until) is None:
        return new
    first = unedited(old)
    ids, trips, missing, later = rotation_ids(first, new), dict(new.rotation_by_id), [], []
    for trip in (unpinned(old, trip) for trip in first.rotations if trip.id in old.begun):
        theirs = trips.get(ids.get(trip.id, ""))
        if theirs and theirs.start >= max(now, trip.end + timedelta(1)):  # It is another trip.
            name = unused_id(trip.id, {*trips, trip.id}) if theirs.id == trip.id else theirs.id
            trips[name] = replace(
                trips.pop(theirs.id), id=name, pairing=theirs.pairing or theirs.id
            )
            theirs = None
        if theirs is None:
            missing.append(trip.id)
            name = unused_id(trip.id, trips.keys())
            trips[name] = _as_it_was(trip, name, new.person_by_id.keys())
        elif trip.start != theirs.start >= now:
            later.append(trip.id)
            trips[theirs.id] = _as_it_was(trip, theirs.id, new.person_by_id.keys())
    _say(said, "Kept though the export lacks {}", missing)
    _say(said, "Not moved, though the export has {} starting after now", later)
    return replace(new, rotations=tuple(trips.values()))


def _as_it_was(trip: Rotation, name: str, people: Set[str]) -> Rotation:
    return replace(
        trip,
        id=name,
        pairing=trip.pairing or ("" if name == trip.id else trip.id),  # So it is found again.
        assigned=tuple(person for person in trip.assigned if person in people),
        eligible=trip.eligible and tuple(person for person in trip.eligible if person in people),
    )


def with_begun_crews(old: Month, new: Month, ids: Mapping[str, str], said: list[str]) -> Month:
    """Leave what has begun its seats and its people, and tell of corrections to it."""
    trips, others, corrected = dict(new.rotation_by_id), [], []
    for key, team in old.begun.items():
        before, after = unpinned(old, old.rotation_by_id[key]), trips[ids[key]]
        if after.seats < len(team) or set(after.assigned) - {*team, *before.assigned}:
            others.append(after.id)
            assigned = _as_it_was(before, key, new.person_by_id.keys()).assigned
            trips[after.id] = replace(after, seats=before.seats, assigned=assigned)
        if len({(t.bare_span, t.credit, t.flight_minutes, t.duties) for t in (before, after)}) > 1:
            corrected.append(after.id)
    _say(said, "Crew not changed, though the export gives {} other people or fewer seats", others)
    _say(said, "Times or credit corrected, as the export has {}", corrected)
    return replace(new, rotations=tuple(trips.values()))


def with_newly_begun(old: Month, new: Month, ids: Mapping[str, str], said: list[str]) -> Month:
    """Tell of what the update puts before now. Those whom the export names count as its crew."""
    known = {ids[trip] for trip in old.begun}
    fresh = [new.rotation_by_id[trip] for trip in new.begun if trip not in known]
    if not fresh or old.frozen_until is None:
        return new
    roster, now = dict(new.roster or {}), new.calendar.instant_text(epoch_minutes(old.frozen_until))
    for trip in fresh:
        team = tuple(dict.fromkeys((*trip.assigned, *new.begun[trip.id])))[: trip.seats]
        roster |= {trip.id: team} if team else {}
        said.append(
            f"{trip.id} {'now starts' if trip.id in ids.values() else 'is new, and starts'} before"
            f" {now}, so it counts as begun, with {listed(team) or 'nobody'} on it."
        )
    return replace(new, roster=roster)


def _say(said: list[str], text: str, trips: list[str]) -> None:
    if trips:
        said.append(f"{text.format(verb(len(trips), 'it', 'them'))}: {listed(trips, _MOST)}.")
