"""What `award` returns."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from crewiis.month.bids.language import read_line
from crewiis.month.bids.steps import as_grant
from crewiis.month.month import Month
from crewiis.month.records import Person, Roster, Rotation
from crewiis.month.results.diagnosis import Conflict
from crewiis.month.results.plans import GroupPlan
from crewiis.month.rules.bids import BidStep, WantStep
from crewiis.runtime.status import Status


class Outcome(StrEnum):
    """Granted and denied are proved. An undecided step is not granted, and binds nobody."""

    GRANTED = "granted"
    DENIED = "denied"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Decision:
    """A denial has a `conflict` of its step, the month's rules and steps that were granted earlier.

    `reason` is for the crew member, and names no colleague. `needed` has the rules of the conflict
    that are shown to matter, each alone or with its family. The step is proved to be granted if
    line `without_line` is deleted from the bid. What it asks for went as far down the list as
    seniority `held_to`. A `want` had so many `matches` to choose from, and one that
    `needs_a_seniors_trip` fits the person's own rules only with a match that seniors fly.
    """

    step: BidStep = field(repr=False)
    outcome: Outcome
    conflict: tuple[str, ...] = ()
    reason: str = ""
    needed: tuple[str, ...] = field(default=(), repr=False)
    without_line: int | None = None
    held_to: int | None = None
    matches: int | None = None
    needs_a_seniors_trip: bool = field(default=False, repr=False)

    @property
    def id(self) -> str:
        """The step's id, `bid:P:LINE:STEP`."""
        return self.step.id

    @property
    def ends_a_want(self) -> bool:
        """Whether this only marks where a `want` with no limit, which got some trips, ran out."""
        step = self.step
        is_more = self.outcome is Outcome.DENIED and isinstance(step, WantStep) and step.number > 1
        return is_more and not read_line(step.text).numbers


@dataclass(frozen=True)
class Award:
    """The `steps` in the order in which they were taken, and a roster that meets the granted ones.

    `status` is the month's own. One that has no roster has `conflicts`, and no steps. `plans` are
    for the groups that have no roster or, if steps are undecided, next to no room.
    """

    month: Month = field(repr=False)
    status: Status
    roster: Roster | None = field(default=None, repr=False)
    steps: tuple[Decision, ...] = field(default=(), repr=False)
    conflicts: tuple[Conflict, ...] = ()
    plans: tuple[GroupPlan, ...] = field(default=(), repr=False)

    @cached_property
    def counts(self) -> Counter[Outcome]:
        """How many steps have each outcome."""
        return Counter(decision.outcome for decision in self.steps)

    @property
    def complete(self) -> bool:
        """Whether every step is decided. Only then is this the one award that seniority allows."""
        return self.status is Status.FEASIBLE and not self.counts[Outcome.UNDECIDED]

    @cached_property
    def step_by_id(self) -> dict[str, BidStep]:
        """Every step that was taken."""
        return {decision.id: decision.step for decision in self.steps}

    def is_with_seniors(self, trip: Rotation, person: Person) -> bool:
        """Tell whether every seat of a rotation went to someone senior to a bidder."""
        people, turn = self.month.person_by_id, person.seniority or 0
        team = (self.roster or {}).get(trip.id, ())
        return sum(0 < (people[one].seniority or 0) < turn for one in team) == trip.seats

    def kept_in(self, month: Month | None = None) -> Month:
        """Give a month, by default its own, the roster, and the granted steps as its grants."""
        granted = (as_grant(d.step) for d in self.steps if d.outcome is Outcome.GRANTED)
        return (month or self.month).with_roster(self.roster).with_grants(granted)

    def denial(self, decision: Decision) -> tuple[Month, Conflict]:
        """Return a denial's conflict, and the month with the steps that it needs as rules."""
        steps = (self.step_by_id[rule] for rule in decision.conflict if rule in self.step_by_id)
        return self.month.with_steps(steps), Conflict(decision.conflict, irreducible=False)
