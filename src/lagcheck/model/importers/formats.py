"""Choosing the reader for a file."""

import re
from pathlib import Path

from lagcheck.documents.files import read_text
from lagcheck.documents.yaml_text import MAX_BYTES
from lagcheck.errors import InputError
from lagcheck.model.importers.imported import ImportedModel
from lagcheck.model.importers.latex.reading import read_latex
from lagcheck.model.importers.xpp import read_ode

_LATEX_SUFFIXES = (".tex", ".ltx", ".latex", ".md")
_LATEX_SIGN = re.compile(r"\\(?:frac|dfrac|dot|begin|left)\b|\\\[|\$\$")
_XPP_SIGN = re.compile(r"^(?:done\s*$|(?:par|param|init) +\w+ *=|@ *\w+ *=)", re.I | re.M)


def import_model(path: str | Path, near: str | None = None) -> ImportedModel:
    """Read a model from LaTeX, or from XPPAUT's `.ode`. No part of the file is run as code.

    Args:
        path: The file. Its suffix tells its format, or else its content does.
        near: Text that stands in or near the system wanted, if a manuscript has several.

    Returns:
        The model as text, which loads once the values that it lacks are given.

    Raises:
        InputError: The file cannot be read, has two readings, or is of a class not covered.
    """
    path = Path(path)
    text, file = read_text(path, MAX_BYTES), str(path)
    if not _is_xpp(path, text):
        imported = read_latex(text, file, near)
        imported.check()
        return imported
    if near is not None:
        raise InputError("--near is for manuscripts; an .ode file holds one system", file)
    return read_ode(text, file)


def _is_xpp(path: Path, text: str) -> bool:
    suffix = path.suffix.lower()
    if suffix == ".ode" or suffix in _LATEX_SUFFIXES:
        return suffix == ".ode"
    return bool(_XPP_SIGN.search(text)) and not _LATEX_SIGN.search(text)
