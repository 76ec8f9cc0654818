cimport cython

from cnfnv.kernels cimport intrinsics as words
from cnfnv.kernels.resumable cimport Resumable

cdef long long _NO_NEIGHBOUR


@cython.final
cdef class Dominance(Resumable):
    cdef int items, nodes, entries, head, waiting, new_items, new_values
    cdef long long effort
    cdef int[::1] starts, ends, neighbours, degree, ranks, queue, number
    cdef int[::1] _new_starts, _new_members, _values
    cdef unsigned long long[::1] signature
    cdef unsigned char[::1] queued
    cdef readonly object new_starts, new_members, values
    cdef readonly list taken, component_ends

    @cython.locals(signature=cython.ulonglong)
    cdef void _prepare(self, int node) noexcept
    cdef inline void _enqueue(self, int node) noexcept
    cdef void _review_next(self) except *
    @cython.locals(signature=cython.ulonglong, degree=cython.longlong, end=cython.int)
    cdef int _compact(self, int node) noexcept
    cdef void _compare(self, int node, int rarest) noexcept
    cdef bint _includes(self, int larger, int smaller) noexcept
    cdef void _take(self, int node) except *
    cdef void _remove(self, int node) noexcept
    cdef void _reach_next(self) noexcept
    cdef void _write_value(self, int node) noexcept
