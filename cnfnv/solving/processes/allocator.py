"""Making the C library give freed memory back to the system."""

import sys

_M_MMAP_THRESHOLD, _LARGE_BLOCK = -3, 128 * 1024


def release_freed_memory() -> None:
    """Now, and for each large block from now on. For a command only, since it cannot be undone.

    glibc keeps freed blocks of up to 32 MB for reuse. On a large model, those of the reader, the
    reductions and HiGHS come to a fifth of all memory.
    """
    if sys.platform != "linux":
        return
    import ctypes

    library = ctypes.CDLL(None)
    if hasattr(library, "malloc_trim"):  # only glibc has it
        library.mallopt(_M_MMAP_THRESHOLD, _LARGE_BLOCK)
        library.malloc_trim(0)
