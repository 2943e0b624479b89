"""YAML read as text that remembers its file and line.

No scalar is converted, so `1e-3`, `0.5000` and `no` reach the caller as they were written.
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import yaml

from lagcheck.errors import InputError, unknown
from lagcheck.files import read_text


@dataclass(frozen=True)
class Entry:
    """One value in a YAML file. `label` is its key and `line` the line of that key."""

    node: yaml.Node
    file: str
    label: str
    line: int

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this entry's place to any input error raised inside that has none."""
        try:
            yield
        except InputError as error:
            if error.file:
                raise
            raise self.error(error.cause) from None

    @property
    def is_text(self) -> bool:
        return isinstance(self.node, yaml.ScalarNode)

    @property
    def is_empty(self) -> bool:
        return not self.node.value

    def text(self) -> str:
        if not self.is_text:
            raise self.error(f"'{self.label}' must be one value, not a list or a mapping")
        if not self.node.value.strip():
            raise self.error(f"'{self.label}' has no value")
        return " ".join(self.node.value.split())

    def choice(self, what: str, choices: Collection[str]) -> str:
        if self.text() not in choices:
            raise self.error(unknown(what, self.text(), choices))
        return self.text()

    def flag(self) -> bool:
        return self.choice("answer", ("true", "false", "yes", "no")) in ("true", "yes")

    def items(self) -> list["Entry"]:
        """The members of a list; a lone value counts as a list of one."""
        if self.is_empty:
            return []
        if not isinstance(self.node, yaml.SequenceNode):
            return [self]
        nodes = self.node.value
        return [Entry(node, self.file, self.label, node.start_mark.line + 1) for node in nodes]

    def mapping(self) -> dict[str, "Entry"]:
        if self.is_empty:
            return {}
        if not isinstance(self.node, yaml.MappingNode):
            raise self.error(f"'{self.label}' must hold entries of the form 'name: value'")
        entries: dict[str, Entry] = {}
        for key, value in self.node.value:
            line = key.start_mark.line + 1
            name = Entry(key, self.file, "a key", line).text()
            entry = Entry(value, self.file, name, line)
            if name in entries:
                raise entry.error(f"'{name}' is given twice, first on line {entries[name].line}")
            if self.node.flow_style and entries and value.value == "":
                _refuse_split_value(list(entries.values())[-1], entry)
            entries[name] = entry
        return entries

    def fields(
        self, required: Collection[str] = (), optional: Collection[str] = ()
    ) -> dict[str, "Entry"]:
        """A mapping whose keys are fixed."""
        entries = self.mapping()
        for name, entry in entries.items():
            if name not in required and name not in optional:
                raise entry.error(unknown("key", name, [*required, *optional]))
        for name in required:
            if name not in entries:
                raise self.error(f"'{name}' is missing from {self.label}")
        return entries


def mapping_at(fields: dict[str, Entry], key: str) -> dict[str, Entry]:
    """The mapping under an optional key."""
    return fields[key].mapping() if key in fields else {}


def items_at(fields: dict[str, Entry], key: str) -> list[Entry]:
    """The list under an optional key."""
    return fields[key].items() if key in fields else []


def _refuse_split_value(before: Entry, rest: Entry) -> None:
    """Inside {...} a comma ends the entry, and what follows it becomes a key with no value."""
    if not before.is_text:
        return
    head = before.node.value
    if head.count("(") > head.count(")"):
        raise before.error(
            f"inside {{...}} a comma ends the value of '{before.label}' at '{head}'; "
            "put the whole expression in quotes"
        )
    if head[-1:].isdigit() and rest.label[0].isdigit():
        raise before.error(f"'{head},{rest.label}' has a decimal comma; write {head}.{rest.label}")


def parse_document(text: str, file: str) -> Entry:
    try:
        node = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        raise _broken_yaml(error, file) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"broken YAML: {error.reason}", file, line) from None
    except RecursionError:
        raise InputError("broken YAML: it is nested too deeply", file) from None
    if node is None:
        raise InputError("the file is empty", file, 1)
    return Entry(node, file, "the file", node.start_mark.line + 1)


def _broken_yaml(error: yaml.MarkedYAMLError, file: str) -> InputError:
    cause = f"broken YAML: {error.problem}"
    if "'\\t'" in cause:
        cause = "broken YAML: a tab stands here; use spaces"
    mark = error.problem_mark
    # An unclosed bracket or quote is noticed late; its opening is the line to look at.
    if error.context_mark and any(w in str(error.context) for w in ("flow", "quoted", "key")):
        cause, mark = f"{cause}, {error.context}", error.context_mark
    return InputError(cause, file, mark.line + 1 if mark else None)


def load_document(path: Path) -> Entry:
    return parse_document(read_text(path), str(path))
