"""A paper's folder: its citation, its model, its named parameter sets and its runs."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lagcheck.claims.papers.latex_formulas import without_latex, words_in_latex
from lagcheck.claims.papers.project import folder_of, is_paper
from lagcheck.claims.papers.project import known_papers as known_papers
from lagcheck.documents.entries import Entry, items_at, load_document, mapping_at
from lagcheck.documents.files import read_text
from lagcheck.documents.letters import in_ascii
from lagcheck.documents.yaml_text import MAX_BYTES
from lagcheck.errors import InputError, Mistakes, unknown
from lagcheck.model import Model, load_model
from lagcheck.model.language.scope import read_number
from lagcheck.model.language.syntax import NAME
from lagcheck.model.reader import with_tied

SETTING_KEYS = ("model", "set", "parameters", "history", "initial")
"""The keys with which a run or a claim says which model and which numbers it means."""

_CITATION_KEYS = ("title", "authors", "journal", "year", "doi", "summary")
_SECTIONS = ("statements", "symbols", "sets", "runs", "sweeps", "front", "standing")


@dataclass(frozen=True)
class Run:
    model: Model
    until: float
    step: float | None
    entry: Entry


class Paper:
    """A paper's folder.

    Attributes:
        id: The folder's name.
        citation: The title, and whichever of authors, journal, year, doi and summary are given.
        symbols: What each state and parameter means.
        statements: The theorems and figures that must each have a claim.
        sets, sweeps, front: Those parts of `paper.yaml`, as they are written.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.id = folder, Path(os.path.abspath(folder)).name
        self._fields: dict[str, Entry] = {}
        if (folder / "paper.yaml").exists() or not is_paper(folder):
            document = load_document(folder / "paper.yaml")
            self._fields = document.fields([], [*_CITATION_KEYS, *_SECTIONS])
        cited = {k: self._fields[k].text() for k in _CITATION_KEYS if k in self._fields}
        self.citation = {"title": self.id} | cited
        self.symbols = {k: e.text() for k, e in mapping_at(self._fields, "symbols").items()}
        self.statements = [entry.text() for entry in items_at(self._fields, "statements")]
        self.sets = mapping_at(self._fields, "sets")
        self.sweeps = mapping_at(self._fields, "sweeps")
        self.front = self._fields.get("front")
        self._models: dict[str, Model] = {}

    def model(self, set: str | None = None, file: str = "model.yaml") -> Model:
        """The model in `file` of the folder, with the parameter set of this name, if any.

        An unknown set, or a mistake in the file, is an InputError.
        """
        if file not in self._models:
            self._models[file] = load_model(self.folder / file, also_used=self._words_of_claims)
        if set is None:
            return self._models[file]
        if set not in self.sets:
            raise InputError(unknown("parameter set", set, self.sets))
        return _with_parameters(self._models[file], self.sets[set].mapping())

    @cached_property
    def standing(self) -> Entry | None:
        """The hypotheses that the paper makes once, for all its theorems."""
        written = self._fields.get("standing")
        return without_latex(written, self.model) if written else None

    def without_latex(self, claim: Entry) -> Entry:
        """The claim, with its formulas in LaTeX put into the model file's language."""
        fields = claim.mapping()
        chosen = {"model": fields["model"]} if "model" in fields else {}
        return without_latex(claim, lambda: self.setting(chosen), self._fields.get("standing"))

    @cached_property
    def _words_of_claims(self) -> set[str]:
        """A price or a discount rate may stand in the model file for the claims alone."""
        with suppress(InputError):  # it is reported when the claims are read
            text = in_ascii(read_text(self.folder / "claims.yaml", MAX_BYTES))
            return {*re.findall(r"\w+", text), *words_in_latex(text)}
        return set()

    @cached_property
    def runs(self) -> dict[str, Run]:
        return {name: self._run(entry) for name, entry in mapping_at(self._fields, "runs").items()}

    def run(self, name: str) -> Run:
        """The run of this name in `paper.yaml`, not yet solved."""
        if name not in self.runs:
            raise InputError(unknown("run", name, self.runs))
        return self.runs[name]

    def setting(self, fields: dict[str, Entry]) -> Model:
        """The model that a run or a claim describes with SETTING_KEYS."""
        files = sorted(path.name for path in self.folder.glob("*.yaml"))
        file = fields["model"].choice("model file", files) if "model" in fields else "model.yaml"
        name = fields["set"].choice("parameter set", self.sets) if "set" in fields else None
        model, changes = self.model(name, file), mapping_at(fields, "parameters")
        ties = {k: entry for k, entry in changes.items() if _names_a_parameter(entry, model)}
        model = _with_parameters(model, {k: e for k, e in changes.items() if k not in ties})
        model = _tied(model, ties) if ties else model
        model = model.with_history(mapping_at(fields, "history"))
        return model.with_initial(mapping_at(fields, "initial"))

    def stated(self, fields: dict[str, Entry]) -> dict[str, Entry]:
        """Where each parameter of that setting is written."""
        in_set = (
            self.sets[fields["set"].choice("set", self.sets)].mapping() if "set" in fields else {}
        )
        in_model = mapping_at(dict(self.setting(fields).written), "parameters")
        return in_model | in_set | mapping_at(fields, "parameters")

    def _run(self, entry: Entry) -> Run:
        require_plain_name(entry.label, entry)
        fields = entry.fields(["until"], [*SETTING_KEYS, "step"])
        step = read_number(fields["step"]) if "step" in fields else None
        return Run(self.setting(fields), read_number(fields["until"]), step, entry)


def require_plain_name(name: str, entry: Entry) -> None:
    """Names become file names and links."""
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", name, re.ASCII):
        raise entry.error(f"'{name}' must be letters, digits, '.', '_' and '-' only")


def _names_a_parameter(entry: Entry, model: Model) -> bool:
    words = re.findall(rf"(?<![\w.]){NAME}", in_ascii(" ".join(entry.texts())))
    return any(word in model.parameters for word in words if word != "pi")


def _tied(model: Model, ties: dict[str, Entry]) -> Model:
    for name, entry in ties.items():
        uses = {symbol.name for symbol in model.scope.read(entry).free_symbols}
        if tied := sorted(uses & set(ties)):
            raise entry.error(
                f"the formula for '{name}' uses '{tied[0]}', which has a formula here too"
            )
    return with_tied(model, ties)


def _with_parameters(model: Model, entries: dict[str, Entry]) -> Model:
    mistakes = Mistakes()
    for name, entry in entries.items():
        with mistakes.noted(), entry.blamed():
            model = model.with_parameters({name: read_number(entry)})
    mistakes.raise_any()
    return model


def load_paper(paper: str | Path) -> Paper:
    """Read a paper's `paper.yaml`. Its model and its claims are read when they are first used.

    Args:
        paper: Its folder, one of the files in it, or its id. An id is looked for under `papers`
            here, and then among the papers that ship with lagcheck.

    Raises:
        InputError: If there is no such paper, or `paper.yaml` has a mistake.

    >>> from lagcheck.claims.papers.project import STARTER
    >>> load_paper(STARTER).model().parameters
    {'r': 1.0, 'K': 2.0, 'tau': 1.0}
    """
    path = Path(paper)
    if path.name in ("paper.yaml", "claims.yaml", "model.yaml") and is_paper(path.parent):
        return Paper(path.parent)
    if not is_paper(path) and os.path.isfile(path / "model.yaml"):
        raise InputError("there is no such file, so nothing to check", str(path / "claims.yaml"))
    return Paper(path if is_paper(path) else folder_of(str(paper)))
