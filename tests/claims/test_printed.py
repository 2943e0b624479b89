from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lagcheck.claims.printed import Printed
from lagcheck.errors import InputError


@pytest.mark.parametrize(
    ("text", "computed", "agreement"),
    [
        ("7.0848", 7.084899, "cut off"),
        ("7.0848", 7.08476, "rounded"),
        ("7.0848", 7.08474, "no"),
        ("7.0848", 7.0849, "no"),
        ("-7.0848", -7.084899, "cut off"),
        ("-7.0848", -7.08474, "no"),
        ("0.5", 0.52, "rounded"),
        ("0.5000", 0.52, "no"),
        ("2.5e-3", 0.00254, "rounded"),
        ("2.50e-3", 0.00254, "no"),
        ("15/4", 3.75, "exact"),
        ("15/4", 3.7500001, "no"),
        ("pi/2", 1.5707963267948966, "exact"),
        ("0.5615528128", 0.5615528130, "no"),
        ("0.8734", 0.9861006408, "no"),
    ],
)
def test_the_digits_set_the_tolerance(text, computed, agreement):
    assert Printed.read(text).agreement(computed) == agreement


@given(st.floats(-1e4, 1e4), st.integers(0, 6))
def test_honest_rounding_agrees_and_two_units_off_does_not(value, places):
    unit = Decimal(1).scaleb(-places)
    rounded = Decimal(value).quantize(unit)
    assert Printed.read(f"{rounded:f}").agreement(value) in ("exact", "rounded")
    assert Printed.read(f"{rounded + 2 * unit:f}").agreement(value) == "no"


def test_a_product_would_hide_its_digits():
    with pytest.raises(InputError, match="one decimal"):
        Printed.read("2.5*3")


@pytest.mark.parametrize("text", ["2.50*10^-3", "2.50×10⁻³", "2.50 · 10^(−3)"])
def test_a_power_of_ten_keeps_its_digits(text):
    assert Printed.read(text) == Printed.read("2.50e-3")


def test_a_recorded_whole_number_is_exact():
    assert not Printed.read("2").still_holds(2.01)
    assert Printed.read("2.0").still_holds(2.01)
