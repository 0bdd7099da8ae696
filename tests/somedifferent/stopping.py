from crewiis import Control


class StopsAfter(Control):
    """Runs out of time at a chosen checkpoint, so that every place to stop can be tried."""

    def __init__(self, checkpoints):
        super().__init__(None)
        self.left = checkpoints

    def checkpoint(self):
        self.left -= 1
        if self.left < 0:
            self.stop()
        super().checkpoint()
