cimport cython

@cython.locals(k=Py_ssize_t)
cpdef list loops(int[::1] ends)

@cython.locals(
    starts="int[::1]", places="int[::1]", met_by="int[::1]", written="int[::1]",
    lower="int[::1]", upper="int[::1]", kept="unsigned char[::1]", count=int, edges=int,
)
cpdef object simple_edges(int vertices, int[::1] ends)

@cython.locals(
    bounds="int[::1]", others="int[::1]", places="int[::1]", new_starts="int[::1]",
    written="int[::1]", count=int, first=int, end=int,
)
cpdef tuple neighbourhoods(int vertices, int[::1] ends, bint closed)

@cython.locals(gap=int, k=int, place=int, number=int)
cdef void _sort(int[::1] numbers, int first, int end) noexcept

@cython.locals(ranks="int[::1]", most=int)
cpdef object by_falling_degree(int[::1] starts)

@cython.locals(
    order="int[::1]", colours="int[::1]", barred_for="int[::1]", most=int, colour=int, vertex=int
)
cpdef int greedy_colours(int[::1] starts, int[::1] neighbours) except -1
