"""The arrays of the programme over lines. Prices are whole numbers wherever a proof reads them."""

from typing import NamedTuple

import numpy as np

from crewiis.solver.kernels.arrays import Array, record

NO_LINE = -(2**60)  # Any worth below half of this stands for it.
TOP_PRICE = 2**30
MOST_DAYS, LONGEST_RUN, CREDIT_STEPS, MOST_MINIMUMS = 62, 14, 128, 8
MOST_WANTS, WANT_STATES, WANT_CELLS = 7, 1024, 4096

# A rotation that one person might fly, at its present `worth`. `next` is the first option that can
# follow it. Of its days, from `first` to `after`, `cost` are new working days of the period, the
# first among them if `first_counts`. Activities lengthen its run by `busy_before` and `busy_after`.
OPTION = record(
    *("rotation", "worth", "credit", "next", "first", "after"),
    *("cost", "first_counts", "busy_before", "busy_after", "longest", "mask", "reach"),
)
# One person's pricing: a window of credit, the working days left, and the states of a run.
# `slope` is the price of a minute of credit, and `step` the minutes in a step of `by_credit`.
# If the states of `wants` are not 0, `by_wants` stands for `by_days`, with a `day_price` too.
# With `fills`, a label with more credit outdoes one with less, though that may lose the best line.
TASK = record(
    *("person", "count", "low", "high", "days", "runs", "states", "slope", "step", "steps"),
    *("best", "size", "work", "labels", "spare", "winner", "wants", "day_price", "fronts", "fills"),
)
# A `way` of `best_line.py`, so many `tries` at the price of credit, and `work` for the search.
# Only lines that beat the known ones by `least_gain` are looked for.
EFFORT = record("way", "tries", "work", "least_gain")
OWN_PRICES = record("slope", "day_price", "looks")
NODE = record("position", "state", "days", "credit", "worth", "tried_bound", "tried", "lacks")
LABEL = record(
    "state", "days", "credit", "worth", "lacks", "link", "parent", "rotation", "is_needed"
)

# `size` people who are alike. `count` of the `room` columns from `first` on are in use, and each
# is forgotten once it has had no share for `memory` sweeps. `misses` counts pricings in vain.
POOL = record("person", "size", "first", "room", "count", "slope", "memory", "misses")
COLUMN = np.dtype([("share", np.float64), ("size", np.int64), ("idle", np.int64)], align=True)
# A rotation's first row counts all on board. Any others each count those who serve a `rule`.
ROW = np.dtype(
    [("rotation", np.int64), ("rule", np.int64)]
    + [(name, np.float64) for name in ("missing", "centre", "lowest", "highest")],
    align=True,
)
# Of an attempt at rounding. `leaning` rises by `growth` each pass; shares move by `pace` a turn.
COURSE = np.dtype(
    [(name, np.int64) for name in ("turn", "passes_left", "least_amiss", "minds_excess")]
    + [(name, np.float64) for name in ("leaning", "growth", "pace", "drift")],
    align=True,
)
# `Negotiating` in `solver/settings.py` describes the first two lines. The last has counts.
TERMS = record(
    *("gain", "hoped_gain", "takers", "sample", "doubt", "tries", "work"),
    *("eager", "rarest", "odds", "fade_every", "fade", "whims"),
    *("made", "next_offer", "rises", "overfull"),
)
# A person in a negotiation has `remembered` so many lines, and their choice is from that `slot`.
PARTY = record("choices", "effort", "remembered", "slot")
SEAT = 100


class Pricing(NamedTuple):
    """What finding one person's best line takes.

    `kept` marks the rules that count, and `barred_by` names a rule that a pair of `Scope.options`
    breaks alone. `worths` is by rotation. `line` gets the answer, and the rest is work space;
    the last three are those of `wants.py`.
    """

    trip_days: Array
    busy: Array
    first_after: Array
    kept: Array
    barred_by: Array
    worths: Array
    task: Array
    options: Array
    places: Array
    by_days: Array
    by_credit: Array
    reach: Array
    fronts: Array
    live_fronts: Array
    arrivals: Array
    labels: Array
    nodes: Array
    work: Array
    line: Array
    own_prices: Array
    lacking: Array
    by_wants: Array


class Master(NamedTuple):
    """Shares of lines. A column's `entries` are its rows, in order; `prices` is by row."""

    rows: Array
    rows_at: Array
    prices: Array
    pools: Array
    columns: Array
    entries: Array
    random: Array


class Talks(NamedTuple):
    """A negotiation, in which each pool is one person and their first column is their line.

    The second is for a choice, and the rest are legal lines that are remembered.
    By row, `prices` has the cost of a seat that is full and `rewards` the gain of an open one.
    `is_wanted` marks the pairs of `Scope.options` that count towards a `want`.
    """

    terms: Array
    prices: Array
    rewards: Array
    is_wanted: Array
    parties: Array
    asked: Array
    pool_of: Array
    effort: Array


class Shares(NamedTuple):
    """Each person's own shares, for rounding.

    `by_pair` is laid out like `Scope.options`, as are the lines now `chosen` and the `best` choice
    so far. `levels` counts the chosen on each row.
    """

    course: Array
    people: Array
    slopes: Array
    by_pair: Array
    chosen: Array
    best: Array
    targets: Array
    levels: Array
