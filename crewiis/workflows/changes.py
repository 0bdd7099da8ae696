"""What has been changed in a month, each change with its own way back.

Edits are found by comparing with the month as it was before them, so that any one of them can be
taken back whatever came after it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from crewiis.explain.changes import describe_applied
from crewiis.files.edit_texts import Edit, LimitEdit, limit_edits, record_edits
from crewiis.month.edits import put_row, remove_row, unpin, with_records_of
from crewiis.month.history import unedited
from crewiis.month.limits.sets import with_limits
from crewiis.month.month import Month
from crewiis.month.records import Relaxation


@dataclass(frozen=True)
class Change:
    """`revert` takes the present month and returns it without this change.

    `position` is a relaxation's place in the month's list; other changes have none.
    """

    text: str
    revert: Callable[[Month], Month]
    note: str = ""
    position: int | None = None


def changes_made(opened: Month, month: Month) -> list[Change]:
    """List the relaxations, newest first, then the edits, the pins and the locks."""
    sentences = describe_applied(month) if month.relaxations else []
    changes = [
        Change(sentence, partial(_splice, position, ()), relaxation.note, position)
        for position, (relaxation, sentence) in enumerate(
            zip(month.relaxations, sentences, strict=True)
        )
    ][::-1]
    changes += edits_made(opened, month)
    changes += _pins(month)
    for rule in month.locked:
        sentence = month.stated_rules[rule].sentence(month.calendar)
        changes.append(Change(f"Locked: {sentence}", partial(Month.unlock, rule=rule)))
    return changes


def edits_made(opened: Month, month: Month) -> list[Change]:
    """List the changes to crew, rotations, activities and limits."""
    return [
        *(Change(e.text, partial(_restore_record, e)) for e in record_edits(opened, month)),
        *(Change(e.text, partial(_restore_limit, e)) for e in limit_edits(opened, month)),
    ]


def without_changes(month: Month) -> Month:
    """Take back every relaxation, edit, pin and lock. The roster stays, to be kept near to."""
    month = replace(month, relaxations=(), locked=())
    for pin in _pins(month):
        month = pin.revert(month)
    return with_records_of(month, unedited(month))


def _pins(month: Month) -> list[Change]:
    return [
        Change(
            f"Pinned {trip} to {month.person_by_id[person].label}",
            partial(unpin, rotation=trip, person=person),
        )
        for trip, people in month.pins.items()
        for person in people
        if trip in month.rotation_by_id and person in month.rotation_by_id[trip].assigned
    ]


def _restore_record(edit: Edit, month: Month) -> Month:
    if edit.restored is None:
        return remove_row(month, edit.table, edit.id)
    return put_row(month, edit.table, edit.restored)


def _restore_limit(edit: LimitEdit, month: Month) -> Month:
    limits = {limit.id: limit for limit in month.limits} | {edit.id: edit.restored}
    return with_limits(month, filter(None, limits.values()))


def with_note(month: Month, position: int, note: str) -> Month:
    """Replace the note of one of the month's relaxations."""
    return _splice(position, (replace(month.relaxations[position], note=note),), month)


def _splice(position: int, instead: tuple[Relaxation, ...], month: Month) -> Month:
    old = month.relaxations
    return replace(month, relaxations=(*old[:position], *instead, *old[position + 1 :]))
