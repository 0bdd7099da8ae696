"""What has been changed in a month, each change with its own way back.

Edits are found by comparing with the month as it was before them, so that any one of them can be
taken back whatever came after it.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from crewiis.explain.changes import applied_steps
from crewiis.explain.plans import allowance_text
from crewiis.files.crew_decisions import crew_decisions
from crewiis.files.edit_texts import Edit, LimitEdit, limit_edits, record_edits
from crewiis.files.trip_edits import TripEdit, trip_edits
from crewiis.month.checker import has_legal_roster
from crewiis.month.edits import Editable, Table, put_row, remove_rows, unpin, with_records_of
from crewiis.month.history import Key, decision_keys, row_keys, unedited
from crewiis.month.limits.sets import with_limits
from crewiis.month.month import Month
from crewiis.month.originals import Originals
from crewiis.month.planning import FOR_EVERY_LINE
from crewiis.month.policy import used_by
from crewiis.month.records import OpenTime, Relaxation, Roster
from crewiis.month.rules import rule_id
from crewiis.month.trip_copies import whole_id
from crewiis.month.trip_times import require_same_past
from crewiis.runtime.errors import InputError


@dataclass(frozen=True)
class Change:
    """`revert` takes the present month and returns it without this change.

    `positions` are the places of its relaxations in the month's list, if it is made of those.
    `relaxed` words those that came with an edit, and go back with it. `keys` say what it touched.
    """

    text: str
    revert: Callable[[Month], Month]
    note: str = ""
    positions: tuple[int, ...] = ()
    relaxed: tuple[str, ...] = ()
    keys: Sequence[Key] = ()


def changes_made(
    opened: Month, month: Month, steps: Mapping[Key, int] | None = None
) -> list[Change]:
    """List the changes, newest first as far as `steps` number their keys.

    Older ones follow by kind, each newest first: relaxations, open time, edits, pins and locks.
    """
    applied, keys = applied_steps(month), decision_keys(month)
    edits, folded = list[Change](), set[int]()
    for edit in record_edits(opened, month):
        if isinstance(edit, TripEdit):
            caused = _caused_by(edit, month)
            relaxed = tuple(step.sentence for step in applied if step.positions[0] in caused)
            edits.append(replace(_edit_change(edit, month), relaxed=relaxed))
            folded |= caused
        else:
            edits.append(_edit_change(edit, month))
    limits = {limit.id: limit for limit in month.limits}
    for own in limit_edits(opened, month):
        touched = row_keys("limits", own.restored, limits.get(own.id))
        edits.append(Change(own.text, partial(_restore_limit, own), keys=touched))
    changes = [
        Change(text, partial(_without_relaxations, places), note, places, keys=[keys[places[0]]])
        for text, note, places in reversed(applied)
        if places[0] not in folded
    ]
    for entry in reversed(month.open_time):
        revert = partial(_without_allowance, entry)
        changes.append(Change(allowance_text(entry), revert, keys=[("open_time", entry)]))
    noted = _noted_order(month)
    changes += _newest_first(edits, lambda key: noted.get(key[:2], 0))
    changes += reversed(_pins(month))
    for rule in reversed(month.locked):
        text = f"Locked: {month.stated_rules[rule].sentence(month.calendar)}"
        changes.append(Change(text, partial(Month.unlock, rule=rule), keys=[("locked", rule)]))
    return _newest_first(changes, lambda key: (steps or {}).get(key, 0))


def _newest_first(changes: list[Change], time_of: Callable[[Key], int]) -> list[Change]:
    return sorted(changes, key=lambda change: -max(map(time_of, change.keys), default=0))


def _noted_order(month: Month) -> dict[Key, int]:
    """Number the edited records within each list, as the month has noted them."""
    order: dict[Key, int] = {}
    originals = month.originals or Originals()
    for name in (*Table, "limits"):
        changed, added = [row.id for row in getattr(originals, name)], originals.added.get(name, ())
        order |= {(name, own): n for ids in (changed, added) for n, own in enumerate(ids)}
    return order


def _edit_change(edit: Edit | TripEdit, month: Month) -> Change:
    table = edit.table if isinstance(edit, Edit) else Table.ROTATIONS
    rows = month.derived(_rows_by_id)[table]
    keys = [
        key for own, row in edit.restored.items() for key in row_keys(table, row, rows.get(own))
    ]
    if isinstance(edit, TripEdit):
        return Change(edit.text, partial(_restore_trip, edit), keys=keys)
    return Change(edit.text, partial(_restore_record, edit), keys=keys)


def _rows_by_id(month: Month) -> dict[Table, dict[str, Editable]]:
    return {table: {row.id: row for row in table.rows(month)} for table in Table}


def _caused_by(edit: TripEdit, month: Month) -> set[int]:
    """Find the relaxations that a split or a cancellation made, by their notes."""
    if edit.is_retiming:
        return set()
    notes = (re.fullmatch(r"Because (.+) was (split|cancelled)", r.note) for r in month.relaxations)
    return {
        place
        for place, note in enumerate(notes)
        if note and (note[1] in edit.restored or whole_id(note[1]) in edit.restored)
    }


def _restore_trip(edit: TripEdit, month: Month) -> Month:
    """Put a trip back as it was, with its crew. Raises `InputError` if that changes the past."""
    after = _without_relaxations(tuple(_caused_by(edit, month)), month)
    after = remove_rows(after, Table.ACTIVITIES, {activity.id for activity in edit.activities})
    after = _restore_record(Edit("", Table.ROTATIONS, edit.restored), after)
    for trip in edit.restored:
        # A part that has begun may be joined up again, if the same people fly it.
        is_joined = trip in month.begun and trip not in after.rotation_by_id
        if is_joined and month.begun[trip] != month.begun.get(whole_id(trip)):
            raise InputError.at(trip, "it has begun with another crew, so the split must stay")
        if trip in after.begun and trip not in month.rotation_by_id:
            raise InputError.at(trip, "it would have begun by now, so it can't be put back")
    if month.frozen_until and any(own.start < month.frozen_until for own in edit.activities):
        raise InputError.at(edit.activities[0].id, "it has begun, so the trip can't be put back")
    if month.roster is None or not edit.crews:
        return after
    after = after.with_roster({**(after.roster or {}), **edit.crews})
    # A reserve's call-out went with the trip.
    calls = ((rule_id("reserve", p), trip) for trip, crew in edit.crews.items() for p in crew)
    free = after.rules.keys() - after.locked
    return after.relax(*(Relaxation(rule, for_=(trip,)) for rule, trip in calls if rule in free))


def without_changes(month: Month) -> Month:
    """Take back every change. The roster stays, to be kept near to.

    Raises `InputError` if that would change what has begun.
    """
    for edit in trip_edits(unedited(month), month):
        month = _restore_trip(edit, month)
    month = replace(month, relaxations=(), locked=(), open_time=())
    for pin in _pins(month):
        month = pin.revert(month)
    restored = with_records_of(month, unedited(month))
    require_same_past(month, restored)
    return restored


def without_decisions(month: Month) -> Month:
    """Take back the relaxations, the open time and a planner's edits, but no other edits."""
    before = replace(month, relaxations=(), open_time=())
    for decision in crew_decisions(unedited(month), month):
        before = _restore_record(Edit("", Table.CREW, decision.restored), before)
    return before


