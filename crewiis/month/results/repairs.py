"""What `repair` returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from crewiis.month.records import Relaxation, Roster
from crewiis.month.results.diagnosis import Conflict
from crewiis.runtime.status import Status


class Goal(StrEnum):
    """What a repair keeps as low as it can."""

    LEAST_HARM = "least-harm"
    FEWEST_RULES = "fewest-rules"


class Remedy(StrEnum):
    """The idea behind a repair."""

    FEWEST_RULES = "fewest-rules"
    OPEN_TIME = "open-time"
    SHARED = "shared"
    LEAST_HARM = "least-harm"


@dataclass(frozen=True)
class Repair:
    """Relaxations to add to the month's own, and the legal roster that they allow.

    `optimal` says that no repair touches fewer rules, each weighed by its kind's cost.
    `least_amounts` says that one unit less of any amount is proved to fail.
    `harm` is in the points of the month's policy, or of the standard one, and `least_harm` says
    that it is proved that no repair within the policy does less.
    """

    relaxations: tuple[Relaxation, ...]
    roster: Roster = field(repr=False, hash=False)
    optimal: bool = False
    least_amounts: bool = False
    remedy: Remedy = Remedy.FEWEST_RULES
    harm: int = 0
    least_harm: bool = False


@dataclass(frozen=True)
class RepairResult:
    """Repairs, best first. `status` describes the month as it was given.

    A feasible month has a `roster` and no repairs. If there is no repair, `locked_conflict` holds
    rules that can't all be met, however far the locks, the law and the goal let them be relaxed.
    `without` lists the rules that the caller ruled out.
    """

    status: Status
    repairs: tuple[Repair, ...] = ()
    roster: Roster | None = field(default=None, repr=False)
    locked_conflict: Conflict | None = None
    goal: Goal = Goal.FEWEST_RULES
    without: tuple[str, ...] = ()
