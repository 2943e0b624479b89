import json
import re

import pytest
from support import MODEL, edit, files_under, write_bare_paper

from lagcheck.cli import main

CLAIM = "check: equilibrium, printed: {x: 2.00}"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def verdicts(capsys, *arguments):
    capsys.readouterr()
    assert main(["check", "--json", *arguments]) == 0
    records = json.loads(capsys.readouterr().out)
    return {record["paper"]: [claim["verdict"] for claim in record["claims"]] for record in records}


def test_a_new_paper_works_as_it_stands_and_so_do_its_comments(tmp_path, capsys):
    assert main(["new", "mine"]) == 0
    assert verdicts(capsys, "--strict") == {"mine": [*["reproduced"] * 3, "supported"]}
    folder = tmp_path / "papers/mine"
    hinted = re.findall(r"#   (check: \{.*)", (folder / "claims.yaml").read_text())
    write_bare_paper(folder, MODEL, *hinted)
    text = (folder / "paper.yaml").read_text()
    (folder / "paper.yaml").write_text(re.sub(r"# (?=\w+:|  )", "", text))
    assert verdicts(capsys)["mine"] == [*["supported"] * 3, "refuted", "reproduced"]


@pytest.mark.parametrize("name", ["mine", "../out", "a b", "a/b", "site", ".hidden", "$(x)"])
def test_new_overwrites_nothing_and_stays_in_its_folder(tmp_path, name):
    write_bare_paper(tmp_path / "papers/mine", MODEL, CLAIM)
    before = files_under(tmp_path)
    assert main(["new", name]) == 2
    assert files_under(tmp_path) == before


def test_a_notebook_is_added_once(tmp_path):
    write_bare_paper(tmp_path / "papers/mine", MODEL, CLAIM)
    assert [main(["new", "mine", "--notebook"]) for _ in range(2)] == [0, 2]
    assert 'Report("mine")' in (tmp_path / "notebooks/mine.py").read_text()
    assert (tmp_path / "papers/mine/model.yaml").read_text() == MODEL


@pytest.mark.parametrize(
    ("folder", "standing"),
    [("papers/a", "."), ("papers/a", "papers/a"), ("papers/a", "papers"), ("a", "."), ("a", "a")],
)
def test_a_model_and_its_claims_are_found(tmp_path, monkeypatch, capsys, folder, standing):
    write_bare_paper(tmp_path / folder, MODEL, CLAIM)
    monkeypatch.chdir(standing)
    assert verdicts(capsys) == verdicts(capsys, "a") == {"a": ["reproduced"]}
    assert main(["equilibria", "xiao2018"]) == 0


def test_recording_leaves_the_shipped_papers_alone(capsys):
    assert main(["check", "--record"]) == 2
    assert "ships with lagcheck" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("simulate m.yaml --until 1 --out", "data.csv"),
        ("simulate m.yaml --until 1 --plot", "photo.png"),
        ("sweep m.yaml --until 1 --vary r=1:2:2 --out", "data.csv"),
    ],
)
def test_an_output_replaces_only_our_own(tmp_path, command, name):
    (tmp_path / "m.yaml").write_text(MODEL)
    (tmp_path / name).write_text("t,x\n0,12\n1,15\n")
    assert main([*command.split(), name]) == 2
    assert (tmp_path / name).read_text() == "t,x\n0,12\n1,15\n"
    assert [main([*command.split(), name, *more]) for more in (["--force"], [])] == [0, 0]


@pytest.mark.parametrize(
    ("out", "work"),
    [("o", "o/site/index.html"), ("o", "o/a/notes.txt"), ("o", "o"), ("papers", "papers/a/x")],
)
def test_reproduce_overwrites_no_work(tmp_path, out, work):
    write_bare_paper(tmp_path / "papers/a", MODEL, CLAIM)
    (tmp_path / work).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / work).write_text("mine")
    before = files_under(tmp_path)
    assert main(["reproduce", "--out", out]) == 2
    assert files_under(tmp_path) == before


def test_reproduce_given_a_paper_names_the_command_that_was_meant(tmp_path, capfd):
    write_bare_paper(tmp_path / "papers/a", MODEL, CLAIM)
    assert main(["reproduce", "a"]) == 2
    assert "lagcheck reproduce -- --config papers=a" in capfd.readouterr().err


def test_reproduce_says_why_snakemake_could_not_start(tmp_path, capfd):
    write_bare_paper(tmp_path / "papers/a", MODEL, CLAIM)
    assert main(["reproduce", "nonsense"]) == 1
    assert "No rule to produce nonsense" in capfd.readouterr().err


def test_reproduce_ends_on_the_mistake_with_its_status(tmp_path, capfd):
    edit(write_bare_paper(tmp_path / "a", MODEL, CLAIM) / "model.yaml", "r*x", "r x")
    assert main(["reproduce", "--out", "o"]) == 2
    errors = capfd.readouterr().err
    assert "Traceback" not in errors
    assert re.search(r"model.yaml:2: a '\*' is missing.*\n\Z", errors)
