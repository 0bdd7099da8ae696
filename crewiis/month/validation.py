"""The one validation of a month, however it was made. A month that is only impossible passes."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from operator import attrgetter, is_not
from typing import Any

from crewiis.month import size_limits, value_types
from crewiis.month.duties import FORMS, Duty, Limit, Night, Timed
from crewiis.month.fields import Field, Record, fields_of
from crewiis.month.month import DECISIONS, Month
from crewiis.month.records import Activity, Person, Roster, Rotation, epoch_minutes
from crewiis.month.rules import split_rule_id
from crewiis.month.words import counted, hmm, listed
from crewiis.runtime.errors import InputError, InputProblem

_MINUTE = timedelta(minutes=1)
_Fault = tuple[str, str]
"""A place within a record, such as `.credit`, and what is wrong there."""
_DAY = 24 * 60


def require_valid(month: Month, source: str = "") -> None:
    """Raise `InputError` with all that is wrong in a month. Its records are checked only once."""
    if not isinstance(month, Month):
        raise InputError.at("month", value_types.nested(Month).fault(month))
    if "_valid" in vars(month):
        return
    records = month.derived(_Check)
    if faults := dict.fromkeys((*records.faults, *records.decision_faults(month))):
        raise InputError((InputProblem(at.removeprefix("."), why) for at, why in faults), source)
    vars(month)["_valid"] = True


def record_place(index: int, record_id: object) -> str:
    """Write the `[3] (R17)` of `rotations[3] (R17)`."""
    named = isinstance(record_id, str) and record_id
    return f"[{index}] ({str(record_id)[:60]})" if named else f"[{index}]"


class _Check:
    """Finds every fault of a month's records in one pass, and none that follows from another."""

    def __init__(self, month: Month) -> None:
        crew = month.crew if isinstance(month.crew, tuple) else ()
        self._people = {p.id for p in crew if isinstance(p, Person) and value_types.ID.holds(p.id)}
        self._unsound: set[str] = set()
        fields = {key: field for key, field in fields_of(Month).items() if key not in DECISIONS}
        self.faults, sound = self._record(month, fields)
        self._sound_part = None
        if self.faults:
            part = Month(**{f.name: sound[f.name] for f in fields.values() if f.name in sound})
            stand_ins = map(Person, self._people - part.person_by_id.keys())
            month = self._sound_part = replace(part, crew=(*part.crew, *stand_ins))
        self.faults += limit_faults(month, is_dated=bool(month.period or not self.faults))
        if month.period or not self.faults:
            self.faults += [(problem.place, problem.message) for problem in size_problems(month)]

    def decision_faults(self, month: Month) -> Iterator[_Fault]:
        """Check the relaxations and locks. Those of a record that has a fault are let be."""
        fields = fields_of(Month)
        faults, sound = self._record(month, {key: fields[key] for key in DECISIONS})
        yield from faults
        if month.requests != () or month.grants != () or month.frozen_until is not None:
            if faults or self.faults:
                return  # The rules can't be made yet, so no id can be called unknown.
            if past := list(_past_faults(month)):
                yield from past
                return
            try:
                month.stated_rules  # noqa: B018
            except InputError as error:
                yield from ((problem.place, problem.message) for problem in error.problems)
                return
        named = [(f"locked[{index}]", rule) for index, rule in enumerate(sound.get("locked", ()))]
        for index, relaxation in enumerate(month.relaxations if "relaxations" in sound else ()):
            if value_types.RULE.holds(rule := getattr(relaxation, "rule", None)):
                named.append((f"relaxations[{index}].rule", str(rule)))
        for place, rule in named:
            known = rule in (self._sound_part or month).stated_rules
            if not known and self._unsound.isdisjoint(split_rule_id(rule)[1:]):
                yield place, f'the month has no rule "{rule}"'
        for index, relaxation in enumerate(() if faults or self.faults else month.relaxations):
            if relaxation.rule in month.stated_rules and (fault := month.lifting_fault(relaxation)):
                yield f"relaxations[{index}].for", fault

    def _record(
        self, record: Record, fields: Mapping[str, Field]
    ) -> tuple[list[_Fault], dict[str, Any]]:
        """List the faults of these fields, and by name all the values that have none."""
        faults: list[_Fault] = []
        sound = dict(vars(record))
        for key, field in fields.items():
            value, value_type = sound[field.name], field.type
            if value is field.default:
                continue
            if fault := value_type.fault(value):
                missing = value is None and field.required
                faults.append((f".{key}", "is required but missing" if missing else fault))
                del sound[field.name]
            elif value_type.record is Duty:
                # Duties are most of a month, and name nobody, so a record's are checked only once.
                if "_has_sound_duties" not in sound:
                    sound[field.name] = tuple(self._sound_members(key, value, Duty, faults))
                    if len(sound[field.name]) == len(value):
                        vars(record)["_has_sound_duties"] = True
            elif value_type.record and value_type.most:
                sound[field.name] = tuple(
                    self._sound_members(key, value, value_type.record, faults)
                )
            elif value_type.record and (inner := self._inner_faults(value, value_type.record)):
                faults += [(f".{key}{place}", fault) for place, fault in inner]
                del sound[field.name]
            elif value_type.names_people:
                faults += self._strangers(key, [value] if isinstance(value, str) else value)
        faults += _contradictions(sound)
        if not faults:
            faults += timing_faults(record)
        if record.extra != {}:
            faults += _extra_faults(record.extra)
        return faults, sound

    def _inner_faults(self, record: Record, record_type: type) -> list[_Fault]:
        """Such a record names nobody, and `published` is too long to check at every decision."""
        if "_is_sound" in vars(record):
            return []
        if not (faults := self._record(record, fields_of(record_type))[0]):
            vars(record)["_is_sound"] = True
        return faults

    def _sound_members(
        self, key: str, records: Sequence[Any], record_type: type, faults: list[_Fault]
    ) -> Iterator[Record]:
        """Yield the records of a list that have no fault, and add the others' to `faults`."""
        fields = {k: f for k, f in fields_of(record_type).items() if _needs_a_look(f, records)}
        first_use: dict[str, int] = {}
        for index, record in enumerate(records):
            if isinstance(record, record_type) and isinstance(record, Record):
                found, sound = self._record(record, fields)
            else:
                found, sound = [("", value_types.nested(record_type).fault(record))], {}
            record_id = sound.get("id")
            if record_id and first_use.setdefault(record_id, index) != index:
                earlier = f"{key}[{first_use[record_id]}]"
                found.append((".id", f'duplicate id "{record_id}", already used by {earlier}'))
            if found:
                faults += [(f".{key}{record_place(index, record_id)}{at}", f) for at, f in found]
                self._unsound.update([record_id] if record_id else [])
            else:
                yield record

    def _strangers(self, key: str, named: Iterable[str]) -> list[_Fault]:
        unknown = () if self._people.issuperset(named) else dict.fromkeys(named)
        return [(f".{key}", f'unknown crew id "{p}"') for p in unknown if p not in self._people]


