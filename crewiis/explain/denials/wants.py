"""Why someone doesn't get a trip that they want, or one more."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from crewiis.explain.denials.facts import Denial, Wording
from crewiis.explain.denials.obstacles import ANY_MATCH, from_conflict, named, sentence
from crewiis.month.availability import Trips
from crewiis.month.rules import BanRule, TotalRule
from crewiis.month.rules.bids import BidStep
from crewiis.month.words import verb

_ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


class DeniedWant:
    """Counts come before the conflict, since the reader can check them against the month."""

    def __init__(self, denial: Denial) -> None:
        self._denial, self._facts = denial, denial.facts
        step, facts = denial.step, denial.facts
        assert isinstance(step, TotalRule)
        self._have, self._matches = step.limit - 1, denial.matches
        self._held = self._matches & facts.flown[denial.person.id]
        self._flown = sum(map(step.weight.of_activity, facts.tally.activities(denial.person.id)))
        self._begun = sum(map(step.weight.of_rotation, facts.begun))
        self._rest = self._matches & ~self._held
        self._free = self._rest & ~facts.about(*denial.bans)

    def wording(self) -> Wording:
        """Give the cause, and how far down the list the trips that the bidder lacks went."""
        denial, total = self._denial, self._matches.bit_count() + self._flown
        causes, trips, is_contested = self._too_few() or self._ruled_out(), self._rest, False
        if not causes and denial.involves_others:
            trips, is_contested = self._free, True
            taken = self._facts.as_set(
                trip
                for trip in self._facts.each(trips)
                if self._facts.award.is_with_seniors(trip, denial.person)
            )
            if denial.seniors_steps and taken == trips:
                causes = list(self._all_with_seniors())
            elif denial.seniors_steps and taken and denial.decision.needs_a_seniors_trip:
                causes, trips = [self._only_with_a_seniors_trip(taken)], taken
        causes = causes or list(from_conflict(denial, self._one_more))
        teams = (self._facts.tally.team(trip.id) for trip in self._facts.each(trips))
        held_to = max((p.seniority for p in chain(*teams) if p.seniority), default=None)
        held = [verb(trips.bit_count(), "That trip held to", "Those trips held to")]
        if trips.bit_count() > 1:
            held.append("Matches held to")
        more = self._one_more if self._have else "this" if total == 1 else "one"
        return Wording(causes, more, held_to, held, is_contested, total)

    @property
    def _one_more(self) -> str:
        if not self._have:
            return "the matching trip" if self._matches.bit_count() == 1 else ANY_MATCH
        if self._have > len(_ORDINALS):
            return "one more"
        return f"{'an' if self._have == 7 else 'a'} {_ORDINALS[self._have - 1]}"

    def _all(self, trips: Trips) -> str:
        """Name some matches, of which the bidder has none, as all that there are."""
        count = trips.bit_count()
        if self._have:
            return f"the other {count if count > 1 else 'one'}"
        words = {1: "the one matching trip", 2: "both matching trips"}
        return words.get(count, f"all {count} matching trips")

    def _is_enough(self, trips: Trips) -> bool:
        return self._flown + self._facts.most_in_a_line(trips) > self._have

    def _too_few(self) -> list[str]:
        if self._rest:
            overlap = f"Some overlap, rest included, so you can't fly {self._have + 1}."
            if self._matches.bit_count() == 2 and not self._flown:
                overlap = "They overlap, rest included, so you can't fly both."
            return [] if self._is_enough(self._matches) else [overlap]
        other = "other " * bool(self._have)
        if self._facts.about(self._denial.step) != self._matches:
            return [f"No {other}matching trip is open to you."]
        if self._begun > self._flown:
            return [f"Every {other}matching trip has already begun."]
        return [f"No {other}trip this month matches this line."]

    def _families_of_bans(self) -> list[list[BanRule]]:
        """Group the bans on matching trips by line, the lowest first, and then by absence."""
        families: dict[object, list[BanRule]] = defaultdict(list)
        for ban in reversed(self._denial.bans):
            if self._facts.about(ban) & self._matches:
                families[ban.line if isinstance(ban, BidStep) else ban.id].append(ban)
        return list(families.values())

    def _ruled_out(self) -> list[str]:
        """Tell it as a count, if some of their own absences and higher lines leave too few."""
        facts, families = self._facts, self._families_of_bans()
        if self._is_enough(self._free | self._held):
            return []
        for family in list(families):
            others = [other for other in families if other is not family]
            if not self._is_enough(self._matches & ~facts.about(*chain(*others))):
                families = others
        bans = list(chain(*families))
        banned = self._rest & facts.about(*bans)
        clash, names = verb(banned.bit_count(), "clashes", "clash"), named(bans, self._denial)
        if banned == self._rest:
            return [sentence([], f"{self._all(banned)} {clash} with {name}") for name in names]
        overlap = f"{self._one_more} would overlap another, rest included"
        return [sentence([name], overlap) for name in names]

    def _all_with_seniors(self) -> Iterator[str]:
        """Tell it as a count, unless the line that is in the way rules out no match."""
        denial, facts = self._denial, self._facts
        bans, count = list(chain(*self._families_of_bans())), self._free.bit_count()
        lines = {ban.line for ban in bans if isinstance(ban, BidStep)}
        if denial.decision.without_line not in {None, *lines}:
            return
        is_one = sum(trip.seats for trip in facts.each(self._free)) == 1
        who = "A senior holds" if is_one else "Seniors hold"
        if not bans:
            yield f"{who} {self._all(self._free)}."
            return
        noun = verb(count, "other", "others") if self._have else verb(count, "match", "matches")
        for name in named(bans, denial):
            yield f"{who} the {count if count > 1 else 'one'} {noun} left by {name}."

    def _only_with_a_seniors_trip(self, taken: Trips) -> str:
        line, count = self._denial.step.line, taken.bit_count()
        has_higher = any(isinstance(r, BidStep) and r.line < line for r in self._denial.in_force)
        which = (
            f"one of the {count} that seniors hold" if count > 1 else "the one that seniors hold"
        )
        claim = f"{self._one_more} fits only with {which}"
        if not self._have:
            claim = f"the only matches that fit are among the {count} that seniors hold"
            claim = claim if count > 1 else "seniors hold the only match that fits"
        return sentence(["your higher bids"] * has_higher, claim)
