"""Running cells in IPython, and collecting their outputs as a Jupyter kernel would send them.

A kernel's sockets, threads and imports cost seconds, and no one is there to talk to it.
"""

import base64
import gc
import io
import json
import os
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

Output = dict[str, Any]

CELLS, RESULTS = "cells.json", "results.json"
"""In the folder of a run: the cells' sources, and what `run_cells` makes of them."""


class _Stdout(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, publisher: "_Publisher") -> None:
        self.publisher = publisher

    def write(self, text: str) -> int:
        outputs = self.publisher.outputs
        if outputs and outputs[-1]["output_type"] == "stream":
            outputs[-1]["text"] += text
        elif text:
            outputs.append({"output_type": "stream", "name": "stdout", "text": text})
        return len(text)


class _Publisher(DisplayPublisher):
    """`outputs` are those of the cell that is running."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)  # type: ignore[no-untyped-call]
        self.outputs: list[Output] = []
        self._by_id: dict[str, list[Output]] = {}

    def publish(self, data: Any, metadata: Any = None, *_: Any, **options: Any) -> None:
        content = {"data": data, "metadata": metadata or {}}
        name = (options.get("transient") or {}).get("display_id")
        namesakes = self._by_id.setdefault(name, []) if name else []
        for output in namesakes:
            output.update(content)
        if not options.get("update"):
            self.outputs.append({"output_type": "display_data", **content})
            namesakes.append(self.outputs[-1])

    def clear_output(self, wait: bool = False) -> None:
        self.outputs.clear()


class _LastExpression(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        shell: Any = self.shell
        content = {"data": format_dict, "metadata": md_dict or {}}
        shell.display_pub.outputs.append(
            {"output_type": "execute_result", "execution_count": self.prompt_count, **content}
        )


class _Shell(InteractiveShell):
    def enable_gui(self, gui: str | None = None) -> None:
        """Inline figures need no event loop."""

    def showtraceback(self, *_: Any, **__: Any) -> None:
        """A failure is reported by its line instead."""


def run_cells(folder: Path) -> None:
    """Run the folder's CELLS up to the first that fails, and write its RESULTS.

    This takes the process over, which should end afterwards.
    """
    # Most of what is alive is imported code, which the collector would search again and again.
    gc.freeze()
    gc.set_threshold(100_000)
    _draw_inline()
    sys.stdin = io.StringIO()
    shell: Any = _Shell.instance(
        config=Config({"HistoryManager": {"enabled": False}}),
        ipython_dir=str(folder),
        display_pub_class=_Publisher,
        displayhook_class=_LastExpression,
    )
    outputs, failure = [], None
    for source in json.loads((folder / CELLS).read_bytes()):
        shell.display_pub.outputs = []
        outputs.append(shell.display_pub.outputs)
        # Warnings hold paths, which differ between machines.
        with redirect_stdout(_Stdout(shell.display_pub)), redirect_stderr(io.StringIO()):
            result = shell.run_cell(source, store_history=True)
        if not result.success:
            error = result.error_before_exec or result.error_in_exec
            line = _line_in_cell(error, shell.user_ns)
            failure = {"line": line, "message": f"{type(error).__name__}: {error}"}
            break
    results = json.dumps({"outputs": outputs, "failure": failure}, default=_as_text)
    (folder / RESULTS).write_text(results)


def _draw_inline() -> None:
    """Make pyplot show its figures as it does in Jupyter."""
    os.environ["MPLBACKEND"] = backend = "module://matplotlib_inline.backend_inline"
    if "matplotlib" in sys.modules:
        sys.modules["matplotlib"].rcParams["backend"] = backend


def _line_in_cell(error: BaseException, namespace: dict[str, Any]) -> int:
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_globals is namespace]
    return lines[0] if lines else getattr(error, "lineno", None) or 1


def _as_text(value: object) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)


if __name__ == "__main__":
    run_cells(Path(sys.argv[1]))
    os._exit(0)  # taking the interpreter apart would cost most of a second
