"""Keeps Python's recursion limit clear of Sumo's own, so that scripts meet only the latter."""

import sys

from sumo.limits import limit

DEPTH_PER_BRACKET = 5
"""How many levels of syntax tree the `nesting` limit allows for each bracket."""

_FRAMES_PER_NODE = 6
_FRAMES_PER_CALL = 24


def make_room(calls: int = 0) -> None:
    """For the deepest tree, under this many calls. More would let Python overflow the C stack."""
    nesting = limit("nesting") * DEPTH_PER_BRACKET * _FRAMES_PER_NODE
    needed = 1000 + nesting + calls * _FRAMES_PER_CALL
    if sys.getrecursionlimit() < needed:
        sys.setrecursionlimit(min(needed, 2**31 - 1))
