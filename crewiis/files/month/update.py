"""Carries what was decided about a month over to a newer export of it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

from crewiis.explain.changes import describe_applied
from crewiis.files.month import update_past
from crewiis.files.month.matching import (
    Ids,
    ids_by_list,
    in_earlier_order,
    rotation_ids,
    with_earlier_ids,
)
from crewiis.files.month.next_month import other_period, period_text
from crewiis.files.month.update_edits import label, with_added_activities, with_edits
from crewiis.files.tables.options import Unsettled
from crewiis.month.fields import fields_of
from crewiis.month.history import unedited, with_edits_noted
from crewiis.month.imported import Imported
from crewiis.month.month import Month
from crewiis.month.records import Activity, Relaxation, Rotation
from crewiis.month.reserves.pools import days_to_carry
from crewiis.month.rules import rule_id, split_rule_id
from crewiis.month.seniority import yielding_seniority
from crewiis.month.validation import require_valid
from crewiis.month.words import counted, listed
from crewiis.runtime.errors import InputError

NEEDLESS_SECONDS = 20
"""How long an update may look for relaxations that are no longer needed."""

# What is often given once for all, or in the window, and not by an export.
_GIVEN_APART = {
    "crew": (
        "min_credit",
        "max_credit",
        "max_block",
        "min_days_off",
        "max_consecutive_days",
        "breaks",
        "flown",
    ),
    "rotations": ("rest",),
}
_NOUNS = {
    "crew": ("person", "people"),
    "rotations": ("rotation", "rotations"),
    "activities": ("activity", "activities"),
}
_LISTS = {Rotation: "rotations", Activity: "activities"}


@dataclass(frozen=True)
class NextPeriod(Unsettled):
    """An export is for a later period than the month that it was to update."""


@dataclass(frozen=True)
class Update:
    """The newer month with the older one's decisions.

    `changes` say how the data differs, `kept` what was taken from the older month as the
    export has nothing newer, and `lapsed` which decisions no longer apply. `past` says where it
    differs on what has begun, and what came of that.
    """

    month: Month
    changes: tuple[str, ...]
    kept: tuple[str, ...]
    lapsed: tuple[str, ...]
    past: tuple[str, ...] = ()

    def sections(self, needless: Sequence[Relaxation] = ()) -> dict[str, Sequence[str]]:
        """Sum it up under headings, with those of its relaxations that are no longer needed."""
        pairs = zip(self.month.relaxations, describe_applied(self.month), strict=True)
        found = {
            "What has begun": self.past,
            "Decisions that no longer apply": self.lapsed,
            "Changes in the data": self.changes or ("None.",),
            "Kept from this month": self.kept,
            "Relaxations that are kept, but no longer needed": [
                text for own, text in pairs if own in needless
            ],
        }
        return {heading: lines for heading, lines in found.items() if lines}


def require_same_period(old: Month, new: Month) -> None:
    """Raise `InputError` if an export is for another month, which would lose all that was flown."""
    if found := other_period(old, new):
        period = old.calendar.period
        cause = (
            f"the export is for another period: its trips start on {period_text(found)}, and the"
            f" month is {period_text(period)}"
        )
        if found.end < period.end:
            raise InputError.at("", f"{cause}; import it as a month of its own")
        advice = "to start next month from this one, give --after in place of --update"
        raise InputError([NextPeriod("", f"{cause}; {advice}", cause)])


def carry_over(old: Month, new: Month) -> Update:
    """Give `new` the decisions of `old`, its roster, what it promised and what has begun.

    Edits to the data, such as sick calls, are decisions too. Raises `InputError` for another
    period, or if the result is no valid month, as when limits find no duties to count.
    """
    require_same_period(old, new)
    kept, lapsed, past = list[str](), list[str](), list[str]()
    source = new if old.roster is None and not old.grants else old
    bare = replace(new, frozen_until=None, grants=()) if source is old else new
    month = _with_records(old, bare, kept, lapsed, past)
    ids = ids_by_list(old, month)
    trips, gone = ids["rotations"], update_past.leavers(month)
    month = update_past.with_begun_crews(old, in_earlier_order(month, ids, old), trips, past)
    own_policy = new.policy is not None and new.policy != type(new.policy)()
    month = replace(
        _with_pins(old, month, trips, gone.keys(), lapsed),
        name=old.name or new.name,
        period=new.period or old.period,
        policy=new.policy if own_policy and old.policy is None else old.policy,
        open_time=old.open_time or new.open_time,
        published=old.published or new.published,
        extra={**old.extra, **new.extra},
    )
    month = _with_limits(old, month)
    broken: list[str] = []
    if source is old:
        month = _with_promises(old, month, trips, gone.keys(), broken)
        month = update_past.with_newly_begun(old, month, trips, past)
    month = _with_decisions(old, month, ids, lapsed)
    lapsed += broken
    for activity in gone.values():  # No repair may bring back someone who has left.
        month = month.lock(rule_id("activity", activity.id))
    require_valid(month)
    return Update(month, tuple(_changes(old, month, ids)), tuple(kept), tuple(lapsed), tuple(past))


def _with_records(
    old: Month, new: Month, kept: list[str], lapsed: list[str], past: list[str]
) -> Month:
    """Fill the export's gaps, put back what has begun, and make the edits again."""
    first = unedited(old)
    added = set(old.originals.added.get("activities", ()) if old.originals else ())
    if old.crew and not new.crew:  # The flying alone is new.
        new = replace(new, crew=first.crew, activities=first.activities)
        if (noted := old.imported) and noted.prorate:
            whole: dict[str, Any] = {
                k: getattr(noted, k) for k in ("whole_minimums", "whole_days_off")
            }
            new = replace(new, imported=replace(new.imported or Imported(), prorate=True, **whole))
        kept.append("The crew and their activities.")
    new = with_earlier_ids(first, new, added)
    month = _with_bids(old, _with_fields_given_apart(old, new, rotation_ids(old, new), kept), kept)
    # What is put back is as it was, so it must not pass for something that the export gives.
    new, month = (
        update_past.with_begun_rotations(old, update_past.with_leavers(old, own, said), said)
        for own, said in ((new, []), (month, past))
    )
    ids = ids_by_list(first, new)
    month = with_edits(old, new, month, ids, kept, lapsed)
    if given := days_to_carry(old, month):
        month = replace(month, activities=(*month.activities, *given))
        kept.append(f"The reserves' {counted(len(given), 'day')} on call.")
    by_hand = [activity for activity in old.activities if activity.id in added]
    return with_added_activities(by_hand, month, set(ids["activities"].values()), kept, lapsed)


