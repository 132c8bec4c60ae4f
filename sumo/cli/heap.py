# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Asks Linux for a heap of huge pages.

The kernels' tables are many megabytes that are read at random, so with small pages much of a run
goes to translating addresses and to page faults. Elsewhere, or on any refusal, nothing changes.
"""

import cython
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.sumo.cli.heap import advise_huge, keep_heap

PIECE = cython.declare(cython.size_t, 24 << 20)
PAGE = cython.declare(cython.size_t, 4096)
HUGE_PAGE = cython.declare(cython.size_t, 2 << 20)


def use_huge_pages() -> None:
    """Only addresses are reserved: memory is still taken as it is used."""
    blocks = cython.declare(cython.p_void[4])
    if not keep_heap(PIECE + HUGE_PAGE, 8 * PIECE):
        return
    i: cython.int
    for i in range(4):
        blocks[i] = malloc(PIECE)
        if blocks[i]:
            advise_huge(cython.cast(cython.size_t, blocks[i]) & -PAGE, PIECE + PAGE)
    for i in range(4):
        free(blocks[i])
