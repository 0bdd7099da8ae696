"""Counts that prove a set of rules infeasible, and name the rules that they used.

They are the thesis's counters C1 (people at an instant) and C2 (credit), 7.2, made exact as
matchings and flows. Each returns the rules of a conflict, or None, which proves nothing.
"""

from collections.abc import Iterator

import numpy as np

from crewiis.month.day_counts import days_given, people_needed, worst_window
from crewiis.runtime.control import Control
from crewiis.solver.kernels import arrays
from crewiis.solver.kernels.arrays import ANY_SKILL, NOBODY, Array
from crewiis.solver.kernels.counters import Matching, find_stack
from crewiis.solver.means import means
from crewiis.solver.model.problem import indexes, is_cover
from crewiis.solver.model.subproblem import Subproblem

_UNLIMITED = 2**46
_LEFTOVER = 60  # With more room than this a person, the ends of lines can't make the difference.
_MOST_BITS = 2**16


def find_simple_conflict(part: Subproblem) -> Array | None:
    """Find a rule that fails alone, a stack at one instant, or a minimum out of reach."""
    if (lone := _hopeless_rule(part)) is not None:
        return lone
    if len(part.scope.checks) and (barred := _unlawful_rotation(part)) is not None:
        return barred
    cores = find_stack_conflict(part), _unreachable_minimum(part)
    return min((core for core in cores if core is not None), key=len, default=None)


@means("proof: a rule alone")
def _hopeless_rule(part: Subproblem) -> Array | None:
    problem = part.problem
    demands = part.scope.demands
    seats = problem.rotations["seats"][problem.rules["rotation"][demands]]
    ceilings, lines = part.of_shape(arrays.MAX_TOTAL), part.of_shape(*arrays.LINE_SHAPES)
    hopeless = [
        *demands[problem.rules["bound"][demands] > seats],
        *ceilings[problem.rules["bound"][ceilings] < 0],
        *(lines[part.gaps_alone(lines) > 0] if len(lines) else ()),
    ]
    return indexes(hopeless[:1]) if hopeless else None


@means("proof: a rotation alone")
def _unlawful_rotation(part: Subproblem) -> Array | None:
    """Find a rotation that breaks one limit for all who could fly it. Its first is asked first."""
    scope, rows, limits = part.scope, part.problem.rules, part.of_shape(arrays.DUTY)
    demands = scope.demands[rows["bound"][scope.demands] > 0]
    demands = demands[np.diff(scope.candidates_at)[rows["rotation"][demands]] > 0]
    for check in np.unique(rows["detail"][limits]):
        own, rule_of = (
            limits[rows["detail"][limits] == check],
            np.full(part.problem.person_count, -1),
        )
        rule_of[rows["person"][own]] = own
        trips = rows["rotation"][demands].astype(np.int64)
        firsts = rule_of[scope.candidates[scope.candidates_at[trips]]]
        bound = np.flatnonzero(firsts >= 0)
        for place in bound[part.gaps_alone(firsts[bound], trips[bound]) > 0]:
            trip = trips[place]
            rules = rule_of[scope.candidates[slice(*scope.candidates_at[trip : trip + 2])]]
            if rules.min() >= 0 and part.gaps_alone(rules, np.full(len(rules), trip)).min() > 0:
                return part.around(np.append(demands[place], rules), arrays.BAN).binding
    return None


@means("proof: stacks")
def find_stack_conflict(part: Subproblem) -> Array | None:
    """Find a stack at one instant."""
    problem = part.problem
    by_rule = np.zeros((5, len(problem.rules)), np.int64)
    matching = Matching(np.empty(problem.person_count, np.int64), *by_rule)
    skills = np.unique(problem.rules["skill"][part.scope.demands])
    stack = matching.smallest[: find_stack(part.scope, skills, matching)]
    return part.around(stack, arrays.BAN).binding if len(stack) else None


@means("proof: reach")
def _unreachable_minimum(part: Subproblem) -> Array | None:
    minimums = part.of_shape(arrays.MIN_TOTAL)
    short: Array = minimums[part.reach(minimums) < part.problem.rules["bound"][minimums]]
    return part.around(short[:1], arrays.BAN).binding if len(short) else None


