"""Calendar days and clock times in the month's zone."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from crewiis.month.intervals import Span
from crewiis.month.records import Activity, Period, Rotation, epoch_minutes
from crewiis.month.words import listed

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def local_time(minute: int, zone: ZoneInfo) -> datetime:
    """Turn minutes since 1970 into a time on the zone's clocks."""
    return (_EPOCH + timedelta(minutes=minute)).astimezone(zone)


def minute_at(day: date, clock: int, zone: ZoneInfo) -> int:
    """Find when a zone's clocks show so many minutes after a day's midnight."""
    return epoch_minutes(datetime.combine(day, time(), zone) + timedelta(minutes=clock))


def dates_touched(item: Rotation | Activity, zone: ZoneInfo) -> tuple[date, date]:
    """Return the first and last day of an item, without its rest. Ending at 00:00 adds no day."""
    first, last = epoch_minutes(item.start), epoch_minutes(item.end) - 1
    return local_time(first, zone).date(), local_time(last, zone).date()


def day_text(day: date) -> str:
    """Write "12 Jan", whatever the machine's language."""
    return f"{day.day} {_MONTHS[day.month - 1]}"


def runs_of(days: Collection[int]) -> Iterator[range]:
    """Split day numbers into stretches of consecutive days."""
    for first in sorted(day for day in days if day - 1 not in days):
        after = first
        while after in days:
            after += 1
        yield range(first, after)


@dataclass(frozen=True)
class Calendar:
    """The period's days, numbered from 0, and the words for times within it."""

    zone: ZoneInfo
    period: Period

    def days_touched(self, item: Rotation | Activity) -> range:
        """Number the days on which an item falls, which may lie outside the period."""
        if item.bare_span not in self._days_touched:
            first, last = ((day - self.period.start).days for day in dates_touched(item, self.zone))
            self._days_touched[item.bare_span] = range(first, last + 1)
        return self._days_touched[item.bare_span]

    def minute_of(self, day: date, clock: int = 0) -> int:
        """Find when the clocks show so many minutes after a day's midnight."""
        return minute_at(day, clock, self.zone)

    @cached_property
    def _days_touched(self) -> dict[Span, range]:
        return {}

    def date_of(self, day: int) -> date:
        """Return the date of a numbered day."""
        return self.period.start + timedelta(days=day)

    def instant_text(self, minute: int) -> str:
        """Write "14:05 UTC on 12 Jan"."""
        moment = local_time(minute, self.zone)
        return f"{moment:%H:%M} {moment.tzname()} on {day_text(moment)}"

    def span_text(self, start: int, end: int) -> str:
        """Write "12 Jan 14:05 to 14 Jan 09:30 UTC"."""
        first, last = local_time(start, self.zone), local_time(end, self.zone)
        first_zone = "" if first.tzname() == last.tzname() else f" {first.tzname()}"
        last_day = "" if first.date() == last.date() else f"{day_text(last)} "
        opening = f"{day_text(first)} {first:%H:%M}{first_zone}"
        return f"{opening} to {last_day}{last:%H:%M} {last.tzname()}"

    def dates_text(self, *items: Rotation | Activity) -> str:
        """Write "12 Jan" or "12–14 Jan", from the items' first day to their last."""
        days = [day for item in items for day in dates_touched(item, self.zone)]
        return date_range_text(min(days), max(days))


def date_range_text(first: date, last: date) -> str:
    """Write "12 Jan", "12–14 Jan" or "30 Jan–2 Feb"."""
    if first == last:
        return day_text(first)
    opening = first.day if (first.year, first.month) == (last.year, last.month) else day_text(first)
    return f"{opening}–{day_text(last)}"


def days_text(calendar: Calendar, days: Collection[int], most: int = 6) -> str:
    """Write some numbered days as "3–5 Feb and 9 Feb"."""
    ends = ((calendar.date_of(run[0]), calendar.date_of(run[-1])) for run in runs_of(days))
    return listed((date_range_text(*pair) for pair in ends), most)
