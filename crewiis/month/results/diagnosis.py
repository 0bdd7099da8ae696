"""What a diagnosis returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from crewiis.month.month import Month
from crewiis.month.records import Relaxation, Roster
from crewiis.runtime.status import Status


class Method(StrEnum):
    """How an irreducible subset is found. All but `AUTO` are the thesis's."""

    AUTO = "auto"
    INSERTION = "insertion"
    REMOVAL = "removal"
    HITTING_SET = "hitting-set"


class Level(StrEnum):
    """The month's own rules, or the thesis's model with a rule for each two overlapping seats."""

    RULES = "rules"
    PAIRS = "pairs"


class Measure(StrEnum):
    """What a certificate's prices are in proportion to, if anything."""

    CREDIT = "credit"
    DAYS = "days"
    SEATS = "seats"
    WEIGHTED = "weighted"


@dataclass(frozen=True)
class Certificate:
    """A sum in whole numbers that no roster can meet: `needed` exceeds `available`.

    `prices` has, by rule id, the worth of one seat of a demand or one unit of a minimum. `needed`
    is what those rules ask for at these prices. `available` adds up the `capacities`, which bound
    what any legal line of each person earns, and the seats on offer at their `seat_prices`, by
    rotation id. Unless the `measure` is weighted, `scale` is the price of a minute, day or seat.
    The sum holds for the month with just these `relaxations`.
    """

    prices: Mapping[str, int] = field(hash=False)
    capacities: Mapping[str, int] = field(hash=False)
    needed: int
    available: int
    seat_prices: Mapping[str, int] = field(default_factory=dict, hash=False)
    measure: Measure = Measure.WEIGHTED
    scale: float = 1
    relaxations: tuple[Relaxation, ...] = ()


@dataclass(frozen=True)
class Conflict:
    """Rule ids that are proved unable to hold together.

    If `irreducible`, each rule has a witness: a roster that meets all the others. `minimum` says
    that no conflict has fewer rules; the hitting-set method gives a `lower_bound` on that size.
    A large conflict may have the `certificate` of the rules from which it was shrunk.
    """

    rules: tuple[str, ...]
    irreducible: bool
    witnesses: Mapping[str, Roster] = field(default_factory=dict, repr=False, hash=False)
    level: Level = Level.RULES
    minimum: bool = False
    lower_bound: int | None = None
    certificate: Certificate | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Diagnosis:
    """The verdict on a month: a legal `roster`, or `conflicts` that share no rule.

    `complete` says that the month has a roster once all the conflicts' rules are left out.
    `draft` is the search's last roster, legal or not, from which a later diagnosis starts.
    """

    month: Month = field(repr=False)
    status: Status
    roster: Roster | None = field(default=None, repr=False)
    conflicts: tuple[Conflict, ...] = ()
    level: Level = Level.RULES
    complete: bool = False
    draft: Roster = field(default_factory=dict, repr=False, compare=False)


@dataclass(frozen=True)
class Fix:
    """A relaxation of one rule that resolves one conflict; `least` if less is proved to fail."""

    relaxation: Relaxation
    least: bool = True
