"""The key of a claim's result: a digest of everything that the result depends on."""

import hashlib
import json
import sys
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path

import yaml

from lagcheck.claims.explanations.pool import sharing_parameters
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.stored_runs import Runs
from lagcheck.claims.theorems.search.jobs import Searches
from lagcheck.documents.entries import Entry
from lagcheck.solve.codegen.machine import processor

_PACKAGE = Path(__file__).parents[2]
_LIBRARIES = ("llvmlite", "mpmath", "numba", "numpy", "python-flint", "scipy", "sympy", "z3-solver")
_ADDED_LATER = ("expect", "recorded", "title", "main", "severity", "follows")
"""These keys of a claim are read only once it has been judged."""
_PYTHON = ('"function"', '"certificate"')
"""The keys that call a paper's own Python, which may read anything."""


@cache
def library_digest() -> str:
    """Of lagcheck's source, the versions of Python and its libraries, and the processor."""
    setting = [sys.version, processor(), *map(metadata.version, _LIBRARIES)]
    return _digest([repr(setting), _of_files(_PACKAGE, _PACKAGE.rglob("*.py"))])


class Keys:
    """The keys of one paper's claims. A key is None if the result must not be kept."""

    def __init__(self, claims: Sequence[Claim], runs: Runs, searches: Searches) -> None:
        self._claims, self._runs, self._searches = claims, runs, searches
        self._written = {claim.id: json.dumps(_judged_part(claim.entry)) for claim in claims}

    def of_verdict(self, claim: Claim) -> str | None:
        """A parameter is inferred from all the claims that share the others, so they count too."""
        return self._key("verdict", claim, with_fellows=claim.infer is not None)

    def of_explanation(self, claim: Claim) -> str | None:
        """An explanation has to fit all that is printed for the same parameters."""
        return self._key("explanation", claim, with_fellows=True)

    def _key(self, stage: str, claim: Claim, with_fellows: bool) -> str | None:
        claims = [claim, *(sharing_parameters(claim, self._claims) if with_fellows else ())]
        texts = [self._written[each.id] for each in claims]
        if claim.theorem and (standing := self._runs.paper.standing):
            texts.append(json.dumps(_plain(standing.node)))
        if any(key in text for key in _PYTHON for text in texts):
            return None
        return _digest([stage, self._shared, self._search if claim.theorem else "", *texts])

    @cached_property
    def _shared(self) -> str:
        """The library, the paper's other files, and its stored runs and sweeps."""
        folder, stored = self._runs.paper.folder, self._runs.folder
        files = (path for path in folder.glob("*.yaml") if path.name != "claims.yaml")
        parts = [library_digest(), str(folder), str(folder.absolute()), _of_files(folder, files)]
        for results in (stored, stored.with_name("sweeps")) if stored else ():
            parts.append(_of_files(results, results.glob("[!.]*")))
        return _digest(parts)

    @cached_property
    def _search(self) -> str:
        rounds = (_of_files(path.parent, [path]) for path in self._searches.stored)
        return _digest([str(self._searches.seed), self._searches.effort, *rounds])


def _judged_part(entry: Entry) -> list[object]:
    return [[key, _plain(e.node)] for key, e in entry.mapping().items() if key not in _ADDED_LATER]


def _plain(node: yaml.Node) -> object:
    """What is written, in order, without its place in the file, and with aliases written out."""
    if isinstance(node, yaml.MappingNode):
        return {"pairs": [[_plain(key), _plain(value)] for key, value in node.value]}
    if isinstance(node, yaml.SequenceNode):
        return {"items": list(map(_plain, node.value)), "in brackets": node.flow_style}
    return node.value


def _of_files(folder: Path, files: Iterable[Path]) -> str:
    parts: list[str | bytes] = []
    for path in sorted(filter(Path.is_file, files)):
        parts += [path.relative_to(folder).as_posix(), path.read_bytes()]
    return _digest(parts)


def _digest(parts: Iterable[str | bytes]) -> str:
    """Each part is digested apart, so that no two lists of parts run together alike."""
    whole = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="surrogatepass") if isinstance(part, str) else part
        whole.update(hashlib.sha256(data).digest())
    return whole.hexdigest()
