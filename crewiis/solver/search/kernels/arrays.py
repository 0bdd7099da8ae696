"""Work space for splitting a group's flying. A set of its members is a mask of bits."""

from typing import NamedTuple

from crewiis.solver.kernels.arrays import Array, record

MOST_MEMBERS, MOST_CHOICES, MOST_ITEMS = 4, 6, 128
SUM_WORDS, SUMS_A_WORD = 256, 32

# Each minute of credit under `low` or over `high` costs `under` or `over`. A split that is cheap
# enough gives the member from `least` to `most`. They may work `days` of those in `period`, and no
# more than `run` in a row.
MEMBER = record("person", "low", "under", "high", "over", "least", "most", "period", "days", "run")
# A rotation that the members `now` fly. `left` is the credit of it and all later ones, a seat each.
ITEM = record("rotation", "now", "choices", "tried", "taken", "best", "cost", "left")
CHOICE = record("members", "cost")
LOAD = record("until", "credit", "days")
GROUP = record("members", "items", "credit", "words", "work")
# How the search spends its steps: see `Splitting`.
TUNING = record("work_a_split", "odds_of_three", "odds_of_four", "odds_of_any", "odds_of_blame")


class Split(NamedTuple):
    """`choices`, `loads` (by member, before the item) and `sums` are by item.

    `sums` marks the totals that some of the items from there on add up to. `ceilings` has each
    person's maximum credit.
    """

    group: Array
    members: Array
    items: Array
    choices: Array
    loads: Array
    sums: Array
    ceilings: Array
