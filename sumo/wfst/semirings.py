"""The four semirings. Kernels know each by its code, and do the same arithmetic in `fst.pxd`."""

from collections.abc import Iterable
from functools import reduce
from math import inf, isnan, log
from typing import NamedTuple

from sumo.errors import ScriptError
from sumo.wfst import fst


class Semiring(NamedTuple):
    """How weights combine: `times` along a path, `plus` between paths."""

    name: str
    code: int
    zero: float
    one: float

    def plus(self, left: float, right: float) -> float:
        return fst.add_weights(self.code, left, right)

    def times(self, left: float, right: float) -> float:
        return left * right if self.one else left + right

    def sum(self, weights: Iterable[float]) -> float:
        return reduce(self.plus, weights, self.zero)

    @property
    def is_idempotent(self) -> bool:
        """Whether a second path of the same weight changes nothing."""
        return self.plus(self.one, self.one) == self.one

    def rank(self, weight: float) -> float:
        """A key that sorts the best weight first: the lowest cost, or the highest real."""
        return -weight if self.one else weight

    def cost(self, weight: float) -> float:
        """The tropical weight that ranks paths in the same order."""
        if not self.one:
            return weight
        if weight < 0:
            raise ScriptError(
                "paths cannot be ranked when real weights are negative",
                "Use weights of zero or more, or list all the paths.",
            )
        return -log(weight) + 0.0 if weight else inf

    def checked(self, weight: float) -> float:
        """A number from a script or a file as a weight of this semiring."""
        if isnan(weight) or (abs(weight) == inf and weight != self.zero):
            raise ScriptError(f"{weight} is not a weight in the {self.name} semiring")
        return float(bool(weight) if self is BOOLEAN else weight)


TROPICAL = Semiring("tropical", 0, inf, 0.0)
LOG = Semiring("log", 1, inf, 0.0)
REAL = Semiring("real", 2, 0.0, 1.0)
BOOLEAN = Semiring("boolean", 3, 0.0, 1.0)
SEMIRINGS = (TROPICAL, LOG, REAL, BOOLEAN)


def semiring(name: str) -> Semiring:
    for known in SEMIRINGS:
        if known.name == name:
            return known
    names = ", ".join(known.name for known in SEMIRINGS)
    raise ScriptError(f"there is no semiring named {name!r}", f"Choose one of: {names}.")
