"""From the text of a file, as people write it, to a YAML tree of bounded size."""

import re
from contextlib import suppress

import yaml

from lagcheck.errors import InputError

MAX_BYTES = 2_000_000
MAX_DEPTH = 50
MAX_EXPANDED = 5_000_000
"""Characters and entries, with every alias written out."""
_ENTRY_SIZE = 10
"""How many characters an entry counts for, besides its text."""
_LONGEST_MENDED_LINE = 10_000

_ODD_SPACES = [0x0C, 0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000]
_ODD_LINE_BREAKS = [0x85, 0x2028, 0x2029]
_INVISIBLE = [0x1A, 0xAD, *range(0x200B, 0x2010), 0x2060, 0x2061, 0xFEFF]
_INVISIBLE_TIMES = 0x2062
_SPACES = str.maketrans(
    dict.fromkeys(_ODD_SPACES + _ODD_LINE_BREAKS, " ")
    | dict.fromkeys(_INVISIBLE, "")
    | {_INVISIBLE_TIMES: "*"}
)
"""What to make of the characters that come, unseen, with text pasted from a paper."""
_SIGN = r"[-+*/^−–×·⋅²³]"
_OPEN, _CLOSE = "\ue000", "\ue001"
"""What hides a formula's square brackets from YAML. They are private-use characters."""
_IN_LATEX = "{}[],"
_HIDDEN_IN_LATEX = "\ue002\ue003\ue004\ue005\ue006"
_HIDE = str.maketrans(_IN_LATEX, _HIDDEN_IN_LATEX)
_RESTORE = str.maketrans(_OPEN + _CLOSE + _HIDDEN_IN_LATEX, "[]" + _IN_LATEX)
_LATEX = re.compile(r"(?<=[\[, ])\$[^$]+\$(?= *(?:[\]},]|$))")
"""A whole value between dollar signs."""
_GROUP = re.compile(r"\[((?:[^\[\],()]|\([^\[\]]*?\))*+)\]")


def yaml_tree(text: str, file: str) -> yaml.Node:
    """Parse YAML, leaving every scalar as text, and forgiving tabs, odd spaces and [formulas].

    Raises:
        InputError: The text is empty, broken, too large or too deep. The message names `file`.
    """
    if len(text) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES:,} bytes", file)
    text = re.sub(r"\r\n?", "\n", text).translate(_SPACES)
    node = _with_tabs(text, file) if "\t" in text else _composed(text, file)
    if node is None:
        raise InputError("the file is empty", file, 1)
    return node


def _with_tabs(text: str, file: str) -> yaml.Node | None:
    """Every usual width of a tab that makes sense of the file must make the same sense."""
    indented = re.search(r"^[ -]*\t", text, re.MULTILINE)
    if not indented:
        return _composed(text.replace("\t", " "), file)
    readings = {}
    for width in (8, 4, 2):
        with suppress(InputError):
            node = _composed(text.expandtabs(width), file)
            readings[_shape(node)] = node
    if len(readings) > 1:
        cause = "tabs and spaces both indent this file, and a tab's width changes its meaning"
        raise InputError(f"{cause}; use spaces", file, text.count("\n", 0, indented.start()) + 1)
    return next(iter(readings.values())) if readings else _composed(text.expandtabs(2), file)


def _shape(node: yaml.Node | None) -> object:
    if isinstance(node, yaml.MappingNode):
        return tuple((_shape(key), _shape(value)) for key, value in node.value)
    if isinstance(node, yaml.SequenceNode):
        return ("list", *map(_shape, node.value))
    return node and " ".join(node.value.split())


def _composed(text: str, file: str) -> yaml.Node | None:
    retries = MAX_BYTES // (len(text) + 1)  # each reads the whole file again
    while True:
        try:
            node: yaml.Node | None = yaml.compose(text, Loader=yaml.BaseLoader)
            if node:
                _size(node, file, {}, 0)
                if text != text.translate(_RESTORE):
                    _restore_brackets(node)
            return node
        except yaml.MarkedYAMLError as error:
            mended, retries = _with_formulas_mended(text, error), retries - 1
            if mended == text or retries < 0:
                raise _broken(error, file) from None
            text = mended
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position) + 1
            raise InputError(f"broken YAML: {error.reason}", file, line) from None
        except RecursionError:
            raise InputError(f"entries are nested more than {MAX_DEPTH} deep", file, 1) from None
        except (ValueError, OverflowError):  # PyYAML's, for an escape such as \UFFFFFFFF
            raise InputError("broken YAML: a backslash in double quotes", file, 1) from None


