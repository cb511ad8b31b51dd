"""Readings of the clock that add and subtract without a float's error."""

import math
from types import NotImplementedType


class Seconds(float):
    """A float whose sums and differences are whole milliseconds, if only rounding keeps them from it.

    With plain floats, `now - start >= 0.3` after exactly 300 ms is true for some starts and false for others.
    No finite model describes that.
    """

    __slots__ = ()

    def __add__(self, other: float) -> float:
        return self._corrected(float.__add__(self, other))

    __radd__ = __add__

    def __sub__(self, other: float) -> float:
        return self._corrected(float.__sub__(self, other))

    def __rsub__(self, other: float) -> float:
        return self._corrected(float.__rsub__(self, other))

    def _corrected(self, result: float | NotImplementedType) -> float:
        if result is NotImplemented or not abs(result) < 1e15:
            return result
        nearest = round(result * 1000) / 1000
        is_rounding = nearest == result or abs(nearest - result) <= 2 * max(math.ulp(self), math.ulp(result))
        return Seconds(nearest if is_rounding else result)
