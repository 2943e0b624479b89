"""Claims in parallel, and their kept results: the record is the same, and never a stale one."""

import multiprocessing
import os

import pytest

from lagcheck import check_paper
from lagcheck.claims.theorems.search.jobs import Searches
from lagcheck.claims.work import checker, keys, parallel
from lagcheck.errors import InputError, InputWarning
from lagcheck.solve.codegen.cache import cache_folder

MODEL = "equations: {x: r*x*(1 - x/K)}\nparameters: {r: 1, K: 2}\nhistory: {x: 0.5}\n"
CLAIMS = """claims:
  - {id: rest, where: A, says: so, check: equilibrium, printed: {x: 2.00}}
  - {id: half, where: B, says: so, check: value, values: {h: K/2}, printed: {h: 1.50}}
  - id: stable
    where: C
    says: so
    theorem: {over: {r: [0.1, 2]}, then: stable}
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/model.yaml").write_text(MODEL)
    (tmp_path / "mine/claims.yaml").write_text(CLAIMS)
    return tmp_path / "mine"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    cache_folder()  # so that the compiled code stays where it is
    monkeypatch.setenv("LAGCHECK_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def judged(monkeypatch):
    """The ids of the claims that are judged in this process, as they are."""
    ids, judge = [], checker.judge
    monkeypatch.setattr(checker, "judge", lambda c, *more: ids.append(c.id) or judge(c, *more))
    return ids


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize("method", [parallel.START_METHOD, "spawn"])
def test_two_processes_give_the_record_of_one(folder, judged, monkeypatch, method):
    monkeypatch.setattr(parallel, "START_METHOD", method)
    both = check_paper(folder, processes=2)
    assert judged == []
    assert both.as_json() == check_paper(folder).as_json()
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize(
    ("file", "old", "new", "again"),
    [
        ("claims.yaml", "claims:\n", "# a comment\nclaims:\n", []),
        ("claims.yaml", "h: 1.50}", "h: 1.50}, severity: value, expect: differs", []),
        ("claims.yaml", "h: 1.50", "h: 1.00", ["half"]),
        ("claims.yaml", "x: 2.00", "x: 3.00", ["rest"]),  # then K = 3 explains `half` too
        ("claims.yaml", "[0.1, 2]", "[0.1, 3]", ["stable"]),
        ("model.yaml", "K: 2", "K: 3", ["rest", "half", "stable"]),
    ],
)
def test_an_edit_recomputes_what_it_bears_on(folder, cache, judged, file, old, new, again):
    check_paper(folder, keep=True)
    edit(folder / file, old, new)
    judged.clear()
    kept = check_paper(folder, keep=True)
    assert judged == again
    assert kept.as_json() == check_paper(folder).as_json()
    assert bool(kept["half"].explanations) == ("x: 3.00" in new)


def test_another_seed_or_library_is_not_given_the_old_result(folder, cache, judged, monkeypatch):
    check_paper(folder, keep=True)
    judged.clear()
    check_paper(folder, searches=Searches(seed=1), keep=True)
    assert judged == ["stable"]
    monkeypatch.setattr(keys, "library_digest", lambda: "another")
    check_paper(folder, keep=True)
    assert judged == ["stable", "rest", "half", "stable"]


def test_the_digest_of_the_library_follows_its_source(tmp_path, monkeypatch):
    monkeypatch.setattr(keys, "_PACKAGE", tmp_path)
    digests = set()
    for text in ("a = 1", "a = 2"):
        (tmp_path / "module.py").write_text(text)
        digests.add(keys.library_digest.__wrapped__())
    assert len(digests) == 2


@pytest.mark.parametrize("damage", ["cut", "changed", "swapped"])
def test_a_damaged_entry_is_computed_again(folder, cache, judged, damage):
    right = check_paper(folder, keep=True)
    files = sorted(cache.glob("claims/*/*"))
    contents = [file.read_bytes() for file in files]
    damaged = {
        "cut": [content[:-9] for content in contents],
        "changed": [content.replace(b'"verdict": "', b'"verdict": "un') for content in contents],
        "swapped": [*contents[1:], contents[0]],
    }
    for file, content in zip(files, damaged[damage], strict=True):
        file.write_bytes(content)
    judged.clear()
    assert check_paper(folder, keep=True).as_json() == right.as_json()
    assert judged == ["rest", "half", "stable"]


def with_python(folder, body):
    (folder / "checks.py").write_text(
        "import os, pathlib, warnings\n"
        "from lagcheck.claims.evidence import Finding\n"
        f"from lagcheck.errors import InputWarning\ndef f(trial):\n    {body}\n"
    )
    own = "  - {id: own, where: D, says: so, check: {kind: python, function: f}}\n"
    (folder / "claims.yaml").write_text(CLAIMS + own)


def test_a_papers_own_python_is_run_each_time(folder, cache):
    with_python(folder, f"return Finding(holds=pathlib.Path({str(folder / 'flag')!r}).exists())")
    assert check_paper(folder, keep=True)["own"].verdict == "refuted"
    (folder / "flag").touch()
    assert check_paper(folder, keep=True)["own"].verdict == "supported"


def test_a_worker_that_dies_loses_no_claim(folder):
    with_python(folder, f"return Finding(holds=os.getpid() == {os.getpid()} or os._exit(1))")
    assert check_paper(folder, processes=2)["own"].verdict == "supported"


def test_a_workers_warning_reaches_the_user(folder):
    with_python(folder, "warnings.warn(InputWarning('mind')); return Finding(holds=True)")
    with pytest.warns(InputWarning, match="mind"):
        check_paper(folder, processes=2)


def test_a_workers_mistake_names_its_line_and_stops_the_others(folder):
    edit(folder / "claims.yaml", "printed: {x: 2.00}", "printed: {z: 2.00}")
    with pytest.raises(InputError, match=r"claims\.yaml:2: unknown computed value 'z'"):
        check_paper(folder, processes=2)
    assert multiprocessing.active_children() == []
