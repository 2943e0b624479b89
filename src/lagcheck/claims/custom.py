"""A paper's own checks.py. It is code, and runs with the user's rights."""

import hashlib
import traceback
from pathlib import Path
from types import ModuleType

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


def run_function(trial: Trial, entry: Entry) -> Finding:
    module, name = load_checks(trial.paper), entry.text()
    functions = [key for key, value in vars(module).items() if callable(value)]
    if name not in functions:
        raise entry.error(unknown("function in checks.py", name, functions))
    try:
        finding = getattr(module, name)(trial)
    except LagcheckError:
        raise
    except Exception as error:
        raise CheckCrashed(str(_located(error, trial.paper))) from error
    if not isinstance(finding, Finding):
        raise entry.error(f"{name} must return a Finding, not {type(finding).__name__}")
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
