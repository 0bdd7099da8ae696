"""A planner's decisions about a group, each an edit of the month that comes in steps."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import count, islice
from typing import ClassVar

from crewiis.month.availability import Availability
from crewiis.month.edits import with_crew
from crewiis.month.groups import Group, by_seniority
from crewiis.month.history import with_edits_noted
from crewiis.month.month import Month
from crewiis.month.open_time import deepest_stack
from crewiis.month.records import OpenTime, Person, Relaxation
from crewiis.month.reserves.pools import without_days_ahead
from crewiis.month.rules import RotationRule, Rule, rule_id
from crewiis.month.rules.staffing import CoverRule, QualificationRule
from crewiis.month.rules.totals import MaxCreditRule, MinCreditRule

HIRE = "Hire"
"""How the ids of people who are yet to be hired begin."""
FOR_EVERY_LINE = "For every line holder"
"""The note on the relaxations of a decision on credit."""
CREDIT_STEP = 15
_MOST_CREDIT = 20 * 60
_FEW_HIRES = 8


class ChoiceKind(StrEnum):
    """What a planner can do about a group."""

    QUALIFY = "qualify"
    LINES = "lines"
    RESERVE = "reserve"
    OPEN_TIME = "open-time"
    CREDIT = "credit"
    HIRE = "hire"


@dataclass(frozen=True)
class Choice:
    """One decision. `crew` has the people that it changes or adds, as they become."""

    kind: ChoiceKind
    amount: int
    crew: tuple[Person, ...] = ()
    relaxations: tuple[Relaxation, ...] = ()
    open_time: tuple[OpenTime, ...] = ()

    def tried_in(self, month: Month) -> Month:
        """Return a month with the decision taken."""
        if self.open_time:
            own = {entry.key: entry for entry in reversed(month.open_time)}
            changed = {entry.key: entry for entry in self.open_time}
            kept = (changed.get(e.key, e) if own[e.key] is e else e for e in month.open_time)
            added = (entry for entry in self.open_time if entry.key not in own)
            return replace(month, open_time=(*kept, *added))
        if self.kind is ChoiceKind.LINES:
            # Whoever gets a line is no longer on call.
            month = without_days_ahead(month, {person.id for person in self.crew})
        return with_crew(month, self.crew) if self.crew else month.relax(*self.relaxations)

    def made_in(self, month: Month) -> Month:
        """Do so, and note it among the month's changes."""
        return with_edits_noted(month, self.tried_in(month))


class Ladder(ABC):
    """The ever larger decisions of one kind, numbered from 1 to `top`.

    `month` has the group alone, and `whole` all the groups.
    """

    kind: ClassVar[ChoiceKind]
    adds_room: ClassVar[bool] = True
    only_loosens: ClassVar[bool] = False
    """If so, a step that fails rules out all those below it."""

    def __init__(self, month: Month, group: Group, whole: Month) -> None:
        self._month, self._group, self._whole = month.ahead, group, whole
        self._holders = by_seniority(person for person in month.crew if not person.reserve)

    @property
    @abstractmethod
    def top(self) -> int:
        """The last step; 0 if this can't be done at all."""

    @abstractmethod
    def choice(self, step: int) -> Choice:
        """Make the decision of a step."""

    def step_for(self, clash: Sequence[Rule], step: int) -> int | None:
        """Find the next step that could resolve rules that clash at one. None if none could."""
        return step + 1 if _needs_people(clash) else None

    def overshot(self, clash: Sequence[Rule]) -> bool:
        """Tell whether some rules show that a step left too many lines for the flying."""
        owing = sum(isinstance(rule, MinCreditRule) for rule in clash)
        return self.adds_room and owing > 1 and not _needs_people(clash)

    def gain(self, step: int) -> int:
        """Bound the credit of a shortage, or else of a surplus, that a step makes up."""
        return 2**40

    def learn(self, clash: Sequence[Rule], step: int) -> bool:
        """Choose other people if a step failed through these ones; tell whether it did."""
        return False

    def _is_locked(self, kind: str, person: Person) -> bool:
        return rule_id(kind, person.id) in self._month.locked

    def _room(self, person: Person) -> int:
        high = self._month.rules.credit_window(person.id)[1]
        return 2**30 if high is None else high - self._month.banked_credit(person.id)


class GiveLines(Ladder):
    """The most senior reserves become line holders, with the usual minimum."""

    kind = ChoiceKind.LINES

    @cached_property
    def _reserves(self) -> list[Person]:
        reserves = (p for p in self._month.crew if p.reserve and not self._is_locked("reserve", p))
        return by_seniority(reserves)

    @property
    def top(self) -> int:
        return len(self._reserves)

    def choice(self, step: int) -> Choice:
        usual = Counter(person.min_credit for person in self._holders).most_common(1) or [(0, 0)]
        crew = (
            replace(p, reserve=False, min_credit=min(usual[0][0], _or(p.max_credit, usual[0][0])))
            for p in self._reserves[:step]
        )
        return Choice(self.kind, step, tuple(crew))

    def step_for(self, clash: Sequence[Rule], step: int) -> int | None:
        return _first_named(clash, "reserve", self._reserves, step)

    def gain(self, step: int) -> int:
        return sum(map(self._room, self._reserves[:step]))

    def learn(self, clash: Sequence[Rule], step: int) -> bool:
        """Pass over a reserve who could not reach a minimum, as with a long leave."""
        owing = [rule.person.id for rule in clash if isinstance(rule, MinCreditRule)]
        unfit = [p for p in self._reserves[:step] if [p.id] == owing and not _needs_people(clash)]
        self._reserves = [person for person in self._reserves if person not in unfit]
        return bool(unfit)


