cimport cython

from cnfnv.kernels cimport intrinsics as words

@cython.locals(k=int, own=tuple, domains=list)
cpdef list listed(int[::1] starts, int[::1] members, list values)

@cython.locals(count=Py_ssize_t)
cpdef flatten(list domains, int[::1] members)

@cython.locals(ranks="int[::1]", distinct=list, offset=int)
cpdef list to_ranks(int[::1] members, int least, int span)
