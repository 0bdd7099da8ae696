"""A conflict's timeline, graph and credit chart as images. No pyplot, so any thread may draw."""

import io
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from matplotlib.figure import Figure

from crewiis.charts.credits import CreditChart
from crewiis.charts.graph import conflict_graph
from crewiis.charts.graph_painting import legend, paint_graph, paint_legend
from crewiis.charts.layout import lay_out
from crewiis.charts.sums import paint_sums, sums_height
from crewiis.charts.surface import Box
from crewiis.charts.timeline.axis import DAY, Axis, conflict_frame
from crewiis.charts.timeline.lanes import Lane, Mark, Scope, Section
from crewiis.charts.timeline.month_lanes import month_sections
from crewiis.charts.timeline.painting import (
    PIXELS_A_DAY,
    Strip,
    TimelinePainter,
    gutter_width,
    heights,
)
from crewiis.charts.timeline.roster_lanes import open_time_section
from crewiis.charts.timeline.strips import LoadStrip, conflict_strip, load_strip
from crewiis.explain.explain import whole_conflict
from crewiis.explain.explanation import Pattern
from crewiis.explain.figures import credit_rows
from crewiis.month.month import Month
from crewiis.month.records import Person, Rotation
from crewiis.report.blocks import Picture
from crewiis.report.content import Cause, Outcome
from crewiis.report.fonts import is_drawable
from crewiis.report.paper import INCHES, PIXELS, Paper
from crewiis.runtime.control import Control

_MOST_PEOPLE = 8
_MOST_ROWS = 16
_ROWS_WHEN_THINNED = 8
_Named = TypeVar("_Named", Person, Rotation)
_Drawing = tuple[Figure, str]
_MOST_GRAPH_INCHES = 6.0
_GRAPH_MARGIN = 8
_CREDIT_ROW = 22
_DOTS_PER_INCH = 200
_MOST_CREDIT_ROWS = 12
_FEW_CREDIT_ROWS = 4


def timeline_figure(cause: Cause) -> tuple[Figure, str] | None:
    """Draw the timeline and caption it; None if nothing in it has a time."""
    month, explanation = cause.month, cause.explanation
    sections = sections_on_paper(cause)
    if not any(lane.bars for section in sections for lane in section.lanes):
        return None
    paper, period = Paper(), explanation.critical_period
    total = conflict_strip(month, cause.conflict, explanation)
    strip: Strip | None = total
    is_load = explanation.rotations and explanation.pattern not in (Pattern.FLOOR, Pattern.SURPLUS)
    if is_load and not total:
        trips, code = explanation.rotations, explanation.qualification
        strip = load_strip(month, trips, code, period, explanation.is_broad)
    axis = _axis(paper, month, sections)
    axis.show(*conflict_frame(month, explanation, total.window if total else None))
    figure = _painted(TimelinePainter(paper, axis, period, strip), paper, sections)
    key = "Solid bars and ◆ mark the conflict's rules; a thin tail is rest."
    if explanation.is_broad:
        is_marked = any(section.key in ("key", "levers") for section in sections)
        key = "Solid bars and ◆ mark what a change could start from. " * is_marked
        key += "A thin tail is rest."
    if isinstance(strip, LoadStrip) and strip.tight_days:
        key += " Dashed lines bound the tightest days."
    caption = f"Times in {month.timezone}. {key}{_now_key(month, axis)}"
    has_duties = any(bar.duties for part in sections for lane in part.lanes for bar in lane.bars)
    if has_duties and axis.scale * DAY >= PIXELS_A_DAY:
        caption += " Legs are underlined, deadheads with dashes, and layovers are paler."
    if total:
        caption += f" Below, {total.title}: {total.caption}."
    if period:
        caption += f" Critical period: {month.calendar.span_text(*period)}."
    return figure, caption


def _now_key(month: Month, axis: Axis) -> str:
    if axis.now is None or axis.now < axis.first:
        return ""
    now = month.calendar.instant_text(axis.now)
    return f" Now is {now}: the past is shaded, and what has begun is grey."