def _with_limits(old: Month, new: Month) -> Month:
    """Keep the month's limits, and the note of those that were edited."""
    limits = tuple({limit.id: limit for limit in (*old.limits, *new.limits)}.values())
    if limits != old.limits or not old.originals:
        return replace(new, limits=limits)
    before = replace(unedited(new), limits=unedited(old).limits)
    return with_edits_noted(before, replace(new, limits=limits))


def _with_fields_given_apart(
    old: Month, new: Month, trips: Mapping[str, str], kept: list[str]
) -> Month:
    for name, keys in _GIVEN_APART.items():
        before, after = getattr(old, name), getattr(new, name)
        for key in keys if before and after else ():
            field = fields_of(before[0].__class__)[key]
            values = {
                (trips.get(r.id) if name == "rotations" else r.id): getattr(r, key) for r in before
            }
            given = [getattr(record, key) for record in before]
            is_lost = all(getattr(record, key) == field.default for record in after)
            if is_lost and any(value != field.default for value in given):
                is_shared = field.copied and given.count(given[0]) == len(given)
                usual = given[0] if is_shared else field.default
                after = tuple(replace(r, **{key: values.get(r.id, usual)}) for r in after)
                kept.append(f"{field.title} of the {name}.")
        lists: dict[str, Any] = {name: after}
        new = replace(new, **lists)
    return new


def _with_bids(old: Month, new: Month, kept: list[str]) -> Month:
    """A bid of which no line could be stated is still the newer one."""
    noted, crew, same_bid = new.imported or Imported(), [], set()
    rewritten = {line.crew for line in noted.bid_lines}
    for person in new.crew:
        before = old.person_by_id.get(person.id, person)
        bid = person.bid if person.bid or person.id in rewritten else before.bid
        crew.append(replace(person, seniority=person.seniority or before.seniority, bid=bid))
        if bid == before.bid and person.id not in rewritten:
            same_bid.add(person.id)
    month = replace(new, crew=tuple(crew))
    if lines := [own for own in (old.imported or noted).bid_lines if own.crew in same_bid]:
        month = replace(month, imported=replace(noted, bid_lines=(*noted.bid_lines, *lines)))
    month = yielding_seniority(month, {person.id for person in new.crew if not person.seniority})
    if count := sum(a != b for a, b in zip(month.crew, new.crew, strict=True)):
        kept.append(f"The bids or seniority of {counted(count, 'person', 'people')}.")
    return month


def _with_pins(
    old: Month, new: Month, ids: Mapping[str, str], gone: Set[str], lapsed: list[str]
) -> Month:
    trips, pins = dict(new.rotation_by_id), dict(new.pins)
    for trip_id, person_id in ((t, p) for t, people in old.pins.items() for p in people):
        trip, person = trips.get(ids.get(trip_id, "")), new.person_by_id.get(person_id)
        if trip and person_id in trip.assigned:  # It stays a pin, should the export drop it again.
            pins[trip.id] = tuple(dict.fromkeys((*pins.get(trip.id, ()), person_id)))
            continue
        if trip is None or person is None or (person_id in gone and trip_id not in old.begun):
            reason = f"{trip_id if trip is None else person_id} is not in the export"
        elif len(trip.assigned) >= trip.seats:
            reason = f"the export gives it to {listed(trip.assigned)}"
        elif not new.is_eligible(trip, person) and _was_eligible(old, trip_id, person_id):
            reason = "they may no longer fly it"
        else:
            trips[trip.id] = replace(trip, assigned=(*trip.assigned, person_id))
            pins[trip.id] = (*pins.get(trip.id, ()), person_id)
            continue
        lapsed.append(f"The pin of {person_id} to {trip_id}: {reason}.")
    return replace(new, rotations=tuple(trips.values()), pins=pins)


