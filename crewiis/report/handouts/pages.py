"""A person's page: their totals, a calendar of the month, and each trip and activity."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import zip_longest

from crewiis.charts.surface import LIGHT
from crewiis.month.calendar import day_text, local_time
from crewiis.month.month import Month
from crewiis.month.words import hmm
from crewiis.report.fonts import illegible_parts
from crewiis.report.handouts.lines import (
    WEEKDAYS,
    Entry,
    PersonMonth,
    clocks_text,
    duty_texts,
    has_stations,
    issue_text,
    period_text,
    span_texts,
)
from crewiis.report.handouts.notices import Notice
from crewiis.report.handouts.sheet import WIDTH, Sheet, elided, folded, width

_DAY = WIDTH / 7
_DATE_ROW, _LANE = 14, 23
_REPORT, _RELEASE, _ROUTE, _ROUTE_ROOM = 96, 210, 324, 156
_TITLE_ROOM, _LEGS = 88, 128
_ROW, _DUTY_ROW = 12, 9.5
_THINNEST_BAR, _MOST_DETAIL_LINES = 3, 6
_TAG_ROW, _NOTICE_ROW, _NOTICE_WHAT, _NOTICE_TEXT = 8, 10.5, 62, 210
_MARKED = LIGHT.tint(LIGHT.conflict, 0.08)
_TAGS = {"gains": "NEW", "loses": "REMOVED", "retimed": "CHANGED"}


class Page:
    """Draws one line on a sheet. A line too long for a page goes on to another."""

    def __init__(
        self,
        sheet: Sheet,
        month: Month,
        line: PersonMonth,
        issued: datetime,
        notices: Sequence[Notice] = (),
    ) -> None:
        self._sheet, self._month, self._line, self._issued = sheet, month, line, issued
        self._calendar, self._number = month.calendar, 1
        self._by_station = has_stations(line.entries)
        self._notices = sorted(notices, key=lambda notice: (notice.past, notice.at))
        self._tags = {(n.is_trip, told.id): _tag(n) for n in notices for told in n.new}

    def draw(self) -> None:
        """Fill the page, and end it."""
        self._heading()
        self._changes()
        self._totals()
        self._weeks()
        self._table()
        self._end_page("")

    def _heading(self) -> None:
        sheet, person, period = self._sheet, self._line.person, period_text(self._calendar)
        name = "" if illegible_parts(person.name) else person.name
        who = person.id if name else person.name and "Name can't be printed"
        facts = who, person.base, person.position, "Reserve" * person.reserve
        sheet.text(0, 14, name or person.id, 17, bold=True, room=WIDTH - 170)
        sheet.text(WIDTH, 14, period, 11, bold=True, align=1)
        sheet.text(0, 30, " · ".join(filter(None, facts)), 9, LIGHT.muted, room=210)
        sheet.text(WIDTH, 30, self._month.name, 9, LIGHT.muted, room=300, align=1)
        sheet.y = 42

    def _changes(self) -> None:
        sheet, earlier = self._sheet, self._month.published
        if not self._notices or earlier is None:
            return
        since = f"Changes since the roster of {issue_text(earlier.at, self._calendar)}"
        sheet.box(0, sheet.y, WIDTH, 22, _MARKED)
        sheet.text(8, sheet.y + 14, since, 9, LIGHT.conflict, bold=True)
        sheet.y += 21
        for notice in self._notices:
            names = list(_wrapped(notice.what, _NOTICE_TEXT - _NOTICE_WHAT - 8, 7.5))[:3]
            room = WIDTH - _NOTICE_TEXT - 6
            lines = [part for text in notice.details for part in _wrapped(text, room, 7.5)]
            for number, (name, text) in enumerate(zip_longest(names, lines, fillvalue="")):
                self._make_room(_NOTICE_ROW + 4)
                y, tag = sheet.y + 7.5, "" if number else _tag(notice)
                sheet.box(0, sheet.y, WIDTH, _NOTICE_ROW + 4, _MARKED)
                sheet.text(8, y, tag, 6.5, LIGHT.conflict, bold=True)
                sheet.text(_NOTICE_WHAT, y, name, 7.5, room=_NOTICE_TEXT - _NOTICE_WHAT - 4)
                sheet.text(_NOTICE_TEXT, y, text, 7.5, room=room)
                sheet.y += _NOTICE_ROW
            sheet.y += 3
        sheet.y += 8

    def _tag_of(self, entry: Entry) -> str:
        return self._tags.get((entry.is_trip, entry.item.id), "")

    def _totals(self) -> None:
        sheet, line = self._sheet, self._line
        self._make_room(80)
        low, high = self._month.rules.credit_window(line.person.id)
        limits = [f"min {hmm(low)}"] * bool(low) + ([] if high is None else [f"max {hmm(high)}"])
        figures = [(f"Credit ({', '.join(limits)})" if limits else "Credit", hmm(line.credit))]
        if block := sum(trip.flight_minutes for trip in line.trips):
            figures.append(("Block time of trips", hmm(block)))
        figures.append(("Trips", str(len(line.trips))))
        if line.awaits_standby:
            figures.append(("Days on call", "None set"))
        else:
            figures += [("Days on call", str(line.days_on_call))] * bool(line.days_on_call)
            figures.append(("Days without work", str(line.days_off)))
        sheet.box(0, sheet.y, WIDTH, 38, LIGHT.panel)
        for place, (caption, figure) in enumerate(figures):
            x = 10 + (place and 60) + place * (WIDTH - 70) / len(figures)
            sheet.text(x, sheet.y + 18, figure, 13, bold=True)
            sheet.text(x, sheet.y + 30, caption, 7.5, LIGHT.muted)
        sheet.y += 46

    def _place(self, minute: int) -> float:
        """Count days from the period's start as the clocks show them."""
        moment = local_time(minute, self._calendar.zone)
        days = (moment.date() - self._calendar.period.start).days
        return days + (60 * moment.hour + moment.minute) / (24 * 60)

    def _weeks(self) -> None:
        sheet, period = self._sheet, self._calendar.period
        for column, name in enumerate(WEEKDAYS):
            sheet.text(column * _DAY + 4, sheet.y + 9, name, 7.5, LIGHT.muted, bold=True)
        sheet.y += 13
        standing = (entry for entry in self._line.entries if entry.stands)
        bars = [
            (self._place(e.item.bare_span[0]), self._place(e.item.bare_span[1]), e)
            for e in standing
        ]
        for monday in range(-period.start.weekday(), period.days, 7):
            lanes: list[list[tuple[float, float, Entry]]] = [[]]
            for start, end, entry in bars:
                if start < monday + 7 and end > monday:
                    lane = next((each for each in lanes if not each or each[-1][1] <= start), None)
                    if lane is None:
                        lanes.append(lane := [])
                    lane.append((start, end, entry))
            self._week(monday, lanes[:4])  # The table below has whatever else is piled up.
        sheet.y += 12

    def _week(self, monday: int, lanes: list[list[tuple[float, float, Entry]]]) -> None:
        sheet, height = self._sheet, _DATE_ROW + _LANE * len(lanes) + 2
        self._make_room(height)
        for column, number in enumerate(range(monday, monday + 7)):
            day, inside = self._calendar.date_of(number), 0 <= number < self._calendar.period.days
            if not inside:
                sheet.box(column * _DAY, sheet.y, _DAY, height, LIGHT.panel)
            words = day_text(day) if day.day == 1 or number in (0, monday) else str(day.day)
            ink = LIGHT.ink if inside else LIGHT.muted
            sheet.text(column * _DAY + 4, sheet.y + 10, words, 7.5, ink)
        for column in range(8):
            sheet.box(column * _DAY - 0.25, sheet.y, 0.5, height, LIGHT.line)
        for y in (sheet.y, sheet.y + height):
            sheet.box(0, y - 0.25, WIDTH, 0.5, LIGHT.line)
        for level, lane in enumerate(lanes):
            edges = [(max(0, a - monday) * _DAY, min(7, b - monday) * _DAY) for a, b, _ in lane]
            walls = [*(left for left, _ in edges[1:]), WIDTH]
            taken, y = 0.0, sheet.y + _DATE_ROW + level * _LANE
            for (left, right), wall, (_, _, entry) in zip(edges, walls, lane, strict=False):
                taken = self._bar(entry, y, (left, right), (taken, wall))
        sheet.y += height

    def _bar(
        self, entry: Entry, y: float, ends: tuple[float, float], free: tuple[float, float]
    ) -> float:
        """Draw a bar under its label, within the `free` stretch. Return where the label ends."""
        sheet, (left, right) = self._sheet, ends
        tone = LIGHT.accent if entry.is_trip else LIGHT.activity
        tone = LIGHT.conflict if self._tag_of(entry) else tone
        across = max(right - left, _THINNEST_BAR)
        fill = tone if entry.is_trip else LIGHT.tint(tone, 0.35)
        sheet.box(min(left, WIDTH - across), y + 11, across, 8, fill)
        wanted = width(entry.title, 7.5, True)
        x = max(free[0], min(left + 1, free[1] - wanted - 3))
        room = free[1] - x - 2
        rest = min(room, right - x) - wanted - 4
        route = elided(entry.detail, rest, 7) if entry.is_trip and rest > 30 else ""
        used = min(wanted, room) + (4 + width(route, 7) if route else 0)
        for column in range(int(x // _DAY) + 1, int((x + used) // _DAY) + 1):
            sheet.box(column * _DAY - 0.5, y + 1, 1, 9, LIGHT.background)  # No line through words.
        sheet.text(x, y + 8, entry.title, 7.5, tone, bold=True, room=room)
        sheet.text(x + wanted + 4, y + 8, route, 7, LIGHT.muted)
        return x + used + 3

    def _table(self) -> None:
        sheet = self._sheet
        if not self._line.trips:
            self._make_room(24)
            words = "On reserve, with no trip so far." if self._line.person.reserve else "No trips."
            sheet.text(0, sheet.y + 10, words, 9)
            sheet.y += 20
        for number, entry in enumerate(self._line.entries):
            details = _details(entry)
            duties = self._duty_rows(entry)
            height = _ROW * max(1, len(details)) + 4
            tag = self._tag_of(entry)
            whole = height + _DUTY_ROW * len(duties) + _TAG_ROW * bool(tag)
            if self._make_room(min(whole + 18, sheet.height / 2)) or not number:
                self._table_head()
            if tag:
                sheet.box(0, sheet.y + 0.25, WIDTH, min(whole, sheet.height - sheet.y), _MARKED)
                sheet.text(4, sheet.y + 9, tag, 6.5, LIGHT.conflict, bold=True)
                sheet.y += _TAG_ROW
            self._row(entry, details)
            sheet.y += height - 2
            for when, legs in duties:
                self._make_room(_DUTY_ROW)
                sheet.text(14, sheet.y + 6.5, when, 7, LIGHT.muted)
                sheet.text(_LEGS, sheet.y + 6.5, legs, 7, room=WIDTH - _LEGS)
                sheet.y += _DUTY_ROW
            sheet.y += 2
            sheet.box(0, sheet.y - 0.25, WIDTH, 0.5, LIGHT.line)
        if self._line.entries:
            self._make_room(14)
            sheet.text(4, sheet.y + 11, "Total", 8, bold=True)
            sheet.text(WIDTH - 4, sheet.y + 11, hmm(self._line.credit), 8, bold=True, align=1)

    def _table_head(self) -> None:
        sheet = self._sheet
        sheet.box(0, sheet.y, WIDTH, 15, LIGHT.panel)
        titles = "Trip or activity", "Report or start", "Release or end", "Route"
        for x, title in zip((4, _REPORT, _RELEASE, _ROUTE), titles, strict=True):
            sheet.text(x, sheet.y + 10.5, title, 7.5, bold=True)
        sheet.text(WIDTH - 4, sheet.y + 10.5, "Credit", 7.5, bold=True, align=1)
        sheet.y += 15

    def _row(self, entry: Entry, details: list[str]) -> None:
        sheet, y = self._sheet, self._sheet.y + 11
        tone = LIGHT.accent if entry.is_trip else LIGHT.activity if entry.stands else LIGHT.muted
        sheet.text(4, y, entry.title, 8, tone, bold=True, room=_TITLE_ROOM)
        ends = span_texts(entry.item.bare_span, self._calendar.zone)
        for x, moment in zip((_REPORT, _RELEASE), ends, strict=True):
            ink = LIGHT.ink if entry.stands else LIGHT.muted
            sheet.text(x, y, moment, 8, ink)
        for number, detail in enumerate(details):
            sheet.text(_ROUTE, y + number * _ROW, detail, 8, room=_ROUTE_ROOM)
        if entry.item.credit or entry.is_trip:
            sheet.text(WIDTH - 4, y, hmm(entry.item.credit), 8, align=1)

    def _duty_rows(self, entry: Entry) -> list[tuple[str, str]]:
        rows: list[tuple[str, str]] = []
        duties = entry.item.duties if entry.stands else ()
        for duty in duties:
            when, legs = duty_texts(duty, self._calendar, self._by_station)
            if legs or len(duties) > 1:
                lines = list(folded(legs, "   ·   ", WIDTH - _LEGS, 7)) or [""]
                if legs and width(when, 7) > _LEGS - 18:  # It names a zone, and needs its own row.
                    lines.insert(0, "")
                rows += (("" if number else when, text) for number, text in enumerate(lines))
        return rows

    def _make_room(self, height: float) -> bool:
        """Turn the page if so much more won't fit on it, and tell whether it was turned."""
        if self._sheet.y + height <= self._sheet.height:
            return False
        self._end_page(" · continued overleaf")
        self._heading()
        return True

    def _end_page(self, more: str) -> None:
        sheet, y = self._sheet, self._sheet.height + 22
        page = f" · page {self._number}{more}" if more or self._number > 1 else ""
        sheet.text(0, y - 9, clocks_text(self._month, self._by_station), 7.5)
        when = f"Issued {issue_text(self._issued, self._calendar)}{page}"
        sheet.text(0, y + 2, when, 7, LIGHT.muted)
        sheet.end_page()
        self._number += 1


def _details(entry: Entry) -> list[str]:
    """Fold the route or remark, after the whole title if its own column is too narrow for it."""
    title = entry.title if width(entry.title, 8, True) > _TITLE_ROOM else ""
    text = ": ".join(filter(None, (title, entry.detail)))
    return list(_wrapped(text, _ROUTE_ROOM, 8))[:_MOST_DETAIL_LINES]


def _wrapped(text: str, room: float, size: float) -> Iterator[str]:
    return folded(re.findall(r"[^\s–-]*[\s–-]?", text), "", room, size)


def _tag(notice: Notice) -> str:
    return _TAGS.get(notice.kind, notice.kind.upper())
