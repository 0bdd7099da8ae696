"""Minimums that ask for more than there is to fly, or that whole trips can't add up to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from math import inf

from crewiis.explain.causes.facts import ConflictFacts, ceiling_of
from crewiis.explain.causes.ledger import Ledger, in_people
from crewiis.explain.causes.phrases import MOST_NAMED, absences_sentence, span_text
from crewiis.explain.causes.rulebook import FoundCause, PersonRules, Rulebook
from crewiis.explain.explanation import Pattern, Shortfall, Sums
from crewiis.month.records import Rotation
from crewiis.month.rules import Rule, Unit
from crewiis.month.rules.shapes import CREDIT, Weight
from crewiis.month.words import counted, group_name, hmm, listed, spelled, verb

_TIGHT = 0.9
_MOST_TRIPS = 200


class Market:
    """People with a minimum of one weight, and the seats that are open to any of them."""

    def __init__(self, rulebook: Rulebook, people: Sequence[str], weight: Weight) -> None:
        self.people, self.weight = people, weight
        members, pools = set(people), dict[tuple[str, ...], list[str]]()
        self._takers: list[tuple[Rotation, list[str]]] = []
        for trip in filter(weight.of_rotation, rulebook.month.rotations):
            if (pool := rulebook.month.eligible(trip)) not in pools:
                pools[pool] = [person for person in pool if person in members]
            self._takers += [(trip, pools[pool])] if pools[pool] else []

    def offers(self, rulebook: Rulebook) -> Iterator[tuple[Rotation, int]]:
        """Yield each rotation with the seats that the people could take on it."""
        for trip, people in self._takers:
            present = (person for person in people if not rulebook[person].is_away(trip))
            if seats := len(list(islice(present, trip.seats))):
                yield trip, seats

    def owed(self, person_rules: PersonRules) -> int:
        """Return the flying that a person's minimum calls for."""
        floor = person_rules.floor(self.weight)
        return max(0, floor.limit - person_rules.banked(self.weight)) if floor else 0

    def totals(self, rulebook: Rulebook) -> tuple[int, int]:
        """Add up what is owed and what is on offer."""
        on_offer = sum(
            self.weight.of_rotation(trip) * seats for trip, seats in self.offers(rulebook)
        )
        return sum(self.owed(rulebook[person]) for person in self.people), on_offer

    def gap(self, rulebook: Rulebook) -> int:
        """Return by how much more is owed than on offer."""
        owed, on_offer = self.totals(rulebook)
        return owed - on_offer

    def rules(self, rulebook: Rulebook) -> list[Rule]:
        """List the minimums, and the bans that take a seat off offer."""
        rules: list[Rule] = [*filter(None, (rulebook[p].floor(self.weight) for p in self.people))]
        seats = {trip.id: count for trip, count in self.offers(rulebook)}
        for trip, people in self._takers:
            if seats.get(trip.id, 0) < min(trip.seats, len(people)):
                rules += [ban for p in people for ban in rulebook[p].bans if ban.forbids(trip)]
        return rules

    def minimums(self, rulebook: Rulebook) -> list[int]:
        """List the people's minimums, before activities."""
        return [rule.limit if (rule := rulebook[p].floor(self.weight)) else 0 for p in self.people]

    def ledger(self, rulebook: Rulebook) -> Ledger:
        """Work down from the minimums to the flying that they call for."""
        minimums, weigh = self.minimums(rulebook), self.weight.of_activity
        name = f"minimums of {counted(len(minimums), 'person', 'people')}"
        ledger = Ledger(name, sum(minimums), Unit.MINUTES)
        for person, minimum in zip(self.people, minimums, strict=True):
            ledger.take_activities(
                person, minimum, ((a, weigh(a)) for a in rulebook[person].activities)
            )
        return ledger

    def sums(self, rulebook: Rulebook) -> Sums:
        """Set what is owed against what is on offer."""
        names, is_credit = ("Needed for minimums", "Flying on offer"), self.weight is CREDIT
        sums = Sums.of(names, *self.totals(rulebook), Unit.MINUTES if is_credit else Unit.NONE)
        return replace(sums, parts=self.ledger(rulebook).parts, side=0) if is_credit else sums

    def who(self, rulebook: Rulebook) -> str:
        """Name the people, or count them."""
        people = [rulebook[person].person for person in self.people]
        if len(people) <= MOST_NAMED:
            return listed(person.label for person in people)
        return " ".join(filter(None, (f"{len(people):,}", group_name(people), "crew")))


