"""One person's month, as each form of hand-out tells it. It holds nothing about anyone else."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from crewiis.month.calendar import Calendar, day_text, local_time
from crewiis.month.duties import Duty, Leg
from crewiis.month.intervals import Span
from crewiis.month.month import Month
from crewiis.month.on_call import days_on_call, gives_way, standby_name, still_on_call
from crewiis.month.records import Activity, Person, Roster, Rotation
from crewiis.month.rules import BanRule
from crewiis.month.stations import station_zone
from crewiis.month.words import listed

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_PLAIN_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,39}")
_SHORTEST_MONTH = 28


@dataclass(frozen=True)
class Entry:
    """A trip or an activity. One that no longer `stands` was given up to make the roster."""

    item: Rotation | Activity
    title: str
    detail: str
    stands: bool = True

    @property
    def is_trip(self) -> bool:
        """Whether it is a rotation."""
        return isinstance(self.item, Rotation)


@dataclass(frozen=True)
class PersonMonth:
    """A person's entries in order of start, with their totals. `file_stem` is theirs alone."""

    person: Person
    entries: tuple[Entry, ...]
    credit: int
    days_off: int
    file_stem: str
    days_on_call: int = 0

    @property
    def trips(self) -> list[Rotation]:
        """The rotations."""
        return [entry.item for entry in self.entries if isinstance(entry.item, Rotation)]

    @property
    def awaits_standby(self) -> bool:
        """Whether it is a reserve's, with no standby yet. Their other days are then no days off."""
        return self.person.reserve and not any(getattr(e.item, "standby", 0) for e in self.entries)


