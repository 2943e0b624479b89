import math
import warnings

import pytest

from lagcheck.errors import InputError, InputWarning
from lagcheck.model import load_model, parse_model

CLEAN = """\
# Müller's model
equations:
  x1: r*x1*(1 - x1(t - tau)) - beta*x1^2
parameters:
  r: 0.0025
  tau: 2
  beta: 0.5
history: {x1: 0.5}
"""


def meaning(model):
    return model.states, dict(model.parameters), model.equations, model.history


def with_equation(text):
    return CLEAN.replace("r*x1*(1 - x1(t - tau)) - beta*x1^2", text)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace(": ", ":\t"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("tau", "τ").replace("beta", "β").replace("x1", "x₁"),
        CLEAN.replace("0.0025", "2.5×10^-3").replace("beta: 0.5", "beta: 1/2"),
        CLEAN.replace("0.0025", "2.5·10⁻³").replace("0.5", ".5"),
        with_equation("r·x₁×[1 − x₁(t − τ)] − β⋅x₁²"),
        with_equation("[1 - x1(t - tau)]*x1*r - beta*x1^2"),
        with_equation("[r*x1*[1 - x1(t - tau)] - beta*x1^2]"),
        with_equation("- beta*x1^2 + r*x1*(1 - x1(t - tau))"),
        with_equation("𝑟*𝑥1*(1 – 𝑥1(𝑡 – 𝜏)) – 𝛽*𝑥1**2"),
    ],
)
def test_other_spellings_are_the_same_model(text):
    assert meaning(parse_model(text)) == meaning(parse_model(CLEAN))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings(tmp_path, encoding):
    (tmp_path / "m.yaml").write_text(CLEAN.replace("tau", "τ"), encoding, newline="\r\n")
    assert meaning(load_model(tmp_path / "m.yaml")) == meaning(parse_model(CLEAN))


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", with_equation("r·x1×(1 – x1(t – tau)) – beta·x1²")),
        ("cp1253", CLEAN.replace("ü", "u").replace("tau", "τ").replace("beta", "β")),
    ],
)
def test_a_code_page_is_read_and_named(tmp_path, encoding, text):
    (tmp_path / "m.yaml").write_text(text, encoding)
    with pytest.warns(InputWarning, match=f"Windows-{encoding[2:]}"):
        assert meaning(load_model(tmp_path / "m.yaml")) == meaning(parse_model(CLEAN))


@pytest.mark.parametrize(
    ("text", "value"), [("1e-3", 0.001), ("1/3", 1 / 3), ("exp(1)", math.e), ("1½", 1.5)]
)
def test_numbers(text, value):
    assert parse_model(CLEAN.replace("0.0025", text)).parameters["r"] == value


@pytest.mark.parametrize(
    ("written", "mended"),
    [
        ("2x1", "2*x1"),
        ("r x1 - beta x1(t - tau)", "r*x1 - beta*x1(t - tau)"),
        ("r(1 - x1)", "r*(1 - x1)"),
        ("x1(1 - x1(t - tau))", "x1*(1 - x1(t - tau))"),
        ("rx₁[1 − x₁] − βx₁²", "r*x1*[1 - x1] - beta*x1^2"),
    ],
)
def test_a_missing_product_is_shown_mended(written, mended):
    with pytest.raises(InputError, match=r"m.yaml:3: .*'\*' is missing") as error:
        parse_model(with_equation(written), "m.yaml")
    assert error.value.cause.endswith(f"write x1: {mended}")
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        assert parse_model(with_equation(mended)).states == ("x1",)


def test_an_unused_parameter_is_a_warning_with_its_line():
    with pytest.warns(InputWarning, match="m.yaml:7: the parameter 'beta' is never used"):
        parse_model(with_equation("r*x1(t - tau)"), "m.yaml")


def test_two_times_with_no_space_are_read_and_remarked_on():
    with pytest.warns(InputWarning, match="'2,9' is two numbers, not a decimal comma"):
        model = parse_model(CLEAN + "impulses: [{at: [2,9], set: {x1: 1}}]")
    assert model.impulses[0].at == (2, 9)


DOUBLING = "".join(f"  d{k + 1}: sin(d{k}) + cos(d{k})\n" for k in range(60))
ALIASES = "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}, *a{k}]\n" for k in range(30))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN + "#" * 2_000_001, "larger than the limit"),
        (with_equation("9^9^9^9"), "power"),
        (with_equation("(2*x1)^9^9"), "power"),
        (with_equation("1e999999999"), "out of range"),
        (with_equation("(" * 500 + "x1" + ")" * 500), "nested"),
        (CLEAN + "start: " + "[" * 5000 + "]" * 5000, "nested"),
        (CLEAN + "start: &a [*a]", "nested"),
        ("a0: &a0 x\n" + ALIASES, "aliases"),
        (with_equation("d60") + "definitions:\n  d0: x1\n" + DOUBLING, "100,000 parts"),
        (with_equation("__import__('os').getcwd()"), "unexpected"),
        (CLEAN.replace("  r: ", "  r);print(1: "), "cannot name"),
    ],
    ids=lambda value: value[:20] if len(value) < 30 else "",
)
def test_past_a_limit_a_file_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_model(text)
