from contextlib import suppress

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import CASES, ROOT

from lagcheck.errors import InputError
from lagcheck.model import Model, load_model, parse_model

pytestmark = pytest.mark.filterwarnings("ignore::lagcheck.errors.InputWarning")

FILES = sorted([*CASES.glob("*.yaml"), *ROOT.glob("papers/*/model.yaml")])
PIECES = [*"xyat019.,:()[]{}+-*/^<>=&!|#'\"\\ \t\n−×·²₁τ½", "exp", "where", "integral", "1e400"]
SCRAPS = st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=4)
FORMULAS = st.recursive(
    st.sampled_from(["x", "y₁", "a", "τ", "t", "2", ".5", "1e-3", "x(t − τ)", "y1(t/2)", "piece"]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [
                *("{} + {}", "{}·({})", "[{}]/(1 + ({})²)", "-{} - exp(-({}))", "max({}, {})"),
                *("where({} < 1, {}, 0)", "integral(x(t - s)*({}), s, 0, 1) + {}"),
            ]
        ),
        inner,
        inner,
    ),
    max_leaves=6,
)


def meaning(model):
    parts = (model.equations, model.history, model.initial, model.impulses, model.start)
    return model.states, dict(model.parameters), *parts


@settings(max_examples=400)
@given(st.sampled_from(FILES), st.floats(0, 1), st.integers(0, 6), SCRAPS)
def test_a_damaged_file_gives_a_model_or_our_own_error(path, place, cut, scrap):
    text = path.read_text()
    at = int(place * len(text))
    try:
        outcome = parse_model(text[:at] + scrap + text[at + cut :], "m.yaml")
    except InputError as error:
        outcome = error
    assert isinstance(outcome, Model) or (outcome.file == "m.yaml" and outcome.line >= 1)


@settings(max_examples=200)
@given(st.binary(max_size=40), st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"equations: "]))
def test_any_bytes_give_our_own_error(tmp_path_factory, data, opening):
    path = tmp_path_factory.getbasetemp() / "bytes.yaml"
    path.write_bytes(opening + data)
    with pytest.raises(InputError, match=r"bytes\.yaml"):
        load_model(path)


@settings(max_examples=100)
@given(FORMULAS, FORMULAS, st.floats(allow_nan=False, allow_infinity=False))
def test_printing_a_model_and_reading_it_back_changes_nothing(first, second, value):
    model = None
    with suppress(InputError):  # as for exp of a huge constant
        model = parse_model(
            f"equations:\n  x: '{first}'\n  y₁: piece\ndefinitions:\n  piece: a*x\n"
            f"parameters: {{a: 1, τ: 2}}\nhistory: {{x: 1, y1: cos(t)}}\nstart: -a\n"
            f"impulses:\n  - at: ['max(a, 1)', 2]\n    set: {{x: '{second}'}}\n"
        )
    assume(model)
    model = model.with_parameters(a=value).with_history({"x": "min(a, t)"}).with_initial({"y1": 3})
    again = parse_model(str(model))
    assert meaning(again) == meaning(model)
    assert str(again) == str(model)


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_the_shipped_models_print_and_read_back(path):
    assert meaning(parse_model(str(load_model(path)))) == meaning(load_model(path))