def period_key(month: Month) -> str:
    """Name the period in a way that edits to its rotations don't change, such as "2027-01"."""
    period = month.calendar.period
    if month.period is not None and (period.start.day > 1 or period.days < _SHORTEST_MONTH):
        return period.start.isoformat()
    middle = month.calendar.date_of(period.days // 2)
    return (period.start if month.period else middle).isoformat()[:7]


def lines_of(month: Month, roster: Roster) -> list[PersonMonth]:
    """Read a roster by person, in the order of the crew."""
    tally, key, days = month.tally(roster), period_key(month), month.calendar.period.days
    spellings = Counter(person.id.casefold() for person in month.crew)
    lines = []
    for person in month.crew:
        entries = [Entry(trip, trip.id, route_of(trip)) for trip in tally.line(person.id)]
        entries += activity_entries(month, person, tally.line(person.id))
        entries.sort(key=lambda entry: entry.item.bare_span)
        stem = f"{_safe_name(person.id, spellings[person.id.casefold()] > 1)}_{key}"
        days_off = days - len(tally.days_worked(person.id))
        on_call = days_on_call(tally.activities(person.id), tally.line(person.id), month.calendar)
        totals = tally.credit(person.id), days_off, stem, len(on_call.intersection(range(days)))
        lines.append(PersonMonth(person, tuple(entries), *totals))
    return lines


def _safe_name(person_id: str, has_twin: bool) -> str:
    """Many disks take "ab" and "AB" for one name, so such twins get a digest too."""
    if _PLAIN_NAME.fullmatch(person_id) and not has_twin:
        return person_id
    digest = hashlib.sha256(person_id.encode(errors="surrogatepass")).hexdigest()[:12]
    return f"{'-'.join(re.findall('[A-Za-z0-9]+', person_id))[:40] or 'crew'}+{digest}"


def route_of(trip: Rotation) -> str:
    """Give a trip's name, or else its stations."""
    legs = [] if trip.name else [leg for duty in trip.duties for leg in duty.legs]
    if not legs:
        return trip.name
    return "–".join(filter(None, (legs[0].from_, *(leg.to for leg in legs))))


def activity_entries(month: Month, person: Person, line: Sequence[Rotation]) -> Iterator[Entry]:
    """Leave out other months' activities, unless they count towards this one's credit."""
    for activity in month.activities_by_person.get(person.id, ()):
        days = month.calendar.days_touched(activity)
        if not activity.credit and (days.stop <= 0 or days.start >= month.calendar.period.days):
            continue
        kind = activity.kind or standby_name(activity)
        title = kind[:1].upper() + kind[1:] or "Activity"
        ban = next((r for r in month.rules.about(activity) if isinstance(r, BanRule)), None)
        if gives_way(activity, person):
            yield from _standby(activity, title, line)
        elif ban is None:
            yield Entry(activity, title, "Not kept on these dates: ask crew scheduling", False)
        else:
            but = f"Gives way to {listed(sorted(ban.lifted))}" if ban.lifted else ""
            yield Entry(activity, title, but)


def _standby(activity: Activity, title: str, line: Sequence[Rotation]) -> Iterator[Entry]:
    """Each part needs an id of its own in a calendar, and the credit is earned once."""
    parts = list(still_on_call(activity, line))
    for number, part in enumerate(parts):
        own = replace(part, id=f"{part.id}/{number + 1}", credit=0) if number else part
        yield Entry(own, title, "")
    if activity.credit and not parts:
        yield Entry(activity, title, "Replaced by a call-out; its credit is kept", False)


def weekday_text(day: date) -> str:
    """Write "Tue 12 Jan"."""
    return f"{WEEKDAYS[day.weekday()]} {day_text(day)}"


def period_text(calendar: Calendar) -> str:
    """Write "1 Jan to 31 Jan 2027"."""
    period = calendar.period
    return f"{day_text(period.start)} to {day_text(period.end)} {period.end.year}"


def zone_text(moment: datetime) -> str:
    """Write "EST", or "UTC-05" for a zone with no letters, whose bare "-05" reads as days."""
    name = moment.tzname() or ""
    return name if name[:1].isalpha() else f"UTC{name}"


def issue_text(issued: datetime, calendar: Calendar) -> str:
    """Write "12 Jan 2027 14:05 EST"."""
    moment = issued.astimezone(calendar.zone)
    return f"{day_text(moment)} {moment:%Y %H:%M} {zone_text(moment)}"


def span_texts(span: Span, zone: ZoneInfo) -> tuple[str, str]:
    """Write "Tue 12 Jan 14:05 EST" twice. An end at midnight is 24:00, as it adds no day."""
    start, end = (local_time(minute, zone) for minute in span)
    last, clock = (end - timedelta(1), "24:00") if end.time() == time() else (end, f"{end:%H:%M}")
    opening = f"{weekday_text(start)} {start:%H:%M} {zone_text(start)}"
    return opening, f"{weekday_text(last)} {clock} {zone_text(end)}"


def has_stations(entries: Iterable[Entry]) -> bool:
    """Tell whether some leg of some entries is at an airport whose time zone is known."""
    legs = (leg for entry in entries for duty in entry.item.duties for leg in duty.legs)
    return any(station_zone(leg.from_) or station_zone(leg.to) for leg in legs)


def clocks_text(month: Month, by_station: bool) -> str:
    """Say whose clocks the times are on."""
    if by_station:
        stations = "Duties and legs are in station time, the local time at each airport"
        return f"{stations}. Other times are {month.timezone} time."
    return f"All times are {month.timezone} time, wherever you are."


def duty_texts(duty: Duty, calendar: Calendar, by_station: bool) -> tuple[str, list[str]]:
    """Write "Tue 12 Jan 14:05–06:10+1", and each leg as "123 YUL 15:05 → LIS 05:40+1".

    Times are on their stations' clocks. Among times `by_station`, any other names its zone.
    """
    ends = (duty.legs[0].from_, duty.legs[-1].to) if duty.legs else ("", "")
    first = local_time(duty.bare_span[0], station_zone(ends[0]) or calendar.zone).date()

    def clock(minute: int, station: str) -> str:
        moment = local_time(minute, (zone := station_zone(station)) or calendar.zone)
        later = (moment.date() - first).days
        comes_twice = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        named = f" {zone_text(moment)}" if comes_twice or (by_station and not zone) else ""
        return f"{moment.hour:02}:{moment.minute:02}{f'{later:+}' if later else ''}{named}"

    def flight(leg: Leg) -> str:
        start, end = map(clock, leg.bare_span, (leg.from_, leg.to))
        words = leg.flight, leg.from_, start, "→", leg.to, end, "(deadhead)" * leg.deadhead
        return " ".join(filter(None, words))

    when = f"{weekday_text(first)} {'–'.join(map(clock, duty.bare_span, ends))}"
    return when, list(map(flight, duty.legs))
