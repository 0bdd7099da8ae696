"""A conflict's rules by sort, each sort summed up in a sentence."""

from collections.abc import Sequence

from crewiis.explain.explanation import RuleGroup
from crewiis.explain.facts import Facts, qualification_of
from crewiis.explain.phrases import rotation_names, verb
from crewiis.month import rules as kinds
from crewiis.month.calendar import date_range_text, dates_touched
from crewiis.month.words import counted, hmm, holders, listed


def group_rules(facts: Facts) -> list[RuleGroup]:
    """Group by kind, and qualification rules by qualification."""
    sorts: dict[tuple[int, str], list[kinds.Rule]] = {}
    for rule in (*facts.demands, *(r for r in facts.rules if isinstance(r, kinds.PersonRule))):
        code = qualification_of(rule) if isinstance(rule, kinds.RotationRule) else None
        sorts.setdefault((kinds.KINDS.index(rule.kind), code or ""), []).append(rule)
    return [
        RuleGroup(_summary(facts, rules), tuple(rule.id for rule in rules))
        for _, rules in sorted(sorts.items())
    ]


def _summary(facts: Facts, rules: Sequence[kinds.Rule]) -> str:
    if len(rules) == 1:
        return rules[0].sentence(facts.calendar)
    demands = [rule for rule in rules if isinstance(rule, kinds.RotationRule)]
    if demands:
        return _demand_summary(facts, demands)
    people = {rule.person.id: rule.person for rule in rules if isinstance(rule, kinds.PersonRule)}
    who = (
        listed(p.label for p in people.values()) if len(people) <= 3 else f"{len(people):,} people"
    )
    each = "" if len({rule.limit for rule in rules}) > 1 else " each"
    total, limit = sum(rule.limit for rule in rules), rules[0].limit
    credit = f"{hmm(limit)} of credit each" if each else f"{hmm(total)} of credit between them"
    days = f"{counted(limit, 'day')}" if each else "their agreed days"
    are = verb(len(people), "is", "are")
    return {
        kinds.MinCreditRule.kind: f"{who} must reach {credit}.",
        kinds.MaxCreditRule.kind: f"{who} may take at most {credit}.",
        kinds.DaysOffRule.kind: f"{who} must have {days} off.",
        kinds.RunRule.kind: f"{who} may work at most {days} in a row.",
        kinds.ActivityRule.kind: f"{who} {are} away for part of the month.",
        kinds.ReserveRule.kind: f"{who} {are} on reserve.",
    }[rules[0].kind]


def _demand_summary(facts: Facts, demands: Sequence[kinds.RotationRule]) -> str:
    trips = list({demand.rotation.id: demand.rotation for demand in demands}.values())
    if isinstance(demands[0], kinds.AssignedRule):
        return f"{len(demands):,} pre-assignments hold on {rotation_names(trips, 6)}."
    days = [day for trip in trips for day in dates_touched(trip, facts.calendar.zone)]
    needed, code = sum(demand.limit for demand in demands), qualification_of(demands[0])
    what = f"{counted(needed, 'seat')} filled"
    if code:
        what = (
            f"{holders(code, 1)} each"
            if needed == len(trips)
            else f"{holders(code, needed)} in all"
        )
    return f"{len(trips):,} rotations on {date_range_text(min(days), max(days))} need {what}."
