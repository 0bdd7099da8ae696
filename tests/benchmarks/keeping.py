"""Measure a kept roster: evening it out, sick calls, moves and questions.

python -m tests.benchmarks.keeping MONTH.json [--calls N]
"""

import argparse
import statistics
import time
from dataclasses import replace
from random import Random

import crewiis
from crewiis.month.roster_figures import line_changes
from crewiis.workflows.moves import Move, ready_takers, try_move
from tests.benchmarks.measure import print_header, print_row

SECONDS_EACH = 10


def share_spread(month, roster):
    """Return the standard deviation, in points, of the share of their window that people have."""
    tally, shares = month.tally(roster), {}
    for person in month.crew:
        low, high = month.rules.credit_window(person.id)
        if high and high > low and not person.reserve:
            share = 100 * (tally.credit(person.id) - low) / (high - low)
            shares.setdefault(person.base, []).append(share)
    return statistics.mean(map(statistics.pstdev, shares.values()))


def sick_call(month, trip, person, control):
    sick = crewiis.Activity("sick call", person, trip.start, trip.end, "sick")
    return crewiis.diagnose(replace(month, activities=(*month.activities, sick)), control)


def paid_sick_call(month, trip, person, control):
    sick = crewiis.Activity("sick call", person, trip.start, trip.end, "sick", trip.credit)
    return crewiis.diagnose(replace(month, activities=(*month.activities, sick)), control)


def day_off(month, trip, person, control):
    day = trip.start.astimezone(month.calendar.zone).date()
    return crewiis.ask(month, person, f"off {day}", control)


def drop(month, trip, person, control):
    others = sorted(set(month.eligible(trip)) - set(month.roster[trip.id]))
    return try_move(month, Move(trip.id, Random(trip.id).choice(others), person), control)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("month")
    parser.add_argument("--calls", type=int, default=100)
    arguments = parser.parse_args()
    month = crewiis.load_month(arguments.month)
    first = crewiis.diagnose(month).roster
    crewiis.even_roster(month, first, crewiis.Control(0.5))
    started = time.perf_counter()
    roster = crewiis.even_roster(month, first)
    print(f"Evening out: {time.perf_counter() - started:.1f} s; spread of credit ", end="")
    print(f"{share_spread(month, first):.1f} points, then {share_spread(month, roster):.1f}\n")
    month = month.with_roster(roster)
    seats = [(month.rotation_by_id[trip], p) for trip, team in roster.items() for p in team]
    print_header("change", "yes", "no", "undecided", "median lines", "most", "median s", "slowest")
    for change in (sick_call, paid_sick_call, day_off, drop):
        times, lines, statuses = [], [], []
        for trip, person in Random(0).sample(seats, arguments.calls):
            started = time.perf_counter()
            found = change(month, trip, person, crewiis.Control(SECONDS_EACH))
            times.append(time.perf_counter() - started)
            statuses.append(found.status)
            lines += [len(line_changes(month, roster, found.roster))] if found.roster else []
        sizes = int(statistics.median(lines)), max(lines)
        name, counts = change.__name__.replace("_", " "), map(statuses.count, crewiis.Status)
        print_row(name, *counts, *sizes, statistics.median(times), max(times))
    started = time.perf_counter()
    ready_takers(month, seats[0][0].id, seats[0][1])
    print(f"\nMarking who can take a rotation: {1000 * (time.perf_counter() - started):.0f} ms")


if __name__ == "__main__":
    main()
