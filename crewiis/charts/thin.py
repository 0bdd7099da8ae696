"""Spare people as a table of days: a band for each group, and a row for each qualification."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from crewiis.charts.surface import BOLD, CENTRE, NORMAL, SMALL, Box, Font, Look, Surface
from crewiis.explain.thin import skill_title, spare_rows, spare_sentence
from crewiis.month.calendar import day_text
from crewiis.month.results.thin import Spare, Thin
from crewiis.month.roster_figures import crew_groups
from crewiis.month.words import counted

_MARGIN, _WIDEST_TITLE, _WIDEST_DAY = 8, 170, 44
_FIGURE, _STRONG = Font(10), Font(10, bold=True)


class SpareRow(NamedTuple):
    """A qualification's days or, with none, the band that opens a group."""

    group: str
    days: Sequence[Spare] = ()

    @property
    def title(self) -> str:
        """What stands to its left."""
        return skill_title(self.days[0].qualification) if self.days else self.group


class ThinChart:
    """Shows the `days` of the period, by default all, and at most `most_rows` qualifications."""

    def __init__(self, thin: Thin, days: slice | None = None, most_rows: int | None = None) -> None:
        calendar, days = thin.month.calendar, days or slice(None)
        self.dates = list(map(calendar.date_of, range(calendar.period.days)))[days]
        groups = {p.id: name for name, crew in crew_groups(thin.month.crew).items() for p in crew}
        self._critical = Counter((groups[each.person], each.day) for each in thin.critical)
        self.rows: list[SpareRow] = []
        for row in spare_rows(thin)[:most_rows]:
            self.rows += [SpareRow(row[0].group)] * (row[0].qualification is None)
            self.rows.append(SpareRow(row[0].group, row[days]))
        self._largest = max((spare.at_most for spare in thin.spare), default=0)

    def least_width(self, surface: Surface) -> float:
        """Measure the width below which the figures would touch."""
        a_day = surface.width(f"{max(self._largest, 88)}", _STRONG) + 5
        return self._left(surface) + a_day * len(self.dates) + _MARGIN

    def height(self, surface: Surface) -> float:
        """Measure it, with its dates and its key."""
        rows = sum(self._row_height(surface, row) for row in self.rows)
        return self._top(surface) + rows + 2 * surface.line_height + 2 * _MARGIN + 4

    def _left(self, surface: Surface) -> float:
        widest = max((surface.width(row.title, BOLD) for row in self.rows), default=0)
        return min(widest, _WIDEST_TITLE) + 2 * _MARGIN

    def _top(self, surface: Surface) -> float:
        return 2 * surface.line_height + _MARGIN

    def _row_height(self, surface: Surface, row: SpareRow) -> float:
        return 2 * surface.line_height if row.days else surface.line_height + 8

    def column(self, surface: Surface, width: float, day: date) -> Box:
        """Place a day, from its date down to the last row."""
        left = self._left(surface)
        step = min((width - left - _MARGIN) / len(self.dates), _WIDEST_DAY)
        bottom = self._top(surface) + sum(self._row_height(surface, row) for row in self.rows)
        return Box(left + step * (day - self.dates[0]).days, 2, step, bottom - 2)

    def _placed_rows(self, surface: Surface) -> Iterator[tuple[SpareRow, float, float]]:
        y = self._top(surface)
        for row in self.rows:
            yield row, y, self._row_height(surface, row)
            y += self._row_height(surface, row)

    def at(self, surface: Surface, width: float, x: float, y: float) -> tuple[date | None, str]:
        """Find the day under a point, and what there is to say about the cell."""
        first = self.column(surface, width, self.dates[0])
        index = int((x - first.x) // first.width)
        if not 0 <= index < len(self.dates) or y > first.y + first.height:
            return None, ""
        day = self.dates[index]
        row = next(
            (r for r, top, down in self._placed_rows(surface) if top <= y < top + down), None
        )
        if row is None or row.days:
            return day, spare_sentence(row.days[index]) if row else ""
        found = counted(self._critical[row.group, day], "critical absence")
        return day, f"{row.group}, {day_text(day)}: {found} found."

    def paint(self, surface: Surface, width: float) -> None:
        """Draw the dates, the rows and the key."""
        palette, line = surface.palette, surface.line_height
        first = self.column(surface, width, self.dates[0])
        lefts = [first.x + index * first.width for index in range(len(self.dates))]
        surface.text((_MARGIN, 4 + 1.5 * line), f"From {day_text(self.dates[0])}", palette.muted)
        for day, x in zip(self.dates, lefts, strict=True):
            middle, font = x + first.width / 2, _STRONG if day.weekday() >= 5 else _FIGURE
            surface.text(
                (middle, 4 + line / 2), "MTWTFSS"[day.weekday()], palette.muted, font, CENTRE
            )
            surface.text((middle, 4 + 1.5 * line), str(day.day), palette.ink, font, CENTRE)
        for row, y, height in self._placed_rows(surface):
            font, room = NORMAL if row.days else BOLD, first.x - 1.5 * _MARGIN
            if not row.days:
                surface.box((0, y, lefts[-1] + first.width, height), Look(palette.panel))
            title = surface.elided(row.title, room, font)
            surface.text((_MARGIN, y + height / 2), title, palette.ink, font)
            for index, x in enumerate(lefts):
                box = Box(x, y, first.width, height)
                if row.days:
                    _paint_cell(surface, box, row.days[index])
                elif critical := self._critical[row.group, self.dates[index]]:
                    _paint_count(surface, box, str(critical))
        _paint_key(surface, first.y + first.height + _MARGIN)


def _looks(surface: Surface) -> tuple[Look, Look, Look]:
    """For nobody to spare, nobody free in the roster, and the rest."""
    palette = surface.palette
    return (
        Look(palette.tint(palette.conflict, 0.3), palette.conflict),
        Look(palette.tint(palette.warning, 0.2), palette.line),
        Look(outline=palette.line),
    )


def _paint_cell(surface: Surface, box: Box, spare: Spare) -> None:
    palette, (none, tight, usual) = surface.palette, _looks(surface)
    look = usual if spare.at_least or not spare.present else tight if spare.at_most else none
    inset = 1 if look is none else 0
    surface.box((box.x + inset, box.y + inset, box.width - 2 * inset, box.height - 2 * inset), look)
    x = box.x + box.width / 2
    if spare.at_least == spare.at_most:
        figure = str(spare.at_least) if spare.present else "–"
        surface.text((x, box.y + box.height / 2), figure, palette.ink, _STRONG, CENTRE)
    else:
        surface.text(
            (x, box.y + 0.29 * box.height), str(spare.at_most), palette.muted, _FIGURE, CENTRE
        )
        surface.text(
            (x, box.y + 0.71 * box.height), str(spare.at_least), palette.ink, _STRONG, CENTRE
        )


def _paint_count(surface: Surface, box: Box, figure: str) -> None:
    surface.box(
        (box.x + 1, box.y + 3, box.width - 2, box.height - 6), Look(surface.palette.conflict)
    )
    middle = box.x + box.width / 2, box.y + box.height / 2
    surface.text(middle, figure, surface.palette.background, _STRONG, CENTRE)


def _paint_key(surface: Surface, y: float) -> None:
    palette, line, (none, tight, _) = surface.palette, surface.line_height, _looks(surface)
    figures = "Spare people: at least the bold figure (proved), at most the one above it (a bound)."
    surface.text((_MARGIN, y + line / 2), f"{figures} A lone figure is exact.", palette.muted)
    x, y = float(_MARGIN), y + line + 4
    for look, words in (
        (Look(palette.conflict), "Critical absences found"),
        (none, "Nobody can be spared"),
        (tight, "Nobody is free in this roster"),
    ):
        surface.box((x, y + 2, 14, line - 4), look)
        surface.text((x + 19, y + line / 2), words, palette.muted)
        x += surface.width(words, SMALL) + 36
