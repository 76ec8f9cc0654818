import platform
import subprocess
import sys

import pytest

PROGRAM = """
import sys
from cnfnv.solving.processes.allocator import release_freed_memory

def pages():
    with open("/proc/self/statm") as figures:
        return int(figures.read().split()[1])

bytearray(30_000_000)  # after this, glibc takes smaller blocks from its heap
if sys.argv[1] == "release":
    release_freed_memory()
before = pages()
blocks = [b"x" * 1_000_000 for _ in range(50)]
held = pages() - before
del blocks[:-1]
print((pages() - before) / held)
"""


def share_still_held(way):
    return float(subprocess.check_output([sys.executable, "-c", PROGRAM, way]))


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other C libraries are left alone")
def test_freed_blocks_go_back_to_the_system():
    assert share_still_held("release") < 0.2 < share_still_held("keep")
