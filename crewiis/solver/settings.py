"""Tuning constants of the solver. They change how soon an answer comes, never its truth.

Those that are compiled into kernels are beside them, and a few that one function uses are by it.

Effort is counted, so that a seed gives the same answer on a slow day: `moves` are weighed by the
search, some ten million a second, and `work` is the deterministic seconds of GLOP or CP-SAT.
Sizes in `pairs` count the pairs of rotation and person that a set of rules leaves to decide.
"""

from typing import NamedTuple


class Rounds(NamedTuple):
    """What a `Decider` may spend in its first round."""

    growth: int = 4  # each round gets this many times more than the last
    stints: int = 4  # searches a round; the proofs come after one that stalls
    stalled_share: float = 0.7  # a stint has stalled if this share stays broken
    few_broken: int = 3  # so near to a roster, large proofs wait a round
    moves_per_seat: int = 400
    moves_per_pair: int = 50  # added to that, up to `extra_moves`
    extra_moves: int = 10_000
    moves_worth_a_solve: int = 300_000  # the least, in later rounds
    probe_pairs: int = 3_000  # the largest set of suspects
    probe_moves: int = 20_000  # to clear suspects without a proof
    lp_work: float = 0.25
    rounding_moves: int = 50_000  # from the rounded LP to a roster
    exact_work: float = 0.05
    exact_pairs: int = 400  # the largest set that CP-SAT is given
    cut_rounds: int = 10  # solves, each with the rows that the last one's roster broke
    tiny_pairs: int = 100  # up to here, CP-SAT is quicker than the LP
    small_pairs: int = 300  # up to here, proving all is quicker than finding suspects
    quick_lp_pairs: int = 1_500  # up to here, one LP of the whole comes first
    most_pairs: int = 60_000  # in any round; more take gigabytes, and get no answer


class FirstStart(NamedTuple):
    """What OR-Tools may spend in the place of a search that is not compiled yet."""

    most_pairs: int = 12_000
    search_work: float = 0.012
    exact_work: float = 0.3
    nearly_full: float = 0.8  # share of the seats that a roster fills, to be mended
    share: float = 0.17  # of the other pairs, that the mending may use


class Suspects(NamedTuple):
    """Where a conflict is looked for first."""

    heaviest: int = 16  # rules whose stack is tried
    most_skills: int = 2  # qualifications tried by themselves
    most_periods: int = 2  # instants at which the search struggled
    period_hours: tuple[int, ...] = (30, 60)  # how far around each
    most_pairs_of_kin: int = 600  # widening a conflict by its qualification
    most_pairs_in_a_stack: int = 3_000  # widening it by its stack


class Shrinking(NamedTuple):
    """Making a conflict irreducible."""

    largest_to_pack: int = 24  # a larger shortage or surplus is not shrunk
    rounds: int = 3  # for each check
    full_lines: float = 0.005  # with less than this share of the flying to spare, one round fewer
    patience: int = 4  # undecided checks before giving up
    moves_per_rule: int = 500  # walking from one witness to the next
    fruitless_walks: int = 2  # before walking is given up
    largest_stack: int = 200  # one of more demands is not shrunk either
    most_trades: int = 3  # limits tried in the place of two rules
    most_limits_to_trade: int = 100  # among at most so many


class LaterRounds(NamedTuple):
    """How the moves of a `Decider`'s later rounds are shared out."""

    steps_a_move: int = 6  # of the programme over lines, in the time of one move
    favour: int = 3  # by how much a way that has done better outweighs the other
    moves_a_pair_to_round: int = 16  # with fewer, no attempt at rounding would end
    moves_to_polish: int = 30_000  # for each rounded roster
    steps_a_move_for_holders: int = 1  # for the proof on each of the hardest qualifications
    most_pairs_to_shrink: int = 600  # of a large core that it took lines to prove


