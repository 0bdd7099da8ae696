"""SomeDifferent filtering of a graph or a month (chapter 6 of Paroz's thesis)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.records import Roster
from crewiis.month.rules.staffing import QualificationRule
from crewiis.month.seats import shapes_domains
from crewiis.runtime.control import Control, Stopped
from crewiis.runtime.status import Status
from crewiis.somedifferent import reasons as month_reasons
from crewiis.somedifferent.adjacency import Edges
from crewiis.somedifferent.bitsets import bitset, members
from crewiis.somedifferent.causes import NoColouring, Shortage
from crewiis.somedifferent.consistency import ROUNDS, Consistency
from crewiis.somedifferent.graph import Colour, Graph
from crewiis.somedifferent.pools import BarredAssignment, Pool, split_month
from crewiis.somedifferent.reasons import GraphWords
from crewiis.somedifferent.reduction import Lists
from crewiis.somedifferent.results import GraphFilter, MonthFilter


def filtered_graph(graph: Graph, control: Control) -> GraphFilter:
    """Remove every colour that no colouring gives its vertex."""
    colours = list(dict.fromkeys(colour for domain in graph.domains.values() for colour in domain))
    words = GraphWords(list(graph.domains), colours)
    consistency = None
    try:
        control.report("Looking for a colouring")
        consistency = Consistency(_graph_lists(graph, words, control), control)
        consistency.colour()
        for round_ in ROUNDS if consistency.colouring is not None else ():
            control.report("Trying the colours that are left")
            consistency.settle(round_)
    except (Shortage, NoColouring) as failure:
        return GraphFilter(Status.INFEASIBLE, explanation=words.failure_text(failure))
    except Stopped:
        pass
    if consistency is None:
        domains = {name: tuple(dict.fromkeys(domain)) for name, domain in graph.domains.items()}
        undecided = {name: domain for name, domain in domains.items() if domain}
        return GraphFilter(Status.UNDECIDED, domains, undecided=undecided)
    return _graph_result(graph, words, consistency)


def _graph_lists(graph: Graph, words: GraphWords, control: Control) -> Lists:
    colour_of = {colour: number for number, colour in enumerate(words.colours)}
    vertex_of = {name: number for number, name in enumerate(words.vertices)}
    domains = []
    for domain in graph.domains.values():
        control.checkpoint()
        domains.append(bitset(colour_of[colour] for colour in domain))
    edges = ((vertex_of[first], vertex_of[second]) for first, second in graph.edges)
    one_each = [1] * len(domains)
    return Lists(Edges(domains, edges, control), domains, one_each, one_each)


def _graph_result(graph: Graph, words: GraphWords, consistency: Consistency) -> GraphFilter:
    lists, found = consistency.lists, consistency.colouring
    removed: dict[str, dict[Colour, str]] = {}
    for vertex, changes in sorted(lists.changes.items()):
        for colours, cause in changes:
            if gone := colours & ~lists.fixed[vertex]:
                reasons = removed.setdefault(words.vertices[vertex], {})
                reason = words.reason(cause, lists.fixed[vertex])
                reasons |= {words.colours[colour]: reason for colour in members(gone)}
    domains = {
        name: tuple(
            colour for colour in dict.fromkeys(domain) if colour not in removed.get(name, ())
        )
        for name, domain in graph.domains.items()
    }
    if found is None:
        undecided = {name: domain for name, domain in domains.items() if domain}
        return GraphFilter(Status.UNDECIDED, domains, removed, undecided)
    undecided = {
        words.vertices[vertex]: tuple(words.colours[colour] for colour in members(colours))
        for vertex, colours in sorted(consistency.undecided().items())
    }
    colouring = {name: words.colours[only] for name, (only,) in zip(domains, found, strict=True)}
    listed = all(colour in domains[name] for name, colour in colouring.items())
    if not listed or any(colouring[first] == colouring[second] for first, second in graph.edges):
        raise RuntimeError("the filter's colouring does not check")
    status = Status.UNDECIDED if undecided else Status.FEASIBLE
    return GraphFilter(status, domains, removed, undecided, colouring)


def filtered_month(month: Month, control: Control, qualifications: bool = False) -> MonthFilter:
    """Find who is on a rotation in no roster, and who in every roster."""
    pools: dict[Pool, Consistency] = {}
    roster = None
    with suppress(Stopped):
        control.report("Applying leave and pre-assignments")
        for pool in split_month(month, qualifications, control):
            pools[pool] = Consistency(pool.lists, control)
        if explanation := _colour_pools(pools, control):
            return MonthFilter(Status.INFEASIBLE, explanation=explanation)
        roster = _checked_roster(month, pools, qualifications)
        for round_ in ROUNDS if roster is not None else ():
            for done, consistency in enumerate(pools.values()):
                control.report("Trying the doubtful pairs", done / len(pools))
                consistency.settle(round_)
    return _month_result(month, pools, roster, control)


def _colour_pools(pools: Mapping[Pool, Consistency], control: Control) -> str:
    """Fill the seats of every pool, or say why that can't be done. The quick proofs come first."""
    try:
        for pool in pools:
            pool.apply_rules()
            pool.lists.reduce(control)
        for done, pool in enumerate(pools):
            control.report("Filling the seats", done / len(pools))
            pools[pool].colour()
    except (Shortage, NoColouring, BarredAssignment) as failure:
        return month_reasons.failure_text(pool, failure)
    return ""


