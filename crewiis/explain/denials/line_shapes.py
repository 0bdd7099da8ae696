"""Why someone doesn't get time off, can't avoid some trips, or can't have a line of some shape."""

from collections.abc import Iterator
from typing import NamedTuple

from crewiis.explain.denials.facts import Denial, needs_flying
from crewiis.explain.denials.obstacles import cost_to_others, involves_others, named, own_obstacles
from crewiis.month.availability import Trips
from crewiis.month.calendar import date_range_text, day_text, local_time
from crewiis.month.records import Person
from crewiis.month.rules import BanRule, RotationRule, Rule, TotalRule
from crewiis.month.rules.bids import AvoidStep, BidStep, BreakStep, CreditStep, OffStep, RunStep
from crewiis.month.rules.shapes import CREDIT
from crewiis.month.words import counted, hmm, holder_noun, holders, listed, spelled, verb

_BUSIEST_TRIED = 3
_YOURS_ALONE = "That obstacle is your own, which is why a junior could have what you could not."


class Stack(NamedTuple):
    """Demands of one kind, on trips that are all under way or resting at an `instant`."""

    instant: int
    demands: list[RotationRule]

    @property
    def needed(self) -> int:
        """How many different people they take."""
        return sum(demand.limit for demand in self.demands)


class HeadCounts:
    """Looks in the whole month first, so that the figures are not just those of one conflict."""

    def __init__(self) -> None:
        self._stacks: dict[tuple[Trips, str | None], list[Stack]] = {}

    def short_stack(self, denial: Denial) -> tuple[Stack, list[Person]] | None:
        """Find a stack that needs the bidder, and the colleagues who are free for it."""
        for stack in self._candidates(denial):
            free = free_colleagues(denial, stack.demands)
            if len(free) < stack.needed:
                return stack, free
        return None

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


def free_colleagues(denial: Denial, demands: list[RotationRule]) -> list[Person]:
    """List those who could meet some demand, after their absences and any earlier grant.

    The bidder must be eligible for each of the trips, so that nobody outside their pool is.
    """
    facts = denial.facts
    trips = facts.as_set(demand.rotation for demand in demands)
    if all(demand.takes_anyone for demand in demands):
        return [person for person, free in denial.colleagues if free & trips]
    each = [(demand, facts.about(demand)) for demand in demands]
    return [
        person
        for person, free in denial.colleagues
        if free & trips
        and person.qualifications
        and any(trip & free and demand.counts(person) for demand, trip in each)
    ]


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
    return sorted(stacks, key=lambda stack: -stack.needed)[:_BUSIEST_TRIED]


