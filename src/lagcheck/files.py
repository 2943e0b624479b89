"""Reading files as editors save them, and writing them whole or not at all."""

import codecs
import importlib.util
import json
import os
import sys
import uuid
from pathlib import Path
from types import ModuleType

from lagcheck.errors import InputError


def read_text(path: Path) -> str:
    """Decode UTF-8, or UTF-16 where a byte-order mark announces it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError("this is not UTF-8 text; save it as UTF-8", str(path), line) from None


def import_file(name: str, path: Path) -> ModuleType:
    """Import a Python file once, as a package: `from .other import f` reaches those beside it."""
    if name not in sys.modules:
        folder = [str(path.parent)]
        spec = importlib.util.spec_from_file_location(name, path, submodule_search_locations=folder)
        if not (spec and spec.loader):
            raise InputError("this is not a Python file", str(path))
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that no reader ever sees half of it."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if path.is_char_device() or path.is_fifo():  # renaming would replace /dev/stdout itself
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None


def as_csv_text(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def write_json(path: Path, content: object) -> None:
    write_whole(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
