"""Words the edits to a month's data, by comparing it with the month as it was before them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from crewiis.files.crew_decisions import crew_decisions
from crewiis.files.editor_columns import COLUMNS, TIMING, Column, summary
from crewiis.files.trip_edits import TripEdit, trip_edits
from crewiis.month.duties import Limit
from crewiis.month.edits import Editable, Table
from crewiis.month.history import unedited
from crewiis.month.limits.coverage import limit_sentence
from crewiis.month.month import Month
from crewiis.month.planning import ChoiceKind
from crewiis.month.records import Activity, Person
from crewiis.month.value_types import TEXTS
from crewiis.month.words import listed


class Edit(NamedTuple):
    """`restored` has each record without this one edit, by id, or None if the edit added it."""

    text: str
    table: Table
    restored: Mapping[str, Editable | None]


class LimitEdit(NamedTuple):
    """`restored` is the limit as it was, or None if the edit added it."""

    text: str
    id: str
    restored: Limit | None


def edit_texts(month: Month) -> list[str]:
    """Word the edits that a month has noted."""
    before = unedited(month)
    return [edit.text for find in (record_edits, limit_edits) for edit in find(before, month)]


def record_edits(opened: Month, month: Month) -> list[Edit | TripEdit]:
    """List the changes to crew, rotations and activities."""
    trips = list(trip_edits(opened, month))
    return [*trips, *(edit for table in Table for edit in _edits(opened, month, table, trips))]


def limit_edits(opened: Month, month: Month) -> Iterator[LimitEdit]:
    """List the changes to limits."""
    before, after = ({limit.id: limit for limit in each.limits} for each in (opened, month))
    for name, limit in (before | after).items():
        old, new = before.get(name), after.get(name)
        if old != new:
            verb = "Changed" if old and new else "Added" if new else "Removed"
            text = f"{verb} limit {name}: {limit_sentence(limit)}"
            yield LimitEdit(text, name, old)


def _edits(opened: Month, month: Month, table: Table, told: Sequence[TripEdit]) -> Iterator[Edit]:
    if table.rows(opened) is table.rows(month):
        return
    before = {row.id: row for row in table.rows(opened)}
    for edit in told:
        if table is Table.ACTIVITIES:
            before |= {activity.id: activity for activity in edit.activities}
        for own in edit.restored if table is Table.ROTATIONS else ():
            before.pop(own, None)
            if trip := edit.alone.get(own) or month.rotation_by_id.get(own):
                before[own] = trip
    for decision in crew_decisions(opened, month) if table is Table.CREW else ():
        # One person's new qualification is as likely a correction, and reads as one.
        if decision.kind is not ChoiceKind.QUALIFY or len(decision.restored) > 1:
            yield Edit(decision.text, table, decision.restored)
            before |= decision.alone
    for row in table.rows(month):
        old = before.pop(row.id, None)
        if old is None:
            text = f"Added {_name(month, table, row)}{_dates(month, row)}"
            yield Edit(text, table, {row.id: None})
        elif old is not row:
            yield from _field_edits(month, table, old, row)
    for old in before.values():
        text = f"Removed {_name(opened, table, old)}{_dates(month, old)}"
        yield Edit(text, table, {old.id: old})


def _field_edits(month: Month, table: Table, old: Editable, row: Editable) -> Iterator[Edit]:
    """Times that moved with their duties are one change, as neither can go back alone."""
    changed = [column for column in COLUMNS[table] if column.value(old) != column.value(row)]
    together = [column for column in changed if column.field in TIMING]
    if not any(column.field == "duties" for column in together):
        together = []
    groups = [[column] for column in changed if column not in together]
    for group in filter(None, (together, *groups)):
        restored = replace(row, **{column.field: column.value(old) for column in group})
        text = f"{group[0].title} of {_name(month, table, row)}: "
        text += _difference(month, group[0], old, row)
        text += ", with its duties" if len(group) > 1 else ""
        yield Edit(text, table, {row.id: restored})


def _name(month: Month, table: Table, row: Editable) -> str:
    if isinstance(row, Activity):
        person = month.person_by_id.get(row.crew)
        return f"{row.kind or 'activity'} {row.id} for {person.label if person else row.crew}"
    return row.label if table is Table.CREW else f"rotation {row.label}"


def _dates(month: Month, row: Editable) -> str:
    return "" if isinstance(row, Person) else f", {month.calendar.dates_text(row)}"


def _difference(month: Month, column: Column, old: Editable, new: Editable) -> str:
    before, after = column.value(old), column.value(new)
    if TEXTS.holds(before) and TEXTS.holds(after) and set(before) != set(after):
        steps = (("added", set(after) - set(before)), ("removed", set(before) - set(after)))
        return ", ".join(f"{verb} {listed(sorted(words))}" for verb, words in steps if words)
    texts = [
        listed(value) if TEXTS.holds(value) else summary(column, row, month)
        for row, value in ((old, before), (new, after))
    ]
    if texts[0] == texts[1]:
        return "changed"
    return " → ".join(text or "none" for text in texts)
