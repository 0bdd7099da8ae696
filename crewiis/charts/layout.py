"""Where a conflict graph's boxes and edges go, in pixels from the top left.

Columns are ordered by the barycentre rule of Sugiyama, Tagawa and Toda (1981). The sizes suit a
title of 12 pixels above a detail of 11.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import networkx as nx

from crewiis.charts.nodes import Node, NodeKind

BOX_HEIGHT = 36
_ROW = BOX_HEIGHT + 8
_GAP = 36
_WIDTHS = (100, 148, 108, 136, 132)

Point = tuple[float, float]


class Box(NamedTuple):
    """A node's rectangle."""

    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Layout:
    """Boxes that don't touch each other, within `width` by `height`."""

    boxes: Mapping[Node, Box]
    width: float
    height: float

    def curve(self, first: Node, second: Node) -> tuple[Point, Point, Point, Point]:
        """Return an edge as a cubic Bézier curve: its start, two control points and its end."""
        left, right = sorted((self.boxes[first], self.boxes[second]))
        start = left.x + left.width, left.y + left.height / 2
        end = right.x, right.y + right.height / 2
        middle = (start[0] + end[0]) / 2
        return start, (middle, start[1]), (middle, end[1]), end


def lay_out(graph: nx.Graph) -> Layout:
    """Place a graph from `conflict_graph`, each box as level as can be with those it joins."""
    columns = [[node for node in graph if node.kind.column == index] for index in range(5)]
    overlaps, rotations, needs, people, limits = columns
    rotations.sort(key=lambda node: node.neighbour)
    level = _spread({node: float(row * _ROW) for row, node in enumerate(rotations)})
    middle = fmean(level.values()) if level else 0.0
    for nodes, beside in (
        (overlaps, NodeKind.ROTATION),
        (needs, NodeKind.ROTATION),
        (people, NodeKind.NEED),
        (limits, NodeKind.PERSON),
        (people, NodeKind.LIMIT),
    ):
        level |= _spread({n: _barycentre(graph, n, beside, level, middle) for n in nodes})
    return _boxed(columns, level)


def _barycentre(
    graph: nx.Graph, node: Node, beside: NodeKind, level: Mapping[Node, float], middle: float
) -> float:
    joined = [level[other] for other in graph[node] if other.kind.column == beside.column]
    return fmean(joined) if joined else level.get(node, middle)


def _spread(wanted: Mapping[Node, float]) -> dict[Node, float]:
    """Move boxes apart as little as possible, by pooling adjacent violators."""
    nodes = sorted(wanted, key=lambda node: (wanted[node], node.neighbour))
    pools: list[tuple[float, int]] = []
    for row, node in enumerate(nodes):
        total, count = wanted[node] - row * _ROW, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total, count = total + earlier_total, count + earlier_count
        pools.append((total, count))
    offsets = [total / count for total, count in pools for _ in range(count)]
    return {node: offsets[row] + row * _ROW for row, node in enumerate(nodes)}


def _boxed(columns: Sequence[Sequence[Node]], level: Mapping[Node, float]) -> Layout:
    top = min(level.values(), default=0.0)
    boxes: dict[Node, Box] = {}
    x = 0
    for nodes, width in zip(columns, _WIDTHS, strict=True):
        for node in sorted(nodes, key=level.__getitem__):
            boxes[node] = Box(x, level[node] - top, width, BOX_HEIGHT)
        x += width + _GAP if nodes else 0
    bottom = max(level.values(), default=0.0)
    return Layout(boxes, max(x - _GAP, 1), bottom - top + BOX_HEIGHT)
