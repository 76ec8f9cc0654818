cimport cython

@cython.locals(k=Py_ssize_t)
cpdef list loops(int[::1] ends)

cdef void _by_vertex(int[::1] ends, int[::1] starts, int[::1] places) noexcept

@cython.locals(
    starts="int[::1]", places="int[::1]", met_by="int[::1]", written="int[::1]",
    kept="unsigned char[::1]", count=int,
)
cpdef object simple_edges(int vertices, int[::1] ends)

@cython.locals(starts="int[::1]", places="int[::1]", free="int[::1]", written="int[::1]")
cpdef tuple neighbourhoods(int vertices, int[::1] ends, bint closed)

@cython.locals(
    starts="int[::1]", places="int[::1]", ranks="int[::1]", order="int[::1]",
    colours="int[::1]", barred_for="int[::1]", most=int, colour=int, vertex=int,
)
cpdef int greedy_colours(int vertices, int[::1] ends) except -1
