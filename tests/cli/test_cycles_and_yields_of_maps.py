"""The commands on the cycles, R0 and yield of a map, against closed forms."""

import json

import pytest

from lagcheck.cli import main

LOGISTIC = "next: {x: r*x*(1 - x) - h*x}\nparameters: {r: 3.2, h: 0}\nhistory: {x: 0.5}\n"
YIELD = "optimum --maximise h*x --vary h=0:2"


@pytest.mark.parametrize(
    ("command", "path", "value"),
    [
        ("orbit --plot a.png --out a.csv", ["multipliers", 0, 0], 0.16),
        ("orbit --set r=3.83", ["period"], 3),
        ("orbit --from-hopf r=2.5:3.3", ["multipliers", 0, 0], 0.16),
        ("r0 --infected x --set r=2", ["R0"], 2),
        (f"{YIELD} --plot a.png", ["optimum", "parameters", "h"], 1.1),
        (f"{YIELD} --discount 0.1", ["steady_states", 0, "state", "x"], 2.1 / 6.4),
    ],
)
def test_a_command_gives_the_closed_form(tmp_path, monkeypatch, capsys, command, path, value):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "map.yaml").write_text(LOGISTIC)
    name, *options = command.split()
    assert main([name, "map.yaml", *options, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    for key in path:
        found = found[key]
    assert found == pytest.approx(value, rel=1e-7)
    assert all((tmp_path / file).stat().st_size for file in options if file.startswith("a."))


def test_the_table_of_a_cycle_has_a_row_for_each_step(tmp_path):
    (model := tmp_path / "map.yaml").write_text(LOGISTIC)
    assert main(["orbit", str(model), "--out", str(tmp_path / "a.csv")]) == 0
    rows = (tmp_path / "a.csv").read_text().splitlines()[1:]
    assert [float(row.split(",")[0]) for row in rows] == [0, 1, 2]
