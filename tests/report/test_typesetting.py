"""Our row saves ziamath's measuring where it can, and must draw just what ziamath's own does."""

import pytest

from lagcheck.report import typesetting


@pytest.mark.parametrize("display", [False, True])
@pytest.mark.parametrize(
    "tex",
    [
        r"\frac{a_{1} x^{2}}{k + \frac{y}{1 + e^{-d \tau}}}",
        r"\left(\frac{a}{b}\right)^{2} + \left|\frac{x}{y}\right|_{t=0}",
        r"(\frac{a}{b}) + [x] + |\frac{a}{b}| + \{y\} \to \langle z \rangle / 2",
        r"\boxed{\sqrt{1 + \left[\frac{r}{K}\right]}} \int_0^\tau \bar{x}(s)\,ds",
        r"\begin{pmatrix} \frac{a}{b} & 0 \\ 1 & \left(c\right) \end{pmatrix} \binom{n}{k}",
        r"\begin{cases} 1 & x > 0 \\ \frac{1}{2} & \text{else} \end{cases} \Big( \overline{xy}",
    ],
)
def test_a_formula_is_drawn_as_if_every_row_were_measured(tex, display, monkeypatch):
    ours = typesetting.formula_svg(tex, display)
    monkeypatch.setattr(typesetting, "_may_stretch", lambda line: True)
    assert ours == typesetting.formula_svg(tex, display)


def test_nested_fractions_are_laid_out_once(monkeypatch):
    monkeypatch.delattr(typesetting.Mrow, "_get_height_nostretch")
    assert (
        typesetting.formula_svg(r"\frac{1}{1 + " * 12 + "x" + "}" * 12, True).count("<rect") == 12
    )