def markets_of(rulebook: Rulebook) -> list[Market]:
    """Gather everyone whose minimum must come from the same rotations, then the conflict's own."""
    facts, month = rulebook.facts, rulebook.month
    weights, own = {rule.weight for rule in facts.floors}, {r.person.id for r in facts.floors}
    if len(weights) != 1 or len(own) < 2:
        return []
    weight = weights.pop()
    pools = set(map(month.eligible, filter(weight.of_rotation, month.rotations)))
    inside = {person for pool in pools if not own.isdisjoint(pool) for person in pool}
    inside -= {person for pool in pools if own.isdisjoint(pool) for person in pool}
    alone = Market(rulebook, facts.in_order(own), weight)
    owing = own.union(person for person in inside if alone.owed(rulebook[person]))
    return [Market(rulebook, facts.in_order(owing), weight), alone]


def read_surplus(rulebook: Rulebook) -> FoundCause | None:
    """Recognise minimums that add up to more than there is to fly."""
    market = max(markets_of(rulebook), key=lambda market: market.gap(rulebook), default=None)
    if market is None or (gap := market.gap(rulebook)) <= 0:
        return None
    owed, on_offer = market.totals(rulebook)
    rules, place = market.rules(rulebook), group_name(rulebook[p].person for p in market.people)
    if market.weight is CREDIT:
        short = Shortfall(gap, Unit.MINUTES)
        title = f"{place or 'Crew'} is {short} short of flying"
        text = f"{_calls_for(rulebook, market)}: {short} short."
        text += in_people(short, market.minimums(rulebook), too_many=True)
        text += market.ledger(rulebook).sentence()
    else:
        short = Shortfall(gap, Unit.NONE)
        title = f"More requests than seats, {short} short"
        text = f"{market.who(rulebook)} ask for {owed:,} seats on the same rotations, which have "
        text += f"{on_offer:,} open to them: {short} short."
    return FoundCause(
        Pattern.SURPLUS,
        title,
        text
        + absences_sentence(
            ConflictFacts(rulebook.month, dict.fromkeys(rule.id for rule in rules))
        ),
        rules=rules,
        short=short,
        recount=lambda after: [market.gap(after)],
        sums=market.sums(rulebook),
    )


def read_minimums_no_split(rulebook: Rulebook) -> FoundCause | None:
    """Recognise minimums that the flying meets only in total, with little to spare."""
    facts, markets = rulebook.facts, markets_of(rulebook)
    if not markets or markets[0].weight is not CREDIT or not facts.only(facts.floors):
        return None
    market = max(markets, key=lambda market: market.gap(rulebook))
    owed, on_offer = market.totals(rulebook)
    if owed < _TIGHT * on_offer and len(market.people) > MOST_NAMED:
        return None
    text = (
        f"{_calls_for(rulebook, market)} in total, but no split works: with overlaps and whole "
        f"rotations, someone always falls short.{absences_sentence(facts)}"
    )
    rules, sums = [*market.rules(rulebook), *facts.rules], market.sums(rulebook)
    return FoundCause(Pattern.NO_SPLIT, "Minimums won't split", text, rules=rules, sums=sums)


def _calls_for(rulebook: Rulebook, market: Market) -> str:
    (owed, on_offer), count = market.totals(rulebook), len(list(market.offers(rulebook)))
    banked = sum(rulebook[person].banked(CREDIT) for person in market.people)
    text = f"The minimums of {market.who(rulebook)} call for {hmm(owed)} of flying"
    fixed = (
        "what they have flown and their activities" if rulebook.month.begun else "their activities"
    )
    text += f" beside {fixed}." if banked else "."
    offer = verb(count, "offers", "offer")
    return f"{text} The {counted(count, 'rotation')} open to them {offer} {hmm(on_offer)}"


