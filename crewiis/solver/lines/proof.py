"""Infeasibility by the linear programme over whole lines, which sees what the one over pairs can't.

The programme only suggests prices for the rows. The proof is in whole numbers: at those prices the
rows ask for more than the best legal lines of all the people could earn.
"""

from typing import NamedTuple

import numpy as np

from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import NOBODY, Array
from crewiis.solver.lines.kernels.arrays import NO_LINE, TOP_PRICE
from crewiis.solver.lines.kernels.best_line import BRANCHING, LABELLING, ONE_SIDED
from crewiis.solver.lines.programme import Effort, Programme, limits_of, programme_for
from crewiis.solver.means import means
from crewiis.solver.model.problem import indexes, is_cover
from crewiis.solver.model.subproblem import Subproblem
from crewiis.solver.proofs import certificates
from crewiis.solver.settings import PRICING


class _Sum(NamedTuple):
    """A bound on any line of each pool, and by how much the rows ask for more than all earn."""

    capacities: list[int]
    margin: int


def _margin(programme: Programme, capacities: list[int]) -> int:
    """Add up in Python's integers, which can't overflow."""
    asked = zip(programme.prices.tolist(), programme.targets.tolist(), strict=True)
    earned = zip(capacities, programme.sizes.tolist(), strict=True)
    return sum(price * seats for price, seats in asked) - sum(most * n for most, n in earned)


def _add_up(programme: Programme, to_exceed: int, work: int, adds_lines: bool = True) -> _Sum:
    """Bound all pools at the present prices, and tighten bounds until the margin is enough.

    The sum is true however soon it gives up. Each tightening may take `work`.
    """
    sweeps, sizes = 0 if adds_lines else -1, programme.sizes.tolist()
    first = Effort(BRANCHING, PRICING.thorough_tries, PRICING.quick_work)
    found = np.zeros((len(sizes), 2), np.int64)
    priced = np.flatnonzero(programme.may_gain())
    found[priced] = programme.price(priced, first, sweeps)
    known, most = found.T.tolist()
    loose = [pool for pool in range(len(sizes)) if most[pool] > known[pool]]
    loose.sort(key=lambda pool: (known[pool] - most[pool]) * sizes[pool])
    hoped, unsettled = list(known), sum(sizes[pool] for pool in loose)
    for pool in loose:
        spare = _margin(programme, hoped) - to_exceed - 1
        if spare < 0 or _margin(programme, most) > to_exceed:
            break
        # It is far quicker to show that no line is much better than that none is better.
        allowed = min(spare // unsettled * 2 // 3, TOP_PRICE)
        for way in (ONE_SIDED, LABELLING, BRANCHING):
            effort, end = Effort(way, PRICING.thorough_tries, work, allowed), programme.work + work
            tighten = _by_branching if way == BRANCHING else _by_labels
            if tighter := tighten(programme, pool, effort, sweeps, (known[pool], most[pool])):
                known[pool], most[pool] = tighter
            if most[pool] <= known[pool] + allowed * 3 // 2 or programme.work > end:
                break
        hoped[pool], unsettled = most[pool], unsettled - sizes[pool]
    return _Sum(most, _margin(programme, most))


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

    def __init__(self, part: Subproblem, control: Control) -> None:
        self.programme = programme_for(part, control)
        self._next_try = 0

    def advance(self, work: int) -> Array | None:
        """Go on for about `work` steps, or until shares of lines meet all; return any core."""
        programme, end = self.programme, self.programme.work + work
        while programme.work < end and not programme.is_met:
            programme.improve()
            if (
                programme.work >= self._next_try
                and _margin(programme, programme.known.tolist()) > 0
            ):
                started, allowed = programme.work, _tightening_work(programme)
                if (found := _add_up(programme, 0, allowed)).margin > 0:
                    return _core(programme, found, allowed)
                self._next_try = 2 * programme.work - started
        return None


def _tightening_work(programme: Programme) -> int:
    return min(PRICING.most_tightening_work, PRICING.least_tightening_work + programme.work // 4)


def _core(programme: Programme, found: _Sum, work: int) -> Array:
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
    matter = programme.may_earn() | (np.array(found.capacities) != 0)
    for pool, capacity, matters in zip(programme.pools, found.capacities, matter, strict=True):
        is_kept = programme.kept[limits_of(part, pool[0])] & matters
        for person in pool:
            limits += limits_of(part, person)[is_kept].tolist()
            capacities[person] = capacity
    core = part.around(np.concatenate([asked, indexes(limits)]), arrays.BAN).binding
    certificates.keep(
        part.problem,
        core,
        dict(zip(asked.tolist(), prices[prices > 0].tolist(), strict=True)),
        {person: capacity for person, capacity in capacities.items() if capacity},
        dict(zip(rows["rotation"][prices < 0].tolist(), -prices[prices < 0], strict=True)),
    )
    return core


def _with_fewer_prices(programme: Programme, found: _Sum, work: int) -> _Sum:
    """Try the sum without its small prices, which are mostly noise."""
    prices = programme.prices.copy()
    for share in PRICING.noise_shares:
        programme.prices[:] = np.where(np.abs(prices) < share * TOP_PRICE, 0, prices)
        if (programme.prices == prices).all():
            break
        if (plainer := _add_up(programme, 0, work)).margin > 0:
            return plainer
    programme.prices[:] = prices
    return found


def _with_fewer_limits(programme: Programme, found: _Sum, work: int) -> _Sum:
    """Try the sum without each sort of limit in turn."""
    limits = programme.part.scope.limits
    rows = programme.part.problem.rules[limits]
    sorts = np.column_stack([rows["shape"], rows["weight"] == arrays.CREDIT, rows["detail"]])
    for sort in np.unique(sorts, axis=0):
        alike = limits[(sorts == sort).all(axis=1)]
        programme.kept[alike] = False
        plainer = _add_up(programme, 0, work, adds_lines=False)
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
        hoped = min(seats, -(-_margin(programme, programme.known.tolist()) // price))
        is_last = programme.work >= steps
        if hoped > lowest and (is_last or programme.work >= next_try):
            started = programme.work
            aim = max(lowest, (lowest + hoped - 1) // 2) * price
            found = _add_up(programme, aim, _tightening_work(programme))
            lowest = min(seats, max(lowest, -(-found.margin // price)))
            next_try = 2 * programme.work - started
        missing = programme.missing
        beyond = missing.sum() - min(lowest, missing[covers].sum())
        if is_last or (beyond < PRICING.met_within and programme.has_lines):
            break
    return lowest
