"""The filter's findings in words: on a graph, and on a month as a scheduler would say them."""

from collections.abc import Sequence
from dataclasses import dataclass

from crewiis.month.records import Rotation, epoch_minutes
from crewiis.month.rules import BanRule
from crewiis.month.words import counted, listed
from crewiis.somedifferent.bitsets import members
from crewiis.somedifferent.causes import (
    Cause,
    Full,
    Given,
    HallSet,
    NoColouring,
    Refuted,
    Shortage,
    Taken,
)
from crewiis.somedifferent.graph import Colour
from crewiis.somedifferent.pools import BarredAssignment, Pool

_LISTED = 6
_NAMED = 3
_NO_WAY = "no way of sharing out the other rotations would fill all their seats"


@dataclass(frozen=True)
class GraphWords:
    """The names of a graph's vertices and colours, by number."""

    vertices: Sequence[str]
    colours: Sequence[Colour]

    def reason(self, cause: Cause, fixed: int) -> str:
        """Say why colours are removed from a vertex, on which `fixed` may be the one left."""
        match cause:
            case Taken(vertex):
                return f"Its neighbour {self.vertices[vertex]} must take this colour."
            case Full():
                return f"It must take the colour {self._colours(fixed)}."
            case HallSet(vertices, colours):
                sharing = f"{self._vertices(vertices)} must differ and have only the colours"
                return f"{sharing} {self._colours(colours)}, so a neighbour takes this one."
            case Refuted(shortage):
                return f"If it took this colour, {self._shortage(shortage, 'would have')}."
            case _:
                return "An exhaustive search found no colouring that uses it."

    def failure_text(self, failure: Shortage | NoColouring) -> str:
        """Say why there is no colouring."""
        if isinstance(failure, NoColouring):
            return f"An exhaustive search found no colouring of {self._vertices(failure.vertices)}."
        verb = "has" if len(failure.hall_set.vertices) == 1 else "have"
        return f"{self._shortage(failure.hall_set, verb)}."

    def _shortage(self, hall_set: HallSet, verb: str) -> str:
        subject = self._vertices(hall_set.vertices)
        if len(hall_set.vertices) == 1:
            return f"{subject} {verb} no colour left"
        left = f"{counted(hall_set.colours.bit_count(), 'colour')} left between them"
        return f"{subject} must differ and {verb} only {left}"

    def _vertices(self, vertices: Sequence[int]) -> str:
        return listed(self.vertices[vertex] for vertex in vertices)

    def _colours(self, colours: int) -> str:
        return listed(str(self.colours[colour]) for colour in members(colours))


def reason(pool: Pool, vertex: int, colour: int) -> str:
    """Say why a person is removed from a rotation, or forced onto it."""
    if pool.lists.fixed[vertex] >> colour & 1:
        return _why_forced(pool, vertex, colour)
    person, rotation = _label(pool, colour), pool.rotations[vertex]
    match pool.lists.cause(vertex, colour):
        case Given(rule):
            return _absence(pool, rule, rotation)
        case Taken(other):
            assigned = isinstance(pool.lists.cause(other, colour), Given)
            duty = "is pre-assigned to" if assigned else "has to fly"
            clash = _clash(pool.rotations[other], rotation)
            return f"{person} {duty} {_dated(pool, pool.rotations[other])}, {clash}."
        case Full():
            seats = "only seat" if rotation.seats == 1 else "seats"
            verb = "is" if rotation.seats == 1 else "are"
            takers = _people(pool, pool.lists.fixed[vertex])
            return f"The {seats} of {rotation.id} {verb} taken by {takers}."
        case HallSet() as hall_set:
            return f"{person} is needed elsewhere: {_crowding(pool, hall_set)}."
        case Refuted(shortage):
            return f"If {person} flew {rotation.id}, {_crowding(pool, shortage, supposed=True)}."
        case _:
            return f"If {person} flew {rotation.id}, {_NO_WAY}."


def failure_text(pool: Pool, failure: Shortage | NoColouring | BarredAssignment) -> str:
    """Say why the seats can't be filled."""
    if isinstance(failure, BarredAssignment):
        person, rotation = _label(pool, failure.colour), pool.rotations[failure.vertex]
        why = reason(pool, failure.vertex, failure.colour)
        return f"{person} is pre-assigned to {_dated(pool, rotation)} but can't fly it. {why}"
    if isinstance(failure, NoColouring):
        return f"No way of sharing out {_rotations(pool, failure.vertices)} fills all their seats."
    text = _crowding(pool, failure.hall_set)
    if len(failure.hall_set.vertices) > 1:
        text = text[0].upper() + text[1:]
    return " ".join([f"{text}.", *_whereabouts(pool, failure.hall_set)])


