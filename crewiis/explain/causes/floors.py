"""A minimum that is out of one person's reach, told with all that is in their way."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crewiis.explain.causes.best_line import best_legal_line, best_line
from crewiis.explain.causes.facts import ceiling_of, most_credit
from crewiis.explain.causes.phrases import (
    absence_text,
    absences_sentence,
    adjoining,
    banked_sentence,
    short_name,
)
from crewiis.explain.causes.rulebook import FoundCause, PersonRules, Rulebook, excess
from crewiis.explain.explanation import Pattern, Shortfall
from crewiis.month.intervals import overlap
from crewiis.month.limits.checks import SUMS
from crewiis.month.records import Rotation
from crewiis.month.rules import BanRule, DayRule, DutyRule, RotationRule, Rule, TotalRule, Unit
from crewiis.month.rules.shapes import CREDIT, DayCount
from crewiis.month.words import counted, hmm, holders, listed, rotation_names, spelled, verb

_FEW_TO_SPARE = 6
_MOST_TOLD = 3


class _Choice(NamedTuple):
    """What a person has to fly, what others' seats close to them, and what is left to pick from."""

    forced: list[RotationRule]
    closed: list[RotationRule]
    options: list[Rotation]


class Reach:
    """Works out the most that a person can count towards a minimum."""

    def __init__(self, rulebook: Rulebook, floor: TotalRule) -> None:
        month, person = rulebook.month, floor.person
        self._floor, self._own = floor, {rule.id for rule in rulebook.facts.rules}
        self.eligible = [trip for trip in month.rotations if month.is_eligible(trip, person)]
        self._demands = {
            trip.id: [r for r in month.rules.about(trip) if isinstance(r, RotationRule)]
            for trip in self.eligible
        }
        self._known: dict[object, int] = {}
        self._searched: dict[object, int | None] = {}

    def choice(self, rulebook: Rulebook) -> _Choice:
        """Sort the rotations that the person is eligible for."""
        person_rules = rulebook[self._floor.person.id]
        forced, closed, options = [*person_rules.pins], [], []
        own_first = sorted(self.eligible, key=lambda trip: trip not in rulebook.facts.rotations)
        for trip in own_first:
            if person_rules.is_away(trip) or not self._has_room(person_rules, trip):
                continue
            demands = [rule for rule in self._demands[trip.id] if rulebook.limit(rule)]
            others = [rule for rule in demands if not rule.counts(person_rules.person)]
            pinned = [rule for rule in others if rule.named]
            if full := [rule for rule in others if rulebook.limit(rule) >= trip.seats]:
                closed += [r for r in full if r.id in self._own] or full[:1]
            elif len(pinned) >= trip.seats:
                closed += pinned
            elif not any(overlap(trip.span, rule.rotation.span) for rule in forced):
                need = next((rule for rule in demands if self._needs_them(rulebook, rule)), None)
                forced += [need] if need else []
                options += [] if need else [trip]
        options = [t for t in options if not any(overlap(t.span, f.rotation.span) for f in forced)]
        return _Choice(forced, closed, options)

    def _has_room(self, person_rules: PersonRules, trip: Rotation) -> bool:
        """Rules on duty are slow to measure, so only the conflict's own are."""
        own = [r for r in person_rules.limits if r.id in self._own and isinstance(r, DutyRule)]
        return not any(excess(rule, person_rules.tally(trip)) for rule in own)

    def _needs_them(self, rulebook: Rulebook, need: RotationRule) -> bool:
        able, person = rulebook.facts.able(need), self._floor.person.id
        if rulebook.facts.allowance(need):
            return False
        if person not in able or (
            len(able) > need.limit + _FEW_TO_SPARE and need.id not in self._own
        ):
            return False
        left = sum(not rulebook[other].is_away(need.rotation) for other in able)
        is_meetable = left == rulebook.limit(need) and not rulebook[person].is_barred(need.rotation)
        return is_meetable or (left <= rulebook.limit(need) and need.id in self._own)

    def most(self, rulebook: Rulebook) -> int:
        """Return the most that the person can reach, activities included, if that is too little."""
        counted_most, limits = self._by_days(rulebook), self._limits(rulebook)
        if all(isinstance(rule, DayRule) for rule in limits):
            return counted_most
        found = self._search(rulebook, limits, min(counted_most, self._floor.limit))
        return counted_most if found is None or found >= self._floor.limit else found

    def binding(self, rulebook: Rulebook) -> list[Rule]:
        """List the rules on the person's line without which they could reach more."""
        most, limits = self.most(rulebook), self._limits(rulebook)
        if most == self._by_days(rulebook):
            is_bound = most < self._by_days(rulebook, with_days=False)
            return [rule for rule in limits if is_bound and isinstance(rule, DayRule)]
        for rule in list(limits):
            others = [other for other in limits if other is not rule]
            limits = others if self._search(rulebook, others, most + 1, most) == most else limits
        return limits

    def _limits(self, rulebook: Rulebook) -> list[Rule]:
        """The other end of the minimum's own window is told apart."""
        return [
            rule
            for rule in rulebook[self._floor.person.id].limits
            if not isinstance(rule, BanRule)
            and not (isinstance(rule, TotalRule) and rule.weight == self._floor.weight)
        ]

    def _search(
        self, rulebook: Rulebook, limits: Sequence[Rule], enough: int, to_beat: int = 0
    ) -> int | None:
        """Rolling limits and a second maximum have no quick count, so lines are tried."""
        person_rules, weight = rulebook[self._floor.person.id], self._floor.weight
        forced, _, options = self.choice(rulebook)
        line = [rule.rotation for rule in forced]
        fixed = person_rules.banked(weight) + sum(map(weight.of_rotation, line))

        def is_legal(trips: Sequence[Rotation]) -> bool:
            tally = person_rules.tally(*line, *trips)
            return not any(excess(rule, tally) for rule in limits)

        key = enough, *((r.id, r.limit) for r in (*forced, *limits)), *(t.id for t in options)
        if key not in self._searched:
            bounds = enough - fixed, max(0, to_beat - fixed)
            found = best_legal_line(options, weight, is_legal, *bounds) if is_legal(()) else None
            self._searched[key] = None if found is None else fixed + found
        return self._searched[key]

    def _by_days(self, rulebook: Rulebook, with_days: bool = True) -> int:
        person_rules, weight = rulebook[self._floor.person.id], self._floor.weight
        forced, _, options = self.choice(rulebook)
        line = [rule.rotation for rule in forced]
        fixed = person_rules.banked(weight) + sum(map(weight.of_rotation, line))
        if not with_days or not person_rules.day_rules:
            return fixed + most_credit(options, weight)
        worked = frozenset(person_rules.tally(*line).all_days_worked(person_rules.person.id))
        rules = (rule for rule in person_rules.day_rules if rule.count is DayCount.BREAKS)
        breaks = tuple((rule.break_days, rule.limit) for rule in rules)
        days = worked, person_rules.days_off, person_rules.longest_run, breaks
        if (key := (tuple(trip.id for trip in options), days)) not in self._known:
            self._known[key] = best_line(rulebook.calendar, options, weight, *days)
        return fixed + self._known[key]


