"""What a repair of least harm may touch, and how much each change hurts."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any

from crewiis.month import value_types
from crewiis.month.fields import Field, Record
from crewiis.month.records import Activity, Person, Relaxation, Roster
from crewiis.month.rules import KINDS, Rule, Unit
from crewiis.month.rules.harm import Harm, rounded_up
from crewiis.month.rules.shapes import is_liftable

if TYPE_CHECKING:
    from crewiis.month.month import Month

STANDARD_PROTECTED = ("sick", "medical", "maternity", "parental", "military", "carry-in", "flown")
STANDARD_CEILINGS: Mapping[str, int] = {"max": 300, "days_off": 2, "run": 1}
STANDARD_COST, HIGHEST_COST = 100, 100_000
HARMS: Mapping[str, Harm] = {harm.name: harm for kind in KINDS.values() for harm in kind.harms}


def _keyed(
    expected: str, keys: Collection[str], member: value_types.ValueType
) -> value_types.ValueType:
    plain = value_types.mapping(expected, member)

    def holds(value: Any) -> object:
        for key in value if isinstance(value, dict) else ():
            if key not in keys:
                raise ValueError(
                    f"unknown name {value_types.shown(key)}; choose from {', '.join(keys)}"
                )
            if fault := member.fault(value[key]):
                raise ValueError(f"{key}: {fault}")
        return plain.holds(value)

    return replace(plain, holds=holds)


_CEILINGS = _keyed('amounts by kind of rule, such as {"max": 300}', KINDS, value_types.AMOUNT)
_COSTS = _keyed(
    'percentages of the standard harm, such as {"reserve": 200}',
    HARMS,
    value_types.whole("a whole percentage from {0} to {1}", 1, HIGHEST_COST),
)


@dataclass(frozen=True)
class Policy(Record):
    """What a repair of least harm may do. A field that is None stands for the standard value.

    No activity whose kind contains a `protected` word is touched. `ceilings` caps, by kind, the
    total relaxation of any one rule. `costs` gives percentages of the standard harms.
    """

    protected: Annotated[tuple[str, ...] | None, Field("Protected", value_types.CODES)] = None
    ceilings: Annotated[Mapping[str, int] | None, Field("Ceilings", _CEILINGS)] = field(
        default=None, hash=False
    )
    costs: Annotated[Mapping[str, int] | None, Field("Costs", _COSTS)] = field(
        default=None, hash=False
    )

    @property
    def protected_words(self) -> tuple[str, ...]:
        """The words that protect an activity."""
        return STANDARD_PROTECTED if self.protected is None else self.protected

    def protects(self, activity: Activity) -> bool:
        """Tell whether an activity's kind contains a protected word, in any case."""
        return any(word.casefold() in activity.kind.casefold() for word in self.protected_words)

    def ceiling(self, kind: str) -> int | None:
        """Return the most by which one rule of a kind may be relaxed in all, if there is a most."""
        return (STANDARD_CEILINGS if self.ceilings is None else self.ceilings).get(kind)

    def cost(self, name: str) -> int:
        """Return the percentage that scales one of the `HARMS`."""
        return (self.costs or {}).get(name, STANDARD_COST)

    def weighted(self, costs: Mapping[str, float]) -> "Policy":
        """Multiply the harms of some kinds of rule."""
        scaled = {
            harm.name: min(max(1, round(self.cost(harm.name) * cost)), HIGHEST_COST)
            for kind, cost in costs.items()
            for harm in KINDS[kind].harms
        }
        return replace(self, costs={**(self.costs or {}), **scaled})

    def harm(self, rule: Rule) -> Harm:
        """Say how relaxing a rule hurts."""
        return rule.harm.scaled(self.cost(rule.harm.name))


def policy_of(month: "Month") -> Policy:
    """Return the month's policy, or else the standard one."""
    return month.policy or Policy()


def room_left(month: "Month", rule_id: str) -> int | None:
    """Find how much further a rule may be relaxed under its kind's ceiling, if there is one."""
    rule = month.stated_rules[rule_id]
    ceiling = policy_of(month).ceiling(rule.kind)
    if ceiling is None:
        return None
    if rule.unit is Unit.NONE:
        return 0
    return max(0, ceiling - sum(own.by or 0 for own in month.relaxations if own.rule == rule_id))


def protection(month: "Month", rule_id: str) -> str:
    """Say why a rule may not be relaxed at all, as in "it is locked"; nothing if it may be."""
    rule = month.stated_rules[rule_id]
    subject = rule.records[0]
    if rule.is_law:
        return "it is law"
    if rule_id in month.locked:
        return "it is locked"
    if isinstance(subject, Activity) and policy_of(month).protects(subject):
        return f"the policy protects {subject.kind}"
    if not isinstance(subject, Person) and month.calendar.days_touched(subject).start < 0:
        return "it began before the period"
    return "the policy allows no change to it" if room_left(month, rule_id) == 0 else ""


def objection(month: "Month", relaxation: Relaxation) -> str:
    """Say why a repair of least harm may not add a relaxation; nothing if it may."""
    if relaxation.rule not in month.rules:
        return "the month has no such rule in force"
    if reason := protection(month, relaxation.rule):
        return reason
    room = room_left(month, relaxation.rule)
    if room is not None and (relaxation.by is None or relaxation.by > room):
        return f"the policy allows at most {month.rules[relaxation.rule].unit.text(room)} more"
    return ""


def is_allowed(month: "Month", relaxation: Relaxation) -> bool:
    """Tell whether the policy, the locks and the law let a relaxation be added to the month's."""
    return not objection(month, relaxation)


def used_by(month: "Month", changes: Iterable[Relaxation], roster: Roster) -> list[Relaxation]:
    """Cut changes to different rules down to what a roster uses, in round amounts."""
    tally, used = month.tally(roster, stood_in=()), []
    for change in changes:
        rule = month.rules[change.rule]
        if is_liftable(rule):
            trips = tuple(t.id for t in tally.ahead.line(rule.person.id) if rule.forbids(t))
            used += [replace(change, for_=trips)] if trips else []
        elif by := rule.shortfall(tally):
            by = rounded_up(by) if rule.unit is Unit.MINUTES else by
            used.append(replace(change, by=change.by and min(by + rule.breach, change.by)))
    return used


def harm_of(month: "Month", relaxation: Relaxation) -> int:
    """Count the points of harm that a relaxation adds to the month's own of that rule."""
    stated, current = month.stated_rules[relaxation.rule], month.rules.get(relaxation.rule)
    if current is None:
        return 0
    harm = policy_of(month).harm(stated)
    before, after = (stated.given_up(rule, month) for rule in (current, current.after(relaxation)))
    return harm.of(after - before, before)
