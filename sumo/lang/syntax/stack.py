"""Makes deep recursion in a script end in Sumo's own error, and never in a crash.

It raises Python's recursion limit so that Sumo's limits are met first, and it watches the C stack,
on which the compiled interpreter recurses.
"""

import sys
from _thread import _local, allocate_lock, get_ident
from contextlib import suppress
from functools import cache

from sumo.errors import LimitError
from sumo.limits import limit

DEPTH_PER_BRACKET = 5
"""How many levels of syntax tree the `nesting` limit allows for each bracket."""

_FRAMES_PER_NODE = 6
_FRAMES_PER_CALL = 24
_LEAST_STACK = 2 << 20
_MARGIN = 512 << 10


class _Stack(_local):
    top = 0


_STACK = _Stack()
# The recursion limit that each thread needs, and under `_OWN_LIMIT` the one to go back to.
_LOANS: dict[int, int] = {}
_OWN_LIMIT = -1
_LENDING = allocate_lock()


def check_depth(position: int) -> None:
    """Refuse a call whose frame, at this address, is near the end of the thread's stack."""
    if position > _STACK.top:
        _STACK.top = position
    elif _STACK.top - position > _MARGIN and _STACK.top - position > _stack_size() - _MARGIN:
        hint = "Use a loop, or give the process a larger stack (ulimit -s)."
        raise LimitError("the calls are too deep for the system's stack", hint)


@cache
def _stack_size() -> int:
    size = _LEAST_STACK
    with suppress(ImportError):
        from resource import RLIM_INFINITY, RLIMIT_STACK, getrlimit

        soft = getrlimit(RLIMIT_STACK)[0]
        size = size if soft == RLIM_INFINITY else soft
    return size


def make_room() -> None:
    """Raise Python's recursion limit enough for the deepest syntax tree."""
    if sys.getrecursionlimit() < (needed := _frames(0)):
        sys.setrecursionlimit(needed)


def lend_room(calls: int) -> None:
    """Raise the limit enough for this many nested calls, until this thread calls `return_room`."""
    with _LENDING:
        _LOANS.setdefault(_OWN_LIMIT, max(sys.getrecursionlimit(), _frames(0)))
        _LOANS[get_ident()] = _frames(calls)
        sys.setrecursionlimit(max(_LOANS.values()))


def return_room() -> None:
    """Under a limit that stayed high, deeply nested JSON would overflow the C stack."""
    with _LENDING:
        if _LOANS.pop(get_ident(), None):
            sys.setrecursionlimit(max(_LOANS.values()))
            if len(_LOANS) == 1:
                _LOANS.clear()


def _frames(calls: int) -> int:
    nesting = limit("nesting") * DEPTH_PER_BRACKET * _FRAMES_PER_NODE
    return min(1000 + nesting + calls * _FRAMES_PER_CALL, 2**31 - 1)
