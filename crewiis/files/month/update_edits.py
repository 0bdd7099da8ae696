"""Makes a month's edits again in a newer export, wherever the export itself has not changed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any, NamedTuple

from crewiis.files.editor_columns import TIMING
from crewiis.files.month.matching import Ids, free_ids, kinds_agree, unused_id
from crewiis.month.fields import fields_of
from crewiis.month.history import unedited, unpinned, with_edits_noted
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Activity, Rotation
from crewiis.month.validation import require_valid
from crewiis.month.words import hmm, listed
from crewiis.runtime.errors import InputError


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
        kind = "sick leave" if record.kind == "sick" else record.kind or record.id
        return f"{record.crew}'s {kind} on {month.calendar.dates_text(record)}"
    return str(record.id)


def with_edits(
    old: Month, exported: Month, new: Month, ids: Ids, kept: list[str], lapsed: list[str]
) -> Month:
    """Edit `new`, which is `exported` with its gaps filled. Added activities are carried apart."""
    for whole in _split_trips(old, exported, ids["rotations"]):
        # Were the export's change taken, the trip's other part would be flown twice.
        theirs, mine = (
            exported.rotation_by_id[ids["rotations"][whole.id]],
            old.rotation_by_id.get(whole.id),
        )
        terms = (
            (*TIMING, "credit", "block")
            if mine
            else fields_of(Rotation).keys() - {"id", "pairing", "rest"}
        )
        was = _Edit("rotations", theirs.id, "", {term: getattr(whole, term) for term in terms})
        if theirs != replace(theirs, **was.values) and not (mine and mine.end == theirs.end):
            exported, new = _made(exported, [was]), _made(new, [was])
            kept.append(f"{whole.id} as it was split by hand, though the export has changed it.")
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


def _split_trips(old: Month, new: Month, ids: Mapping[str, str]) -> list[Rotation]:
    """List, as they were, the trips of which a part was added by hand and is not in the export."""
    if old.originals is None:
        return []
    added = (old.rotation_by_id[key] for key in old.originals.added.get("rotations", ()))
    parts = [part for part in added if not _exported(part, new.rotations, set(ids.values()))]
    return [
        whole
        for whole in old.originals.rotations
        if whole.id in ids
        and getattr(old.rotation_by_id.get(whole.id), "bare_span", None) != whole.bare_span
        and any(
            part.pool_key == whole.pool_key and whole.start <= part.start < part.end <= whole.end
            for part in parts
        )
    ]


def _exported(trip: Rotation, theirs: Iterable[Rotation], known: Set[str]) -> Rotation | None:
    """Find a trip that was added by hand among those that the export did not have before."""
    fresh = [own for own in theirs if own.id not in known]
    same = (t for t in fresh if t.id == trip.id and overlap(t.bare_span, trip.bare_span))
    alike = (t for t in fresh if (t.bare_span, t.pool_key) == (trip.bare_span, trip.pool_key))
    return next(same, None) or next(alike, None)


def _added(
    name: str, record: Any, theirs: Mapping[str, Any], known: Set[str], lapsed: list[str]
) -> Iterator[_Edit]:
    """Add a person or a rotation again, unless the export has it now. `known` it had before."""
    text, twin = f"{record.id}, added by hand", theirs.get(record.id)
    if isinstance(record, Rotation):
        twin = _exported(record, theirs.values(), known)
        if twin is None and record.id in theirs:  # Its pairing is what finds it again.
            free = unused_id(record.id, theirs.keys())
            record = replace(record, id=free, pairing=record.pairing or record.id)
    if twin is None:
        yield _Edit(name, record.id, text, record=record)
    elif twin != record:
        lapsed.append(f"{text}: the export's {twin.id} takes its place.")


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
        yield from _added(name, edited[key], filled, set(ids.values()), lapsed)
    for former in (first[row.id] for row in getattr(old.originals, name)):
        key, subject = ids.get(former.id, ""), label(former, old)
        if not key:
            if former.id in edited:
                lapsed.append(f"{subject}, edited by hand: it is not in the export.")
            continue
        if former.id not in edited:
            if _is_unchanged(former, theirs[key], filled[key]):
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


def _is_unchanged(former: Any, exported: Any, filled: Any) -> bool:
    """A field that the export leaves empty says nothing, and nor does a new number."""
    fields = (f for f in fields_of(former.__class__).values() if f.name not in ("id", "pairing"))
    return all(
        getattr(former, f.name) == getattr(filled, f.name) or getattr(exported, f.name) == f.default
        for f in fields
    )


def with_added_activities(
    by_hand: Sequence[Activity], new: Month, known: Set[str], kept: list[str], lapsed: list[str]
) -> Month:
    """Add those that the export has no new equal of. They stay noted, for the next update."""
    rows = {activity.id: activity for activity in new.activities}
    taken = {activity.id for activity in (*unedited(new).activities, *new.activities)}
    free, used = free_ids("A", taken | {own.id for own in by_hand}, len(taken) + 1), set(known)
    for activity in by_hand:
        text = f"{label(activity, new)}, added by hand"
        own = new.activities_by_person.get(activity.crew, ())
        twin = next((a for a in own if a.id not in used and _is_twin(activity, a)), None)
        used |= {twin.id} if twin else set()
        if activity.crew not in new.person_by_id:
            lapsed.append(f"{text}: {activity.crew} is not in the export.")
        elif twin is None:
            name = next(free) if activity.id in taken else activity.id
            rows[name] = replace(activity, id=name)
            met = [a.kind or a.id for a in own if overlap(a.bare_span, activity.bare_span)]
            kept.append(f"{text}; it overlaps their {listed(met)}." if met else f"{text}.")
        elif activity.credit and not twin.credit:
            rows[twin.id] = replace(twin, credit=activity.credit)
            kept.append(
                f"The {hmm(activity.credit)} of credit of {text}; the export has it with none."
            )
        elif twin != activity:
            paid = f", with {hmm(twin.credit)} of credit" if twin.credit != activity.credit else ""
            lapsed.append(f"{text}: the export now has it{paid}.")
    return with_edits_noted(new, replace(new, activities=tuple(rows.values()))) if by_hand else new


def _is_twin(first: Activity, second: Activity) -> bool:
    """Kinds must agree: an export's day off is no sick call."""
    effects = {(own.bare_span, own.is_work, own.standby) for own in (first, second)}
    return kinds_agree(first, second) and len(effects) == 1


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