class Splitting(NamedTuple):
    """The search's larger move. A step takes some fifteen nanoseconds. Odds are 1 in so many.

    The first five are passed to the kernels as a row of `TUNING`.
    """

    work_a_split: int = 5_000  # after which the best split so far is taken
    odds_of_three: int = 2  # people in a group, and not two
    odds_of_four: int = 50
    odds_of_any: int = 3  # colleague, and not one with spare credit
    odds_of_blame: int = 25  # for a rule that a split does not help
    steps_a_move: int = 6  # in the time of one move of the tabu search
    slice: int = 400_000  # between looks at the clock
    small_moves: int = 4_000  # of the tabu search, before a slice, while a seat is open or the like


class Pricing(NamedTuple):
    """The programme over lines. A step takes some fifteen nanoseconds."""

    steps_a_second: int = 60_000_000
    work_of_a_pass: int = 3_000  # its overhead in Python
    people_a_turn: int = 4  # a pool is priced once more a pass for every so many
    sweeps_a_turn: int = 2  # of the pool that was priced
    sweeps_a_pass: int = 4  # of all pools
    idle_sweeps: int = 12  # with no share, after which a line is forgotten
    drift: float = 0.1  # of a row's centre towards its price, each sweep
    quick_tries: int = 2  # prices of credit tried in looking for a line
    thorough_tries: int = 12  # and in bounding all lines
    quick_work: int = 3_000  # branching, in looking for a line
    least_tightening_work: int = 500_000
    most_tightening_work: int = 8_000_000  # for one bound; a stop must wait for it
    met_within: float = 0.02  # seats
    open_seat_price: float = 1.0
    noise_shares: tuple[float, ...] = (0.3, 0.05)  # of the highest price
    slice: int = 1_000_000  # between looks at the clock
    first_passes: int = 100  # of the first attempt at rounding; each has half as many more
    leanings: tuple[float, float] = (0.07, 0.25)  # towards one's own shares, as an attempt goes on
    pace: float = 0.04  # of shares towards the chosen line, each turn
    rounding_drift: float = 0.025  # of a row's centre, each pass


class Annealing(NamedTuple):
    """Simulated annealing on a repair's cost. A move takes about a microsecond."""

    slice: int = 50_000  # moves between looks at the clock, and between steps of cooling
    fewest_slices: int = 20
    trade_percent: int = 70  # of the moves between two people, where all may fly everything


class Neighbourhoods(NamedTuple):
    """Solving a few people's flying exactly."""

    time_shares: tuple[float, ...] = (1.0, 0.4, 0.15)  # of the month, for a window
    first_pairs: int = 300
    growth: float = 1.25
    work: float = 0.05  # for each
    work_per_pair: float = 1e-5  # what building one counts as
    cut_rounds: int = 4
    urge_if_hurt: float = 0.3  # added to a draw from 0 to 1, which ranks people for joining
    urge_if_able: float = 0.5


class Heating(NamedTuple):
    """How one annealing under least harm begins."""

    heat: float  # as a share of the heaviest change
    shyness: float = 0  # `Cooling.ban_rate`, as a share of a seat
    onset: int = 0  # as in `Cooling`


