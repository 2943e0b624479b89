"""Telling our own earlier output, which may be replaced, from a user's work, which may not."""

import os
import re
from pathlib import Path

from lagcheck.claims.papers.project import PACKAGED, named_papers
from lagcheck.claims.records.summary import SUMMARY_OPENING
from lagcheck.documents.files import write_whole
from lagcheck.errors import InputError

_MARKER = ".lagcheck"
_SHARED_RESULTS = ("site", "logs", "SUMMARY.md", "junit.xml", "provenance.json")
_ADVICE = "this exists, and lagcheck did not write it; choose another name, or pass --force"


def require_replaceable(path: Path, is_picture: bool) -> None:
    opening = _opening(path)
    if opening and not (_is_our_picture(path) if is_picture else _is_our_table(opening)):
        raise InputError(_ADVICE, str(path))


def require_opening(path: Path, ours: str) -> None:
    """Refuse an existing file unless it begins as this kind of our output does."""
    opening = _opening(path)
    if opening and not opening.startswith(ours):
        raise InputError(_ADVICE, str(path))


def _opening(path: Path) -> str:
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return file.read(100_000).decode(errors="replace")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None


def _is_our_picture(path: Path) -> bool:
    return b"Matplotlib" in path.read_bytes()


def _is_our_table(text: str) -> bool:
    """A sweep by its header; a trajectory by its digits too, as measured data may begin with t."""
    header, *rows = text.split("\n")
    if re.fullmatch(r"[\w,]+_min,\w+_max,error", header):
        return True
    cells = [cell for row in rows[:-1] for cell in row.split(",")]
    try:
        return bool(header.startswith("t,") and cells) and all(repr(float(c)) == c for c in cells)
    except ValueError:
        return False


def claim_results_folder(out: Path, force: bool) -> None:
    """Refuse if the workflow would replace anything there that it did not write."""
    if os.path.lexists(out) and not out.is_dir():
        raise InputError("this is a file; --out takes a folder", str(out))
    papers = named_papers()
    kept = [PACKAGED.parent, *(folder.parent for folder in papers.values() if folder.name)]
    if out.resolve().is_relative_to(kept[0].resolve()) or out.resolve() in map(Path.resolve, kept):
        raise InputError("results cannot go among papers, or into lagcheck itself", str(out))
    targets = [*_SHARED_RESULTS, *papers]
    marker = out / _MARKER
    ours = set(_opening(marker).splitlines())
    is_from_snakemake = any((out / "logs" / name).exists() for name in ("compiled", "stopped"))
    if not ours and is_from_snakemake:
        ours = {*_SHARED_RESULTS, *(name for name in papers if (out / name / "logs").is_dir())}
    if _opening(out / "SUMMARY.md").startswith(SUMMARY_OPENING):
        ours.add("SUMMARY.md")
    for name in targets:
        was_run = bool(ours) and (out / name / "logs" / "solve.log").exists()
        if os.path.lexists(out / name) and not (force or name in ours or was_run):
            raise InputError(_ADVICE, str(out / name))
    write_whole(marker, "".join(f"{name}\n" for name in sorted({*ours, *targets})))