def cut_to_use(month: Month, before: Roster, roster: Roster) -> Month:
    """Keep a roster, and cut a repair's relaxations down to what it uses.

    They are known by having no note, and by giving the roster `before` just what it needed.
    """
    times = Counter(change.rule for change in month.relaxations)
    own = [r for r in month.relaxations if not r.note and times[r.rule] == 1]
    if not own:
        return month.with_roster(roster)
    stated = month.with_relaxations(r for r in month.relaxations if r not in own)
    needed = {change.rule: change for change in used_by(stated, own, before)}
    tight = [r for r in own if r.rule in needed and r.substance == needed[r.rule].substance]
    used = {change.rule: change for change in used_by(stated, tight, roster)}
    kept = (used.get(r.rule) if r in tight else r for r in month.relaxations)
    cut = month.with_relaxations(filter(None, kept)).with_roster(roster)
    return cut if has_legal_roster(cut) else month.with_roster(roster)


def _pins(month: Month) -> list[Change]:
    return [
        Change(
            f"Pinned {trip} to {month.person_by_id[person].label}",
            partial(unpin, rotation=trip, person=person),
            keys=[("pins", trip, person)],
        )
        for trip, people in month.pins.items()
        for person in people
        if trip in month.rotation_by_id and person in month.rotation_by_id[trip].assigned
    ]


def _restore_record(edit: Edit, month: Month) -> Month:
    after = month
    for row in filter(None, edit.restored.values()):
        after = put_row(after, edit.table, row)
    require_same_past(month, after)
    added = {own for own, row in edit.restored.items() if row is None}
    return remove_rows(after, edit.table, added) if added else after


def _restore_limit(edit: LimitEdit, month: Month) -> Month:
    limits = {limit.id: limit for limit in month.limits} | {edit.id: edit.restored}
    return with_limits(month, filter(None, limits.values()))


def with_note(month: Month, positions: tuple[int, ...], note: str) -> Month:
    """Replace the note of a change. Relaxations stay one change only while their note says so."""
    if len(positions) > 1 and not note.startswith(FOR_EVERY_LINE):
        note = f"{FOR_EVERY_LINE}. {note}" if note else FOR_EVERY_LINE
    noted = (
        replace(r, note=note) if n in positions else r for n, r in enumerate(month.relaxations)
    )
    return replace(month, relaxations=tuple(noted))


def _without_relaxations(positions: tuple[int, ...], month: Month) -> Month:
    kept = (r for position, r in enumerate(month.relaxations) if position not in positions)
    return replace(month, relaxations=tuple(kept))


def _without_allowance(entry: OpenTime, month: Month) -> Month:
    return replace(month, open_time=tuple(own for own in month.open_time if own != entry))