class _Split:
    """Sorts the rotations on offer into long ones, worth `least_long` or more, and short ones."""

    def __init__(self, rulebook: Rulebook, market: Market, least_long: float) -> None:
        self.market, self._least_long = market, least_long
        credits = {trip.credit for trip, _ in market.offers(rulebook)}
        self.short = sorted(credit for credit in credits if credit < least_long)
        self.long = sorted(credits.difference(self.short)) or [0]

    def seats(self, rulebook: Rulebook) -> int:
        """Count the seats on short rotations."""
        return sum(n for trip, n in self.market.offers(rulebook) if trip.credit < self._least_long)

    def room(self, person_rules: PersonRules) -> int | None:
        """Return the flying that a person's maximum allows."""
        rule = person_rules.ceiling(CREDIT)
        return None if rule is None else (ceiling_of(rule) or 0) - person_rules.banked(CREDIT)

    def fewest(self, person_rules: PersonRules) -> int:
        """Find the fewest short rotations with which a line could land in its window."""
        owed, room = self.market.owed(person_rules), self.room(person_rules)
        if not self.long[0]:
            return -(-owed // self.short[-1])
        for shorts in range(_MOST_TRIPS):
            longs = max(0, -((shorts * self.short[-1] - owed) // self.long[-1]))
            if room is None or longs * self.long[0] + shorts * self.short[0] <= room:
                return shorts
        return 0

    def gap(self, rulebook: Rulebook) -> int:
        """Return how many more short rotations the lines need than there are."""
        return sum(self.fewest(rulebook[person]) for person in self.market.people) - self.seats(
            rulebook
        )


def read_whole_trips(rulebook: Rulebook) -> FoundCause | None:
    """Recognise lines that each need so many trips, or so many short ones, when there are fewer."""
    markets = markets_of(rulebook)
    if not markets or markets[0].weight is not CREDIT:
        return None
    for market in markets:
        credits = sorted({trip.credit for trip, _ in market.offers(rulebook)})
        # The widest steps between credits are where a window can fall between two lines.
        steps = sorted(pairwise(credits), key=lambda step: step[0] - step[1])[:MOST_NAMED]
        cuts = [inf, *(long for _, long in steps)] if credits else []
        splits = [_Split(rulebook, market, least_long) for least_long in cuts]
        if (split := max(splits, key=lambda s: s.gap(rulebook), default=None)) and split.gap(
            rulebook
        ) > 0:
            return _whole_trips(rulebook, split)
    return None


def _whole_trips(rulebook: Rulebook, split: _Split) -> FoundCause:
    market, seats, short = (
        split.market,
        split.seats(rulebook),
        Shortfall(split.gap(rulebook), Unit.NONE),
    )
    rules_of = [rulebook[person] for person in market.people if split.fewest(rulebook[person])]
    alike = Counter((market.owed(s), split.room(s)) for s in rules_of)
    (owed, room), count = alike.most_common(1)[0]
    usual = next(s for s in rules_of if (market.owed(s), split.room(s)) == (owed, room))
    each, needed, rules = split.fewest(usual), seats + short.amount, market.rules(rulebook)
    lines = (
        f"each of {counted(count, 'line')}" if count > 1 else f"the line of {usual.person.label}"
    )
    if split.long[0]:
        few, noun = (owed - 1) // split.long[-1], "short trip"
        rules += filter(None, (person_rules.ceiling(CREDIT) for person_rules in rules_of))
        text = (
            f"A line needs {hmm(owed)} to {hmm(room or 0)} of flying. With long trips alone "
            f"({span_text(split.long)}), {spelled(few)} {verb(few, 'is', 'are')} too few and "
            f"{spelled(few + 1)} too many. So {lines} needs at least {spelled(each)} of the short "
            f"trips ({span_text(split.short)})."
        )
    else:
        noun = "trip"
        text = f"No trip is worth more than {hmm(split.short[-1])}, so to fly {hmm(owed)}, "
        text += f"{lines} needs at least {spelled(each)}."
    if others := len(rules_of) - count:
        more = f"{counted(others, 'other line')} {verb(others, 'needs', 'need')}"
        text += f" {more} {needed - each * count:,} more."
    seated = any(trip.seats > 1 for trip, _ in market.offers(rulebook))
    what = f"{counted(needed, 'seat')} on {noun}s" if seated else counted(needed, noun)
    text += f" That takes {what}, and there {verb(seats, 'is', 'are')} {seats:,}: "
    text += f"{short.amount:,} short."
    lines_over = -(-short.amount // max(map(split.fewest, rules_of)))
    text += f" That is at least {counted(lines_over, 'line')} too many."
    return FoundCause(
        Pattern.WHOLE_TRIPS,
        f"Too few {noun}s to build the lines, {short.amount:,} short",
        text,
        rules=rules,
        short=short,
        recount=lambda after: [split.gap(after)],
        sums=Sums.of((f"{noun.capitalize()}s needed", "On offer"), needed, seats, Unit.NONE),
    )
