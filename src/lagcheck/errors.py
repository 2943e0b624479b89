"""Every failure that lagcheck explains to its user, with the exit status it gets."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches


class LagcheckError(Exception):
    """A failure whose message is complete without a traceback."""

    exit_status = 1


class InputError(LagcheckError):
    """A file or an argument is wrong."""

    exit_status = 2

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        self.cause, self.file, self.line = cause, file, line
        place = f"{file}:{line}: " if line else f"{file}: " if file else ""
        super().__init__(place + cause)


class InputErrors(InputError):
    """Several mistakes, in `errors`. The file, the line and the cause are those of the first."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        self.errors = list(errors)
        super().__init__(errors[0].cause, errors[0].file, errors[0].line)

    def __str__(self) -> str:
        return "\n  ".join([f"there are {len(self.errors)} mistakes", *map(str, self.errors)])


class Mistakes:
    """Gathers input errors, so that the user hears of all of them at once."""

    def __init__(self) -> None:
        self.errors: list[InputError] = []

    def add(self, error: InputError) -> None:
        for each in error.errors if isinstance(error, InputErrors) else [error]:
            if str(each) not in map(str, self.errors):
                self.errors.append(each)

    @contextmanager
    def noted(self) -> Iterator[None]:
        """An input error ends the block, and is kept instead of raised."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        """Raise what was gathered, in the order of the files' lines."""
        if len(self.errors) > 1:
            raise InputErrors(sorted(self.errors, key=lambda e: (e.file or "", e.line or 0)))
        if self.errors:
            raise self.errors[0]


class MissingProduct(InputError):
    """Two values stand side by side in a formula, with no sign between them."""


class UnsupportedModel(InputError):
    """The model is valid, but of a kind that the method asked for does not cover."""


class NumericalError(LagcheckError):
    """The input was valid and the numerics failed."""

    exit_status = 3


class SolverError(NumericalError):
    """The solution could not be continued past `time`."""

    def __init__(self, message: str, time: float) -> None:
        self.time = time
        super().__init__(message)


class BlowUp(SolverError):
    """A state or its slope grows without bound."""


class StepCollapse(SolverError):
    """No step that the arithmetic can represent meets the tolerance."""


class Chattering(StepCollapse):
    """Both sides of a switch push the solution back onto it."""


class EndlessFiring(SolverError):
    """An impulse at a threshold fires infinitely often in a finite time (Zeno behaviour)."""


class NotANumber(SolverError):
    """An expression has no finite value, as in log(-1) or 1/0."""


class FutureDelay(SolverError):
    """A delayed state is asked for at a time that has not come."""


class Stiffness(SolverError):
    """The equations are too stiff for an explicit method, and no implicit one can take over."""


class Underflow(SolverError):
    """A population fell too low for the arithmetic to follow, and then grew again."""


class TooManySteps(SolverError):
    """The stored past has outgrown its memory limit."""


class InputWarning(UserWarning):
    """Something in a file is allowed, but is likely a slip."""


class StartsBeyondThreshold(InputWarning):
    """An impulse's condition holds at the start of a run, so it does not fire there."""


def warn(
    cause: str, file: str, line: int | None, category: type[InputWarning] = InputWarning
) -> None:
    warnings.warn(category(str(InputError(cause, file, line))), stacklevel=1)


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, and offer the nearest that is."""
    choices = list(known)
    nearest = [choice for choice in choices if choice.lower() == name.lower()]
    nearest = nearest or get_close_matches(name, choices, n=1)
    if nearest:
        return f"unknown {what} '{name}'; did you mean '{nearest[0]}'?"
    if not choices:
        return f"unknown {what} '{name}'; there are none"
    listed = ", ".join(choices[:20]) + (", ..." if len(choices) > 20 else "")
    return f"unknown {what} '{name}'; choose from {listed}"