def _past_faults(month: Month) -> Iterator[_Fault]:
    """Check what no later roster can mend. Whoever really flew a rotation may have."""
    if month.frozen_until is not None and month.roster is None:
        yield "frozen_until", "it needs a roster, to say who flew what has begun"
    for trip, team in month.begun.items():
        place, seats = f"roster.{trip}", month.rotation_by_id[trip].seats
        unknown = [person for person in team if person not in month.person_by_id]
        yield from ((place, f'it has begun, with the unknown crew id "{p}"') for p in unknown)
        if len(set(team)) < len(team):
            yield place, "it has begun, with someone on two seats"
        elif len(team) > seats:
            yield place, f"it has begun, with {len(team)} people for {counted(seats, 'seat')}"


def _needs_a_look(field: Field, records: Sequence[Any]) -> bool:
    """Clear a whole column at once, which is much quicker than record by record."""
    if field.type.record or field.type.names_people:
        return True
    try:
        column = map(attrgetter(field.name), records)
        return not all(map(field.type.holds, filter(partial(is_not, field.default), column)))
    except (ValueError, AttributeError):
        return True


def _contradictions(sound: Mapping[str, Any]) -> Iterator[_Fault]:
    start, end = sound.get("start"), sound.get("end")
    brief = isinstance(start, datetime) and end and end - start < _MINUTE
    if brief and start and end and epoch_minutes(end) <= epoch_minutes(start):
        first, last = (f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M}Z" for moment in (start, end))
        relation = "before" if end < start else "the same minute as"
        yield ".end", f"the end {last} is {relation} the start {first}; it must come after"
    low, high = sound.get("min_credit", 0), sound.get("max_credit")
    if high is not None and low > high:
        minimum, maximum = f"{low} ({hmm(low)})", f"{high} ({hmm(high)})"
        yield ".min_credit", f"the minimum {minimum} is above max_credit {maximum}"
    if assigned := sound.get("assigned"):
        for person_id, count in Counter(assigned).items():
            if count > 1:
                yield ".assigned", f'"{person_id}" is assigned {count} times'
        if len(assigned) > sound.get("seats", len(assigned)):
            seats = counted(sound["seats"], "seat")
            yield ".assigned", f"{len(assigned)} people ({', '.join(assigned)}) for {seats}"


