"""How far down the seniority list each day off held."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum
from typing import NamedTuple

from crewiis.charts.surface import BOLD, CENTRE, RIGHT, SMALL, Look, Surface
from crewiis.month.calendar import Calendar, day_text
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.rules.bids import OffStep, is_own
from crewiis.month.words import group_name

CAPTION = (
    "Each bar runs down the seniority list to the most junior person who asked for that day off "
    "and got it. A cross is a denial: the month needs that person then."
)
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_TICKS = 8
_LEFT, _RIGHT = 52, 12


class Mark(Enum):
    """What became of a request for a day. The values are the legend's words."""

    GRANTED = "Granted"
    DENIED = "Denied"
    ASIDE = "Denied as a range, or by own limits"
    UNDECIDED = "Undecided"


class Day(NamedTuple):
    """The requests for one date, each as a seniority and a mark, most senior first."""

    date: date
    requests: Sequence[tuple[int, Mark]]

    @property
    def name(self) -> str:
        """Write "Sat 14 Mar"."""
        return f"{_WEEKDAYS[self.date.weekday()]} {day_text(self.date)}"

    def seniorities(self, *marks: Mark) -> list[int]:
        """List the seniorities that have one of some marks."""
        return [seniority for seniority, mark in self.requests if mark in marks]

    @property
    def held_to(self) -> int | None:
        """The seniority of the most junior person who was granted the day."""
        return max(self.seniorities(Mark.GRANTED), default=None)


@dataclass(frozen=True)
class DaysOffChart:
    """One base and position. `listed` has the seniorities of its bidders, in order."""

    group: str
    listed: Sequence[int]
    days: Sequence[Day]

    def day_at(self, x: float, width: float) -> Day | None:
        """Find the day under a point of a chart that is `width` wide."""
        index = int((x - _LEFT) // self._day_width(width))
        return self.days[index] if 0 <= index < len(self.days) else None

    def _day_width(self, width: float) -> float:
        return max(width - _LEFT - _RIGHT, 1) / len(self.days)

    def paint(self, surface: Surface, width: float, height: float) -> None:
        """Draw a column for each day, with the most senior bidder at the top."""
        palette, line, step = surface.palette, surface.line_height, self._day_width(width)
        top, bottom = 4.2 * line, max(height - 1.2 * line, 6 * line)
        drop = (bottom - top) / len(self.listed)
        level = {seniority: top + (n + 0.5) * drop for n, seniority in enumerate(self.listed)}
        self._paint_legend(surface, width, line)
        self._paint_dates(surface, step, top, bottom)
        surface.text((4, top - 0.6 * line), "Senior", palette.muted)
        surface.text((4, bottom + 0.6 * line), "Junior", palette.muted)
        for seniority in self.listed[:: -(-len(self.listed) // _MOST_TICKS)]:
            y = level[seniority]
            surface.box((_LEFT, y, step * len(self.days), 0.6), Look(palette.line))
            surface.text((_LEFT - 7, y), str(seniority), palette.muted, align=RIGHT)
        radius = min(3.5, max(1.5, min(step / 5, drop)))
        for index, day in enumerate(self.days):
            x = _LEFT + (index + 0.5) * step
            if day.held_to is not None:
                bar = x - 0.36 * step, top, 0.72 * step, level[day.held_to] + drop / 2 - top
                surface.box(bar, Look(palette.tint(palette.good, 0.24)))
            for seniority, mark in sorted(day.requests, key=lambda r: r[1] is Mark.DENIED):
                _paint_mark(surface, mark, x, level[seniority], radius)

    def _paint_dates(self, surface: Surface, step: float, top: float, bottom: float) -> None:
        palette, line = surface.palette, surface.line_height
        every = int((surface.width("28") + 2) // step) + 1
        for index, day in enumerate(self.days):
            x, is_weekend = _LEFT + index * step, day.date.weekday() >= 5
            if is_weekend:
                surface.box((x, top, step, bottom - top), Look(palette.panel))
            if index % every == 0:
                font, middle = BOLD if is_weekend else SMALL, x + step / 2
                font = font._replace(pixels=SMALL.pixels)
                surface.text((middle, top - 1.6 * line), day.name[0], palette.muted, align=CENTRE)
                surface.text(
                    (middle, top - 0.6 * line), str(day.date.day), palette.ink, font, CENTRE
                )

    def _paint_legend(self, surface: Surface, width: float, y: float) -> None:
        marks = [mark for mark in Mark if any(day.seniorities(mark) for day in self.days)]
        x = max(4, (width - sum(surface.width(mark.value) + 30 for mark in marks)) / 2)
        for mark in marks:
            _paint_mark(surface, mark, x + 5, y, 3.5)
            surface.text((x + 14, y), mark.value, surface.palette.ink)
            x += surface.width(mark.value) + 30


def _paint_mark(surface: Surface, mark: Mark, x: float, y: float, radius: float) -> None:
    palette, left, right = surface.palette, x - radius, x + radius
    above, below = y - radius, y + radius
    if mark is Mark.GRANTED:
        surface.box((left, y - radius / 2, 2 * radius, radius), Look(palette.good))
    elif mark is Mark.DENIED:
        for ends in (((left, above), (right, below)), ((left, below), (right, above))):
            surface.path(ends, Look(outline=palette.conflict, weight=1.6))
    elif mark is Mark.ASIDE:
        surface.box((left, above, 2 * radius, 2 * radius), Look(outline=palette.muted))
    else:
        surface.path(((left, below), (x, above), (right, below)), Look(palette.warning))


def days_off_charts(award: Award) -> list[DaysOffChart]:
    """Make a chart for each base and position in which someone asked for a day of the period."""
    groups, people = defaultdict(list), {d.step.person.id: d.step.person for d in award.steps}
    uses = Counter((group_name([person]), person.seniority) for person in people.values())
    by_fleet = {name for (name, _), count in uses.items() if count > 1}  # Each has its own list.
    for decision in award.steps:
        name, fleets = group_name([decision.step.person]), decision.step.person.fleets
        groups[" ".join([name, *fleets]).strip() if name in by_fleet else name].append(decision)
    charts = (_chart(award, *group, award.month.calendar) for group in sorted(groups.items()))
    return [chart for chart in charts if any(day.requests for day in chart.days)]


def _chart(
    award: Award, group: str, decisions: Sequence[Decision], calendar: Calendar
) -> DaysOffChart:
    marks: list[dict[int, Mark]] = [{} for _ in range(calendar.period.days)]
    for decision in decisions:
        if isinstance(step := decision.step, OffStep):
            first, last = ((day - calendar.period.start).days for day in step.days)
            mark, seniority = _mark(award, decision, first < last), step.person.seniority or 0
            for day in marks[max(0, first) : max(0, last + 1)]:
                # Of a person's several requests for a day, the most telling one shows.
                day[seniority] = min(mark, day.get(seniority, mark), key=list(Mark).index)
    days = [Day(calendar.date_of(n), sorted(day.items())) for n, day in enumerate(marks)]
    listed = sorted({decision.step.person.seniority or 0 for decision in decisions})
    return DaysOffChart(group or "All crew", listed, days)


def _mark(award: Award, decision: Decision, is_range: bool) -> Mark:
    if decision.outcome is not Outcome.DENIED:
        return Mark.GRANTED if decision.outcome is Outcome.GRANTED else Mark.UNDECIDED
    rules = (award.step_by_id.get(rule) or award.month.rules[rule] for rule in decision.conflict)
    is_personal = all(is_own(rule, decision.step.person) for rule in rules)
    return Mark.ASIDE if is_range or is_personal else Mark.DENIED