def _was_eligible(old: Month, trip_id: str, person_id: str) -> bool:
    person = old.person_by_id.get(person_id)
    return person is not None and old.is_eligible(
        replace(old.rotation_by_id[trip_id], assigned=()), person
    )


def _with_decisions(old: Month, new: Month, ids: Ids, lapsed: list[str]) -> Month:
    def renamed(rule: str) -> str | None:
        kind, first, *others = split_rule_id(rule)
        about = (
            type(r) for r in old.stated_rules[rule].records if type(r) in _LISTS and r.id == first
        )
        found = rule_id(
            kind,
            ids[_LISTS[record]].get(first, "") if (record := next(about, None)) else first,
            *others,
        )
        return found if found in new.stated_rules else None

    relaxations = []
    for relaxation, text in zip(old.relaxations, describe_applied(old), strict=True):
        rule = renamed(relaxation.rule)
        trips = relaxation.for_ and tuple(filter(None, map(ids["rotations"].get, relaxation.for_)))
        if rule and (trips or not relaxation.for_):
            relaxations.append(replace(relaxation, rule=rule, for_=trips))
        else:
            lapsed.append(f"{text} Note: {relaxation.note}" if relaxation.note else text)
    locks = {rule: renamed(rule) for rule in old.locked}
    lapsed += (
        f"Locked: {old.stated_rules[r].sentence(old.calendar)}" for r in locks if not locks[r]
    )
    # An exported workbook brings its own copy of the decisions, perhaps with other notes.
    copies = Counter(own.substance for own in relaxations)
    for own in new.relaxations:
        copies[own.substance] -= 1
        relaxations += [own] * (copies[own.substance] < 0)
    locked = dict.fromkeys((*filter(None, locks.values()), *new.locked))
    return replace(new, relaxations=tuple(relaxations), locked=tuple(locked))


def _with_promises(
    old: Month, new: Month, ids: Mapping[str, str], gone: Set[str], lapsed: list[str]
) -> Month:
    """Carry the roster, now and the grants, less what concerns people and trips that are gone."""
    here = new.person_by_id.keys() - gone
    grants = tuple(grant for grant in old.grants if grant.crew in here)
    for person, count in Counter(g.crew for g in old.grants if g.crew not in here).items():
        lapsed.append(f"{counted(count, 'awarded bid')} of {person}, who is not in the export.")
    roster, lost = {}, list[str]()
    for trip, team in (old.roster or {}).items():
        seats = new.rotation_by_id[ids[trip]].seats if trip in ids else 0
        if staying := tuple(p for p in team if p in here or trip in old.begun)[:seats]:
            roster[ids[trip]] = staying
        lost += (f"{person} on {trip}" for person in team if person not in staying)
    if lost:
        which = f"whose rotation, seat or person is gone: {listed(lost, 10)}"
        lapsed.append(f"{counted(len(lost), 'seat')} of the kept roster, {which}.")
    kept = new.roster if old.roster is None else roster
    return replace(new, roster=kept, frozen_until=old.frozen_until, grants=grants)


def _changes(old: Month, new: Month, ids: Ids) -> Iterator[str]:
    if (old.timezone, old.calendar.period) != (new.timezone, new.calendar.period):
        before, after = (
            f"{m.calendar.period.start} to {m.calendar.period.end} ({m.timezone})"
            for m in (old, new)
        )
        yield f"The period is now {after}; it was {before}."
    if added_limits := [limit.id for limit in new.limits if limit not in old.limits]:
        yield f"Limits added or changed: {listed(added_limits)}."
    if renamed := [f"{a} is now {b}" for a, b in ids["rotations"].items() if a != b]:
        yield f"{counted(len(renamed), 'rotation')} renumbered: {listed(renamed, 10)}."
    for name, nouns in _NOUNS.items():
        now = {record.id: record for record in getattr(new, name)}
        removed, changed, fields = [], [], Counter[str]()
        for record in getattr(old, name):
            later = now.pop(ids[name].get(record.id), None)
            if later is None:
                removed.append(label(record, old))
            elif titles := [
                field.title.lower()
                for key, field in fields_of(record.__class__).items()
                if key not in ("id", "pairing")
                and getattr(record, field.name) != getattr(later, field.name)
            ]:
                changed.append(label(later, new))
                fields.update(titles)
        added = [label(record, new) for record in now.values()]
        for found, what in (
            (added, "added"),
            (removed, "removed"),
            (changed, f"changed in {listed(fields, 6, 'or')}"),
        ):
            if found:
                yield f"{counted(len(found), *nouns)} {what}: {listed(found, 10)}."
