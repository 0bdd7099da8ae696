"""What a roster tells each person, in the form in which a month remembers it."""

import secrets
from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from crewiis.month.month import Month
from crewiis.month.published import Published, Told
from crewiis.month.records import Activity, Roster, Rotation
from crewiis.report.handouts.lines import activity_entries, route_of


def told_of(month: Month, roster: Roster) -> tuple[list[Told], list[Told]]:
    """List the trips that someone flies, and the activities that stand on someone's page."""
    trips, activities, lines = [], list[Told](), defaultdict(list)
    for trip in month.rotations:
        if team := tuple(roster.get(trip.id, ())):
            trips.append(_told(trip, team, route_of(trip)))
        for person_id in team:
            lines[person_id].append(trip)
    taken = set[str]()
    for person in month.crew:
        for entry in activity_entries(month, person, lines[person.id]):
            if entry.stands:
                told = _told(entry.item, (person.id,), entry.title)
                while told.id in taken:  # A part of a standby was given another activity's id.
                    told = replace(told, id=f"{told.id}'")
                taken.add(told.id)
                activities.append(told)
    return trips, activities


def _told(item: Rotation | Activity, crew: tuple[str, ...], name: str) -> Told:
    """Remember it on the record, which the months before and after a step mostly share."""
    known: Told | None = vars(item).get("_told")
    if known is None or known.crew != crew:
        zero = item.bare_span[0]
        duties = tuple((d.bare_span[0] - zero, d.bare_span[1] - zero) for d in item.duties)
        legs = tuple(
            (g.bare_span[0] - zero, g.bare_span[1] - zero, g.flight, g.from_, g.to, g.deadhead)
            for duty in item.duties
            for g in duty.legs
        )
        known = vars(item)["_told"] = Told(item.id, crew, item.start, item.end, name, duties, legs)
    return known


def record_of(month: Month, roster: Roster, issued: datetime) -> Published:
    """Make the record of a hand-out."""
    names = {person.id: person.name for person in month.crew if person.name}
    trips, activities = told_of(month, roster)
    return Published(secrets.token_hex(8), issued, names, tuple(trips), tuple(activities))
