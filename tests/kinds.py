"""For each kind of rule, a month whose only way out is to relax one rule of that kind."""

from dataclasses import replace

from crewiis.month.duties import Duty, Leg, Limit
from crewiis.month.records import Breaks, Grant
from tests.builders import activity, at, month, person, rotation


def _one_flier(*activities, **fields):
    trips = [rotation("R1", 1, 3), rotation("R2", 3, 5)]
    return month([person("P1", **fields)], trips, activities)


_EXAMPLES = {
    "cover": ("cover:R1", month([person("P1")], [rotation("R1", 1, 3, seats=2)])),
    "qual": ("qual:R1:JA", month([person("P1")], [rotation("R1", 1, 3, requires={"JA": 1})])),
    "assigned": (
        "assigned:R1:P1",
        month([person("P1", reserve=True), person("P2")], [rotation("R1", 1, 3, assigned=("P1",))]),
    ),
    "min": ("min:P1", _one_flier(min_credit=1300)),
    "max": ("max:P1", _one_flier(max_credit=1100)),
    "block": ("block:P1", month([person("P1", max_block=400)], [rotation("R1", 1, 3, block=450)])),
    "days_off": ("days_off:P1", _one_flier(min_days_off=1)),
    "run": ("run:P1", _one_flier(max_consecutive_days=3)),
    "breaks": ("breaks:P1", _one_flier(breaks=Breaks(2, 1))),
    "limit": (
        "limit:FT48:P1",
        month(
            [person("P1")],
            [
                rotation(
                    "R1", 1, 2, duties=[Duty(at(1), at(2), [Leg(at(1), at(1.5), "12", "A", "B")])]
                )
            ],
            limits=[Limit("FT48", "flight", 600, hours=48)],
        ),
    ),
    "activity": ("activity:A1", _one_flier(activity("A1", "P1", 1, 2, kind="training"))),
    "grant": ("grant:G1", replace(_one_flier(), grants=(Grant("G1", "P1", "off 2027-01-02"),))),
    "reserve": ("reserve:P1", _one_flier(reserve=True)),
}


def example(kind):
    """Return the rule's id and the month. A new kind fails here until it has an example."""
    rule, made = _EXAMPLES[kind]
    return rule, replace(made, locked=tuple(other for other in made.rules if other != rule))
