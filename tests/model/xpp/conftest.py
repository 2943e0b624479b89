import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest


def missing(what):
    stop = pytest.fail if os.environ.get("LAGCHECK_NEEDS_XPPAUT") else pytest.skip
    stop(f"nothing was compared with XPPAUT: {what}")


@pytest.fixture(scope="session")
def xppaut(tmp_path_factory):
    """Runs the text of an .ode file in the real XPPAUT, and gives the rows of its output."""
    if not shutil.which("xppaut"):
        missing("xppaut is not on the PATH")

    def run(text):
        folder = tmp_path_factory.mktemp("xppaut")
        (folder / "model.ode").write_text(text)
        done = subprocess.run(
            ["xppaut", "-silent", "model.ode"],
            cwd=folder,
            env=os.environ | {"HOME": str(folder)},  # so that it finds no .xpprc
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=120,
        )
        assert (folder / "output.dat").exists(), done.stdout[-500:]  # its exit status is always 0
        return np.loadtxt(folder / "output.dat", ndmin=2)

    return run


@pytest.fixture(scope="session")
def examples():
    """The text of each example in Debian's package, by its path there."""
    docs = Path(os.environ.get("LAGCHECK_XPPAUT_DOCS", "/usr/share/doc/xppaut"))
    paths = sorted(docs.rglob("*.ode"))
    if not paths:
        missing(f"its examples are not in {docs}")
    return {str(path.relative_to(docs)): path.read_text(errors="replace") for path in paths}
