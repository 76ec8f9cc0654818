cimport cython

cdef int _TAB, _NEWLINE, _SPACE, _ZERO, _NINE, _LARGEST


@cython.final
cdef class IntegerRows:
    cdef const unsigned char[::1] text, comments
    cdef int mark, separator
    cdef Py_ssize_t at
    cdef int[::1] _numbers, _starts
    cdef readonly int count, rows
    cdef readonly object numbers, starts

    cpdef bint read(self) noexcept
    cdef inline int _next_byte(self) noexcept
    cdef bint _read_row(self) noexcept
    @cython.locals(number=int)
    cdef inline bint _read_number(self) noexcept
