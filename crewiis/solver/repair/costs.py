"""What relaxing each rule costs, under each goal."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from crewiis.month.policy import policy_of, protection, room_left
from crewiis.month.records import Relaxation, Rotation
from crewiis.month.rules import BanRule, Unit
from crewiis.month.rules.harm import ROUND_MINUTES, Harm, rounded_up
from crewiis.month.rules.shapes import Weight, is_liftable
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import Array
from crewiis.solver.model.problem import Problem, Seating, indexes
from crewiis.solver.repair.amounts import DROPPED, Amounts, shortfalls

_PRICE_OF_ONE = 100
_REUSED_RULE = 100
_REUSED_KIND = 50
_SIZE_OF_A_PRICE = 2**10
_TO_BREAK_TIES = 5
_LOCKED_PRICE = 2**40
_HIGHEST_RATE = 2**34


@dataclass(frozen=True)
class Costs:
    """Fewest rules: first the `price` of each rule touched, then the `rate` of each unit.

    The arrays are by rule. A rule may be relaxed by at most its `room`, and a locked one has none.
    `step`, `used`, `grain` and `round` are as in `kernels.board.RULE_COST`.
    """

    counts_rules: ClassVar[bool] = True
    problem: Problem
    price: Array
    rate: Array
    room: Array
    step: Array
    used: Array
    grain: Array
    round: Array

    @classmethod
    def of(
        cls, problem: Problem, costs: Mapping[str, float], without: Collection[str] = ()
    ) -> Self:
        """Price a problem's rules by the costs of their kinds. Those `without` count as locked."""
        rules, locked = problem.month.rules.values(), {*problem.month.locked, *without}
        return cls(
            problem,
            price=indexes(round(_PRICE_OF_ONE * costs.get(rule.kind, 1)) for rule in rules),
            rate=indexes(rule.minutes_per_unit for rule in rules),
            room=indexes(0 if rule.is_law or rule.id in locked else DROPPED for rule in rules),
            step=np.full(len(rules), DROPPED),
            used=np.zeros(len(rules), np.int64),
            grain=indexes(r.grain if isinstance(r, BanRule) else 1 for r in rules),
            round=np.ones(len(rules), np.int64),
        )

    @property
    def locked(self) -> Array:
        """Marks the rules that may not be touched."""
        marks: Array = self.room == 0
        return marks

    @property
    def scalar(self) -> tuple[Array, Array]:
        """Prices and rates that put both parts of `total` on one scale, for a search."""
        return self.price * _SIZE_OF_A_PRICE, self.rate

    @property
    def notch(self) -> Array:
        """The usual size of a change to each rule: an hour, or one unit."""
        return np.where(self.round > 1, self.step, 1)

    @property
    def breach_prices(self) -> Array:
        """Prices for a search that knows which rules it breaks, but not by how much."""
        prices = self.price if self.counts_rules else self.price + self.rate * self.notch
        return np.where(self.locked, _LOCKED_PRICE, prices)

    def cost(self, rule: int, amount: int) -> int:
        """Return what a relaxation adds to the first part of `total`."""
        return int(self.price[rule])

    def of_one_unit(self, rules: Array) -> Array:
        """Return the least that touching each of some rules costs."""
        least: Array = self.price[rules]
        return least

    def total(self, amounts: Amounts) -> tuple[int, int]:
        """Return what is minimised, then what breaks ties."""
        size = sum(int(self.rate[rule]) * amount for rule, amount in amounts.items())
        return int(self.price[list(amounts)].sum()), size

    def allows(self, amounts: Amounts) -> bool:
        """Tell whether every amount is within its rule's room."""
        return all(amount <= self.room[rule] for rule, amount in amounts.items())

    def needed(self, rules: Array, seating: Seating) -> Amounts:
        """Find the least amounts under which a seating meets the rules."""
        return shortfalls(self.problem, rules, seating)

    def counted(self, amounts: Amounts) -> Amounts:
        """Turn the annealer's amounts into this goal's: here a ban is dropped whole."""
        rule = self.problem.rule
        return {n: 1 if rule(n).unit is Unit.NONE else amount for n, amount in amounts.items()}

    def loosened(self, amounts: Amounts) -> Problem:
        """Return the problem with rules relaxed."""
        return self.problem.loosened(amounts)

    def loosest(self) -> Problem:
        """Return the problem with each rule that has a ceiling relaxed up to it."""
        capped = np.flatnonzero((self.room > 0) & (self.room < DROPPED))
        return self.loosened(dict(zip(capped.tolist(), self.room[capped].tolist(), strict=True)))

    def relaxation(self, rule: int, amount: int, seating: Seating) -> Relaxation:
        """Write an amount that a seating needs as the month would keep it."""
        return self.problem.rule(rule).eased(amount)

    def avoiding(self, used: Iterable[int], times: int = 1) -> Self:
        """Steer away from the rules of earlier repairs and, at equal price, from their kinds."""
        used = list(used)
        used_kinds = {self.problem.rule(rule).kind for rule in used}
        same_kind = np.array([r.kind in used_kinds for r in self.problem.month.rules.values()])
        price = self.price.copy()
        price[used] *= _REUSED_RULE
        return replace(self, price=price, rate=self.rate * np.where(same_kind, _REUSED_KIND, 1))


