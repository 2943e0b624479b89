"""YAML read as text that remembers its file and line.

No scalar is converted, so `1e-3`, `0.5000` and `no` reach the caller as they were written.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise, takewhile
from pathlib import Path

import yaml

from lagcheck.documents.commas import comma_advice
from lagcheck.documents.commas import is_decimal_comma as is_decimal_comma
from lagcheck.documents.files import read_text
from lagcheck.documents.letters import canonical
from lagcheck.documents.yaml_text import MAX_BYTES, yaml_tree
from lagcheck.errors import InputError, unknown, warn

_UNWRITABLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\ud800-\udfff\ufffe\uffff]")


class TranslatedNode(yaml.ScalarNode):
    """A value that, if it is asked for as a formula, is another text or an error.

    As prose it stays as it was written, so no translation can spoil it.
    """

    def __init__(self, node: yaml.ScalarNode, formula: str = "", fault: str = "") -> None:
        super().__init__(node.tag, node.value, node.start_mark, node.end_mark, node.style)
        self.formula, self.fault = formula, fault


@dataclass(frozen=True)
class Entry:
    """One value in a YAML file. `label` is its key and `line` the line of that key."""

    node: yaml.Node
    file: str
    label: str
    line: int

    def error(self, cause: str) -> InputError:
        """An error, for the caller to raise, that names this entry's file and line."""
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
        """The value on one line. Raises InputError if it is empty, a list or a mapping."""
        if not self.is_text:
            raise self.error(f"'{self.label}' must be one value, not a list or a mapping")
        if not self.node.value.strip():
            raise self.error(f"'{self.label}' has no value")
        if _UNWRITABLE.search(self.node.value):
            raise self.error(
                f"'{self.label}' holds a control character; put text with a backslash in "
                "'single quotes'"
            )
        return " ".join(self.node.value.split())

    def formula(self) -> str:
        """As `text`, but a formula in square brackets is not taken for a list.

        A `TranslatedNode` gives its translation, or raises the InputError that it holds.
        """
        if isinstance(self.node, TranslatedNode):
            if self.node.fault:
                raise InputError(self.node.fault, self.file, self.node.start_mark.line + 1)
            return self.node.formula
        if isinstance(self.node, yaml.SequenceNode) and self.node.flow_style:
            inside = self.items()
            if len(inside) == 1 and re.search(r"\w.*[^\w.]", inside[0].formula()):
                return f"[{inside[0].formula()}]"
        return self.text()

    def texts(self) -> Iterator[str]:
        """Every value inside, at any depth, and translated if it can be."""
        if isinstance(self.node, TranslatedNode) and not self.node.fault:
            yield self.node.formula
        elif self.is_text:
            yield self.node.value
        else:
            is_list = isinstance(self.node, yaml.SequenceNode)
            for entry in self.items() if is_list else self.mapping().values():
                yield from entry.texts()

    def choice(self, what: str, choices: Collection[str]) -> str:
        """The value, which must be one of `choices`. An error calls it an unknown `what`."""
        for spelling in (self.text(), canonical(self.text())):
            if spelling in choices:
                return spelling
        raise self.error(unknown(what, self.text(), choices))

    def flag(self) -> bool:
        """The value as a truth: true or yes, false or no, in capitals or not."""
        answers = {"true": True, "false": False, "yes": True, "no": False}
        answer = self.text().lower()
        return answers[answer if answer in answers else self.choice("answer", answers)]

    def numbers(self) -> list["Entry"]:
        """A list of any length, in which 1,5 could be one number or two."""
        items = self.items()
        gaps = [b.node.start_mark.index - a.node.end_mark.index for a, b in pairwise(items)]
        for (a, b), gap in zip(pairwise(items), gaps, strict=True):
            pair = f"{a.formula()},{b.formula()}"
            if gap == 1 and is_decimal_comma(pair):
                advice = comma_advice(pair, may_be_two=True)
                if max(gaps) > 1:
                    raise a.error(f"{advice}")
                # Plain YAML for several numbers, which stored files may hold.
                if len(items) == 2 or re.match(r"0\d", b.formula()):
                    cause = f"'{pair}' is two numbers, not a decimal comma. {advice}"
                    warn(cause, a.file, a.line)
        return items

    def items(self) -> list["Entry"]:
        """The members of a list; a lone value counts as a list of one."""
        if self.is_empty:
            return []
        if not isinstance(self.node, yaml.SequenceNode):
            return [self]
        nodes = self.node.value
        return [Entry(node, self.file, self.label, node.start_mark.line + 1) for node in nodes]

    def mapping(self) -> dict[str, "Entry"]:
        """The entries inside by their keys, with `τ` spelt `tau`. No key may come twice."""
        if self.is_empty:
            return {}
        if not isinstance(self.node, yaml.MappingNode):
            raise self.error(f"'{self.label}' must hold entries of the form 'name: value'")
        entries: dict[str, Entry] = {}
        for place, (key, value) in enumerate(self.node.value):
            line = key.start_mark.line + 1
            name = canonical(Entry(key, self.file, "a key", line).text())
            entry = Entry(value, self.file, name, line)
            if name in entries:
                raise entry.error(f"'{name}' is given twice, first on line {entries[name].line}")
            if self.node.flow_style and entries and value.value == "":
                _refuse_split_value(list(entries.values())[-1], entry, self.node.value[place:])
            entries[name] = entry
        return entries

    def fields(
        self, required: Collection[str] = (), optional: Collection[str] = ()
    ) -> dict[str, "Entry"]:
        """As `mapping`, but it must have each `required` key, and may have only `optional` ones."""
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


def _refuse_split_value(
    before: Entry, rest: Entry, following: list[tuple[yaml.Node, yaml.Node]]
) -> None:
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
        tails = [key.value for key, _ in takewhile(lambda pair: pair[1].value == "", following)]
        whole = ",".join([head, *map(str, tails)])
        if advice := comma_advice(whole, len(head)):
            raise before.error(advice)
    if " " in head or " " in rest.label:
        raise before.error(
            f"inside {{...}} a comma ends the value of '{before.label}'; put it in quotes"
        )


def parse_document(text: str, file: str) -> Entry:
    """The top entry of a YAML text. `file` is what errors will call it."""
    node = yaml_tree(text, file)
    return Entry(node, file, "the file", node.start_mark.line + 1)


def load_document(path: Path) -> Entry:
    """The top entry of a YAML file. Raises InputError if it is unreadable or not YAML."""
    return parse_document(read_text(path, MAX_BYTES), str(path))
