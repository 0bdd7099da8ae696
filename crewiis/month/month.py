"""The frozen month. Every change returns a new one, which makes undo a list and threads safe."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, Any, TypeVar

from crewiis.month import size_limits
from crewiis.month.bids.steps import requested_rule
from crewiis.month.calendar import Calendar, dates_touched
from crewiis.month.duties import Limit
from crewiis.month.fields import Field, Record, fields_of
from crewiis.month.imported import Imported
from crewiis.month.intervals import overlap
from crewiis.month.originals import Originals
from crewiis.month.policy import Policy
from crewiis.month.projection import past_rules, projected, rules_as_stated, under_way
from crewiis.month.published import Published
from crewiis.month.records import (
    Activity,
    Grant,
    OpenTime,
    Period,
    Person,
    Relaxation,
    Request,
    Roster,
    Rotation,
)
from crewiis.month.rules import Rule, RuleSet, rule_id
from crewiis.month.rules.grants import GrantRule
from crewiis.month.tally import Tally
from crewiis.month.value_types import TEXT, TEXTS, TIME, ZONE, find_zone, mapping, nested
from crewiis.runtime.errors import InputError

DECISIONS = (
    "relaxations", "locked", "policy", "roster", "pins", "originals", "requests", "published",
    "imported",
)  # fmt: skip
"""The fields that `Month.derived` does not depend on, but for who flew what has begun."""

_LOOKUPS = ("person_by_id", "rotation_by_id", "activities_by_person", "calendar", "_pools")
_Fact = TypeVar("_Fact")
_ROSTER = mapping('crew ids by rotation, such as {"R17": ["0412"]}', TEXTS)


@dataclass(frozen=True)
class Month(Record):
    """Crew, rotations and activities, with the relaxations and locks chosen so far.

    `pins` are those of the rotations' pre-assignments that were made by hand, not by an export.
    `originals` are the records as they were before any edit in the window.
    `requests` are what a question or an award adds to the rules: see `with_steps`.
    Rotations that start before `frozen_until` have begun: see `ahead`, which alone sets `behind`.
    `superseded` is deprecated, and always empty.
    """

    crew: Annotated[tuple[Person, ...], Field("Crew", nested(Person, size_limits.CREW))] = ()
    rotations: Annotated[
        tuple[Rotation, ...], Field("Rotations", nested(Rotation, size_limits.ROTATIONS))
    ] = ()
    activities: Annotated[
        tuple[Activity, ...], Field("Activities", nested(Activity, size_limits.ACTIVITIES))
    ] = ()
    relaxations: Annotated[
        tuple[Relaxation, ...], Field("Relaxations", nested(Relaxation, size_limits.ACTIVITIES))
    ] = ()
    locked: Annotated[tuple[str, ...], Field("Locked", TEXTS, "locked rule|regle verrouillee")] = ()
    name: Annotated[str, Field("Name", TEXT, "month|nom|mois")] = ""
    timezone: Annotated[str, Field("Time zone", ZONE, "fuseau|fuseau horaire")] = "UTC"
    period: Annotated[Period | None, Field("Period", nested(Period))] = None
    limits: Annotated[
        tuple[Limit, ...], Field("Limits", nested(Limit, size_limits.LIMITS), since=2)
    ] = ()
    policy: Annotated[Policy | None, Field("Policy", nested(Policy), since=2)] = None
    roster: Annotated[Roster | None, Field("Roster", _ROSTER, since=2)] = field(
        default=None, hash=False, repr=False
    )
    pins: Annotated[Roster, Field("Pins", _ROSTER, since=2)] = field(
        default_factory=dict, hash=False
    )
    originals: Annotated[Originals | None, Field("Originals", nested(Originals), since=2)] = field(
        default=None, repr=False
    )
    requests: Annotated[
        tuple[Request, ...], Field("Requests", nested(Request, size_limits.ACTIVITIES), since=3)
    ] = field(default=(), kw_only=True)
    open_time: Annotated[
        tuple[OpenTime, ...], Field("Open time", nested(OpenTime, size_limits.OPEN_TIME), since=3)
    ] = field(default=(), kw_only=True)
    frozen_until: Annotated[datetime | None, Field("Frozen until", TIME, since=3)] = field(
        default=None, kw_only=True
    )
    grants: Annotated[
        tuple[Grant, ...], Field("Grants", nested(Grant, size_limits.GRANTS), since=3)
    ] = field(default=(), kw_only=True, repr=False)
    published: Annotated[Published | None, Field("Published", nested(Published), since=3)] = field(
        default=None, kw_only=True, hash=False, repr=False
    )
    imported: Annotated[Imported | None, Field("Imported", nested(Imported), since=2)] = field(
        default=None, kw_only=True, compare=False, repr=False
    )
    behind: tuple[Rotation, ...] = field(default=(), kw_only=True, repr=False)
    superseded: tuple[Activity, ...] = field(default=(), kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        # The first release took them as the ninth argument, which is now `limits`.
        ninth: Any = self.limits
        is_ninth = isinstance(ninth, tuple) and ninth and isinstance(ninth[0], Activity)
        if self.superseded or is_ninth:
            advice = "it is ignored; give each activity an id of its own, and list it in activities"
            warnings.warn(f"Month.superseded is deprecated: {advice}", DeprecationWarning, 3)
            vars(self)["limits"] = () if is_ninth else self.limits
        vars(self)["superseded"] = ()

    @cached_property
    def person_by_id(self) -> Mapping[str, Person]:
        """The crew."""
        return {person.id: person for person in self.crew}

    @cached_property
    def rotation_by_id(self) -> Mapping[str, Rotation]:
        """The rotations."""
        return {rotation.id: rotation for rotation in (*self.rotations, *self.behind)}

    @cached_property
    def activities_by_person(self) -> Mapping[str, Sequence[Activity]]:
        """The activities of each person who has any."""
        grouped = defaultdict(list)
        for activity in self.activities:
            grouped[activity.crew].append(activity)
        return dict(grouped)

    @cached_property
    def calendar(self) -> Calendar:
        """The zone and the period, which by default spans the rotations."""
        zone = find_zone(self.timezone)
        if self.period is not None:
            return Calendar(zone, self.period)
        items: Sequence[Rotation | Activity] = self.rotations or self.activities
        if not items:
            return Calendar(zone, Period(date(1970, 1, 1), date(1970, 1, 1)))
        first = dates_touched(min(items, key=lambda item: item.start), zone)[0]
        last = dates_touched(max(items, key=lambda item: item.end), zone)[1]
        return Calendar(zone, Period(first, last))

    @cached_property
    def begun(self) -> Mapping[str, tuple[str, ...]]:
        """The rotations that have begun, each with its crew, which no roster may change."""
        if (now := self.frozen_until) is None:
            return {}
        kept, trips = self.roster or {}, self.rotation_by_id.values()
        return {trip.id: tuple(kept.get(trip.id, ())) for trip in trips if trip.start < now}

    @property
    def ahead(self) -> "Month":
        """What is left to roster: the rotations that have begun become their crew's activities.

        It has the same rules, decisions and rosters. Whatever counts or searches works on this.
        """
        return self._ahead if self.begun and not self.behind else self

    @cached_property
    def _ahead(self) -> "Month":
        ahead = self.derived(projected)._decided(**{key: getattr(self, key) for key in DECISIONS})
        if self.requests:
            vars(ahead).update(
                _stated_steps=self._stated_steps, _without_steps=self.without_steps.ahead
            )
        return ahead

    def still_away(self, rotation: Rotation) -> frozenset[str]:
        """Of a month's `ahead`: those whom a rotation that has begun keeps from another."""
        if not self.behind:
            return frozenset()
        flown = self.derived(under_way)
        return frozenset(own.crew for own in flown if overlap(own.span, rotation.span))

    def derived(self, make: Callable[["Month"], _Fact]) -> _Fact:
        """Work something out from the records, once for all the months that decisions lead to."""
        if make not in self._derived:
            self._derived[make] = make(self)
        fact: _Fact = self._derived[make]
        return fact

    @cached_property
    def _derived(self) -> dict[object, Any]:
        return {}

    def _decided(self, **decisions: Any) -> "Month":
        month = replace(self, **decisions)
        vars(month)["_derived"] = self._derived
        vars(month).update({key: vars(self)[key] for key in _LOOKUPS if key in vars(self)})
        if month.requests is self.requests and "_stated_steps" in vars(self):
            vars(month)["_stated_steps"] = self._stated_steps
        return month

    @cached_property
    def _stated_steps(self) -> Mapping[str, Rule]:
        stated: dict[str, Rule] = {}
        for index, request in enumerate(self.requests):
            try:
                rule = requested_rule(self, request)
            except ValueError as error:
                raise InputError.at(f"requests[{index}]", str(error)) from error
            if stated.setdefault(rule.id, rule) is not rule:
                raise InputError.at(f"requests[{index}]", f"{rule.id} is requested twice")
        return stated

    @property
    def steps(self) -> Mapping[str, Rule]:
        """The rules in force that the `requests` state."""
        stated = self._stated_steps
        if not stated or not self.relaxations:
            return stated
        return {rule: self.rules[rule] for rule in stated if rule in self.rules}

    @property
    def without_steps(self) -> "Month":
        """The month that a question is about: no requests, nor their locks and relaxations."""
        return self._without_steps if self.requests else self

    @cached_property
    def _without_steps(self) -> "Month":
        steps = self._stated_steps
        return self._decided(
            requests=(),
            locked=tuple(rule for rule in self.locked if rule not in steps),
            relaxations=tuple(each for each in self.relaxations if each.rule not in steps),
        )

    def with_steps(self, steps: Iterable[Any]) -> "Month":
        """Request some steps of bids, locked, in place of any that were requested before."""
        base, added = self.without_steps, {step.id: step for step in steps}
        requests = tuple(step.request for step in added.values())
        month = base._decided(requests=requests, locked=(*base.locked, *added))
        # Both follow from the fields, but thousands of steps take a while to work out again.
        vars(month).update(_stated_steps=added, _without_steps=base)
        return month

    def __getstate__(self) -> dict[str, Any]:
        return {own.name: getattr(self, own.name) for own in fields(self)}

    @cached_property
    def stated_rules(self) -> RuleSet:
        """Every rule by id, as it was before any relaxation."""
        stated = self.derived(rules_as_stated)
        return RuleSet({**stated, **self._stated_steps}) if self.requests else stated

    @cached_property
    def rules(self) -> RuleSet:
        """The rules in force by id: loosened by the relaxations, without the dropped ones.

        A rotation that has begun has none.
        """
        if self.ahead is not self:
            return self.ahead.rules
        rules = RuleSet(self.stated_rules)
        for past in self.derived(past_rules) if self.behind else ():
            del rules[past]
        for relaxation in self.relaxations:
            if relaxation.rule in rules:
                looser = rules[relaxation.rule].after(relaxation)
                if looser is None:
                    del rules[relaxation.rule]
                else:
                    rules[relaxation.rule] = looser
        return rules

    def banked_credit(self, person_id: str) -> int:
        """Add up the credit that a person has from activities, whatever they fly."""
        return sum(activity.credit for activity in self.activities_by_person.get(person_id, ()))

    def is_eligible(self, rotation: Rotation, person: Person) -> bool:
        """Tell whether a person may be put on a rotation at all."""
        if self.behind and person.id in self.still_away(rotation):
            return False
        if person.id in rotation.assigned:
            return True
        if rotation.eligible is not None:
            return person.id in rotation.eligible
        return person.fits(*rotation.pool_key)

    def eligible(self, rotation: Rotation) -> tuple[str, ...]:
        """List the ids of the people who may be put on a rotation."""
        people = self.open_to(rotation)
        if rotation.assigned:
            people = tuple(dict.fromkeys((*people, *rotation.assigned)))
        away = self.still_away(rotation)
        return tuple(person for person in people if person not in away) if away else people

    def open_to(self, rotation: Rotation) -> tuple[str, ...]:
        """Return a rotation's own list of people, or else its pool; pre-assignments add nobody."""
        return self.pool(*rotation.pool_key) if rotation.eligible is None else rotation.eligible

    def pool(self, base: str, position: str, fleet: str = "") -> tuple[str, ...]:
        """List the ids of the people who fit a base, a position and a fleet."""
        key = base, position, fleet
        if key not in self._pools:
            self._pools[key] = tuple(person.id for person in self.crew if person.fits(*key))
        return self._pools[key]

    @cached_property
    def _pools(self) -> dict[tuple[str, str, str], tuple[str, ...]]:
        return {}

    def allowance(self, rotation: Rotation) -> OpenTime | None:
        """Find the entry of `open_time` that a rotation falls under."""
        return next((entry for entry in self.open_time if entry.matches(rotation)), None)

    def tally(self, roster: Roster, stood_in: Iterable[str] | None = None) -> Tally:
        """Read a roster by person. `stood_in` names a rotation for each seat that may stay open.

        By default those are the unfilled seats, as far as the allowances of open time go.
        """
        return Tally(self, roster, stood_in)

    def relax(self, *relaxations: Relaxation) -> "Month":
        """Add relaxations. Raises `InputError` for a rule that is unknown, dropped or locked."""
        for relaxation in relaxations:
            if relaxation.rule not in self.rules:
                raise InputError.at(relaxation.rule, "the month has no such rule in force")
            if relaxation.rule in self.locked:
                raise InputError.at(relaxation.rule, "the rule is locked; unlock it first")
            if relaxation.by is not None and relaxation.by < 0:
                raise InputError.at(relaxation.rule, f"the amount {relaxation.by} is negative")
            if fault := self.lifting_fault(relaxation):
                raise InputError.at(relaxation.rule, fault)
        return self._decided(relaxations=(*self.relaxations, *relaxations))

    def lifting_fault(self, relaxation: Relaxation) -> str:
        """Say what is wrong with a relaxation's `for`, if anything."""
        if relaxation.for_ is None:
            return ""
        if not self.stated_rules[relaxation.rule].can_be_lifted:
            return "only an activity or a reserve can be lifted for some rotations"
        unknown = [trip for trip in relaxation.for_ if trip not in self.rotation_by_id]
        return f'unknown rotation id "{unknown[0]}"' if unknown else ""

    def with_relaxations(self, relaxations: Iterable[Relaxation]) -> "Month":
        """Replace all the relaxations."""
        return self._decided(relaxations=tuple(relaxations))

    def with_policy(self, policy: Policy | None) -> "Month":
        """Replace the policy."""
        return self._decided(policy=policy)

    def with_roster(self, roster: Roster | None) -> "Month":
        """Keep a roster, or forget the one that is kept. What has begun stays as it is."""
        if self.frozen_until is not None:
            roster = {**(roster or {}), **self.begun}
        return self._decided(
            roster=roster and {trip: team for trip, team in roster.items() if team}
        )

    def with_originals(self, originals: Originals | None) -> "Month":
        """Replace the note of what was edited."""
        return self._decided(originals=originals)

    def with_now(self, now: datetime | None) -> "Month":
        """Set `frozen_until`, earlier or later. Raises `InputError` if no roster is kept."""
        if now is not None and self.roster is None:
            raise InputError.at("now", "the month keeps no roster, to say who flew what has begun")
        month = replace(self, frozen_until=now)
        return self._decided(frozen_until=now) if month.same_records(self) else month

    def with_grants(self, grants: Iterable[Grant]) -> "Month":
        """Replace the grants. The old ones' relaxations and locks go with them."""
        if (grants := tuple(grants)) == self.grants == ():
            return self
        old = {rule_id(GrantRule.kind, grant.id) for grant in self.grants}
        relaxations = tuple(each for each in self.relaxations if each.rule not in old)
        locked = tuple(rule for rule in self.locked if rule not in old)
        return replace(self, grants=grants, relaxations=relaxations, locked=locked)

    def with_published(self, published: Published | None) -> "Month":
        """Replace the note of what was handed out."""
        return self._decided(published=published)

    def lock(self, rule: str) -> "Month":
        """Keep a rule from being relaxed, by the user or by a repair."""
        if rule not in self.stated_rules:
            raise InputError.at(rule, "the month has no such rule")
        return self if rule in self.locked else self._decided(locked=(*self.locked, rule))

    def unlock(self, rule: str) -> "Month":
        """Undo `lock`."""
        return self._decided(locked=tuple(other for other in self.locked if other != rule))

    def same_records(self, other: "Month") -> bool:
        """Tell whether two months differ at most in their name and their `DECISIONS`."""
        ignored = *DECISIONS, "name", "frozen_until"
        names = (field.name for key, field in fields_of(Month).items() if key not in ignored)
        is_alike = (self.frozen_until is None) == (other.frozen_until is None)
        return is_alike and all(getattr(self, n) == getattr(other, n) for n in (*names, "begun"))
