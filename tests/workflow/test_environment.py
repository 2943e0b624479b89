import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = [text for extra in PROJECT["optional-dependencies"].values() for text in extra]


def pins(file):
    return {Requirement(line) for line in (ROOT / file).read_text().splitlines()}


@pytest.mark.parametrize(
    ("file", "declared"),
    [("requirements.txt", PROJECT["dependencies"]), ("requirements-dev.txt", EXTRAS)],
)
def test_every_dependency_is_pinned_within_its_range(file, declared):
    pinned = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins(file)}
    for wanted in map(Requirement, declared):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier


def test_the_tests_run_on_the_versions_that_users_get():
    users, ours = (
        {(p.name, p.specifier) for p in pins(f"requirements{end}.txt")} for end in ("", "-dev")
    )
    assert users < ours
    assert "jitcdde" not in {pin.name for pin in pins("requirements.txt")}


def test_conda_gets_the_same_environment():
    python, _, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert from_pip == {"pip": ["-r requirements.txt", "-e ."]}
