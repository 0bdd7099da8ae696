"""The strips under a timeline: demand against supply, and a rolling total against its cap."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from crewiis.charts.surface import NORMAL, RIGHT, Box, Look, Point, Surface
from crewiis.charts.timeline.axis import Axis
from crewiis.explain.causes.phrases import days_text
from crewiis.explain.explanation import Explanation, Load
from crewiis.month.calendar import day_text, local_time
from crewiis.month.intervals import Span, overlap
from crewiis.month.limits.checks import SUMS, RunningTotal, rows_of
from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.rules import RotationRule
from crewiis.month.rules.limits import NOUNS, LimitRule
from crewiis.month.words import counted, hmm, holder_noun, listed, qualification_name

_TIGHT_DAYS = 3


class LoadStrip:
    """Seats to fill as an area, people free as a line, and solid colour where they fall short."""

    def __init__(self, steps: Sequence[Load], title: str, caption: str = "") -> None:
        self.title, self.caption = title, caption
        self.tight_days: list[Span] = []
        self._steps = steps
        self._minutes = [step.minute for step in steps]
        self._peak = max((max(step.demand, step.supply) for step in steps[:-1]), default=0) or 1
        spans = zip(steps[:-1], self._minutes[1:], strict=True)
        self._demand = _staircase(self._minutes, [step.demand for step in steps[:-1]])
        self._supply = _staircase(self._minutes, [step.supply for step in steps[:-1]])
        self._short = [(step, end) for step, end in spans if step.demand > step.supply]

    def is_short_at(self, minute: int) -> bool:
        """Tell whether more people are needed than are free."""
        return any(step.minute <= minute < end for step, end in self._short)

    def words_at(self, minute: float) -> str:
        """Say how things stand at an instant; nothing outside the profile."""
        index = bisect_right(self._minutes, minute) - 1
        if not 0 <= index < len(self._steps) - 1:
            return ""
        step = self._steps[index]
        return f"{step.demand:,} needed, {counted(step.supply, 'person', 'people')} free"

    def paint(self, surface: Surface, axis: Axis, top: float, height: float) -> None:
        """Draw the chart right of the gutter, and its caption above it."""
        palette, line = surface.palette, surface.line_height
        floor, unit = top + height - 3, (height - line - 13) / self._peak
        if demand := _in_view(self._demand, axis):
            with surface.placed((axis.x(0), floor), axis.scale, -unit):
                area = [*demand, (demand[-1][0], 0), (demand[0][0], 0)]
                surface.path(area, Look(palette.tint(palette.accent, 0.4)))
                surface.path(_in_view(self._supply, axis), Look(outline=palette.ink))
        for step, end in self._short:
            left, lack = axis.x(step.minute), (step.demand - step.supply) * unit
            box = left, floor - step.demand * unit, max(axis.x(end) - left, 3), max(lack, 4)
            surface.box(box, Look(palette.conflict))
        text = surface.elided(self.caption, axis.width - 8)
        surface.box((axis.left + 4, top + 4, surface.width(text), line), Look(palette.background))
        surface.text((axis.left + 4, top + 4 + line / 2), text, palette.conflict)

    def paint_legend(self, surface: Surface, box: Box) -> None:
        """Name the marks, in the gutter."""
        palette, line = surface.palette, surface.line_height + 1
        title = surface.elided(self.title, box.width - 12, NORMAL)
        surface.text((8, box.y + line / 2 + 4), title, palette.ink, NORMAL)
        for row, name, colour, thickness in (
            (1.5, "needed", palette.tint(palette.accent, 0.4), 9),
            (2.5, "free", palette.ink, 1),
            (3.5, "short", palette.conflict, 5),
        ):
            y = box.y + line * row + 5
            surface.box((8, y - thickness / 2, 14, thickness), Look(colour))
            surface.text((28, y), name, palette.muted)
        for y, count in ((1.5 * line + 3, self._peak), (box.height - line / 2, 0)):
            surface.text((box.width - 5, box.y + y), f"{count:,}", palette.muted, align=RIGHT)


def _staircase(minutes: Sequence[int], counts: Sequence[int]) -> list[Point]:
    """Trace counts that each hold until the next minute, with corners only where they change."""
    turns = [i for i, count in enumerate(counts) if i == 0 or count != counts[i - 1]]
    return [(minutes[i], counts[a]) for a, b in pairwise([*turns, len(counts)]) for i in (a, b)]


def _in_view(points: list[Point], axis: Axis) -> list[Point]:
    first, last = (bisect_right(points, (minute,)) for minute in (axis.first, axis.last))
    return points[max(first - 1, 0) : last + 1]


def load_strip(
    month: Month,
    rotations: Collection[str],
    qualification: str | None,
    critical_period: Span | None,
    is_broad: bool = False,
) -> LoadStrip:
    """Set the seats of some rotations against the people free. Slow, and it imports numpy.

    A cause that `is_broad` has no critical period, so its tightest days are marked.
    """
    from crewiis.explain.causes.load import load_profile, tightest_days

    month = month.ahead
    code, trips = qualification, [month.rotation_by_id[trip] for trip in rotations]
    if is_broad and not all(code in trip.requires for trip in trips):
        code = None
    title = f"{qualification_name(code)} {holder_noun(code)}s" if code else "Crew"
    steps, calendar = load_profile(month, rotations, code), month.calendar
    strip = LoadStrip(steps, title)
    worst, runs = tightest_days(calendar, steps, _TIGHT_DAYS) if is_broad else (None, [])
    if period := critical_period:
        # A conflict over several qualifications does not show in a plain head count.
        count = f"{strip.words_at(period[0])}, " if strip.is_short_at(period[0]) else ""
        strip.caption = f"Critical period: {count}{calendar.span_text(*period)}"
    elif worst:
        days = listed(days_text(calendar, run) for run in runs)
        load = f"{worst.demand:,} needed at once, with {worst.supply:,} not away"
        strip.caption = f"Tightest days: {days}; at worst {load}"
        edges = [[calendar.minute_of(calendar.date_of(d)) for d in (r.start, r.stop)] for r in runs]
        strip.tight_days = [(start, end) for start, end in edges]
    return strip


class _Total:
    """One limit's sum over the window that ends at each instant, or with each calendar day."""

    def __init__(self, rule: LimitRule, line: Sequence[Rotation], away: Sequence[Activity]) -> None:
        self.rule, check = rule, rule.check
        self._spans = [row[:2] for row in rows_of(check.track, line, rule.person, away)]
        self._sum = RunningTotal(self._spans)
        self.worst = check.worst(line, rule.person, away, anywhere=not line)
        self.what = f"{NOUNS[check.measure]} in {rule.window}"

    def at(self, minute: float) -> int:
        windows, width = self.rule.check.windows, self.rule.check.width
        if not windows:
            return self._sum.inside((int(minute) - width, int(minute)))
        day = bisect_right(windows, minute, key=lambda window: window[1])
        return self._sum.inside(windows[day]) if day < len(windows) else 0

    def corners(self, first: float, last: float) -> list[Point]:
        """Trace the total from one instant to another."""
        windows, width = self.rule.check.windows, self.rule.check.width
        if windows:
            steps = [first, *(end for _, end in windows if first < end < last), last]
            return [(x, self.at(start)) for start, end in pairwise(steps) for x in (start, end)]
        turns = {edge + shift for span in self._spans for edge in span for shift in (0, width)}
        inside = sorted(turn for turn in turns if first < turn < last)
        return [(minute, self.at(minute)) for minute in (first, *inside, last)]


