"""Painting a timeline: the ruler, the rows that are in view, and the load under them."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from crewiis.charts.surface import BOLD, CENTRE, NORMAL, RIGHT, Box, Look, Palette, Surface
from crewiis.charts.timeline.axis import DAY, Axis, Day
from crewiis.charts.timeline.lanes import Bar, Lane, Mark, Section
from crewiis.charts.timeline.strips import LoadStrip, TotalStrip
from crewiis.month.calendar import day_text, local_time
from crewiis.month.duties import Duty
from crewiis.month.intervals import Span
from crewiis.month.records import Rotation
from crewiis.month.rules.rule import Subject
from crewiis.month.words import hmm

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_HOUR_STEPS = (1, 2, 3, 6, 12)
_MOST_MEASURED = 300

Strip = LoadStrip | TotalStrip
PIXELS_A_DAY = 60
"""Duties are drawn from this zoom on."""

_LEG_HEIGHT = 3
_CLEAR_OF_THE_NEXT = 40


def heights(surface: Surface) -> tuple[int, int, int]:
    """Return the heights of the ruler, of a row and of a load strip."""
    return 2 * surface.line_height + 8, surface.line_height + 7, 4 * surface.line_height + 16


def gutter_width(surface: Surface, sections: Sequence[Section]) -> int:
    """Measure the room that the captions, and a load strip's title, would like."""
    lanes = [lane for section in sections for lane in section.lanes if lane.caption]
    widths = (
        surface.width(n.caption, NORMAL) + surface.width(n.detail) for n in lanes[:_MOST_MEASURED]
    )
    return round(max(max(widths, default=0) + 32, surface.width("Japanese speakers", NORMAL) + 20))


class TripLook(NamedTuple):
    """The colours of a layover, a leg and their words. A duty keeps its bar's own."""

    layover: str
    leg: str
    ink: str


@cache
def _looks(palette: Palette) -> dict[Mark, tuple[Look, Look, TripLook]]:
    """Give each mark the look of its bar, of its rest, and of what is inside it."""
    looks = {}
    for mark, colour, strength, dashed, hatched in (
        (Mark.ROTATION, palette.accent, 0.2, False, False),
        (Mark.AT_FAULT, palette.conflict, 1, False, False),
        (Mark.OPEN, palette.warning, 0.22, True, False),
        (Mark.ACTIVITY, palette.activity, 0.1, False, True),
        (Mark.ACTIVITY_AT_FAULT, palette.activity, 1, False, True),
        (Mark.RELEASED, palette.muted, 0, True, False),
        (Mark.FLOWN, palette.muted, 0.2, False, False),
        (Mark.GAINED, palette.good, 0.35, False, False),
    ):
        solid = strength == 1
        outline = palette.tint(colour, 1 if solid or dashed else 0.6)
        hatch = palette.tint(colour, 0.7 if solid else 0.35) if hatched else ""
        bar = Look(palette.tint(colour, strength), outline, dashed=dashed, hatch=hatch)
        bar = bar._replace(outline=colour, weight=2) if mark is Mark.GAINED else bar
        rest = Look(palette.tint(colour, 0.55 if solid else 0.35))
        inside = TripLook(palette.tint(colour, strength / 5), colour, palette.ink)
        if solid:
            inside = TripLook(palette.tint(colour, 0.76), palette.ink, palette.background)
        looks[mark] = bar, rest, inside
    return looks