class Improving(NamedTuple):
    """The turns that annealing, the tabu search and CP-SAT take. Effort is in rough seconds."""

    count_patience: float = 4.0  # without a gain, at least, before giving up on fewer rules
    harm_patience: float = 1.5  # and on less harm
    patience_per_seat: float = 0.015  # a small part gets less
    least_gain: float = 0.01  # share of the cost that counts as a gain
    least_shrinking: float = 0.15  # the same for the amounts, when rules are counted
    annealing_claim: float = 3  # its share of the effort, where another method has 1
    reward: float = 4  # a turn that gains is charged this many times less
    turn_effort: float = 0.005
    effort_per_move: float = 1e-6
    effort_per_tabu_move: float = 2e-7
    effort_per_work: float = 2.5
    moves_per_seat: int = 1_500  # of the first annealing
    most_first_moves: int = 600_000
    lengthening: float = 1.3  # from one annealing to the next
    quick_moves_per_seat: int = 300  # under least harm, before any repair is shown
    first_heat: Heating = Heating(0.03, 0.7, 60)
    harm_heats: tuple[Heating, ...] = (
        Heating(0.03, 0.7, 120),
        Heating(0.01),
        Heating(0.1, 0.7, 30),
        Heating(0.3, 0, 120),
    )
    most_juniors: int = 12  # tried in the place of each person whose hours a repair changes
    least_cooling: float = 20  # the first heat over the last
    gentle_heat: float = 0.005
    coldest: float = 10  # times the lowest rate, and at most a gentle heat for a seat
    # First and last heat as shares of a rule's price, then `Cooling.softness` and `Cooling.knee`.
    count_guides: tuple[tuple[float, float, float, int], ...] = (
        (0.06, 0.005, 0.9, 600),
        (0.15, 0.01, 0.6, 600),
        (0.02, 0.001, 0.7, 200),
        (0.12, 0.01, 0.95, 150),
    )
    gentle_guide: tuple[float, float, float, int] = (0.02, 0.002, 0.7, 600)
    squeeze_moves_per_seat: int = 1_000
    most_squeeze_moves: int = 800_000
    easing_shares: tuple[float, ...] = (0, 0.01, 0.05, 0.3)  # of a gain, that each rule may take
    whole_pairs: int = 1_500  # the largest part that CP-SAT is given whole
    whole_work: float = 0.1  # the first time


class Repairing(NamedTuple):
    """Finding and reducing repairs."""

    effort_before_round: tuple[float, ...] = (0, 0, 1, 6)  # of repair, before each of the verdict
    most_rough_changes: int = 3  # with more, a first repair is annealed before anything else
    largest_to_shrink: int = 30  # a larger core becomes a cause as it is
    cure_work: float = 0.3  # for a cause's model
    most_model_pairs: int = 20_000  # a larger cause gets none
    pair_budget: int = 1_000  # for curing causes again as they grow
    small_pairs: int = 600  # a cause up to this size counts as `small_charge`
    small_charge: int = 20
    first_margin: float = 0.003  # share of a limit left spare, as no slack is hard
    moves_per_rule: int = 200  # of a greedy search
    drops_before_haste: int = 16  # after each so many, one more rule goes at a time
    open_seats_work: float = 1.0  # for the bound over whole lines
    tries_for_another: int = 5  # repair of least harm, each avoiding the earlier ones more


class Keeping(NamedTuple):
    """Mending a kept roster, and evening out a first one."""

    first_moves: int = 500_000  # to find any near roster, before the verdict is sought otherwise
    patient_moves: int = 4_000_000  # the same, once a roster is known to exist
    patience: int = 300_000  # moves without finding a nearer one
    moves_a_step: int = 4_000
    steps: int = 6  # of an attempt, for each broken rule; doubled while none succeeds
    even_moves_per_seat: int = 1_000
    even_stages: int = 12  # in which the allowance for worse moves falls to none
    even_allowance: float = 6.0
    parts_of_month: int = 4  # in each of which a line should have as much work as in the others
    day_weight: float = 0.5  # a day in one of those, against a minute of credit


class OpenSeats(NamedTuple):
    """Filling the seats that a roster leaves in open time."""

    share_of_time: float = 0.5  # of what is left, at most
    exact_work: float = 0.3
    rounds: int = 1  # for the last seats, each tried by itself
    patience: int = 2  # stand-ins who could not do with one seat fewer


