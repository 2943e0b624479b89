"""Run a jupytext notebook and export it to HTML, in one process and with nothing of lagcheck's."""

import sys
from pathlib import Path

import jupytext
from nbconvert import HTMLExporter
from nbconvert.preprocessors import ExecutePreprocessor
from traitlets.config import Config

if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    notebook = jupytext.read(source)
    # Kernels that start together race for TCP ports.
    sockets = Config(KernelManager={"transport": "ipc", "ip": f"{target}-kernel"})
    ExecutePreprocessor(config=sockets).preprocess(notebook)
    target.write_text(HTMLExporter().from_notebook_node(notebook)[0], encoding="utf-8")