@dataclass
class TimelinePainter:
    """Paints one picture. Rows that are too thin for words are left without."""

    surface: Surface
    axis: Axis
    critical_period: Span | None
    strip: Strip | None
    is_chosen: Callable[[Subject], bool] = lambda _: False

    def paint(self, rows: Sequence[tuple[Lane | Section, Box]], height: float) -> None:
        """Draw rows, each in its box, between the ruler and the strip."""
        surface, axis, palette = self.surface, self.axis, self.surface.palette
        (ruler, _, strip), width = heights(surface), axis.left + axis.width
        bottom = height - strip if self.strip else height
        lanes = [(lane, box) for lane, box in rows if isinstance(lane, Lane)]
        surface.clip(Box(axis.left, 0, axis.width, height))
        self._days(height)
        self._past(ruler, height)
        self._ruler(ruler)
        self._now(ruler, height)
        surface.clip(Box(0, ruler, width, bottom - ruler))
        for lane, box in lanes:
            if (lane.item or lane.caption) and box.height >= surface.line_height:
                self._caption(lane, box)
        surface.clip(Box(axis.left, ruler, axis.width, height - ruler))
        self._critical_period(ruler, height)
        if self.strip:
            self.strip.paint(surface, axis, bottom, strip)
        surface.clip(Box(axis.left, ruler, axis.width, bottom - ruler))
        for lane, box in lanes:
            self._bars(lane.bars, box)
        surface.clip(Box(0, ruler, width, bottom - ruler))
        for section, box in rows:
            if isinstance(section, Section):
                surface.box(box, Look(palette.tint(palette.muted, 0.14)))
                surface.text((16, box.y + box.height / 2), section.title, palette.ink, BOLD)
        surface.clip(Box(0, 0, width, height))
        if self.strip:
            self.strip.paint_legend(surface, Box(0, bottom, axis.left, strip))
        for y in (ruler - 1, bottom):
            surface.box((0, y, width, 1), Look(palette.tint(palette.muted, 0.5)))
        self._corner(ruler)

    def _days(self, height: float) -> None:
        """Shade the weekends, and rule the midnights and, more heavily, the period's edges."""
        axis, palette = self.axis, self.surface.palette
        weekend, line = (
            Look(palette.tint(palette.muted, 0.08)),
            Look(palette.tint(palette.line, 0.7)),
        )
        for day in axis.days():
            left = round(axis.x(day.start))
            if day.date.weekday() >= 5:
                self.surface.box((left, 0, round(axis.x(day.end)) - left, height), weekend)
            if axis.scale * DAY >= 8 or day.date.weekday() == 0:
                self.surface.box((left, 0, 1, height), line)
            if day.start in axis.period and day.start > axis.extent[0]:
                self.surface.box((left - 1, 0, 2, height), Look(palette.tint(palette.muted, 0.7)))

    def _past(self, top: float, bottom: float) -> None:
        axis = self.axis
        if axis.now is not None and axis.now > axis.first:
            box = axis.left, top, axis.x(min(axis.now, axis.last)) - axis.left, bottom - top
            self.surface.box(box, Look(f"{self.surface.palette.muted}14"))

    def _now(self, top: float, bottom: float) -> None:
        """Rule the present, and name it at the foot of the ruler."""
        surface, axis, palette = self.surface, self.axis, self.surface.palette
        if axis.now is not None and axis.first <= axis.now <= axis.last:
            x, width, line = round(axis.x(axis.now)), surface.width("Now") + 6, surface.line_height
            left = min(max(x - width / 2, axis.left), axis.left + axis.width - width)
            surface.box((x - 1, top - 1, 2, bottom - top + 1), Look(palette.ink))
            surface.box((left, top - line - 2, width, line + 1), Look(palette.ink))
            surface.text((left + 3, top - line / 2 - 1.5), "Now", palette.background)

    def _critical_period(self, top: float, bottom: float) -> None:
        surface, palette = self.surface, self.surface.palette
        days = self.strip.tight_days if isinstance(self.strip, LoadStrip) else []
        for span in filter(None, (self.critical_period, *days)):
            left, right = (round(self.axis.x(minute)) for minute in span)
            right = max(right, left + 2)
            surface.box((left, top, right - left, bottom - top), Look(f"{palette.conflict}18"))
            for x in (left, right):
                surface.path(((x, top), (x, bottom)), Look(outline=palette.ink, dashed=True))

    def _corner(self, height: float) -> None:
        """Name the month in view and the time zone."""
        axis, surface = self.axis, self.surface
        moment = local_time(int(axis.first + min(axis.length / 2, 15 * DAY)), axis.zone)
        name, zone = f"{day_text(moment).split()[1]} {moment.year}", f"{axis.zone.key} time"
        if surface.width(zone) > axis.left - 12:
            zone = f"{moment.tzname()} time"
        surface.text((8, height * 0.28), name, surface.palette.ink, BOLD)
        surface.text((8, height * 0.7), zone, surface.palette.muted)

    def _ruler(self, height: float) -> None:
        """Write the days over their hours or, where there is no room for hours, their weekdays."""
        surface, per_day = self.surface, self.axis.scale * DAY
        step = next((s for s in _HOUR_STEPS if per_day * s / 24 >= surface.width("00:00") + 10), 0)
        for day in self.axis.days():
            if step:
                self._day_with_hours(day, step, height)
            elif per_day >= surface.width("28") + 1:
                self._day(day, per_day, height)
            elif day.date.weekday() == 0 if per_day >= 7 else day.date.day == 1:
                place = self.axis.x(day.start) + 3, height * 0.7
                surface.text(place, day_text(day.date), surface.palette.ink)

    def _day(self, day: Day, per_day: float, height: float) -> None:
        surface, axis = self.surface, self.axis
        x, weekday = axis.x(day.start) + per_day / 2, _WEEKDAYS[day.date.weekday()]
        if not axis.left + per_day / 4 <= x <= axis.left + axis.width - per_day / 4:
            return
        if per_day < surface.width("28") + 3 and day.date.day % 2 == 0:
            return
        text = day_text(day.date) if per_day >= surface.width("28 May") + 6 else str(day.date.day)
        surface.text((x, height * 0.28), text, surface.palette.ink, align=CENTRE)
        text = weekday if per_day >= surface.width("Wed") + 4 else weekday[0]
        surface.text((x, height * 0.7), text, surface.palette.muted, align=CENTRE)

    def _day_with_hours(self, day: Day, step: int, height: float) -> None:
        surface, axis, muted = self.surface, self.axis, self.surface.palette.muted
        name = f"{_WEEKDAYS[day.date.weekday()]} {day_text(day.date)}"
        left, edge = max(axis.x(day.start), axis.left) + 4, axis.left + axis.width
        if left + surface.width(name) < min(axis.x(day.end), edge):
            surface.text((left, height * 0.28), name, surface.palette.ink)
        for hour, minute in axis.hours(day, step):
            x = round(axis.x(minute))
            if axis.left <= x < edge - surface.width("00:00") - 4:
                surface.box((x, height - 5, 1, 5), Look(muted))
                surface.text((x + 4, height * 0.7), f"{hour:02}:00", muted)

    def _caption(self, lane: Lane, box: Box) -> None:
        """Write a row's caption to the left of the gutter and its detail to the right."""
        surface, palette = self.surface, self.surface.palette
        room, y = self.axis.left - 22, box.y + box.height / 2
        if lane.item and self.is_chosen(lane.item):
            surface.box(box, Look(palette.tint(palette.accent, 0.16)))
        surface.box(
            (0, box.y + box.height - 1, box.width, 1), Look(palette.tint(palette.line, 0.4))
        )
        detail = surface.elided(
            lane.detail, room - min(surface.width(lane.caption, NORMAL), room * 0.45)
        )
        caption = surface.elided(lane.caption, room - surface.width(detail) - 4, NORMAL)
        if lane.faults:
            self._alarm(8, y)
        elif lane.flagged:
            surface.diamond(8, y, 5)
        surface.text((16, y), caption, palette.ink, NORMAL)
        ink = palette.conflict if lane.flagged or lane.faults else palette.muted
        surface.text((16 + room, y), detail, ink, align=RIGHT)

    def _bars(self, bars: Sequence[Bar], row: Box) -> None:
        """Draw a row's bars, each with its rest as a thin tail and the fullest label that fits."""
        surface, axis, looks = self.surface, self.axis, _looks(self.surface.palette)
        first, last, scale, edge = axis.first, axis.last, axis.scale, axis.left + axis.width
        origin, has_words = axis.left - first * scale, row.height >= surface.line_height
        top, height = (row.y + 2, row.height - 5) if has_words else (row.y, row.height * 0.75)
        shows_duties = has_words and scale * DAY >= PIXELS_A_DAY
        middle, thin = top + height / 2 + 0.5, min(5, height / 2)
        for bar in bars:
            if bar.free < first or bar.start > last:
                continue
            look, rest, inside = looks[bar.mark]
            if bar.faults:  # Two that overlap must not merge.
                look = look._replace(outline=surface.palette.background)
            left = max(round(origin + bar.start * scale), axis.left - 4)
            right = min(max(round(origin + bar.end * scale) - 1, left + 2), edge + 4)
            if bar.free > bar.end:
                tail = min(origin + bar.free * scale, edge) - right
                surface.box((right, middle - thin / 2, tail, thin), rest)
            surface.box(
                (left, top, right - left, height), look if has_words else Look(look.outline)
            )
            duties = bar.duties if shows_duties else ()
            if duties:
                paint_duties(
                    surface, axis, duties, Box(left + 1, top, right - left - 1, height), inside
                )
            x = max(left, axis.left) + 2
            room = min(right, edge) - x if has_words else 0
            # The route gives way to the legs and layovers, which say the same.
            labels = bar.labels[bar.is_routed :] if duties else bar.labels
            if room > 8 and (text := next((t for t in labels if surface.width(t) <= room), "")):
                if look.hatch:
                    surface.box(
                        (x - 1, top + 2, surface.width(text) + 2, height - 3), Look(look.fill)
                    )
                surface.text((x, middle - bool(duties)), text, inside.ink)
                if duties:
                    used = surface.width(text) + 4
                    name_duties(
                        surface, axis, duties, Box(x + used, middle - 1, room - used, 0), inside.ink
                    )
            elif has_words and bar.start >= first:
                self._label_beside(bar, bars, middle)
            if has_words:
                self._badges(bar, Box(left, top, right - left, height))
            if self.is_chosen(bar.item):
                ring = Look(outline=surface.palette.ink, weight=2)
                surface.box((left - 1, top - 1, right - left + 3, height + 3), ring)

    def _badges(self, bar: Bar, box: Box) -> None:
        if bar.pinned:
            self._pin(box.x + box.width - 3, box.y)
        if bar.faults:
            self._alarm(box.x - 6, box.y + box.height / 2 + 0.5)

    def _alarm(self, x: float, y: float) -> None:
        """Draw a warning triangle."""
        surface, palette = self.surface, self.surface.palette
        corners = (x - 7, y + 6), (x, y - 7), (x + 7, y + 6)
        surface.path(corners, Look(palette.conflict, palette.background))
        for top, height in ((y - 2.5, 4), (y + 2.5, 2)):
            surface.box((x - 1, top, 2, height), Look(palette.background))

    def _pin(self, x: float, y: float) -> None:
        """Stick a pin into a bar's top right corner."""
        palette, turns = self.surface.palette, (n * math.tau / 12 for n in range(12))
        head = [(x + 3 + 4 * math.cos(turn), y + 2 + 4 * math.sin(turn)) for turn in turns]
        self.surface.path(((x + 3, y + 2), (x - 3, y + 10)), Look(outline=palette.ink, weight=2))
        self.surface.path(head, Look(palette.ink, palette.background))

    def _label_beside(self, bar: Bar, bars: Sequence[Bar], y: float) -> None:
        """Name a bar that is too short for its label, if no other bar could be taken for it."""
        axis, item = self.axis, bar.item
        text = item.pairing or item.id if isinstance(item, Rotation) else bar.labels[-1]
        x = axis.x(bar.free) + 2
        end = x + self.surface.width(text)
        clear = axis.minute(end + 2 * (x - axis.x(bar.end)) + _CLEAR_OF_THE_NEXT)
        is_alone = all(o is bar or o.free <= bar.start or o.start > clear for o in bars)
        if is_alone and end < axis.left + axis.width:
            self.surface.text((x, y), text, self.surface.palette.muted)


