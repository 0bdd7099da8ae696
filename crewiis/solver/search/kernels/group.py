"""A group's rules and flying, laid out for splitting."""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.runtime.jit.primitives import random_below
from crewiis.solver.kernels.arrays import (
    CREDIT,
    DAYS_A_WORD,
    MAX_DAYS,
    MAX_RUN,
    MAX_TOTAL,
    MIN_TOTAL,
    NO_CAP,
    NOBODY,
    Scope,
)
from crewiis.solver.kernels.pairs import may_fly, serves
from crewiis.solver.kernels.state import State
from crewiis.solver.search.kernels.arrays import MOST_ITEMS, SUM_WORDS, SUMS_A_WORD, Split


@inlined
def count_bits(bits: int) -> int:
    """Count the bits that are set in a number that is not negative."""
    count = 0
    while bits:
        bits, count = bits & (bits - 1), count + 1
    return count


@inlined
def rate(state: State, rule: int) -> Any:
    """Return what a unit of a rule's gap costs the search."""
    return state.rule_states[rule]["weight"] * state.rule_states[rule]["slope"]


@inlined
def _read_limits(scope: Scope, state: State, member: Any) -> int:
    """Return what the member's rules cost now. Rules on days that hold must go on holding."""
    member["low"] = member["under"] = member["over"] = member["period"] = 0
    member["high"] = member["days"] = member["run"] = NO_CAP
    cost = 0
    for slot in range(scope.limits_at[member["person"]], scope.limits_at[member["person"] + 1]):
        limit = scope.limits[slot]
        rule, gap = scope.rules[limit], state.rule_states[limit]["gap"]
        cost += rate(state, limit) * gap
        shape, bound, is_credit = rule["shape"], rule["bound"], rule["weight"] == CREDIT
        if shape == MIN_TOTAL and is_credit and bound > member["low"]:
            member["low"], member["under"] = bound, rate(state, limit)
        elif shape == MAX_TOTAL and is_credit and bound < member["high"]:
            member["high"], member["over"] = bound, rate(state, limit)
        elif shape in (MAX_DAYS, MAX_RUN):
            first, after = min(rule["start"], DAYS_A_WORD), min(rule["until"], DAYS_A_WORD)
            member["period"] = (1 << after) - (1 << first)
            if shape == MAX_DAYS:
                member["days"] = min(member["days"], bound + gap)
            elif gap == 0 and bound < DAYS_A_WORD:
                member["run"] = min(member["run"], bound)
    return cost


@inlined
def _list(split: Split, rotation: int, members: int) -> None:
    """Add a rotation to the items, which are kept in order, or more members to one of them."""
    group, items = split.group[0], split.items
    place = group["items"]
    while place and items[place - 1]["rotation"] > rotation:
        place -= 1
    if place and items[place - 1]["rotation"] == rotation:
        items[place - 1]["now"] |= members
        return
    for index in range(group["items"], place, -1):
        items[index]["rotation"] = items[index - 1]["rotation"]
        items[index]["now"] = items[index - 1]["now"]
    items[place]["rotation"], items[place]["now"] = rotation, members
    group["items"] += 1


@subroutine
def _crew_cost(scope: Scope, state: State, split: Split, item: Any, members: int) -> int:
    cost = 0
    for slot in range(scope.demands_at[item["rotation"]], scope.demands_at[item["rotation"] + 1]):
        demand = scope.demands[slot]
        level = state.rule_states[demand]["level"]
        for number in range(split.group[0]["members"]):
            if serves(scope, scope.rules[demand], split.members[number]["person"]):
                level += (members >> number & 1) - (item["now"] >> number & 1)
        cost += rate(state, demand) * max(0, scope.rules[demand]["bound"] - level)
    return cost


@inlined
def _list_choices(scope: Scope, state: State, split: Split, index: int, seats: int) -> int:
    """List, in random order, who could take an item's seats, at costs from 0 up.

    Return what the item costs now, on the same scale.
    """
    item, choices, able = split.items[index], split.choices[index], 0
    for number in range(split.group[0]["members"]):
        is_on = item["now"] >> number & 1
        if is_on or may_fly(scope, split.members[number]["person"], item["rotation"]):
            able |= 1 << number
    count, least = 0, 2**62
    for members in range(able + 1):
        if members & able == members and count_bits(members) == seats:
            place, cost = (
                random_below(state.random, count + 1),
                _crew_cost(scope, state, split, item, members),
            )
            choices[count] = choices[place]
            choices[place]["members"], choices[place]["cost"] = members, cost
            count, least = count + 1, min(least, cost)
    item["choices"] = count
    for place in range(count):
        choices[place]["cost"] -= least
    return _crew_cost(scope, state, split, item, item["now"]) - least


@inlined
def _mark_sums(scope: Scope, split: Split) -> None:
    group, items, sums = split.group[0], split.items, split.sums
    highest = 0
    for number in range(group["members"]):
        highest = max(highest, split.members[number]["high"])
    words = group["words"] = min(max(0, highest) // SUMS_A_WORD + 4, SUM_WORDS) * (highest < NO_CAP)
    for word in range(words):
        sums[group["items"], word] = word == 0
    items[group["items"]]["left"] = 0
    for index in range(group["items"] - 1, -1, -1):
        credit = scope.rotations[items[index]["rotation"]]["credit"]
        items[index]["left"] = items[index + 1]["left"] + credit
        whole, part = min(words, credit // SUMS_A_WORD), credit % SUMS_A_WORD
        here, later = sums[index], sums[index + 1]
        for word in range(words):
            here[word] = later[word]
        moved = here[whole:]
        for word in range(words - whole):
            moved[word] |= later[word] << part & (1 << SUMS_A_WORD) - 1
        moved = moved[1:]
        for word in range(words - whole - 1):
            moved[word] |= later[word] >> (SUMS_A_WORD - part)


@subroutine
def lay_out(scope: Scope, state: State, split: Split, open_seat: int) -> int:
    """Pool the members' flying, and one more seat of the rotation `open_seat` if there is one.

    Return what a split may cost to be no worse than now, or -1 if there is none to be had.
    """
    group, cost = split.group[0], 0
    group["items"] = group["credit"] = 0
    for number in range(group["members"]):
        person = split.members[number]["person"]
        size = state.lines[person]["size"]
        if group["items"] + size + 2 > MOST_ITEMS:
            return -1
        for slot in range(scope.options_at[person], scope.options_at[person] + size):
            _list(split, state.line[slot], 1 << number)
        cost += _read_limits(scope, state, split.members[number])
        group["credit"] += state.lines[person]["credit"]
        load = split.loads[0, number]
        load["until"], load["credit"], load["days"] = -(2**62), 0, 0
        if scope.day_bits.shape[1]:
            load["days"] = scope.day_bits[len(scope.rotations) + person, 0]
    if open_seat != NOBODY:
        _list(split, open_seat, 0)
        group["credit"] += scope.rotations[open_seat]["credit"]
    for index in range(group["items"]):
        item = split.items[index]
        seats = count_bits(item["now"]) + (item["rotation"] == open_seat)
        cost += _list_choices(scope, state, split, index, seats)
        if item["choices"] == 0:
            return -1
    _mark_sums(scope, split)
    group["work"] += group["items"] * (8 * group["members"] + group["words"] // 16)
    return cost