def _extra_faults(extra: Any) -> list[_Fault]:
    if not isinstance(extra, Mapping):
        return [(".extra", f"expected a mapping, got {value_types.shown(extra)}")]
    fault = f"nested over {size_limits.NESTING} deep"
    return [(f".{key}", fault) for key, value in extra.items() if value_types.is_too_deep(value)]


def size_problems(month: Month) -> Iterator[InputProblem]:
    """Find what would make a month too large to solve, before anything is allocated for it."""
    period = month.calendar.period
    if not 0 < period.days <= size_limits.PERIOD_DAYS:
        fault = "ends before it starts" if period.days < 1 else f"is {period.days:,} days long"
        origin = "" if month.period else " (the span of the rotations)"
        limit = f"; the limit is {size_limits.PERIOD_DAYS}" if period.days > 0 else ""
        yield InputProblem("period", f"{period.start} to {period.end}{origin} {fault}{limit}")
    required = len({code for rotation in month.rotations for code in rotation.requires})
    for count, most, what in (
        (required, size_limits.REQUIRED_QUALIFICATIONS, "different required qualifications"),
        (
            _eligible_pairs(month),
            size_limits.ELIGIBLE_PAIRS,
            "eligible pairs of rotation and person",
        ),
    ):
        if count > most:
            yield InputProblem("rotations", f"{count:,} {what}; the limit is {most:,}")


def _eligible_pairs(month: Month) -> int:
    """Count without listing, by one of each set of people who are alike."""
    kin = [(p.base, p.position, p.other_positions, p.fleets) for p in month.crew]
    heads, sample = Counter(kin), dict(zip(kin, month.crew, strict=True))
    pools = Counter(trip.pool_key for trip in month.rotations if trip.eligible is None)
    if len(pools) * len(heads) > size_limits.ELIGIBLE_PAIRS:
        return len(pools) * len(heads)
    pairs = sum(n * heads[k] for key, n in pools.items() for k in heads if sample[k].fits(*key))
    return pairs + sum(len(trip.eligible or ()) for trip in month.rotations)


