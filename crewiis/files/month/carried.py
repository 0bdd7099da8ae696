"""Last month's flying and absences, as activities of the month that follows."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from crewiis.files.month.matching import kinds_agree, unused_id
from crewiis.files.month.update_past import GONE
from crewiis.month.calendar import local_time
from crewiis.month.intervals import Span, overlap
from crewiis.month.limits.checks import is_long
from crewiis.month.month import Month
from crewiis.month.on_call import gives_way, still_on_call
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.straddling import period_span, whole_credits, within_period

MARK = "LAST-"
"""The ids of carried activities start so, by which an update knows that no export has them."""
FLOWN, CARRY_IN, ESTIMATE = "flown", "carry-in", "flown (estimate)"

_DAY = 24 * 60
_FEWEST_DAYS_BACK, _MOST_DAYS_BACK = 35, 95
_FLYING = re.compile("^(?!.*cancel).*(flown|flying|flight|carry|pairing|rotation|trip)", re.I)


def carried_activities(last: Month, period: Span, listed: Mapping[str, int]) -> list[Activity]:
    """List what the period inherits. `listed` is the credit in it that the new files give trips."""
    windows = (limit.days or (limit.hours or 0) // 24 for limit in last.limits)
    since = period[0] - _DAY * min(max([0, *windows, _FEWEST_DAYS_BACK]), _MOST_DAYS_BACK)
    # A copy of a pairing is as long: part of a split trip is none.
    trips = (
        replace(t, pairing=t.pairing and f"{t.pairing} {t.end - t.start}") for t in last.rotations
    )
    whole = whole_credits(replace(last, rotations=tuple(trips)))
    lines, found = _lines(last), dict[str, Activity]()
    by_hand = set(last.originals.added.get("activities", ()) if last.originals else ())

    def add(activity: Activity) -> None:
        name = unused_id(MARK + activity.id.removeprefix(MARK), found.keys())
        found[name] = replace(activity, id=name)

    for activity in (own for own in last.activities if own.span[1] > since and own.kind != GONE):
        is_share = last.period is not None and activity.id not in by_hand
        credit = _credit_in(period, activity, period_span(last), is_share)
        is_on_call = gives_way(activity, last.person_by_id[activity.crew])
        for part in still_on_call(activity, lines.get(activity.crew, ()) if is_on_call else ()):
            runs_in = part.bare_span[1] > period[0]
            add(replace(part, credit=credit * runs_in))
            credit *= not runs_in
    for person, line in lines.items():
        for trip in line:
            runs_in = trip.bare_span[1] > period[0]
            credit = listed.get(trip.id, whole.get(trip.id, trip.credit) - trip.credit) * runs_in
            terms = trip.start, trip.end, CARRY_IN if runs_in else FLOWN, credit, True, trip.rest
            add(Activity(f"{trip.id}-{person}", person, *terms, duties=trip.duties))
    return list(found.values())


def _lines(month: Month) -> dict[str, list[Rotation]]:
    lines: dict[str, list[Rotation]] = {person.id: [] for person in month.crew}
    for trip in month.rotations:
        for person in lines.keys() & (month.roster or {}).get(trip.id, ()):
            lines[person].append(trip)
    return lines


def _credit_in(period: Span, activity: Activity, before: Span, is_share: bool) -> int:
    """Go on at last month's rate, if its credit was that month's share, and not all of it."""
    if activity.bare_span[1] <= period[0]:
        return 0
    if activity.bare_span[0] >= period[0]:
        return within_period(activity, period).credit
    sample = replace(activity, credit=10**9)
    then, now = (within_period(sample, span).credit for span in (before, period))
    return round(activity.credit * now / then) if is_share and then else 0


def with_hours_flown(last: Month, until: int) -> Iterator[Person]:
    """Bring the crew's hours by month up to a time, if anything counts them."""
    lines, opens, zone = _lines(last), period_span(last)[0], last.calendar.zone
    for person in last.crew:
        if not person.flown and not any(map(is_long, last.limits)):
            yield person
            continue
        earlier, since = Counter[str](), Counter[str]()
        items: list[Rotation | Activity] = [*last.activities_by_person.get(person.id, ())]
        for duty in (duty for item in (*items, *lines[person.id]) for duty in item.duties):
            for start, end in (span for span in duty.counted("flight") if span[0] < until):
                total = earlier if start < opens else since
                total[f"{local_time(start, zone):%Y-%m}"] += end - start
        # The hours that were given include those that earlier activities record.
        hours = {**person.flown, **((Counter(person.flown) | earlier) + since)}
        yield replace(person, flown=dict(sorted(hours.items())))


