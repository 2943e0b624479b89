"""A paper's own checks.py. It is code, and runs with the user's rights."""

import hashlib
import traceback
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from lagcheck.claims.evidence import Finding, Trial
from lagcheck.claims.paper import Paper
from lagcheck.errors import InputError, LagcheckError, unknown
from lagcheck.files import import_file
from lagcheck.model.document import Entry


class CheckCrashed(LagcheckError):
    """A function in checks.py raised an exception of its own."""


def load_checks(paper: Paper) -> ModuleType:
    path = paper.folder.absolute() / "checks.py"
    if not path.is_file():
        raise InputError("there is no such file", str(paper.folder / path.name))
    source = b"".join(file.read_bytes() for file in sorted(path.parent.glob("*.py")))
    name = f"lagcheck_checks_{hashlib.sha256(bytes(path) + source).hexdigest()[:16]}"
    try:
        return import_file(name, path)
    except Exception as error:
        raise _located(error, paper) from None


def find_function(paper: Paper, entry: Entry) -> Callable[..., Any]:
    """The function that the entry names. An exception of its own becomes a CheckCrashed."""
    module, name = load_checks(paper), entry.text()
    functions = [key for key, value in vars(module).items() if callable(value)]
    if name not in functions:
        raise entry.error(unknown("function in checks.py", name, functions))

    def guarded(*arguments: object) -> Any:
        try:
            return getattr(module, name)(*arguments)
        except LagcheckError:
            raise
        except Exception as error:
            raise CheckCrashed(str(_located(error, paper))) from error

    return guarded


def run_function(trial: Trial, entry: Entry) -> Finding:
    finding = find_function(trial.paper, entry)(trial)
    if not isinstance(finding, Finding):
        raise entry.error(f"{entry.text()} must return a Finding, not {type(finding).__name__}")
    return finding


def _located(error: Exception, paper: Paper) -> InputError:
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    own = [
        (Path(file), line) for file, line in places if Path(file).parent == paper.folder.absolute()
    ]
    file, line = own[-1] if own else (Path("checks.py"), None)
    return InputError(f"{type(error).__name__}: {error}", str(paper.folder / file.name), line)
