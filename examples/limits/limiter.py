"""Rate limiters of the `limits` package, for the Python kit.

Usage: ticklearn.learn(MovingWindow, unit="s")
"""

from limits import parse_many, storage, strategies


class FixedWindow:
    strategy, limits = "fixed-window", parse_many("5000/hour")

    def __init__(self) -> None:
        self._limiter = strategies.STRATEGIES[self.strategy](storage.MemoryStorage())

    def hit(self) -> str:
        """Counts against each limit in turn, until one denies the hit."""
        return "allow" if all(map(self._limiter.hit, self.limits)) else "deny"


class MovingWindow(FixedWindow):
    strategy, limits = "moving-window", parse_many("100/minute")


class TwoLimits(FixedWindow):
    limits = parse_many("10/second; 5000/hour")
