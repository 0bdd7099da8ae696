"""From shares of lines to a roster: give people their surest line, a few at a time."""

from collections.abc import Iterator

import numpy as np

from crewiis.solver.kernels.arrays import Array
from crewiis.solver.lines.programme import Programme
from crewiis.solver.model.problem import Seating
from crewiis.solver.settings import DIVING

_EVEN_SHARE = 1e-9


class Dive:
    """Works on a programme whose shares meet every row, and uses it up."""

    def __init__(self, programme: Programme) -> None:
        self._programme, self._master = programme, programme.master
        self._waiting = [list(pool) for pool in programme.pools]
        self._pool_of = np.repeat(np.arange(len(programme.pools)), self._master.pools["room"])
        self._seats = programme.part.problem.rotations["seats"].copy()
        self._pairs: list[tuple[int, int]] = []
        self._steps = self._dive()

    def _columns(self) -> Array:
        pools = self._master.pools
        in_use = np.arange(len(self._pool_of)) < (pools["first"] + pools["count"])[self._pool_of]
        return np.flatnonzero(in_use)

    def _rows(self, column: int) -> Array:
        return self._master.entries[column, : self._master.columns["size"][column]]

    def _give_out(self, least: float, most: int) -> int:
        """Give out the surest lines that still fit: so many, and all with at least a share."""
        master, columns = self._master, self._columns()
        shares, given = master.columns["share"], 0
        for column in columns[np.argsort(-shares[columns], kind="stable")].tolist():
            if given >= most and shares[column] < least:
                break
            pool, rows = self._pool_of[column], self._rows(column)
            line = np.unique(master.rows["rotation"][rows])
            if self._waiting[pool] and self._seats[line].all():
                person = self._waiting[pool].pop()
                self._pairs += [(rotation, person) for rotation in line.tolist()]
                self._seats[line] -= 1
                master.rows["missing"][rows] -= 1 - min(1, shares[column])
                shares[column] = max(0, shares[column] - 1)
                given += 1
        return given

    def _drop_impossible(self) -> None:
        """Take the full rotations out of the programme, with the lines that have them."""
        master, programme = self._master, self._programme
        columns, shares, pools = self._columns(), master.columns["share"], master.pools
        is_full = np.append(self._seats[master.rows["rotation"]] == 0, False)
        in_line = np.arange(master.entries.shape[1]) < master.columns["size"][columns, None]
        rows, owners = np.where(in_line, master.entries[columns], -1), self._pool_of[columns]
        pools["size"] = list(map(len, self._waiting))
        is_kept = ~is_full[rows].any(axis=1) & (pools["size"][owners] > 0)
        # The lines that are left share out their pool's people as before, or else evenly.
        weights = (shares[columns] + _EVEN_SHARE) * is_kept
        totals = np.bincount(owners, weights, len(pools))[owners]
        new = pools["size"][owners] * weights / np.where(totals > 0, totals, 1)
        freed = np.broadcast_to((shares[columns] - new)[:, None], rows.shape)
        master.rows["missing"] += np.bincount(rows[in_line], freed[in_line], len(master.rows))
        shares[columns], kept, owners = new, columns[is_kept], owners[is_kept]
        pools["count"] = np.bincount(owners, minlength=len(pools))
        places = pools["first"][owners] + np.arange(len(kept)) - np.searchsorted(owners, owners)
        master.columns[places], master.entries[places] = master.columns[kept], master.entries[kept]
        programme.close(self._seats == 0)

    def advance(self, work: int) -> Seating | None:
        """Go on for about `work`. At the end, return lines that fit: everyone's, with luck."""
        end = self._programme.work + work
        for _ in self._steps:
            if self._programme.work >= end:
                return None
        return np.array(self._pairs, np.int64).reshape(-1, 2)

    def _dive(self) -> Iterator[None]:
        programme = self._programme
        while left := sum(map(len, self._waiting)):
            if not self._give_out(DIVING.sure, max(1, int(DIVING.batch * left))):
                break
            self._drop_impossible()
            for _ in range(DIVING.passes):
                if programme.missing.sum() < DIVING.near:
                    break
                programme.improve()
                yield
            if programme.missing.sum() > DIVING.hopeless:
                break
        self._give_out(0, 0)