def read_floor(rulebook: Rulebook) -> FoundCause | None:
    """Recognise a minimum that is out of one person's reach."""
    if len({floor.person.id for floor in rulebook.facts.floors}) != 1:
        return None
    return next(filter(None, (_floor(rulebook, floor) for floor in rulebook.facts.floors)), None)


def _floor(rulebook: Rulebook, floor: TotalRule) -> FoundCause | None:
    facts, person, reach = rulebook.facts, floor.person, Reach(rulebook, floor)
    most, person_rules, name = reach.most(rulebook), rulebook[person.id], short_name(person)
    is_hours = floor.unit is Unit.MINUTES or floor.weight is CREDIT
    short = Shortfall(floor.limit - most, Unit.MINUTES if is_hours else Unit.NONE)
    wants, ceiling = floor.sentence(rulebook.calendar)[:-1], person_rules.ceiling(floor.weight)
    own = [rule for rule in facts.ceilings if rule is not floor and rule.weight == floor.weight]
    if short.amount > 0:
        can = f"can get to at most {hmm(most)}" if is_hours else f"can fly {_at_most(most)}"
        pattern, text = Pattern.FLOOR, f"{wants} but {can}: {short} short."
        title = f"{name}'s {'request' if floor.unit is Unit.NONE else 'minimum'}, {short} short"
    elif ceiling and is_hours and facts.only([floor], own) and facts.ceilings:
        pattern, title = Pattern.NO_SPLIT, f"{name}'s credit window"
        text = (
            f"{person.label} must end between {hmm(floor.limit)} and "
            f"{hmm(ceiling_of(ceiling) or 0)} of credit. No combination of the rotations open to "
            "them lands in that window."
        )
    else:
        return None

    def recount(after: Rulebook) -> list[int]:
        return [after.limit(floor) - reach.most(after)]

    if not is_hours and not any(map(floor.weight.of_rotation, reach.eligible)):
        text += f" No rotation that {name} is eligible for matches."
        return FoundCause(pattern, title, text, rules=[*facts.rules], short=short, recount=recount)
    text += banked_sentence(floor.weight, person_rules.activities)
    choice = reach.choice(rulebook)
    bans = [ban for ban in person_rules.bans if any(map(ban.forbids, reach.eligible))]
    bans = adjoining(rulebook.calendar, bans, person_rules.bans)
    limits = reach.binding(rulebook)
    away = _others_away(rulebook, person.id, choice)
    text += "".join(_obstacles(rulebook, floor, choice, bans, limits)) + absences_sentence(
        facts, away
    )
    if is_hours and not (bans or limits or choice.forced or choice.closed):
        count = len(reach.eligible)
        text += f" {name} is eligible for {counted(count, 'rotation') if count else 'no rotation'}"
        text += ", and can't fly two that overlap." if count > 1 else "."
    rules: list[Rule] = [*facts.rules, *bans, *limits, *choice.forced, *choice.closed]
    rules += [ban for own_bans in away.values() for ban in own_bans]
    if pattern is Pattern.NO_SPLIT:
        return FoundCause(pattern, title, text, rules=rules)
    return FoundCause(pattern, title, text, rules=rules, short=short, recount=recount)


