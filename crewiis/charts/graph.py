"""A conflict as a graph that reads from left to right.

Overlaps join rotations; rotations need qualifications or seats filled; people can meet those
needs; limits and activities hold the people back.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from crewiis.charts.nodes import Node, NodeKind, group_node, limit_node, person_node, rotation_node
from crewiis.explain.explain import whole_conflict
from crewiis.explain.explanation import PLAIN_SUMS, Explanation
from crewiis.explain.figures import rotations_on_offer
from crewiis.month.calendar import day_text, local_time
from crewiis.month.intervals import overlap, stacks
from crewiis.month.month import Month
from crewiis.month.outlook import is_ahead
from crewiis.month.records import Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.rules import PersonRule, RotationRule
from crewiis.month.words import counted, holder_noun, qualification_name

_MOST_EXACT_NEEDS = 10
MOST_IN_A_COLUMN = 12
_MOST_NEIGHBOURS = 5
_MOST_DATE_RANGES = 6
# Each column is grouped by its edges to those before it, which are settled by then.
_COLUMN_ORDER = (NodeKind.NEED, NodeKind.ROTATION, NodeKind.PERSON, NodeKind.LIMIT)


def conflict_graph(
    month: Month,
    conflict: Conflict,
    explanation: Explanation,
    *,
    around: Collection[str] = (),
    ungrouped: Collection[str] = (),
) -> nx.Graph:
    """Build a graph whose nodes are `Node`s, grouped where a column would be too long to read.

    `around` holds the keys of nodes whose neighbours outside the conflict are wanted too, and
    `ungrouped` those of nodes that keep a box of their own.
    """
    month = month.ahead
    builder = _Builder(month, whole_conflict(conflict, explanation), explanation)
    builder.add_needs()
    if explanation.pattern not in PLAIN_SUMS:
        builder.add_overlaps()
    builder.add_limits()
    for node in [node for node in builder.graph if node.keys[0] in around]:
        builder.add_neighbours(node)
    return grouped(month, builder.graph, ungrouped)


class _Need(NamedTuple):
    """What some rotations ask for. With no qualification, anyone eligible will do."""

    title: str
    qualification: str = ""
    people: frozenset[str] = frozenset()


class _Builder:
    """Makes the graph with one box a thing."""

    def __init__(self, month: Month, conflict: Conflict, explanation: Explanation) -> None:
        self.graph = nx.Graph()
        self._month = month
        self._critical_period = explanation.critical_period
        self._rules = [month.rules[rule] for rule in conflict.rules if rule in month.rules]
        self._demands: dict[str, list[RotationRule]] = defaultdict(list)
        for rule in self._rules:
            if isinstance(rule, RotationRule):
                self._demands[rule.rotation.id].append(rule)
        ids = dict.fromkeys((*explanation.rotations, *self._demands))
        ids = ids or dict.fromkeys(trip.id for trip, _ in rotations_on_offer(month, conflict))
        self._rotations = sorted(map(month.rotation_by_id.__getitem__, ids), key=lambda r: r.span)
        self._crew = frozenset(explanation.crew)
        self._qualifications: dict[Node, str] = {}
        self._rotation_nodes: dict[str, Node] = {}
        for rotation in self._rotations:
            rules = [rule.id for rule in self._demands[rotation.id]]
            self._rotation_nodes[rotation.id] = rotation_node(month, rotation, rules, False)
        self.graph.add_nodes_from(self._rotation_nodes.values())
        self.graph.add_nodes_from(map(self._person, explanation.crew))

    def _person(self, person_id: str) -> Node:
        return person_node(self._month.person_by_id[person_id], person_id not in self._crew)

    def _rotation(self, rotation: Rotation) -> Node:
        known = self._rotation_nodes.get(rotation.id)
        return known or rotation_node(self._month, rotation, (), True)

    def add_needs(self) -> None:
        """Join rotations to the people who could fly them, through what they need."""
        askers: dict[_Need, list[Rotation]] = defaultdict(list)
        for rotation in self._rotations:
            for need in self._needs_of(rotation):
                askers[need].append(rotation)
        if len(askers) > _MOST_EXACT_NEEDS:
            askers = _merged_by_title(askers)
        for number, (need, rotations) in enumerate(askers.items()):
            noun = holder_noun(need.qualification) if need.qualification else "candidate"
            ids = tuple(rotation.id for rotation in rotations)
            detail = counted(len(need.people), noun) if need.people else f"no {noun}"
            node = Node(NodeKind.NEED, (f"need:{number}",), need.title, detail, ids)
            self._qualifications[node] = need.qualification
            nx.add_star(self.graph, [node, *map(self._rotation, rotations)])
            nx.add_star(self.graph, [node, *map(self._person, sorted(need.people))])

    def _needs_of(self, rotation: Rotation) -> Iterator[_Need]:
        eligible = self._crew.intersection(self._month.eligible(rotation))
        seats = " ".join(filter(None, (rotation.base, rotation.position))) or "Any crew"
        if not self._demands[rotation.id]:
            yield _Need(seats, people=eligible)
        for rule in self._demands[rotation.id]:
            if rule.named:
                yield _Need("Pre-assigned", people=frozenset([rule.named.id]))
            elif rule.qualification:
                able = frozenset(p for p in eligible if rule.counts(self._month.person_by_id[p]))
                yield _Need(qualification_name(rule.qualification), rule.qualification, able)
            else:
                yield _Need(seats, people=eligible)

    def add_overlaps(self) -> None:
        """Give each largest set of rotations that all meet one box, in place of a mesh of edges."""
        cliques = (each for each in stacks(self._rotations, lambda r: r.span) if len(each) > 1)
        for number, clique in enumerate(cliques):
            minute = clique[-1].span[0]
            if self._critical_period and len(clique) == len(self._rotations):
                minute = self._critical_period[0]
            moment = local_time(minute, self._month.calendar.zone)
            when, ids = f"{day_text(moment)} {moment:%H:%M}", tuple(r.id for r in clique)
            keys = (f"overlap:{number}",)
            node = Node(NodeKind.OVERLAP, keys, f"{len(clique):,} overlap", when, ids)
            nx.add_star(self.graph, [node, *map(self._rotation, clique)])

    def add_limits(self) -> None:
        """Hang each of the conflict's rules about one person on that person."""
        for rule in self._rules:
            if isinstance(rule, PersonRule):
                limit = limit_node(self._month, rule, False)
                self.graph.add_edge(self._person(rule.person.id), limit)

    def add_neighbours(self, node: Node) -> None:
        """Add what touches a node from outside the conflict."""
        if node.kind is NodeKind.ROTATION:
            self._add_rivals(self._month.rotation_by_id[node.members[0]])
        elif node.kind is NodeKind.PERSON:
            self._add_other_limits(node)
        elif self._qualifications.get(node):
            code = self._qualifications[node]
            holders = [p.id for p in self._month.crew if code in p.qualifications]
            askers = [r for r in self._month.rotations if r.requires.get(code)]
            others = (*map(self._person, holders), *map(self._rotation, askers))
            nx.add_star(self.graph, [node, *(other for other in others if other.neighbour)])

    def _add_rivals(self, rotation: Rotation) -> None:
        """Add the rotations that want the same people at the same time, and its other crew."""
        eligible = self._month.eligible(rotation)
        people = set(eligible)
        rivals = [
            other
            for other in self._month.rotations
            if other.id not in self._rotation_nodes
            and overlap(other.span, rotation.span)
            and not people.isdisjoint(self._month.eligible(other))
        ]
        spare = [person for person in eligible if person not in self._crew]
        for kind, title, others in (
            (NodeKind.OVERLAP, "Also overlap", [*map(self._rotation, rivals)]),
            (NodeKind.NEED, "Also eligible", [*map(self._person, spare)]),
        ):
            if others:
                keys = (f"{title}:{rotation.id}",)
                hub = Node(kind, keys, title, rotation.id, (rotation.id,), neighbour=True)
                nx.add_star(self.graph, [hub, self._rotation(rotation), *others])

    def _add_other_limits(self, node: Node) -> None:
        shown = {rule.id for rule in self._rules}
        for rule in self._month.rules.about(self._month.person_by_id[node.members[0]]):
            if (
                isinstance(rule, PersonRule)
                and rule.id not in shown
                and is_ahead(self._month, rule)
            ):
                self.graph.add_edge(node, limit_node(self._month, rule, True))


def _merged_by_title(askers: dict[_Need, list[Rotation]]) -> dict[_Need, list[Rotation]]:
    """Stop telling apart needs that differ only in who is eligible."""
    alike: dict[_Need, list[_Need]] = defaultdict(list)
    for need in askers:
        alike[_Need(need.title, need.qualification)].append(need)
    return {
        common._replace(people=frozenset().union(*(need.people for need in needs))): [
            rotation for need in needs for rotation in askers[need]
        ]
        for common, needs in alike.items()
    }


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
    touched = nx.node_boundary(graph, nodes)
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
