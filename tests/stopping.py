"""A stop that comes at a chosen point rather than at a time."""

from crewiis import Control


class StopsAfter(Control):
    def __init__(self, checkpoints):
        super().__init__(None)
        self._checkpoints = checkpoints

    def checkpoint(self):
        self._checkpoints -= 1
        if self._checkpoints < 0:
            self.stop()
        super().checkpoint()
