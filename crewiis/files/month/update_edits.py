"""Makes a month's edits again in a newer export, wherever the export itself has not changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from crewiis.files.editor_columns import TIMING
from crewiis.month.fields import fields_of
from crewiis.month.history import unedited, unpinned, with_edits_noted
from crewiis.month.month import Month
from crewiis.month.records import Activity
from crewiis.month.validation import require_valid
from crewiis.runtime.errors import InputError

Ids = Mapping[str, Mapping[str, str]]
"""By list, the id in the export of each record of the month as it was before its edits."""


class _Edit(NamedTuple):
    """It sets `values` that were `former`, or else adds a `record`, or else removes one."""

    table: str
    id: str
    text: str
    values: Mapping[str, Any] = {}
    former: Mapping[str, Any] = {}
    record: Any = None


def label(record: Any, month: Month) -> str:
    """Name a person, a rotation or an activity in an update's summary."""
    if isinstance(record, Activity):
        return f"{record.crew}'s {record.kind or record.id} on {month.calendar.dates_text(record)}"
    return str(record.id)


def with_edits(
    old: Month, exported: Month, new: Month, ids: Ids, kept: list[str], lapsed: list[str]
) -> Month:
    """Edit `new`, which is `exported` with its gaps filled. Added activities are carried apart."""
    edits = [edit for name in ids for edit in _edits(old, exported, new, name, ids[name], lapsed)]
    if not edits:
        return new
    if not _is_valid(_made(new, edits)):
        fitting: list[_Edit] = []
        for edit in [*edits, *edits]:  # One may need another that comes later.
            if edit not in fitting and _is_valid(_made(new, [*fitting, edit])):
                fitting.append(edit)
        lapsed += (f"{e.text}: it does not fit the export." for e in edits if e not in fitting)
        edits = fitting
    kept += (f"{edit.text}." for edit in edits)
    undone = [edit._replace(values=edit.former) for edit in edits if edit.values]
    return with_edits_noted(_made(new, undone), _made(new, edits))


def _edits(
    old: Month, exported: Month, new: Month, name: str, ids: Mapping[str, str], lapsed: list[str]
) -> Iterator[_Edit]:
    if old.originals is None:
        return
    first, edited, theirs, filled = (
        {row.id: unpinned(month, row) for row in getattr(month, name)}
        for month in (unedited(old), old, exported, new)
    )
    for key in old.originals.added.get(name, ()) if name != "activities" else ():
        if key not in filled:
            yield _Edit(name, key, f"{key}, added by hand", record=edited[key])
    for former in (first[row.id] for row in getattr(old.originals, name) if row.id in ids):
        key, subject = ids[former.id], label(former, old)
        if former.id not in edited:
            if replace(filled[key], id=former.id) == former:
                yield _Edit(name, key, f"{subject}, removed by hand")
            else:
                lapsed.append(f"{subject}, removed by hand: the export has changed it.")
            continue
        for title, fields in _groups(former):
            was, mine, their, now = (
                {field: getattr(row, field) for field in fields}
                for row in (former, edited[former.id], theirs[key], filled[key])
            )
            text = f"{title} of {subject}, edited by hand"
            if mine not in (was, their) and now in (was, mine):
                yield _Edit(name, key, text, mine, was)
            elif mine not in (was, their):
                lapsed.append(f"{text}: the export has changed it too.")


def _groups(row: Any) -> Iterator[tuple[str, Sequence[str]]]:
    """Yield the fields that are edited together, with a title."""
    fields = {field.name: field.title for field in fields_of(row.__class__).values()}
    if timing := [name for name in TIMING if name in fields]:
        yield "Times", timing
    yield from ((title, [name]) for name, title in fields.items() if name not in ("id", *timing))


def _made(month: Month, edits: Sequence[_Edit]) -> Month:
    lists = {edit.table: {row.id: row for row in getattr(month, edit.table)} for edit in edits}
    for edit in edits:
        rows = lists[edit.table]
        if edit.values:
            rows[edit.id] = replace(rows[edit.id], **edit.values)
        elif edit.record is not None:
            rows[edit.id] = edit.record
        else:
            del rows[edit.id]
    changed: dict[str, Any] = {name: tuple(rows.values()) for name, rows in lists.items()}
    return replace(month, **changed)


def _is_valid(month: Month) -> bool:
    try:
        require_valid(month)
    except InputError:
        return False
    return True
