"""Infeasibility by the linear programme over whole lines, which sees what the one over pairs can't.

The programme only suggests prices for the rows. The proof is in whole numbers: at those prices the
rows ask for more than the best legal lines of all the people could earn.
"""

from operator import mul
from typing import NamedTuple

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.lines.kernels.arrays import NO_LINE, TOP_PRICE
from crewiis.solver.lines.kernels.best_line import (
    BRANCHING,
    FILLING,
    LABELLING,
    MAXIMUM_ALONE,
    MINIMUM_ALONE,
)
from crewiis.solver.lines.programme import Effort, Programme, limits_of, programme_for
from crewiis.solver.means import means
from crewiis.solver.model.problem import indexes, is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import certificates
from crewiis.solver.settings import PRICING

UNBOUNDED = -NO_LINE
_BATCHES = 6
# Each with the part of the work that it gets. A short branching often ends the matter.
_WAYS = {BRANCHING: 16, MAXIMUM_ALONE: 2, MINIMUM_ALONE: 2, FILLING: 2, LABELLING: 1}


class Sum(NamedTuple):
    """A bound on any line of each pool, and by how much the rows ask for more than all earn."""

    capacities: Array
    margin: int


def margin(programme: Programme, capacities: Array) -> int:
    """Add up in Python's integers, which can't overflow."""
    asked = map(mul, programme.prices.tolist(), programme.targets.tolist())
    return int(sum(asked) - sum(map(mul, capacities.tolist(), programme.sizes.tolist())))