def timing_faults(record: Record) -> Iterator[_Fault]:
    """Check a record whose values are each sound."""
    if isinstance(record, Rotation | Activity) and record.duties:
        yield from _order_faults(record, "duties", record.duties)
    elif isinstance(record, Duty):
        yield from _order_faults(record, "legs", record.legs)
    elif isinstance(record, Night) and not 0 < record.minutes <= (record.to - record.from_) % _DAY:
        yield ".minutes", "expected at least 1, and no more than there are between the two times"
    elif isinstance(record, Limit):
        given, kinds = record.form, record.after or ()
        if record.night is None and any(kind.nights for kind in kinds):
            yield ".after", "a rest of some nights needs the limit's night"
        if record.in_a_row is not None and not all(kind.touches for kind in kinds):
            yield ".after", "duties in a row need the hours that each touches"
        if given not in map(frozenset, FORMS):
            forms = "; ".join(map(listed, FORMS))
            found = listed(sorted(given), 9) or "none of them"
            yield "", f"a limit has one of these sets of fields: {forms}. This has {found}"


def _order_faults(whole: Timed, key: str, parts: Sequence[Timed]) -> Iterator[_Fault]:
    free_from, before = whole.bare_span[0], f"the start of the {type(whole).__name__.lower()}"
    for index, part in enumerate(parts):
        if part.bare_span[0] < free_from:
            yield f".{key}[{index}].start", f"{_time(part, 'start')} is before {before}"
        free_from, before = part.bare_span[1], f"the end of {key}[{index}], {_time(part, 'end')}"
    if free_from > whole.bare_span[1]:
        yield ".end", f"{_time(whole, 'end')} is before {before}"


def _time(item: Timed, side: str) -> str:
    return str(getattr(item, side).isoformat(timespec="minutes")).replace("+00:00", "Z")


def limit_faults(month: Month, is_dated: bool) -> Iterator[_Fault]:
    """Check that a month with limits has what they count. `is_dated`: its period is sound."""
    if not month.limits:
        return
    if bare := [trip.id for trip in month.rotations if not trip.duties]:
        which = f"{counted(len(bare), 'rotation')} ({listed(bare, 4)})"
        advice = "give each its duties, or remove the limits"
        yield "limits", f"limits count duties and legs, but there are none in {which}; {advice}"
    calendar, most = month.calendar, size_limits.LIMIT_DAYS
    items: list[Rotation | Activity] = [*month.rotations, *month.activities]
    for item in items if is_dated else ():
        if item.duties or getattr(item, "is_work", False):
            days = calendar.days_touched(item)
            if days.start < -most or days.stop > calendar.period.days + most:
                far = f"{item.id} reaches more than {most} days from the period"
                yield "limits", f"{far}, where no limit counts it; check its year"


def known_person(month: Month, person_id: str) -> Person:
    """Find someone by an id that a user gave. Raises `InputError`, with any near misses."""
    if person_id not in month.person_by_id:
        named = [p.id for p in month.crew if p.name and person_id.casefold() in p.name.casefold()]
        named += [p.id for p in month.crew if p.id.lstrip("0") == person_id.lstrip("0")]
        hint = f"; did you mean {listed(named, joiner='or')}?" if named else ""
        raise InputError.at("person", f'the month has nobody with the id "{person_id}"{hint}')
    return month.person_by_id[person_id]


def known_rotation(month: Month, rotation_id: str) -> Rotation:
    """Do so for a rotation."""
    if rotation_id not in month.rotation_by_id:
        alike = [own for own in month.rotation_by_id if rotation_id.casefold() in own.casefold()]
        hint = f"; did you mean {listed(alike, joiner='or')}?" if alike else ""
        raise InputError.at("rotation", f'the month has none with the id "{rotation_id}"{hint}')
    return month.rotation_by_id[rotation_id]


def kept_roster(month: Month) -> Roster:
    """Return the roster that a day's work changes. Raises `InputError` if none is kept."""
    if month.roster is None:
        raise InputError.at("roster", "the month keeps none; `crewiis roster -o` keeps one")
    return month.roster
