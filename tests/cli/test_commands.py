import json
import math
import subprocess
import sys

import pytest
from support import CASES, ROOT, edit, write_paper

from lagcheck.cli import main
from lagcheck.solve import Trajectory


@pytest.fixture
def lagcheck(capsys, monkeypatch):
    monkeypatch.chdir(CASES)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line and out else out, err

    return run


def test_simulate_runs_from_the_start_to_the_very_end(lagcheck):
    status, table, _ = lagcheck("simulate vanishing-delay.yaml --until 5 --step 2 --json")
    assert status == 0
    assert table["t"] == [0.1, 2.1, 4.1, 5]
    assert table["states"]["u"] == pytest.approx([math.log(t) for t in table["t"]], abs=1e-7)


def test_the_output_times_do_not_change_the_solution(lagcheck):
    runs = (lagcheck(f"simulate delayed-dose.yaml --until 24 --step {h} --json") for h in (0.01, 7))
    assert len({table["states"]["v"][-1] for _, table, _ in runs}) == 1


def test_simulate_writes_files(lagcheck, tmp_path):
    csv, plot = tmp_path / "a b.csv", tmp_path / "a b.png"
    _, out, _ = lagcheck("simulate logistic.yaml --set tau=0 --until 2 --out", csv, "--plot", plot)
    assert Trajectory.load(csv).final["u"] == pytest.approx(1.0230763888)
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert out.splitlines()[-1].split() == ["2", "1.023076389"]


def test_equilibria_of_a_paper_by_its_id(lagcheck):
    _, found, _ = lagcheck("equilibria xiao2018 --json")
    extinct, alive = found["equilibria"]
    assert (extinct["stable"], alive["stable"]) == (False, True)
    assert alive["state"] == pytest.approx({"x1": 1, "x2": 0.5})
    assert alive["roots"][0] == pytest.approx([math.sqrt(5) - 2.5, 0])


def test_equilibria_under_a_varying_delay_have_no_verdict(lagcheck, tmp_path):
    (tmp_path / "m.yaml").write_text("equations: {x: 1 - x(t/2)}\nhistory: {x: 0}")
    _, found, err = lagcheck("equilibria --json", tmp_path / "m.yaml")
    assert [(e["state"], e["stable"]) for e in found["equilibria"]] == [({"x": 1}, None)]
    assert "varies with t" in err


def test_hopf(lagcheck):
    _, found, _ = lagcheck("hopf wright.yaml --vary a=1:2 --near y=0 --json")
    [point] = found["hopf"]
    assert (point["value"], point["omega"]) == pytest.approx((math.pi / 2,) * 2)
    assert point["crossing"] == pytest.approx(2 * math.pi / (4 + math.pi**2))
    assert point["state"] == {"y": 0}
    assert point["lyapunov"] == pytest.approx(-0.21413092244)


def test_orbit(lagcheck):
    _, orbit, _ = lagcheck("orbit gestation.yaml --json")
    assert (orbit["period"], orbit["max"]["x"]) == pytest.approx((10.51494066, 2.1570208))
    assert orbit["multipliers"][1] == pytest.approx([0.96051368, 0])
    assert orbit["stable"] is True


def test_an_unstable_orbit_from_its_hopf_point(lagcheck):
    line = "orbit gestation.yaml --set sigma=1.5 --set tau=2 --from-hopf tau=1.9:2.1"
    assert lagcheck(line)[1].startswith("An unstable orbit of period 11.018")


def test_branch(lagcheck, tmp_path):
    _, diagram, _ = lagcheck(
        "branch logistic.yaml --vary tau=1:2 --json --plot", tmp_path / "d.svg"
    )
    assert [(p["kind"], p["value"]) for p in diagram["points"]] == [
        ("hopf", pytest.approx(math.pi / 2))
    ]
    kinds = [(branch["kind"], branch["stable"]) for branch in diagram["branches"]]
    assert kinds == [("equilibrium", True), ("equilibrium", False), ("orbit", True)]
    assert (tmp_path / "d.svg").read_text().endswith("</svg>\n")


@pytest.mark.parametrize(
    ("line", "advice"),
    [("wright.yaml --vary a=1:2", "--near"), ("logistic.yaml --vary tau=0:1", "wider range")],
)
def test_hopf_says_why_it_found_nothing(lagcheck, line, advice):
    status, found, err = lagcheck(f"hopf {line} --json")
    assert (status, found) == (0, {"hopf": []})
    assert advice in err


