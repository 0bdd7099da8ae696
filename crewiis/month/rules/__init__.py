"""Every kind of rule, each defined once, in the file of its family."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING

from crewiis.month.records import Rotation
from crewiis.month.rules import absences, days, grants, limits, staffing, totals
from crewiis.month.rules.rule import Rule, Subject, Unit, rule_id, split_rule_id
from crewiis.month.rules.shapes import (
    BanRule,
    DayRule,
    DutyRule,
    PersonRule,
    RotationRule,
    TotalRule,
)
from crewiis.runtime.errors import InputError

if TYPE_CHECKING:
    from crewiis.month.month import Month

__all__ = [
    "KINDS", "BanRule", "DayRule", "DutyRule", "PersonRule", "RotationRule", "Rule", "RuleSet",
    "Subject", "TotalRule", "Unit", "kind_of", "rule_id", "split_rule_id", "stated_rules",
]  # fmt: skip

KINDS: dict[str, type[Rule]] = {
    kind.kind: kind
    for family in (staffing, totals, days, limits, absences, grants)
    for kind in family.KINDS
}


def kind_of(rule: str) -> type[Rule]:
    """Return the kind that a rule's id names. Raises `InputError` if there is none."""
    name = split_rule_id(rule)[0]
    if name not in KINDS:
        raise InputError.at(rule, f"no kind of rule {name!r}; the kinds are {', '.join(KINDS)}")
    return KINDS[name]


class RuleSet(dict[str, Rule]):
    """A month's rules by id. It is not changed once the month has it."""

    def about(self, record: Subject) -> list[Rule]:
        """List the rules that are about a person, a rotation or an activity."""
        return self._by_record.get((type(record), record.id), [])

    @cached_property
    def _by_record(self) -> dict[tuple[type, str], list[Rule]]:
        by_record = defaultdict(list)
        for rule in self.values():
            for record in rule.records:
                by_record[type(record), record.id].append(rule)
        return dict(by_record)

    def credit_window(self, person_id: str) -> tuple[int, int | None]:
        """Return the least and the most credit that a person may have."""
        kinds = totals.MinCreditRule, totals.MaxCreditRule
        low, high = (self.get(rule_id(kind.kind, person_id)) for kind in kinds)
        return low.limit if low else 0, high.limit if high else None

    def seats_needed(self, rotation_id: str) -> int:
        """Count the seats of a rotation that may not stay in open time."""
        cover = self.get(rule_id(staffing.CoverRule.kind, rotation_id))
        return cover.limit if cover else 0

    def covers(self, among: Iterable[str] | None = None) -> list[tuple[Rotation, int]]:
        """List the rotations whose seats some rules, by default all, ask for, and how many."""
        rules = self.values() if among is None else map(self.__getitem__, dict.fromkeys(among))
        return [(r.rotation, r.limit) for r in rules if isinstance(r, staffing.CoverRule)]


def stated_rules(month: "Month") -> RuleSet:
    """Collect the rules that the records state, before any relaxation."""
    rules = RuleSet()
    for records in ((*month.rotations, *month.behind), month.activities, month.crew):
        kinds = [k for k in KINDS.values() if records and isinstance(records[0], k.stated_by)]
        rules.update({r.id: r for one in records for k in kinds for r in k.stated(one, month)})
    return rules
