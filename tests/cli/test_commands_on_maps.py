"""Each command on a map's runs, fixed points and branches answers in a map's words, or refuses."""

import json

import pytest

from lagcheck.cli import main

MODEL = "{next: {x: x*exp(r*(1 - x(t - k)))}, parameters: {r: 0.75, k: 1, c: 1}, history: {x: c/2}}"


@pytest.fixture
def lagcheck(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.yaml").write_text(MODEL)

    def run(line):
        command, *options = line.split()
        return main([command, "map.yaml", *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "is_answered", "words"),
    [
        ("simulate --until 1 --plot run.png", True, "0.7274957"),
        ("simulate --until 1 --step 0.5", False, "whole"),
        ("sweep --vary k=0:1:2 --until 900", True, "x_min"),
        ("sweep --vary k=0:1:3 --until 900", False, "whole"),
        ("equilibria --plot multipliers.png", True, "0.5 +- 0.70710678i"),
        ("hopf --vary r=0.5:2", True, "supercritical"),
        ("hopf --vary r=0.5:3 --set k=0", True, "no Neimark-Sacker point"),
        ("hopf --vary k=0:3", False, "whole"),
        ("branch --vary r=0.5:1.1 --no-cycles", True, "Neimark-Sacker"),
        ("branch --vary r=1:2.3 --set k=0 --plot diagram.png", True, "2-cycle"),
        ("branch --vary r=0.5:2 --vary c=1:2", False, "does not cover maps"),
        ("orbit --set k=0 --set r=2.3 --from-hopf r=1:2.4", True, "0.40784502"),
    ],
)
def test_a_command_on_a_map(lagcheck, line, is_answered, words):
    status, out, err = lagcheck(line)
    assert (status == 0) is is_answered
    assert words in out + err


def test_json_has_multipliers_and_the_points_of_cycles(lagcheck):
    found = json.loads(lagcheck("equilibria --set k=0 --set r=2.5 --json")[1])["equilibria"]
    assert found[1]["multipliers"] == [[pytest.approx(-1.5), 0]]
    cycles = json.loads(lagcheck("branch --vary r=1:2.3 --set k=0 --json")[1])["branches"][-1]
    assert sorted(cycles["points"]["x"][-1]) == pytest.approx([0.4078450298, 1.5921549702])
