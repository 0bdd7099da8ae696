"""Measure paid sick calls and their cover lists, in a month that has run for 13 days and a half.

python -m tests.benchmarks.running MONTH.json... [--calls N]
"""

import argparse
import statistics
import time
from collections import Counter
from pathlib import Path
from random import Random

import crewiis
from crewiis.month.calendar import dates_touched, local_time
from crewiis.month.roster_figures import line_changes
from tests.benchmarks.measure import print_header, print_row


def running(path):
    month = crewiis.load_month(path)
    if month.roster is None:
        month = month.with_roster(crewiis.even_roster(month, crewiis.diagnose(month).roster))
    calendar = month.calendar
    return month.with_now(local_time(calendar.minute_of(calendar.date_of(13), 720), calendar.zone))


def a_reserve_could(month, trip):
    """Ask the plain checker, with the qualifications that the open seat had set aside."""
    month = month.with_relaxations(
        r for r in month.relaxations if r.rule.split(":")[:2] != ["qual", trip.id]
    )
    for person in month.eligible(trip):
        if f"reserve:{person}" in month.rules:
            called = month.relax(crewiis.Relaxation(f"reserve:{person}", for_=(trip.id,)))
            roster = {**month.roster, trip.id: (*month.roster.get(trip.id, ()), person)}
            if not crewiis.check_roster(called, roster):
                return True
    return False


def measure(path, calls):
    month, counts, sick_times, cover_times = running(path), Counter(), [], []
    trips = [t for t in month.ahead.rotations if t.start.date() <= month.calendar.period.end]
    seats = [(trip, person) for trip in trips for person in month.roster.get(trip.id, ())]
    for trip, person in Random(0).sample(seats, calls):
        started = time.perf_counter()
        sick = crewiis.absent(month, person, dates_touched(trip, month.calendar.zone)[0]).month
        called = time.perf_counter()
        ways = crewiis.cover(sick, trip.id).ways
        cover_times.append(time.perf_counter() - called)
        sick_times.append(called - started)
        counts["one line"] += len(line_changes(month, month.roster, sick.roster)) == 1
        counts[ways[0].kind.value if ways else "none"] += 1
        assert not any(
            crewiis.check_roster(m, m.roster) for m in (sick, *(w.month for w in ways[:1]))
        )
        if a_reserve_could(sick, trip):
            counts["could"] += 1
            counts["did"] += len(line_changes(sick, sick.roster, ways[0].roster)) == 1
    firsts = ", ".join(
        f"{n} {kind}" for kind, n in counts.items() if kind not in ("one line", "could", "did")
    )
    times = map(statistics.median, (sick_times, cover_times))
    reserves = f"{counts['did']} of {counts['could']}"
    print_row(
        Path(path).stem,
        len(month.crew),
        counts["one line"],
        *times,
        max(cover_times),
        reserves,
        firsts,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("months", nargs="+")
    parser.add_argument("--calls", type=int, default=100)
    arguments = parser.parse_args()
    times = "call, median s", "list, median s", "slowest"
    print_header(
        "month",
        "crew",
        "calls that change one line",
        *times,
        "one more, if a reserve can",
        "first way",
    )
    for path in arguments.months:
        measure(path, arguments.calls)


if __name__ == "__main__":
    main()
