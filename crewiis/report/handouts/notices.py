"""Who must be told what, since the last hand-out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field
from datetime import UTC, datetime

from crewiis.month.calendar import local_time
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.published import Published, Told
from crewiis.month.records import Person, Roster, epoch_minutes
from crewiis.month.validation import require_valid
from crewiis.month.words import listed
from crewiis.report.handouts.differences import differences, span_text
from crewiis.report.handouts.told import told_of
from crewiis.runtime.errors import InputError

_Pair = tuple[Sequence[Told], Sequence[Told]]
"""What someone was told, and what that became. One side may be empty."""


@dataclass(frozen=True)
class Notice:
    """One change to one person's line. It first matters `at` a time, and is `past` once all over.

    The `kind` of a trip's is gains, loses, cancelled, retimed or changed; of an activity's, new,
    removed or changed. Someone who has `left` is no longer in the month.
    """

    person: str
    name: str
    kind: str
    what: str
    details: tuple[str, ...]
    at: datetime
    past: bool
    left: bool
    is_trip: bool
    old: Sequence[Told] = field(repr=False)
    new: Sequence[Told] = field(repr=False)

    @property
    def who(self) -> str:
        """How the person is named in a list."""
        return Person(self.person, self.name).label + ", no longer in the month" * self.left


def last_hand_out(month: Month) -> Published:
    """Return a month's record of its last hand-out. Raises `InputError` if it has none."""
    if month.published is None:
        advice = "`crewiis roster --hand-out FOLDER -o KEPT.json` records one"
        raise InputError.at("published", f"the month has no hand-out to compare with; {advice}")
    return month.published


def who_to_tell(
    month: Month, roster: Roster | None = None, now: datetime | None = None
) -> list[Notice]:
    """List how a roster, by default the kept one, differs from the month's last hand-out.

    Each person's notices are together, and whoever is affected soonest is first. Those that are
    over by `now`, which by default is the month's `frozen_until`, come after all the others.
    """
    require_valid(month)
    if now is not None and now.tzinfo is None:
        raise InputError.at("now", "expected a datetime with a time zone")
    if roster is None and month.roster is None:
        last_hand_out(month)
        raise InputError.at("roster", "the month keeps no roster to compare with its hand-out")
    kept = month.roster or {} if roster is None else roster
    notices = sorted(_notices(month, kept, now or month.frozen_until), key=lambda each: each.at)
    soonest = {(notice.past, notice.person): notice.at for notice in reversed(notices)}
    return sorted(notices, key=lambda n: (n.past, soonest[n.past, n.person], n.person))


def count_to_tell(month: Month) -> int:
    """Count the people with a change that is not over yet. Each month is counted once."""
    if month.published is None or month.roster is None:
        return 0
    if "_to_tell" not in vars(month):
        notices = _notices(month, month.roster, month.frozen_until)
        vars(month)["_to_tell"] = len({notice.person for notice in notices if not notice.past})
    return int(vars(month)["_to_tell"])


def _notices(month: Month, roster: Roster, now: datetime | None) -> Iterator[Notice]:
    published, zone = last_hand_out(month), month.calendar.zone
    known = {trip.id for trip in published.trips}
    fresh = _fresh_work(month, known)
    sides = zip((published.trips, published.activities), told_of(month, roster), strict=True)
    for is_trip, (before, after) in zip((True, False), sides, strict=True):
        for person_id, (lost, gained) in _unlike(before, after).items():
            person = month.person_by_id.get(person_id)
            name = person.name if person else published.names.get(person_id, "")
            for old, new in _paired(lost, gained, is_trip, known):
                if old and new:
                    if not (found := differences(old, new, is_trip, zone)):
                        continue
                    kind = "retimed" if is_trip and all(d.retiming for d in found) else "changed"
                    details = tuple(each.text for each in found)
                    minutes = [minute for each in found for minute in each.minutes]
                else:
                    (told,) = old or new
                    kind = _kind(month, told, is_trip, bool(new), fresh)
                    details, minutes = (span_text(told, zone),), list(told.bare_span)
                is_past = now is not None and max(minutes) <= epoch_minutes(now)
                what, at = _what(old, new, is_trip), local_time(min(minutes), zone).astimezone(UTC)
                facts = kind, what, details, at, is_past, person is None, is_trip
                yield Notice(person_id, name, *facts, old, new)


def _unlike(
    before: Sequence[Told], after: Sequence[Told]
) -> dict[str, tuple[list[Told], list[Told]]]:
    """Gather by person what is on one side alone, or is not the same on both."""
    found = defaultdict[str, tuple[list[Told], list[Told]]](lambda: ([], []))
    for side, (own, others) in enumerate(((before, after), (after, before))):
        by_id = {told.id: told for told in others}
        for told in own:
            twin = by_id.get(told.id)
            knew = twin.crew if twin and _substance(twin) == _substance(told) else ()
            for person_id in dict.fromkeys(told.crew) if knew != told.crew else ():
                if person_id not in knew:
                    found[person_id][side].append(told)
    return found


def _substance(told: Told) -> tuple[object, ...]:
    return told.bare_span, told.name, told.duties, told.legs


def _paired(
    lost: Sequence[Told], gained: Sequence[Told], is_trip: bool, known: Set[str]
) -> Iterator[_Pair]:
    """Match by more than ids: a split renames a trip, and a call-out cuts a standby in parts."""

    def became(old: Told, new: Told) -> bool:
        if is_trip:
            is_part = _flights(old) & _flights(new) and new.id not in known
            return old.id == new.id or bool(is_part)
        return old.name == new.name and overlap(old.bare_span, new.bare_span)

    pairs: list[_Pair] = [([], [new]) for new in gained]
    for old in lost:
        kin = [pair for pair in pairs if any(became(old, new) for new in pair[1])]
        olds, news = ([told for pair in kin for told in pair[side]] for side in (0, 1))
        pairs = [*(pair for pair in pairs if pair not in kin), ([*olds, old], news)]
    for olds_and_news in pairs:
        olds, news = (sorted(side, key=lambda told: told.bare_span) for side in olds_and_news)
        yield olds, news


def _flights(told: Told) -> set[tuple[int, str]]:
    """Tell the departures and flight numbers of the legs that are flown."""
    return {(told.bare_span[0] + leg[0], leg[2]) for leg in told.legs if not leg[5]}


def _kind(month: Month, told: Told, is_trip: bool, is_new: bool, fresh: Set[object]) -> str:
    """A trip that is gone is cancelled, unless a `fresh` one carries on its work."""
    if not is_trip:
        return "new" if is_new else "removed"
    if is_new or told.id in month.rotation_by_id:
        return "gains" if is_new else "loses"
    return "cancelled" if fresh.isdisjoint(_flights(told) or [told.bare_span]) else "loses"


def _fresh_work(month: Month, known: Set[str]) -> set[object]:
    """Gather the spans and flights of the trips that were not handed out."""
    trips = [trip for trip in month.rotations if trip.id not in known]
    legs = (leg for trip in trips for duty in trip.duties for leg in duty.legs if not leg.deadhead)
    return {*(trip.bare_span for trip in trips), *((leg.bare_span[0], leg.flight) for leg in legs)}


def _what(old: Sequence[Told], new: Sequence[Told], is_trip: bool) -> str:
    parts = new or old
    if not is_trip:
        return parts[0].name
    return listed(f"{told.id} ({told.name})" if told.name else told.id for told in parts)
