"""A conflict in plain words. Every figure is worked out from the conflict's own rules."""

from collections.abc import Sequence

from crewiis.explain.credit import read_ceiling, read_floor, read_surplus
from crewiis.explain.days import read_days
from crewiis.explain.explanation import Explanation, Pattern, RuleGroup
from crewiis.explain.facts import Facts, common_span
from crewiis.explain.groups import group_rules
from crewiis.explain.overlaps import fold_overlaps, overlap_sentence, read_overlap
from crewiis.explain.phrases import Reading, short_name
from crewiis.explain.stacks import read_stack
from crewiis.month import rules as kinds
from crewiis.month.calendar import date_range_text, dates_touched
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.words import counted, listed, qualification_name
from crewiis.rostering.results import Conflict, Level

_RECOGNISERS = (read_stack, read_ceiling, read_floor, read_surplus, read_days)
_MOST_SENTENCES = 12
_MOST_GROUPS = 8
_FEW_TAKERS = 3


def explain(month: Month, conflict: Conflict) -> Explanation:
    """Explain a conflict of this month."""
    facts = Facts(month, conflict.rules)
    overlaps = [found for rule in conflict.rules if (found := read_overlap(month, rule))]
    stacks = list(fold_overlaps(month, overlaps))
    seated = [trip for overlap in overlaps for trip, _ in overlap.seats]
    rotations = list({trip.id: trip for trip in (*facts.rotations, *seated)}.values())
    groups = group_rules(facts)
    # The recognisers count on the overlap and seat limits, which the pair level makes rules of.
    recognisers = _RECOGNISERS if conflict.level is Level.RULES else ()
    reading = next(filter(None, (read(facts) for read in recognisers)), None)
    reading = reading or _rule_by_rule(facts, conflict, rotations, groups, stacks)
    return Explanation(
        pattern=reading.pattern,
        title=reading.title,
        text=reading.text,
        proof=_proof(conflict, reading.pattern),
        groups=(*groups, *stacks),
        rotations=tuple(trip.id for trip in rotations),
        crew=tuple(facts.crew),
        activities=tuple(rule.activity.id for rule in facts.of(kinds.ActivityRule)),
        critical_period=reading.critical_period,
        qualification=facts.qualification,
    )


def describe_rule(month: Month, rule_id: str) -> str:
    """Say in one sentence what a rule demands, or demanded before it was dropped."""
    if overlap := read_overlap(month, rule_id):
        return overlap_sentence(overlap)
    return (month.rules.get(rule_id) or month.stated_rules[rule_id]).sentence(month.calendar)


def _rule_by_rule(
    facts: Facts,
    conflict: Conflict,
    rotations: Sequence[Rotation],
    groups: Sequence[RuleGroup],
    stacks: Sequence[RuleGroup],
) -> Reading:
    if not conflict.rules:
        text = "Some seat has nobody who may take it, so no roster fills every seat."
        return Reading(Pattern.OTHER, "A seat nobody can take", text)
    if len(facts.rules) <= _MOST_SENTENCES:
        sentences = [_sentence(facts, rule) for group in groups for rule in group.rules]
    else:
        sentences = _summaries(groups)
    opening = f"These {len(conflict.rules):,} rules can't all hold."
    if len(conflict.rules) == 1:
        opening = "No roster can meet this rule."
    elif len(facts.rules) > _MOST_SENTENCES and facts.takers:
        opening += f" They compete for the same {counted(len(facts.takers), 'person', 'people')}."
    period = common_span([trip.span for trip in rotations]) if len(rotations) > 1 else None
    text = " ".join([opening, *sentences, *_summaries(stacks)])
    return Reading(Pattern.OTHER, _title(facts, rotations), text, period)


def _summaries(groups: Sequence[RuleGroup]) -> list[str]:
    if len(groups) <= _MOST_GROUPS:
        return [group.summary for group in groups]
    largest = sorted(groups, key=lambda group: -len(group.rules))
    rest = sum(len(group.rules) for group in largest[_MOST_GROUPS - 1 :])
    return [*_summaries(largest[: _MOST_GROUPS - 1]), f"{rest:,} more such rules add to that."]


def _sentence(facts: Facts, rule_id: str) -> str:
    rule = facts.month.rules[rule_id]
    sentence = rule.sentence(facts.calendar)
    if isinstance(rule, kinds.CoverRule | kinds.QualificationRule):
        able = facts.in_order(facts.able(rule))
        if len(able) <= _FEW_TAKERS:
            who = f"only {listed(map(facts.label, able))} can" if able else "nobody can"
            return f"{sentence[:-1]}, and {who} fill that."
    return sentence


def _title(facts: Facts, rotations: Sequence[Rotation]) -> str:
    codes = dict.fromkeys(rule.qualification for rule in facts.of(kinds.QualificationRule))
    people = {r.person.id: r.person for r in facts.rules if isinstance(r, kinds.PersonRule)}
    if len(people) == 1:
        subject = f"{short_name(next(iter(people.values())))}'s month"
    elif 0 < len(codes) <= 2:
        subject = listed(map(qualification_name, codes))
    elif rotations:
        subject = counted(len(rotations), "rotation")
    else:
        subject = counted(len(people), "person", "people")
    days = [day for trip in rotations for day in dates_touched(trip, facts.calendar.zone)]
    return f"{subject}, {date_range_text(min(days), max(days))}" if days else subject


def _proof(conflict: Conflict, pattern: Pattern) -> str:
    count = len(conflict.rules)
    proof = f"Proved: no roster meets {'this rule' if count == 1 else f'these {count:,} rules'}."
    if conflict.irreducible and count > 1:
        proof += " Each is needed: without any one of them, the rest can be met."
    elif not conflict.irreducible and pattern in (Pattern.SHORTAGE, Pattern.SURPLUS):
        proof += " The totals show it; a few of the rules may play no part."
    elif not conflict.irreducible:
        proof += " Some of them may play no part (not yet irreducible)."
    if conflict.minimum:
        proof += " No conflict has fewer rules."
    elif conflict.lower_bound:
        proof += f" No conflict has fewer than {counted(conflict.lower_bound, 'rule')}."
    return proof
