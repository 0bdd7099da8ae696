"""Tuning constants that are compiled into the kernels, so that changing one compiles them again."""

from typing import NamedTuple


class Search(NamedTuple):
    """The tabu search."""

    joiners: int = 20  # people, or rotations, tried for one broken rule
    replacements: int = 16  # people tried for a rotation that someone gives up
    spare_odds_for_a_seat: int = 24  # 1 joiner in so many may also give up a rotation
    spare_odds_for_credit: int = 4  # the same for a minimum, which needs it more
    step_work: int = 8  # a step's overhead, in moves
    failures_a_fade: int = 3000  # failed steps before weights lose a quarter
    stuck_weight: int = 50  # from this weight on, a rule may get a forced move
    kick_odds: int = 15_000  # each further unit of weight is one chance in so many
    most_kick_chances: int = 500
    tenure: int = 2  # a pair just left is barred for up to twice so many steps
    favoured_weight: int = 20  # of a rule that should stay met
    slice: int = 200_000  # moves between looks at the clock
    nudge_moves: int = 30_000  # for a kept roster to meet a new rule, before any proof is tried


SEARCH = Search()
