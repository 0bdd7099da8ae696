"""Applies an import's options to the month that its files gave, and says what that changed."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import timedelta
from typing import Any

from crewiis.files.tables.interpret.codes import same_fleet, same_position
from crewiis.files.tables.options import Findings
from crewiis.month.calendar import dates_touched
from crewiis.month.imported import Imported
from crewiis.month.limits.sets import with_limit_set
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Activity, Person
from crewiis.month.straddling import period_span, within_period
from crewiis.month.validation import require_valid
from crewiis.month.value_types import shown
from crewiis.month.words import counted, hmm, listed, verb
from crewiis.runtime.errors import InputError

_DAY_OFF = re.compile(r"x|o|off|do|d/o|[rg]do|days? off|rest|repos|.*request.*", re.IGNORECASE)
_LONG_ABSENCE = 7


def chosen_part(month: Month, fleet: str | None, position: str | None) -> Month:
    """Keep the flying of one fleet or position, and the crew who can fly it."""
    wanted = []
    for name, code, same in (("fleet", fleet, same_fleet), ("position", position, same_position)):
        known = sorted({getattr(trip, name) for trip in month.rotations} - {""})
        wanted.append(same(code.strip(), known) if code else "")
        if wanted[-1] is None:
            others = f"there are {listed(known, 12)}" if known else "none has any"
            raise InputError.at(f"--{name}", f"no rotation has the {name} {shown(code)}; {others}")
    fleet, position = (code or "" for code in wanted)
    trips = [
        t
        for t in month.rotations
        if (not fleet or t.fleet in ("", fleet)) and (not position or t.position in ("", position))
    ]
    named = {person for trip in trips for person in (*trip.assigned, *(trip.eligible or ()))}
    crew = {p.id: p for p in month.crew if p.id in named or p.fits("", position, fleet)}
    away = [activity for activity in month.activities if activity.crew in crew]
    return replace(month, crew=tuple(crew.values()), rotations=tuple(trips), activities=tuple(away))


def days_away(month: Month, activities: Iterable[Activity]) -> int:
    """Count the whole days of the period that absences cover, days off aside."""
    calendar, days = month.calendar, set()
    for activity in activities:
        if not (activity.is_work or activity.duties or _DAY_OFF.fullmatch(activity.kind)):
            start, end = activity.bare_span
            first, last = dates_touched(activity, calendar.zone)
            first, last = max(first, calendar.period.start), min(last, calendar.period.end)
            for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
                # Leave is often written as ending at 23:59.
                if start <= calendar.minute_of(day, 1) and end >= calendar.minute_of(day, 1_439):
                    days.add(day)
    return len(days)


def prorated(month: Month, person: Person) -> Person:
    """Scale a person's minimum and days off to the days on which they are not away.

    An absence with credit already counts towards the minimum. The rule of days off counts days
    away too, so they are added to the share of days off that is due in the rest of the period.
    """
    own, days = month.activities_by_person.get(person.id, ()), month.calendar.period.days
    away, unpaid = days_away(month, own), days_away(month, (a for a in own if not a.credit))
    days_off = person.min_days_off and away + (2 * person.min_days_off * (days - away) + days) // (
        2 * days
    )
    return replace(
        person, min_credit=person.min_credit * (days - unpaid) // days, min_days_off=days_off
    )


def finish(
    month: Month,
    exact: Collection[tuple[str, str]] | None,
    inherit: Callable[[Month], Month],
    findings: Findings,
) -> Month | None:
    """`exact` names the records, by list and id, of an exported workbook; None if that is all.

    `inherit` adds what comes from last month, which is split already and counts in prorating.
    """
    options = findings.options
    try:
        if options.fleet or options.position:
            part = chosen_part(month, options.fleet, options.position)
            people = [person.label for person in month.crew if person.id not in part.person_by_id]
            warning = f"left out {len(people):,} crew of other fleets or positions"
            findings.leave_out("person", "", people, "of another fleet or position", warning)
            kept = {trip.id for trip in part.rotations}
            trips = (trip.id for trip in month.rotations if trip.id not in kept)
            findings.leave_out("row", "", trips, "flying of another fleet or position")
            month = part
        if exact is not None:
            month = month.with_policy(month.policy or Policy())
            if month.period and not options.whole_credit:
                month = _split(month, exact, findings)
        month = inherit(month)
        if exact is not None:
            month = _with_ratings(month, findings)
        if exact is not None or options.prorate:
            month = _prorated(month, findings)
        if options.limits:
            month = with_limit_set(month, options.limits)
        require_valid(month)
    except InputError as error:
        findings.refuse_all(error.problems)
        return None
    return month


def _split(month: Month, exact: Collection[tuple[str, str]], findings: Findings) -> Month:
    period = period_span(month)
    lists: dict[str, Any] = {}
    for name, noun in (("rotations", "rotation"), ("activities", "activity")):
        old = getattr(month, name)
        new = [item if (name, item.id) in exact else within_period(item, period) for item in old]
        if cut := [(a, b) for a, b in zip(old, new, strict=True) if a is not b and a != b]:
            lists[name] = tuple(new)
            before, after = max(
                cut, key=lambda pair: pair[1].credit * (pair[0].credit - pair[1].credit)
            )
            some = (
                f"{counted(len(cut), noun, name)} {verb(len(cut), 'lies', 'lie')} partly or"
                " wholly outside the period"
            )
            how = "its legs" if any(duty.legs for duty in before.duties) else "time"
            example = (
                f"split by {how}, {before.id} keeps {hmm(after.credit)} of {hmm(before.credit)}"
            )
            cause = f"{some}, so only the credit inside it counts: {example}"
            findings.suggest(
                "", cause, "if credit is already this month's share, give --whole-credit"
            )
    return replace(month, **lists) if lists else month


def _with_ratings(month: Month, findings: Findings) -> Month:
    """A date on a fleet's name is the end of a type rating, which everyone on board needs."""
    last_day = month.calendar.period.end + timedelta(days=31)
    required = {code for trip in month.rotations for code in trip.requires}
    fleets = {trip.fleet for trip in month.rotations} - required - {""}
    rated = {
        code: fleet for p in month.crew for code in p.expires if (fleet := same_fleet(code, fleets))
    }
    lapsing = {code for p in month.crew for code, day in p.expires.items() if day < last_day}
    codes = {fleet: code for code, fleet in rated.items() if code in lapsing}
    if not rated:
        return month
    crew = []
    for person in month.crew:
        own = person.fleets or tuple(rated[c] for c in person.qualifications if c in rated)
        held = (*person.qualifications, *(codes[fleet] for fleet in own if fleet in codes))
        crew.append(replace(person, fleets=own, qualifications=tuple(dict.fromkeys(held))))
    trips = [
        replace(t, requires={**t.requires, codes[t.fleet]: t.seats}) if t.fleet in codes else t
        for t in month.rotations
    ]
    if codes:
        findings.warn(
            "",
            f"ratings on {listed(sorted(codes))} expire, so that flying requires one in every seat",
        )
    return replace(month, crew=tuple(crew), rotations=tuple(trips))


