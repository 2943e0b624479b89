import pytest

from lagcheck.claims.identities import is_identity
from lagcheck.model.scope import Scope


@pytest.mark.parametrize(
    ("left", "right", "same"),
    [
        ("exp(400*x)*(x + exp(y))", "x*exp(400*x) + exp(400*x + y)", True),
        ("1/(sqrt(x + y) - sqrt(x))", "(sqrt(x + y) + sqrt(x))/y", True),
        ("(1 + sqrt(1 + sqrt(x)))^2", "2 + sqrt(x) + 2*sqrt(1 + sqrt(x))", True),
        ("sin(x)^2", "1 - cos(x)^2", True),
        ("log(x*y)", "log(x) + log(y)", True),
        ("pi*x^y", "pi*x^y", True),
        ("sqrt((x - y)^2)", "x - y", False),
        ("x", "x + exp(-400*y)", False),
        ("x", "x + 1", False),
        ("integral(s^x, s, 0, 1)", "1/(x + 2)", False),
    ],
)
def test_identities_and_near_misses(left, right, same):
    scope = Scope(constants="xy")
    assert is_identity(scope.read(left), scope.read(right)) == same