def _axis(paper: Paper, month: Month, sections: Sequence[Section]) -> Axis:
    axis = Axis.of(month)
    axis.left = min(gutter_width(paper, sections), PIXELS // 4)
    axis.width = PIXELS - axis.left
    return axis


def _painted(painter: TimelinePainter, paper: Paper, sections: Sequence[Section]) -> Figure:
    ruler, row, below = heights(paper)
    rows = list(_stacked(sections, ruler, row))
    height = rows[-1][1].y + rows[-1][1].height + 2 + (below if painter.strip else 0)
    return paper.painted(height, lambda: painter.paint(rows, height))


def open_time_pictures(outcome: Outcome, image_format: str) -> Iterator[Picture]:
    """Draw a roster's unfilled seats, if it has any."""
    month, paper = _with_drawable_names(outcome.month), Paper()
    sections = [open_time_section(month, outcome.roster, Scope())]
    if sections[0].lanes:
        axis = _axis(paper, month, sections)
        axis.show(axis.home[0], axis.home[1] - axis.home[0])
        figure = _painted(TimelinePainter(paper, axis, None, None), paper, sections)
        caption = "Each bar is a seat that nobody flies, left in open time; a thin tail is rest."
        caption += _now_key(month, axis)
        yield _picture("Open time", (figure, caption), image_format)


def _picture(title: str, drawing: _Drawing, image_format: str) -> Picture:
    figure, caption = drawing
    width, height = figure.get_size_inches()
    return Picture(title, caption, figure_image(figure, image_format), width, height)


def sections_on_paper(cause: Cause) -> list[Section]:
    """Take the window's rows for "Only this conflict", with fewer people."""
    scope = Scope(only_conflict=True)
    sections = month_sections(cause.month, scope, cause.conflict, cause.explanation)
    sections = [_with_few_people(s) if s.key in ("involved", "levers") else s for s in sections]
    return [section for section in sections if section.lanes]


def _with_few_people(section: Section) -> Section:
    """Keep those whom a rule names or, if they are many, the first few whose absence counts."""
    lanes = [lane for lane in section.lanes if lane.flagged]
    if len(lanes) > _MOST_PEOPLE:
        away = [n for n in lanes if any(bar.mark is Mark.ACTIVITY_AT_FAULT for bar in n.bars)]
        lanes = away[:_MOST_PEOPLE]
    part = f", {len(lanes)} shown" if len(lanes) < len(section.lanes) else ""
    return Section(section.key, section.title + part, lanes)


def _stacked(
    sections: Sequence[Section], y: float, row: int
) -> Iterator[tuple[Lane | Section, Box]]:
    for section in sections:
        yield section, Box(0, y, PIXELS, row)
        count, y = len(section.lanes), y + row
        height = row if count <= _MOST_ROWS else row * _ROWS_WHEN_THINNED / count
        yield from (
            (n, Box(0, y + i * height, PIXELS, height)) for i, n in enumerate(section.lanes)
        )
        y += count * height


def conflict_pictures(cause: Cause, image_format: str, control: Control) -> Iterator[Picture]:
    """Draw those of the pictures that have something to show, until time runs out."""
    cause = replace(cause, month=_with_drawable_names(cause.month))
    pictures = ("Totals", _sums), ("Timeline", _timeline), ("Graph", _graph), ("Credits", _credit)
    for title, draw in pictures:
        if not control.expired and (drawing := draw(cause)):
            yield _picture(f"{title} of conflict {cause.number}", drawing, image_format)


def _with_drawable_names(month: Month) -> Month:
    """Let an id stand for a name that would come out as empty boxes."""

    def legible(record: _Named) -> _Named:
        return record if is_drawable(record.name) else replace(record, name="")

    crew, rotations = tuple(map(legible, month.crew)), tuple(map(legible, month.rotations))
    same = crew == month.crew and rotations == month.rotations
    return month if same else replace(month, crew=crew, rotations=rotations)


def figure_image(figure: Figure, image_format: str) -> bytes:
    """Return a figure as the bytes of an image file."""
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        if image_format == "png":
            quickly = {"compress_level": 1}  # The PDF compresses it again.
            figure.savefig(content, format="png", dpi=_DOTS_PER_INCH, pil_kwargs=quickly)
        else:
            figure.savefig(content, format="svg", metadata={"Date": None, "Creator": None})
    return content.getvalue()


def _sums(cause: Cause) -> _Drawing | None:
    if (sums := cause.explanation.sums) is None:
        return None
    paper = Paper()
    figure = paper.painted(sums_height(paper, sums), lambda: paint_sums(paper, sums, PIXELS))
    return figure, "What is needed, against what there is."


def _timeline(cause: Cause) -> _Drawing | None:
    return timeline_figure(
        replace(cause, conflict=whole_conflict(cause.conflict, cause.explanation))
    )


def _graph(cause: Cause) -> _Drawing | None:
    if cause.explanation.is_broad and cause.explanation.sums:
        return None
    layout = lay_out(conflict_graph(cause.month, cause.conflict, cause.explanation))
    if not layout.boxes:
        return None
    across = max(
        PIXELS, layout.width + 2 * _GRAPH_MARGIN, layout.height * INCHES / _MOST_GRAPH_INCHES
    )
    paper = Paper(across)
    height = layout.height + 3 * _GRAPH_MARGIN + legend(paper, layout, across)[1]

    def paint() -> None:
        with paper.placed(((across - layout.width) / 2, _GRAPH_MARGIN), 1, 1):
            paint_graph(paper, layout)
        paint_legend(paper, layout, across, height)

    caption = "Read from the left: what must be flown, who could fly it, and what binds them."
    return paper.painted(height, paint), caption


def _credit(cause: Cause) -> _Drawing | None:
    rows = credit_rows(cause.month.ahead, cause.conflict)
    if not rows or (cause.explanation.sums and not rows[0].offending):
        return None
    at_stake = rows[0].offending
    alike = len({(row.minimum, row.maximum, row.forced) for row in rows}) == 1
    many = _MOST_CREDIT_ROWS if at_stake and not alike else _FEW_CREDIT_ROWS
    shown = rows if len(rows) <= many + 1 else rows[:many]
    paper, chart = Paper(), CreditChart(cause.month, shown)
    height = sum(chart.margins(paper)) + _CREDIT_ROW * len(shown)
    caption = "Each person's limits, against what they must and can fly."
    if len(shown) < len(rows):
        caption += f" Showing {len(shown)} of {len(rows):,} people."
    if not at_stake:
        caption += " No credit limit is part of this conflict."
    return paper.painted(height, lambda: chart.paint(paper, PIXELS, _CREDIT_ROW)), caption