class PutOnReserve(Ladder):
    """The most junior line holders go on reserve."""

    kind = ChoiceKind.RESERVE
    adds_room = False

    @cached_property
    def _juniors(self) -> list[Person]:
        rules = self._month.rules
        return [
            person
            for person in reversed(self._holders)
            if not self._is_locked("min", person)
            and not any(isinstance(rule, RotationRule) for rule in rules.about(person))
        ]

    @property
    def top(self) -> int:
        return len(self._juniors)

    def choice(self, step: int) -> Choice:
        return Choice(
            self.kind, step, tuple(replace(p, reserve=True) for p in self._juniors[:step])
        )

    def step_for(self, clash: Sequence[Rule], step: int) -> int | None:
        is_shared = sum(isinstance(rule, MinCreditRule) for rule in clash) > 1
        return _first_named(clash, "min", self._juniors, step) if is_shared else None

    def gain(self, step: int) -> int:
        return sum(person.min_credit for person in self._juniors[:step])

    def learn(self, clash: Sequence[Rule], step: int) -> bool:
        """Pass over someone whose qualification is needed."""
        ids, needs = {r.id for r in clash}, [r for r in clash if isinstance(r, QualificationRule)]
        sent = (p for p in self._juniors[:step] if rule_id("reserve", p.id) in ids)
        needed = [person for person in sent if any(need.counts(person) for need in needs)][-1:]
        self._juniors = [person for person in self._juniors if person not in needed]
        return bool(needed)


class AllowOpenTime(Ladder):
    """Seats may stay open, one deeper at each step."""

    kind = ChoiceKind.OPEN_TIME
    only_loosens = True

    @cached_property
    def _entries(self) -> list[OpenTime]:
        """Those that its flying falls under already, or else a new one."""
        own = dict.fromkeys(map(self._month.allowance, self._group.rotations))
        return [entry or OpenTime(0, *self._group.key) for entry in own]

    @property
    def top(self) -> int:
        is_locked = any(rule.startswith(f"{CoverRule.kind}:") for rule in self._month.locked)
        if (
            is_locked
            or len(self._entries) != 1
            or (self._entries[0].depth == 0 and self._reaches_others(self._entries[0]))
        ):
            return 0
        return deepest_stack(self._group.rotations)

    def _reaches_others(self, entry: OpenTime) -> bool:
        """An allowance that other groups could draw on would not be this group's decision."""
        others = (trip for trip in self._whole.rotations if not self._group.has(trip))
        return any(entry.matches(t) and self._whole.allowance(t) in (None, entry) for t in others)

    def choice(self, step: int) -> Choice:
        entry = replace(self._entries[0], depth=self._entries[0].depth + step)
        return Choice(self.kind, entry.depth, open_time=(entry,))

    def step_for(self, clash: Sequence[Rule], step: int) -> int | None:
        return step + 1 if any(isinstance(rule, CoverRule) for rule in clash) else None


class RaiseMaximums(Ladder):
    """Every line holder may fly a quarter of an hour more at each step."""

    kind = ChoiceKind.CREDIT
    only_loosens = True
    moved: ClassVar[type[Rule]] = MaxCreditRule

    @cached_property
    def _rules(self) -> list[str]:
        ids = (rule_id(self.moved.kind, p.id) for p in self._month.crew if not p.reserve)
        return [
            rule for rule in ids if rule in self._month.rules and rule not in self._month.locked
        ]

    @property
    def top(self) -> int:
        return _MOST_CREDIT // CREDIT_STEP if self._rules else 0

    def choice(self, step: int) -> Choice:
        by = step * CREDIT_STEP
        changes = tuple(Relaxation(rule, by, FOR_EVERY_LINE) for rule in self._rules)
        return Choice(self.kind, by, relaxations=changes)

    def step_for(self, clash: Sequence[Rule], step: int) -> int | None:
        return None if {rule.id for rule in clash}.isdisjoint(self._rules) else step + 1

    def gain(self, step: int) -> int:
        return step * CREDIT_STEP * len(self._rules)


class LowerMinimums(RaiseMaximums):
    """Every line holder need fly a quarter of an hour less at each step."""

    moved = MinCreditRule
    adds_room = False


