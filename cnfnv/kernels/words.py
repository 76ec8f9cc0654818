"""Operations on words of 64 bits. A compiled kernel gets them from intrinsics.pxd instead."""

count = int.bit_count
length = int.bit_length


def lowest(word: int) -> int:
    """The position of the lowest bit of a word that is not 0."""
    return (word & -word).bit_length() - 1


def bit(number: int) -> int:
    """The bit that stands for a number within its word, which is word `number >> 6`."""
    return 1 << (number & 63)


def prefetch(objects: list[int], position: int) -> None:
    """Compiled, this has the processor load that object, and goes on without waiting."""
