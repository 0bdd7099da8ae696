"""The line of greatest worth by credit, days and wants alone: label setting, in order of time.

A label is the start of a line. Of two with the same days left, run and wants, one is dropped if
the other is worth as much and has every ending that it has. Labels are chained by `link`: those
that wait for an option in `arrivals`, those at the present one in `fronts`, and the spare ones.
"""

from typing import Any

from crewiis.runtime.jit.decorators import inlined, subroutine
from crewiis.solver.kernels.arrays import NO_CAP
from crewiis.solver.kernels.duties import TRIPS
from crewiis.solver.lines.kernels.arrays import Pricing
from crewiis.solver.lines.kernels.bounds import BARRED, after_skipping, after_taking, wanted_bound

_NONE = -1


@inlined
def _outdoes(task: Any, first: Any, second: Any) -> Any:
    least = min(second["credit"], task["low"])
    most = second["credit"] if task["high"] < NO_CAP and not task["fills"] else NO_CAP
    return first["worth"] >= second["worth"] and least <= first["credit"] <= most


@inlined
def _drop(pricing: Pricing, number: int) -> None:
    label, task = pricing.labels[number], pricing.task[0]
    if not label["is_needed"]:
        label["link"], task["spare"] = task["spare"], number


@inlined
def _admit(pricing: Pricing, number: int) -> None:
    """Put a label in its front, unless it is outdone there; drop those that it outdoes."""
    task, labels = pricing.task[0], pricing.labels
    label = labels[number]
    front = label["state"] * (task["days"] + 1) + label["days"]
    front = front * max(1, task["wants"]) + label["lacks"]
    rival, kept = pricing.fronts[front], _NONE
    if rival == _NONE:
        pricing.live_fronts[task["fronts"]] = front
        task["fronts"] += 1
    while rival != _NONE:
        task["work"] += 1
        if _outdoes(task, labels[rival], label):
            _drop(pricing, number)
            return
        following = labels[rival]["link"]
        if not _outdoes(task, label, labels[rival]):
            kept = rival
        else:
            if kept == _NONE:
                pricing.fronts[front] = following
            else:
                labels[kept]["link"] = following
            _drop(pricing, rival)
        rival = following
    label["link"], pricing.fronts[front] = pricing.fronts[front], number


@inlined
def _extend(pricing: Pricing, number: int, position: int) -> None:
    """Let a label take an option, if that may still beat `task.best`."""
    task, label, option = pricing.task[0], pricing.labels[number], pricing.options[position]
    state, cost = after_taking(pricing.options, task["runs"], position, label["state"])
    days, credit = label["days"] - cost, label["credit"] + option["credit"]
    if state == BARRED or days < 0 or credit > task["high"]:
        return
    worth, following = label["worth"] + option["worth"], option["next"]
    new = task["spare"]
    if new == _NONE:
        new, task["labels"] = task["labels"], task["labels"] + 1
    else:
        task["spare"] = pricing.labels[new]["link"]
    child = pricing.labels[new]
    child["state"], child["days"], child["credit"], child["worth"] = state, days, credit, worth
    child["parent"], child["rotation"], child["is_needed"] = number, option["rotation"], 0
    child["lacks"] = pricing.lacking[option["mask"], label["lacks"]] if task["wants"] else 0
    if worth + wanted_bound(pricing, following, child) <= task["best"]:
        _drop(pricing, new)
        return
    label["is_needed"] = 1
    child["link"], pricing.arrivals[following] = pricing.arrivals[following], new
    if worth > task["best"] and credit >= task["low"] and not child["lacks"]:
        task["best"], task["winner"], child["is_needed"] = worth, new, 1


@inlined
def _pass_option(pricing: Pricing, front: int, position: int) -> bool:
    """Extend a front's labels, and move them on if the day ends. False if labels run out."""
    task, labels, options = pricing.task[0], pricing.labels, pricing.options
    ends_day = options[position + 1]["first"] != options[position]["first"]
    number, pricing.fronts[front] = pricing.fronts[front], _NONE
    while number != _NONE:
        if task["labels"] == len(labels):
            return False
        task["work"] += 1
        label = labels[number]
        following = label["link"]
        _extend(pricing, number, position)
        label["state"] = after_skipping(options, task["runs"], position, label["state"])
        if label["worth"] + wanted_bound(pricing, position + 1, label) <= task["best"]:
            _drop(pricing, number)
        elif ends_day:
            label["link"], pricing.arrivals[position + 1] = pricing.arrivals[position + 1], number
        else:
            label["link"], pricing.fronts[front] = pricing.fronts[front], number
        number = following
    return True


@subroutine
def set_labels(pricing: Pricing, end: int) -> bool:
    """Raise `task.best` to the greatest worth. Tell whether that was done before work `end`."""
    task, root = pricing.task[0], pricing.labels[0]
    for front in range(task["states"] * (task["days"] + 1) * max(1, task["wants"])):
        pricing.fronts[front] = _NONE
    root["lacks"], task["fronts"] = max(0, task["wants"] - 1), 0
    for position in range(task["count"] + 1):
        pricing.arrivals[position] = _NONE
    root["state"] = root["credit"] = root["worth"] = pricing.arrivals[0] = 0
    root["days"], root["link"], root["is_needed"] = task["days"], _NONE, 1
    task["labels"], task["spare"], task["winner"] = 1, _NONE, _NONE
    if task["best"] < 0 and task["low"] == 0 and not root["lacks"]:
        task["best"] = task["winner"] = 0
    for position in range(task["count"]):
        number = pricing.arrivals[position]
        while number != _NONE:
            following = pricing.labels[number]["link"]
            _admit(pricing, number)
            number = following
            if task["work"] > end:
                return False
        live, task["fronts"] = task["fronts"], 0
        for front in pricing.live_fronts[:live]:
            if not _pass_option(pricing, front, position):
                return False
            if pricing.fronts[front] != _NONE:
                pricing.live_fronts[task["fronts"]] = front
                task["fronts"] += 1
    return True


@inlined
def lay_out_winner(pricing: Pricing) -> int:
    """Put the best label's line in `TRIPS`; return its size, or -1 if no label was the best."""
    labels, winner = pricing.labels, pricing.task[0]["winner"]
    size, number = 0, winner
    while number > 0:
        size, number = size + 1, labels[number]["parent"]
    number = winner
    for index in range(size - 1, -1, -1):
        pricing.work[TRIPS, index], number = labels[number]["rotation"], labels[number]["parent"]
    return -1 if winner == _NONE else size
