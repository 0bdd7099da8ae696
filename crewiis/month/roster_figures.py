"""Figures about rosters: who gains and loses what between two, and how even one is."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import median

from crewiis.month.calendar import Calendar
from crewiis.month.month import Month
from crewiis.month.records import Person, Roster, Rotation
from crewiis.month.words import counted, hmm, listed


@dataclass(frozen=True)
class LineChange:
    """The rotations that one person gains and loses, each in order of start."""

    person: Person
    gained: tuple[Rotation, ...]
    lost: tuple[Rotation, ...]

    @property
    def credit(self) -> int:
        """How much more credit the person's flying has."""
        return sum(trip.credit for trip in self.gained) - sum(trip.credit for trip in self.lost)

    def sentence(self, calendar: Calendar) -> str:
        """Write "0412 gives up R17 (3–5 Jan) and takes R20 (8 Jan): 2:10 less credit."."""
        parts = [
            f"{verb} {listed((f'{t.id} ({calendar.dates_text(t)})' for t in trips), 12)}"
            for verb, trips in (("gives up", self.lost), ("takes", self.gained))
            if trips
        ]
        more = self.credit
        credit = f"{hmm(abs(more))} {'more' if more > 0 else 'less'}" if more else "the same"
        joiner = ", and " if len(self.lost) > 1 else " and "
        return f"{self.person.label} {joiner.join(parts)}: {credit} credit."


def line_changes(
    month: Month, before: Roster, after: Roster, among: Iterable[Rotation] | None = None
) -> list[LineChange]:
    """List the lines that differ, in the order of the crew. Ids that the month lacks are let be."""
    gained, lost = defaultdict(list), defaultdict(list)
    trips = month.rotations if among is None else among
    differing = (t for t in trips if before.get(t.id, ()) != after.get(t.id, ()))
    for trip in sorted(differing, key=lambda trip: trip.span):
        old, new = set(before.get(trip.id, ())), set(after.get(trip.id, ()))
        for person in new - old:
            gained[person].append(trip)
        for person in old - new:
            lost[person].append(trip)
    return [
        LineChange(person, tuple(gained[person.id]), tuple(lost[person.id]))
        for person in month.crew
        if person.id in gained or person.id in lost
    ]


@dataclass(frozen=True)
class Spread:
    """The credit of a group's `people`, as a share of each one's window, and in minutes.

    A share of 0 is a person's own minimum, and 1 their own maximum. `middle` is the median.
    """

    group: str
    people: int
    lowest: float
    middle: float
    highest: float
    least_credit: int
    most_credit: int

    @property
    def sentence(self) -> str:
        """Write "YUL: 60 people are 38% to 52% of the way from their minimum credit to…"."""
        shares = _from_to(f"{self.lowest:.0%}", f"{self.highest:.0%}")
        hours = _from_to(hmm(self.least_credit), hmm(self.most_credit))
        middle = f"median {self.middle:.0%}; " if " to " in shares else ""
        who = counted(self.people, "person is", "people are")
        return (
            f"{self.group}: {who} {shares} of the way from their minimum credit to their maximum"
            f" ({middle}{hours})."
        )


def _from_to(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def crew_groups(crew: Iterable[Person]) -> dict[str, list[Person]]:
    """Sort people by base, and by position in a base that has several, under each group's name."""
    bases: dict[str, dict[str, list[Person]]] = defaultdict(lambda: defaultdict(list))
    for person in crew:
        bases[person.base][person.position].append(person)
    groups: dict[str, list[Person]] = {}
    for base, positions in sorted(bases.items()):
        for position, people in sorted(positions.items()):
            where = base or ("No base" if len(bases) > 1 else "")
            what = (position or "(no position)") if len(positions) > 1 else ""
            groups.setdefault(f"{where} {what}".strip() or "All crew", []).extend(people)
    return groups


def credit_spread(month: Month, roster: Roster) -> list[Spread]:
    """Measure each group that has someone with a credit window. Reserves are left aside.

    A window runs from the minimum in force, or from 0:00, up to a higher maximum.
    """
    tally = month.tally(
        {trip: team for trip, team in roster.items() if trip in month.rotation_by_id}
    )
    spreads = []
    for group, people in crew_groups(month.crew).items():
        shares, totals = [], []
        for person in people:
            low, high = month.rules.credit_window(person.id)
            if not person.reserve and high is not None and high > low:
                totals.append(tally.credit(person.id))
                shares.append((totals[-1] - low) / (high - low))
        if shares:
            figures = min(shares), median(shares), max(shares)
            spreads.append(Spread(group, len(shares), *figures, min(totals), max(totals)))
    return spreads
