cimport cython

from cnfnv.kernels cimport intrinsics as words
from cnfnv.kernels.resumable cimport Resumable

cpdef void serve(
    int[::1] starts, int[::1] members, unsigned char[::1] chosen, int[::1] values
) noexcept

cpdef void scatter(unsigned char[::1] flags, int[::1] places, unsigned char[::1] spread) noexcept


@cython.final
cdef class GreedyChoice(Resumable):
    cdef int width, unserved, bucket
    cdef int[::1] starts, members, taker_starts, takers, servers, gain, first, following
    cdef long long[::1] costs
    cdef unsigned char[::1] _chosen
    cdef readonly object chosen

    @cython.locals(bucket=cython.int)
    cdef inline int _bucket_of(self, int value) noexcept
    cdef inline void _push(self, int value, int bucket) noexcept
    cdef void _choose(self) noexcept
    cdef void _take(self, int value) noexcept
    cdef bint _is_spare(self, int value) noexcept
    cdef void _drop(self, int value) noexcept
