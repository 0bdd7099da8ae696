"""Why someone doesn't get time off, can't avoid some trips, or can't have a line of some shape."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from crewiis.explain.denials.facts import Denial, Wording
from crewiis.explain.denials.obstacles import breaking, from_conflict, named, sentence
from crewiis.month.availability import Trips
from crewiis.month.calendar import day_text, local_time
from crewiis.month.month import Month
from crewiis.month.records import OpenTime, Person
from crewiis.month.rules import BanRule, RotationRule, Rule, TotalRule
from crewiis.month.rules.bids import AvoidStep, BidStep, BreakStep, CreditStep, OffStep, RunStep
from crewiis.month.rules.shapes import CREDIT
from crewiis.month.words import counted, hmm, holders, verb

_BUSIEST_TRIED = 3
_MANY_ONE_IN = 4


class Stack(NamedTuple):
    """Demands of one kind, on trips that are all under way or resting at an `instant`."""

    instant: int
    demands: list[RotationRule]

    def left_open(self, month: Month) -> int:
        """Count the seats that open time may hold."""
        seats = Counter[OpenTime]()
        for demand in self.demands:
            if demand.takes_anyone and (allowance := month.allowance(demand.rotation)):
                seats[allowance] += demand.limit
        return sum(min(allowance.depth, count) for allowance, count in seats.items())

    def needed(self, month: Month) -> int:
        """Count the different people that they take."""
        return sum(demand.limit for demand in self.demands) - self.left_open(month)


class HeadCounts:
    """Looks in the whole month first, so that the figures are not just those of one conflict."""

    def __init__(self) -> None:
        self._stacks: dict[tuple[Trips, str | None], list[Stack]] = {}

    def short_stack(self, denial: Denial) -> Stack | None:
        """Find a stack that needs the bidder."""
        stacks, month = self._candidates(denial), denial.month
        return next((s for s in stacks if free_colleagues(denial, s) < s.needed(month)), None)

    def _candidates(self, denial: Denial) -> Iterator[Stack]:
        facts = denial.facts
        closed = denial.matches | facts.about(*denial.bans) & facts.eligible[denial.person.id]
        demands = [demand for demand in denial.demands if not demand.named]
        codes = sorted({demand.qualification for demand in demands}, key=lambda code: code or "")
        for code in codes:
            if (key := (denial.matches, code)) not in self._stacks:
                self._stacks[key] = _busiest(denial, code)
            yield from self._stacks[key]
        for code in codes:
            alike = [demand for demand in demands if demand.qualification == code]
            instant = max(demand.rotation.span[0] for demand in alike)
            if all(instant < demand.rotation.span[1] for demand in alike):
                yield Stack(instant, _at(instant, demands_of(denial, closed, code)))
                if not facts.about(*alike) & ~closed:
                    yield Stack(instant, alike)


def free_colleagues(denial: Denial, stack: Stack, *, after_seniors: bool = True) -> int:
    """Count those who could meet some demand, after their absences.

    The bidder must be eligible for each of the trips, so that nobody outside their pool is.
    """
    facts, demands = denial.facts, stack.demands
    trips = facts.as_set(demand.rotation for demand in demands)
    freedoms = ((p, bound if after_seniors else unbound) for p, bound, unbound in denial.colleagues)
    if all(demand.takes_anyone for demand in demands):
        return sum(bool(free & trips) for _, free in freedoms)
    each = [(demand, facts.about(demand)) for demand in demands]
    return sum(
        any(trip & free and demand.counts(person) for demand, trip in each)
        for person, free in freedoms
        if free & trips and person.qualifications
    )


def demands_of(denial: Denial, trips: Trips, code: str | None) -> list[RotationRule]:
    """List what some trips need of a qualification's holders or, without a code, of anyone."""
    known = denial.facts.demands(code)
    return [known[trip.id] for trip in denial.facts.each(trips) if trip.id in known]


def _at(instant: int, demands: list[RotationRule]) -> list[RotationRule]:
    return [d for d in demands if d.rotation.span[0] <= instant < d.rotation.span[1]]


def _busiest(denial: Denial, code: str | None) -> list[Stack]:
    demands = demands_of(denial, denial.matches, code)
    starts = sorted({demand.rotation.span[0] for demand in demands})
    stacks = (Stack(instant, _at(instant, demands)) for instant in starts)
    return sorted(stacks, key=lambda stack: -stack.needed(denial.month))[:_BUSIEST_TRIED]


