"""The line of greatest worth for one person, and a bound that no legal line exceeds."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.solver.kernels.arrays import (
    MIN_TOTAL,
    NO_CAP,
    Scope,
    is_total,
    reads_whole_line,
)
from crewiis.solver.kernels.duties import TRIPS
from crewiis.solver.kernels.lines import ceiling_of, level_of, line_gap, total_gap
from crewiis.solver.lines.kernels.arrays import MOST_MINIMUMS, NO_LINE, Pricing
from crewiis.solver.lines.kernels.bounds import (
    BARRED,
    after_skipping,
    after_taking,
    bound,
    by_credit,
    fill_by_credit,
    fill_by_days,
)
from crewiis.solver.lines.kernels.labels import lay_out_winner, set_labels
from crewiis.solver.lines.kernels.options import lay_out
from crewiis.solver.lines.kernels.wants import branch_on_wants, fill_by_wants, has_wants

# Ways to search.
BRANCHING = 0  # by all rules, the most promising option first
LABELLING = 1  # by credit, days and wants alone
MAXIMUM_ALONE, MINIMUM_ALONE = 2, 3  # likewise, with one end of the window of credit
FILLING = 4  # by labels that keep only the most credit; it finds lines, and bounds nothing

_DEAD, _UNFINISHED, _LEGAL = range(3)
_GRAINS_A_GAIN = 8


@subroutine
def _judge(scope: Scope, pricing: Pricing, size: int, position: int) -> int:
    """Hold the line in `TRIPS`, which may go on from `position`, against all the kept rules."""
    person, verdict, minimums = pricing.task[0]["person"], _LEGAL, 0
    for slot in range(scope.limits_at[person], scope.limits_at[person + 1]):
        rule = scope.rules[scope.limits[slot]]
        if not pricing.kept[scope.limits[slot]]:
            continue
        pricing.task[0]["work"] += 2 + (size if reads_whole_line(rule["shape"]) else 0)
        if reads_whole_line(rule["shape"]) and line_gap(scope, pricing.work, rule, size) > 0:
            return _DEAD
        if is_total(rule["shape"]):
            level = level_of(scope, pricing.work, rule, size)
            if level > ceiling_of(rule):
                return _DEAD
            missing = total_gap(rule, level)
            if missing:
                verdict = _UNFINISHED
                if minimums < MOST_MINIMUMS and pricing.reach[minimums, position] < missing:
                    return _DEAD
            minimums += rule["shape"] == MIN_TOTAL
    return verdict


@inlined
def _branch(pricing: Pricing, node: Any, child: Any, to_beat: int) -> bool:
    """Make `child` of the best option that `node` has not tried, if its bound is high enough."""
    task, options = pricing.task[0], pricing.options
    state, chosen = node["state"], -1
    for position in range(node["position"], task["count"]):
        if node["worth"] + bound(pricing, position, state, node["days"], node["credit"]) <= to_beat:
            break
        task["work"] += 1
        option = options[position]
        later, cost = after_taking(options, task["runs"], position, state)
        days, credit = node["days"] - cost, node["credit"] + option["credit"]
        if later != BARRED and days >= 0 and credit <= task["high"]:
            worth = node["worth"] + option["worth"]
            hope = worth + bound(pricing, option["next"], later, days, credit)
            is_new = hope < node["tried_bound"] + (position > node["tried"])
            if hope > to_beat and is_new:
                chosen, to_beat = position, hope
                child["position"], child["state"], child["days"] = option["next"], later, days
                child["credit"], child["worth"] = credit, worth
        state = after_skipping(options, task["runs"], position, state)
    node["tried"], node["tried_bound"] = chosen, to_beat
    return chosen >= 0


@inlined
def _keep(pricing: Pricing, size: int, worth: int) -> None:
    pricing.task[0]["best"], pricing.task[0]["size"] = worth, size
    for index in range(size):
        pricing.line[index] = pricing.work[TRIPS, index]


@inlined
def _branch_and_bound(scope: Scope, pricing: Pricing, by_tables: int, end: int) -> Any:
    task, nodes = pricing.task[0], pricing.nodes
    depth, is_new = 0, True
    while depth >= 0:
        node = nodes[depth]
        if is_new:
            node["tried"], node["tried_bound"] = -1, by_tables
            verdict = _judge(scope, pricing, depth, node["position"])
            if verdict == _LEGAL and node["worth"] > task["best"]:
                _keep(pricing, depth, node["worth"])
            if verdict == _DEAD:
                depth, is_new = depth - 1, False
                continue
        if task["work"] > end:
            return max(task["best"], nodes[0]["tried_bound"])
        is_new = _branch(pricing, node, nodes[depth + 1], task["best"])
        if is_new:
            pricing.work[TRIPS, depth] = pricing.options[node["tried"]]["rotation"]
        depth += 1 if is_new else -1
    return task["best"]


@subroutine
def best_line(scope: Scope, pricing: Pricing, person: int, known: int, effort: Any) -> Any:
    """Return a worth, `known` or more, that no legal line exceeds. More `effort` may lower it.

    The best legal line found that beats `known` goes to `line`, its worth to `task.best` and its
    length to `task.size`, which is -1 if there is none.
    """
    task, root, way = pricing.task[0], pricing.nodes[0], effort["way"]
    lay_out(scope, pricing, person)
    # Worths that are rounded up still give a bound, and far fewer labels.
    grain = max(1, effort["least_gain"] // _GRAINS_A_GAIN if way != BRANCHING else 0)
    for position in range(task["count"] if grain > 1 else 0):
        pricing.options[position]["worth"] += -pricing.options[position]["worth"] % grain
    task["best"], task["size"] = max(known + effort["least_gain"], NO_LINE // 2), -1
    task["wants"], task["steps"], task["fills"] = 0, 0, way == FILLING
    task["low"] = 0 if way == MAXIMUM_ALONE else task["low"]
    task["high"] = NO_CAP if way == MINIMUM_ALONE else task["high"]
    if has_wants(scope, pricing, person):
        by_tables = fill_by_wants(scope, pricing, effort["tries"])
    else:
        fill_by_days(pricing, effort["tries"])
        by_tables = bound(pricing, 0, 0, task["days"], 0)
    if by_tables <= task["best"]:
        return task["best"]
    if task["low"] > 0 or not task["wants"]:
        fill_by_credit(pricing)
    root["position"] = root["state"] = root["credit"] = root["worth"] = 0
    root["days"], end = task["days"], task["work"] + effort["work"]
    by_tables = min(by_tables, by_credit(pricing, root["position"], root["credit"]))
    if by_tables <= task["best"]:
        return task["best"]
    if way == BRANCHING and task["wants"]:
        return branch_on_wants(scope, pricing, by_tables, end)
    if way == BRANCHING:
        return _branch_and_bound(scope, pricing, by_tables, end)
    is_done = set_labels(pricing, end)
    most = task["best"] if is_done and way != FILLING else by_tables
    size, worth = lay_out_winner(pricing), 0
    for index in range(size):
        worth += pricing.worths[pricing.work[TRIPS, index]]
    if size >= 0 and worth > known and _judge(scope, pricing, size, task["count"]) == _LEGAL:
        _keep(pricing, size, worth)
    return most
