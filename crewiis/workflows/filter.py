"""Who can never fly a rotation, and who must: SomeDifferent filtering of a month or a graph."""

from crewiis.month.month import Month
from crewiis.month.validation import require_valid
from crewiis.runtime.control import Control
from crewiis.somedifferent.graph import Graph
from crewiis.somedifferent.results import GraphFilter as GraphFilter
from crewiis.somedifferent.results import MonthFilter as MonthFilter


def filter_month(
    month: Month, control: Control | None = None, *, qualifications: bool = False
) -> MonthFilter:
    """Find who is on a rotation in no roster, and who in every roster.

    Only overlaps and the `cover`, `assigned` and `activity` rules in force are heeded, with the
    month's open time. `qualifications` adds the `qual` rules.
    """
    require_valid(month)
    from crewiis.somedifferent.filter import filtered_month

    return filtered_month(month.ahead, control or Control(), qualifications)


def filter_graph(graph: Graph, control: Control | None = None) -> GraphFilter:
    """Remove every colour that no colouring gives its vertex."""
    from crewiis.somedifferent.filter import filtered_graph

    return filtered_graph(graph, control or Control())
