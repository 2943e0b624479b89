"""Each command on a model with a kernel over the whole past, against its chain written out."""

import json

import pytest

from lagcheck.cli import main

REST = "parameters: {r: 1.5, a: 1, E: 0.1, n: 1}\n"
KERNEL = (
    "equations:\n  x: x*(r - E - integral(a^n*s^(n - 1)*exp(-a*s)*x(t - s), s, 0, inf))\n"
    f"history: {{x: 0.3}}\n{REST}"
)
CHAIN = "equations: {x: x*(r - E - z), z: a*n*(x - z)}\nhistory: {x: 0.3, z: 0.3}\n" + REST
PERIODIC = "impulses: [{every: 2, set: {x: x/2}}]"
THRESHOLD = "impulses: [{when: x > 0.8, set: {x: x/2}}]"


@pytest.fixture
def run(tmp_path, capsys):
    def run(model, command):
        (tmp_path / "model.yaml").write_text(model)
        name, *options = command.split()
        status = main([name, str(tmp_path / "model.yaml"), *options, "--json"])
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("command", "more", "read"),
    [
        ("simulate --until 3", "", lambda found: found["states"]["x"]),
        ("equilibria", "", lambda found: found["equilibria"][1]["roots"][0]),
        ("orbit", PERIODIC, lambda found: found["multipliers"][0]),
        ("orbit", THRESHOLD, lambda found: [found["period"], *found["multipliers"][1]]),
    ],
)
def test_a_command_gives_what_it_gives_for_the_chain(run, command, more, read):
    ours, theirs = (run(model + more, command)[1] for model in (KERNEL, CHAIN))
    assert read(json.loads(ours)) == pytest.approx(read(json.loads(theirs)), rel=1e-6)
    assert "memory" not in ours


COMMANDS = [
    "simulate --until 1",
    "equilibria",
    "hopf --vary r=1:2",
    "branch --vary r=1:1.1",
    "r0 --infected x",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_says_what_it_cuts_off(run, command):
    status, _, said = run(KERNEL, f"{command} --set n=1.5")
    assert status == 0
    assert "off at the age" in said


@pytest.mark.parametrize("command", [*COMMANDS, "orbit"])
def test_a_command_says_that_a_kernel_does_not_decay(run, command):
    status, _, said = run(KERNEL, f"{command} --set a=-1")
    assert status == 2
    assert "model.yaml:2: the kernel of an integral over the whole past does not decay" in said