def _checked_roster(
    month: Month, pools: Mapping[Pool, Consistency], qualifications: bool
) -> Roster | None:
    roster = {trip: team for trip, team in month.begun.items() if team}
    for pool, consistency in pools.items():
        if consistency.colouring is None:
            return None
        for rotation, colours in zip(pool.rotations, consistency.colouring, strict=True):
            team = pool.names(bitset(colours))
            assigned = [person_id for person_id in rotation.assigned if person_id in team]
            roster[rotation.id] = tuple(dict.fromkeys((*assigned, *team)))
    heeded = (
        r.id
        for r in month.rules.values()
        if shapes_domains(r) or (qualifications and isinstance(r, QualificationRule))
    )
    if faults := check_roster(month, roster, heeded):
        raise RuntimeError(f"the filter's roster does not check: {faults[0]}")
    return roster


def _month_result(
    month: Month, pools: Mapping[Pool, Consistency], roster: Roster | None, control: Control
) -> MonthFilter:
    places = {r.id: (pool, vertex) for pool in pools for vertex, r in enumerate(pool.rotations)}
    doubts = {pool: pools[pool].undecided() for pool in pools} if roster is not None else {}

    def doubtful(pool: Pool, vertex: int) -> int:
        if roster is None:
            return pool.lists.domains[vertex]
        return doubts[pool].get(vertex, 0)

    def listing(people: Callable[[Pool, int], int]) -> dict[str, tuple[str, ...]]:
        placed = ((r.id, *places[r.id]) for r in month.rotations if r.id in places)
        return _without_blanks((id_, pool.names(people(pool, v))) for id_, pool, v in placed)

    proved = MonthFilter(
        Status.UNDECIDED,
        removed=listing(Pool.removed),
        forced=listing(Pool.forced),
        deduced=listing(Pool.deduced),
        roster=roster,
        _reason=partial(_reason, places),
    )
    control.announce("Listing the doubtful pairs", proved)
    unreached = ((r.id, month.eligible(r)) for r in month.rotations if r.id not in places)
    undecided = listing(doubtful) | _without_blanks(unreached)
    return replace(
        proved,
        status=Status.UNDECIDED if roster is None or undecided else Status.FEASIBLE,
        undecided=undecided,
        all_forced_found=roster is not None and all(c.all_fixed_found for c in pools.values()),
    )


def _without_blanks(pairs: Iterable[tuple[str, Sequence[str]]]) -> dict[str, tuple[str, ...]]:
    return {rotation_id: tuple(people) for rotation_id, people in pairs if people}


def _reason(places: Mapping[str, tuple[Pool, int]], rotation_id: str, person_id: str) -> str:
    pool, vertex = places[rotation_id]
    colour = pool.colour_of[person_id]
    if not (pool.removed(vertex) | pool.forced(vertex)) >> colour & 1:
        raise KeyError((rotation_id, person_id))
    return month_reasons.reason(pool, vertex, colour)
