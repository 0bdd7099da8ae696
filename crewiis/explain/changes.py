"""Relaxations and repairs in plain words."""

from collections.abc import Iterable, Sequence

from crewiis.explain.phrases import group_name, rotation_names
from crewiis.month import rules as kinds
from crewiis.month.month import Month
from crewiis.month.records import Relaxation
from crewiis.month.words import counted, hmm
from crewiis.rostering.results import Remedy, Repair

_MOST_ALIKE = 6
_Change = tuple[kinds.Rule, int | None]


def describe_applied(month: Month) -> list[str]:
    """Give one sentence for each of the month's own relaxations, as it stood at the time."""
    rules, sentences = dict(month.stated_rules), []
    for relaxation in month.relaxations:
        rule = rules[relaxation.rule]
        sentences.append(rule.change(relaxation.by, month.calendar))
        rules[relaxation.rule] = rule.relaxed(relaxation.by) or rule
    return sentences


def describe_changes(month: Month, relaxations: Iterable[Relaxation]) -> list[str]:
    """Say what relaxations would do to the month, summing up many that are alike."""
    by_kind: dict[str, list[_Change]] = {}
    for relaxation in relaxations:
        rule = month.rules[relaxation.rule]
        by_kind.setdefault(rule.kind, []).append((rule, relaxation.by))
    sentences = []
    for changes in by_kind.values():
        summary = _summed_up(changes) if len(changes) > _MOST_ALIKE else None
        sentences += [summary] if summary else [r.change(by, month.calendar) for r, by in changes]
    return sentences


def repair_title(month: Month, repair: Repair) -> str:
    """Name a repair in a few words."""
    changes = [(month.rules[relaxation.rule], relaxation.by) for relaxation in repair.relaxations]
    if len({rule.kind for rule, _ in changes}) == 1:
        rule, by = changes[0]
        if repair.remedy is Remedy.OPEN_TIME:
            return f"Open time on {counted(len(changes), 'rotation')}"
        if repair.remedy is Remedy.SHARED and by is not None:
            limit = "Raise every maximum" if rule.is_ceiling else "Lower every minimum"
            return f"{limit} by {hmm(by)}"
    return counted(len(changes), "change")


def _summed_up(changes: Sequence[_Change]) -> str | None:
    covers = [(rule, by) for rule, by in changes if isinstance(rule, kinds.CoverRule)]
    if covers:
        seats = [rule.limit if by is None else by for rule, by in covers]
        credit = sum(n * rule.rotation.credit for n, (rule, _) in zip(seats, covers, strict=True))
        trips = rotation_names([rule.rotation for rule, _ in covers], 20)
        return f"Leave {counted(sum(seats), 'seat')} ({hmm(credit)}) in open time: {trips}"
    people = [rule.person for rule, _ in changes if isinstance(rule, kinds.CreditRule)]
    amounts = [by for _, by in changes if by is not None]
    if not people or len(amounts) < len(people):
        return None
    action = "Raise the maximum" if changes[0][0].is_ceiling else "Lower the minimum"
    who = " ".join(filter(None, (f"{len(people):,}", group_name(people), "crew")))
    amount = f"{hmm(amounts[0])} each"
    if len(set(amounts)) > 1:
        amount = f"{hmm(min(amounts))} to {hmm(max(amounts))} each, {hmm(sum(amounts))} in all"
    return f"{action} credit of {who} by {amount}"
