"""The integers of a text, line by line, if it holds nothing unusual."""

from cnfnv.kernels import Numbers, filled

_TAB, _NEWLINE, _SPACE, _ZERO, _NINE = b"\t\n 09"
_LARGEST = 199_999_999  # with one more digit, it still fits an `int`


class IntegerRows:
    """`text` ends with a newline, and the bytes that start a comment are flagged in `comments`.

    Each row starts with the byte `mark`, and has `separator` between its numbers; 0 is for none.
    """

    def __init__(self, text: Numbers, comments: Numbers, mark: int, separator: int) -> None:
        self.text, self.comments, self.mark, self.separator = text, comments, mark, separator
        self.at = self.count = self.rows = 0
        self.numbers = self._numbers = filled("i", len(text) // 2 + 1)
        self.starts = self._starts = filled("i", text.count(b"\n") + 1)

    def read(self) -> bool:
        """False at the first line that is no comment, and no row of plain numbers."""
        while self.at < len(self.text):
            byte = self._next_byte()
            if byte == _NEWLINE or self.comments[byte]:
                while self.text[self.at] != _NEWLINE:
                    self.at += 1
            elif not self._read_row():
                return False
            self.at += 1
        return True

    def _next_byte(self) -> int:
        while self.text[self.at] == _SPACE or self.text[self.at] == _TAB:
            self.at += 1
        return self.text[self.at]

    def _read_row(self) -> bool:
        if self.mark:
            if self.text[self.at] != self.mark or _ZERO <= self.text[self.at + 1] <= _NINE:
                return False
            self.at += 1
        while self._read_number():
            if self._next_byte() == _NEWLINE:
                self.rows += 1
                self._starts[self.rows] = self.count
                return True
            if self.separator:
                if self.text[self.at] != self.separator:
                    return False
                self.at += 1
        return False

    def _read_number(self) -> bool:
        if not _ZERO <= self._next_byte() <= _NINE:
            return False
        number = 0
        while _ZERO <= self.text[self.at] <= _NINE:
            if number > _LARGEST:
                return False
            number = 10 * number + self.text[self.at] - _ZERO
            self.at += 1
        self._numbers[self.count] = number
        self.count += 1
        return True
