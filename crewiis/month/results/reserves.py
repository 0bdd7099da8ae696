"""What `reserves` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from crewiis.month.month import Month
from crewiis.month.records import Grant
from crewiis.month.reserves.pools import Pool
from crewiis.month.results.awards import Decision, Outcome
from crewiis.runtime.status import Status


@dataclass(frozen=True)
class UnmetNeed:
    """`rules` that are proved unable to hold together: days' needs, and the reserves' own.

    Where a count shows it, the need is `short` by so many days on call. It could be met if its
    higher days were cut to `would_do`.
    """

    rules: tuple[str, ...]
    irreducible: bool
    title: str
    explanation: str
    days: tuple[date, ...]
    short: int | None = None
    would_do: int | None = None


@dataclass(frozen=True, eq=False)
class ReserveGroup:
    """One group's answer. `need` and what the flying `asks` go by the days of the period.

    The need of the `stated` days, numbered from 0, is the user's. `given` has each reserve's new
    days, and `steps` what became of their bids. An infeasible group has a `conflict`.
    """

    pool: Pool = field(repr=False)
    status: Status
    need: tuple[int, ...]
    asks: tuple[int, ...]
    stated: frozenset[int]
    given: Mapping[str, frozenset[int]] = field(default_factory=dict, repr=False)
    steps: tuple[Decision, ...] = field(default=(), repr=False)
    conflict: UnmetNeed | None = None

    @property
    def name(self) -> str:
        """Such as "CLE CA"."""
        return self.pool.name

    @property
    def on_call(self) -> dict[str, list[date]]:
        """Each reserve's days on call in the period, those that they had already included."""
        date_of, standing = self.pool.month.calendar.date_of, self.pool.standing
        return {p: sorted(map(date_of, standing[p].union(self.given.get(p, ())))) for p in standing}


@dataclass(frozen=True, eq=False)
class Reserves:
    """The answer of each group. If all are feasible, `month` has the days on call; else it is None.

    `taken_back` has the grants of bids that are now not granted.
    """

    groups: tuple[ReserveGroup, ...]
    month: Month | None = field(default=None, repr=False)
    taken_back: tuple[Grant, ...] = ()

    @property
    def status(self) -> Status:
        """Infeasible if any group's need is proved out of reach."""
        own = {group.status for group in self.groups}
        return next((s for s in (Status.INFEASIBLE, Status.UNDECIDED) if s in own), Status.FEASIBLE)

    @property
    def steps(self) -> list[Decision]:
        """What became of the reserves' bids, group by group and most senior first."""
        return [decision for group in self.groups for decision in group.steps]

    @property
    def complete(self) -> bool:
        """Whether every need is met, and every step decided."""
        return self.month is not None and all(
            d.outcome is not Outcome.UNDECIDED for d in self.steps
        )
