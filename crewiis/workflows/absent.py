"""A sick call: the person's trips go into open time, and nobody else's line changes."""

from dataclasses import dataclass, field, replace
from datetime import date

from crewiis.month.edits import Block, Table, absences_of, put_rows
from crewiis.month.history import with_edits_noted
from crewiis.month.intervals import overlap
from crewiis.month.month import Month
from crewiis.month.records import Rotation
from crewiis.month.roster_figures import LineChange
from crewiis.month.validation import kept_roster, known_person, require_valid
from crewiis.month.words import hmm, listed, verb
from crewiis.runtime.errors import InputError
from crewiis.workflows.leave_open import costs_since, taken_off, with_breaks_allowed


@dataclass(frozen=True, eq=False)
class Absence:
    """The `month` with an absence, the lines' `changes`, and in `sentences` all that it does.

    `under_way` has the rotations in it that have begun, and so keep their crew.
    It `is_plain` if it has none of those, and relaxes nothing but the seats that it opens.
    """

    month: Month = field(repr=False)
    changes: tuple[LineChange, ...]
    under_way: tuple[Rotation, ...]
    sentences: tuple[str, ...]
    is_plain: bool


def absent(
    month: Month,
    person: str,
    first: date,
    last: date | None = None,
    *,
    kind: str = "sick",
    paid: bool = True,
) -> Absence:
    """Add an absence of whole days, and drop that person's trips in it into open time.

    If it is `paid`, they keep those trips' credit. The month gains the relaxations that its roster
    then needs. Raises `InputError` if it keeps no roster, or if a locked rule would break.
    """
    require_valid(month)
    block = Block([known_person(month, person).id], first, last or first)
    return absent_together(month, block, kind, paid)


def absent_together(
    month: Month, block: Block, kind: str, paid: bool, daily_credit: int = 0
) -> Absence:
    """Do so for several people. Each gets the `daily_credit`, or their trips' if that is more."""
    period = month.calendar.period
    if block.first <= block.last and (block.last < period.start or period.end < block.first):
        raise InputError.at(
            "", f"{block.first} is outside the period, {period.start} to {period.end}"
        )
    tally, calendar = month.tally(kept_roster(month), ()), month.calendar
    rows, changes, under_way, sentences = [], [], [], []
    leaving: dict[str, list[str]] = {}
    for away in absences_of(month, block, kind, daily_credit):
        person = month.person_by_id[away.crew]
        trips = [trip for trip in tally.line(person.id) if overlap(trip.bare_span, away.span)]
        dropped = tuple(trip for trip in trips if trip.id not in month.begun)
        credit = sum(trip.credit for trip in dropped)
        rows.append(replace(away, credit=max(away.credit, credit * paid)))
        for trip in dropped:
            leaving.setdefault(trip.id, []).append(person.id)
        if dropped:
            changes.append(LineChange(person, (), dropped))
            names = listed((f"{t.id} ({calendar.dates_text(t)})" for t in dropped), 12)
            pay = f"{person.label} {'keeps' if paid else 'loses'} {hmm(credit)} of credit"
            sentences.append(f"{names} {verb(len(dropped), 'goes', 'go')} into open time. {pay}.")
        for trip in (trip for trip in trips if trip.id in month.begun):
            under_way.append(trip)
            sentences.append(_stays(month, person.label, trip))
    entered = with_edits_noted(month, put_rows(taken_off(month, leaving), Table.ACTIVITIES, rows))
    who = listed(month.person_by_id[row.crew].label for row in rows)
    cause = f"{who} {verb(len(rows), 'is', 'are')} away ({kind or 'absent'})"
    after = with_breaks_allowed(month, entered, cause, f"{cause[0].upper()}{cause[1:]}")
    require_valid(after)
    costs = costs_since(entered, after)
    told = (*sentences, *costs) or ("No trip falls in it.",)
    return Absence(after, tuple(changes), tuple(under_way), told, not (under_way or costs))


def _stays(month: Month, who: str, trip: Rotation) -> str:
    name = f"{trip.id} ({month.calendar.dates_text(trip)})"
    if month.frozen_until and trip.end <= month.frozen_until:
        return f"{name} is over, and stays with {who}. If they did not fly it, correct who did."
    return f"{name} has begun, and stays with {who}. To take them off its rest, split it."
