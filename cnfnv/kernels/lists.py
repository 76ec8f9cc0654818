"""Operations on lists that are stored as `starts` and `members`."""

from cnfnv.kernels import Numbers, filled


def sorted_places(keys: Numbers, starts: Numbers) -> Numbers:
    """Where a stable sort puts each key. `starts` comes zeroed, and tells where equal ones begin.

    On long arrays, finding the places and then filling them is four times as quick as both at once.
    """
    places = written = filled("i", len(keys))
    for k in range(len(keys)):
        starts[keys[k]] += 1
    for k in range(1, len(starts)):
        starts[k] += starts[k - 1]
    for k in range(len(keys) - 1, -1, -1):
        starts[keys[k]] -= 1
        written[k] = starts[keys[k]]
    return places


def sorted_positions(keys: Numbers, width: int) -> Numbers:
    """In the order of their keys, which are below `width`. It is stable."""
    places = sorted_places(keys, filled("i", width + 1))
    positions = written = filled("i", len(keys))
    for k in range(len(keys)):
        written[places[k]] = k
    return positions


def transpose(starts: Numbers, members: Numbers, new_starts: Numbers, new_members: Numbers) -> None:
    """Fill the new lists: for each member, the lists that hold it. `new_starts` comes zeroed."""
    places = sorted_places(members, new_starts)
    for owner in range(len(starts) - 1):
        for k in range(starts[owner], starts[owner + 1]):
            new_members[places[k]] = owner


def rename(members: Numbers, names: Numbers) -> None:
    """Replace each member m by `names[m]`."""
    for k in range(len(members)):
        members[k] = names[members[k]]


def repeated(starts: Numbers, members: Numbers, chosen: Numbers, new_members: Numbers) -> None:
    """Fill `new_members` with the chosen lists, one after the other."""
    count = 0
    for place in range(len(chosen)):
        for k in range(starts[chosen[place]], starts[chosen[place] + 1]):
            new_members[count] = members[k]
            count += 1


def differences(starts: Numbers) -> Numbers:
    """The lists' lengths."""
    lengths = written = filled("i", len(starts) - 1)
    for k in range(len(written)):
        written[k] = starts[k + 1] - starts[k]
    return lengths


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
