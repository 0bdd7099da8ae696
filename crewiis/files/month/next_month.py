"""Starts a month from the one before: what follows on, and what stays behind."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from crewiis.files.month.carried import (
    CARRY_IN,
    MARK,
    carried_activities,
    is_flying,
    with_carried,
)
from crewiis.files.month.matching import rotation_ids
from crewiis.files.month.update_edits import label
from crewiis.month.bids.checking import unstated_lines
from crewiis.month.bids.language import BidError, read_line
from crewiis.month.calendar import date_range_text, dates_touched
from crewiis.month.history import unedited
from crewiis.month.imported import Imported
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Period
from crewiis.month.straddling import period_span
from crewiis.month.words import counted, hmm, listed, verb
from crewiis.runtime.errors import InputError

_DAY = timedelta(1)
_MOST = 10


@dataclass(frozen=True)
class NextMonth:
    """A `month` that follows another, with sentences on what was `carried` and what was `left`."""

    month: Month = field(repr=False)
    carried: tuple[str, ...]
    left: tuple[str, ...]

    def sections(self) -> dict[str, Sequence[str]]:
        """Sum it up under headings."""
        return {"Carried over from last month": self.carried, "Left behind": self.left}


def period_text(period: Period) -> str:
    """Write "2–31 Mar 2026"."""
    return f"{date_range_text(period.start, period.end)} {period.end.year}"


def require_roster(last: Month) -> None:
    """Raise `InputError` unless a month says who flew it."""
    if not last.roster:
        cause = "it keeps no roster, so nothing says who flew what, or who is still away"
        raise InputError.at("last month", f"{cause}; keep its roster and save it first")


def _starts(month: Month) -> list[date]:
    return sorted(dates_touched(trip, month.calendar.zone)[0] for trip in month.rotations)


def _month_end(day: date) -> date:
    return (day.replace(day=1) + 31 * _DAY).replace(day=1) - _DAY


def following_period(last: Month) -> Period:
    """Guess the next period: to the end of a calendar month, or else as long as the last."""
    if (period := last.period) is None:
        starts = _starts(last) or [last.calendar.period.end]
        period = Period(starts[0], max(starts[-1], _month_end(starts[len(starts) // 2])))
    first = period.end + _DAY
    is_monthly = last.period is None or 28 <= period.days <= 35
    return Period(
        first, _month_end(first + 14 * _DAY) if is_monthly else period.end + period.days * _DAY
    )


def other_period(old: Month, new: Month) -> Period | None:
    """Return the days on which an export's trips start, if it is not for this month."""
    mine, theirs, period = _starts(old), _starts(new), old.calendar.period
    if not mine or not theirs or period.start <= theirs[len(theirs) // 2] <= period.end:
        return None
    shared = (day for day in theirs if mine[0] <= day <= mine[-1])
    if 2 * sum(1 for _ in shared) >= len(mine):
        return None
    # With no period of its own, a month is the calendar's.
    is_near = old.period is None and _month_end(mine[len(mine) // 2]) == _month_end(
        theirs[len(theirs) // 2]
    )
    return None if is_near else Period(theirs[0], theirs[-1])


def _check_period(last: Month, new: Month) -> None:
    period, first, starts = new.calendar.period, following_period(last).start, _starts(new)
    earliest = first if last.period else max(_starts(last), default=first) + _DAY
    was = f"last month is {period_text(last.calendar.period)}"
    if starts and not period.start <= starts[len(starts) // 2] <= period.end:
        found = f"the files' trips start on {period_text(Period(starts[0], starts[-1]))}"
        fault = f"{found}, mostly outside {period_text(period)}; {was}"
    elif not earliest <= period.start <= first:
        fault = f"{period_text(period)} does not follow on: {was}, so this must start on {first}"
    else:
        return
    is_same = last.rotations and not other_period(last, new)
    advice = "for a newer export of that month, update it" if is_same else "check the period"
    raise InputError.at("period", f"{fault}; {advice}")


def standing_bids(last: Month) -> dict[str, tuple[str, ...]]:
    """List each person's lines that go on. Some do so as they were written, to be stated anew."""
    wordings = _wordings(last)
    return {person.id: standing_bid(person.bid, wordings[person.id]) for person in last.crew}


def _wordings(month: Month) -> dict[str, dict[str, str]]:
    wordings = defaultdict[str, dict[str, str]](dict)
    for line in month.imported.bid_lines if month.imported else ():
        wordings[line.crew] |= {line.stated: line.text} if line.stated else {}
    return wordings


def standing_bid(
    lines: Sequence[str], wordings: Mapping[str, str] | None = None
) -> tuple[str, ...]:
    """Drop what names a date or a pairing, whose number means another trip next month."""
    kept = []
    for text in lines:
        try:
            line = read_line(text)
        except BidError:
            continue
        weekdays = [day for day in line.text[3:].split(",") if day.strip().isalpha()]
        if wordings and text in wordings:
            kept.append(wordings[text])
        elif not line.is_dated:
            kept.append(text)
        elif line.days and weekdays:
            kept.append(f"off {', '.join(map(str.strip, weekdays))}")
    return tuple(kept)


def follow_on(last: Month, new: Month) -> NextMonth:
    """Give `new`, which has its crew, the rest of what it inherits. Raises `InputError`."""
    _check_period(last, new)
    period, carried, left = period_span(new), list[str](), list[str]()
    roster, doubles, credits = last.roster or {}, {}, {}
    for version in (unedited(last), last):  # The files know nothing of a split or a cancellation.
        for before, after in rotation_ids(version, new, same_month=False).items():
            trip = new.rotation_by_id[after]
            if trip.bare_span[0] < period[0] or roster.get(before):
                doubles[after] = before
                if trip.bare_span == version.rotation_by_id[before].bare_span and version is last:
                    credits[before] = trip.credit
    trips = [trip for trip in new.rotations if trip.id not in doubles]
    noted = new.imported or Imported()
    rests = Counter(trip.rest for trip in last.rotations).most_common(1)
    if (
        rests
        and (rest := rests[0][0])
        and not any(trip.rest for trip in trips)
        and noted.rest is None
    ):
        trips = [replace(trip, rest=rest) for trip in trips]
        carried.append(f"Its usual rest of {hmm(rest)} after a trip, as the files give none.")
    month = replace(
        new,
        name=new.name or period_text(new.calendar.period),
        rotations=tuple(trips),
        limits=tuple({limit.id: limit for limit in (*last.limits, *new.limits)}.values()),
        policy=new.policy if new.policy not in (None, Policy()) else last.policy or new.policy,
        imported=replace(noted, left_out=tuple(doubles)) if doubles else new.imported,
    )
    month = with_carried(month, carried_activities(last, period, credits))
    if last.limits:
        carried.append(f"The limits {listed((limit.id for limit in last.limits), _MOST)}.")
    carried += ["The repair policy."] if last.policy and month.policy == last.policy else []
    carried += _activity_lines(month)
    if doubles:
        left.append(
            f"{counted(len(doubles), 'rotation')} of the new files that last month has already:"
            f" {listed(doubles, _MOST)}. Each counts once, for its crew."
        )
    short = (t for t in last.rotations if len(roster.get(t.id, ())) < t.seats)
    if unfilled := [t.id for t in short if t.bare_span[0] < period[0] < t.bare_span[1]]:
        left.append(f"Open seats on {listed(unfilled, _MOST)}: cover them in last month.")
    return NextMonth(month, tuple(carried), (*_decisions_left(last), *left))


def _activity_lines(month: Month) -> Iterator[str]:
    opens, own = period_span(month)[0], [a for a in month.activities if a.id.startswith(MARK)]
    past = [activity for activity in own if activity.bare_span[1] <= opens]
    if past:
        flown, since = sum(map(is_flying, past)), month.calendar.dates_text(*past)
        counts = (flown, "trip flown", "trips flown"), (len(past) - flown, "activity", "activities")
        things = listed(counted(*own) for own in counts if own[0])
        yield f"{things} ({since}), for limits and runs of days to look back on."
    ahead = [activity for activity in own if activity.bare_span[1] > opens]
    if trips := [a for a in ahead if a.kind == CARRY_IN or is_flying(a)]:
        people = counted(len({trip.crew for trip in trips}), "person", "people")
        yield (
            f"Carry-ins of {people}, with {hmm(sum(trip.credit for trip in trips))} of credit in"
            " this period: the new files' figure if they have one, else an estimate."
        )
    if away := [activity for activity in ahead if activity not in trips]:
        texts = (f"{label(own, month)} ({hmm(own.credit)})" for own in away)
        which = counted(len(away), "absence or duty", "absences or duties")
        yield (
            f"{which} that {verb(len(away), 'reaches', 'reach')} this period, with the credit"
            f" estimated for it: {listed(texts, _MOST)}."
        )


def _decisions_left(last: Month) -> Iterator[str]:
    standing, wordings = standing_bids(last), _wordings(last)
    dated = sum(len(set(p.bid) - {*standing[p.id], *wordings[p.id]}) for p in last.crew)
    if dated:
        yield f"{counted(dated, 'bid line')} with dates or pairing numbers."
    if unstated := unstated_lines(last):
        yield f"{counted(len(unstated), 'bid line')} that could not be stated."
    counts = {"relaxation": last.relaxations, "awarded bid": last.grants, "lock": last.locked}
    things = [counted(len(own), noun) for noun, own in counts.items() if own]
    things += [counted(sum(map(len, last.pins.values())), "pin")] if last.pins else []
    yield from [f"{listed(things)}."] if things else []
    yield from ["The allowance of open time."] if last.open_time else []
    marks = {
        "the time it was frozen until": last.frozen_until,
        "what was handed out": last.published,
    }
    yield f"{listed(['The roster itself', *(text for text, own in marks.items() if own)])}."
