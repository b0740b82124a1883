import math

from sepopt.clock import Clock, Stopped

COSTS = {
    "zeros": (0, 0, 1, 2, 3, 5, 9),
    "tied": (1,),
    "spread": tuple(range(1, 60)),
    "huge": (0, 1, 10**30, 10**30 + 1, 10**30 + 2, 2 * 10**30 + 1),
}


class CountingClock(Clock):
    """Stops after a number of checks, so that a test can stop a search anywhere without timing it."""

    def __init__(self, most=math.inf):
        super().__init__()
        self.most, self.checks = most, 0

    def check(self):
        self.checks += 1
        if self.checks > self.most:
            raise Stopped
