"""Asks Linux for a heap of huge pages.

The kernels' tables are many megabytes that are read at random, so with small pages much of a run
goes to translating addresses and to page faults. Elsewhere, or on any refusal, nothing changes.
"""

import sys
from contextlib import suppress

RESERVED = 96 << 20
HUGE_PAGE = 2 << 20
# From glibc's malloc.h and Linux's mman.h.
TRIM_THRESHOLD, MMAP_THRESHOLD, MADV_HUGEPAGE = -1, -3, 14


def use_huge_pages() -> None:
    """Only addresses are reserved: memory is still taken as it is used."""
    if sys.platform != "linux":
        return
    with suppress(ImportError, OSError, AttributeError):
        from ctypes import CDLL, c_size_t, c_void_p

        libc = CDLL(None)
        libc.malloc.restype = c_void_p
        piece = RESERVED // 4
        if not (
            libc.mallopt(MMAP_THRESHOLD, piece + HUGE_PAGE)
            and libc.mallopt(TRIM_THRESHOLD, 2 * RESERVED)
        ):
            return
        blocks = [block for _ in range(4) if (block := libc.malloc(c_size_t(piece)))]
        for block in blocks:
            libc.madvise(c_void_p(block & -4096), c_size_t(piece + 4096), MADV_HUGEPAGE)
        for block in blocks:
            libc.free(c_void_p(block))
