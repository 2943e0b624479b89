"""The lines of an `.ode` file, with continued lines joined and arrays written out."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from lagcheck.documents.yaml_text import MAX_BYTES
from lagcheck.errors import InputError, UnsupportedModel

MOST_LINES = 10_000
"""Once arrays are written out. XPPAUT itself has room for fewer than 2,000 variables."""

_LONGEST_LINE = 4096
"""XPPAUT itself reads 1,023."""

_RANGE = re.compile(r"\[ *(-?\d{1,9}) *\.\. *(-?\d{1,9}) *\]")
_INDEX = re.compile(r"(?<![iI][nN][tT])\[([^\[\]]*)\]")
_OF_J = re.compile(r"j(?:([-+*])(\d{1,9}))?")


@dataclass(frozen=True)
class Line:
    """A statement's text, and its place. `is_array` if its own line has a range such as [1..5]."""

    text: str
    file: str
    number: int
    is_array: bool = False

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.number)

    def refusal(self, what: str) -> UnsupportedModel:
        return UnsupportedModel(f"lagcheck does not cover {what}", self.file, self.number)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to an input error that has none."""
        try:
            yield
        except InputError as error:
            if error.line:
                raise
            raise type(error)(error.cause, self.file, self.number) from None


def statement_lines(text: str, file: str, notes: list[str]) -> Iterator[Line]:
    """Each statement in turn. It is lazy, because any text may follow `done`.

    Raises:
        InputError: An array is malformed, or the file is too large once arrays are written out.
    """
    if len(text) > MAX_BYTES:
        raise InputError(f"the file has more than {MAX_BYTES:,} characters", file)
    letters = 0
    for count, line in enumerate(_expanded(_joined(text, file, notes))):
        letters += len(line.text)
        if count >= MOST_LINES or letters > MAX_BYTES:
            limits = f"{MOST_LINES:,} lines or {MAX_BYTES:,} characters"
            raise line.error(f"with its arrays written out, the file has more than {limits}")
        yield line


def _joined(text: str, file: str, notes: list[str]) -> Iterator[Line]:
    """As in XPPAUT, a backslash ends its line and joins the next one on, even in a comment."""
    rows = enumerate(re.split(r"\r\n|\r|\n", text.replace("\xa0", " ")), start=1)
    for number, row in rows:
        if row.startswith("#include"):
            raise Line(row, file, number).refusal("#include; paste that file's lines in instead")
        is_comment = row.lstrip().startswith(("#", '"'))
        pieces = []
        while "\\" in row and not (is_comment and number == 1):
            pieces.append(row.partition("\\")[0])
            later, row = next(rows, (0, ""))
            if is_comment and row.strip() and not row.lstrip().startswith(("#", '"')):
                notes.append(f"Line {later} is left out: a backslash joins it to a comment.")
        whole = _without_comment("".join([*pieces, row]).replace("\t", " ")).rstrip()
        if len(whole) > _LONGEST_LINE and not is_comment:
            raise InputError(f"the line has more than {_LONGEST_LINE:,} characters", file, number)
        if whole and not is_comment:
            yield Line(whole, file, number)


def _without_comment(text: str) -> str:
    """Within braces, # is a convolution."""
    depth = 0
    for sign in re.finditer(r"[{}#]", text):
        if sign[0] == "#" and depth == 0:
            return text[: sign.start()]
        depth += {"{": 1, "}": -1, "#": 0}[sign[0]]
    return text


def _expanded(lines: Iterator[Line]) -> Iterator[Line]:
    for line in lines:
        ranges = list(_RANGE.finditer(line.text))
        if not ranges or line.text.startswith("@"):
            yield line if line.text.startswith("@") else _indexed(line, None)
            continue
        if len(ranges) > 1:
            raise line.error("a line can have only one range such as [1..5]")
        first, last = map(int, ranges[0].groups())
        if line.text.startswith("%"):
            block = _block(line, lines)
        else:
            block = [Line(_RANGE.sub("[j]", line.text), line.file, line.number, is_array=True)]
        direction = 1 if first <= last else -1
        for index in range(first, last + direction, direction) if block else ():
            yield from (_indexed(member, index) for member in block)


def _block(opening: Line, lines: Iterator[Line]) -> list[Line]:
    block: list[Line] = []
    for line in lines:
        if line.text.startswith("%"):
            return block
        block.append(line)
    raise opening.error("this block is never closed by a line with %")


def _indexed(line: Line, index: int | None) -> Line:
    """With a number for each of [j], [j+1], [j-1], [j*2] and [3]. XPPAUT does this on the text."""

    def number(found: re.Match[str]) -> str:
        inside = found[1].replace(" ", "")
        if re.fullmatch(r"-?\d{1,9}", inside):
            return str(int(inside))
        form = _OF_J.fullmatch(inside)
        if not form:
            raise line.error(f"'[{found[1][:40]}]' is no index; write [j], [j+1], [j*2] or [3]")
        if index is None:
            raise line.error("[j] needs a range such as [1..5] on its line")
        amount = int(form[2] or 0)
        return str({"-": index - amount, "*": index * amount}.get(form[1], index + amount))

    return Line(_INDEX.sub(number, line.text), line.file, line.number, line.is_array)
