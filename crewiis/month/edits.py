"""Edits of a month's records. Each returns a new, valid month or raises `InputError`."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from datetime import date, timedelta
from enum import StrEnum
from itertools import count
from typing import Any, NamedTuple

from crewiis.month.bids.checking import check_bid
from crewiis.month.calendar import local_time
from crewiis.month.fields import fields_of
from crewiis.month.history import unedited
from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Relaxation, Rotation
from crewiis.month.rules import rule_id
from crewiis.month.seniority import rivals
from crewiis.month.size_limits import BID_LINES
from crewiis.month.validation import require_valid, size_problems
from crewiis.runtime.errors import InputError, InputProblem

Editable = Person | Rotation | Activity
DAY_OFF = "day off"


class Table(StrEnum):
    """A list of the month. The value is its field in `Month`."""

    CREW = "crew"
    ROTATIONS = "rotations"
    ACTIVITIES = "activities"

    @property
    def record(self) -> Any:
        """The type of its rows."""
        return fields_of(Month)[self].type.record

    @property
    def noun(self) -> str:
        """What one of its rows is called."""
        return str(self.record.__name__).lower()

    def rows(self, month: Month) -> tuple[Editable, ...]:
        """Return the month's records of this list."""
        rows: tuple[Editable, ...] = getattr(month, self.value)
        return rows


def problems_of(name: str, error: InputError) -> list[InputProblem]:
    """Put a record's name before the place of each of its problems."""
    return [replace(each, place=f"{name}, {each.place}".rstrip(", ")) for each in error.problems]


def new_ids(month: Month, table: Table) -> Iterator[str]:
    """Yield unused ids in the style of the list's last numbered one, such as R18 after R17."""
    taken = dict.fromkeys(row.id for each in (unedited(month), month) for row in table.rows(each))
    numbered = (re.fullmatch(r"(\D*)([0-9]{1,12})", own) for own in reversed(taken))
    last = next(filter(None, numbered), None)
    prefix, digits = last.groups() if last else (table.noun[0].upper(), "0")
    ids = (f"{prefix}{number:0{len(digits)}}" for number in count(int(digits) + 1))
    return (own for own in ids if own not in taken)


def put_row(month: Month, table: Table, row: Editable) -> Month:
    """Replace the record that has this one's id, or else add it."""
    _check_alone(month, table, row)
    return _settled(_with_put(month, table, [row]))


def put_rows(month: Month, table: Table, rows: Collection[Editable]) -> Month:
    """Replace or add several records, or none. Each problem names its record."""
    after, problems = _with_put(month, table, rows), list[InputProblem]()
    for row in rows:
        try:
            _check_alone(after if table is Table.CREW else month, table, row)
        except InputError as error:
            problems += problems_of(row.id, error)
    if problems:
        raise InputError(problems)
    return _settled(after)


def with_crew(month: Month, people: Iterable[Person]) -> Month:
    """Replace or add people who are known to be sound."""
    return _settled(_with_put(month, Table.CREW, people))


def _with_put(month: Month, table: Table, rows: Iterable[Editable]) -> Month:
    by_id = {row.id: row for row in (*table.rows(month), *rows)}
    return _with_rows(month, table, by_id.values())


def remove_row(month: Month, table: Table, row_id: str) -> Month:
    """Remove a record."""
    return remove_rows(month, table, {row_id})


def remove_rows(month: Month, table: Table, ids: Set[str], *, past_too: bool = False) -> Month:
    """Remove records. A person takes their activities and pre-assignments with them."""
    for trip, team in () if past_too else month.begun.items():
        if table is Table.ROTATIONS and trip in ids and team:
            raise InputError.at(trip, "it has begun, so it can't be removed")
        if table is Table.CREW and (flown_by := ids & set(team)):
            raise InputError.at(min(flown_by), f"they flew {trip}, so they can't be removed")
    month = _with_rows(month, table, (row for row in table.rows(month) if row.id not in ids))
    if table is Table.CREW:
        month = replace(
            month,
            rotations=tuple(_without(rotation, ids) for rotation in month.rotations),
            activities=tuple(a for a in month.activities if a.crew not in ids),
        )
    return _settled(month)


def _with_rows(month: Month, table: Table, rows: Iterable[Editable]) -> Month:
    changed: dict[str, Any] = {table.value: tuple(rows)}
    return replace(month, **changed)


