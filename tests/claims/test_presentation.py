"""Formulas as printed, and the marks on what differs."""

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from lagcheck import check_paper
from lagcheck.claims.presentation.marking import bracketed, marked, value_of
from lagcheck.model.language.syntax import parse
from lagcheck.model.latex import tree_to_latex


def marks(printed, right):
    pair = marked(parse(printed), value_of(parse(right)))
    return [tree_to_latex(bracketed(tree)).replace("\\, ", "") for tree in pair]


@pytest.mark.parametrize(
    ("printed", "right", "old", "new"),
    [
        ("z + y + a", "a - y + z", r"z \boxed{{} + y} + a", r"z \boxed{{} - y} + a"),
        ("z*y", "y*z*k", "zy", r"zy\boxed{k}"),
        ("z*y", "y*(z + 1)", "zy", r"(z \boxed{{} + 1})y"),
        ("z*y", "y*(a + 1)", r"\boxed{z}y", r"\boxed{(a + 1)}y"),
        (
            "z/(b + c)",
            "z/(b + c^2)",
            r"\frac{z}{b \boxed{{} + c}}",
            r"\frac{z}{b \boxed{{} + c^{2}}}",
        ),
        ("sqrt(z + 4*a)", "sqrt(8*a + z)", r"\sqrt{z + \boxed{4}a}", r"\sqrt{z + \boxed{8}a}"),
        ("z - a*b", "z - a*c", r"z - a\boxed{b}", r"z - a\boxed{c}"),
        ("z + a", "z", r"z \boxed{{} + a}", "z"),
    ],
)
def test_the_order_is_the_papers_and_only_the_difference_is_boxed(printed, right, old, new):
    assert marks(printed, right) == [old, new]


FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "x", "2"]),
    lambda parts: st.builds(
        str.format,
        st.sampled_from(["{} + {}", "{} - ({})", "({})*({})", "({})/(3 + ({})^2)", "exp({})*{}"]),
        parts,
        parts,
    ),
    max_leaves=6,
)


def as_text(tree):
    """With no brackets but the tree's own, so that a missing pair changes the value."""
    parts = [as_text(part) for part in tree.parts]
    forms = {"group": "({})", "marked": "{}", "negative": "-{}", "inverse": "1/{}"}
    forms |= {"call": tree.text + "({})", "power": "{}^({})"}
    if tree.kind in forms:
        return forms[tree.kind].format(*parts)
    return {"sum": " + ", "product": "*"}[tree.kind].join(parts) if parts else tree.text


@given(FORMULAS, FORMULAS, FORMULAS, st.sampled_from(["{0} + {1}", "({0})*({1})", "{1}"]))
def test_the_marked_formulas_keep_their_values(shared, wrong, right, form):
    texts = form.format(shared, wrong), form.format(shared, right)
    pair = marked(parse(texts[0]), value_of(parse(texts[1])))
    for text, tree in zip(texts, pair, strict=True):
        shown, meant = value_of(parse(as_text(bracketed(tree)))), value_of(parse(text))
        point = {name: sp.Rational(ord(name.name), 991) for name in (shown + meant).free_symbols}
        point |= {name: sp.Rational(ord(name.name), 991) for name in meant.free_symbols}
        assert float(shown.subs(point)) == pytest.approx(float(meant.subs(point)))


def test_a_record_has_the_formula_as_printed_and_the_right_one(tmp_path):
    (tmp_path / "model.yaml").write_text(
        "equations: {x: x*(r - a*x) - q*x}\nparameters: {r: 3, a: 1, q: 1}\nhistory: {x: 1}\n"
    )
    (tmp_path / "claims.yaml").write_text(
        """claims:
  - {id: a, where: here, says: so, check: {kind: formula, equilibrium: {x: (r + q)/a}}}
  - {id: b, where: here, says: so, check: {kind: formula, at: positive, jacobian: [[q - r]]}}
"""
    )
    wrong, right = check_paper(tmp_path).claims
    assert [row["latex"] for row in wrong.formulas] == [r"x = \frac{r + q}{a}"]
    assert wrong.corrections[0]["derived_marked"] == r"\frac{r \, \boxed{{} - q}}{a}"
    assert (wrong.topic, right.topic) == ("Formula for an equilibrium", "Jacobian")
    assert right.formulas[0]["latex"] == r"\begin{pmatrix} q - r \end{pmatrix}"


def judged(tmp_path, claim):
    """One claim on the harvested logistic equation, given as lines of YAML."""
    (tmp_path / "model.yaml").write_text(
        "equations: {x: x*(r - a*x) - q*x}\nparameters: {r: 2, a: 1, q: 1}\nhistory: {x: 1}\n"
    )
    (tmp_path / "claims.yaml").write_text(f"claims:\n- {{id: one, where: A, says: B, {claim}}}\n")
    return check_paper(tmp_path)["one"]


def test_a_formula_that_is_put_in_is_shown(tmp_path):
    claim = judged(
        tmp_path, "check: {kind: formula, at: {x: 0}, with: {q: r}, left: trace, right: 0}"
    )
    assert claim.verdict == "reproduced"
    assert [row["latex"] for row in claim.formulas if row["role"] == "defined"] == ["q = r"]


def test_a_counterexample_says_which_inequality_is_false(tmp_path):
    theorem = "{example: true, over: {r: [1, 3]}, then: {holds: [r > 0, r < q]}}"
    seen = judged(tmp_path, f"theorem: {theorem}").counterexample["seen"]
    assert seen == (
        "It is false that $r < q$: that would need $2 < 1$. It is true that $r > 0$ ($2 > 0$)."
    )


def test_a_refuted_run_names_its_history(tmp_path):
    (tmp_path / "model.yaml").write_text("equations: {x: x*(1 - x)}\nhistory: {x: 0.25}\n")
    (tmp_path / "claims.yaml").write_text(
        "claims: [{id: a, where: here, says: so, check: {kind: limit, to: {x: 2}}}]"
    )
    assert check_paper(tmp_path)["a"].counterexample["history"] == {"x": "0.25"}
