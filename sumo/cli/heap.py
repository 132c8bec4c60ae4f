# distutils: language = c++
# mypy: disable-error-code="attr-defined, has-type, valid-type"
"""Asks Linux to back the C heap with huge pages, which saves a twentieth to a tenth of a long run.

The kernels' tables take many megabytes and are read at random, so with small pages much time goes
to address translation and page faults. This module allocates four large blocks, marks their
addresses for huge pages, and frees them. The C library is told to keep those addresses, so later
allocations reuse them. On another system, or if a request is refused, nothing changes.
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