def _with_formulas_mended(text: str, error: yaml.MarkedYAMLError) -> str:
    """To YAML a formula's square bracket opens a list, and so does a minus before a space.

    Inside [...] or {...}, so do the braces of a formula in LaTeX.
    """
    lines = text.split("\n")
    for mark in (error.problem_mark, error.context_mark):
        if mark and mark.line < len(lines) and len(line := lines[mark.line]) < _LONGEST_MENDED_LINE:
            line = _LATEX.sub(lambda formula: formula[0].translate(_HIDE), line)
            if line != lines[mark.line]:
                return "\n".join([*lines[: mark.line], line, *lines[mark.line + 1 :]])
        if mark and mark.line < len(lines) and "$" not in (line := lines[mark.line]):
            line, before = re.sub(r"(?<=: )( *)- +", r"\1-", line), None
            while line != before and len(line) < _LONGEST_MENDED_LINE:
                before, line = line, _GROUP.sub(_hidden, line)
            if line != lines[mark.line]:
                return "\n".join([*lines[: mark.line], line, *lines[mark.line + 1 :]])
    return text


def _hidden(group: re.Match[str]) -> str:
    before, after = group.string[: group.start()].rstrip(), group.string[group.end() :].lstrip()
    is_operand = re.match(rf"{_SIGN}|[\w({_OPEN}]", after) or (
        re.fullmatch(rf"{_SIGN}|[\w(){_OPEN}{_CLOSE}]", before[-1:]) and before.strip() != "-"
    )
    return _OPEN + group[1] + _CLOSE if is_operand else group[0]


def _restore_brackets(node: yaml.Node) -> None:
    if isinstance(node, yaml.ScalarNode):
        node.value = node.value.translate(_RESTORE)
        return
    for part in _children(node):
        _restore_brackets(part)


def _children(node: yaml.Node) -> list[yaml.Node]:
    """The members of a list, or the keys and values of a mapping."""
    if isinstance(node, yaml.MappingNode):
        return [part for pair in node.value for part in pair]
    return list(node.value)


def _broken(error: yaml.MarkedYAMLError, file: str) -> InputError:
    cause, mark = f"broken YAML: {error.problem}", error.problem_mark
    if "mapping values are not allowed" in cause:
        cause += "; check the indentation, and put text that holds ': ' in quotes"
    if "escape" in f"{cause}{error.context}":
        cause += "; put text with a backslash in 'single quotes'"
    # An unclosed bracket or quote is noticed late; its opening is the line to look at.
    if error.context_mark and any(w in str(error.context) for w in ("flow", "quoted", "key")):
        cause, mark = f"{cause}, {error.context}", error.context_mark
    return InputError(cause, file, mark.line + 1 if mark else None)


def _size(node: yaml.Node, file: str, known: dict[int, tuple[int, int]], depth: int) -> int:
    """Refuses aliases that multiply, or that hold themselves. `known` has (size, depth seen at)."""
    line = node.start_mark.line + 1
    if depth > MAX_DEPTH:
        raise InputError(f"entries, or aliases, are nested more than {MAX_DEPTH} deep", file, line)
    if isinstance(node, yaml.ScalarNode):
        return _ENTRY_SIZE + len(node.value)
    size, seen_at = known.get(id(node), (0, -1))
    if seen_at < depth:
        size = _ENTRY_SIZE + sum(_size(part, file, known, depth + 1) for part in _children(node))
        known[id(node)] = size, depth
    if size > MAX_EXPANDED:
        cause = f"with its aliases written out, the file passes {MAX_EXPANDED:,} characters"
        raise InputError(cause, file, line)
    return size
