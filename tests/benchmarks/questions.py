"""Time the small questions that a `Solver` answers about one month, in milliseconds.

python -m tests.benchmarks.questions MONTH.json
"""

import argparse
import statistics
import time
from datetime import datetime, timedelta
from random import Random

import crewiis
from crewiis.month.rules.absences import ActivityRule
from crewiis.solver.solver import Solver
from crewiis.workflows.engine import compile_month
from tests.benchmarks.measure import print_header, print_row

QUESTIONS = 200


def day_off(month, person, day):
    start = datetime.combine(day, datetime.min.time(), month.calendar.zone)
    leave = crewiis.Activity("asked", person.id, start, start + timedelta(days=1))
    return ActivityRule(0, person, leave)


def questions(month, tally, flying):
    """Yield days off on which the person flies, or doesn't."""
    random, period = Random(0), month.calendar.period
    while True:
        day = month.calendar.date_of(random.randrange(period.days))
        rule = day_off(month, random.choice(month.crew), day)
        if bool(rule.shortfall(tally)) == flying:
            yield rule


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("month")
    month, control = crewiis.load_month(parser.parse_args().month), crewiis.Control(None)
    solver = Solver(compile_month(month, control), control, rounds=2)
    tally = month.tally(solver.problem.roster(solver.check().witness))
    print_header("a day off", "granted", "median ms", "9 in 10 within", "slowest")
    for name, flying in (("that the roster already gives", False), ("on which they fly", True)):
        times, granted = [], 0
        for rule, _ in zip(questions(month, tally, flying), range(QUESTIONS), strict=False):
            started = time.perf_counter()
            solver.add(rule)
            granted += solver.check().status == "feasible"
            solver.undo()
            times.append(1000 * (time.perf_counter() - started))
        spread = statistics.median(times), statistics.quantiles(times, n=10)[-1], max(times)
        print_row(name, f"{granted} of {QUESTIONS}", *spread)


if __name__ == "__main__":
    main()
