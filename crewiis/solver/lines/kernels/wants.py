"""The best line of someone who must fly so many of certain rotations, as a bid's `want` asks.

The other tables don't know such minimums, and they decide most of a senior's line. Here a state
holds what each still lacks. Credit and working days have prices, found by subgradient steps.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.solver.kernels.arrays import (
    CREDIT,
    DAY_RULES,
    DUTY,
    DUTY_RULES,
    MIN_TOTAL,
    NO_CAP,
    TOTALS,
    Scope,
    is_in,
)
from crewiis.solver.kernels.duties import TRIPS
from crewiis.solver.kernels.lines import person_gap
from crewiis.solver.lines.kernels.arrays import (
    MOST_WANTS,
    NO_LINE,
    TOP_PRICE,
    WANT_CELLS,
    WANT_STATES,
    Pricing,
)
from crewiis.solver.lines.kernels.bounds import BARRED, after_skipping, after_taking, by_credit

_MINUTES_A_DAY = 300.0  # Puts credit and days on one scale for a step.
_LARGEST_PRICED = 2**22
_NUDGE = 128  # A price of a minute that is too small to do more than break ties.
_QUICK_TRIES = 3  # A look for a good line, which needs no tight bound.


@inlined
def has_wants(scope: Scope, pricing: Pricing, person: int) -> bool:
    """Tell whether a person has a kept minimum of anything but credit."""
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if (
            rule["shape"] == MIN_TOTAL
            and rule["weight"] != CREDIT
            and pricing.kept[scope.limits[slot]]
        ):
            return True
    return False


@inlined
def _is_implied(scope: Scope, pricing: Pricing, person: int, slot: int) -> bool:
    rule = scope.rules[scope.limits[slot]]
    for place in range(scope.limits_at[person], scope.limits_at[person + 1]):
        other = scope.rules[scope.limits[place]]
        is_kin = other["shape"] == MIN_TOTAL and other["weight"] == rule["weight"]
        if is_kin and other["bound"] > rule["bound"] and pricing.kept[scope.limits[place]]:
            return True
    return False


@subroutine
def _lay_out_wants(scope: Scope, pricing: Pricing, person: int) -> int:
    """Fill `lacking[mask, state]`, the state after an option with that mask; count the states."""
    options, lacking, count = pricing.options, pricing.lacking, pricing.task[0]["count"]
    options[count]["reach"] = 0
    for position in range(count - 1, -1, -1):
        option = options[position]
        taken = option["credit"] + options[option["next"]]["reach"]
        option["mask"], option["reach"] = 0, max(taken, options[position + 1]["reach"])
    states, masks, lacking[0, 0] = 1, 1, 0
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        is_want = rule["shape"] == MIN_TOTAL and rule["weight"] != CREDIT
        fits = states * (rule["bound"] + 1) <= WANT_STATES and masks < 2**MOST_WANTS
        if not (is_want and fits and pricing.kept[scope.limits[slot]]):
            continue
        is_count = True
        for position in range(count):
            is_count &= scope.weights[rule["weight"], options[position]["rotation"]] <= 1
        if not is_count or _is_implied(scope, pricing, person, slot):
            continue
        for position in range(count):
            options[position]["mask"] += (
                masks * scope.weights[rule["weight"], options[position]["rotation"]]
            )
        for mask in range(masks):
            for more in range(rule["bound"] + 1):
                for state in range(states):
                    after = lacking[mask, state]
                    lacking[mask, more * states + state] = more * states + after
                    lacking[masks + mask, more * states + state] = max(0, more - 1) * states + after
        states, masks = states * (rule["bound"] + 1), 2 * masks
    return states


@inlined
def _leave_runs_to_the_search(pricing: Pricing) -> None:
    task = pricing.task[0]
    task["runs"], task["states"] = 1, min(task["states"], 2)
    for position in range(task["count"]):
        pricing.options[position]["longest"] = NO_CAP


@inlined
def _cell(task: Any, states: int, position: int, run: int) -> Any:
    return (position * task["states"] + run) * states


@subroutine
def _fill(pricing: Pricing, states: int, slope: int, day_price: int) -> None:
    """Bound the rest of a line, by option, state of the run and state of the wants."""
    options, table, task = pricing.options, pricing.by_wants, pricing.task[0]
    for index in range(task["states"] * states):
        table[_cell(task, states, task["count"], 0) + index] = NO_LINE if index % states else 0
    for position in range(task["count"] - 1, -1, -1):
        option, lacking = options[position], pricing.lacking[options[position]["mask"]]
        for run in range(task["states"]):
            here = table[_cell(task, states, position, run) :]
            skipping = after_skipping(options, task["runs"], position, run)
            skipped = table[_cell(task, states, position + 1, skipping) :]
            later, cost = after_taking(options, task["runs"], position, run)
            taken = table[_cell(task, states, option["next"], max(later, 0)) :]
            gain = option["worth"] - slope * option["credit"] - day_price * cost
            gain = NO_LINE if later == BARRED else gain
            for state in range(states):
                here[state] = max(skipped[state], gain + taken[lacking[state]])
    task["work"] += task["count"] * task["states"] * (states + 6) // 16


@inlined
def _unspent(task: Any, node: Any, slope: int, day_price: int) -> Any:
    room = task["high"] if slope > 0 else task["low"]
    return node["worth"] + slope * (room - node["credit"]) + day_price * node["days"]


@inlined
def _branch(
    pricing: Pricing, states: int, prices: Any, node: Any, child: Any, to_beat: int
) -> bool:
    """Make `child` of the best option that `node` has not tried, if its bound is high enough."""
    task, options, (slope, day_price) = pricing.task[0], pricing.options, prices
    base, run, chosen = _unspent(task, node, slope, day_price), node["state"], -1
    for position in range(node["position"], task["count"]):
        if base + pricing.by_wants[_cell(task, states, position, run) + node["lacks"]] <= to_beat:
            break
        task["work"] += position % 2
        option = options[position]
        later, cost = after_taking(options, task["runs"], position, run)
        if later != BARRED:
            lacks = pricing.lacking[option["mask"], node["lacks"]]
            hope = base + option["worth"] - slope * option["credit"] - day_price * cost
            hope += pricing.by_wants[_cell(task, states, option["next"], later) + lacks]
            if hope > to_beat and hope < node["tried_bound"] + (position > node["tried"]):
                chosen, to_beat = position, hope
                child["position"], child["state"], child["lacks"] = option["next"], later, lacks
                child["days"], child["credit"] = (
                    node["days"] - cost,
                    node["credit"] + option["credit"],
                )
                child["worth"] = node["worth"] + option["worth"]
        run = after_skipping(options, task["runs"], position, run)
    node["tried"], node["tried_bound"] = chosen, to_beat
    child["tried"], child["tried_bound"] = -1, -NO_LINE
    return chosen >= 0


@inlined
def _reset_root(pricing: Pricing, states: int) -> None:
    root = pricing.nodes[0]
    root["position"], root["state"] = 0, 0
    root["lacks"], root["days"] = states - 1, pricing.task[0]["days"]
    root["credit"], root["worth"], root["tried"], root["tried_bound"] = 0, 0, -1, -NO_LINE


@subroutine
def _end_of_best_path(pricing: Pricing, states: int, slope: int, day_price: int) -> int:
    """Follow the table from the root, whatever rules that breaks; return the last node."""
    _reset_root(pricing, states)
    task, nodes, depth = pricing.task[0], pricing.nodes, 0
    while True:
        stop = (
            _unspent(task, nodes[depth], slope, day_price)
            if nodes[depth]["lacks"] == 0
            else NO_LINE // 2
        )
        if not _branch(pricing, states, (slope, day_price), nodes[depth], nodes[depth + 1], stop):
            return depth
        depth += 1


@inlined
def _beyond_window(task: Any, slope: int, credit: int) -> Any:
    """Measure credit from the end of the window that has a price or, failing that, is passed."""
    if slope == 0:
        return credit - max(task["low"], min(task["high"], credit))
    return credit - (task["high"] if slope > 0 else task["low"])


@subroutine
def _choose_prices(pricing: Pricing, states: int, own: Any, tries: int) -> tuple[int, int, int]:
    """Step the person's `own` prices to a lower bound. Return it, and the prices to search by.

    Where many lines are worth the same, the best price of a limit is none, and a search that it
    does not steer is lost among lines that break it. Such a limit gets a price that breaks ties.
    """
    task, lowest, stride = pricing.task[0], -NO_LINE, 1.0
    slope, day_price, is_filled = own["slope"], own["day_price"], False
    search_slope = search_day_price = 0
    own["looks"] += 1
    for _ in range(tries):
        slope = min(slope, 0) if task["high"] > _LARGEST_PRICED else slope
        _fill(pricing, states, slope, day_price)
        end = pricing.nodes[_end_of_best_path(pricing, states, slope, day_price)]
        bound = _unspent(task, pricing.nodes[0], slope, day_price) + pricing.by_wants[states - 1]
        over = _beyond_window(task, slope, end["credit"]) / _MINUTES_A_DAY
        extra = -end["days"] if day_price > 0 else max(0, -end["days"])
        if bound < lowest:
            lowest, own["slope"], own["day_price"] = bound, slope, day_price
            search_slope = slope or _NUDGE * ((over > 0) - (over < 0))
            search_day_price = day_price or _NUDGE * int(_MINUTES_A_DAY) * (extra > 0)
            if slope == 0 and task["low"] > 0 and own["looks"] % 2:
                # Or the search is lost among lines that run out of days below the minimum.
                search_slope = -_NUDGE
                search_day_price = day_price or _NUDGE * task["low"] // max(1, task["days"])
        else:
            stride /= 2
        is_filled = slope == search_slope and day_price == search_day_price
        if lowest <= task["best"] or abs(over) + abs(extra) == 0:
            break
        step = stride * min(bound - task["best"], TOP_PRICE) / (over * over + extra * extra)
        turned = int(max(-TOP_PRICE, min(TOP_PRICE, slope + step * over / _MINUTES_A_DAY)))
        slope = turned if turned * float(slope) >= 0 else 0
        day_price = int(max(0.0, min(2.0**40, day_price + step * extra)))
    if not is_filled and lowest > task["best"]:
        _fill(pricing, states, search_slope, search_day_price)
    return lowest, search_slope, search_day_price


@subroutine
def _breaks(scope: Scope, pricing: Pricing, size: int, shapes: Any) -> bool:
    """Tell whether the line in `TRIPS` breaks a kept rule of a family of shapes."""
    person = pricing.task[0]["person"]
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if not (is_in(rule["shape"], shapes) and pricing.kept[scope.limits[slot]]):
            continue
        pricing.task[0]["work"] += 100 if rule["shape"] == DUTY else 2
        if person_gap(scope, pricing.work, rule, size) > 0:
            return True
    return False


@inlined
def _consider(scope: Scope, pricing: Pricing, size: int) -> int:
    """Keep a line that is legal. Return how much of it to go on from: duties are counted late."""
    if _breaks(scope, pricing, size, TOTALS):
        return size
    sound = size
    while sound >= 0 and _breaks(scope, pricing, sound, DUTY_RULES):
        sound -= 1
    if sound == size:
        pricing.task[0]["best"], pricing.task[0]["size"] = pricing.nodes[size]["worth"], size
        for index in range(size):
            pricing.line[index] = pricing.work[TRIPS, index]
    return sound


@subroutine
def fill_by_wants(scope: Scope, pricing: Pricing, tries: int) -> int:
    """Return a bound on any line. If that beats `task.best`, the table is ready for a search."""
    task = pricing.task[0]
    states = task["wants"] = _lay_out_wants(scope, pricing, task["person"])
    if tries <= _QUICK_TRIES or states * task["states"] > WANT_CELLS:
        _leave_runs_to_the_search(pricing)
    own = pricing.own_prices[task["person"]]
    bound, task["slope"], task["day_price"] = _choose_prices(pricing, states, own, tries + 1)
    return bound


@subroutine
def branch_on_wants(scope: Scope, pricing: Pricing, bound: int, end: int) -> Any:
    """Search by all rules until work `end`, and return the bound that is left."""
    task, nodes = pricing.task[0], pricing.nodes
    states, prices = task["wants"], (task["slope"], task["day_price"])
    _reset_root(pricing, states)
    depth, is_new = 0, True
    while depth >= 0 and bound > task["best"]:
        node = nodes[depth]
        if is_new:
            is_dead = node["days"] < 0 or node["credit"] > task["high"]
            is_dead |= node["credit"] + pricing.options[node["position"]]["reach"] < task["low"]
            is_dead |= (
                node["worth"] + by_credit(pricing, node["position"], node["credit"]) <= task["best"]
            )
            if is_dead or _breaks(scope, pricing, depth, DAY_RULES):
                depth, is_new = depth - 1, False
                continue
            if not node["lacks"] and node["credit"] >= task["low"] and node["worth"] > task["best"]:
                depth, is_new = _consider(scope, pricing, depth), False
                continue
        if task["work"] > end:
            return max(task["best"], min(bound, nodes[0]["tried_bound"]))
        is_new = _branch(pricing, states, prices, node, nodes[depth + 1], task["best"])
        if is_new:
            pricing.work[TRIPS, depth] = pricing.options[node["tried"]]["rotation"]
        depth += 1 if is_new else -1
    return task["best"]
