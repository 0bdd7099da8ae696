"""Tabu search for weighted Max-SAT over complete assignments (thesis figure 4.14).

Rules are clauses. Literal 2v is true when variable v is 0, and literal 2v + 1 when it is 1.
"""

from typing import NamedTuple

from crewiis.iis import tabu
from crewiis.iis.arrays import Indices, Rows
from crewiis.iis.tabu import BROKEN, COST, NO_OFFER, OFFER, WORK_LEFT, Ledger
from crewiis.runtime.jit.decorators import kernel, subroutine
from crewiis.runtime.jit.primitives import random_below


class Tables(NamedTuple):
    """`gamma` is the change in cost from flipping each variable.

    `true_sums` adds up the variables that satisfy a clause, so it names a lone one.
    """

    clauses: Rows
    occurrences: Rows
    true_counts: Indices
    true_sums: Indices
    gamma: Indices
    tabu_until: Indices


@kernel
def price(tables: Tables, ledger: Ledger) -> None:
    """Fill the tables for the current assignment."""
    starts, literals = tables.clauses
    for variable in range(len(tables.gamma)):
        tables.gamma[variable] = 0
        tables.tabu_until[variable] = -1
    for clause in range(len(ledger.weights)):
        if ledger.weights[clause]:
            tables.true_counts[clause] = tables.true_sums[clause] = 0
            for place in range(starts[clause], starts[clause + 1]):
                variable = literals[place] >> 1
                if ledger.values[variable] == literals[place] & 1:
                    tables.true_counts[clause] += 1
                    tables.true_sums[clause] += variable
            _charge(tables, ledger, clause, ledger.weights[clause])


@kernel
def advance(tables: Tables, ledger: Ledger) -> None:
    """Make the best flip within a broken clause, over and over."""
    while not tabu.must_pause(ledger):
        variable = _choose(tables, ledger)
        old_literal = 2 * variable + ledger.values[variable]
        ledger.values[variable] ^= 1
        _count(tables, ledger, old_literal, -1)
        _count(tables, ledger, old_literal ^ 1, 1)
        tables.tabu_until[variable] = tabu.tenure_end(ledger)
        tabu.finish_move(ledger)


@subroutine
def _choose(tables: Tables, ledger: Ledger) -> int:
    starts, literals = tables.clauses
    clause = tabu.random_broken(ledger)
    size = starts[clause + 1] - starts[clause]
    chosen: int = literals[starts[clause] + random_below(ledger.random, size)] >> 1
    ledger.counters[OFFER] = NO_OFFER
    for index in range(ledger.counters[BROKEN]):
        clause = ledger.broken[index]
        ledger.counters[WORK_LEFT] -= starts[clause + 1] - starts[clause]
        for place in range(starts[clause], starts[clause + 1]):
            variable = literals[place] >> 1
            if tabu.prefers(ledger, tables.gamma[variable], tables.tabu_until[variable]):
                chosen = variable
    return chosen


@subroutine
def _count(tables: Tables, ledger: Ledger, literal: int, step: int) -> None:
    """Tell a literal's clauses that it became true (step 1) or false (step -1)."""
    starts, clauses = tables.occurrences
    ledger.counters[WORK_LEFT] -= starts[literal + 1] - starts[literal]
    for place in range(starts[literal], starts[literal + 1]):
        clause = clauses[place]
        weight = ledger.weights[clause]
        if weight:
            _charge(tables, ledger, clause, -weight)
            tables.true_counts[clause] += step
            tables.true_sums[clause] += step * (literal >> 1)
            _charge(tables, ledger, clause, weight)


@subroutine
def _charge(tables: Tables, ledger: Ledger, clause: int, weight: int) -> None:
    """Enter a clause in the cost and in gamma, or with a negative weight take it out."""
    if tables.true_counts[clause] == 1:
        tables.gamma[tables.true_sums[clause]] += weight
    elif tables.true_counts[clause] == 0:
        starts, literals = tables.clauses
        ledger.counters[COST] += weight
        tabu.mark(ledger, clause, weight > 0)
        for place in range(starts[clause], starts[clause + 1]):
            tables.gamma[literals[place] >> 1] -= weight