def find_total_conflict(part: Subproblem) -> Array | None:
    """Compare all that there is to fly with the maximums, the minimums and the working days."""
    core = _credit_totals(part)
    return find_days_conflict(part) if core is None else core


def credit_gap(part: Subproblem) -> tuple[int, int]:
    """Return by how much the flying passes the maximums or misses the minimums, and the flying.

    A gap below 0 is the margin to the nearer of them. It is for ranking, and proves nothing.
    """
    rows, demands = part.problem.rules, _demands_for(part, ANY_SKILL)
    flying = int(
        rows["bound"][demands] @ part.problem.rotations["credit"][rows["rotation"][demands]]
    )
    most, least = (
        rows[part.totals(shape).get(arrays.CREDIT, demands[:0])]
        for shape in (arrays.MAX_TOTAL, arrays.MIN_TOTAL)
    )
    room = np.where(np.diff(part.scope.options_at) > 0, _UNLIMITED, 0)
    room[most["person"]] = np.minimum(room[most["person"]], most["bound"])
    return max(flying - int(room.sum()), int(least["bound"].sum()) - flying), flying


@means("proof: totals")
def _credit_totals(part: Subproblem) -> Array | None:
    for weight, maximums in part.totals(arrays.MAX_TOTAL).items():
        ceiling = _Ceiling(part, weight, maximums)
        if (found := ceiling.by_totals(_demands_for(part, ANY_SKILL))) is not None:
            return found
    for weight, minimums in part.totals(arrays.MIN_TOTAL).items():
        if (found := _floor_total(part, weight, minimums)) is not None:
            return found
    return None


@means("proof: flows")
def find_credit_conflict(part: Subproblem, control: Control) -> Array | None:
    """Find any group of people with too much to fly for one skill, or with too little in reach."""
    for conflict in _flow_conflicts(part):
        control.checkpoint()
        if conflict is not None:
            return conflict
    return None


def _flow_conflicts(part: Subproblem) -> Iterator[Array | None]:
    skills = np.unique(part.problem.rules["skill"][part.scope.demands])[::-1]
    for weight, maximums in part.totals(arrays.MAX_TOTAL).items():
        yield from map(_Ceiling(part, weight, maximums).by_flow, skills)
    for weight, minimums in part.totals(arrays.MIN_TOTAL).items():
        yield _floor_flow(part, weight, minimums)


def _demands_for(part: Subproblem, skill: int) -> Array:
    """List the demands for a skill, one a rotation: the same seat could meet two."""
    rows = part.problem.rules[part.scope.demands]
    wanted = (rows["skill"] == skill) & (rows["person"] == NOBODY)
    firsts = np.unique(rows["rotation"][wanted], return_index=True)[1]
    demands: Array = part.scope.demands[wanted][firsts]
    return demands


