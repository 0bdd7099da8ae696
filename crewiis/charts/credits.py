"""The credit chart: each person's window against what they must and can fly, or a cause's sums."""

from collections.abc import Sequence
from dataclasses import dataclass

from crewiis.charts.sums import paint_sums, sums_height
from crewiis.charts.surface import BOLD, CENTRE, NORMAL, RIGHT, Look, Surface
from crewiis.explain.explanation import CreditRow, Sums
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.rules import TotalRule, kind_of
from crewiis.month.rules.shapes import CREDIT
from crewiis.month.words import hmm

# A reach of several months' flying would squash every window against the axis.
_MOST_BEYOND_LIMITS = 1.3
_MOST_TICKS = 6


@dataclass(frozen=True)
class CreditChart:
    """If `rostered`, a row's `forced` is the credit that a roster gives, and `reach` is unused."""

    month: Month
    rows: Sequence[CreditRow] = ()
    rostered: bool = False
    sums: Sums | None = None

    def margins(self, surface: Surface) -> tuple[int, int]:
        """Return the heights of what is above the rows and of what is below them."""
        above = round(sums_height(surface, self.sums)) if self.sums else 0
        return above + surface.line_height * 2, surface.line_height * 3

    def paint(self, surface: Surface, width: float, step: float) -> None:
        """Draw a row every `step` pixels, with names to the left and figures to the right."""
        if self.sums:
            paint_sums(surface, self.sums, width)
        if not self.rows:
            return
        palette, line, top = surface.palette, surface.line_height, self.margins(surface)[0]
        names = [self.month.person_by_id[row.person].label for row in self.rows]
        figures = [_figures(row, self.rostered) for row in self.rows]
        left = min(max(surface.width(name, NORMAL) for name in names), width / 4) + 20
        right = max(width - max(surface.width(words, BOLD) for words in figures) - 24, left + 1)
        edge, bottom = self._edge(), top + step * len(self.rows)
        self._paint_legend(surface, width, top - line)
        ticks = (60 * n * 10**power for power in range(12) for n in (1, 2, 5))
        for minutes in range(0, int(edge), next(t for t in ticks if edge / t <= _MOST_TICKS)):
            x = left + (right - left) * minutes / edge
            surface.box((x, top, 1, bottom - top), Look(palette.line))
            surface.text((x, bottom + line * 0.8), hmm(minutes), palette.muted, align=CENTRE)
        place = (left + right) / 2, bottom + line * 2
        included = "activities and trips begun" if self.month.begun else "activities"
        surface.text(place, f"Credit, {included} included (H:MM)", palette.muted, align=CENTRE)
        for index, row in enumerate(self.rows):
            y = top + (index + 0.5) * step
            name = surface.elided(names[index], left - 19, NORMAL)
            surface.text((left - 8, y), name, palette.ink, NORMAL, RIGHT)
            ink, font = (palette.conflict, BOLD) if row.offending else (palette.muted, NORMAL)
            surface.text((right + 14, y), figures[index], ink, font)
            with surface.placed((left, y), 1, 1):
                self._paint_row(surface, row, right - left, edge, step)

    def _edge(self) -> float:
        """Choose the minute at which the axis ends."""
        firm = max(max(row.minimum, row.maximum or 0, row.forced) for row in self.rows)
        reach = 0 if self.rostered else max(row.reach for row in self.rows)
        return max(firm, min(reach, firm * _MOST_BEYOND_LIMITS) if firm else reach, 60) * 1.04

    def _paint_row(
        self, surface: Surface, row: CreditRow, width: float, edge: float, step: float
    ) -> None:
        (allowed, reach, forced), scale = _looks(surface), width / edge
        bars = [(row.minimum, edge if row.maximum is None else row.maximum, 0.72, allowed)]
        bars += [] if self.rostered else [(0, min(row.reach, edge), 0.14, reach)]
        for start, end, share, look in (*bars, (0, row.forced, 0.36, forced)):
            surface.box(
                (start * scale, -share * step / 2, (end - start) * scale, share * step), look
            )
        if row.reach > edge:
            surface.path(((width, -5), (width + 8, 0), (width, 5)), reach)
        for _, minutes in _offending_limits(row):
            surface.diamond(minutes * scale, 0, 7)
            tick = minutes * scale - 1.5, -0.44 * step, 3, 0.88 * step
            surface.box(tick, Look(surface.palette.conflict))

    def _paint_legend(self, surface: Surface, width: float, y: float) -> None:
        allowed, reach, forced = _looks(surface)
        entries = [("Allowed credit", allowed, 10)]
        entries += [] if self.rostered else [("Within reach", reach, 3)]
        entries += [("In the roster" if self.rostered else "Forced", forced, 8)]
        mark = "Relaxed limit" if self.rostered else "In the conflict"
        marks = [mark] if any(row.offending for row in self.rows) else []
        x = (width - sum(surface.width(n) + 34 for n in (*marks, *(e[0] for e in entries)))) / 2
        for name, look, height in entries:
            surface.box((x, y - height / 2, 16, height), look)
            surface.text((x + 21, y), name, surface.palette.ink)
            x += surface.width(name) + 34
        if marks:
            surface.diamond(x + 9, y, 6)
            surface.text((x + 21, y), mark, surface.palette.ink)


def roster_chart(month: Month, roster: Roster) -> CreditChart:
    """List everyone's credit in a roster against their usual window, relaxed limits first."""
    tally, relaxed = month.tally(roster), {relaxation.rule for relaxation in month.relaxations}
    rows = []
    for person in month.crew:
        totals = [r for r in month.stated_rules.about(person) if isinstance(r, TotalRule)]
        eased = tuple(rule.id for rule in totals if rule.weight is CREDIT and rule.id in relaxed)
        # The rule's own maximum may have risen to what is flown already.
        low, credit = month.stated_rules.credit_window(person.id)[0], tally.credit(person.id)
        rows.append(CreditRow(person.id, low, person.max_credit, credit, credit, eased))
    return CreditChart(month, sorted(rows, key=lambda row: not row.offending), rostered=True)


def _looks(surface: Surface) -> tuple[Look, Look, Look]:
    """Return the looks of what is allowed, within reach and forced."""
    palette = surface.palette
    allowed = Look(palette.tint(palette.good, 0.2), palette.good)
    return allowed, Look(palette.tint(palette.accent, 0.45)), Look(palette.accent)


def _offending_limits(row: CreditRow) -> list[tuple[str, int]]:
    ceilings = [kind_of(rule).is_ceiling for rule in row.offending]
    return [("max", row.maximum or 0) if high else ("min", row.minimum) for high in ceilings]


def _figures(row: CreditRow, rostered: bool) -> str:
    if rostered:
        return hmm(row.forced)
    words = [f"{name} {hmm(minutes)}" for name, minutes in _offending_limits(row)]
    if row.reach < row.minimum or not words:
        words.append(f"reach {hmm(row.reach)}")
    elif row.forced:
        words.append(f"forced {hmm(row.forced)}")
    return ", ".join(words)
