cimport cython

from cnfnv.kernels.generator cimport Generator
from cnfnv.kernels.resumable cimport Resumable

cdef long long _MOST_RATE


@cython.final
cdef class RowWeighting(Resumable):
    cdef Generator random
    cdef int items, width, added, unserved_count, size, changed_count
    cdef bint adopting, too_heavy, by_swaps
    cdef long long most_score, top_rate, spent, heaviest
    cdef int[::1] starts, members, taker_starts, takers, servers, server
    cdef int[::1] unserved, unserved_at, heap, heap_at, changed
    cdef long long[::1] costs, weight, score, rate, moved, relief
    cdef unsigned char[::1] _best, allowed, is_changed, wanted
    cdef readonly object best
    cdef readonly long long best_cost, steps

    @cython.locals(value=cython.int)
    cdef void _search(self) noexcept
    cdef inline void _swap_in(self, int value) noexcept
    cdef void _record(self) noexcept
    cdef inline void _reweigh(self, int item, long long change) noexcept
    @cython.locals(best_merit=cython.longlong)
    cdef int _best_for(self, int item) noexcept
    @cython.locals(best_gain=cython.longlong, is_older=cython.bint)
    cdef int _best_swap(self, int item) noexcept
    @cython.locals(loss=cython.longlong)
    cdef inline long long _least_loss_beside(self, int value) noexcept
    cdef int _least_missed(self) noexcept
    cdef void _add(self, int value) noexcept
    cdef void _drop(self, int value) noexcept
    cdef inline void _spread(self, int item, long long change) noexcept
    cdef inline void _note_move(self, int value) noexcept
    @cython.locals(older=cython.bint)
    cdef inline bint _precedes(self, int first, int second) noexcept
    cdef inline void _rise(self, int value, int place) noexcept
    cdef inline void _sink(self, int value, int place) noexcept