class DeniedShape:
    """Any step but a `want`."""

    def __init__(self, denial: Denial, head_counts: HeadCounts) -> None:
        self._denial, self._facts, self._step = denial, denial.facts, denial.step
        self._head_counts = head_counts

    def reason(self) -> str:
        """Give the cause and, if juniors have the same thing, why they may."""
        denial, juniors = self._denial, self._juniors_who_have_it()
        if (plain := self._plain_obstacle()) or not involves_others(denial):
            rules = plain or own_obstacles(denial)
            given = listed(named(rules, denial.month.calendar))
            cause = f"No line of yours can {self._goal}, given {given}." if rules else self._alone()
            return f"{cause} {_YOURS_ALONE}" if juniors else cause
        short = self._head_counts.short_stack(denial) if isinstance(self._step, BanRule) else None
        cause = self._head_count(*short) if short else self._costs_others()
        if not juniors:
            return cause
        count = len(juniors)
        who = f"{spelled(count).capitalize()} {verb(count, 'junior', 'juniors')}"
        if isinstance(self._step, OffStep):
            who += f" {verb(count, 'flies', 'fly')} nothing then"
        else:
            who += f" {verb(count, 'was', 'were')} granted the same"
        if short and {p.id for p in juniors}.isdisjoint(p.id for p in short[1]):
            why = f"{verb(count, 'is', 'are')} not available for that flying"
            if short[0].demands[0].qualification:
                why = f"{verb(count, 'lacks', 'lack')} the qualification or {why}"
            return f"{cause} {who}, but {why}."
        return f"{cause} {who}, but even setting every junior's bid aside would not make room."

    @property
    def _goal(self) -> str:
        step = self._step
        if isinstance(step, AvoidStep):
            return "avoid all such trips"
        if isinstance(step, RunStep):
            return f"keep to {counted(step.limit, 'working day')} in a row"
        return f"have {step.wish}"

    def _plain_obstacle(self) -> list[Rule]:
        """Find a single rule of the person's own that contradicts the step on its face."""
        step = self._step
        for rule in self._denial.in_force:
            if isinstance(step, BanRule) and isinstance(rule, RotationRule):
                if step.forbids(rule.rotation):
                    return [rule]
            elif isinstance(step, CreditStep) and isinstance(rule, TotalRule):
                low, high = (0, rule.limit) if rule.is_ceiling else (rule.limit, rule.cap)
                is_apart = low > step.most or (high is not None and high < step.limit)
                if rule.weight is CREDIT and is_apart:
                    return [rule]
        return []

    def _alone(self) -> str:
        """Explain a step that no line meets, whatever the other rules are."""
        step, month = self._step, self._denial.month
        if isinstance(step, CreditStep):
            if (banked := month.banked_credit(step.person.id)) > step.most:
                return f"You have {hmm(banked)} of credit before any flying, which is above this."
            return f"No choice of the trips open to you brings your line to {step.wish}."
        if isinstance(step, BreakStep) and step.break_days > month.calendar.period.days:
            return f"The period has only {counted(month.calendar.period.days, 'day')}."
        return f"No line of yours can {self._goal}, given the duties already on your calendar."

    @property
    def _the_flying(self) -> str:
        if isinstance(self._step, OffStep):
            return f"The flying on {date_range_text(*self._step.days)} needs you"
        return "The trips that you would avoid need you"

    def _head_count(self, stack: Stack, free: list[Person]) -> str:
        step, trips = self._step, [demand.rotation for demand in stack.demands]
        instant = stack.instant
        if isinstance(step, OffStep) and step.span[0] < min(trip.span[1] for trip in trips):
            instant = max(instant, step.span[0])
        moment = local_time(instant, self._denial.month.calendar.zone)
        is_that_day = isinstance(step, OffStep) and set(step.days) == {moment.date()}
        when = f"{moment:%H:%M}" + ("" if is_that_day else f" on {day_text(moment)}")
        is_resting = any(trip.bare_span[1] <= instant for trip in trips)
        when += " (rest included)" * is_resting
        flying = f"{spelled(len(trips))} trips under way at {when}"
        if len(trips) == 1:
            flying = f"trip {trips[0].id}"
        who = f"{spelled(stack.needed)} crew {verb(stack.needed, 'member', 'members')}"
        if code := stack.demands[0].qualification:
            who = holders(code, stack.needed)
        left = f"only {spelled(len(free))} {verb(len(free), 'other is', 'others are')}"
        needs, them = verb(len(trips), "needs", "need"), verb(len(trips), "it", "them")
        return (
            f"{self._the_flying}: {flying} {needs} {who}, and {self._after(stack)}"
            f"{left if free else 'nobody else is'} free to fly {them}."
        )

    def _after(self, stack: Stack) -> str:
        """Mention seniors only if their awards keep someone off the stack."""
        denial, facts = self._denial, self._facts
        trips = facts.about(*stack.demands)
        for senior in filter(denial.is_senior, facts.pool(denial.person)):
            could = trips & facts.before_grants.trips_of(senior.id)
            if (
                could
                and not trips & facts.after_grants.trips_of(senior.id)
                and any(d.counts(senior) and facts.about(d) & could for d in stack.demands)
            ):
                return "after seniors' awards "
        return ""

    def _costs_others(self) -> str:
        denial, facts = self._denial, self._facts
        cost = cost_to_others(denial)
        if isinstance(self._step, BanRule) and facts.about(*denial.demands) & denial.matches:
            without = f"every way of doing without you would {cost}"
            return f"{self._the_flying}: with {self._supply_and_demand()}, {without}."
        floors = [r for r in denial.own if needs_flying(r) and not isinstance(r, BidStep)]
        given = f"Given {listed(named(floors, denial.month.calendar))}, your" if floors else "Your"
        return f"{given} line can't {self._goal}: that would {cost}."

    def _supply_and_demand(self) -> str:
        """Count seats and colleagues: all of them, or those of the one qualification at stake."""
        denial, facts = self._denial, self._facts
        codes = {demand.qualification for demand in denial.demands if not demand.named}
        code = codes.pop() if len(codes) == 1 else None
        if code and (demands := demands_of(denial, denial.matches, code)):
            seats, free = sum(d.limit for d in demands), len(free_colleagues(denial, demands))
            need, who = f"for {holders(code, 1)}", f"other {holder_noun(code)}"
        else:
            seats, need = sum(trip.seats for trip in facts.each(denial.matches)), "to fill"
            who, free = "colleague", sum(bool(denial.matches & t) for _, t in denial.colleagues)
        some = verb(seats, "it", "some of them")
        return f"{counted(seats, 'seat')} {need} and {counted(free, who)} free for {some}"

    def _juniors_who_have_it(self) -> list[Person]:
        denial, facts, step = self._denial, self._facts, self._step
        juniors = filter(denial.is_junior, facts.pool(denial.person))
        if isinstance(step, OffStep):
            flying = facts.about(step)
            return [junior for junior in juniors if not facts.flown[junior.id] & flying]
        granted = facts.granted_to[step.wish.casefold()]
        return [junior for junior in juniors if junior.id in granted]
