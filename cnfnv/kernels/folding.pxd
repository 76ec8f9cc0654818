cimport cython

from cnfnv.kernels.resumable cimport Resumable

cdef int _GONE, _UNTOUCHED


@cython.final
cdef class Folding(Resumable):
    cdef int items, width
    cdef int[::1] starts, members, taker_starts, takers, ranks, state
    cdef int[::1] centre, partner, other_item, _new_starts, _new_members
    cdef readonly int folds, new_items, entries
    cdef readonly object new_starts, new_members

    @cython.locals(served=cython.bint)
    cpdef void unfold(self, unsigned char[::1] chosen) noexcept
    @cython.locals(growth=cython.longlong)
    cdef void _try(self, int centre, int pair, int other) noexcept
    cdef bint _has_stand_in(self, int item, int centre) noexcept
    @cython.locals(
        own=cython.int, more=cython.int, more_end=cython.int, centre=cython.int, partner=cython.int
    )
    cdef void _write(self, int item) noexcept
