"""The conflict graph on paper, from the layout that the window uses."""

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Patch, PathPatch
from matplotlib.path import Path

from crewiis.charts.layout import Box, lay_out
from crewiis.charts.nodes import Node, NodeKind
from crewiis.charts.palette import LIGHT
from crewiis.report.lettering import LEGEND_HEIGHT, PLAIN, add_legend, elided

_MARGIN = 6
_PADDING = 7
_TITLE_PIXELS = 12
_DETAIL_PIXELS = 11
_MOST_INCHES_A_PIXEL = 1 / 112
_MOST_HEIGHT = 6.0
_CURVE = (Path.MOVETO, Path.CURVE4, Path.CURVE4, Path.CURVE4)


def graph_figure(graph: nx.Graph, width: float) -> Figure:
    """Draw a graph from `conflict_graph`, `width` inches wide."""
    layout = lay_out(graph)
    across, down = layout.width + 2 * _MARGIN, layout.height + 2 * _MARGIN
    scale = min(_MOST_INCHES_A_PIXEL, width / across, _MOST_HEIGHT / down)
    height = down * scale + LEGEND_HEIGHT
    figure = Figure(figsize=(width, height))
    share = across * scale / width
    ax = figure.add_axes(((1 - share) / 2, 0, share, down * scale / height))
    ax.set(xlim=(-_MARGIN, across - _MARGIN), ylim=(down - _MARGIN, -_MARGIN))
    ax.set_axis_off()
    if curves := [Path(layout.curve(*edge), _CURVE) for edge in graph.edges]:
        colour = LIGHT.tint(LIGHT.muted, 0.6)
        ax.add_artist(PathPatch(Path.make_compound_path(*curves), fill=False, ec=colour, lw=0.6))
    for node, box in layout.boxes.items():
        _draw_node(ax, node, box, scale * 72)
    kinds = [kind for kind in NodeKind if any(node.kind is kind for node in graph)]
    legend = [Patch(label=str(k), fc=_fill(k), ec=k.colour(LIGHT), lw=0.7) for k in kinds]
    add_legend(figure, [*legend, Patch(label="Has a rule", fill=False, ec=LIGHT.ink, lw=1.7)])
    return figure


def _fill(kind: NodeKind) -> str:
    return LIGHT.tint(kind.colour(LIGHT), 0.1)


def _draw_node(ax: Axes, node: Node, box: Box, points: float) -> None:
    """Draw a box, with a second behind it for a group. `points` is the size of a layout pixel."""
    for shift in (3, 0) if node.is_group else (0,):
        outline = FancyBboxPatch(
            (box.x + shift, box.y + shift),
            box.width,
            box.height,
            "round,pad=0,rounding_size=5",
            facecolor=_fill(node.kind),
            edgecolor=node.kind.colour(LIGHT),
            linewidth=1.5 if node.rules and not shift else 0.6,
        )
        ax.add_artist(outline)
    room = (box.width - 2 * _PADDING) * points
    for text, pixels, baseline, colour in (
        (node.title, _TITLE_PIXELS, 0.43 if node.detail else 0.62, LIGHT.ink),
        (node.detail, _DETAIL_PIXELS, 0.81, LIGHT.muted),
    ):
        size = pixels * points * 0.92  # DejaVu runs wider than a screen's font.
        place = box.x + _PADDING, box.y + box.height * baseline
        ax.text(*place, elided(text, room, size), size=size, color=colour, **PLAIN)
