"""The notation of plain TeX and of common packages, and the words that point at a system."""

import pytest

from lagcheck.errors import InputError
from lagcheck.model.importers.latex.reading import read_latex


@pytest.mark.parametrize(
    "text",
    [
        r"\let\ds\displaystyle $$\ds x' = -y, \ds y' = x$$",
        r"\let\old\phi \let\phi\varphi \let\varphi\old $$x' = -y, y' = x$$",
        r"\def\d{\,\mathrm{d}} $$\frac{\d x}{\d t} = -y, \frac{\d y}{\d t} = x$$",
        r"$$\cases{{dx\over dt} = -y, \cr {dy\over dt} = x. \cr}$$",
        r"\begin{align} \dv{x}{t} &= -y \\ \dv{t} y &= x \end{align}",
        r"\begin{IEEEeqnarray}{rCl} x' &=& -y \IEEEyesnumber \\ y' &=& x \end{IEEEeqnarray}",
        r"\begin{empheq}[left=\empheqlbrace]{align} x' &= -y \\ y' &= x \end{empheq}",
        r"Let $$a = 1.$$ Then \begin{subnumcases}{\label{m}} x' = -y \\ y' = x \end{subnumcases}",
        r"$$\begin{pmatrix} x' \\ y' \end{pmatrix} = \begin{pmatrix} -y \\ x \end{pmatrix}.$$",
    ],
)
def test_one_system_in_each_notation(text):
    model = read_latex(text, "a.tex", None)
    assert (model.equations, model.is_map) == ({"x": "-y", "y": "x"}, False)


def test_an_arrow_between_columns_is_a_map():
    text = r"$$\begin{pmatrix} x \\ y \end{pmatrix} \to \begin{pmatrix} -y \\ x \end{pmatrix}$$"
    model = read_latex(text, "a.tex", None)
    assert (model.equations, model.is_map) == ({"x": "-y", "y": "x"}, True)


def test_a_list_ends_with_its_row():
    text = r"$$x' = -x, \Delta x = 1, t = nT, n = 1, 2, \cdots \\ x(0^+) = 3$$"
    assert read_latex(text, "a.tex", None).history == {"x": "3"}


def test_a_raised_zero_is_a_label():
    assert read_latex("$$S' = S^0 - S$$", "a.tex", None).equations == {"S": "S_0 - S"}


def test_a_raised_number_in_brackets_is_refused():
    with pytest.raises(InputError, match="a label or a power"):
        read_latex("$$x' = a^{(1)}x - a^{(2)}x^2$$", "a.tex", None)


MANUSCRIPT = r"""
Verhulst wrote $$x' = x(1 - x),$$ where the density has been scaled by its capacity. So $$y' = y.$$
Hence our model, in which the stock is fished at a constant rate, reads $$z' = z - 1.$$
The total obeys $$W = x + z.$$
"""


@pytest.mark.parametrize(("near", "state"), [("our model", "z"), ("its capacity", "x")])
def test_words_point_at_the_system_of_their_own_sentence(near, state):
    assert list(read_latex(MANUSCRIPT, "a.tex", near).equations) == [state]


def test_words_that_lead_into_no_system_do_not_pick_another():
    with pytest.raises(InputError, match="is no system"):
        read_latex(MANUSCRIPT, "a.tex", "The total")