def test_check_and_its_exit_status(lagcheck, tmp_path):
    folder = write_paper(tmp_path)
    status, [record], _ = lagcheck("check --json", folder)
    assert (status, [c["verdict"] for c in record["claims"]]) == (0, ["reproduced", "differs"])
    assert lagcheck("check --strict", folder)[0] == 1
    edit(folder / "claims.yaml", "2.000", "2.002")
    status, _, err = lagcheck("check", folder)
    assert status == 1
    assert "claim 'capacity'" in err


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("simulate absent.yaml --until 1", 2, "absent.yaml: cannot be read"),
        ("simulate zang2012 --until 1", 2, "did you mean 'zhang2012'"),
        ("simulate logistic.yaml --until soon", 2, "--until soon"),
        ("simulate logistic.yaml --until 1 --set tua=1", 2, "did you mean 'tau'"),
        ("simulate logistic.yaml --until 1 --set tau", 2, "NAME=VALUE"),
        ("simulate logistic.yaml --until 1 --step 0", 2, "must be positive"),
        ("simulate logistic.yaml --until 1 --step 1e-12", 2, "rows"),
        ("simulate logistic.yaml --until 1 --plot a.doc", 2, ".png"),
        ("simulate logistic.yaml --until 1 --out logistic.yaml/a.csv", 2, "cannot be written"),
        ("simulate logistic.yaml --until 1 --set tau=-1", 3, "future"),
        ("equilibria stocking.yaml", 2, "impulses"),
        ("equilibria logistic.yaml --near v=1", 2, "unknown state 'v'"),
        ("hopf logistic.yaml --vary tau=1", 2, "NAME=LO:HI"),
        ("orbit logistic.yaml", 3, "settles at the equilibrium"),
        ("orbit logistic.yaml --from-hopf tau=0:1.2", 3, "no Hopf point"),
        ("orbit logistic.yaml --from-hopf tau=0:1.7", 3, "the cycles span"),
        ("orbit wright.yaml --from-hopf a=1:2", 3, "no positive equilibrium"),
        ("orbit logistic.yaml --from-hopf tau=2:3", 2, "must hold"),
        ("orbit hoppensteadt-waltman.yaml", 2, "not seen to be periodic"),
        ("branch logistic.yaml --vary tau=0:1 --vary tau=0:2", 2, "must differ"),
        ("check nobody", 2, "unknown paper"),
    ],
)
def test_a_failure_is_one_line_and_a_status(lagcheck, line, status, cause):
    result = lagcheck(line)
    assert result[:2] == (status, "")
    [message] = result[2].splitlines()
    assert cause in message


def test_a_blow_up_leaves_the_earlier_output_alone(tmp_path):
    (tmp_path / "m.yaml").write_text("equations: {x: x^2}\nhistory: {x: 1}")
    (tmp_path / "out.csv").write_text("mine")
    command = [sys.executable, "-m", "lagcheck", "simulate", "m.yaml", "--until=2", "--out=out.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (3, "")
    [message] = done.stderr.splitlines()
    assert "m.yaml: the solution blows up at t = 1" in message
    assert (tmp_path / "out.csv").read_text() == "mine"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "lagcheck", "--help"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "simulate" in done.stdout
    assert not any(name in done.stderr for name in ("numba", "sympy", "matplotlib"))


def test_sweep_prints_a_row_for_each_point(lagcheck, tmp_path):
    (tmp_path / "m.yaml").write_text(
        "equations: {x: a*x^2 - x}\nparameters: {a: 1}\nhistory: {x: 3}"
    )
    line = "sweep --vary a=0:2:2 --vary x=1:1:1 --until 5 --json"
    status, found, err = lagcheck(line, tmp_path / "m.yaml", "--out", tmp_path / "s.csv")
    calm, wild = found["points"]
    assert (status, calm["parameters"], calm["history"]) == (0, {"a": 0}, {"x": 1})
    assert (calm["min"]["x"], calm["max"]["x"]) == pytest.approx((math.exp(-5), math.exp(-4)))
    assert wild["min"] is None
    assert "blows up" in wild["error"]
    assert "1 of 2 points failed" in err
    assert (tmp_path / "s.csv").read_text().startswith("a,x,x_min,x_max,error\n0.0,1.0,0.0067")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary tau=0:1", "NAME=LO:HI:N"),
        ("--vary tua=0:1:3", "did you mean 'tau'"),
        ("--vary tau=0:1:3 --vary tau=1:2:3", "twice"),
        ("--vary tau=0:1:3 --seed 1", "--sample"),
        ("--vary tau=0:1 --sample 0", "from 1"),
    ],
)
def test_a_bad_sweep(lagcheck, options, message):
    status, _, err = lagcheck(f"sweep gestation.yaml --until 5 {options}")
    assert status == 2
    assert message in err
