cimport cython

from cnfnv.kernels.resumable cimport Resumable

cdef double _FIRST_STEP, _SHORTEST_STEP, _SETBACK, _LEAST_GAIN, _LEAST_WEIGHT, _MOST_WEIGHT


@cython.final
cdef class IntervalAscent(Resumable):
    cdef int kinds, classes, patience, idle
    cdef double cheapest, step, enough, value, trial_value
    cdef int[::1] starts, members, next_entry, copies, demands, counts
    cdef double[::1] costs, best, trial, slope, direction, table, opened, mean_opened
    cdef long long rounds
    cdef readonly object duals, usage

    @cython.locals(places=cython.int[::1], start=cython.int, place=cython.int, kind=cython.int)
    cdef void _link(self, int[::1] successors) except *
    @cython.locals(norm=cython.double, length=cython.double)
    cdef void _move(self) noexcept
    @cython.locals(
        most=cython.double, later=cython.double, start=cython.int, length=cython.int,
        place=cython.int, kind=cython.int,
    )
    cdef void _price(self, int c) noexcept
    @cython.locals(gain=cython.double, agreement=cython.double)
    cdef void _judge(self) noexcept
    @cython.locals(
        along=cython.double, norm=cython.double, change=cython.double, weight=cython.double
    )
    cdef void _average(self) noexcept