class TotalStrip:
    """The total as an area, its cap as a line, and solid colour where it is over.

    Of several limits, it draws one that is `at_fault`, or else the one nearest its cap.
    """

    def __init__(
        self, month: Month, totals: Sequence[_Total], counting: str, at_fault: Collection[str]
    ) -> None:
        self._totals = totals
        self._shown = shown = max(
            totals, key=lambda t: (t.rule.id in at_fault, t.worst.amount / (t.rule.limit or 1))
        )
        (peak, self.window), self._cap = shown.worst, shown.rule.limit
        self.is_over, self._top = peak > self._cap, max(peak, self._cap, 1)
        self.title = shown.rule.person.label
        day = day_text(local_time(self.window[1] - 1, month.calendar.zone))
        margin = f"{hmm(abs(self._cap - peak))} {'over' if self.is_over else 'under'} the cap"
        reach = f"peaks at {hmm(peak)} on {day}, which is {margin}" if peak else "stays at 0:00"
        self.caption = f"{shown.what.capitalize()} {reach}{counting}"

    def words_at(self, minute: float) -> str:
        """Give every total at an instant, a line each."""
        return "\n".join(
            f"{total.what.capitalize()}: {hmm(total.at(minute))} of {hmm(total.rule.limit)}"
            for total in self._totals
        )

    def _scale(self, surface: Surface, top: float, height: float) -> tuple[float, float]:
        """Return the height of the floor, and the pixels for a minute of the total."""
        return top + height - 3, (height - surface.line_height - 13) / self._top

    def paint(self, surface: Surface, axis: Axis, top: float, height: float) -> None:
        """Draw the chart right of the gutter, and its caption above it."""
        palette, line = surface.palette, surface.line_height
        floor, unit = self._scale(surface, top, height)
        corners = self._shown.corners(axis.first, axis.last)
        points = [(axis.x(minute), floor - total * unit) for minute, total in corners]
        left, right, cap = axis.left, axis.left + axis.width, floor - self._cap * unit
        area = Look(palette.tint(palette.accent, 0.4))
        surface.path([*points, (right, floor), (left, floor)], area)
        surface.path(((left, cap), (right, cap)), Look(outline=palette.ink))
        for start, end in _above(points, cap):
            # An hour over a hundred would be less than a pixel.
            high = min([cap - 4, *(y for x, y in points if start <= x <= end)])
            surface.box((start, high, max(end - start, 3), cap - high), Look(palette.conflict))
        text = surface.elided(self.caption, axis.width - 8)
        ink = palette.conflict if self.is_over else palette.ink
        surface.box((left + 4, top + 4, surface.width(text), line), Look(palette.background))
        surface.text((left + 4, top + 4 + line / 2), text, ink)

    def paint_legend(self, surface: Surface, box: Box) -> None:
        """Name the marks, in the gutter."""
        palette, line = surface.palette, surface.line_height + 1
        title = surface.elided(self.title, box.width - 12, NORMAL)
        surface.text((8, box.y + line / 2 + 4), title, palette.ink, NORMAL)
        for row, name, colour, thickness in (
            (1.5, "cap", palette.ink, 1),
            (2.5, "total", palette.tint(palette.accent, 0.4), 9),
            (3.5, "over", palette.conflict, 5),
        ):
            y = box.y + line * row + 5
            surface.box((8, y - thickness / 2, 14, thickness), Look(colour))
            surface.text((28, y), name, palette.muted)
        floor, unit = self._scale(surface, box.y, box.height)
        cap = min(floor - self._cap * unit, floor - line / 2)
        surface.text((box.width - 5, cap), hmm(self._cap), palette.muted, align=RIGHT)


