"""What can be said of a month that was left undecided: where, how tight it is, and how near."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crewiis.explain.causes.ceilings import Budget
from crewiis.explain.causes.facts import ConflictFacts
from crewiis.explain.causes.minimums import Market
from crewiis.explain.causes.rulebook import Rulebook
from crewiis.month.records import Activity
from crewiis.month.results.diagnosis import Diagnosis, Level
from crewiis.month.rules import RotationRule, Rule, TotalRule, Unit
from crewiis.month.rules.shapes import CREDIT
from crewiis.month.words import counted, hmm, listed, verb

_MOST_BASES = 5


@dataclass(frozen=True)
class Doubt:
    """A base that is not settled. A spare amount is None where no rule bounds it.

    `broken` has the rules that the search's last roster breaks, each with by how much.
    """

    base: str
    spare_minutes: int | None
    spare_days: int | None
    broken: tuple[tuple[str, int], ...]
    text: str


def doubts(diagnosis: Diagnosis) -> list[Doubt]:
    """Describe the bases in which the search's last roster breaks a rule, the worst first."""
    month = diagnosis.month
    if diagnosis.level is not Level.RULES or not diagnosis.draft:
        return []
    tally, by_base = month.tally(diagnosis.draft), defaultdict(list)
    for rule in month.rules.values():
        if gap := rule.shortfall(tally):
            base = next(r.base for r in rule.records if not isinstance(r, Activity))
            by_base[base].append((rule, gap))
    worst = sorted(by_base, key=lambda base: -len(by_base[base]))[:_MOST_BASES]
    rulebook = Rulebook(ConflictFacts(month, ()))
    return [_doubt(rulebook, base, by_base[base], diagnosis) for base in worst]


def _doubt(
    rulebook: Rulebook, base: str, broken: Sequence[tuple[Rule, int]], diagnosis: Diagnosis
) -> Doubt:
    from crewiis.explain.causes.day_budget import DayBudget

    needs = rulebook.one_each(need for need in rulebook.needs if need.rotation.base in (base, ""))
    needs = needs or rulebook.one_each(rulebook.needs)
    budget = Budget(rulebook, needs, CREDIT)
    rules_of = [rulebook[person] for person in budget.people]
    spare, minutes, days = [], None, None
    if any(person_rules.ceiling(CREDIT) for person_rules in rules_of):
        minutes = -budget.gap(rulebook)
        spare.append(_spare(hmm(abs(minutes)), minutes, "of credit", "under its maximums"))
    owing = [person_rules.person.id for person_rules in rules_of if person_rules.floor(CREDIT)]
    if owing:
        over = -Market(rulebook, owing, CREDIT).gap(rulebook)
        spare.append(_spare(hmm(abs(over)), over, "of flying", "above its minimums"))
        minutes = over if minutes is None else min(minutes, over)
    if any(person_rules.day_rules for person_rules in rules_of):
        days = -DayBudget(rulebook, needs).worst(rulebook, whole=True)[0]
        spare.append(f"{counted(abs(days), 'working day')} {'too few' if days < 0 else 'to spare'}")
    name = base or "The month"
    text = f"{name} has {listed(spare)}. " if spare else ""
    there = f" at {base}" if base else ""
    if any(diagnosis.draft.get(need.rotation.id) for need in needs):
        text += f"The search's last roster{there} {listed(_faults(broken))}."
    else:
        text += f"The search has not yet built a roster{there}."
    return Doubt(base, minutes, days, tuple((rule.id, gap) for rule, gap in broken), text)


def _spare(figure: str, amount: int, noun: str, where: str) -> str:
    return f"{figure} {noun} to spare {where}" if amount >= 0 else f"{figure} {noun} too little"


def _faults(broken: Sequence[tuple[Rule, int]]) -> Iterator[str]:
    by_kind = defaultdict(list)
    for rule, gap in broken:
        by_kind[rule.kind].append((rule, gap))
    for entries in by_kind.values():
        rule, count, total = entries[0][0], len(entries), sum(gap for _, gap in entries)
        if isinstance(rule, RotationRule) and rule.takes_anyone:
            yield f"leaves {counted(total, 'seat')} open"
        elif isinstance(rule, TotalRule) and rule.unit is Unit.MINUTES:
            move, noun = ("passes", "maximum") if rule.is_ceiling else ("misses", "minimum")
            yield f"{move} {counted(count, noun)} by {hmm(total)}{verb(count, '', ' in all')}"
        else:
            yield f"breaks {count:,} of its {rule.plural}"