def add_up(
    programme: Programme,
    to_exceed: int,
    work: int,
    adds_lines: bool = True,
    bounds: Array | None = None,
) -> Sum:
    """Bound all pools at the present prices, and tighten bounds until the margin is enough.

    The sum is true however soon it gives up. Each tightening may take `work`. `bounds` are those
    that are known already, with `UNBOUNDED` for the other pools.
    """
    sweeps, sizes = 0 if adds_lines else -1, programme.sizes
    programme.appraise()
    known = programme.known.copy()
    most = np.full(len(sizes), UNBOUNDED) if bounds is None else bounds.copy()
    most[~programme.may_gain()] = 0
    for tries in (PRICING.quick_tries, PRICING.thorough_tries):
        loose = np.flatnonzero(most == UNBOUNDED if tries == PRICING.quick_tries else most > known)
        loose = loose[np.argsort(programme.master.pools["misses"][loose], kind="stable")]
        effort = Effort(BRANCHING, tries, PRICING.quick_work)
        for pools in np.array_split(loose, min(_BATCHES, len(loose)) or 1):
            is_lost = not to_exceed and margin(programme, known) <= 0
            if is_lost or margin(programme, most) > to_exceed:
                return Sum(most, margin(programme, most))
            best, bound = programme.price(pools, effort, sweeps).T
            known[pools], most[pools] = best, np.minimum(most[pools], bound)
    loose = np.flatnonzero(most > known)
    hoped, unsettled = known.copy(), int(sizes[loose].sum())
    for pool in sorted(loose.tolist(), key=lambda n: int(known[n] - most[n]) * int(sizes[n])):
        spare = margin(programme, hoped) - to_exceed - 1
        if spare < 0 or margin(programme, most) > to_exceed:
            break
        # It is far quicker to show that no line is much better than that none is better.
        allowed = min(spare // unsettled * 2 // 3, TOP_PRICE)
        ways = [*_WAYS.items(), (BRANCHING, 1)]
        if programme.master.pools["slope"][pool] < 0:
            ways[1:3] = ways[2:0:-1]
        for way, share in ways:
            if most[pool] <= known[pool] + allowed * 3 // 2:
                break
            effort = Effort(way, PRICING.thorough_tries, work // share, allowed)
            tighten = _by_branching if way == BRANCHING else _by_labels
            if tighter := tighten(programme, pool, effort, sweeps, (known[pool], most[pool])):
                known[pool], most[pool] = tighter
        if most[pool] - known[pool] > max(allowed * 3 // 2, spare // 2) and adds_lines:
            least = int(known[pool]) + allowed + 1
            most[pool] = least - 1 if programme.has_no_line(pool, least, work) else most[pool]
        hoped[pool], unsettled = most[pool], unsettled - int(sizes[pool])
    return Sum(most, margin(programme, most))


def _tightened(
    programme: Programme, pool: int, effort: Effort, sweeps: int, bounds: tuple[int, int]
) -> tuple[int, int] | None:
    """Bring the worth of a pool's best known line, and the bound on any, closer together."""
    [[best, bound]] = programme.price(indexes([pool]), effort, sweeps).tolist()
    tighter = max(bounds[0], best), min(bounds[1], bound)
    return None if tighter == bounds else tighter


_by_labels = means("pricing: label setting")(_tightened)
_by_branching = means("pricing: long branching")(_tightened)


class LineProof:
    """Looks for the proof, a stretch of work at a time. Finding none proves nothing."""

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self._first_work = self._next_try = programme.work

    @property
    def tightening_work(self) -> int:
        """What one bound may take, which grows with the work so far."""
        return _tightening_work(self.programme.work - self._first_work)

    def find_sum(self, work: int) -> Sum | None:
        """Go on for about `work` steps, or until shares of lines meet all."""
        programme, end = self.programme, self.programme.work + work
        while programme.work < end and not programme.is_met:
            programme.improve()
            if programme.work >= self._next_try and margin(programme, programme.known) > 0:
                started = programme.work
                if (found := add_up(programme, 0, self.tightening_work)).margin > 0:
                    return found
                self._next_try = 2 * programme.work - started
        return None

    def advance(self, work: int) -> Array | None:
        """Do as `find_sum`, and return the core of any."""
        found = self.find_sum(work)
        return None if found is None else _core(self.programme, found, self.tightening_work)


def _tightening_work(so_far: int) -> int:
    return min(PRICING.most_tightening_work, PRICING.least_tightening_work + so_far // 4)


def _core(programme: Programme, found: Sum, work: int) -> Array:
    """Name the rules that a sum rests on, after making them as few as is cheap."""
    part = programme.part
    for pool, capacity in zip(programme.pools, found.capacities, strict=True):
        if capacity <= NO_LINE // 2:
            return part.around(limits_of(part, pool[0]), arrays.BAN).binding
    found = _with_fewer_limits(programme, _with_fewer_prices(programme, found, work), work)
    rows, prices = programme.rows, programme.prices
    asked, limits = rows["rule"][prices > 0], []
    capacities = {}
    # Someone who has nothing to earn, and is not shown to pay, could as well have no rules.
    matter = programme.may_earn() | (found.capacities != 0)
    for pool, capacity, matters in zip(programme.pools, found.capacities, matter, strict=True):
        is_kept = programme.kept[limits_of(part, pool[0])] & matters
        for person in pool:
            limits += limits_of(part, person)[is_kept].tolist()
            capacities[person] = int(capacity)
    core = part.around(np.concatenate([asked, indexes(limits)]), arrays.BAN).binding
    certificates.keep(
        part.problem,
        core,
        dict(zip(asked.tolist(), prices[prices > 0].tolist(), strict=True)),
        {person: capacity for person, capacity in capacities.items() if capacity},
        dict(zip(rows["rotation"][prices < 0].tolist(), -prices[prices < 0], strict=True)),
    )
    return core


def _with_fewer_prices(programme: Programme, found: Sum, work: int) -> Sum:
    """Try the sum without its small prices, which are mostly noise."""
    prices = programme.prices.copy()
    for share in PRICING.noise_shares:
        programme.prices[:] = np.where(np.abs(prices) < share * TOP_PRICE, 0, prices)
        if (programme.prices == prices).all():
            break
        if (plainer := add_up(programme, 0, work)).margin > 0:
            return plainer
    programme.prices[:] = prices
    return found


def _with_fewer_limits(programme: Programme, found: Sum, work: int) -> Sum:
    """Try the sum without each sort of limit in turn."""
    limits = programme.part.scope.limits
    rows = programme.part.problem.rules[limits]
    sorts = np.column_stack([rows["shape"], rows["weight"] == arrays.CREDIT, rows["detail"]])
    for sort in np.unique(sorts, axis=0):
        alike = limits[(sorts == sort).all(axis=1)]
        programme.kept[alike] = False
        plainer = add_up(programme, 0, work, adds_lines=False)
        programme.kept[alike] = plainer.margin <= 0
        found = plainer if plainer.margin > 0 else found
    return found


def lowest_open_seats(part: Subproblem, control: Control, work: float) -> int:
    """Prove that its `cover` rules lack so many seats, in all, in any roster that keeps the rest.

    It takes about `work` deterministic seconds at most. If the other rules can't hold by
    themselves, any number is true; it is never above the seats asked for. May raise `Stopped`.
    """
    rules, steps = part.problem.rules, int(work * PRICING.steps_a_second)
    demands = rules[part.scope.demands]
    seats = int(demands["bound"][is_cover(demands)].sum())
    if not seats:
        return 0
    programme = programme_for(part, control, PRICING.open_seat_price)
    rows, lowest, next_try = programme.rows, 0, 0
    covers = np.flatnonzero((rows["rule"] != NOBODY) & is_cover(rules[rows["rule"]]))
    while lowest < seats:
        programme.improve()
        # An open seat spares the people at most the highest price of a seat.
        price = max(1, int(programme.prices[covers].max()))
        hoped = min(seats, -(-margin(programme, programme.known) // price))
        is_last = programme.work >= steps
        if hoped > lowest and (is_last or programme.work >= next_try):
            started = programme.work
            aim = max(lowest, (lowest + hoped - 1) // 2) * price
            found = add_up(programme, aim, _tightening_work(programme.work))
            lowest = min(seats, max(lowest, -(-found.margin // price)))
            next_try = 2 * programme.work - started
        missing = programme.missing
        beyond = missing.sum() - min(lowest, missing[covers].sum())
        if is_last or (beyond < PRICING.met_within and programme.has_lines):
            break
    return lowest