class Hire(Ladder):
    """New people, with the limits of the usual full-time line."""

    kind = ChoiceKind.HIRE
    _codes: tuple[str, ...] = ()

    @cached_property
    def _usual(self) -> Person:
        def terms(person: Person) -> Person:
            return replace(
                person,
                id="",
                name="",
                qualifications=(),
                expires={},
                seniority=None,
                bid=(),
                extra={},
            )

        people = [terms(person) for person in self._holders or self._month.crew]
        if not people:
            return Person("", base=self._group.key[0], position=self._group.key[1])
        longest = max(_or(person.max_credit, 2**30) for person in people)
        full_time = [p for p in people if 10 * _or(p.max_credit, 2**30) >= 9 * longest]
        common = Counter(people).most_common(1)[0][0]
        is_the_rule = 2 * people.count(common) > len(people) and 4 * len(full_time) < len(people)
        return replace(
            common if is_the_rule else Counter(full_time).most_common(1)[0][0], reserve=False
        )

    @property
    def top(self) -> int:
        others = {
            trip.pool_key
            for trip in self._whole.rotations
            if not self._group.has(trip) and trip.eligible is None
        }
        is_open = any(trip.eligible is None for trip in self._group.rotations) and not any(
            self._usual.fits(*key) for key in others
        )
        return (
            max(_FEW_HIRES, 2 * deepest_stack(self._group.rotations), len(self._holders)) * is_open
        )

    def choice(self, step: int) -> Choice:
        stem = "-".join(filter(None, (HIRE, *self._group.key)))
        ids = unused_ids(stem, self._whole.person_by_id, step)
        crew = (replace(self._usual, id=own, qualifications=self._codes) for own in ids)
        return Choice(self.kind, step, tuple(crew))

    def gain(self, step: int) -> int:
        return step * _or(self._usual.max_credit, 2**30)

    def learn(self, clash: Sequence[Rule], step: int) -> bool:
        """Hire people who have what is lacking."""
        lacking = {r.qualification for r in clash if isinstance(r, QualificationRule)}
        before, self._codes = self._codes, tuple(sorted(lacking.union(self._codes)))
        return before != self._codes


class Qualify(Ladder):
    """Line holders gain a qualification: those who are there for most of what lacks it."""

    kind = ChoiceKind.QUALIFY
    adds_room = False

    def __init__(self, month: Month, group: Group, whole: Month) -> None:
        super().__init__(month, group, whole)
        self._picks: list[tuple[Person, str]] = []
        self._needs: list[QualificationRule] = []
        self._availability = Availability(month, month.rules.values())

    @property
    def top(self) -> int:
        return len(self._picks) + len(self._candidates())

    def choice(self, step: int) -> Choice:
        code = self._needs[0].qualification if self._needs else ""
        self._picks += [(p, code) for p in self._candidates()[: max(0, step - len(self._picks))]]
        crew: dict[str, Person] = {}
        for person, code in self._picks[:step]:
            now = crew.get(person.id, person)
            expires = {held: day for held, day in now.expires.items() if held != code}
            codes = tuple(dict.fromkeys((*now.qualifications, code)))
            crew[person.id] = replace(now, qualifications=codes, expires=expires)
        return Choice(self.kind, len(crew), tuple(crew.values()))

    def step_for(self, clash: Sequence[Rule], step: int) -> int | None:
        return step + 1 if any(isinstance(rule, QualificationRule) for rule in clash) else None

    def learn(self, clash: Sequence[Rule], step: int) -> bool:
        """The next people gain what the last conflict lacked most."""
        needs = [rule for rule in clash if isinstance(rule, QualificationRule)]
        for code, _ in Counter(need.qualification for need in needs).most_common(1):
            self._needs = [need for need in needs if need.qualification == code]
            del self._picks[step:]
        return False

    def _candidates(self) -> list[Person]:
        def useful(person: Person) -> int:
            trips = (need.rotation for need in self._needs if not need.counts(person))
            own = (trip for trip in trips if self._month.is_eligible(trip, person))
            return sum(not self._availability.is_away(person.id, trip) for trip in own)

        picked = {person.id for person, _ in self._picks}
        worth = {p.id: (useful(p), self._room(p)) for p in self._holders if p.id not in picked}
        people = [p for p in self._holders if worth.get(p.id, (0,))[0]]
        return sorted(people, key=lambda person: worth[person.id], reverse=True)


def _needs_people(clash: Sequence[Rule]) -> bool:
    return any(isinstance(rule, RotationRule) and not rule.named for rule in clash)


def _first_named(
    clash: Sequence[Rule], kind: str, people: Sequence[Person], step: int
) -> int | None:
    """Find the step that reaches the next of some people whose rule of a kind is in a conflict."""
    ids = {rule.id for rule in clash}
    later = enumerate(people[step:], step + 1)
    return next((number for number, person in later if rule_id(kind, person.id) in ids), None)


def unused_ids(stem: str, taken: Container[str], how_many: int) -> list[str]:
    """Number some ids, passing over those that are taken."""
    return list(islice((own for n in count(1) if (own := f"{stem}-{n}") not in taken), how_many))


def _or(value: int | None, otherwise: int) -> int:
    return otherwise if value is None else value


FOR_A_SHORTAGE = (Qualify, GiveLines, AllowOpenTime, RaiseMaximums, Hire)
FOR_A_SURPLUS = (PutOnReserve, LowerMinimums)
