"""Lower a GERAD instance's maximum credit, a minute at a time, to its busiest base's mean.

python -m tests.benchmarks.tight GERAD_FOLDER [SECONDS]

Below the mean a count proves the month infeasible. The band that stays undecided within SECONDS
(10 by default) runs from there to the lowest maximum at which a roster is found. Rest is 12:00.
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import crewiis
from crewiis.files.gerad import load_gerad
from crewiis.month.words import hmm
from tests.benchmarks.measure import print_header, print_row


def busiest_mean(month):
    credit = Counter()
    for rotation in month.rotations:
        credit[rotation.base] += rotation.credit
    heads = Counter(person.base for person in month.crew)
    return max(credit[base] / heads[base] for base in credit)


def verdict(month, maximum, seconds):
    crew = tuple(replace(person, max_credit=maximum) for person in month.crew)
    control = crewiis.Control(seconds)
    return crewiis.diagnose(replace(month, crew=crew), control).status, control.elapsed


def main(folder, seconds="10"):
    crewiis.diagnose(crewiis.load_month(crewiis.sample_path()))
    print_header(
        "instance", "mean, min", "infeasible to", "feasible from", "its s", "undecided, min"
    )
    for path in sorted(entry for entry in Path(folder).iterdir() if entry.is_dir()):
        try:
            month = load_gerad(path, rest=12 * 60)
        except crewiis.InputError:
            continue
        mean = busiest_mean(month)
        maximum, refuted = int(mean) - 1, None
        while (found := verdict(month, maximum, float(seconds)))[0] != "feasible":
            refuted = maximum if found[0] == "infeasible" else refuted
            maximum += 1
        print_row(path.name, mean, hmm(refuted), hmm(maximum), found[1], maximum - refuted - 1)


if __name__ == "__main__":
    main(*sys.argv[1:] or sys.exit(__doc__))
