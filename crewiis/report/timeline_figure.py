"""A conflict's timeline on paper: rotations, the people's activities, and demand against supply."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from math import ceil
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from crewiis.charts.palette import LIGHT
from crewiis.explain.explanation import Explanation, Load
from crewiis.explain.figures import load_profile
from crewiis.month.calendar import day_text, local_time
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation, Span, epoch_minutes, overlap
from crewiis.month.words import counted
from crewiis.report.lettering import FONT_SIZE, LEGEND_HEIGHT, PLAIN, add_legend, elided, text_width
from crewiis.rostering.results import Conflict

_MOST_ROWS = 20
_MOST_PEOPLE = 8
_ROW = 0.17
_LOAD = 0.75
_RULER = 0.22
_LABELS = 1.65
_RIGHT = 0.22
_DAY = 24 * 60
_STYLES: dict[str, dict[str, Any]] = {
    "Rotation": {"facecolor": LIGHT.accent, "edgecolor": "none"},
    "Rest": {"facecolor": LIGHT.tint(LIGHT.accent, 0.28), "edgecolor": "none"},
    "Activity": {"facecolor": LIGHT.tint(LIGHT.activity, 0.22), "edgecolor": LIGHT.activity},
}
_CRITICAL: dict[str, Any] = {
    "facecolor": f"{LIGHT.conflict}30",
    "edgecolor": LIGHT.conflict,
    "linestyle": "--",
}


class _Bar(NamedTuple):
    style: str
    span: Span
    top: float
    height: float = 1.0
    text: str = ""


class _Rows:
    """Bars and labels, stacked from the top. One unit is one labelled row."""

    def __init__(self) -> None:
        self.bars: list[_Bar] = []
        self.labels: dict[float, str] = {}
        self.depth = 0.0

    def add_rotations(self, rotations: Sequence[Rotation]) -> None:
        """Give each rotation a row or, if there are many, pack them into thin lanes."""
        packed = len(rotations) > _MOST_ROWS
        lanes = list(_lanes(rotations) if packed else range(len(rotations)))
        count = max(lanes, default=-1) + 1
        height = min(0.6, 10 / count) if packed else 1.0
        for rotation, lane in zip(rotations, lanes, strict=True):
            (start, free), end = rotation.span, epoch_minutes(rotation.end)
            needs = " ".join(code for code, needed in rotation.requires.items() if needed)
            top = lane * height
            self.bars.append(_Bar("Rotation", (start, end), top, height, "" if packed else needs))
            if rotation.rest:
                self.bars.append(_Bar("Rest", (end, free), top, height))
            if not packed:
                self.labels[lane + 0.5] = rotation.label
        self.depth = count * height
        if packed:
            self.labels[self.depth / 2] = counted(len(rotations), "rotation")

    def add_person(self, label: str, activities: Sequence[Activity]) -> None:
        """Give a person's activities a row."""
        self.bars += [_Bar("Activity", a.span, self.depth, text=a.kind) for a in activities]
        self.labels[self.depth + 0.5] = label
        self.depth += 1


def _lanes(rotations: Sequence[Rotation]) -> Iterator[int]:
    free_from: list[int] = []
    for start, end in (rotation.span for rotation in rotations):
        lane = next((i for i, free in enumerate(free_from) if free <= start), len(free_from))
        free_from[lane : lane + 1] = [end]
        yield lane