def _at_most(count: int) -> str:
    return f"at most {spelled(count)}" if count else "none"


def _others_away(rulebook: Rulebook, person: str, choice: _Choice) -> dict[str, list[BanRule]]:
    """Find the absences that leave a demand to this person."""
    trips = [need.rotation for need in choice.forced]
    others = rulebook.able(choice.forced) - {person}
    return {p: [ban for ban in rulebook[p].bans if any(map(ban.forbids, trips))] for p in others}


def _obstacles(
    rulebook: Rulebook, floor: TotalRule, choice: _Choice, bans: list[BanRule], limits: list[Rule]
) -> Iterator[str]:
    name, calendar = short_name(floor.person), rulebook.calendar
    if bans:
        yield f" {name} is {absence_text(calendar, bans)}."
    for need in choice.forced[:_MOST_TOLD]:
        why, trip = "which nobody else can fill", need.rotation
        if need.named:
            why = "as pre-assigned"
        elif need.qualification:
            why = f"which needs {holders(need.qualification, need.limit)} and has none to spare"
        worth = f"is worth {hmm(trip.credit)} and " if floor.weight is CREDIT else ""
        yield (
            f" {name} has to fly {trip.label} on {calendar.dates_text(trip)}, {why}. "
            f"It {worth}rules out the flying that overlaps it."
        )
    if more := [need.rotation for need in choice.forced[_MOST_TOLD:]]:
        yield f" {name} also has to fly {rotation_names(more)}."
    closed = list({need.rotation.id: need.rotation for need in choice.closed}.values())
    if len(choice.closed) <= _MOST_TOLD:
        sentences = [need.sentence(calendar)[:-1] for need in choice.closed]
        yield from (f" {one}, which leaves no seat for {name}." for one in sentences)
    else:
        have = verb(len(closed), "has", "have")
        yield (
            f" {listed(trip.id for trip in closed)} {have} no seat for {name}, as all go to people "
            "who are qualified or pre-assigned."
        )
    own = (rule for rule in rulebook.facts.of(DutyRule) if rule.person is floor.person)
    for rule in {rule.id: rule for rule in (*limits, *own)}.values():
        yield f" {rule.sentence(calendar)}"
        if not isinstance(rule, DutyRule) or rule.check.form not in SUMS:
            continue
        away = rulebook.month.activities_by_person.get(rule.person.id, ())
        if used := rule.check.worst((), rule.person, away, anywhere=True).amount:
            yield f" Earlier flying and other work already use up to {hmm(used)} of that limit."
