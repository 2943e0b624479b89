"""The built wheel, installed apart from the checkout, and used from an empty folder."""

import json
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
from support import ROOT, files_under

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the paths in a venv differ")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Its dependencies are borrowed from this environment; lagcheck itself is the wheel's."""
    home = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", home]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    venv.create(home / "env", symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", home / "env/bin/python", "install", "--no-deps"]
    subprocess.run([*pip, "--no-index", *home.glob("*.whl")], check=True, capture_output=True)
    [packages] = home.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    before = files_under(packages)
    subprocess.run(["chmod", "-R", "a-w", packages], check=True)
    yield home / "env"
    subprocess.run(["chmod", "-R", "u+w", packages], check=True)
    assert files_under(packages) == before


@pytest.fixture
def lagcheck(installed, tmp_path):
    """With no compiler on the path: only the programs that Snakemake needs."""
    for name in ("bash", "sh", "which"):
        if not (installed / "bin" / name).exists():
            (installed / "bin" / name).symlink_to(shutil.which(name))
    kept = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}

    def run(line):
        command, path = shlex.split(line), {"PATH": str(installed / "bin")}
        done = subprocess.run(
            command, cwd=tmp_path, env=kept | path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run


def test_the_tutorial(lagcheck, tmp_path):
    page, output = (ROOT / "docs/tutorial.md").read_text(), ""
    for block in re.finditer(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if block[1] == "sh":
            output = "".join(map(lagcheck, block[2].splitlines()))
        elif block[1] == "yaml":
            path = re.findall(r"`(papers/\S+\.yaml)`", page[: block.start()])[-1]
            (tmp_path / path).write_text(block[2])
        else:
            assert block[2] in output
    claims = json.loads((tmp_path / "results/blowflies/claims.json").read_text())["claims"]
    assert [claim["expect"] for claim in claims] == ["reproduced", "differs", "supported"]
    slope = 0.5 * (math.log(16) - 1)
    exact = math.acos(-0.5 / slope) / math.sqrt(slope**2 - 0.25)
    assert claims[1]["computed"]["tau"] == pytest.approx(exact)
    report = (tmp_path / "results/site/blowflies.html").read_text()
    assert 'class="claim reproduced" id="claim-equilibrium"' in report
    assert 'class="claim differs" id="claim-critical-delay"' in report
    assert f"`{claims[1]['cause']}`" in page
    figures = {path.stem for path in tmp_path.glob("results/site/blowflies/figures/*.svg")}
    assert figures == {"spectrum", "time-course", "critical-delay-diagram", "theorem-search"}


def test_the_wheel_has_the_five_papers(lagcheck, installed, tmp_path):
    [shipped] = installed.glob("lib/*/site-packages/lagcheck/shipped")
    for folder in ("papers", "notebooks"):
        assert files_under(shipped / folder, "[!_]*") == files_under(ROOT / folder, "[!_]*")
    assert lagcheck("lagcheck reproduce --out 'my site' -- -n").count("Rendering the report") == 5
    assert not any(tmp_path.iterdir())


def test_a_shipped_paper_is_built_from_the_wheel(lagcheck, tmp_path):
    lagcheck("lagcheck reproduce --out 'my site' -- --config papers=xiao2018")
    assert [path.name for path in tmp_path.iterdir()] == ["my site"]
    assert "0.5615528128" in (tmp_path / "my site/site/xiao2018.html").read_text()
