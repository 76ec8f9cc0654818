cimport cython

from cnfnv.kernels.placement cimport Placement


@cython.final
cdef class GreedyAssigner:
    cdef Placement placement
    cdef int counted, waiting, next_rank
    cdef int[::1] ranks, heap, positions
    cdef long long[::1] keys

    @cython.locals(item=int, k=int, left=cython.longlong)
    cdef void _fill_heap(self) noexcept

    @cython.locals(end=cython.longlong)
    cpdef bint run(self, long long operations)

    @cython.locals(placement=Placement, best=int, best_rank=int, entry=int, rank=int, value=int)
    @cython.locals(k=int, other=int, lost=int, row=int, plain=bint)
    cdef void _place(self, int item) noexcept

    @cython.locals(position=int)
    cdef void _narrow(self, int item, long long lost) noexcept

    cdef void _rise(self, int item, long long key, int position) noexcept

    @cython.locals(item=int)
    cdef void _move(self, int source, int target) noexcept

    @cython.locals(top=int, position=int, child=int)
    cdef int _pop(self) noexcept