def _above(points: Sequence[Point], level: float) -> Iterator[tuple[float, float]]:
    """Find the stretches in which a line is higher on the page than a level."""
    start = points[0][0]
    for (x1, y1), (x2, y2) in pairwise(points):
        if (y1 < level) != (y2 < level):
            crossing = x1 + (x2 - x1) * (level - y1) / (y2 - y1)
            if y1 < level:
                yield start, crossing
            start = crossing
    if points[-1][1] < level:
        yield start, points[-1][0]


def _sums(month: Month, person: Person) -> list[LimitRule]:
    rules = month.rules.about(person) if month.limits else ()
    return [rule for rule in rules if isinstance(rule, LimitRule) and rule.check.form in SUMS]


def total_strip(
    month: Month,
    person: Person,
    line: Sequence[Rotation],
    counting: str = "",
    at_fault: Collection[str] = (),
) -> TotalStrip | None:
    """Add up a person's activities and `line`. None if no limit caps a sum of theirs."""
    away = month.activities_by_person.get(person.id, ())
    totals = [_Total(rule, line, away) for rule in _sums(month, person)]
    return TotalStrip(month, totals, counting, at_fault) if totals else None


def fixed_strip(month: Month, person: Person) -> TotalStrip | None:
    """Add up what a person has before any roster: activities and pre-assignments."""
    line = [rule.rotation for rule in month.rules.about(person) if isinstance(rule, RotationRule)]
    counting = f", from {'trips begun, ' * bool(month.begun)}activities and pre-assignments alone"
    return total_strip(month.ahead, person, line, counting)


def conflict_strip(
    month: Month, conflict: Conflict, explanation: Explanation, person: Person | None = None
) -> TotalStrip | None:
    """Show a person whose cap is in a conflict, by default the first, with its rotations.

    Where they could not fly all of those, it is the one that takes them furthest over.
    """
    month = month.ahead
    rules = (month.rules.get(rule) for rule in conflict.rules)
    capped = [r for r in rules if isinstance(r, LimitRule) and r.check.form in SUMS]
    capped = [rule for rule in capped if person is None or rule.person.id == person.id]
    if not capped:
        return None
    rule, trips = capped[0], (month.rotation_by_id[trip] for trip in explanation.rotations)
    line = sorted((t for t in trips if month.is_eligible(t, rule.person)), key=lambda t: t.start)
    is_shared = len(explanation.crew) > 1 and len(line) > 1
    if is_shared or any(overlap(first.span, second.span) for first, second in pairwise(line)):
        away = month.activities_by_person.get(rule.person.id, ())
        line = [max(line, key=lambda trip: rule.check.worst([trip], rule.person, away).amount)]
    counting = f", with {listed((trip.id for trip in line), 3)}" if line else ""
    return total_strip(month, rule.person, line, counting, conflict.rules)
