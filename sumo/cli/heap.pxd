cdef extern from *:
    """
    #include <stdlib.h>
    #if defined(__GLIBC__) && defined(__linux__)
    #include <malloc.h>
    #include <sys/mman.h>
    static int sumo_keep_heap(int largest, int kept) {
        return mallopt(M_MMAP_THRESHOLD, largest) && mallopt(M_TRIM_THRESHOLD, kept);
    }
    static void sumo_advise_huge(size_t start, size_t size) {
        madvise((void*)start, size, MADV_HUGEPAGE);
    }
    #else
    static int sumo_keep_heap(int, int) { return 0; }
    static void sumo_advise_huge(size_t, size_t) {}
    #endif
    """
    # Asks that blocks up to `largest` come from the heap, and that `kept` free bytes stay in it.
    bint keep_heap "sumo_keep_heap"(int largest, int kept) noexcept
    void advise_huge "sumo_advise_huge"(size_t start, size_t size) noexcept
