"""Operations on lists that are stored as `starts` and `members`."""

from cnfnv.kernels import Numbers


def transpose(starts: Numbers, members: Numbers, new_starts: Numbers, new_members: Numbers) -> None:
    """Fill the new lists: for each member, the lists that hold it. `new_starts` comes zeroed."""
    for k in range(len(members)):
        new_starts[members[k]] += 1
    for k in range(1, len(new_starts)):
        new_starts[k] += new_starts[k - 1]
    for owner in range(len(starts) - 2, -1, -1):
        for k in range(starts[owner], starts[owner + 1]):
            new_starts[members[k]] -= 1
            new_members[new_starts[members[k]]] = owner


def rename(members: Numbers, names: Numbers) -> None:
    """Replace each member m by `names[m]`."""
    for k in range(len(members)):
        members[k] = names[members[k]]


def rescale(numbers: Numbers, divisor: int, multiplier: int) -> None:
    """For numbers that are multiples of the divisor, and not negative."""
    for k in range(len(numbers)):
        numbers[k] = (numbers[k] if divisor == 1 else numbers[k] // divisor) * multiplier


def shift(numbers: Numbers, first: int, amount: int) -> None:
    """Add the amount to each number from that position on."""
    for k in range(first, len(numbers)):
        numbers[k] += amount


def singles(starts: Numbers) -> list[int]:
    """The lists that have one member."""
    return [k for k in range(len(starts) - 1) if starts[k + 1] - starts[k] == 1]


def have_length(starts: Numbers, length: int) -> bool:
    for k in range(1, len(starts)):  # noqa: SIM110
        if starts[k] - starts[k - 1] != length:
            return False
    return True


def extremes(numbers: Numbers) -> tuple[int, int]:
    """The least and the greatest, of one or more."""
    least = greatest = numbers[0]
    for k in range(len(numbers)):
        least, greatest = min(least, numbers[k]), max(greatest, numbers[k])
    return least, greatest


def longest(starts: Numbers) -> int:
    """The length of the longest list; 0 if there is none."""
    length = 0
    for k in range(1, len(starts)):
        length = max(length, starts[k] - starts[k - 1])
    return length
