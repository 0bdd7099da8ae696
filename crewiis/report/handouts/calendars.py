"""A person's line as an iCalendar file that updates the one handed out before."""

import json
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

from icalendar import Calendar, Event, Timezone, TimezoneStandard, vText

from crewiis.month.month import Month
from crewiis.month.words import hmm
from crewiis.report.fonts import printable
from crewiis.report.handouts.lines import (
    Entry,
    PersonMonth,
    clocks_text,
    duty_texts,
    has_stations,
    period_key,
    period_text,
    span_texts,
)
from crewiis.report.handouts.notices import Notice

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "crewiis")
_UID_ENDING = "@crewiis"
_FIRST_SEQUENCE = datetime(2026, 1, 1, tzinfo=UTC)
_LAST_SEQUENCE = 2**31 - 1
_CANCELLED = "Cancelled: "  # Some programs show a cancelled event like any other.


class _Text(vText):
    """The library takes a backslash and an N, in a name too, for a line break."""

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", self).replace("\n", r"\n").encode()


def calendar_bytes(
    month: Month,
    line: PersonMonth,
    issued: datetime,
    earlier: bytes = b"",
    notices: Iterable[Notice] = (),
    digest: str = "",
) -> bytes:
    """Write a calendar. What the `earlier` one or the `notices` show to be gone stays, cancelled.

    Importing a file never removes an event, so leaving one out would leave it on the phone.
    """
    calendar = Calendar()
    calendar.add("prodid", "-//crewiis//Roster//EN")
    calendar.add("version", "2.0")
    calendar["x-wr-calname"] = _plain(f"{line.person.label}, {period_text(month.calendar)}")
    calendar.add("x-crewiis-digest", digest)
    events = [_event(month, line, entry) for entry in line.entries if entry.stands]
    events += _cancelled(earlier, {str(event["uid"]) for event in events})
    known = {str(event["uid"]) for event in events}
    for notice in notices:
        for told in notice.old:
            if (uid := _uid(month, line, notice.is_trip, told.id)) not in known:
                title = ": ".join(filter(None, (told.id * notice.is_trip, told.name)))
                ends = told.start.astimezone(UTC), told.end.astimezone(UTC)
                events.append(_gone(uid, *ends, title))
    # The clock numbers the versions, so that a later one wins even from another folder.
    times = [issued, *([month.published.at + timedelta(seconds=1)] if month.published else [])]
    numbers = [int(number) + 1 for number in re.findall(rb"\nSEQUENCE:(\d{1,10})\r?\n", earlier)]
    sequence = max(0, int((max(times) - _FIRST_SEQUENCE).total_seconds()), *numbers)
    for event in events:
        event.add("dtstamp", issued.astimezone(UTC))
        event.add("sequence", min(sequence, _LAST_SEQUENCE))
        calendar.add_component(event)
    if not events:
        calendar.add_component(_utc())
    content: bytes = calendar.to_ical()
    return content


def _plain(*lines: str) -> _Text:
    return _Text("\n".join(printable(line).replace("\n", " ") for line in lines))


def _uid(month: Month, line: PersonMonth, is_trip: bool, item_id: str) -> str:
    identity = json.dumps([period_key(month), line.person.id, is_trip, item_id])
    return f"{uuid.uuid5(_NAMESPACE, identity)}{_UID_ENDING}"


def _gone(uid: str, start: date, end: date, summary: str) -> Event:
    event = Event({"uid": uid, "summary": _plain(_CANCELLED + summary.removeprefix(_CANCELLED))})
    fields = {"dtstart": start, "dtend": end, "status": "CANCELLED", "transp": "TRANSPARENT"}
    for name, value in fields.items():
        event.add(name, value)
    return event


def _utc() -> Timezone:
    """A calendar needs a component (RFC 5545, 3.6). This one puts nothing on anyone's phone."""
    zone, clocks = Timezone({"tzid": "UTC"}), TimezoneStandard()
    clocks.add("dtstart", datetime.combine(date(1970, 1, 1), time()))
    for name in ("tzoffsetfrom", "tzoffsetto"):
        clocks.add(name, timedelta())
    zone.add_component(clocks)
    return zone


def _event(month: Month, line: PersonMonth, entry: Entry) -> Event:
    item, calendar, event = entry.item, month.calendar, Event()
    event.add("uid", _uid(month, line, entry.is_trip, item.id))
    # UTC needs no table of clock changes, and has no hour that comes twice.
    ends: list[date] = [moment.astimezone(UTC) for moment in (item.start, item.end)]
    local = [moment.astimezone(calendar.zone) for moment in (item.start, item.end)]
    if not entry.is_trip and all(moment.time() == time() for moment in local):
        ends = [moment.date() for moment in local]
    event.add("dtstart", ends[0])
    event.add("dtend", ends[1])
    event["summary"] = _plain(": ".join(filter(None, (entry.title, entry.detail))))
    event["description"] = _plain(*_description(month, entry))
    event.add("status", "CONFIRMED")
    return event


def _description(month: Month, entry: Entry) -> Iterator[str]:
    words = ("Report", "Release") if entry.is_trip else ("From", "To")
    ends = span_texts(entry.item.bare_span, month.calendar.zone)
    yield from map(" ".join, zip(words, ends, strict=True))
    if entry.item.credit:
        yield f"Credit {hmm(entry.item.credit)}"
    by_station = has_stations([entry])
    for duty in entry.item.duties:
        when, legs = duty_texts(duty, month.calendar, by_station)
        yield from ("", when, *legs)
    yield from ("", clocks_text(month, by_station))


def _cancelled(earlier: bytes, current: set[str]) -> list[Event]:
    events: list[Event] = []
    # Most lines lose nothing, and parsing takes longer than writing.
    if sum(uid.encode() in earlier for uid in current) == earlier.count(b"\nBEGIN:VEVENT"):
        return events
    with suppress(ValueError, KeyError):  # What can't be read was not written here.
        for old in Calendar.from_ical(earlier).walk("VEVENT"):
            if (uid := str(old["uid"])).endswith(_UID_ENDING) and uid not in current:
                ends = old.decoded("dtstart"), old.decoded("dtend")
                events.append(_gone(uid, *ends, str(old["summary"])))
    return events