class Awarding(NamedTuple):
    """The award: its time, and the work of each means."""

    share_of_time: float = 0.5  # for a hard step, of what the easy ones after it leave
    seconds_a_step: float = 0.004  # that are held back for each of those
    share_for_open_seats: float = 0.1  # at least, to fill those that the award leaves
    steered_lines: int = 20  # the next so many, towards which the roster is moved at once
    steering_moves: int = 500  # for each of their steps
    first_moves: int = 2_000  # from the roster as it is
    later_moves: int = 10_000  # from each roster that may be nearer
    last_moves: int = 30_000  # from a dive's
    # Work is in the steps of the programme over lines.
    work_of_a_move: int = 25
    work_of_splitting: int = 4  # for the time of a move
    packed_work: int = 4_000_000  # of splitting, before any round in a packed base
    opening_work: int = 150_000  # of negotiation, before any round
    first_work: int = 500_000  # of a round, for each of its two threads
    growth: float = 1.25  # from one round to the next
    most_work: int = 8_000_000
    rounds_before_diagnosis: int = 24  # and then twice as many each time
    most_pairs_for_base_first: int = 20_000  # up to here, no rivals are tried before the whole base
    packed_within: int = 90  # minutes a person, of room to their maximum or above their minimum
    offers_before_base: int = 5  # that fail, after which the whole base gets most rounds
    rounds_before_base: int = 50  # likewise
    rounds_a_base_turn: int = 10  # in a larger base, for a want
    rivals: int = 16  # whose minimums count, and as many more every third round
    sweeps_a_pass: int = 12
    drift: float = 0.03
    longest_wait: int = 5  # in passes, for someone whose last looks for a line found none
    leaning: float = 5  # the highest price that a step starts with
    proofs_kept: int = 40
    near_enough: float = 0.1  # seats that shares may miss, for a dive to be tried


class Diving(NamedTuple):
    """From shares of lines to a roster."""

    sure: float = 0.9  # a line with this share is given out at once
    batch: float = 0.1  # and at least this part of the people get theirs each time
    passes: int = 12  # to share out the other lines again
    near: float = 0.3  # seats amiss at which that is enough
    hopeless: float = 1.5  # and at which the rest is left to the search


class Negotiating(NamedTuple):
    """Choosing whole lines in turn. Prices are in hundredths of what a seat is worth at first."""

    gain: int = 0  # with less, or with no choice at all, the dispute grows dearer
    hoped_gain: int = 70  # enough to look no further, and to ask nobody else
    takers: int = 2  # asked to fill an open seat
    sample: int = 30  # per cent of other people's rotations that a first look takes in
    doubt: int = 0  # per cent of searches in vain after which a person gets more effort
    tries: int = 2  # as in `Pricing`, at the least effort
    work: int = 3_000
    eager: int = 2  # after each so many choices a person searches more rarely, and only remembers
    rarest: int = 20  # down to one choice in so many
    odds: int = 4  # and so many times more rarely, if their searches are dear
    fade_every: int = 200  # rises, after which all prices lose one part in `fade`
    fade: int = 8
    whims: int = 20  # per cent of choices that take another line though it is worse
    efforts_afresh: tuple[int, ...] = (1, 2, 3)  # for the bidder's own line
    memory: float = 0.5  # of the rise in a price, from one start to the next
    most_remembered: int = 600
    first_stint: int = 15_000_000  # of work, before it starts over
    growth: float = 1.2  # from one stint to the next
    choices_an_offer: int = 20  # more, after each that failed
    choices_of_a_rival: int = 2


class Restoring(NamedTuple):
    """The long search's place among the `Improver`'s methods."""

    most_pairs: int = 20_000  # in a larger part, a turn would not get through one rounding
    most_turns: int = 5  # of one search, before another takes its place
    first_moves: int = 50_000  # of the tabu search, to find suspects for a quick proof
    moves: int = 1_000_000
    effort: float = 0.3  # of a turn, in rough seconds
    claim: float = 6
    favour: int = 3  # times that claim, and shorter annealing, if only demands are unmet
    patience: float = 1.5  # and then the effort without a gain after which all is given up


ROUNDS = Rounds()
FIRST_START = FirstStart()
LATER_ROUNDS = LaterRounds()
SUSPECTS = Suspects()
SHRINKING = Shrinking()
SPLITTING = Splitting()
PRICING = Pricing()
DIVING = Diving()
NEGOTIATING = Negotiating()
NEGOTIATING_HARDER = Negotiating(gain=30, doubt=10)  # It is stuck at other steps than the first.
REPAIRING = Repairing()
IMPROVING = Improving()
ANNEALING = Annealing()
NEIGHBOURHOODS = Neighbourhoods()
RESTORING = Restoring()
KEEPING = Keeping()
OPEN_SEATS = OpenSeats()
AWARDING = Awarding()
