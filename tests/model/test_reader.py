import pytest
from support import CASES, case

from lagcheck.errors import InputError
from lagcheck.model import load_model, parse_model

GOOD = """\
equations:
  x: r*x*(1 - x(t - tau))
parameters:
  r: 1
  tau: 2
history: {x: 0.5}
"""


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GOOD.replace("t - tau", "t - tua"), 2, "did you mean 'tau'"),
        (GOOD.replace("history: {x: 0.5}\n", ""), 2, "'x' has no history"),
        (GOOD.replace("{x: 0.5}", "{x: 0.5, z: 1}"), 6, "unknown state 'z'"),
        (GOOD.replace("{x: 0.5}", "{x: x}"), 6, "no state"),
        (GOOD.replace("{x: 0.5}", "{x: 0.5"), 6, "broken YAML"),
        (GOOD.replace("{x: 0.5}", "{x: 0,5}"), 6, "decimal comma"),
        (GOOD.replace("{x: 0.5}", "{x: max(t, 1)}"), 6, "in quotes"),
        (GOOD + "impulses:\n  - {at: [1,5, 2,5], set: {x: 1}}", 8, "decimal comma"),
        (GOOD.replace("r*x*(", "max(r, 0,5)*x*("), 2, "decimal comma"),
        (GOOD.replace("tau: 2", "tau: 2,5"), 5, "decimal comma"),
        (GOOD.replace("tau: 2", "tau: 2\n  τ: 3"), 6, "given twice"),
        (GOOD.replace("parameters", "paramters"), 3, "did you mean 'parameters'"),
        (GOOD.replace("tau: 2", "r: 2"), 5, "given twice, first on line 4"),
        (GOOD.replace("tau: 2", "x: 2"), 5, "both a state and a parameter"),
        (GOOD.replace("tau: 2", "t: 2"), 5, "it is time"),
        (GOOD.replace("tau: 2", "tau: two"), 5, "a number is needed"),
        (GOOD.replace("tau: 2", "tau: 2*r"), 5, "under 'definitions'"),
        (GOOD.replace("tau: 2", "tau:"), 5, "has no value"),
        (GOOD.replace("tau: 2", "tau: [2]"), 5, "one value"),
        (GOOD + "definitions:\n  a: b\n  b: a", 9, "circle: b -> a -> b"),
        (GOOD + "definitions:\n  a: nothing", 8, "unknown name"),
        (GOOD + "impulses:\n  - set: {x: 1}", 8, "either 'every"),
        (GOOD + "impulses:\n  - every: x\n    set: {x: 1}", 8, "only numbers and parameters"),
        (GOOD + "start: t", 7, "only numbers and parameters"),
        ("", 1, "empty"),
        ("- 1", 1, "name: value"),
        ("history: {x: 1}", 1, "'equations' is missing"),
        ("equations: {x: 1}\0", 1, "broken YAML"),
    ],
)
def test_mistakes_name_file_line_and_cause(text, line, cause):
    with pytest.raises(InputError) as error:
        parse_model(text, "m.yaml")
    assert str(error.value).startswith(f"m.yaml:{line}: ")
    assert cause in error.value.cause


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(tmp_path, encoding):
    path = tmp_path / "model.yaml"
    path.write_text((CASES / "stocking.yaml").read_text(), encoding=encoding, newline="\r\n")
    assert load_model(path).equations == case("stocking").equations


def test_an_undecodable_file_names_its_line(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_bytes(GOOD.encode("utf-8-sig") + b"# \xe9t\xe9\n")
    with pytest.raises(InputError, match=r":7: .*UTF-8"):
        load_model(path)


def test_changing_a_parameter_leaves_the_original():
    model = parse_model(GOOD)
    assert model.with_parameters(tau=3).parameters == {"r": 1, "tau": 3}
    assert model.parameters["tau"] == 2
    with pytest.raises(InputError, match="did you mean 'tau'"):
        model.with_parameters(Tau=3)


@pytest.mark.parametrize("key", ["dx/dt", "x'", "x′", "x’", "dx / dt", "dx(t)/dt", "x'(t)"])
def test_a_derivative_as_the_key(key):
    model = parse_model(GOOD.replace("  x:", f"  {key}:"))
    assert model.states == ("x",)
    assert model.written["equations"].mapping()["x"].line == 2
    assert str(model) == str(parse_model(GOOD))


def test_derivatives_of_other_names():
    model = parse_model("equations: {dθ₁/dt: d, dd/dt: 1, dt': 2}\nhistory: {θ1: 1, d: 1, dt: 1}")
    assert model.states == ("theta1", "d", "dt")


@pytest.mark.parametrize(
    ("key", "cause"),
    [("dx/dt", "given twice"), ("x'", "given twice"), ("y''", "second"), ("dy/dx", "cannot name")],
)
def test_bad_derivatives_as_keys(key, cause):
    with pytest.raises(InputError, match=f"m.yaml:3: .*{cause}"):
        parse_model(GOOD.replace("parameters:", f"  {key}: 1\nparameters:"), "m.yaml")
