cimport cython

@cython.locals(written="int[::1]")
cpdef object sorted_places(int[::1] keys, int[::1] starts)

@cython.locals(places="int[::1]", written="int[::1]")
cpdef object sorted_positions(int[::1] keys, int width)

@cython.locals(places="int[::1]")
cpdef void transpose(int[::1] starts, int[::1] members, int[::1] new_starts, int[::1] new_members)

cpdef void rename(int[::1] members, int[::1] names) noexcept
cpdef void rescale(long long[::1] numbers, long long divisor, long long multiplier) noexcept

@cython.locals(count=Py_ssize_t)
cpdef void repeated(
    int[::1] starts, int[::1] members, int[::1] chosen, int[::1] new_members
) noexcept

@cython.locals(written="int[::1]")
cpdef object differences(int[::1] starts)

@cython.locals(k=int)
cpdef void shift(int[::1] numbers, int first, int amount)

@cython.locals(k=int)
cpdef list singles(int[::1] starts)

cpdef bint have_length(int[::1] starts, int length) noexcept

@cython.locals(least=int, greatest=int)
cpdef tuple extremes(int[::1] numbers)

@cython.locals(length=int)
cpdef int longest(int[::1] starts) noexcept
