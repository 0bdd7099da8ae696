"""Folding the boxes of a large conflict that play the same part, until each column can be read."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

import networkx as nx

from crewiis.charts.nodes import Node, NodeKind, group_node
from crewiis.month.month import Month

MOST_IN_A_COLUMN = 12
_MOST_NEIGHBOURS = 5
_MOST_DATE_RANGES = 6
# Each column is grouped by its edges to those before it, which are settled by then.
_COLUMN_ORDER = (NodeKind.NEED, NodeKind.ROTATION, NodeKind.PERSON, NodeKind.LIMIT)


def grouped(month: Month, graph: nx.Graph, ungrouped: Collection[str]) -> nx.Graph:
    """Return the graph with long columns folded. Nodes with a key in `ungrouped` stay alone."""
    for kind in (*_COLUMN_ORDER, NodeKind.OVERLAP):
        column = [n for n in graph if n.kind.column == kind.column and n.keys[0] not in ungrouped]
        boxes: dict[Node, Node] = {}
        for neighbour, most in ((False, MOST_IN_A_COLUMN), (True, _MOST_NEIGHBOURS)):
            nodes = [node for node in column if node.neighbour is neighbour]
            if len(nodes) > most or _follows_groups(graph, kind, nodes):
                for part in _partition(month, graph, nodes, most):
                    boxes |= dict.fromkeys(part, group_node(month, part))
        graph = nx.relabel_nodes(graph, boxes) if boxes else graph
    return graph


def _follows_groups(graph: nx.Graph, kind: NodeKind, nodes: Sequence[Node]) -> bool:
    """Tell whether these are the overlaps of grouped rotations, which mean little one by one."""
    touched = (other for node in nodes for other in graph[node])
    return kind is NodeKind.OVERLAP and len(nodes) > 3 and any(n.is_group for n in touched)


def _partition(month: Month, graph: nx.Graph, nodes: list[Node], most: int) -> list[list[Node]]:
    alike: dict[Hashable, list[Node]] = defaultdict(list)
    for node in nodes:
        alike[_part_played(graph, node)].append(node)
    parts = sorted(alike.values(), key=len, reverse=True)
    if nodes[0].kind is NodeKind.OVERLAP:
        most = min(most, _MOST_DATE_RANGES)
    if len(parts) > most:
        leftovers: dict[NodeKind, list[Node]] = defaultdict(list)
        for part in parts[most - 2 :]:
            leftovers[part[0].kind] += part
        return [*parts[: most - 2], *leftovers.values()]
    if nodes[0].kind is NodeKind.ROTATION and not nodes[0].neighbour:
        pieces = min(_MOST_DATE_RANGES, most // len(parts))
        return [piece for part in parts for piece in _by_date(month, part, pieces)]
    return parts


def _part_played(graph: nx.Graph, node: Node) -> Hashable:
    others: list[Node] = list(graph[node])
    needs = frozenset(other.keys for other in others if other.kind is NodeKind.NEED)
    match node.kind:
        case NodeKind.NEED:
            return node.title
        case NodeKind.ROTATION:
            return needs
        case NodeKind.PERSON:
            return needs, frozenset(_sort_of(other) for other in others if other.kind.column == 4)
        case NodeKind.OVERLAP:
            return min(other.keys[0] for other in others)
    return _sort_of(node), frozenset(other.keys[0] for other in others)


def _sort_of(limit: Node) -> str:
    """Name the kind of rule that a limit or an activity is."""
    return limit.keys[0].partition(":")[0]


def _by_date(month: Month, rotations: list[Node], pieces: int) -> list[list[Node]]:
    ordered = sorted(rotations, key=lambda node: month.rotation_by_id[node.members[0]].start)
    size = -(-len(ordered) // pieces)
    return [ordered[first : first + size] for first in range(0, len(ordered), size)]
