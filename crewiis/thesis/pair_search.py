"""The pair level's searches: the tabu search of thesis 8.2, and model rotation for overlaps."""

from collections.abc import Collection, Iterator
from functools import partial

import numpy as np

from crewiis.iis.arrays import Mask, Rows, grouped
from crewiis.iis.landscape import Attempt
from crewiis.iis.tabu import new_ledger, run_search
from crewiis.runtime.control import Control
from crewiis.thesis.kernels import tabu
from crewiis.thesis.pair_model import Colouring, PairModel

# The thesis's K is about ten times a task's credit in its realistic months.
_JUMP_IN_KAPPAS = 10
_HEAVIEST = 10_000


class PairSearch:
    """Searches a model in which every seat has a candidate."""

    def __init__(self, model: PairModel, seed: int) -> None:
        self.ledger = new_ledger(len(model.credits), model.rule_count, seed)
        graph = _graph(model)
        gamma, tabu_until = (np.zeros(model.allowed.shape, np.int64) for _ in range(2))
        levels, move = np.zeros(model.first_overlap, np.int64), np.zeros(2, np.int64)
        self.tables = tabu.Tables(gamma, tabu_until, levels, move)
        arrays = graph, self.tables, self.ledger
        self._kernels = partial(tabu.price, *arrays), partial(tabu.advance, *arrays)

    def minimise(
        self, hard: Mask, soft: Mask, start: Colouring, patience: int, control: Control
    ) -> Attempt[Colouring]:
        """Search from `start` until `patience` moves in a row bring nothing new."""
        weights = self.ledger.weights
        weights[:] = soft
        weights[hard] = min(int(soft.sum()) + 1, _HEAVIEST)
        self.ledger.values[:] = start
        return run_search(self.ledger, *self._kernels, patience, control)


def _graph(model: PairModel) -> tabu.Graph:
    seat_count, person_count = model.allowed.shape
    quotas, limits, overlaps = np.split(
        np.arange(model.rule_count), (model.first_limit, model.first_overlap)
    )
    kappa = max(1, int(model.credits.sum()) // max(1, seat_count))
    return tabu.Graph(
        domains=_marked_columns(model.allowed),
        seats_by_person=_marked_columns(model.allowed.T),
        overlaps_by_seat=grouped(model.overlaps.ravel(), np.tile(overlaps, 2), seat_count),
        quotas_by_rotation=grouped(model.owner[quotas], quotas, len(model.rotations)),
        limits_by_person=grouped(model.owner[limits], limits, person_count),
        first_seat=model.seats.starts,
        rotation_of=model.rotation_of,
        credits=model.credits,
        overlaps=model.overlaps,
        owner=model.owner,
        bound=model.bound,
        is_ceiling=model.is_ceiling,
        skill=model.skill,
        holds=model.holds,
        jump=_JUMP_IN_KAPPAS * kappa,
        kappa=kappa,
    )


def _marked_columns(table: Mask) -> Rows:
    starts = np.append(0, np.cumsum(table.sum(axis=1)))
    return Rows(starts, np.ascontiguousarray(table.nonzero()[1]))


def swapped_witnesses(
    model: PairModel,
    rule: int,
    witness: Colouring,
    rules: Mask,
    known: Collection[int],
    control: Control,
) -> dict[int, Colouring]:
    """From a colouring that breaks `rule` alone among `rules`, find such colourings for others.

    Two people who swap seats within a rotation change no qualification and no credit.
    """
    active = rules[model.first_overlap :].nonzero()[0]
    first, second = model.overlaps[:, active]
    found: dict[int, Colouring] = {}
    waiting = [(rule, witness)] if rule >= model.first_overlap else []
    while waiting and not control.expired:
        for swapped in _swaps(model, *waiting.pop()):
            broken = active[swapped[first] == swapped[second]] + model.first_overlap
            if len(broken) == 1 and (other := int(broken[0])) not in known and other not in found:
                found[other] = swapped
                waiting.append((other, swapped))
    return found


def _swaps(model: PairModel, rule: int, colouring: Colouring) -> Iterator[Colouring]:
    """Move the person of a broken overlap to each other seat of either rotation."""
    for seat in model.overlaps[:, rule - model.first_overlap].tolist():
        rotation = model.rotation_of[seat]
        for other in range(*model.seats.starts[rotation : rotation + 2]):
            mine, theirs = colouring[seat], colouring[other]
            if mine != theirs and model.allowed[other, mine] and model.allowed[seat, theirs]:
                swapped = colouring.copy()
                swapped[seat], swapped[other] = theirs, mine
                yield swapped