class _Ceiling:
    """Sets demands against the room that people's maximums of one weight leave them."""

    def __init__(self, part: Subproblem, weight: int, maximums: Array) -> None:
        self._part, self._shares = part, part.problem.weights[weight]
        rows = part.problem.rules[maximums]
        self._rule_of = np.full(part.problem.person_count, NOBODY)
        self._room = np.full(part.problem.person_count, _UNLIMITED)
        for stand_in, reach in part.problem.stand_in_reach(weight).items():
            self._room[stand_in] = reach
        self._rule_of[rows["person"]] = maximums
        self._room[rows["person"]] = np.clip(rows["bound"], 0, _UNLIMITED)

    def _asked(self, demands: Array) -> Array:
        rows = self._part.problem.rules[demands]
        asked: Array = rows["bound"] * self._shares[rows["rotation"]]
        return asked

    def _maximums(self, people: Array) -> Array:
        rules: Array = self._rule_of[people][self._rule_of[people] != NOBODY]
        return rules

    def by_totals(self, demands: Array) -> Array | None:
        """The plainest proof needs no word of who is away when, but for those who always are."""
        part = self._part
        if self._has_ample_room(demands):
            return None
        able = np.flatnonzero(np.diff(part.around(demands).scope.options_at))
        is_free = np.diff(part.scope.options_at) > 0
        for people in (able, able[is_free[able]]):
            spare = self._room[people].sum() - self._asked(demands).sum()
            is_near = spare < _LEFTOVER * len(people)
            if spare < 0 or (is_near and self._unusable(demands, people) > spare):
                bans = part.of_shape(arrays.BAN)
                away = np.isin(part.problem.rules["person"][bans], np.setdiff1d(able, people))
                return np.concatenate([demands, self._maximums(people), bans[away]])
        return None

    def _has_ample_room(self, demands: Array) -> bool:
        """If those who are free have room to spare, all who are able need not be listed."""
        part, rows = self._part, self._part.problem.rules[demands]
        if not is_cover(rows).all():
            return False
        is_demanded = np.zeros(len(part.problem.rotations), np.bool_)
        is_demanded[rows["rotation"][rows["bound"] > 0]] = True
        is_taken = np.repeat(is_demanded, np.diff(part.scope.candidates_at))
        is_free = np.bincount(part.scope.candidates[is_taken], minlength=len(self._room)) > 0
        usable = self._room - _LEFTOVER
        return bool(usable[is_free | (usable < 0)].sum() >= self._asked(demands).sum())

    def _unusable(self, demands: Array, people: Array) -> int:
        """Add up the ends of people's room that no choice of the rotations fills."""
        rooms, totals = self._room[people].tolist(), 1  # A bit for each total that can be made.
        if max(rooms) > _MOST_BITS:
            return 0
        mask = (2 << max(rooms)) - 1
        for share in self._shares[self._part.problem.rules["rotation"][demands]].tolist():
            totals |= totals << min(share, _MOST_BITS + 1) & mask
        return sum(room + 1 - (totals & (2 << room) - 1).bit_length() for room in rooms)

    def by_flow(self, skill: int) -> Array | None:
        part, problem = self._part, self._part.problem
        demands = _demands_for(part, skill)
        rotations = problem.rules["rotation"][demands]
        asked = np.zeros(len(problem.rotations), np.int64)
        asked[rotations] = self._asked(demands)
        if asked.sum() <= self._room.min():
            return None
        last_day = np.full(len(asked), _UNLIMITED)
        last_day[rotations] = problem.rules["until"][demands]
        serving = problem.holds[skill, part.scope.candidates] >= last_day[part.pair_rotations]
        serving &= asked[part.pair_rotations] > 0
        tails, heads = part.pair_rotations[serving], part.scope.candidates[serving]
        cut = _bottleneck(asked, self._room, tails, heads, self._shares[tails])
        if cut is None:
            return None
        starved = demands[np.isin(rotations, cut[0])]
        if (plain := self.by_totals(starved)) is not None:
            return plain
        return np.concatenate([part.around(starved, arrays.BAN).binding, self._maximums(cut[1])])