def _without(rotation: Rotation, people: Set[str]) -> Rotation:
    if people.isdisjoint((*rotation.assigned, *(rotation.eligible or ()))):
        return rotation
    eligible = rotation.eligible and tuple(p for p in rotation.eligible if p not in people)
    assigned = tuple(p for p in rotation.assigned if p not in people)
    return replace(rotation, assigned=assigned, eligible=eligible)


def _taken_seniority(month: Month, person: Person) -> list[InputProblem]:
    number = person.seniority
    alike = [p for p in month.crew if number and p.seniority == number and p.id != person.id]
    rival = rivals(replace(month, crew=(*alike, person))).get(person.id) if alike else None
    return [InputProblem("Seniority", f"{rival.label} has {number} already")] if rival else []


def _check_alone(month: Month, table: Table, row: Editable) -> None:
    """Validate a record with just the people it names: a whole large month would take too long."""
    if month.limits and isinstance(row, Rotation) and not row.duties:
        advice = "give them, or copy a rotation that has some and change only its Start"
        raise InputError.at("Duties", f"this month's limits count duties; {advice}")
    fields = (field for field in fields_of(table.record).values() if field.type.names_people)
    values = (getattr(row, field.name) or () for field in fields)
    named = {p for value in values for p in ([value] if isinstance(value, str) else value)}
    crew = tuple(month.person_by_id[p] for p in named if p in month.person_by_id)
    if isinstance(row, Person) and (taken := _taken_seniority(month, row)):
        raise InputError(taken)
    alone = Month(crew, timezone=month.timezone, period=month.calendar.period, limits=month.limits)
    try:
        require_valid(_with_rows(alone, table, [row]))
    except InputError as error:
        titles = {field.name: field.title for field in fields_of(table.record).values()}
        raise InputError(
            InputProblem(_title(titles, problem.place), problem.message)
            for problem in error.problems
        ) from None


def _title(titles: Mapping[str, str], place: str) -> str:
    """Name the column of a place such as `rotations[0] (R1).duties[1].end`."""
    within = re.search(r"\.(duties)\[(\d+)\][\w.\[\]]*$|\.(breaks|expires|bid)\b[^ ]*$", place)
    if within is None:
        return titles.get(place.rpartition(".")[2], "")
    return f"Duty {int(within[2]) + 1}" if within[1] else titles.get(within[3], "")


def _with_known_roster(month: Month) -> Month:
    if not month.roster:
        return month
    roster = {
        trip: [person for person in team if person in month.person_by_id]
        for trip, team in month.roster.items()
        if trip in month.rotation_by_id
    }
    is_whole = sum(map(len, roster.values())) == sum(map(len, month.roster.values()))
    if is_whole and len(roster) == len(month.roster):
        return month
    return replace(month, roster={trip: team for trip, team in roster.items() if team})


def _with_known_pins(month: Month) -> Month:
    trips = filter(None, map(month.rotation_by_id.get, month.pins))
    pins = {t.id: tuple(p for p in month.pins[t.id] if p in t.assigned) for t in trips}
    pins = {trip: people for trip, people in pins.items() if people}
    return month if pins == month.pins else replace(month, pins=pins)


def _with_known_requests(month: Month) -> Month:
    trips = {"", *month.rotation_by_id} if month.requests else set()
    known = tuple(
        request
        for request in month.requests
        if request.crew in month.person_by_id and trips >= {request.takes, request.gives_up}
    )
    return month if known == month.requests else replace(month, requests=known)


def _still_meant(month: Month) -> Iterator[Relaxation]:
    for relaxation in (each for each in month.relaxations if each.rule in month.stated_rules):
        trips = tuple(trip for trip in relaxation.for_ or () if trip in month.rotation_by_id)
        if trips == (relaxation.for_ or ()):
            yield relaxation
        elif trips:
            yield replace(relaxation, for_=trips)


def with_records_of(month: Month, other: Month) -> Month:
    """Take another month's crew, rotations, activities and limits."""
    lists: dict[str, Any] = {table.value: table.rows(other) for table in Table}
    changed = _settled(replace(month, limits=other.limits, **lists))
    require_valid(changed)
    return changed


