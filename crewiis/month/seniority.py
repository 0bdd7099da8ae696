"""Who may have the same seniority: airlines keep a list for each base, fleet and position."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from crewiis.month.month import Month
from crewiis.month.records import Person


def rivals(month: Month) -> dict[str, Person]:
    """By id, find for each person someone of the same seniority who may fly a rotation of theirs.

    Seniority can't say which of the two goes first, so an award needs there to be none.
    """
    repeats, found = {person.id: person for person in _repeats(month)}, dict[str, Person]()
    for people, assigned in _competitors(month) if repeats else ():
        holders = defaultdict(list)
        for person in filter(None, map(repeats.get, people)):
            holders[person.seniority].append(person)
        clashes = list(holders.values())
        for team in assigned:
            added = [repeats[person] for person in team if person in repeats]
            clashes += (
                [*holders[one.seniority][:2], *(p for p in added if p.seniority == one.seniority)]
                for one in added
            )
        for clash in clashes:
            for person in clash:
                if rival := next((other for other in clash if other is not person), None):
                    found.setdefault(person.id, rival)
    return found


def has_separate_lists(month: Month) -> bool:
    """Tell whether a seniority repeats between people who can share no rotation."""
    repeats = _repeats(month)
    return bool(repeats) and len(repeats) > len(rivals(month))


def yielding_seniority(month: Month, people: Collection[str]) -> Month:
    """Take the number from those of some people who have a rival for it."""
    yielding = rivals(month).keys() & people
    crew = tuple(replace(p, seniority=None) if p.id in yielding else p for p in month.crew)
    return replace(month, crew=crew) if yielding else month


def _repeats(month: Month) -> list[Person]:
    uses = Counter(person.seniority for person in month.crew)
    return [person for person in month.crew if person.seniority and uses[person.seniority] > 1]


def _competitors(month: Month) -> Iterator[tuple[Sequence[str], Collection[Sequence[str]]]]:
    """Yield those to whom some rotations are open, with the pre-assigned crew of each of these."""
    alike: dict[object, tuple[Sequence[str], dict[Sequence[str], None]]] = {}
    for trip in month.rotations:
        key = (trip.pool_key,) if trip.eligible is None else trip.eligible
        alike.setdefault(key, (month.open_to(trip), {}))[1][trip.assigned] = None
    yield from alike.values()
    # Until there is flying, the crew's own codes tell who will share it.
    for person in () if month.rotations else month.crew:
        for fleet in person.fleets or ("",):
            if (codes := (person.base, person.position, fleet)) not in alike:
                alike[codes] = month.pool(*codes), {}
                yield alike[codes]
