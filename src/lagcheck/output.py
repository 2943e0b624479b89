"""Printing results and errors."""

import io
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lagcheck.errors import InputWarning, LagcheckError


def explained(action: Callable[[], int]) -> int:
    """Run an action, turning a failure that we can explain into one message and an exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows code page has no Greek
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with _warnings_noted():
            status = action()
        sys.stdout.flush()
        return status
    except LagcheckError as error:
        note(f"lagcheck: {error}")
        return error.exit_status
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after `| head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


@contextmanager
def _warnings_noted() -> Iterator[None]:
    """Each of our own once, as a plain line."""
    usual, seen = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            usual(message, category, *rest, **more)
        elif str(message) not in seen:
            seen.add(str(message))
            note(f"lagcheck: warning: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def note(message: str) -> None:
    print(message, file=sys.stderr)


def print_json(content: object) -> None:
    print(json.dumps(content, allow_nan=False))


def pairs(numbers: Iterable[complex]) -> list[list[float]]:
    """Complex numbers for JSON."""
    return [[float(number.real) + 0.0, float(number.imag) + 0.0] for number in numbers]


def complex_text(number: complex) -> str:
    """A real number, or a conjugate pair."""
    return f"{number.real:.8g}" + (f" +- {abs(number.imag):.8g}i" if number.imag else "")


def print_table(header: Sequence[str], rows: Sequence[Sequence[str | float]]) -> None:
    """Aligned columns, less each that has nothing under its head."""
    lines = [header, *([c if isinstance(c, str) else f"{c:.10g}" for c in row] for row in rows)]
    columns = [column for column in zip(*lines, strict=True) if any(column[1:]) or not rows]
    widths = [max(map(len, column)) for column in columns]
    for line in zip(*columns, strict=True):
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        )
