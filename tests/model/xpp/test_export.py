import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagcheck.cli import main
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import parse_model
from lagcheck.model.exporters.xpp import model_to_ode, ode_file
from lagcheck.model.exporters.xpp.start import value_at_start
from lagcheck.model.importers.xpp import read_ode

pytestmark = pytest.mark.filterwarnings("ignore::lagcheck.errors.InputWarning")

DECAY = "equations: {x: -k*x(t - 1)}\nparameters: {k: 1}\nhistory: {x: 1}"


def scalar(equation, history="1"):
    return parse_model(f"history:\n  x: {history}\nequations:\n  x: {equation}", "m.yaml")


@pytest.mark.parametrize(
    ("equation", "history", "line", "cause"),
    [
        ("integral(x(t - s)/(1 + s)^3, s, 0, inf)", "1", 4, "over the whole past"),
        ("integral(s^0.5*exp(-s)*x(t - s), s, 0, inf)", "1", 4, "whole order"),
        ("integral(exp(s)*x(t - s), s, 0, inf)", "1", 4, "does not decay"),
        ("integral(integral(x(t - s - u), u, 0, 1), s, 0, 1)", "1", 4, "within an integral"),
        ("integral(x(s)/(1 + t - s), s, 0, t)", "1", 4, "grows with time"),
        ("integral(x(t - s)/sqrt(s), s, 0, 1)", "1", 4, "too sharp"),
        ("gamma(x)", "1", 4, "no gamma function"),
        ("x(t - 1)", "integral(exp(-s^2), s, t, 0)", 2, "moving integral"),
        ("-x", "1/t", 2, "as a number at the start"),
    ],
)
def test_what_xppaut_cannot_express_is_refused_with_its_line(equation, history, line, cause):
    with pytest.raises(UnsupportedModel, match=f"m.yaml:{line}: .*{cause}"):
        model_to_ode(scalar(equation, history))


@pytest.mark.parametrize(("until", "step"), [(0, None), (math.inf, None), (1, 0), (1, math.nan)])
def test_a_run_needs_a_length_and_a_step(until, step):
    with pytest.raises(InputError, match="must be finite and above 0"):
        model_to_ode(parse_model(DECAY), until, step)


@pytest.mark.parametrize("rate", [1e-6, 1, 1e6])
def test_a_chain_starts_from_the_history_in_any_unit_of_time(rate):
    model = scalar(f"-integral(s*exp(-{rate}*s)*x(t - s), s, 0, inf)", f"exp({rate}*t)")
    start = read_ode(model_to_ode(model)).history
    assert float(start["past1"]) == pytest.approx(1 / (2 * rate), rel=1e-8)
    assert float(start["past2"]) == pytest.approx(1 / (2 * rate) ** 2, rel=1e-8)


def test_names_stay_apart_when_case_and_length_are_lost():
    names = ["S", "s", "s_2", "population1", "population2", "sum"]
    model = parse_model(json.dumps({key: dict.fromkeys(names, 1) for key in ("next", "history")}))
    written = ode_file(model)
    assert len({name.lower() for name in written.columns}) == len(names) + 1
    assert max(map(len, written.columns)) <= 9
    assert set(written.renamed) == {"s", "population1", "population2", "sum"}


def test_definitions_keep_their_names_unless_they_are_delayed():
    text = model_to_ode(
        parse_model("""
            equations: {x: born(t - 1) - eaten}
            definitions: {born: 2*x, eaten: half*x^2, half: k/2}
            parameters: {k: 1}
            history: {x: 1}
        """)
    )
    assert "!half=k/2\neaten=half*x^2\nx'=2*delay(x,1)-eaten\n" in text


def test_the_files_name_stays_in_its_comment():
    plain = model_to_ode(parse_model(DECAY, "a")).splitlines()
    odd = model_to_ode(parse_model(DECAY, "a\npar k=2\r#include b\\")).splitlines()
    assert odd[1:] == plain[1:]
    assert "\\" not in odd[0]


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.yaml").write_text(DECAY)
    command = ["export", "m.yaml", "--to", "xpp", "--until", "7", "--set", "k=2"]
    assert main([*command, "--history", "x=3"]) == 0
    assert {"par k=2", "x(0)=3", "init x=3"} <= set(capsys.readouterr().out.splitlines())
    assert [main([*command, "--out", "m.ode", "--json"]) for _ in range(2)] == [0, 0]
    printed = json.loads(capsys.readouterr().out.splitlines()[0])
    assert (printed["text"], printed["columns"]) == ((tmp_path / "m.ode").read_text(), ["t", "x"])
    (tmp_path / "m.ode").write_text("x'=mine")
    assert main([*command, "--out", "m.ode"]) == 2
    assert main([*command, "--out", "m.yaml", "--force"]) == 2
    assert (tmp_path / "m.ode").read_text() == "x'=mine"
    assert main([*command, "--out", "m.ode", "--force"]) == 0
    assert main(["import", "m.ode", "--out", "back.yaml"]) == 0
    assert "x: -k*x(t - 1)" in (tmp_path / "back.yaml").read_text()


FORMS = [
    *("({} + {})", "({} - {})", "{}*{}", "{}/(2 + ({})^2)", "(2 + sin({}))^-cos({})", "-({})^2"),
    *("max({}, {})", "min({}, {})", "abs({})", "sign({})", "mod({}, -0.7)", "floor({})", "{}/3"),
    *("where({} <= {}, x, 2)", "atan2({}, 2 + cos({}))", "sqrt(1 + ({})^2)", "2^3^tanh({})"),
]
LEAVES = ["x", "X", "a", "t", "0.37", "1e-3", "-2", "pi", "x(t - a)", "X(t - 1 - x^2)", "u"]
FORMULAS = st.recursive(
    st.sampled_from(LEAVES),
    lambda parts: st.builds(str.format, st.sampled_from(FORMS), parts, parts),
    max_leaves=8,
)


@given(FORMULAS, FORMULAS)
def test_export_and_then_import_gives_the_same_model(first, second):
    model = parse_model(f"""
        equations: {{x: "{first}", X: "{second}"}}
        definitions: {{u: a*x - X}}
        parameters: {{a: 1.3}}
        history: {{x: 0.61 + sin(t), X: -0.83*exp(t)}}
        initial: {{x: 0.27}}
        start: 0.19
    """)
    back = parse_model(read_ode(model_to_ode(model)).as_yaml())

    def numbers(each):
        start = [value_at_start(each, value) for value in each.initial]
        states = dict(zip(each.state_symbols, start, strict=True))
        return [*start, *(value_at_start(each, rule, states) for rule in each.equations)]

    assert (back.parameters, back.start_time) == (model.parameters, model.start_time)
    assert numbers(back) == pytest.approx(numbers(model), rel=1e-10, abs=1e-12)
