"""Named sets of flight and duty limits, as plain data, with what each leaves unchecked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

from crewiis.month.duties import Limit, Night
from crewiis.month.month import Month
from crewiis.month.validation import require_valid
from crewiis.month.value_types import shown
from crewiis.month.words import listed
from crewiis.runtime.errors import InputError

_HOUR = 60
_EU_NIGHT = Night(22 * _HOUR, 8 * _HOUR, 8 * _HOUR)
_CANADIAN_NIGHT = Night(22 * _HOUR + 30, 9 * _HOUR + 30, 9 * _HOUR)


class Paragraph(NamedTuple):
    """A part of a regulation, and what it is about."""

    source: str
    subject: str


@dataclass(frozen=True)
class LimitSet:
    """The limits of one regulation that span pairings. `caveats` say where they depart from it."""

    title: str
    limits: tuple[Limit, ...]
    unchecked: tuple[Paragraph, ...]
    caveats: tuple[str, ...]

    @property
    def checked(self) -> tuple[str, ...]:
        """The paragraphs that its limits state."""
        return tuple(limit.source for limit in self.limits)


def _law(id: str, source: str, **terms: Any) -> Limit:
    return Limit(id, law=True, source=source, **terms)


def _most(id: str, source: str, of: str, most_hours: int, **window: int) -> Limit:
    return _law(id, source, of=of, max=most_hours * _HOUR, **window)


_YEARLY = "beyond each person's Max block"
_REST_FIELD = "between pairings only each rotation's own Rest is kept"

LIMIT_SETS: Mapping[str, LimitSet] = {
    "far117": LimitSet(
        "United States, pilots (14 CFR 117)",
        (
            _most("FT672", "14 CFR 117.23(b)(1)", "flight", 100, hours=672),
            _most("FDP168", "14 CFR 117.23(c)(1)", "flight_duty", 60, hours=168),
            _most("FDP672", "14 CFR 117.23(c)(2)", "flight_duty", 190, hours=672),
            _law("REST168", "14 CFR 117.25(b)", rest=30 * _HOUR, hours=168),
        ),
        (
            Paragraph("14 CFR 117.11 to 117.19", "Flight time and flight duty within one duty."),
            Paragraph("14 CFR 117.21", "Reserve periods."),
            Paragraph("14 CFR 117.23(b)(2)", f"1,000 flight hours in 365 days, {_YEARLY}."),
            Paragraph("14 CFR 117.25(d)", "56 hours of rest after a long trip across time zones."),
            Paragraph("14 CFR 117.25(e) to (g)", f"Rest before each duty; {_REST_FIELD}."),
            Paragraph("14 CFR 117.27", "Night duties in a row."),
        ),
        (
            "The 30 hours free are required before each flight duty, and not before reserve.",
            "Training or standby before a flight counts as flight duty only if it is in that duty.",
        ),
    ),
    "far121-cabin": LimitSet(
        "United States, flight attendants (14 CFR 121.467)",
        (_law("REST7D", "14 CFR 121.467(b)(13)", rest=24 * _HOUR, days=7),),
        (
            Paragraph(
                "14 CFR 121.467(b)(1) to (12)",
                f"The length of a duty and the rest after it; {_REST_FIELD}.",
            ),
        ),
        ("Calendar days are those of the month's time zone, and a layover can be the 24 hours.",),
    ),
    "easa": LimitSet(
        "European Union, pilots and cabin crew (ORO.FTL)",
        (
            _most("DUTY7", "ORO.FTL.210(a)(1)", "duty", 60, days=7),
            _most("DUTY14", "ORO.FTL.210(a)(2)", "duty", 110, days=14),
            _most("DUTY28", "ORO.FTL.210(a)(3)", "duty", 190, days=28),
            _most("FT28", "ORO.FTL.210(b)(1)", "flight", 100, days=28),
            _law("RECOVERY", "ORO.FTL.235(d)", rest=36 * _HOUR, hours_apart=168, night=_EU_NIGHT),
            _law("OFF7", "Directive 2000/79/EC, clause 9(a)", free_days=7),
        ),
        (
            Paragraph("ORO.FTL.205, 215 and 220", "Flight duty within one duty, and split duty."),
            Paragraph("ORO.FTL.210(a)(3), in part", "Spreading the 190 hours evenly."),
            Paragraph(
                "ORO.FTL.210(b)(2) and (3)",
                f"900 flight hours in a calendar year and 1,000 in 12 months, {_YEARLY}.",
            ),
            Paragraph("ORO.FTL.225 and 230", "Standby and reserve."),
            Paragraph("ORO.FTL.235(a) to (c)", f"Rest before each duty; {_REST_FIELD}."),
            Paragraph("ORO.FTL.235(d), in part", "A recovery rest of 2 local days twice a month."),
            Paragraph("ORO.FTL.235(e)", "More rest after time zones and disruptive schedules."),
            Paragraph("Directive 2000/79/EC, 8 and 9(b)", "2,000 hours and 96 days off a year."),
        ),
        (
            "Local nights (8 hours between 22:00 and 08:00) and days are read in the month's time "
            "zone, even during a layover in another.",
            "A day without duty counts as a day off, on a layover too. So does any day of a "
            "calendar month for which the file has no flying.",
            "The days off bind through each country's own law, which may ask for more.",
        ),
    ),
    "car700": LimitSet(
        "Canada, pilots (CARs 700, with the 60-hour week)",
        (
            _most("FLIGHT28", "CAR 700.27(1)(a)", "flight", 112, days=28),
            _most("WORK28", "CAR 700.29(1)(b)", "duty", 192, days=28),
            _most("WORK7", "CAR 700.29(1)(c)", "duty", 60, days=7),
            _law("FREE168", "CAR 700.29(1)(c)(i)", free_days=1, hours=168, night=_CANADIAN_NIGHT),
            _law("FREE672", "CAR 700.29(1)(c)(ii)", free_days=4, hours=672, night=_CANADIAN_NIGHT),
        ),
        (
            Paragraph(
                "CAR 700.27(1)(b) and (c)",
                f"300 flight hours in 90 days and 1,000 in 365, {_YEARLY}.",
            ),
            Paragraph("CAR 700.28, 700.50 and 700.60", "Flight duty within one duty."),
            Paragraph("CAR 700.29(1)(a)", "2,200 hours of work in 365 days."),
            Paragraph("CAR 700.29(3)", "Reserve as hours of work, unless entered as duties."),
            Paragraph("CAR 700.40 to 700.43", f"Rest before each duty; {_REST_FIELD}."),
            Paragraph("CAR 700.51", "Night duties in a row."),
        ),
        (
            "CAR 700.29(1)(d) allows 70 hours in 7 days on other terms. That option is not tried, "
            "so a conflict over WORK7, FREE168 or FREE672 says nothing about it.",
            "Local nights (9 hours between 22:30 and 09:30) are read in the month's time zone, not "
            "where the pilot is acclimatized, and with no time for travel.",
            "“Any 168 hours” is read to the letter: even those that end in time off must hold a "
            "whole single day free, so five days of work in a row break FREE168. Edit that limit "
            "if your operator reads it otherwise.",
            "Two single days free in a row share the night between them.",
        ),
    ),
}


def limit_set(name: str) -> LimitSet:
    """Look a set up. Raises `InputError` if there is none of that name."""
    if name not in LIMIT_SETS:
        known = listed(LIMIT_SETS, joiner="or")
        raise InputError.at("limits", f"there is no set {shown(name)}; choose {known}")
    return LIMIT_SETS[name]


def implies(limit: Limit, other: Limit) -> bool:
    """Tell whether a limit measures what another does, and is at least as strict."""
    same = all(getattr(limit, key) == getattr(other, key) for key in ("of", "hours", "days"))
    most = [(limit.max, other.max), (limit.hours_apart, other.hours_apart)]
    least = [(other.rest, limit.rest), (other.free_days, limit.free_days)]
    return (same and limit.night == other.night) and all(
        low == high if low is None or high is None else low <= high for low, high in most + least
    )


def with_limit_set(month: Month, name: str) -> Month:
    """Add a named set. A limit that already cites one of its paragraphs stays, unless it is looser.

    Raises `InputError` for an unknown name, or if a rotation has no duties.
    """
    limits = {limit.id: limit for limit in month.limits}
    for wanted in limit_set(name).limits:
        citing = [limit for limit in limits.values() if limit.source == wanted.source]
        if not citing:
            ids = (wanted.id if copy == 1 else f"{wanted.id}-{copy}" for copy in count(1))
            free = next(id for id in ids if id not in limits)
            limits[free] = replace(wanted, id=free)
        elif not any(implies(limit, wanted) for limit in citing):
            old = citing[0]
            limits[old.id] = replace(wanted, id=old.id, positions=old.positions)
    return with_limits(month, limits.values())


def without_limit_set(month: Month, name: str) -> Month:
    """Remove the limits that cite a named set's paragraphs."""
    sources = limit_set(name).checked
    return with_limits(month, (limit for limit in month.limits if limit.source not in sources))


def with_limits(month: Month, limits: Iterable[Limit]) -> Month:
    """Replace all the limits, and let go of the relaxations and locks of rules that are gone."""
    bare = replace(month, limits=tuple(limits), relaxations=(), locked=())
    if bare.limits == month.limits:
        return month
    require_valid(bare)
    if not month.relaxations and not month.locked:
        return bare
    return replace(
        bare,
        relaxations=tuple(eased for eased in month.relaxations if eased.rule in bare.stated_rules),
        locked=tuple(rule for rule in month.locked if rule in bare.stated_rules),
    )