def _whereabouts(pool: Pool, shortage: HallSet) -> list[str]:
    """Account for the eligible people who can't help: one by one if they are few."""
    missing: dict[int, int] = {}
    accounted = shortage.colours
    for vertex in shortage.vertices:
        accounted |= pool.lists.fixed[vertex]
    for vertex in shortage.vertices:
        missing |= dict.fromkeys(members(pool.removed(vertex) & ~accounted), vertex)
        accounted |= pool.removed(vertex)
    if len(missing) <= _NAMED:
        return [reason(pool, vertex, colour) for colour, vertex in missing.items()]
    away = sum(isinstance(pool.lists.cause(v, colour), Given) for colour, v in missing.items())
    counts = {"away": away, "needed on other rotations": len(missing) - away}
    others = f"{len(missing):,} others who are eligible"
    if 0 in counts.values():
        return [f"The {others} are all {max(counts, key=counts.__getitem__)}."]
    parts = (f"{n:,} {'is' if n == 1 else 'are'} {where}" for where, n in counts.items())
    return [f"Of the {others}, {listed(parts)}."]


def _why_forced(pool: Pool, vertex: int, colour: int) -> str:
    person, rotation = _label(pool, colour), pool.rotations[vertex]
    match pool.lists.cause(vertex, colour):
        case HallSet(vertices=(_,)) as hall_set:
            return f"{_crowding(pool, hall_set)}."
        case HallSet() as hall_set:
            only = f"Of those rotations, {person} can fly only {rotation.id}."
            return f"Nobody can be spared: {_crowding(pool, hall_set)}. {only}"
        case Refuted(shortage):
            return f"Without {person} on {rotation.id}, {_crowding(pool, shortage, supposed=True)}."
        case _:
            return f"Without {person} on {rotation.id}, {_NO_WAY}."


def _crowding(pool: Pool, hall_set: HallSet, supposed: bool = False) -> str:
    """Write "at 14:05 UTC on 12 Jan, R1 and R2 have 2 seats to fill and only A can take them"."""
    rotations = [pool.rotations[vertex] for vertex in hall_set.vertices]
    several = len(rotations) > 1
    subject = _dated(pool, rotations[0])
    if several:
        instant = pool.month.calendar.instant_text(max(rotation.span[0] for rotation in rotations))
        subject = f"at {instant}, {_rotations(pool, hall_set.vertices)}"
    have = "would have" if supposed else "have" if several else "has"
    left = "" if hall_set.need == sum(rotation.seats for rotation in rotations) else " left"
    count = hall_set.colours.bit_count()
    takers = _people(pool, hall_set.colours) if count <= _NAMED else f"{count:,} people"
    able = f"{f'only {takers}' if count else 'nobody'} {'could' if supposed else 'can'}"
    seats = f"{counted(hall_set.need, 'seat')}{left}"
    them = "them" if hall_set.need > 1 else "it"
    return f"{subject} {have} {seats} to fill and {able} take {them}"


def _absence(pool: Pool, rule_id: str, rotation: Rotation) -> str:
    rule = pool.month.rules[rule_id]
    sentence = rule.sentence(pool.month.calendar)
    if isinstance(rule, BanRule) and rule.span[0] >= epoch_minutes(rotation.end):
        return f"{sentence} That cuts into the rotation's rest."
    return sentence


def _clash(other: Rotation, rotation: Rotation) -> str:
    if other.end <= rotation.start or rotation.end <= other.start:
        return "and there is too little rest between the two"
    return "which overlaps it"


def _rotations(pool: Pool, vertices: tuple[int, ...]) -> str:
    ids = listed((pool.rotations[vertex].id for vertex in vertices), _LISTED)
    return ids if len(vertices) <= _LISTED else f"{len(vertices):,} rotations ({ids})"


def _dated(pool: Pool, rotation: Rotation) -> str:
    return f"{rotation.label} on {pool.month.calendar.dates_text(rotation)}"


def _label(pool: Pool, colour: int) -> str:
    return pool.month.person_by_id[pool.people[colour]].label


def _people(pool: Pool, colours: int) -> str:
    return listed(pool.month.person_by_id[person_id].label for person_id in pool.names(colours))
