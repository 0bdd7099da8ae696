"""Reads a list-colouring graph from its JSON file."""

from collections.abc import Iterator
from typing import Any

from crewiis.files.disk import PathLike, read_json
from crewiis.month.value_types import shown
from crewiis.runtime.errors import InputError, InputProblem
from crewiis.somedifferent.graph import Graph

FORMAT = "crewiis-graph"
VERSION = 1


def load_graph(path: PathLike) -> Graph:
    """Read a graph file. Raises `InputError` with all that is wrong in it."""
    return graph_from_dict(read_json(path), str(path))


def is_graph(document: Any) -> bool:
    """Tell a graph's parsed JSON from a month's."""
    if not isinstance(document, dict):
        return False
    return document["format"] == FORMAT if "format" in document else "domains" in document


def graph_from_dict(document: Any, source: str = "") -> Graph:
    """Validate parsed JSON and build the graph, as `load_graph` does."""
    if problems := list(_header_problems(document)):
        raise InputError(problems, source)
    domains, edges = document["domains"], document["edges"]
    problems += _domain_problems(domains)
    problems += (
        InputProblem(f"edges[{index}]", f'expected two names such as ["v", "w"], got {shown(edge)}')
        for index, edge in enumerate(edges)
        if not _is_pair(edge)
    )
    try:
        graph = Graph(
            {name: tuple(domain) if _is_domain(domain) else () for name, domain in domains.items()},
            [(str(edge[0]), str(edge[1])) for edge in edges if _is_pair(edge)],
        )
    except InputError as error:
        # Edges are numbered as in the file only if none was left out.
        sound = all(map(_is_pair, edges))
        raise InputError([*problems, *(error.problems if sound else ())], source) from None
    if problems:
        raise InputError(problems, source)
    return graph


def _header_problems(document: Any) -> Iterator[InputProblem]:
    if not isinstance(document, dict):
        yield InputProblem("", f"a graph is a JSON object, not {shown(document)}")
        return
    if document.get("format", FORMAT) != FORMAT:
        yield InputProblem("format", f'expected "{FORMAT}", got {shown(document["format"])}')
        return
    version = document.get("version", VERSION)
    if version != VERSION or isinstance(version, bool):
        yield InputProblem("version", f"this crewiis reads version {VERSION}, not {shown(version)}")
    for key, kind, example in ("domains", dict, '{"v": [1, 3]}'), ("edges", list, '[["v", "w"]]'):
        if key not in document:
            yield InputProblem(key, f"is missing; it looks like {example}")
        elif not isinstance(document[key], kind):
            yield InputProblem(key, f"expected the like of {example}, got {shown(document[key])}")


def _domain_problems(domains: dict[str, Any]) -> Iterator[InputProblem]:
    for name, domain in domains.items():
        if not _is_domain(domain):
            fault = f"expected a list of whole numbers or texts, got {shown(domain)}"
            yield InputProblem(f"domains[{shown(name)}]", fault)


def _is_domain(value: Any) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {int, str}


def _is_pair(value: Any) -> bool:
    return _is_domain(value) and len(value) == 2
