"""Spans of time: which of them overlap, and the most that fit on one line."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")

Span = tuple[int, int]
"""A half-open stretch of time, in minutes since 1970."""


def overlap(first: Span, second: Span) -> bool:
    """Tell whether two spans share an instant."""
    return first[0] < second[1] and second[0] < first[1]


def common_span(spans: Sequence[Span]) -> Span | None:
    """Return the time that all the spans share, if there is any."""
    if not spans:
        return None
    start, end = max(span[0] for span in spans), min(span[1] for span in spans)
    return (start, end) if start < end else None


def stacks(items: Iterable[_Item], span_of: Callable[[_Item], Span]) -> Iterator[list[_Item]]:
    """Yield the largest sets that share an instant, of items that come in order of start."""
    under_way: list[_Item] = []
    first_end = 0
    for item in items:
        start, end = span_of(item)
        if under_way and first_end <= start:
            yield under_way
            under_way = [other for other in under_way if span_of(other)[1] > start]
            first_end = min([span_of(other)[1] for other in under_way], default=end)
        if not under_way or end < first_end:
            first_end = end
        under_way.append(item)
    if under_way:
        yield under_way


def heaviest_line(weighted: Iterable[tuple[Span, int]]) -> int:
    """Find the most that spans weigh with no two overlapping: weighted interval scheduling."""
    ends: list[int] = []
    best = [0]
    for (start, end), weight in sorted(weighted, key=lambda pair: pair[0][1]):
        best.append(max(best[-1], best[bisect_right(ends, start)] + weight))
        ends.append(end)
    return best[-1]
