"""The part of `solver.settings` that tunes a kept roster and the award."""

from typing import NamedTuple


class Keeping(NamedTuple):
    """Mending a kept roster, and evening out a first one."""

    first_moves: int = 500_000  # to find any near roster, before the verdict is sought otherwise
    patient_moves: int = 4_000_000  # the same, once a roster is known to exist
    patience: int = 400_000  # moves without finding a nearer one
    moves_a_step: int = 4_000
    steps: int = 6  # of an attempt, for each broken rule; doubled while none succeeds
    take_back_work: float = 1.0  # for CP-SAT to undo what a far roster needn't have changed
    even_moves_per_seat: int = 1_000
    even_stages: int = 12  # in which the allowance for worse moves falls to none
    even_allowance: float = 6.0
    parts_of_month: int = 4  # in each of which a line should have as much work as in the others
    day_weight: float = 0.5  # a day in one of those, against a minute of credit


class Awarding(NamedTuple):
    """Sharing an award's time out."""

    steps_a_share: int = 12  # few steps are hard, so each may first have the time of so many
    largest_share: float = 0.05  # but no more than this part of the time left
    steps_a_listing: int = 30  # granted, before the pairs left to search are listed again
    steered_lines: int = 20  # the next so many, towards which the roster is moved at once
    steering_moves: int = 1_000  # for each of their steps
    first_moves: int = 10_000  # from the roster as it is
    later_moves: int = 20_000  # from each roster that may be nearer
    growth: int = 2  # of the work of each way, from one round to the next
    # The first round's work, in the steps of the programme over lines, for each person.
    wants_work: int = 40_000
    negotiation_work: int = 120_000
    rivals_work: int = 170_000
    base_work: int = 600_000
    most_people_for_work: int = 200
    offers: int = 4  # of negotiated lines to the search
    most_pairs_for_base_first: int = 20_000  # up to here, that is quicker than negotiating
    leaning: float = 12  # on the prices of the last denial, whose highest is 1
    rivals: int = 16  # whose minimums count, and as many more each round
    most_pairs_to_solve: int = 500  # among rivals, by CP-SAT
    exact_work: float = 0.05
    near_enough: float = 0.1  # seats that shares may miss, for a dive to be tried
    steps_to_shrink: int = 16  # a larger conflict is left as it was proved