def paint_duties(
    surface: Surface, axis: Axis, duties: Sequence[Duty], bar: Box, look: TripLook
) -> None:
    """Pale the layovers of a bar, and underline its legs: dashed for a deadhead."""
    for before, after in pairwise(duties):
        left, right = _pixels(axis, bar, (before.bare_span[1], after.bare_span[0]))
        if left < right:
            surface.box((left, bar.y + 1, right - left, bar.height - 1), Look(look.layover))
    y = bar.y + bar.height - _LEG_HEIGHT
    for leg in (leg for duty in duties for leg in duty.legs):
        left, right = _pixels(axis, bar, leg.bare_span)
        if left < right and leg.deadhead:
            dashes = Look(outline=look.leg, dashed=True)
            surface.path(((left, y + 1), (right - 1, y + 1)), dashes)
        elif left < right:
            surface.box((left, y, max(right - left - 1, 1), _LEG_HEIGHT), Look(look.leg))


def name_duties(surface: Surface, axis: Axis, duties: Sequence[Duty], room: Box, ink: str) -> None:
    """Write on each leg and layover the fullest name that fits in its share of `room`."""
    for span, names in _names(duties):
        left, right = _pixels(axis, room, span)
        if right - left > 20:
            text = next((name for name in names if surface.width(name) + 4 <= right - left), "")
            surface.text(((left + right) / 2, room.y), text, ink, align=CENTRE)


def _pixels(axis: Axis, within: Box, span: Span) -> tuple[float, float]:
    left, right = (round(axis.x(minute)) for minute in span)
    return max(left, within.x), min(right, within.x + within.width)


def _names(duties: Sequence[Duty]) -> Iterator[tuple[Span, tuple[str, ...]]]:
    for leg in (leg for duty in duties for leg in duty.legs):
        riding, route = "DH " * leg.deadhead, "–".join(filter(None, (leg.from_, leg.to)))
        wordings = f"{riding}{leg.flight} {route}", f"{riding}{route}", riding or leg.to
        yield leg.bare_span, tuple(" ".join(words.split()) for words in wordings)
    for before, after in pairwise(duties):
        start, end = before.bare_span[1], after.bare_span[0]
        station, length = before.legs[-1].to if before.legs else "", hmm(end - start)
        wordings = f"layover {station} {length}", f"{station} {length}", station
        yield (start, end), tuple(" ".join(words.split()) for words in wordings)
