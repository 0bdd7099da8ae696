"""The filter's findings on a graph, in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from crewiis.month.words import counted, listed
from crewiis.somedifferent.bitsets import members
from crewiis.somedifferent.causes import Cause, Full, HallSet, NoColouring, Refuted, Shortage, Taken
from crewiis.somedifferent.graph import Colour


@dataclass(frozen=True)
class GraphWords:
    """The names of a graph's vertices and colours, by number."""

    vertices: Sequence[str]
    colours: Sequence[Colour]

    def reason(self, cause: Cause, fixed: int) -> str:
        """Say why colours are removed from a vertex, on which `fixed` may be the one left."""
        match cause:
            case Taken(vertex):
                return f"Its neighbour {self.vertices[vertex]} must take this colour."
            case Full():
                return f"It must take the colour {self._colours(fixed)}."
            case HallSet(vertices, colours):
                sharing = f"{self._vertices(vertices)} must differ and have only the colours"
                return f"{sharing} {self._colours(colours)}, so a neighbour takes this one."
            case Refuted(shortage):
                return f"If it took this colour, {self._shortage(shortage, 'would have')}."
            case _:
                return "An exhaustive search found no colouring that uses it."

    def failure_text(self, failure: Shortage | NoColouring) -> str:
        """Say why there is no colouring."""
        if isinstance(failure, NoColouring):
            return f"An exhaustive search found no colouring of {self._vertices(failure.vertices)}."
        verb = "has" if len(failure.hall_set.vertices) == 1 else "have"
        return f"{self._shortage(failure.hall_set, verb)}."

    def _shortage(self, hall_set: HallSet, verb: str) -> str:
        subject = self._vertices(hall_set.vertices)
        if len(hall_set.vertices) == 1:
            return f"{subject} {verb} no colour left"
        left = f"{counted(hall_set.colours.bit_count(), 'colour')} left between them"
        return f"{subject} must differ and {verb} only {left}"

    def _vertices(self, vertices: Sequence[int]) -> str:
        return listed(self.vertices[vertex] for vertex in vertices)

    def _colours(self, colours: int) -> str:
        return listed(str(self.colours[colour]) for colour in members(colours))
