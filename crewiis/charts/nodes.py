"""The boxes of a conflict graph, and the words on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from crewiis.charts.surface import Palette
from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.rules import Rule, Unit
from crewiis.month.words import counted, hmm, listed


class NodeKind(StrEnum):
    """What a box stands for. The value is its name in a legend."""

    OVERLAP = "Overlap"
    ROTATION = "Rotation"
    NEED = "Qualification or seat"
    PERSON = "Person"
    LIMIT = "Limit"
    ACTIVITY = "Activity"

    @property
    def column(self) -> int:
        """Where such boxes stand, from the left. Edges join neighbouring columns only."""
        return min(list(NodeKind).index(self), 4)

    def colour(self, palette: Palette) -> str:
        """Return the colour of such a box's outline."""
        colours = (
            palette.muted,
            palette.accent,
            palette.good,
            palette.ink,
            palette.warning,
            palette.activity,
        )
        return colours[list(NodeKind).index(self)]


@dataclass(frozen=True)
class Node:
    """One thing, or a group of things that play the same part.

    `keys` name what was grouped, one key each. `members` are the ids of its rotations, its people
    (for a limit too) or its activities. `rules` are the conflict's rules that it carries, and a
    `neighbour` is no part of the conflict.
    """

    kind: NodeKind
    keys: tuple[str, ...]
    title: str
    detail: str
    members: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    neighbour: bool = False

    @property
    def is_group(self) -> bool:
        """Whether it stands for several things."""
        return len(self.keys) > 1


def rotation_node(month: Month, rotation: Rotation, rules: Sequence[str], neighbour: bool) -> Node:
    """Make the box of one rotation."""
    title = f"{rotation.id} {rotation.name}".strip()
    detail = f"{month.calendar.dates_text(rotation)} · {hmm(rotation.credit)}"
    keys = (f"rotation:{rotation.id}",)
    return Node(NodeKind.ROTATION, keys, title, detail, (rotation.id,), tuple(rules), neighbour)


def person_node(person: Person, neighbour: bool) -> Node:
    """Make the box of one person."""
    facts = (person.id if person.name else person.base, " ".join(person.qualifications))
    detail = " · ".join(filter(None, facts))
    keys = (f"person:{person.id}",)
    return Node(
        NodeKind.PERSON, keys, person.name or person.id, detail, (person.id,), (), neighbour
    )


def limit_node(month: Month, rule: Rule, neighbour: bool) -> Node:
    """Make the box of a rule that holds one person back."""
    record, rules = rule.records[0], () if neighbour else (rule.id,)
    kind = NodeKind.ACTIVITY if isinstance(record, Activity) else NodeKind.LIMIT
    return Node(kind, (rule.id,), *rule.caption(month.calendar), (record.id,), rules, neighbour)


def group_node(month: Month, nodes: Sequence[Node]) -> Node:
    """Make one box of several of a kind."""
    first = nodes[0]
    if len(nodes) == 1:
        return first
    keys = tuple(key for node in nodes for key in node.keys)
    members = tuple(dict.fromkeys(member for node in nodes for member in node.members))
    rules = tuple(dict.fromkeys(rule for node in nodes for rule in node.rules))
    title, detail = _group_words(month, nodes, members)
    return Node(first.kind, keys, title, detail, members, rules, first.neighbour)


def _group_words(month: Month, nodes: Sequence[Node], members: Sequence[str]) -> tuple[str, str]:
    count = len(nodes)
    match nodes[0].kind:
        case NodeKind.ROTATION:
            rotations = [month.rotation_by_id[member] for member in members]
            # The credit that the conflict asks for, so that the groups add up to its total.
            heads = (max((month.rules[r].limit for r in n.rules), default=0) for n in nodes)
            asked = sum(r.credit * seats for r, seats in zip(rotations, heads, strict=True))
            credit = f" · {hmm(asked)}" if asked else ""
            return counted(count, "rotation"), f"{month.calendar.dates_text(*rotations)}{credit}"
        case NodeKind.PERSON:
            bases = {month.person_by_id[member].base for member in members}
            return counted(count, "person", "people"), listed(sorted(bases - {""}), 2)
        case NodeKind.ACTIVITY:
            ids = set(members)
            activities = [activity for activity in month.activities if activity.id in ids]
            kinds = {activity.kind for activity in activities}
            alike = len(kinds) == 1 and activities[0].kind
            title = f"{count:,} × {alike}" if alike else counted(count, "activity", "activities")
            return title, month.calendar.dates_text(*activities)
        case NodeKind.LIMIT:
            return _limit_words([month.rules[node.keys[0]] for node in nodes])
        case NodeKind.OVERLAP:
            return counted(count, "overlap"), counted(len(members), "rotation")
    titles = list(dict.fromkeys(node.title for node in nodes))
    return listed(titles, 2), counted(count, "need")


def _limit_words(rules: Sequence[Rule]) -> tuple[str, str]:
    if len({rule.kind for rule in rules}) > 1:
        return counted(len(rules), "limit"), "of several kinds"
    title = f"{len(rules):,} {rules[0].plural}"
    total = f"{hmm(sum(rule.limit for rule in rules))} in all"
    return title, total if rules[0].unit is Unit.MINUTES else ""
