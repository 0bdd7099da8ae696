"""A person's line as an iCalendar file that updates the one handed out before."""

import json
import uuid
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time

from icalendar import Calendar, Event

from crewiis.month.month import Month
from crewiis.month.words import hmm
from crewiis.report.fonts import printable
from crewiis.report.handouts.lines import (
    Entry,
    PersonMonth,
    duty_texts,
    ends_texts,
    period_key,
    period_text,
)

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "crewiis")
_UID_ENDING = "@crewiis"
_FIRST_SEQUENCE = datetime(2026, 1, 1, tzinfo=UTC)
_CANCELLED = "Cancelled: "


def calendar_bytes(
    month: Month, line: PersonMonth, issued: datetime, earlier: bytes = b""
) -> bytes:
    """Write a calendar. The events of the `earlier` one that are gone stay in it, as cancelled.

    Importing a file never removes an event, so leaving one out would leave it on the phone.
    """
    calendar = Calendar()
    calendar.add("prodid", "-//crewiis//Roster//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _plain(f"{line.person.label}, {period_text(month.calendar)}"))
    events = [_event(month, line, entry) for entry in line.entries if entry.stands]
    events += _cancelled(earlier, {str(event["uid"]) for event in events})
    # The clock numbers the versions, so that a later one wins even from another folder.
    sequence = max(0, int((issued - _FIRST_SEQUENCE).total_seconds()))
    for event in events:
        event.add("dtstamp", issued.astimezone(UTC))
        event.add("sequence", sequence)
        calendar.add_component(event)
    content: bytes = calendar.to_ical()
    return content


def _plain(text: str) -> str:
    return printable(text).replace("\n", " ")


def _event(month: Month, line: PersonMonth, entry: Entry) -> Event:
    item, calendar, event = entry.item, month.calendar, Event()
    identity = json.dumps([period_key(month), line.person.id, entry.is_trip, item.id])
    event.add("uid", f"{uuid.uuid5(_NAMESPACE, identity)}{_UID_ENDING}")
    # UTC needs no table of clock changes, and has no hour that comes twice.
    ends: list[date] = [moment.astimezone(UTC) for moment in (item.start, item.end)]
    local = [moment.astimezone(calendar.zone) for moment in (item.start, item.end)]
    if not entry.is_trip and all(moment.time() == time() for moment in local):
        ends = [moment.date() for moment in local]
    event.add("dtstart", ends[0])
    event.add("dtend", ends[1])
    event.add("summary", _plain(": ".join(filter(None, (entry.title, entry.detail)))))
    event.add("description", "\n".join(map(_plain, _description(month, entry))))
    event.add("status", "CONFIRMED")
    return event


def _description(month: Month, entry: Entry) -> Iterator[str]:
    words = ("Report", "Release") if entry.is_trip else ("From", "To")
    yield from map(" ".join, zip(words, ends_texts(entry, month.calendar), strict=True))
    if entry.item.credit:
        yield f"Credit {hmm(entry.item.credit)}"
    for duty in entry.item.duties:
        when, legs = duty_texts(duty, month.calendar)
        yield from ("", when, *legs)
    yield from ("", f"These times are {month.timezone} time.")


def _cancelled(earlier: bytes, current: set[str]) -> list[Event]:
    events: list[Event] = []
    # Most lines lose nothing, and parsing takes longer than writing.
    if sum(uid.encode() in earlier for uid in current) == earlier.count(b"\nBEGIN:VEVENT"):
        return events
    with suppress(ValueError, KeyError):  # What can't be read was not written here.
        for old in Calendar.from_ical(earlier).walk("VEVENT"):
            if (uid := str(old["uid"])).endswith(_UID_ENDING) and uid not in current:
                event = Event({key: old[key] for key in ("uid", "dtstart", "dtend")})
                # Some programs show a cancelled event like any other.
                event.add("summary", _CANCELLED + str(old["summary"]).removeprefix(_CANCELLED))
                event.add("status", "CANCELLED")
                event.add("transp", "TRANSPARENT")
                events.append(event)
    return events
