from itertools import combinations, count, product
from random import Random

import pytest

from crewiis import Control, Status
from crewiis.somedifferent import consistency
from crewiis.somedifferent.component import Component
from crewiis.somedifferent.graph import Graph
from crewiis.workflows.filter import filter_graph
from tests.stopping import StopsAfter

# No clique is tight, yet b or c always takes 3, so x never does.
SQUARE = Graph(
    {"a": [1, 2], "b": [1, 3], "c": [2, 3], "x": [3, 4]},
    [("a", "b"), ("a", "c"), ("b", "x"), ("c", "x")],
)


def random_graph(random):
    names = [f"v{number}" for number in range(random.randint(1, 8))]
    colours, density = range(random.randint(3, 5)), random.uniform(0.2, 0.8)
    domains = {name: random.sample(colours, random.choice([1, 2, 2, 2, 2, 3, 3])) for name in names}
    return Graph(domains, [pair for pair in combinations(names, 2) if random.random() < density])


def brute_force(graph):
    used = {name: set() for name in graph.domains}
    for colours in product(*graph.domains.values()):
        colouring = dict(zip(graph.domains, colours, strict=True))
        if all(colouring[first] != colouring[second] for first, second in graph.edges):
            for name, colour in colouring.items():
                used[name].add(colour)
    return used if all(used.values()) else None


def as_sets(domains):
    return {name: set(domain) for name, domain in domains.items()}


@pytest.mark.usefixtures("stages")
def test_the_filter_equals_brute_force():
    for seed in range(300):
        graph = random_graph(Random(seed))
        result, used = filter_graph(graph, Control(seed=seed)), brute_force(graph)
        assert result.status is (Status.FEASIBLE if used else Status.INFEASIBLE), seed
        assert as_sets(result.domains) == (used or {}), seed
        assert bool(result.explanation) == (used is None)
        for name, colours in (used or {}).items():
            assert set(result.removed.get(name, ())) == set(graph.domains[name]) - colours


def test_a_stop_at_any_point_removes_nothing_usable_and_claims_nothing_unproved():
    for graph in SQUARE, *(random_graph(Random(seed)) for seed in range(20)):
        used = brute_force(graph)
        for checkpoints in count():
            control = StopsAfter(checkpoints)
            result = filter_graph(graph, control)
            assert result.status is not (Status.INFEASIBLE if used else Status.FEASIBLE)
            for name, kept in as_sets(result.domains).items() if used else ():
                assert kept - set(result.undecided.get(name, ())) <= used[name] <= kept
            if not control.cancelled:
                break


def test_each_removal_has_its_reason():
    domains = {"a": [1], "b": [1, 2, 3], "c": [2, 3], "d": [2, 3, 4]}
    result = filter_graph(Graph(domains, [("a", "b"), ("b", "c"), ("b", "d"), ("c", "d")]))
    hall = "b and c must differ and have only the colours 2 and 3, so a neighbour takes this one."
    assert result.removed == {
        "b": {1: "Its neighbour a must take this colour."},
        "d": {2: hall, 3: hall},
    }
    square = Graph({**SQUARE.domains, "x": [3, 4, 5]}, SQUARE.edges)
    assert filter_graph(square).removed["x"][3].startswith("If it took this colour, ")


@pytest.mark.parametrize(
    ("size", "explanation"),
    [
        (3, "0, 1 and 2 must differ and have only 2 colours left between them."),
        (5, "An exhaustive search found no colouring of 0, 1, 2, 3 and 4."),
    ],
)
def test_an_odd_cycle_has_no_two_colouring(size, explanation):
    names = list(map(str, range(size)))
    edges = [(names[index - 1], name) for index, name in enumerate(names)]
    assert filter_graph(Graph(dict.fromkeys(names, "rg"), edges)).explanation == explanation


def test_empty_graphs_and_empty_domains():
    assert filter_graph(Graph({})).status is Status.FEASIBLE
    assert filter_graph(Graph({"a": []})).explanation == "a has no colour left."


def test_a_partial_model_proves_removals_but_supports_nothing(monkeypatch):
    tail = {f"t{number}": [4, 5, 6, 7] for number in range(30)}
    chain = ["x", *tail]
    edges = [*SQUARE.edges, *zip(chain, tail, strict=False)]
    graph = Graph({**SQUARE.domains, "x": [3, 4, 5], **tail}, edges)
    monkeypatch.setattr(consistency, "ROUNDS", (consistency.Round(1, 60, 1),))
    monkeypatch.setattr("crewiis.somedifferent.filter.ROUNDS", consistency.ROUNDS)
    monkeypatch.setattr(consistency.Consistency, "_refute_each", lambda *_: False)
    result = filter_graph(graph)
    assert result.status is Status.FEASIBLE
    assert result.removed == {"x": {3: "An exhaustive search found no colouring that uses it."}}
    monkeypatch.setattr(Component, "find_colouring", lambda *_: None)
    assert filter_graph(graph).status is Status.UNDECIDED
