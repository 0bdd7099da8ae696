"""Pieces of sentences that several explanations use."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from crewiis.explain.explanation import Pattern
from crewiis.explain.facts import Ban, Facts
from crewiis.month import rules as kinds
from crewiis.month.records import Person, Rotation, Span
from crewiis.month.words import counted, holders, listed

_MOST_NAMED = 4


class Reading(NamedTuple):
    """What a recogniser made of a conflict."""

    pattern: Pattern
    title: str
    text: str
    critical_period: Span | None = None


def verb(count: int, singular: str, plural: str) -> str:
    """Agree with a count."""
    return singular if count == 1 else plural


def wanted_people(code: str | None, count: int) -> str:
    """Write "2 Japanese (JA) speakers" or, with no qualification, "2 crew members"."""
    return holders(code, count) if code else counted(count, "crew member")


def short_name(person: Person) -> str:
    """Name a person in a title."""
    return person.name or person.label


def group_name(members: Iterable[Person | Rotation]) -> str:
    """Write "YUL" or "YUL FA" for what all the members share; nothing if they share neither."""
    pairs = {(member.base, member.position) for member in members}
    shared = [{pair[index] for pair in pairs} for index in (0, 1)]
    return " ".join(word for words in shared if len(words) == 1 for word in words if word)


def rotation_names(rotations: Sequence[Rotation], most: int = 10) -> str:
    """List rotations, with their routes if there are few."""
    few = len(rotations) <= _MOST_NAMED
    return listed((trip.label if few else trip.id for trip in rotations), most)


def absence_text(facts: Facts, bans: Sequence[Ban]) -> str:
    """Write "on leave 10–14 Jan and in training 20 Jan"."""
    dates: dict[str, list[str]] = {}
    for ban in bans:
        dates.setdefault(ban.absence, [])
        if isinstance(ban, kinds.ActivityRule):
            dates[ban.absence].append(facts.calendar.dates_text(ban.activity))
    return listed(
        f"{absence} on {listed(days)}" if days else absence for absence, days in dates.items()
    )


def who_is_away(facts: Facts, people: Sequence[str]) -> list[str]:
    """Name a few absent people, or count many by their reason."""
    if len(people) <= _MOST_NAMED:
        return [f"{facts.label(p)} is {absence_text(facts, facts.bans[p])}" for p in people]
    reasons = Counter(facts.bans[person][0].absence for person in people)
    return [f"{count} {verb(count, 'is', 'are')} {why}" for why, count in reasons.most_common()]


def absences_sentence(facts: Facts) -> str:
    """Say who is away, with a space in front; nothing if nobody is."""
    away = who_is_away(facts, facts.in_order(facts.bans))
    if not away:
        return ""
    return f" {'Of them, ' if len(facts.bans) > _MOST_NAMED else ''}{listed(away)}."