def _has_legs(activity: Activity) -> bool:
    return any(duty.legs for duty in activity.duties)


def is_flying(activity: Activity) -> bool:
    """Tell a trip from an absence or from other work."""
    return _has_legs(activity) or bool(_FLYING.search(activity.kind))


def with_carried(new: Month, carried: Sequence[Activity]) -> Month:
    """Add the activities of its crew to a month. What its files list too counts once."""
    rows = {p.id: {a.id: a for a in new.activities_by_person.get(p.id, ())} for p in new.crew}
    taken, opens = {activity.id for activity in new.activities}, period_span(new)[0]
    carried = [own for own in carried if own.crew in rows and own.id not in taken]
    flying = (own for own in carried if own.kind != ESTIMATE and is_flying(own))
    if (since := min((own.start for own in flying), default=None)) is None and not carried:
        return new
    for estimate in (own for own in new.activities if since and own.kind == ESTIMATE):
        del rows[estimate.crew][estimate.id]
        if duties := tuple(duty for duty in estimate.duties if since and duty.end <= since):
            rows[estimate.crew][estimate.id] = replace(estimate, end=duties[-1].end, duties=duties)
    added = []
    for own in carried:
        theirs = rows[own.crew]
        met = [other for other in theirs.values() if overlap(own.bare_span, other.bare_span)]
        if is_flying(own):
            added += _trip_once(own, [other for other in met if is_flying(other)], theirs, opens)
        else:
            added += _absence_once(own, met, opens)
    kept = (rows[own.crew].get(own.id) for own in new.activities)
    return replace(new, activities=(*filter(None, kept), *added))


def _trip_once(
    trip: Activity, met: Sequence[Activity], theirs: dict[str, Activity], opens: int
) -> list[Activity]:
    """The files know better what was flown, if they give legs. What is used leaves `theirs`."""
    detailed = sorted(filter(_has_legs, met), key=lambda own: own.end)
    if not detailed:
        day = timedelta(1)
        for own in (o for o in met if trip.start - day <= o.start and o.end <= trip.end + day):
            del theirs[own.id]
            start, end = min(trip.start, own.start), max(trip.end, own.end)
            rest = max(trip.span[1], own.span[1]) - max(trip.bare_span[1], own.bare_span[1])
            credit, duties = own.credit or trip.credit, trip.duties or own.duties
            trip = replace(trip, start=start, end=end, rest=rest, credit=credit, duties=duties)
        return [trip]
    last = detailed[-1]
    if last.bare_span[1] <= opens < trip.bare_span[1]:  # They stop at the period's edge.
        duties = tuple(duty for duty in trip.duties if duty.start >= last.duties[-1].end)
        return [replace(trip, duties=duties, work=bool(duties or not trip.duties))]
    if last.start < trip.start - timedelta(1) and last.end > trip.end + timedelta(1):
        return []  # Hours flown over many days, of which the trip is a part.
    del theirs[last.id]
    owed = trip.span[1] - (trip.duties[-1] if trip.duties else trip).bare_span[1]
    rest = max(last.rest, last.duties[-1].bare_span[1] + owed - last.bare_span[1])
    credit = last.credit if any(own.credit for own in detailed) else trip.credit
    return [replace(last, id=trip.id, rest=rest, credit=credit, work=True)]


def _absence_once(absence: Activity, met: Sequence[Activity], opens: int) -> list[Activity]:
    same = [own for own in met if kinds_agree(own, absence) or own.end == absence.end]
    same = [own for own in same if own.is_work == absence.is_work or kinds_agree(own, absence)]
    start, end = absence.bare_span
    needed_from = start if absence.is_work or end <= opens else max(start, opens)
    covering = (own for own in same if own.bare_span[0] <= needed_from and own.end >= absence.end)
    if any(kinds_agree(own, absence) and own.is_work >= absence.is_work for own in covering):
        return []
    return [replace(absence, credit=0) if any(own.credit for own in same) else absence]
