"""A model as an importer found it: formulas as text, and the values that its source lacks."""

import textwrap
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from lagcheck.errors import InputError, InputWarning, unknown
from lagcheck.model.language.integrals import INFINITY
from lagcheck.model.language.syntax import parse
from lagcheck.model.printing import quoted
from lagcheck.model.reader import parse_model

# By the section of the model file: what a gap there needs, and what fills it while the rest of
# the file is checked. A stand-in is never written out.
_GAPS = {
    "definitions": ("needs a formula", "2 + sin(t)"),
    "parameters": ("needs a value", "1"),
    "history": ("needs a value", "1"),
}
_COMMENT_WIDTH = 96


@dataclass(frozen=True)
class ImportedImpulse:
    """One entry of `impulses`. It has exactly one of `every`, `at` and `when`.

    `first` goes with `every`.
    """

    set: dict[str, str]
    every: str | None = None
    at: tuple[str, ...] = ()
    when: str | None = None
    first: str | None = None


@dataclass(frozen=True)
class ImportedModel:
    """The sections of a model file. Every formula is text in the model file's own language.

    None stands for a value that the source does not give. A state that `history` omits lacks one
    too. No importer invents a value.

    Attributes:
        file: The source's name.
        equations: Each state's derivative or, if `is_map`, its next value.
        line: Where the system begins in the source.
        notes: Sentences on what was renamed, left out or taken by convention.
    """

    file: str
    equations: dict[str, str]
    is_map: bool = False
    definitions: dict[str, str | None] = field(default_factory=dict)
    parameters: dict[str, str | None] = field(default_factory=dict)
    history: dict[str, str | None] = field(default_factory=dict)
    initial: dict[str, str] = field(default_factory=dict)
    impulses: tuple[ImportedImpulse, ...] = ()
    start: str | None = None
    period: str | None = None
    line: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def sections(self) -> dict[str, Mapping[str, str | None]]:
        """The sections that hold named values, by their keys in a model file."""
        return {
            "next" if self.is_map else "equations": self.equations,
            "definitions": self.definitions,
            "parameters": self.parameters,
            "history": {state: self.history.get(state) for state in self.equations},
            "initial": self.initial,
        }

    @property
    def missing(self) -> dict[str, list[str]]:
        """The names that lack a value, under `definitions`, `parameters` and `history`."""
        sections = self.sections
        return {key: [k for k, text in sections[key].items() if text is None] for key in _GAPS}

    def with_value(self, name: str, text: str) -> "ImportedModel":
        """A copy with this value for a parameter, or this formula for a definition that lacks one.

        A new name in such a formula becomes a parameter that lacks a value.

        Raises:
            InputError: There is no such name.
        """
        lacking = self.missing["definitions"]
        if name in lacking:
            return replace(self, definitions=self.definitions | {name: text})._with_names_in(text)
        if name not in self.parameters:
            raise InputError(unknown("parameter", name, [*self.parameters, *lacking]))
        return replace(self, parameters=self.parameters | {name: text})

    def _with_names_in(self, formula: str) -> "ImportedModel":
        texts = [formula, *self.equations.values(), *filter(None, self.definitions.values())]
        calls = (part for text in texts for part in parse(text).walk() if part.text == "integral")
        bound = {variable.text for call in calls for variable in call.parts[1:2]}
        known = {"t", "pi", *INFINITY, *bound, *self.equations, *self.definitions, *self.parameters}
        names = (part.text for part in parse(formula).walk() if part.kind == "name")
        new = dict.fromkeys(name for name in names if name not in known)
        return replace(self, parameters=self.parameters | new)

    def with_history(self, state: str, text: str) -> "ImportedModel":
        """A copy with this history for a state, which then starts from it.

        Raises:
            InputError: There is no such state.
        """
        if state not in self.equations:
            raise InputError(unknown("state", state, self.equations))
        initial = {name: value for name, value in self.initial.items() if name != state}
        return replace(self, history=self.history | {state: text}, initial=initial)

    def as_yaml(self) -> str:
        """The text of the model file. The notes head it, and each gap has a comment.

        Example:
            >>> decay = ImportedModel("a.tex", {"x": "-k*x"}, parameters={"k": None})
            >>> print(decay.with_history("x", "1").as_yaml(), end="")
            # Imported from a.tex.
            equations:
              x: -k*x
            parameters:
              k:  # needs a value
            history:
              x: 1
        """
        place = f"{self.file}, line {self.line}" if self.line else self.file
        sentences = (f"Imported from {place}.", *self.notes)
        comments = [line for sentence in sentences for line in _comment(sentence)]
        return "\n".join([*comments, *self._lines(with_stand_ins=False)]) + "\n"

    def check(self) -> None:
        """Make sure that the file will load once its gaps are filled.

        Raises:
            InputError: It will not. The message names the source, and shows the line at fault.
        """
        lines = list(self._lines(with_stand_ins=True))
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                parse_model("\n".join(lines), self.file)
        except InputError as error:
            cause = error.cause
            if error.line and error.line <= len(lines):
                cause += f" (in '{textwrap.shorten(lines[error.line - 1], 200)}')"
            raise InputError(cause, self.file, self.line) from None

    def _lines(self, with_stand_ins: bool) -> Iterator[str]:
        for key, values in self.sections.items():
            if values:
                yield f"{key}:"
            for name, text in values.items():
                if text is not None:
                    yield f"  {name}: {quoted(text)}"
                else:
                    need, stand_in = _GAPS[key]
                    yield f"  {name}: {stand_in}" if with_stand_ins else f"  {name}:  # {need}"
        for key, text in (("start", self.start), ("period", self.period)):
            if text is not None:
                yield f"{key}: {quoted(text)}"
        if self.impulses:
            yield "impulses:"
        for impulse in self.impulses:
            yield from _impulse_lines(impulse)


def _impulse_lines(impulse: ImportedImpulse) -> Iterator[str]:
    if impulse.every is not None:
        yield f"  - every: {quoted(impulse.every)}"
        if impulse.first is not None:
            yield f"    first: {quoted(impulse.first)}"
    elif impulse.when is not None:
        yield f"  - when: {quoted(impulse.when)}"
    else:
        yield f"  - at: [{', '.join(quoted(time, is_listed=True) for time in impulse.at)}]"
    yield "    set:" if impulse.set else "    set: {}"
    yield from (f"      {state}: {quoted(text)}" for state, text in impulse.set.items())


def _comment(sentence: str) -> list[str]:
    """Comment lines that no character from a source can end early."""
    printable = "".join(letter if letter.isprintable() else " " for letter in sentence)
    lines = textwrap.wrap(printable, _COMMENT_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"# {line}" for line in lines]
