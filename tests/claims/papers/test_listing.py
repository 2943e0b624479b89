import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import MODEL, checked

from lagcheck.claims.evidence.naming import listed_places
from lagcheck.claims.explanations.slips import slips_of
from lagcheck.claims.papers.listing import flattened, nth, read_numbers
from lagcheck.claims.papers.printed import Printed
from lagcheck.documents.entries import parse_document
from lagcheck.errors import InputError


def texts(yaml):
    numbers = read_numbers(parse_document(yaml, "claims.yaml").mapping())
    return {name: number.text for name, (number, _) in numbers.items()}


@pytest.mark.parametrize(
    ("written", "real", "imaginary"),
    [
        ("-0.32 ± 1.34i", "-0.32", "1.34"),
        ("-0.32 +- 1.340j", "-0.32", "1.340"),
        ("-0.32 +/- 1.34 i", "-0.32", "1.34"),
        ("−3.5564 − 8.4497i", "-3.5564", "-8.4497"),
        ("1.2e-3 + 4.0e-2i", "1.2e-3", "4.0e-2"),
        ("1.2×10^-3 - 4.0×10⁻²i", "1.2e-3", "-4.0e-2"),
        ("0.5 + i0.25", "0.5", "0.25"),
        ("0.5 - 0.25*i", "0.5", "-0.25"),
        ("±0.707i", "0", "0.707"),
        ("-1.2e-3i", "0", "-1.2e-3"),
        ("-1 + i", "-1", "1"),
    ],
)
def test_a_complex_number_keeps_the_digits_of_both_parts(written, real, imaginary):
    assert texts(f"z: {written}") == {"z_re": real, "z_im": imaginary}


def test_a_list_is_named_by_ordinals():
    assert texts("roots: [-0.3 ± 1.3i, -2.06]\ntau: 1") == {
        "roots_1st_re": "-0.3",
        "roots_1st_im": "1.3",
        "roots_2nd": "-2.06",
        "tau": "1",
    }
    endings = [nth("a", place)[2:] for place in (3, 4, 11, 12, 21, 22, 113)]
    assert endings == ["3rd", "4th", "11th", "12th", "21st", "22nd", "113th"]


@given(st.lists(st.tuples(st.integers(-999, 999), st.integers(-999, 999)), min_size=1, max_size=25))
def test_what_is_computed_and_what_is_printed_get_the_same_names(pairs):
    numbers = [complex(a / 100, b / 100) if b else a / 100 for a, b in pairs]
    listed = (f"{a / 100:.2f}{b / 100:+.2f}i" if b else f"{a / 100:.2f}" for a, b in pairs)
    printed = {
        name: Printed.read(text) for name, text in texts(f"z: [{', '.join(listed)}]").items()
    }
    assert {name: number.value for name, number in printed.items()} == flattened("z", numbers)
    assert listed_places(printed) == {"z": len(pairs)}


@pytest.mark.parametrize("written", ["[]", "[[1, 2]]", "{a: 1}", "1 + 2k", "5%%", "1.5 ± 0.2"])
def test_what_is_no_number_is_refused_with_its_line(written):
    with pytest.raises(InputError, match=r"claims.yaml:2"):
        texts(f"a: 1\nz: {written}")


@pytest.mark.parametrize(
    ("text", "computed", "how"),
    [
        ("38.9%", 0.3894, "rounded"),
        ("38.9 %", 0.3898, "cut off"),
        ("38.9%", 0.3901, "no"),
        ("38.9%", 38.9, "no"),
        ("39%", 0.3949, "rounded"),
        ("39%", 0.3951, "no"),
        ("40%", 0.41, "rounded"),
        ("40%", 0.43, "no"),
    ],
)
def test_a_percentage_has_the_tolerance_of_its_digits(text, computed, how):
    assert Printed.read(text).agreement(computed) == how


def test_a_percentage_stays_one_in_its_slips_and_beside_its_computed_value(tmp_path):
    assert "83.9%" in [meant.text for _, meant in slips_of(Printed.read("38.9%"))]
    [claim] = checked(
        tmp_path, MODEL, "check: value, values: {share: 1/3}, printed: {share: 33.3%}"
    )
    assert (claim.verdict, claim.computed_text("share")) == ("reproduced", "33.3333%")