def _floor_total(part: Subproblem, weight: int, minimums: Array) -> Array | None:
    problem, shares = part.problem, part.problem.weights[weight]
    owed = problem.rules["bound"][minimums]

    def is_too_little(takers: Array) -> bool:
        seats = np.minimum(takers, problem.rotations["seats"])
        # Rotations come whole: a minimum takes at least so many of the largest.
        fewest_trips = -(-owed // shares[seats > 0].max(initial=1))
        return bool(owed.sum() > seats @ shares or fewest_trips.sum() > seats[shares > 0].sum())

    # The pairs that no ban forbids are at hand, and are mostly enough.
    is_owed = np.zeros(problem.person_count, np.bool_)
    is_owed[problem.rules["person"][minimums]] = True
    before = np.concatenate([[0], np.cumsum(is_owed[part.scope.candidates])])
    if not is_too_little(np.diff(before[part.scope.candidates_at])):
        return None
    return minimums if is_too_little(np.diff(part.around(minimums).scope.candidates_at)) else None


def _floor_flow(part: Subproblem, weight: int, minimums: Array) -> Array | None:
    problem, shares = part.problem, part.problem.weights[weight]
    if len(minimums) < 2:
        return None  # One person's reach is already counted exactly.
    people = problem.rules["person"][minimums]
    needed = np.zeros(problem.person_count, np.int64)
    needed[people] = problem.rules["bound"][minimums]
    useful = needed[part.scope.candidates] > 0
    tails, heads = part.scope.candidates[useful], part.pair_rotations[useful]
    cut = _bottleneck(needed, shares * problem.rotations["seats"], tails, heads, shares[heads])
    if cut is None:
        return None
    starved = minimums[np.isin(people, cut[0])]
    plain = _floor_total(part, weight, starved)
    return part.around(starved, arrays.BAN).binding if plain is None else plain


def _bottleneck(
    supplies: Array, rooms: Array, tails: Array, heads: Array, capacities: Array
) -> tuple[Array, Array] | None:
    """Send the supplies into the rooms; if they don't all fit, return those behind the cut."""
    senders, takers = np.flatnonzero(supplies), np.unique(heads)
    if not len(senders):
        return None
    offset, source = len(supplies), len(supplies) + len(rooms)
    sink = source + 1
    from ortools.graph.python.max_flow import SimpleMaxFlow

    flow = SimpleMaxFlow()
    flow.add_arcs_with_capacity(np.full(len(senders), source), senders, supplies[senders])
    flow.add_arcs_with_capacity(tails, heads + offset, capacities)
    flow.add_arcs_with_capacity(takers + offset, np.full(len(takers), sink), rooms[takers])
    flow.add_arc_with_capacity(source, sink, 0)
    if flow.solve(source, sink) != flow.OPTIMAL or flow.optimal_flow() == supplies.sum():
        return None
    behind = np.array(flow.get_source_side_min_cut())
    return behind[behind < offset], behind[(behind >= offset) & (behind < source)] - offset


@means("proof: working days")
def find_days_conflict(part: Subproblem) -> Array | None:
    """Find days of the period in which the demands need more work than the rules allow.

    Two rotations, or a rotation and a course, can share a calendar day, so days are not added up by
    rotation. A day needs as many people as the largest stack among the rotations that touch it.
    """
    problem, demands, day_rules = (
        part.problem,
        part.scope.demands,
        part.of_shape(*arrays.DAY_SHAPES),
    )
    if not len(demands) or not len(day_rules):
        return None
    period, rows = problem.days.period, problem.rules[demands]
    heads = np.zeros(len(problem.rotations), np.int64)
    np.maximum.at(heads, rows["rotation"], rows["bound"])
    days = np.clip(problem.days.trips - period.start, 0, len(period))
    wanted = heads > 0
    spans = np.column_stack([problem.rotations["start"], problem.rotations["until"]])
    needed = people_needed(spans[wanted], days[wanted], heads[wanted], len(period))

    useful = wanted[part.pair_rotations]
    people = np.flatnonzero(np.diff(part.scope.options_at))
    places = np.searchsorted(people, part.scope.candidates[useful]) * (len(period) + 1)
    opening, closing = (
        np.bincount(places + edge, minlength=len(people) * (len(period) + 1))
        for edge in days[part.pair_rotations[useful]].T
    )
    can_fly = (opening - closing).reshape(-1, len(period) + 1).cumsum(axis=1)[:, :-1] > 0
    most_days, longest_run = (limits[people] for limits in _limits(part, day_rules))
    given = days_given(can_fly, problem.days.busy[people], period.start, most_days, longest_run)
    short, window = worst_window(needed, given)
    if short <= 0:
        return None
    inside = (days[:, 0] < window.stop) & (window.start < days[:, 1])
    return part.around(demands[inside[rows["rotation"]]], arrays.BAN, *arrays.DAY_SHAPES).binding


def _limits(part: Subproblem, rules: Array) -> tuple[Array, Array]:
    """Give each person's most working days, and longest run."""
    problem, rows = part.problem, part.problem.rules[rules]
    most_days = np.full(problem.person_count, len(problem.days.period))
    longest_run = np.full(problem.person_count, problem.days.busy.shape[1])
    but_for_breaks = len(problem.days.period) + rows["bound"] * rows["detail"]
    for shape, limits, bounds in (
        (arrays.MAX_DAYS, most_days, rows["bound"]),
        (arrays.MIN_BREAKS, most_days, but_for_breaks),
        (arrays.MAX_RUN, longest_run, rows["bound"]),
    ):
        chosen = rows["shape"] == shape
        np.minimum.at(limits, rows["person"][chosen], bounds[chosen])
    return most_days, longest_run
