"""Reading the options that several commands share."""

import argparse
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lagcheck.claims.papers.paper import load_paper
from lagcheck.claims.papers.project import is_paper, named_papers
from lagcheck.documents.commas import comma_advice, is_decimal_comma
from lagcheck.documents.letters import canonical
from lagcheck.errors import InputError, unknown
from lagcheck.model import Model, load_model
from lagcheck.model.kernels.unfolding import what_is_cut
from lagcheck.model.language.scope import read_number
from lagcheck.output import note
from lagcheck.solve.driver import RTOL


@contextmanager
def about_option(flag: str, text: str) -> Iterator[None]:
    """Blame this option for any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{flag} {text}: {error.cause}") from None


def read_model(arguments: argparse.Namespace) -> Model:
    model = with_changes(_model(arguments.model), arguments)
    rtol = getattr(arguments, "rtol", None)
    if cut := what_is_cut(model, RTOL if rtol is None else read_option("--rtol", rtol)):
        note(cut)
    return model


def with_changes(model: Model, arguments: argparse.Namespace) -> Model:
    for text in getattr(arguments, "history", ()):
        with about_option("--history", text):
            model = model.with_history(dict([split_option(text, "STATE=EXPRESSION")]))
    for text in arguments.set:
        with about_option("--set", text):
            name, value = split_option(text, "NAME=VALUE")
            model = model.with_parameters({name: read_number(value)})
    return model


def _model(name: str) -> Model:
    path = Path(name)
    if is_paper(path) or (not os.path.isfile(path) and name in named_papers()):
        return load_paper(name).model()
    if re.fullmatch(r"[\w-]+", name) and not os.path.exists(path):
        raise InputError(unknown("model file or paper", name, named_papers()))
    return load_model(path / "model.yaml" if os.path.isdir(path) else path)


def read_option(flag: str, text: str) -> float:
    with about_option(flag, text):
        return read_number(text)


def read_tolerances(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("rtol", "atol")}
    return {k: read_option(f"--{k}", text) for k, text in given.items() if text is not None}


def read_axes(texts: Sequence[str], form: str) -> dict[str, list[float | str]]:
    """Each --vary of a sweep, in this form and perhaps with ":log"."""
    axes: dict[str, list[float | str]] = {}
    for text in texts:
        with about_option("--vary", text):
            name, span = split_option(text, form)
            numbers = span.removesuffix(":log").split(":")
            if len(numbers) != form.count(":") + 1:
                raise InputError(f"write it as {form}, or {form}:log")
            if name in axes:
                raise InputError(f"'{name}' is varied twice")
            axes[name] = [*map(read_number, numbers), *["log"] * span.endswith(":log")]
    return axes


def read_near(text: str | None, model: Model) -> dict[str, float] | None:
    if text is None:
        return None
    with about_option("--near", text):
        if is_decimal_comma(text):
            raise InputError(comma_advice(text) or "")
        pairs = [split_option(part, "x=1,y=2") for part in text.split(",")]
        for name, _ in pairs:
            if name not in model.states:
                raise InputError(unknown("state", name, model.states))
        return {name: read_number(value) for name, value in pairs}


def read_range(text: str, model: Model, flag: str = "--vary") -> tuple[str, float, float]:
    with about_option(flag, text):
        name, span = split_option(text, "NAME=LO:HI")
        model.require_parameter(name)
        if span.count(":") != 1:
            raise InputError("write it as NAME=LO:HI")
        lo, hi = map(read_number, span.split(":"))
        return name, lo, hi


def check_targets(model: Model, out: str | None, plot: str | None) -> None:
    """Refuse a bad name for an output before any work is done."""
    for target in map(Path, filter(None, (out, plot))):
        if target.resolve() == Path(model.file).resolve():
            raise InputError("this is the model file; choose another name", str(target))
    if plot:
        from lagcheck.drawing import picture_format

        picture_format(Path(plot))


def refuse_overwriting(arguments: argparse.Namespace) -> None:
    for option in ("out", "plot"):
        if (name := getattr(arguments, option, None)) and not getattr(arguments, "force", False):
            from lagcheck.cli.overwriting import require_replaceable

            require_replaceable(Path(name), is_picture=option == "plot")


def split_option(text: str, form: str) -> tuple[str, str]:
    name, _, value = (part.strip() for part in text.partition("="))
    if not (name and value):
        raise InputError(f"write it as {form}")
    return canonical(name), value
