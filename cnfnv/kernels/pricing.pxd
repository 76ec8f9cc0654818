cimport cython

from cnfnv.kernels cimport intrinsics as words
from cnfnv.kernels.resumable cimport Resumable

cdef int _STEPS


cdef class Pricer(Resumable):
    cdef int kinds, dimensions, spare_colours, depth, most_listed
    cdef long long profit, least, effort
    cdef int[::1] starts, members, colours, most, chosen, taken, blocked, coloured
    cdef long long[::1] sizes, profits, room
    cdef readonly long long upper
    cdef readonly bint complete
    cdef readonly list found

    cdef void _advance(self) except *
    cdef inline bint _matters(self, int kind) noexcept
    cdef inline bint _fits(self, int kind) noexcept
    cdef inline bint _colour_fits(self, int kind) noexcept
    cdef inline void _add(self, int kind) noexcept
    cdef inline int _drop(self) noexcept
    cdef inline void _clear(self) noexcept
    cdef inline void _count(self, int kind, int change) noexcept
    cdef inline void _report(self) except *


cdef class KnapsackPricer(Pricer):
    cdef int width, next_kind
    cdef int[::1] rows
    cdef long long[::1] steps, tables

    @cython.locals(
        cells=cython.longlong, size=cython.longlong, weight=cython.longlong, cell=cython.longlong,
        copies=cython.longlong, left=cython.longlong, profit=cython.longlong,
        with_lot=cython.longlong, row=cython.longlong, below=cython.longlong,
    )
    cdef inline void _fill_row(self, int kind, int d) noexcept
    @cython.locals(bound=cython.longlong)
    cdef inline long long _bound(self, int kind) noexcept
    @cython.locals(later=cython.int)
    cdef inline int _after(self, int kind) noexcept
    @cython.locals(kind=cython.int)
    cdef void _advance(self) except *


cdef class IntervalPricer(Pricer):
    cdef int next_kind
    cdef int[::1] successors
    cdef long long[::1] table

    @cython.locals(kind=cython.int, with_it=cython.longlong)
    cdef inline void _tabulate(self) noexcept
    @cython.locals(kind=cython.int)
    cdef void _advance(self) except *
    @cython.locals(later=cython.longlong)
    cdef inline bint _reaches_least(self, int kind) noexcept
    @cython.locals(kind=cython.int, place=cython.int, chosen=cython.int, column=list)
    cdef inline void _report_with_gaps_filled(self) except *


cdef class IndependentSetPricer(Pricer):
    cdef int stride, level
    cdef int[::1] kind, vertex, clique, branches, open
    cdef long long[::1] weights, unshared, bounds, gained
    cdef unsigned long long[::1] matrix, uncovered, common, candidates

    cdef inline void _load_row(self, int vertex) noexcept
    @cython.locals(total=cython.longlong, share=cython.longlong, word=cython.ulonglong)
    cdef inline long long _cover(self) noexcept
    cdef inline int _grow_clique(self) noexcept
    @cython.locals(apart=cython.ulonglong)
    cdef void _advance(self) except *