class DeniedShape:
    """Any step but a `want`."""

    def __init__(self, denial: Denial, head_counts: HeadCounts) -> None:
        self._denial, self._facts, self._step = denial, denial.facts, denial.step
        self._head_counts = head_counts

    def wording(self) -> Wording:
        """Give the cause, and how far down the list the same request held."""
        denial, step, day = self._denial, self._step, None
        causes = self._on_its_face()
        is_contested = not causes and denial.involves_others
        is_ban = isinstance(step, BanRule)
        if is_contested and is_ban and (stack := self._head_counts.short_stack(denial)):
            causes, day = self._head_count(stack)
        causes = causes or list(from_conflict(denial, self._subject))
        holding = self._holding(day)
        what = "that day" if isinstance(step, OffStep) else "the same bid"
        held = [f"{what.capitalize()} held to"]
        # A count of only a few would suggest that there was room.
        is_many = len(holding) > max(1, len(denial.colleagues) // _MANY_ONE_IN)
        if is_contested and not day and is_many and all(map(denial.is_senior, holding)):
            held.insert(0, f"{len(holding):,} seniors hold {what}, down to")
        held_to = max((person.seniority or 0 for person in holding), default=None)
        return Wording(causes, "this", held_to, held, is_contested)

    def _holding(self, short_day: date | None) -> list[Person]:
        """List the colleagues who were granted the same or, of a range, the day that is short."""
        step, granted_to = self._step, self._facts.granted_to
        ids = granted_to[step.wish.casefold()]
        if isinstance(step, OffStep):
            first, last = step.days
            day = first if first == last else short_day
            ids = granted_to[day] if day and first <= day <= last else set()
        return [person for person, _, _ in self._denial.colleagues if person.id in ids]

    @property
    def _subject(self) -> str:
        step = self._step
        if isinstance(step, AvoidStep):
            return "avoiding these trips"
        if isinstance(step, RunStep):
            return f"keeping to {counted(step.limit, 'working day')} in a row"
        return step.wish

    def _on_its_face(self) -> list[str]:
        """Give a cause that takes no search to see."""
        denial = self._denial
        if rules := self._plain_obstacle():
            if isinstance(rules[0], BidStep):
                names = named(rules, denial)
                return [sentence([], f"{self._subject} contradicts {name}") for name in names]
            cost = breaking(rules[0], denial.month.calendar)
            return [sentence([], f"{self._subject} would {cost}")]
        return [] if denial.own or denial.involves_others else [self._alone()]

    def _plain_obstacle(self) -> list[Rule]:
        """Find a single rule of the person's own that contradicts the step on its face."""
        step = self._step
        for rule in self._denial.in_force:
            if isinstance(step, BanRule) and isinstance(rule, RotationRule):
                if step.forbids(rule.rotation):
                    return [rule]
            elif isinstance(step, CreditStep) and isinstance(rule, TotalRule):
                low, high = (0, rule.limit) if rule.is_ceiling else (rule.limit, rule.cap)
                is_apart = low > step.cap or (high is not None and high < step.limit)
                if rule.weight is CREDIT and is_apart:
                    return [rule]
        return []

    def _alone(self) -> str:
        """Explain a step that no line meets, whatever the other rules are."""
        step, month = self._step, self._denial.month
        if isinstance(step, CreditStep):
            if (banked := month.banked_credit(step.person.id)) > step.most:
                return f"You have {hmm(banked)} of credit before any flying, which is above this."
            return f"No choice of the trips open to you comes to {step.wish}."
        if isinstance(step, BreakStep) and step.break_days > month.calendar.period.days:
            return f"The period has only {counted(month.calendar.period.days, 'day')}."
        return sentence([], f"the duties already on your calendar rule out {self._subject}")

    def _head_count(self, stack: Stack) -> tuple[list[str], date]:
        """Say how many the busiest moment takes and how many are left, and give its day."""
        denial, step, month = self._denial, self._step, self._denial.month
        trips, instant = [demand.rotation for demand in stack.demands], stack.instant
        if isinstance(step, OffStep) and step.span[0] < min(trip.span[1] for trip in trips):
            instant = max(instant, step.span[0])
        moment, needed = local_time(instant, month.calendar.zone), stack.needed(month)
        code = stack.demands[0].qualification
        who = holders(code, needed) if code else f"{needed:,} crew"
        who += " member" * (needed == 1 and not code) + " beyond open time" * bool(
            stack.left_open(month)
        )
        need = f"trip {trips[0].id} on {month.calendar.dates_text(trips[0])} needs {who}"
        if len(trips) > 1:
            is_resting = any(trip.bare_span[1] <= instant for trip in trips)
            when = f"at {moment:%H:%M} on {day_text(moment)}"
            need = f"{when} the flying{', with its rest,' * is_resting} needs {who}"
        free = free_colleagues(denial, stack, after_seniors=False)
        if free < needed:
            left = (
                f"only {free:,} {verb(free, 'other is', 'others are')}"
                if free
                else "nobody else is"
            )
            left += " free"
        else:
            free = free_colleagues(denial, stack)
            left = f"seniors' awards leave only {f'{free:,} besides ' * bool(free)}you"
        # The stack may reach beyond the request, into trips that the bidder is off anyway.
        beyond = self._facts.as_set(trips) & ~denial.matches
        bans = [ban for ban in denial.bans if self._facts.about(ban) & beyond]
        claim = sentence([], f"{need}, and {left}")
        rest = [f"{claim} Other trips then clash with {name}." for name in named(bans, denial)]
        # A line that would have got it is named anyway.
        is_whole = not bans or bool(denial.decision.without_line)
        return [*(rest if bans else ()), *[claim] * is_whole], moment.date()
