cimport cython

from cnfnv.kernels.resumable cimport Resumable

cdef int _PATIENCE, _HALVINGS, _WARM_PATIENCE, _WARM_HALVINGS, _PRICING_EVERY

cdef long long _step_length(object gap, object norm, object halvings) except -1

cpdef void reduce_costs(
    int[::1] user_starts, int[::1] users, long long[::1] charges, long long[::1] costs
) noexcept

@cython.locals(cheapest='int[::1]', found=int, place=int)
cpdef void flag_cheapest(
    int[::1] starts, int[::1] members, long long[::1] costs, int count, unsigned char[::1] flags
)


@cython.final
cdef class DualAscent(Resumable):
    cdef int items
    cdef long long total
    cdef int[::1] starts, members, waiting
    cdef long long[::1] left
    cdef object costs
    cdef readonly long long bound

    cdef void _charge(self, int item, bint evenly) noexcept


@cython.final
cdef class Subgradient(Resumable):
    cdef int items, width, core_size
    cdef long long dearest, total, excess, norm
    cdef int[::1] user_starts, users, servers, core
    cdef long long[::1] costs, charge, direction, _best
    cdef bint warm
    cdef readonly object best
    cdef public long long target
    cdef readonly long long bound, rounds

    cdef void _offer_rate(self, int resource) noexcept
    cdef inline void _price(self, int resource, bint choosing_core) noexcept
    cdef inline void _turn(self, int item) noexcept