def _settled(month: Month) -> Month:
    """Check the month's size, and let go of what refers to records and rules that are gone."""
    if problems := list(size_problems(month)):
        raise InputError(problems)
    month = _with_known_requests(_with_known_pins(_with_known_roster(month)))
    if any(grant.crew not in month.person_by_id for grant in month.grants):
        month = replace(
            month, grants=tuple(g for g in month.grants if g.crew in month.person_by_id)
        )
    if not month.relaxations and not month.locked:
        return month
    rules = month.stated_rules
    relaxations = tuple(_still_meant(month))
    locked = tuple(rule for rule in month.locked if rule in rules)
    if (relaxations, locked) == (month.relaxations, month.locked):
        return month
    return replace(month, relaxations=relaxations, locked=locked)


def with_bid(month: Month, person: Person, seniority: int | None, lines: Sequence[str]) -> Month:
    """Set a person's seniority and bid. Raises `InputError` with whatever would stop an award."""
    if len(lines) > BID_LINES:
        raise InputError.at("Bid", f"{len(lines):,} lines; the limit is {BID_LINES}")
    checks = enumerate(check_bid(month, person, lines), 1)
    problems = [InputProblem(f"Line {n}", str(check.fault)) for n, check in checks if check.fault]
    if seniority is None and lines:
        problems.append(InputProblem("Seniority", "everyone who bids needs one"))
    problems += _taken_seniority(month, replace(person, seniority=seniority))
    if problems:
        raise InputError(problems)
    return put_row(month, Table.CREW, replace(person, seniority=seniority, bid=tuple(lines)))


class Block(NamedTuple):
    """Some people, from the first of some days to the last."""

    people: Sequence[str]
    first: date
    last: date


def with_absences(month: Month, block: Block, kind: str, daily_credit: int = 0) -> Month:
    """Give each person an activity from midnight to midnight. A trip's rest may run into it."""
    return put_rows(month, Table.ACTIVITIES, absences_of(month, block, kind, daily_credit))


def absences_of(month: Month, block: Block, kind: str, daily_credit: int) -> list[Activity]:
    """Make those activities."""
    if not block.people:
        raise InputError.at("", "Tick at least one person.")
    if block.last < block.first:
        raise InputError.at("", "The last day is before the first.")
    calendar, after = month.calendar, block.last + timedelta(1)
    start, end = (local_time(calendar.minute_of(d), calendar.zone) for d in (block.first, after))
    credit = daily_credit * (after - block.first).days
    ids = new_ids(month, Table.ACTIVITIES)
    return [
        Activity(own_id, person, start, end, kind, credit, counts_as_rest=True)
        for person, own_id in zip(block.people, ids, strict=False)
    ]


def with_pins(month: Month, person: str, rotations: Iterable[str]) -> Month:
    """Pin rotations that a person flies in the kept roster, unless they are pre-assigned."""
    for rotation in rotations:
        if rule_id("assigned", rotation, person) not in month.rules:
            month = _pinned(month, rotation, person)
    return month


def _pinned(month: Month, rotation: str, person: str) -> Month:
    trip = month.rotation_by_id[rotation]
    if person in trip.assigned or len(trip.assigned) == trip.seats:
        # A pre-assignment that was cancelled still has its place in the list.
        cancelled = (p for p in trip.assigned if rule_id("assigned", trip.id, p) not in month.rules)
        month = unpin(month, trip.id, person if person in trip.assigned else next(cancelled))
        trip = month.rotation_by_id[rotation]
    pins = {**month.pins, trip.id: (*month.pins.get(trip.id, ()), person)}
    pinned = _with_rotation(month, replace(trip, assigned=(*trip.assigned, person)))
    return replace(pinned, pins=pins)


def unpin(month: Month, rotation: str, person: str) -> Month:
    """Take a person out of a rotation's pre-assignments. The kept roster stays as it is."""
    trip, rule = month.rotation_by_id[rotation], rule_id("assigned", rotation, person)
    pins = {**month.pins, rotation: tuple(p for p in month.pins.get(rotation, ()) if p != person)}
    return replace(
        _with_rotation(
            month, replace(trip, assigned=tuple(p for p in trip.assigned if p != person))
        ),
        pins={trip_id: people for trip_id, people in pins.items() if people},
        relaxations=tuple(r for r in month.relaxations if r.rule != rule),
        locked=tuple(locked for locked in month.locked if locked != rule),
    )


def _with_rotation(month: Month, changed: Rotation) -> Month:
    trips = (changed if trip.id == changed.id else trip for trip in month.rotations)
    return replace(month, rotations=tuple(trips))