def timeline_figure(
    month: Month, conflict: Conflict, explanation: Explanation, width: float
) -> tuple[Figure, str] | None:
    """Draw the timeline, `width` inches wide, and caption it; None if nothing in it has a time."""
    rotations = sorted(map(month.rotation_by_id.__getitem__, explanation.rotations), key=_span)
    named = set(explanation.activities)
    activities = [activity for activity in month.activities if activity.id in named]
    spans = [rotation.span for rotation in rotations] or [a.span for a in activities]
    if not spans:
        return None
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    margin = max(60, (last - first) // 40)
    window = first - margin, last + margin
    rows = _Rows()
    rows.add_rotations(rotations)
    away = list(dict.fromkeys(a.crew for a in activities if overlap(a.span, window)))
    rows.depth += 0.4 * bool(away and rotations)
    for person in away[:_MOST_PEOPLE]:
        own = [activity for activity in activities if activity.crew == person]
        rows.add_person(month.person_by_id[person].label, own)
    demanded = any(rule.startswith(("cover:", "qual:", "overlap:")) for rule in conflict.rules)
    ids = explanation.rotations if demanded else ()
    loads = load_profile(month, ids, explanation.qualification) if ids else []
    figure = _compose(month, rows, loads, window, explanation.critical_period, width)
    caption = f"Times in {month.timezone}."
    if explanation.critical_period:
        caption += f" Critical period: {month.calendar.span_text(*explanation.critical_period)}."
    if len(away) > _MOST_PEOPLE:
        caption += f" Showing {_MOST_PEOPLE} of the {len(away):,} people who are away."
    return figure, caption


def _span(rotation: Rotation) -> Span:
    return rotation.span


def _compose(
    month: Month,
    rows: _Rows,
    loads: Sequence[Load],
    window: Span,
    critical: Span | None,
    width: float,
) -> Figure:
    below = _RULER + (_LOAD + 0.1 if loads else 0)
    tall = (rows.depth + 0.4) * _ROW
    height = below + tall + LEGEND_HEIGHT
    figure = Figure(figsize=(width, height))
    across = width - _LABELS - _RIGHT

    def panel(bottom: float, inches: float) -> Axes:
        ax = figure.add_axes((_LABELS / width, bottom / height, across / width, inches / height))
        _rule_days(ax, month, window, labelled=bottom == _RULER)
        if critical:
            ax.axvspan(*critical, linewidth=0.8, zorder=4, **_CRITICAL)
        return ax

    legend = _draw_rows(panel(below, tall), rows, window, across * 72)
    if loads:
        legend += _draw_load(panel(_RULER, _LOAD), loads, window)
    if critical:
        legend.append(Patch(label="Critical period", linewidth=0.8, **_CRITICAL))
    add_legend(figure, legend)
    return figure


def _rule_days(ax: Axes, month: Month, window: Span, *, labelled: bool) -> None:
    """Mark midnights in the month's zone, and hours too on a short timeline. Shade weekends."""
    zone = month.calendar.zone
    first, last = (local_time(minute, zone).date() for minute in window)
    days = [first + timedelta(days=n) for n in range((last - first).days + 1)]
    step = ceil(len(days) / 9)
    hours = range(0, 24, 3 if window[1] - window[0] < _DAY else 6 if len(days) < 4 else 24)
    ticks = {
        epoch_minutes(datetime.combine(day, time(hour), zone)): f"{hour:02}:00"
        if hour
        else day_text(day)
        for day in days[::step]
        for hour in hours
    }
    ticks = {minute: text for minute, text in ticks.items() if window[0] <= minute <= window[1]}
    if labelled:
        ax.set_xticks(list(ticks), list(ticks.values()))
    else:
        ax.set_xticks([])
    edges: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "zorder": 0}
    ax.vlines(list(ticks), 0, 1, LIGHT.line, linewidth=0.5, **edges)
    midnights = [epoch_minutes(datetime.combine(d, time(), zone)) for d in days if d.weekday() > 4]
    weekends = [_corners((minute, minute + _DAY), 0, 1) for minute in midnights]
    ax.add_collection(PolyCollection(weekends, fc=LIGHT.panel, **edges | {"zorder": -1}), False)
    ax.set_xlim(*window)
    ax.tick_params(length=0, labelsize=FONT_SIZE, labelcolor=LIGHT.muted)
    for spine in ax.spines.values():
        spine.set(color=LIGHT.line, linewidth=0.5)


def _corners(span: Span, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(span[0], top), (span[1], top), (span[1], bottom), (span[0], bottom)]


def _draw_rows(ax: Axes, rows: _Rows, window: Span, points: float) -> list[Artist]:
    legend: list[Artist] = []
    for name, style in _STYLES.items():
        bars = [bar for bar in rows.bars if bar.style == name]
        if bars:
            shapes = [
                _corners(b.span, b.top + 0.12 * b.height, b.top + 0.88 * b.height) for b in bars
            ]
            ax.add_collection(PolyCollection(shapes, linewidth=0.6, **style), False)
            legend.append(Patch(label=name, linewidth=0.6, **style))
    size = FONT_SIZE - 1
    for bar in rows.bars:
        start, end = max(bar.span[0], window[0]), min(bar.span[1], window[1])
        room = (end - start) / (window[1] - window[0]) * points - 4
        if bar.text and text_width(bar.text[:4], size) <= room:
            colour = LIGHT.background if bar.style == "Rotation" else LIGHT.ink
            text, place = elided(bar.text, room, size), ((start + end) / 2, bar.top + 0.54)
            ax.text(
                *place, text, size=size, color=colour, ha="center", va="center", zorder=5, **PLAIN
            )
    ax.set_ylim(rows.depth + 0.2, -0.2)
    ax.set_yticks([])
    for level, label in rows.labels.items():
        text, beside = elided(label, _LABELS * 72 - 8), ax.get_yaxis_transform()
        place: dict[str, Any] = {"transform": beside, "ha": "right", "va": "center"}
        ax.text(-0.012, level, text, size=FONT_SIZE, color=LIGHT.ink, **place, **PLAIN)
    return legend


def _draw_load(ax: Axes, loads: Sequence[Load], window: Span) -> list[Artist]:
    steps = [*loads, Load(max(window[1], loads[-1].minute), loads[-1].demand, loads[-1].supply)]
    minutes = [load.minute for load in steps]
    demand, supply = [load.demand for load in steps], [load.supply for load in steps]
    met = list(map(min, demand, supply))
    colour = LIGHT.tint(LIGHT.muted, 0.4)
    ax.fill_between(minutes, demand, step="post", color=colour, linewidth=0)
    ax.step(minutes, supply, where="post", color=LIGHT.good, linewidth=1.2, zorder=5)
    legend: list[Artist] = [
        Patch(color=colour, label="People needed"),
        Line2D([], [], color=LIGHT.good, linewidth=1.2, label="People free"),
    ]
    if met != demand:
        ax.fill_between(minutes, demand, met, step="post", color=LIGHT.conflict, linewidth=0)
        legend.append(Patch(color=LIGHT.conflict, label="Short"))
    ax.set_ylim(0, max(*demand, *supply, 1) * 1.15)
    ax.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    ax.set_ylabel("People", rotation=0, ha="right", va="center", size=FONT_SIZE, color=LIGHT.ink)
    return legend
