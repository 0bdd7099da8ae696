"""A packet's period, and the days on which each of its trips starts."""

from collections.abc import Sequence
from datetime import date, timedelta

from crewiis.files.packets.fields import parse_date, parse_weekdays
from crewiis.files.packets.layout import Layout
from crewiis.files.packets.printed import PrintedTrip, Value
from crewiis.month import size_limits
from crewiis.month.records import Period
from crewiis.month.value_types import shown
from crewiis.runtime.errors import InputError

_LONGEST_RANGE = 400


class Dates:
    """`period` is the printed one, or else the `given` one, if there is either."""

    def __init__(self, layout: Layout, of_pages: Sequence[Value], given: Period | None) -> None:
        self._layout = layout
        self._near = self._any_day(of_pages) or (given.start if given else None)
        self.period = self._printed_period(of_pages) or given
        if self.period:
            self._near = self.period.start

    def _any_day(self, values: Sequence[Value]) -> date | None:
        """Find a date with a year, for those that have none."""
        for name in ("period_start", "period_end", "month", "printed_on"):
            for value in (value for value in values if value.name == name):
                try:
                    return parse_date("15 " * (name == "month") + value.text, self._order, None)
                except ValueError:
                    break
        return None

    @property
    def _order(self) -> str:
        return self._layout.settings.dates

    def _day(self, value: Value) -> date:
        return value.days(self._layout, self._near)[0]

    def _printed_period(self, values: Sequence[Value]) -> Period | None:
        ends: dict[str, date] = {}
        for value in values:
            if value.name in ("period_start", "period_end"):
                day = self._day(value)
                if ends.setdefault(value.name, day) != day:
                    value.refuse(f"this page is of another period: {day}, not {ends[value.name]}")
                if len(ends) == 2:
                    period = Period(ends["period_start"], ends["period_end"])
                    if not 0 < period.days <= size_limits.PERIOD_DAYS:
                        most = f"1 to {size_limits.PERIOD_DAYS} days"
                        value.refuse(f"{period.start} to {period.end} is no period of {most}")
        return period if len(ends) == 2 else None

    def of(self, trip: PrintedTrip) -> list[date]:
        """List a trip's days. Raises `InputError` if they can't be read."""
        if trip.cells:
            return self._in_calendar(trip.cells)
        named = {
            name: {
                d for v in trip.lists if v.name == name for d in v.days(self._layout, self._near)
            }
            for name in ("dates", "except_dates")
        }
        weekdays = parse_weekdays(trip.text("weekdays")) or set(range(7))
        weekdays -= parse_weekdays(trip.text("except_weekdays"))
        days = {day for day in self._range(trip) if day.weekday() in weekdays}
        if odd := sorted(day for day in named["dates"] if day.weekday() not in weekdays):
            raise InputError.at(trip.head.place, f"{odd[0]} is a {odd[0]:%A}, not a day of its own")
        if not (days := (days | named["dates"]) - named["except_dates"]):
            raise InputError.at(trip.head.place, "its dates and weekdays leave no day to fly it")
        return sorted(days)

    def _range(self, trip: PrintedTrip) -> list[date]:
        if (first := trip.values.get("first_date")) is None:
            return []
        start, end = self._day(first), self._day(trip.values.get("last_date", first))
        if not 0 <= (end - start).days <= _LONGEST_RANGE:
            first.refuse(f"{start} to {end} is no range of dates")
        return [start + timedelta(n) for n in range((end - start).days + 1)]

    def _in_calendar(self, cells: Sequence[Value]) -> list[date]:
        """Go by place, since a day's number can occur twice."""
        if self.period is None:
            cells[0].refuse("a calendar needs the period, which no page gives; give --period")
        start, spare = self.period.start, len(cells) - self.period.days
        # Some calendars fill their first week, from Monday or Sunday, with dashes.
        before = [n for n in (start.weekday(), (start.weekday() + 1) % 7) if n <= spare]
        faults = []
        for lead in (0, *before):
            days = [(start + timedelta(n - lead), cell) for n, cell in enumerate(cells)]
            flown = [(day, cell) for day, cell in days if cell.text.isdecimal()]
            faults.append([(day, cell) for day, cell in flown if int(cell.text) != day.day])
            if not faults[-1]:
                return [day for day, _ in flown]
        day, cell = faults[0][0]
        fault = f"the calendar has {shown(cell.text)} in the place of {day}"
        raise InputError.at(cell.line.place, fault)
