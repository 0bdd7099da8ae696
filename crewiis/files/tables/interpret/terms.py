"""Fits qualifications that have first days to the month, which holds only last days."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, partial

from crewiis.files.tables.interpret.codes import same_fleet
from crewiis.files.tables.interpret.entries import Entry, Term
from crewiis.files.tables.options import IGNORE, Findings, Question
from crewiis.month.calendar import dates_touched, day_text
from crewiis.month.month import Month
from crewiis.month.records import Person

HELD = "held"
_DAY = timedelta(days=1)


def with_terms(month: Month, crew: Mapping[str, Entry], findings: Findings) -> Month:
    """Keep a qualification that covers the flying that needs it, and ask if it starts midway."""
    if not any(entry.terms for entry in crew.values()):
        return month
    needed = cache(partial(_days_needed, month))
    fleets = {trip.fleet for trip in month.rotations} | {f for p in month.crew for f in p.fleets}
    people = []
    for person in month.crew:
        by_code, expires = defaultdict(list), dict(person.expires)
        spelt = {code.casefold(): code for code in person.qualifications}
        for term in crew[person.id].terms:
            by_code[spelt.get(term.code.casefold(), term.code)].append(term)
        lacked = set()
        for code, terms in by_code.items():
            last = _last_day(person, code, list(_unbroken(terms)), needed(code), findings)
            expires.pop(code, None)
            if last is None and same_fleet(code, fleets):  # Someone with no fleet may fly any.
                expires[code] = month.calendar.period.start - _DAY
            elif last is None:
                lacked.add(code)
            elif last != date.max:
                expires[code] = last
        held = tuple(code for code in person.qualifications if code not in lacked)
        people.append(replace(person, qualifications=held, expires=expires))
    return replace(month, crew=tuple(people))


def _days_needed(month: Month, code: str) -> tuple[date, date] | None:
    """Find the first and the last day on which flying that needs a code starts."""
    days = [
        dates_touched(trip, month.calendar.zone)[0]
        for trip in month.rotations
        if code in trip.requires or same_fleet(code, [trip.fleet])
    ]
    return (min(days), max(days)) if days else None


def _unbroken(terms: Sequence[Term]) -> Iterator[Term]:
    """Join a term to its renewal, unless a day lies between them."""
    run, *later = sorted(terms, key=lambda term: term.first)
    for term in later:
        if (term.first - run.last).days > 1:
            yield run
            run = term
        else:
            run = run._replace(last=max(run.last, term.last))
    yield run


def _last_day(
    person: Person,
    code: str,
    terms: Sequence[Term],
    needed: tuple[date, date] | None,
    findings: Findings,
) -> date | None:
    """Return the day until which the person holds a code, or None if they don't hold it."""
    if needed is None:
        return terms[-1].last
    last = max((term.last for term in terms if term.first <= needed[0]), default=None)
    for term in (term for term in terms if term.first > needed[0]):
        since = f"{day_text(term.first)} {term.first.year}"
        if term.first <= needed[1]:
            text = (
                f"{person.label} holds {code} from {since}, but flying that needs it starts on"
                f" {day_text(needed[0])}, and a month keeps no first days. It can count as"
            )
            ways = {HELD: "held before that day too", IGNORE: "not gained in this month"}
            subject = f"{person.id}:{code}:{term.first}"
            answer = findings.ask(Question("starts_late", subject, term.place, text, ways, True))
            if answer != IGNORE:
                last = term.last
                continue
        reason = f"it starts on {since}"
        findings.leave_out("row", term.place, [f"{code} of {person.label}"], reason)
    return last
