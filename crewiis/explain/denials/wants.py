"""Why someone doesn't get a trip that they want, or one more."""

from collections.abc import Callable, Sequence

from crewiis.explain.denials.facts import Denial, needs_flying
from crewiis.explain.denials.obstacles import (
    cost_to_others,
    families,
    involves_others,
    named,
    own_obstacles,
)
from crewiis.month.availability import Trips
from crewiis.month.intervals import overlap
from crewiis.month.records import Rotation
from crewiis.month.rules import BanRule, Rule
from crewiis.month.rules.bids import BidStep
from crewiis.month.words import listed, spelled, verb

_MOST_TRIED = 12


class DeniedWant:
    """Counts come before the conflict, since the reader can check them against the month."""

    def __init__(self, denial: Denial) -> None:
        self._denial, self._facts = denial, denial.facts
        self._wanted, self._matches = denial.step.limit, denial.matches
        self._held = self._matches & denial.facts.flown[denial.person.id]
        self._banned = self._matches & denial.facts.about(*denial.bans)
        juniors = filter(denial.is_junior, denial.facts.pool(denial.person))
        flown_by_juniors = 0
        for junior in juniors:
            flown_by_juniors |= denial.facts.flown[junior.id]
        self._with_juniors = self._matches & ~self._held & flown_by_juniors

    def reason(self) -> str:
        """Give the cause and, if juniors fly such trips, why they may."""
        cause = self._too_few() or self._ruled_out()
        if not cause and involves_others(self._denial):
            return f"{self._went_to_others()} {self._why_juniors_fly_them()}".strip()
        cause = cause or self._beyond_own_limits()
        if not (count := self._with_juniors.bit_count()):
            return cause
        which = f"{spelled(count)} of {'the others' if self._held else 'them'}"
        if count == (self._matches & ~self._held).bit_count():
            words = ("the other one", "the others") if self._held else ("it", "them")
            which = verb(count, *words)
        return f"{cause} That is why {'a junior' if count == 1 else 'juniors'} could have {which}."

    @property
    def _open_to_you(self) -> str:
        is_elsewhere = self._facts.about(self._denial.step) != self._matches
        return " open to you" if is_elsewhere else ""

    def _the_matches(self) -> str:
        count = self._matches.bit_count()
        return f"the {spelled(count)} matching {verb(count, 'trip', 'trips')}{self._open_to_you}"

    def _all_matches(self) -> str:
        count, the = self._matches.bit_count(), self._the_matches()
        if count == 2:
            return the.replace("the two", "Both", 1)
        return the.replace("the", "The" if count == 1 else "All", 1)

    def _any_match(self) -> str:
        opening = {1: "", 2: "either of "}.get(self._matches.bit_count(), "any of ")
        return opening + self._the_matches()

    def _too_few(self) -> str:
        count, where = self._matches.bit_count(), self._open_to_you
        if not count:
            if where:
                return "None of the trips that match is open to you."
            return "No trip this month matches this line."
        if count < self._wanted:
            if count == 1:
                return f"Only one trip{where} matches, and you have it."
            whole = "both" if count == 2 else "them all"
            return f"Only {spelled(count)} trips{where} match, and you have {whole}."
        if self._facts.most_in_a_line(self._matches) < self._wanted:
            return (
                f"Some of {self._the_matches()} overlap, rest included, so no line can hold more "
                f"than the {spelled(self._wanted - 1)} that you have."
            )
        return ""

    def _fewest_bans(self, is_enough: Callable[[Trips], bool]) -> list[BanRule]:
        """Drop bans, the lowest bids first, while what the others leave still makes the point."""
        facts = self._facts
        bans = [ban for ban in self._denial.bans if facts.about(ban) & self._matches]
        for ban in bans[::-1]:
            rest = [other for other in bans if other is not ban]
            if is_enough(self._matches & ~facts.about(*rest)):
                bans = rest
        return bans

    def _ruled_out(self) -> str:
        """Tell it as a count, if the person's own absences and higher bids leave too few."""
        facts, calendar = self._facts, self._denial.month.calendar
        left = self._matches & ~self._banned
        if left == self._held:
            what = listed(named(self._fewest_bans(lambda trips: trips == left), calendar))
            count = self._banned.bit_count()
            if self._held:
                other = verb(count, "other one clashes", f"other {spelled(count)} clash")
                have = f"You have {spelled(self._wanted - 1)} of {self._the_matches()}"
                return f"{have}, and the {other} with {what}."
            return f"{self._all_matches()} {verb(count, 'clashes', 'clash')} with {what}."
        if facts.most_in_a_line(left) >= self._wanted:
            return ""
        bans = self._fewest_bans(lambda trips: facts.most_in_a_line(trips) < self._wanted)
        count = (self._matches & facts.about(*bans)).bit_count()
        return (
            f"Of {self._the_matches()}, {spelled(count)} {verb(count, 'clashes', 'clash')} with "
            f"{listed(named(bans, calendar))}, and overlaps among the rest let no line hold more "
            f"than the {spelled(self._wanted - 1)} that you have."
        )

    def _beyond_own_limits(self) -> str:
        given = listed(named(own_obstacles(self._denial), self._denial.month.calendar))
        if not (held := self._wanted - 1):
            return f"No line of yours can hold {self._any_match()}, given {given}."
        return (
            f"You have {spelled(held)} of {self._the_matches()}, and no line of yours can hold "
            f"{spelled(self._wanted)}, given {given}."
        )

    def _went_to_others(self) -> str:
        denial, facts = self._denial, self._facts
        others = list(facts.each(self._matches & ~self._held & ~self._banned))
        cost = cost_to_others(denial)
        is_contested = any(isinstance(rule, BidStep) for rule in denial.others)
        seniors = sum(map(self._is_with_seniors, others)) if is_contested else 0
        if seniors == self._matches.bit_count():
            who = verb(sum(trip.seats for trip in others), "someone", "people")
            went = f"{self._all_matches()} went to {who} senior to you"
            return f"{went}, and giving you {verb(seniors, 'that trip', 'one')} would {cost}."
        banned, shares = self._banned.bit_count(), []
        if self._held:
            shares.append(f"you have {spelled(self._wanted - 1)}")
        if banned:
            bans = families(ban for ban in denial.bans if facts.about(ban) & self._matches)
            shares.append(f"{spelled(banned)} {verb(banned, 'clashes', 'clash')} with {bans}")
        if seniors:
            number = "the other " * (seniors == len(others)) + spelled(seniors)
            shares.append(f"{number} went to {'a senior' if seniors == 1 else 'seniors'}")
        if not shares:
            return f"Giving you {self._any_match()} would {cost}."
        more = "one more" if self._held else "one"
        return f"Of {self._the_matches()}, {_clauses(shares)}; giving you {more} would {cost}."

    def _is_with_seniors(self, trip: Rotation) -> bool:
        team = self._facts.tally.team(trip.id)
        return len(team) == trip.seats and all(map(self._denial.is_senior, team))

    def _why_juniors_fly_them(self) -> str:
        if not self._with_juniors:
            return ""
        others = list(self._facts.each(self._with_juniors & ~self._banned))
        if not others:
            return "Juniors fly only those that clash."
        count, which = len(others), "the rest" if self._held or self._banned else "them"
        opening = f"{verb(count, 'A junior flies', 'Juniors fly')} {spelled(count)} of {which}"
        if (self._matches & ~self._held & ~self._banned).bit_count() == 1:
            opening = f"A junior flies {'it' if which == 'them' else 'the one that is left'}"
        if self._held and self._none_fits(others):
            return (
                f"{opening}, but {verb(count, 'it does not fit', 'none fits')} in your line "
                f"beside the {spelled(self._wanted - 1)} that you have."
            )
        return f"{opening}, but even setting every junior's bid aside would not change this."

    def _none_fits(self, trips: Sequence[Rotation]) -> bool:
        """Tell whether each trip, with just the matches that are held, is too much for the line."""
        denial, held = self._denial, list(self._facts.each(self._held))
        apart = [trip for trip in trips if not any(overlap(trip.span, own.span) for own in held)]
        limits: list[Rule] = [rule for rule in denial.in_force if not needs_flying(rule)]

        def breaks_a_limit(trip: Rotation) -> bool:
            tally = denial.month.tally({one.id: (denial.person.id,) for one in (*held, trip)})
            return any(rule.shortfall(tally) for rule in limits)

        return len(apart) <= _MOST_TRIED and all(map(breaks_a_limit, apart))


def _clauses(parts: Sequence[str]) -> str:
    return f"{', '.join(parts[:-1])}, and {parts[-1]}" if len(parts) > 2 else " and ".join(parts)
