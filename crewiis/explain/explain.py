"""A conflict in plain words. Its figures are worked out here, apart from the solver."""

from collections.abc import Sequence
from dataclasses import replace

from crewiis.explain.causes.facts import ConflictFacts
from crewiis.explain.causes.forced_line import by_itself
from crewiis.explain.causes.general import (
    MOST_LISTED,
    fold_overlaps,
    group_rules,
    overlap_sentence,
    read_overlap,
    read_rule_by_rule,
)
from crewiis.explain.causes.recognise import cause_of
from crewiis.explain.explanation import PLAIN_SUMS, Explanation, Pattern
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.validation import require_valid
from crewiis.month.words import counted, listed, people_names, verb


def explain_conflict(month: Month, conflict: Conflict) -> Explanation:
    """Explain a conflict of this month."""
    require_valid(month)
    month = month.ahead
    cause = cause_of(month, conflict)
    whole = ConflictFacts(month, (rule.id for rule in cause.rules))
    overlaps = [found for rule in conflict.rules if (found := read_overlap(month, rule))]
    stacks = list(fold_overlaps(month, overlaps))
    seated = [trip for overlap in overlaps for trip, _ in overlap.seats]
    rotations = list({trip.id: trip for trip in (*whole.rotations, *seated)}.values())
    groups = group_rules(cause.rulebook.facts)
    told = cause.found or read_rule_by_rule(cause.rulebook, conflict, rotations, groups, stacks)
    rules = (*(rule.id for rule in whole.rules), *(overlap.rule for overlap in overlaps))
    return Explanation(
        pattern=told.pattern,
        title=told.title,
        text=told.text + by_itself(cause.rulebook, told.text) + _still_away(month, rotations),
        proof=_proof(month, conflict, told.pattern, is_wider=not {*rules} <= {*conflict.rules}),
        groups=(*groups, *stacks),
        rotations=tuple(trip.id for trip in rotations),
        crew=tuple(whole.crew),
        activities=tuple(r.id for rule in whole.rules for r in rule.records if type(r) is Activity),
        critical_period=told.critical_period,
        qualification=whole.qualification,
        short=told.short,
        sums=told.sums,
        cause=rules,
        key_rotations=tuple(told.key_rotations),
    )


def whole_conflict(conflict: Conflict, explanation: Explanation) -> Conflict:
    """Put the rules of a conflict's whole cause in the place of its own, for a chart to draw."""
    return replace(conflict, rules=explanation.cause or conflict.rules, witnesses={})


def describe_rule(month: Month, rule_id: str) -> str:
    """Say in one sentence what a rule demands, or demanded before it was dropped."""
    if overlap := read_overlap(month, rule_id):
        return overlap_sentence(overlap)
    return (month.rules.get(rule_id) or month.stated_rules[rule_id]).sentence(month.calendar)


def _still_away(month: Month, rotations: Sequence[Rotation]) -> str:
    """Count those whom a trip that has begun keeps from a cause's flying: no rule names them."""
    away = {
        p for trip in rotations for p in month.still_away(trip).intersection(month.open_to(trip))
    }
    who = people_names(person for person in month.crew if person.id in away)
    are = verb(len(away), "is still on a trip that has", "are still on trips that have")
    return f" {who} {are} begun, or resting after." if away else ""


def _proof(month: Month, conflict: Conflict, pattern: Pattern, is_wider: bool) -> str:
    count = len(conflict.rules)
    if not count:
        return "Proved: no roster fills every seat, whatever the rules."
    proof = f"Proved: no roster meets {'this rule' if count == 1 else f'these {count:,} rules'}."
    if count > MOST_LISTED:
        rules = (month.rules.get(rule) for rule in conflict.rules)
        kinds = dict.fromkeys(rule.plural if rule else "overlaps" for rule in rules)
        proof = f"Proved: no roster meets all the rules concerned ({listed(kinds, len(kinds))})."
    if conflict.irreducible and count > 1:
        proof += " Each is needed: without any one of them, the rest can be met."
    elif not conflict.irreducible and pattern in PLAIN_SUMS:
        proof += " The totals show it; a few of the rules may play no part."
    elif not conflict.irreducible:
        proof += " Some of them may play no part (not yet irreducible)."
    if conflict.minimum:
        proof += " No conflict has fewer rules."
    elif conflict.lower_bound:
        proof += f" No conflict has fewer than {counted(conflict.lower_bound, 'rule')}."
    if is_wider:
        proof += " The figures above are for the whole cause, not for these rules alone."
    return proof
