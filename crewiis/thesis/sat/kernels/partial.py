"""Tabu search over partial assignments that falsify no clause (thesis figures 4.16 and 4.17).

Rules are variables, each broken while it has the value -1. Literals are numbered as in `complete`.
"""

from typing import NamedTuple

from crewiis.iis import tabu
from crewiis.iis.arrays import Indices, Rows
from crewiis.iis.tabu import BROKEN, COST, NO_OFFER, OFFER, WORK_LEFT, Ledger
from crewiis.runtime.jit.decorators import kernel, subroutine
from crewiis.runtime.jit.primitives import random_below

_STALE = -NO_OFFER


class Tables(NamedTuple):
    """`gamma` is the change in cost from making each literal true, until it goes stale.

    `open_counts` counts a clause's literals that are not false, and `open_sums` adds them up.
    `threats`, `votes` and `evicted` are working space.
    """

    clauses: Rows
    occurrences: Rows
    open_counts: Indices
    open_sums: Indices
    gamma: Indices
    tabu_until: Indices
    threats: Indices
    votes: Indices
    evicted: Indices


@kernel
def price(tables: Tables, ledger: Ledger) -> None:
    """Fill the tables for the current assignment, less its variables without weight."""
    starts, literals = tables.clauses
    for variable in range(len(ledger.values)):
        for literal in range(2 * variable, 2 * variable + 2):
            tables.gamma[literal] = _STALE
            tables.tabu_until[literal] = -1
        if ledger.weights[variable] == 0:
            ledger.values[variable] = -1
        elif ledger.values[variable] < 0:
            ledger.counters[COST] += ledger.weights[variable]
            tabu.mark(ledger, variable, ledger.weights[variable] > 0)
    for clause in range(len(starts) - 1):
        tables.open_counts[clause] = tables.open_sums[clause] = 0
        for place in range(starts[clause], starts[clause + 1]):
            if ledger.values[literals[place] >> 1] != 1 - (literals[place] & 1):
                tables.open_counts[clause] += 1
                tables.open_sums[clause] += literals[place]


@kernel
def advance(tables: Tables, ledger: Ledger) -> None:
    """Give a variable the value that costs least and unassign what is in its way, over and over."""
    while not tabu.must_pause(ledger):
        literal = _choose(tables, ledger)
        evictions = _plan_evictions(tables, ledger, literal)
        if evictions >= 0:
            for index in range(evictions):
                variable = tables.evicted[index]
                lost = 2 * variable + ledger.values[variable]
                _assign(tables, ledger, lost, -1)
                tables.tabu_until[lost] = tabu.tenure_end(ledger)
            _assign(tables, ledger, literal, 1)
        tabu.finish_move(ledger)


@subroutine
def _choose(tables: Tables, ledger: Ledger) -> int:
    chosen = 2 * tabu.random_broken(ledger) + random_below(ledger.random, 2)
    ledger.counters[OFFER] = NO_OFFER
    ledger.counters[WORK_LEFT] -= 2 * ledger.counters[BROKEN]
    for index in range(ledger.counters[BROKEN]):
        variable = ledger.broken[index]
        for literal in range(2 * variable, 2 * variable + 2):
            if tables.gamma[literal] == _STALE:
                evictions = _plan_evictions(tables, ledger, literal)
                change = -ledger.weights[variable] if evictions >= 0 else NO_OFFER + 1
                for place in range(evictions):
                    change += ledger.weights[tables.evicted[place]]
                tables.gamma[literal] = change
            if tabu.prefers(ledger, tables.gamma[literal], tables.tabu_until[literal]):
                chosen = literal
    return chosen


@subroutine
def _plan_evictions(tables: Tables, ledger: Ledger, literal: int) -> int:
    """List in `evicted` the variables to unassign for a literal; -1 if a unit clause forbids it."""
    starts, clauses = tables.occurrences
    threats = 0
    ledger.counters[WORK_LEFT] -= starts[(literal ^ 1) + 1] - starts[literal ^ 1]
    for place in range(starts[literal ^ 1], starts[(literal ^ 1) + 1]):
        if tables.open_counts[clauses[place]] == 1:
            tables.threats[threats] = clauses[place]
            threats += 1
    for index in range(threats):
        clause = tables.threats[index]
        if tables.clauses.starts[clause + 1] - tables.clauses.starts[clause] == 1:
            return -1
    for index in range(threats):
        _vote(tables, tables.threats[index], 1)
    evictions = 0
    for index in range(threats):
        if tables.threats[index] >= 0:
            victim = _victim(tables, ledger, tables.threats[index], literal >> 1)
            tables.evicted[evictions] = victim
            evictions += 1
            _lift_threats(tables, ledger, victim, index, threats)
    return evictions


@subroutine
def _vote(tables: Tables, clause: int, step: int) -> None:
    starts, literals = tables.clauses
    for place in range(starts[clause], starts[clause + 1]):
        tables.votes[literals[place] >> 1] += step


@subroutine
def _victim(tables: Tables, ledger: Ledger, clause: int, spared: int) -> int:
    """Pick the variable of a clause that is in the most falsified clauses for its weight."""
    starts, literals = tables.clauses
    victim, merit, ties = -1, 0.0, 0
    for place in range(starts[clause], starts[clause + 1]):
        variable = literals[place] >> 1
        score = tables.votes[variable] / ledger.weights[variable]
        if variable != spared and score >= merit:
            ties = ties + 1 if score == merit else 1
            merit = score
            if random_below(ledger.random, ties) == 0:
                victim = variable
    return victim


@subroutine
def _lift_threats(tables: Tables, ledger: Ledger, victim: int, first: int, end: int) -> None:
    """Strike off the falsified clauses that hold a variable."""
    starts, literals = tables.clauses
    for index in range(first, end):
        if tables.votes[victim] == 0:
            return
        clause = tables.threats[index]
        ledger.counters[WORK_LEFT] -= 1
        if clause >= 0:
            for place in range(starts[clause], starts[clause + 1]):
                if literals[place] >> 1 == victim:
                    _vote(tables, clause, -1)
                    tables.threats[index] = -1


@subroutine
def _assign(tables: Tables, ledger: Ledger, literal: int, step: int) -> None:
    """Make a literal true (step 1), or take that back (step -1)."""
    variable = literal >> 1
    ledger.values[variable] = literal & 1 if step > 0 else -1
    ledger.counters[COST] -= step * ledger.weights[variable]
    tabu.mark(ledger, variable, step < 0)
    tables.gamma[literal] = tables.gamma[literal ^ 1] = _STALE
    starts, clauses = tables.occurrences
    for place in range(starts[literal ^ 1], starts[(literal ^ 1) + 1]):
        clause = clauses[place]
        if tables.open_counts[clause] == 1:
            tables.gamma[tables.open_sums[clause] ^ 1] = _STALE
        tables.open_counts[clause] -= step
        tables.open_sums[clause] -= step * (literal ^ 1)
        if tables.open_counts[clause] == 1:
            tables.gamma[tables.open_sums[clause] ^ 1] = _STALE