def _prorated(month: Month, findings: Findings) -> Month:
    crew = [prorated(month, p) if p.id in month.activities_by_person else p for p in month.crew]
    pairs = [(old, new) for old, new in zip(month.crew, crew, strict=True) if old != new]
    if not findings.options.prorate:
        pairs = [
            (old, new)
            for old, new in pairs
            if old.min_credit != new.min_credit
            or days_away(month, month.activities_by_person[old.id]) >= _LONG_ABSENCE
        ]
    if not pairs:
        return month
    old, new = max(pairs, key=lambda pair: pair[0].min_credit - pair[1].min_credit)
    changes = []
    if old.min_credit != new.min_credit:
        changes.append(f"a minimum of {hmm(new.min_credit)} for {hmm(old.min_credit)}")
    if old.min_days_off != new.min_days_off:
        changes.append(
            f"{new.min_days_off} days without work, absence included, for {old.min_days_off}"
        )
    people = counted(len(pairs), "person", "people")
    if findings.options.prorate:
        findings.warn("", f"prorated for {people} with absences: {old.label} has {listed(changes)}")
        imported = replace(
            month.imported or Imported(),
            whole_minimums={a.id: a.min_credit for a, b in pairs if a.min_credit != b.min_credit},
            whole_days_off={a.id: a.min_days_off for a, _ in pairs if a.min_days_off},
        )
        return replace(month, crew=tuple(crew), imported=imported)
    cause = (
        f"{people} with absences {verb(len(pairs), 'keeps', 'keep')} a whole month's minimum and"
        f" days off; prorated, {old.label} would have {listed(changes)}"
    )
    findings.suggest("", cause, "to do that, give --prorate")
    return month
