"""The things that can be pointed at in any view, and what there is to say about them."""

from collections.abc import Sequence
from typing import NamedTuple

from crewiis.files.editor_columns import route_text
from crewiis.month.calendar import day_text
from crewiis.month.duties import Duty
from crewiis.month.edits import Editable, Table
from crewiis.month.month import Month
from crewiis.month.on_call import gives_way, standby_name
from crewiis.month.outlook import is_ahead
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.rules import BanRule, Rule
from crewiis.month.rules.grants import GrantRule
from crewiis.month.words import counted, hmm, holders, listed

_MOST_DUTIES = 8


class Item(NamedTuple):
    """A person, a rotation or an activity."""

    table: Table
    id: str

    @classmethod
    def of(cls, row: Editable) -> "Item":
        """Point at a record."""
        if isinstance(row, Person):
            return cls(Table.CREW, row.id)
        return cls(Table.ROTATIONS if isinstance(row, Rotation) else Table.ACTIVITIES, row.id)

    def row(self, month: Month) -> Editable | None:
        """Return the record, if the month still has it."""
        return next((row for row in self.table.rows(month) if row.id == self.id), None)


def items_of(rule: Rule) -> tuple[Item, ...]:
    """List what a rule is about, the most particular first."""
    return tuple(map(Item.of, rule.records))


def rules_about(month: Month, item: Item) -> list[str]:
    """List the ids of the rules in force that are about an item, and can still matter."""
    row = item.row(month)
    return [rule.id for rule in month.rules.about(row) if is_ahead(month, rule)] if row else []


def facts(month: Month, row: Editable) -> list[str]:
    """Describe a record in a few lines, its name first."""
    if isinstance(row, Person):
        lines = _person_facts(month, row)
    elif isinstance(row, Rotation):
        lines = _rotation_facts(month, row)
    else:
        lines = _activity_facts(month, row)
    return [line for line in lines if line]


def _person_facts(month: Month, person: Person) -> list[str]:
    rules = [rule for rule in month.rules.about(person) if rule.stated_by is Person]
    awarded = [rule for rule in rules if isinstance(rule, GrantRule)]
    held = [
        f"{code} (until {day_text(last)} {last.year})"
        if (last := person.expires.get(code))
        else code
        for code in person.qualifications
    ]
    return [
        person.label,
        " ".join(filter(None, (person.base, "/".join(person.fleets), person.position))),
        f"Also flies as {listed(person.other_positions)}" if person.other_positions else "",
        f"Holds {listed(held, 12)}" if held else "",
        *(": ".join(rule.caption(month.calendar)) for rule in rules if rule not in awarded),
        counted(len(awarded), "awarded bid") if awarded else "",
    ]


def _rotation_facts(month: Month, rotation: Rotation) -> list[str]:
    start, free = rotation.span
    rest = f", then {hmm(rotation.rest)} of rest" if rotation.rest else ""
    seats = " ".join(filter(None, (rotation.base, rotation.fleet, rotation.position)))
    block = f", {hmm(rotation.flight_minutes)} of block" if rotation.flight_minutes else ""
    pins = month.pins.get(rotation.id, ())
    assigned = [person for person in rotation.assigned if person not in pins]
    needs = [holders(code, count) for code, count in rotation.requires.items() if count]
    return [
        rotation.label,
        month.calendar.span_text(start, free - rotation.rest),
        "It has begun" if rotation.id in month.begun else "",
        f"{hmm(rotation.credit)} of credit{block}{rest}",
        counted(rotation.seats, "seat") + (f", {seats}" if seats else ""),
        f"Needs {listed(needs)}" if needs else "",
        f"Pre-assigned: {listed(assigned)}" if assigned else "",
        f"Pinned to {listed(pins)}" if pins else "",
        *duty_facts(month, rotation.duties),
    ]


def _activity_facts(month: Month, activity: Activity) -> list[str]:
    rest = f", then {hmm(activity.rest)} of rest" if activity.rest else ""
    bans = [rule for rule in month.rules.about(activity) if isinstance(rule, BanRule)]
    lifted = sorted(trip for ban in bans for trip in ban.lifted)
    person = month.person_by_id[activity.crew]
    return [
        f"{activity.kind.capitalize() or 'Activity'} ({activity.id})",
        person.label,
        month.calendar.span_text(*activity.bare_span) + rest,
        f"{hmm(activity.credit)} of credit" if activity.credit else "",
        f"On {standby_name(activity)}" if activity.standby else "",
        "A call-out replaces what it overlaps" if gives_way(activity, person) else "",
        "Counts as work" if activity.is_work else "",
        "A rotation's rest may run into it" if activity.counts_as_rest else "",
        f"Released for {listed(lifted)}" if lifted else "",
        *duty_facts(month, activity.duties),
    ]


def duty_facts(month: Month, duties: Sequence[Duty]) -> list[str]:
    """Describe the first few duties, a line each."""
    lines = []
    for duty in duties[:_MOST_DUTIES]:
        flown = sum(end - start for start, end in duty.counted("flight"))
        legs = f": {route_text(duty)}, {hmm(flown)} of block" if duty.legs else ""
        lines.append(f"Duty {month.calendar.span_text(*duty.bare_span)}{legs}")
    if len(duties) > _MOST_DUTIES:
        lines.append(f"… and {len(duties) - _MOST_DUTIES} more")
    if any(leg.deadhead for duty in duties[:_MOST_DUTIES] for leg in duty.legs):
        lines.append("~ is a deadhead")
    return lines