@dataclass(frozen=True)
class _Intrusion:
    """Weighs each rotation by what it takes from a ban."""

    ban: BanRule

    def __call__(self, rotation: Rotation) -> int:
        return self.ban.intrusion(rotation) if self.ban.forbids(rotation) else 0


@dataclass(frozen=True)
class HarmCosts(Costs):
    """Least harm: first the harm, by the month's policy, then how many rules are touched.

    A rule's `price` is the harm of touching it, and amounts in minutes are round. A ban's amount
    is the intrusion of the rotations that it is lifted for.
    """

    counts_rules = False

    @classmethod
    def of(
        cls, problem: Problem, costs: Mapping[str, float], without: Collection[str] = ()
    ) -> Self:
        base, month = super().of(problem, costs, without), problem.month
        policy = policy_of(month)
        for number, (rule_id, rule) in enumerate(month.rules.items()):
            harm, stated = policy.harm(rule), month.stated_rules[rule_id]
            base.price[number], base.rate[number] = harm.touch, harm.rate
            base.step[number] = harm.step
            base.used[number] = 0 if stated is rule else stated.given_up(rule, month)
            room = 0 if protection(month, rule_id) else room_left(month, rule_id)
            if room is not None:
                base.room[number] = min(max(0, room - rule.breach), base.room[number])
            if rule.unit is Unit.MINUTES:
                base.round[number] = ROUND_MINUTES
                if not rule.is_ceiling and rule.limit % ROUND_MINUTES:
                    base.room[number] = min(rule.limit, base.room[number])
        return base

    @property
    def scalar(self) -> tuple[Array, Array]:
        return self.price + _TO_BREAK_TIES, self.rate

    def cost(self, rule: int, amount: int) -> int:
        harm = Harm("", "", int(self.rate[rule]), int(self.step[rule]), int(self.price[rule]))
        return harm.of(self._rounded(rule, amount), int(self.used[rule]))

    def _rounded(self, rule: int, amount: int) -> int:
        if self.round[rule] > 1:
            return rounded_up(amount, int(self.room[rule]))
        own = self.problem.rule(rule)
        return min(1, amount) if own.unit is Unit.NONE and not own.can_be_lifted else amount

    def of_one_unit(self, rules: Array) -> Array:
        return indexes(self.cost(rule, 1) for rule in rules.tolist())

    def total(self, amounts: Amounts) -> tuple[int, int]:
        return sum(self.cost(rule, amount) for rule, amount in amounts.items()), len(amounts)

    def needed(self, rules: Array, seating: Seating) -> Amounts:
        amounts = super().needed(rules, seating)
        for number in amounts:
            if is_liftable(ban := self.problem.rule(number)):
                amounts[number] = sum(map(ban.intrusion, self._lifted_for(number, seating)))
        return self.counted(amounts)

    def relaxation(self, rule: int, amount: int, seating: Seating) -> Relaxation:
        if not is_liftable(self.problem.rule(rule)):
            return super().relaxation(rule, amount, seating)
        trips = tuple(trip.id for trip in self._lifted_for(rule, seating))
        return Relaxation(self.problem.rule_ids[rule], for_=trips)

    def _lifted_for(self, ban: int, seating: Seating) -> list[Rotation]:
        """List the rotations that a seating gives a ban's person in spite of it."""
        line = np.sort(seating[seating[:, 1] == self.problem.rules["person"][ban], 0])
        return self.problem.trips(line[self.problem.forbidden(ban, line)].tolist())

    def counted(self, amounts: Amounts) -> Amounts:
        return {rule: self._rounded(rule, amount) for rule, amount in amounts.items()}

    def loosened(self, amounts: Amounts) -> Problem:
        """A ban that is partly lifted becomes a ceiling on intrusion."""
        looser = self.problem.loosened(amounts)
        for number, amount in amounts.items():
            if is_liftable(ban := looser.rule(number)) and amount < DROPPED:
                row = looser.rules[number]
                row["weight"] = looser.weight_table.number(Weight("intrusion", _Intrusion(ban)))
                row["shape"], row["bound"] = arrays.MAX_TOTAL, amount
        return looser

    def avoiding(self, used: Iterable[int], times: int = 1) -> Self:
        """Make the rules of earlier repairs dearer, so that the mildest substitutes come first."""
        price, rate, used = self.price.copy(), self.rate.copy(), list(used)
        for points in (price, rate):
            points[used] = np.minimum(points[used] * 4.0**times, _HIGHEST_RATE)
        return replace(self, price=price, rate=rate)
